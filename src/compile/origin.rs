//! From compiled code back to the source: what a closure means, and where an exception was raised.
//!
//! A closure holds only an entry and some words. The compiler leaves a note with each function,
//! which has its source and the place of each free variable. From the two, a view can read a
//! closure back as a term with an environment, though the constants and globals in it were never
//! captured.

use std::rc::Rc;

use super::emit::{Note, Place};
use crate::runtime::{Closure, Machine, Value};
use crate::syntax::Span;
use crate::typing::{Ident, Ty, tree};

/// What a piece of code was compiled from.
#[derive(Clone, Debug)]
pub enum Source {
    /// The outermost of the nested functions whose parameters the code takes all at once.
    /// It has a name if a `let` binds it directly.
    Function(Rc<tree::Function>, Option<tree::Name>),
    Primitive(tree::Primitive, Ty),
    /// The body of a `lazy`.
    Lazy(Rc<tree::Expr>),
    /// An application that skips a labelled parameter.
    Skipping,
    /// Takes the calls of a traced function, which this closure is a copy of.
    StandIn(Value),
    Functor(Ident, Rc<tree::Module>),
    Phrase,
}

pub enum Meaning {
    /// With the value of each identifier that is free in the source.
    Closure {
        source: Source,
        environment: Vec<(Ident, Value)>,
    },
    Partial {
        function: Value,
        arguments: Vec<Value>,
    },
}

/// Reads back a value, if it is a function.
pub fn meaning(closure: Value, machine: &Machine) -> Option<Meaning> {
    Some(match machine.code.closure(&machine.heap, closure)? {
        Closure::Partial { function, arguments } => {
            Meaning::Partial { function, arguments: arguments.to_vec() }
        }
        Closure::Function { id, captured } => {
            let note = machine.code.note::<Note>(id)?;
            let function = note.function.as_ref()?;
            if let Source::StandIn(original) = function.source {
                return meaning(original, machine);
            }
            let free = function.free.iter().zip(&note.outer);
            let environment = free.filter_map(|((_, ident), binding)| {
                let value = match binding.place {
                    Place::Constant(value) => value,
                    Place::Global(slot) => machine.global(slot, &[]).expect("the code uses it"),
                    Place::Captured(index) => captured[index as usize],
                    // The only free variable that a function has in a register is itself.
                    _ => closure,
                };
                Some((ident.clone()?, value))
            });
            Meaning::Closure { source: function.source.clone(), environment: environment.collect() }
        }
    })
}

/// A place that an exception came from or passed through.
pub struct Site {
    /// The code that ran. If a function was inlined into it, `span` may lie in that function.
    pub source: Source,
    pub span: Span,
    /// How many frames stood at this place.
    pub frames: usize,
}

/// Where the last uncaught exception was raised, then the calls that led there, inlined or not.
pub fn backtrace(machine: &Machine) -> Vec<Site> {
    let mut sites = Vec::new();
    for (id, position, frames) in machine.backtrace() {
        let Some(note) = machine.code.note::<Note>(id) else { continue };
        let earlier = note.places.partition_point(|&(start, _)| start as usize <= position);
        let places = note.places[..earlier].chunk_by(|a, b| a.0 == b.0).next_back();
        let source = note.function.as_ref().map_or(&Source::Phrase, |function| &function.source);
        let site = |&(_, span): &(u32, Span)| Site { source: source.clone(), span, frames };
        sites.extend(places.into_iter().flatten().rev().map(site));
    }
    sites
}

#[cfg(test)]
mod tests {
    use std::io;

    use super::*;
    use crate::compile::{self, Globals};
    use crate::runtime::{Console, Options, Stop};
    use crate::syntax::{Origin, Sources, parse_structure};
    use crate::typing::{Env, Library, Typer};

    impl Console for io::Empty {
        fn write_stdout(&mut self, bytes: &[u8]) -> io::Result<()> {
            io::Write::write_all(self, bytes)
        }

        fn write_stderr(&mut self, bytes: &[u8]) -> io::Result<()> {
            self.write_stdout(bytes)
        }

        fn read_stdin(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            io::Read::read(self, buffer)
        }
    }

    /// Runs phrases with no library, and gives the outcome of the last.
    fn run(phrases: &[&str]) -> (Result<Value, Stop>, Machine, Sources) {
        let library = Library { names: Vec::new, text: |_| None, primitive: |_| None };
        let mut typer = Typer::new(library, Default::default());
        let (mut machine, mut sources) = (Machine::new(Options::default()), Sources::default());
        let (mut env, mut globals, mut outcome) =
            (Env::default(), Globals::default(), Ok(Value::UNIT));
        for &phrase in phrases {
            let source = sources.add(Origin::Toplevel, phrase);
            let items = parse_structure(&sources, source).ok().unwrap();
            let verdict = typer.check_phrase(&mut sources, &env, &items);
            let items = verdict.result.ok().unwrap().code.items;
            let compiled =
                compile::phrase(&items, &globals, &mut typer.store, &sources, &mut machine);
            outcome = machine.run(compiled.0, &mut io::empty());
            (env, globals) = (verdict.env, compiled.1);
        }
        (outcome, machine, sources)
    }

    #[test]
    fn a_partial_application_reads_back_with_all_its_free_variables() {
        let make = "let id x = x let global = id 3
            let make a = let k = 4 in let rec f n m = if_zero n (a, k, global, old) (f m) in f";
        let earlier = "let old = 1 let if_zero n v g = match n with 0 -> v | _ -> g 0";
        let (value, machine, sources) = run(&[earlier, make, "make 2 9"]);
        let Some(Meaning::Partial { function, arguments }) = meaning(value.unwrap(), &machine)
        else {
            panic!("it is no partial application")
        };
        assert_eq!(arguments, [Value::int(9)]);
        let Some(Meaning::Closure { source: Source::Function(tree, _), environment }) =
            meaning(function, &machine)
        else {
            panic!("it is no function of the source's")
        };
        assert!(sources.slice(tree.span).contains("if_zero n"));
        let value_of = |name| environment.iter().find(|(ident, _)| &*ident.name == name).unwrap().1;
        assert_eq!(["old", "a", "global", "k"].map(value_of), [1, 2, 3, 4].map(Value::int));
        assert_eq!(value_of("f"), function);
    }

    #[test]
    fn the_place_that_raised_is_known_through_inlining_and_handlers() {
        let (outcome, machine, sources) = run(&[
            "exception Other let pick n = (match n with 0 -> 1), n",
            "try pick 5 with Other -> (0, 0)",
        ]);
        assert!(matches!(outcome, Err(Stop::Exception(_))));
        assert!(sources.slice(backtrace(&machine)[0].span).contains("match n with"));
    }
}
