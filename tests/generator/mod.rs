//! Seeded programs that are well typed and that end. They print as they go, so that any change in
//! the order of evaluation shows.

mod demanding;
pub mod forms;
mod patterns;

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
            Generator::new(seed, if mutable { Reach::Mutable } else { Reach::Core });
        let mut definitions = forms::DECLARATIONS.to_owned();
        if mutable {
            definitions += forms::MUTABLE_DECLARATIONS;
        }
        for _ in 0..3 {
            let (name, ty) = (generator.pick(&NAMES), generator.any_type(2, true));
            definitions += &format!("let {name} = {};;\n", generator.safe(&ty, 2));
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
pub struct Type(&'static str, Vec<Type>);

impl Type {
    pub fn read(text: &'static str, known: &[(&str, Type)]) -> Type {
        Type::next(&mut text.split(' '), known)
    }

    fn next(words: &mut impl Iterator<Item = &'static str>, known: &[(&str, Type)]) -> Type {
        let word = words.next().expect("a type is complete");
        if let Some((_, ty)) = known.iter().find(|(name, _)| *name == word) {
            return ty.clone();
        }
        Type(word, (0..arity(word)).map(|_| Type::next(words, known)).collect())
    }

    fn written(&self) -> String {
        let parts: Vec<String> = self.1.iter().map(Type::written).collect();
        match (self.0, &parts[..]) {
            ("ref", _) => "int ref".to_owned(),
            ("cell", [a]) => format!("{a} ref"),
            ("pair", [a, b]) => format!("({a} * {b})"),
            ("fun", [a, b]) => format!("({a} -> {b})"),
            (name, _) => format!("{} {name}", parts.concat()),
        }
    }

    pub fn printer(&self) -> String {
        let parts: Vec<String> = self.1.iter().map(Type::printer).collect();
        match (self.0, &parts[..]) {
            ("int" | "bool", _) => format!("string_of_{}", self.0),
            ("string", _) => "String.escaped".to_owned(),
            ("char", _) => "Char.escaped".to_owned(),
            ("shape" | "float" | "token", _) => format!("{}_text", self.0),
            ("vector", _) => "(fun v -> float_text v.vx ^ float_text v.vy)".to_owned(),
            ("cell", [a]) => format!("(fun r -> {a} !r)"),
            ("array", [a]) => format!("(Array.fold_left (fun s x -> s ^ {a} x ^ \"|\") \"[\")"),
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
        "list" | "option" | "cell" | "array" => 1,
        "pair" | "fun" => 2,
        _ => 0,
    }
}

/// How much of the language is drawn on. Each has all of the one before.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Reach {
    Core,
    Mutable,
    Demanding,
}

pub struct Generator {
    pub rng: Rng,
    reach: Reach,
    /// Types without parameters. A short list makes the variables in scope more often of use.
    simple_types: Vec<&'static str>,
    /// One subterm in so many prints. Printing shows the order, but hides patterns from a compiler.
    quietness: usize,
    /// The innermost last.
    pub scope: Vec<(&'static str, Type)>,
    serial: usize,
}

impl Generator {
    pub fn new(seed: u64, reach: Reach) -> Generator {
        let mut rng = Rng::with_seed(seed);
        let mut simple_types = vec!["int", "int", "int", "bool", "string", "shape", "point", "ref"];
        let mut quietness = 3;
        if reach == Reach::Demanding {
            simple_types.extend(["float", "float", "float", "float", "char", "vector", "token"]);
            rng.shuffle(&mut simple_types);
            simple_types.truncate(rng.usize(1..5));
            quietness = [3, 10, 100][rng.usize(..3)];
        }
        Generator { rng, reach, simple_types, quietness, scope: Vec::new(), serial: 0 }
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    pub fn any_type(&mut self, depth: usize, functions: bool) -> Type {
        let constructor = match self.rng.usize(..5) {
            0 if depth > 0 && functions => "fun",
            1 if depth > 0 && self.reach == Reach::Demanding && self.rng.bool() => {
                return Type(self.pick(&["cell", "array"]), vec![self.any_type(depth - 1, false)]);
            }
            0 | 1 if depth > 0 => self.pick(&["list", "option", "pair"]),
            _ => self.simple_types[self.rng.usize(..self.simple_types.len())],
        };
        let parts = (0..arity(constructor)).map(|_| self.any_type(depth - 1, functions));
        Type(constructor, parts.collect())
    }

    /// The variables that are not shadowed.
    fn visible(&self) -> Vec<(&'static str, Type)> {
        let innermost = |name| self.scope.iter().rfind(|(other, _)| *other == name).cloned();
        NAMES.into_iter().filter_map(innermost).collect()
    }

    fn variable(&mut self, ty: &Type) -> Option<&'static str> {
        let mut visible = self.visible();
        visible.retain(|(_, own)| own == ty);
        self.rng.choice(visible).map(|(name, _)| name)
    }

    /// Calls, reads or writes a variable. Only a read of a reference can end the recursion.
    fn use_of_variable(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let mut uses = Vec::new();
        for (name, own) in self.visible() {
            match (own.0, &own.1[..]) {
                ("cell", [held]) if held == ty => uses.push((format!("!{name}"), vec![])),
                _ if depth == 0 => {}
                ("array", [held]) if held == ty => uses.push((format!("{name}.(0)"), vec![])),
                ("cell", [held]) if ty.0 == "unit" => {
                    uses.push((format!("{name} :="), vec![held.clone()]))
                }
                _ => {}
            }
            let (mut rest, mut parameters) = (&own, Vec::new());
            while let ("fun", [parameter, result], 1..) = (rest.0, &rest.1[..], depth) {
                parameters.push(parameter.clone());
                rest = result;
                if result == ty {
                    uses.push((name.to_owned(), parameters.clone()));
                }
            }
        }
        let (head, parameters) = self.rng.choice(uses)?;
        let arguments: Vec<_> =
            parameters.iter().map(|ty| self.expression(ty, depth - 1)).collect();
        Some(format!("({head} {})", arguments.join(" ")))
    }

    pub fn expression(&mut self, ty: &Type, depth: usize) -> String {
        let is_demanding = self.reach == Reach::Demanding;
        if is_demanding
            && self.rng.usize(..3) == 0
            && let Some(text) = self.use_of_variable(ty, depth)
        {
            return text;
        }
        if self.rng.usize(..3 + 4 * depth) < 2
            && let Some(name) = self.variable(ty)
        {
            return name.to_owned();
        }
        let (mut leaves, mut own) = forms::particular(ty.0);
        let (more_leaves, more) = demanding::particular(ty.0);
        if is_demanding
            && !more_leaves.is_empty()
            && (leaves.is_empty() || self.rng.usize(..4) == 0)
        {
            leaves = more_leaves;
        }
        if is_demanding && !more.is_empty() && (own.is_empty() || self.rng.bool()) {
            own = more;
        }
        let (forms, parts) = match self.rng.usize(..12) {
            _ if depth == 0 => (leaves, &ty.1[..]),
            0 if self.reach >= Reach::Mutable => (forms::MUTABLE, &[][..]),
            1..5 if is_demanding => (demanding::GENERAL, &[][..]),
            0..7 => (forms::GENERAL, &[][..]),
            _ => (own, &ty.1[..]),
        };
        let (known, form, names) = (self.letters(ty, parts), self.pick(forms), self.names());
        let text = format!("({})", self.fill(form, &known, names, depth.saturating_sub(1)));
        self.serial += 1;
        let prints = self.rng.usize(..self.quietness) == 0;
        if prints { format!("(say {} {text})", self.serial) } else { text }
    }

    /// An expression that raises nothing, since those of depth 0 do not.
    fn safe(&mut self, ty: &Type, depth: usize) -> String {
        format!("(try {} with _ -> {})", self.expression(ty, depth), self.expression(ty, 0))
    }

    /// What the capitals in a form's types stand for.
    pub fn letters(&mut self, ty: &Type, parts: &[Type]) -> Vec<(&'static str, Type)> {
        let [a, b] =
            [0, 1].map(|index| parts.get(index).cloned().unwrap_or_else(|| self.any_type(1, true)));
        vec![("T", ty.clone()), ("A", a), ("B", b), ("D", self.any_type(2, false))]
    }

    /// What `$a`, `$b` and `$c` stand for.
    pub fn names(&mut self) -> [&'static str; 3] {
        let mut names = NAMES;
        self.rng.shuffle(&mut names);
        [names[0], names[1], names[2]]
    }

    pub fn fill(
        &mut self,
        form: &'static str,
        known: &[(&str, Type)],
        names: [&'static str; 3],
        depth: usize,
    ) -> String {
        self.serial += 1;
        let (mut text, own_number) = (String::new(), self.serial.to_string());
        let mut hidden = Vec::new();
        for (index, piece) in form.split('`').enumerate() {
            if index % 2 == 0 {
                let bound = ["$a", "$b", "$c"].iter().zip(names).filter(|it| piece.contains(it.0));
                hidden.extend(bound.map(|(_, name)| (name, Type("hidden", Vec::new()))));
                self.serial += usize::from(piece.contains("$n"));
                let piece =
                    piece.replace("$n", &self.serial.to_string()).replace("$m", &own_number);
                text +=
                    &piece.replace("$a", names[0]).replace("$b", names[1]).replace("$c", names[2]);
                continue;
            }
            let (outer, mut parts) = (self.scope.len(), piece.split(", "));
            let wanted = parts.next().expect("a hole has a type");
            // A name that the form has bound may shadow an outer one, even where the hole has no use for it.
            self.scope.extend(hidden.iter().cloned());
            for (letter, ty) in parts.filter_map(|binding| binding.split_once(": ")) {
                self.scope.push((names["abc".find(letter).unwrap()], Type::read(ty, known)));
            }
            text += &self.hole(wanted, known, depth);
            self.scope.truncate(outer);
        }
        text
    }

    fn hole(&mut self, wanted: &'static str, known: &[(&str, Type)], depth: usize) -> String {
        let read = |text| Type::read(text, known);
        match wanted.split_once(' ') {
            Some(("safe", ty)) => self.safe(&read(ty), depth),
            Some(("show", ty)) => format!("(fun x -> print_string ({} x))", read(ty).printer()),
            Some(("type", ty)) => read(ty).written(),
            Some(("cases", types)) => {
                let words = &mut types.split(' ');
                self.cases(&Type::next(words, known), &Type::next(words, known), depth)
            }
            _ => self.expression(&read(wanted), depth),
        }
    }
}
