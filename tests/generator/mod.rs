//! Seeded programs that are well typed and that end. They print as they go, so that any change in
//! the order of evaluation shows.

mod forms;

use fastrand::Rng;

/// Few, so that they shadow one another, and the ones that a transform would like to use itself.
const NAMES: [&str; 6] = ["k", "s", "v", "x", "f", "e"];
const DEPTH: usize = 4;

pub struct Program {
    /// Phrases that raise no exception.
    pub definitions: String,
    /// An expression on one line, with every subterm in parentheses. Its value holds no function.
    pub main: String,
    /// A function from that value to a string.
    printer: String,
}

impl Program {
    /// `mutable` adds mutable fields, arrays and `lazy`. References are always there.
    pub fn generate(seed: u64, mutable: bool) -> Program {
        let mut generator =
            Generator { rng: Rng::with_seed(seed), mutable, scope: Vec::new(), serial: 0 };
        let mut definitions = forms::DECLARATIONS.to_owned();
        if mutable {
            definitions += forms::MUTABLE_DECLARATIONS;
        }
        for _ in 0..3 {
            let (name, ty) = (generator.pick(&NAMES), generator.any_type(2, true));
            let (value, plain) = (generator.expression(&ty, 2), generator.expression(&ty, 0));
            definitions += &format!("let {name} = try {value} with _ -> {plain};;\n");
            generator.scope.push((name, ty));
        }
        let ty = generator.any_type(2, false);
        Program { definitions, main: generator.expression(&ty, DEPTH), printer: ty.printer() }
    }

    /// The whole as a script, which ends by printing `=` and the value.
    pub fn script(&self) -> String {
        let Program { definitions, main, printer } = self;
        format!("{definitions}let result = {main};;\nprint_string (\"=\" ^ {printer} result);;\n")
    }
}

#[derive(Clone, PartialEq)]
struct Type(&'static str, Vec<Type>);

impl Type {
    fn read(words: &mut impl Iterator<Item = &'static str>, known: &[(&str, Type)]) -> Type {
        let word = words.next().expect("a type is complete");
        if let Some((_, ty)) = known.iter().find(|(name, _)| *name == word) {
            return ty.clone();
        }
        Type(word, (0..arity(word)).map(|_| Type::read(words, known)).collect())
    }

    fn printer(&self) -> String {
        let parts: Vec<String> = self.1.iter().map(Type::printer).collect();
        match (self.0, &parts[..]) {
            ("int" | "bool", _) => format!("string_of_{}", self.0),
            ("string", _) => "String.escaped".to_owned(),
            ("shape", _) => "shape_text".to_owned(),
            ("point", _) => "(fun p -> string_of_int p.px ^ p.py)".to_owned(),
            ("ref", _) => "(fun r -> string_of_int !r)".to_owned(),
            ("option", [a]) => format!("(function None -> \"-\" | Some x -> \"+\" ^ {a} x)"),
            ("list", [a]) => format!("(List.fold_left (fun s x -> s ^ {a} x ^ \";\") \"[\")"),
            ("pair", [a, b]) => format!("(fun (x, y) -> {a} x ^ \",\" ^ {b} y)"),
            _ => unreachable!("a {} is not printed", self.0),
        }
    }
}

fn arity(constructor: &str) -> usize {
    match constructor {
        "list" | "option" => 1,
        "pair" | "fun" => 2,
        _ => 0,
    }
}

struct Generator {
    rng: Rng,
    mutable: bool,
    /// The innermost last.
    scope: Vec<(&'static str, Type)>,
    serial: usize,
}

impl Generator {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    fn any_type(&mut self, depth: usize, functions: bool) -> Type {
        let constructor = match self.rng.usize(..5) {
            0 if depth > 0 && functions => "fun",
            0 | 1 if depth > 0 => self.pick(&["list", "option", "pair"]),
            _ => self.pick(&["int", "int", "int", "bool", "string", "shape", "point", "ref"]),
        };
        let parts = (0..arity(constructor)).map(|_| self.any_type(depth - 1, functions));
        Type(constructor, parts.collect())
    }

    fn variable(&mut self, ty: &Type) -> Option<&'static str> {
        let has_type = |name: &&str| {
            self.scope.iter().rfind(|(other, _)| other == name).is_some_and(|(_, own)| own == ty)
        };
        self.rng.choice(NAMES.into_iter().filter(has_type).collect::<Vec<_>>())
    }

    fn expression(&mut self, ty: &Type, depth: usize) -> String {
        if self.rng.usize(..3 + 4 * depth) < 2
            && let Some(name) = self.variable(ty)
        {
            return name.to_owned();
        }
        let (leaves, own) = forms::particular(ty.0);
        let (forms, parts) = match self.rng.usize(..12) {
            _ if depth == 0 => (leaves, &ty.1[..]),
            0 if self.mutable => (forms::MUTABLE, &[][..]),
            0..7 => (forms::GENERAL, &[][..]),
            _ => (own, &ty.1[..]),
        };
        let mut known = vec![("T", ty.clone())];
        for (index, letter) in ["A", "B"].into_iter().enumerate() {
            known.push((
                letter,
                parts.get(index).cloned().unwrap_or_else(|| self.any_type(1, true)),
            ));
        }
        let form = self.pick(forms);
        let text = format!("({})", self.fill(form, &known, depth.saturating_sub(1)));
        self.serial += 1;
        if self.rng.usize(..3) == 0 { format!("(say {} {text})", self.serial) } else { text }
    }

    fn fill(&mut self, form: &'static str, known: &[(&str, Type)], depth: usize) -> String {
        let mut names = NAMES;
        self.rng.shuffle(&mut names);
        let read = |text: &'static str| Type::read(&mut text.split(' '), known);
        let mut text = String::new();
        for (index, piece) in form.split('`').enumerate() {
            if index % 2 == 0 {
                self.serial += usize::from(piece.contains("$n"));
                let piece = piece.replace("$n", &self.serial.to_string());
                text += &piece.replace("$a", names[0]).replace("$b", names[1]);
                continue;
            }
            let (outer, mut parts) = (self.scope.len(), piece.split(", "));
            let ty = read(parts.next().expect("a hole has a type"));
            for (letter, ty) in parts.filter_map(|binding| binding.split_once(": ")) {
                self.scope.push((names[usize::from(letter == "b")], read(ty)));
            }
            text += &self.expression(&ty, depth);
            self.scope.truncate(outer);
        }
        text
    }
}
