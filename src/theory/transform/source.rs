//! A transformed program as a file that `--untyped` can run: declarations, then the program.
//!
//! Nothing checks the file's types, so a declaration gives only names and numbers of arguments.

use std::fmt::Write;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Library, refuse};
use crate::primitive::Role;
use crate::stack::deeper;
use crate::theory::evaluation::Evaluated;
use crate::theory::term::{
    Constructor, Global, Kind, Meaning, Name, Pattern, PatternKind, Reach, RecordType, Term, Value,
    lay_out,
};
use crate::theory::types::Scheme;
use crate::typing::{letter_name, tree};

/// The width, in columns, at which the program is laid out.
const WIDTH: usize = 100;

/// The types that every program has.
const STANDARD_TYPES: [&str; 11] =
    ["int", "char", "string", "float", "bool", "unit", "list", "option", "exn", "array", "bytes"];

/// `own` says which exceptions the script itself defines, by their serial numbers.
pub fn source(
    program: &Term,
    own: &FxHashSet<i64>,
    library: &mut dyn Library,
) -> Evaluated<String> {
    let mut header = Header { library, own, text: String::new(), names: Vec::new() };
    let program = header.term(program)?;
    let lines: Vec<String> =
        lay_out(&program, WIDTH).iter().map(|line| format!("{line}\n")).collect();
    Ok(format!("{}\n;;\n{}", header.text, lines.concat())
        .trim_start_matches(['\n', ';'])
        .to_owned())
}

struct Header<'h> {
    library: &'h mut dyn Library,
    own: &'h FxHashSet<i64>,
    text: String,
    /// For each declaration: what tells it from the others, and the names that it has taken.
    names: Vec<(String, Vec<Name>)>,
}

