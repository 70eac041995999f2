//! Random matches: nested patterns that overlap, with guards and or-patterns that bind.
//!
//! No pattern looks at anything mutable, since a guard could change it.

use super::{Generator, NAMES, Type};

type Variable = (&'static str, Type);

/// For a type's constructor, its patterns, as forms whose holes are patterns too.
fn forms(constructor: &str) -> &'static [&'static str] {
    match constructor {
        "int" => &["0", "1", "2", "3", "7", "-1", "-3", "256", "4611686018427387903"],
        "bool" => &["true", "false"],
        "float" => &["0.", "-0.", "1.", "1.5"],
        "char" => &["'a'", "'b'", "'a' .. 'y'", "'b' .. '\\255'", "'\\000'"],
        "string" => &["\"\"", "\"a\"", "\"ab\"", "\"a\\000\"", "\"abcdefgh\"", "\"abcdefghi\""],
        "shape" => &["Dot", "Line `int`", "Box (`int`, `T`)"],
        "point" => &["{ px = `int`; py = `string` }", "{ py = `string`; _ }"],
        "vector" => &["{ vx = `float`; _ }"],
        "token" => &[
            "Red",
            "Green",
            "Blue",
            "Num `float`",
            "Name `string`",
            "Two (`T`, `T`)",
            "Tagged { tag = `int`; weight = `float` }",
        ],
        "option" => &["None", "Some `A`", "Some `A`"],
        "list" => &["[]", "[`A`]", "[`A`; `A`]", "`A` :: `T`", "`A` :: `A` :: `T`"],
        "pair" => &["`A`, `B`"],
        "array" => &["[||]", "[| _ |]", "[| _; _ |]"],
        _ => &["_"],
    }
}

/// The types of the holes in one of this type's forms.
fn holes(form: &'static str, ty: &Type) -> Vec<Type> {
    let mut known = vec![("T", ty.clone())];
    known.extend(["A", "B"].into_iter().zip(ty.1.iter().cloned()));
    form.split('`').skip(1).step_by(2).map(|hole| Type::read(hole, &known)).collect()
}

/// The types of the variables that a pattern of this type can bind.
fn bindable(ty: &Type) -> Vec<Type> {
    let parts = forms(ty.0).iter().flat_map(|form| holes(form, ty)).filter(|part| part != ty);
    parts.flat_map(|part| bindable(&part)).chain([ty.clone()]).collect()
}

impl Generator {
    /// Each case prints which one it is. Now and then the match is left partial.
    pub(super) fn cases(&mut self, subject: &Type, result: &Type, depth: usize) -> String {
        let mut cases = Vec::new();
        for index in 0..self.rng.usize(2..7) {
            let (outer, mut names) = (self.scope.len(), NAMES);
            self.rng.shuffle(&mut names);
            let variables: Vec<Variable> = (names.into_iter().take(self.rng.usize(..3)))
                .map(|name| (name, self.rng.choice(bindable(subject)).unwrap()))
                .collect();
            let mut case = self.pattern(subject, &variables, 3);
            self.scope.extend(variables.iter().cloned());
            if self.rng.usize(..4) == 0 {
                case += &format!(" when {}", self.expression(&Type("bool", vec![]), depth.min(1)));
            }
            case += &format!(" -> print_string \"c{index} \"; ");
            for (name, ty) in &variables {
                case += &format!("print_string ({} {name}); ", ty.printer());
            }
            cases.push(case + &self.expression(result, depth.min(1)));
            self.scope.truncate(outer);
        }
        if self.rng.usize(..8) > 0 {
            cases.push(format!("_ -> {}", self.expression(result, depth)));
        }
        cases.join(" | ")
    }

    /// A pattern that binds just these variables.
    fn pattern(&mut self, ty: &Type, variables: &[Variable], depth: usize) -> String {
        let shallower = depth.saturating_sub(1);
        if depth > 0 && self.rng.usize(..5) == 0 {
            let [left, right] = [(); 2].map(|()| self.pattern(ty, variables, shallower));
            return format!("({left} | {right})");
        }
        if variables.is_empty() && (depth == 0 || depth < 3 && self.rng.usize(..3) == 0) {
            return "_".to_owned();
        }
        let form = self.pick(forms(ty.0));
        let mut parts: Vec<_> = holes(form, ty).into_iter().map(|ty| (ty, Vec::new())).collect();
        let mut aliases = String::new();
        for variable @ (name, own) in variables {
            let fits = |&index: &usize| bindable(&parts[index].0).contains(own);
            match self.rng.choice((0..parts.len()).filter(fits).collect::<Vec<_>>()) {
                Some(index) if own != ty || depth > 1 => parts[index].1.push(variable.clone()),
                _ if own != ty => return self.pattern(ty, variables, depth),
                _ if variables.len() == 1 && self.rng.bool() => return (*name).to_owned(),
                _ => aliases += &format!(" as {name}"),
            }
        }
        let mut text = String::new();
        for (index, piece) in form.split('`').step_by(2).enumerate() {
            text += piece;
            if let Some((ty, variables)) = parts.get(index) {
                text += &self.pattern(ty, variables, shallower);
            }
        }
        format!("(({text}){aliases})")
    }
}