impl Header<'_> {
    /// The term, with its constructors and fields as they are declared.
    fn term(&mut self, term: &Term) -> Evaluated<Term> {
        let term = term.try_map_subterms(|subterm| deeper(|| self.term(subterm)))?;
        let term = term.try_map_patterns(|pattern| self.pattern(pattern))?;
        let kind = match term.kind() {
            Kind::Global(global) => return self.operation(global).map(|()| term.clone()),
            Kind::Value(value) if matches!(value.bare(), Value::Identity(_)) => {
                return Ok(Term::symbol(self.exception(value, None), Scheme::any()));
            }
            Kind::Value(_) => return refuse("write out a value of an abstract type"),
            Kind::Construct(it, arguments) => {
                Kind::Construct(self.constructor(it)?, arguments.clone())
            }
            Kind::Field(record, it) => {
                Kind::Field(record.clone(), self.record(&it.record)?.field(it.index))
            }
            Kind::SetField(record, it, value) => Kind::SetField(
                record.clone(),
                self.record(&it.record)?.field(it.index),
                value.clone(),
            ),
            Kind::Record { base, fields } => {
                let record = self.record(&fields[0].0.record)?;
                Kind::Record {
                    base: base.clone(),
                    fields: fields
                        .iter()
                        .map(|(it, value)| (record.field(it.index), value.clone()))
                        .collect(),
                }
            }
            Kind::Tuple(parts) if parts.len() < 2 => return refuse("write out modules"),
            _ => return Ok(term),
        };
        Ok(Term::new(kind, term.span()))
    }

    fn pattern(&mut self, pattern: &Pattern) -> Evaluated<Pattern> {
        let pattern = pattern.try_map_parts(|part| self.pattern(part))?;
        let kind = match pattern.kind() {
            PatternKind::Construct(it, parts) => {
                PatternKind::Construct(self.constructor(it)?, parts.clone())
            }
            PatternKind::Record(fields) => {
                let record = self.record(&fields[0].0.record)?;
                PatternKind::Record(
                    fields
                        .iter()
                        .map(|(it, part)| (record.field(it.index), part.clone()))
                        .collect(),
                )
            }
            _ => return Ok(pattern),
        };
        Ok(Pattern::new(kind, pattern.span()))
    }

    fn operation(&mut self, global: &Global) -> Evaluated<()> {
        let Meaning::Operation(operation) = &global.meaning else { return Ok(()) };
        match (&operation.reach, operation.primitive.as_deref()) {
            _ if operation.role == Role::NewIdentity => {
                return refuse("write out local exceptions or modules");
            }
            (Reach::Declared(ty), Some(primitive)) => {
                self.declare(primitive.to_owned(), &[], |_, _| {
                    format!("external {} : {ty} = \"{primitive}\"", global.name)
                });
            }
            (Reach::Private, _) => {
                return refuse(
                    "write out a function of the library that takes a function and rests on the runtime",
                );
            }
            _ => {}
        }
        Ok(())
    }

    /// Makes a declaration unless it has been made, and gives its names. One that is taken gets a prime.
    fn declare(
        &mut self,
        key: String,
        wanted: &[Name],
        write: impl FnOnce(usize, &[Name]) -> String,
    ) -> Vec<Name> {
        if let Some((_, names)) = self.names.iter().find(|(other, _)| *other == key) {
            return names.clone();
        }
        let is_taken = |name: &Name| {
            matches!(
                &**name,
                "None" | "Some" | "Not_found" | "Failure" | "Exit" | "Invalid_argument"
            ) || self.names.iter().any(|(_, names)| names.contains(name))
        };
        let primed = |name: &Name| {
            std::iter::successors(Some(name.clone()), |name| Some(format!("{name}'").into()))
                .find(|name| !is_taken(name))
        };
        let names: Vec<Name> = wanted.iter().filter_map(primed).collect();
        let _ = writeln!(self.text, "{}", write(self.names.len() + 1, &names));
        self.names.push((key, names.clone()));
        names
    }

    fn constructor(&mut self, it: &Rc<Constructor>) -> Evaluated<Rc<Constructor>> {
        let name = match (&it.definition, it.identity.as_ref().map(Term::kind)) {
            _ if it.shape().inline_record => return refuse("write out inline records"),
            (_, Some(Kind::Global(global))) => {
                let identity = self.library.global(global)?;
                self.exception(&identity, Some(it))
            }
            (_, Some(Kind::Value(identity))) => self.exception(identity, Some(it)),
            (_, Some(_)) | (tree::Constructor::Extension(_), _) => {
                return refuse("write out local exceptions or modules");
            }
            (tree::Constructor::Variant(shape, index), None) => {
                let wanted: Vec<Name> =
                    shape.constructors.iter().map(|it| it.name.clone()).collect();
                if matches!(&*wanted.join(" "), "()" | "false true" | "[] ::" | "None Some") {
                    return Ok(it.clone());
                }
                let arities: Vec<usize> = shape.constructors.iter().map(|it| it.arity).collect();
                let write = |number, names: &[Name]| {
                    let case = |(name, arity): (&Name, &usize)| {
                        format!("{name}{}", of(&variables(*arity)))
                    };
                    let cases: Vec<String> = names.iter().zip(&arities).map(case).collect();
                    format!(
                        "type {}t{number} = {}",
                        parameters(arities.iter().copied().max().unwrap_or(0)),
                        cases.join(" | ")
                    )
                };
                self.declare(format!("{wanted:?} {arities:?}"), &wanted, write).swap_remove(*index)
            }
        };
        Ok(Rc::new(Constructor { name, ..(**it).clone() }))
    }

    /// The library's exceptions have their own names, unless they are private.
    fn exception(&mut self, identity: &Value, constructor: Option<&Constructor>) -> Name {
        let Value::Identity(identity) = identity.bare() else {
            unreachable!("a constructor's identity is one")
        };
        if !self.own.contains(&identity.serial) && !identity.name.contains("Store_passing") {
            return identity.name.strip_prefix("Stdlib.").unwrap_or(&identity.name).into();
        }
        let mut types = Vec::new();
        let mut rest = constructor.map(|it| &it.scheme.body);
        for _ in 0..constructor.map_or(0, |it| it.arity) {
            let (argument, result) = rest
                .map(|ty| ty.arguments())
                .and_then(|sides| sides.first().zip(sides.get(1)))
                .unzip();
            let text = argument.map(|ty| format!("({ty})")).unwrap_or_default();
            let is_standard = text
                .split(|c: char| " ()*->".contains(c))
                .all(|word| word.is_empty() || STANDARD_TYPES.contains(&word));
            if !is_standard {
                self.declare("any".to_owned(), &[], |_, _| "type any".to_owned());
            }
            types.push(if !is_standard {
                "any".to_owned()
            } else if text.contains(['*', '>']) {
                text
            } else {
                text[1..text.len() - 1].to_owned()
            });
            rest = result;
        }
        let wanted = identity.name.rsplit('.').next().unwrap_or_default().into();
        self.declare(identity.serial.to_string(), &[wanted], |_, names| {
            format!("exception {}{}", names[0], of(&types))
        })
        .remove(0)
    }

    fn record(&mut self, record: &Rc<RecordType>) -> Evaluated<Rc<RecordType>> {
        let fields = &record.shape.fields;
        let wanted: Vec<Name> = fields.iter().map(|it| it.name.clone()).collect();
        match &*wanted[0] {
            "" => return refuse("write out modules"),
            "contents" if wanted.len() == 1 => return Ok(record.clone()),
            _ => {}
        }
        let write = |number, names: &[Name]| {
            let field = |((name, field), ty): ((&Name, &tree::FieldShape), String)| {
                format!("{}{name} : {ty}", if field.mutable { "mutable " } else { "" })
            };
            let all: Vec<String> =
                names.iter().zip(fields).zip(variables(names.len())).map(field).collect();
            format!("type {}t{number} = {{ {} }}", parameters(names.len()), all.join("; "))
        };
        let names = self.declare(format!("{fields:?}"), &wanted, write);
        let fields = names
            .into_iter()
            .zip(fields)
            .map(|(name, it)| tree::FieldShape { name, mutable: it.mutable })
            .collect();
        Ok(Rc::new(RecordType::untyped(Rc::new(tree::RecordShape {
            fields,
            layout: record.shape.layout,
        }))))
    }
}

fn variables(count: usize) -> Vec<String> {
    (0..count).map(|index| format!("'{}", letter_name(index))).collect()
}

fn parameters(count: usize) -> String {
    match count {
        0 => String::new(),
        1 => "'a ".to_owned(),
        _ => format!("({}) ", variables(count).join(", ")),
    }
}

fn of(types: &[String]) -> String {
    if types.is_empty() { String::new() } else { format!(" of {}", types.join(" * ")) }
}
