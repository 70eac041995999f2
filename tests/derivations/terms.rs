//! Random terms, as text. Some are grown to have a given type, with a slip now and then. The others
//! are λ-terms grown with no thought for types, which is where polymorphism and cycles come from.

use fastrand::Rng;

/// What the terms may name, besides the library.
pub const SESSION: &str = "
    type 'a tree = Leaf | Node of 'a tree * 'a * 'a tree;;
    type 'a cell = { mutable held : 'a; count : int };;
    type ('a, 'b) both = { left : 'a; right : 'b };;
    type 'a pile = 'a list;;
    let twice f x = f (f x);;
    let push x (pile : 'a pile) : 'a pile = x :: pile;;
    let weak = ref [];;
";

#[derive(Clone, PartialEq)]
enum Sort {
    Int,
    Bool,
    Unit,
    Pair(Box<Sort>, Box<Sort>),
    Function(Box<Sort>, Box<Sort>),
    /// A type constructor with one parameter.
    Of(&'static str, Box<Sort>),
    /// The next three are of names that can be used at any type, if their `let` generalises.
    Identity,
    Empty,
    Store,
}

pub struct Generator {
    rng: Rng,
    scope: Vec<(&'static str, Sort)>,
}

/// So few that they often hide one another.
const NAMES: [&str; 5] = ["a", "b", "f", "x", "y"];

impl Generator {
    pub fn new(seed: u64) -> Generator {
        Generator { rng: Rng::with_seed(seed), scope: Vec::new() }
    }

    pub fn term(&mut self) -> String {
        if self.rng.bool() {
            return self.untyped(4);
        }
        let sort = self.sort(2);
        self.typed(&sort, 4)
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    fn sort(&mut self, depth: usize) -> Sort {
        let inner = |this: &mut Self| Box::new(this.sort(depth - 1));
        match self.rng.usize(..if depth == 0 { 4 } else { 8 }) {
            0 | 1 => Sort::Int,
            2 => Sort::Bool,
            3 => Sort::Unit,
            4 => Sort::Pair(inner(self), inner(self)),
            5 => Sort::Function(inner(self), inner(self)),
            _ => Sort::Of(
                self.pick(&["list", "ref", "array", "tree", "cell", "Lazy.t"]),
                inner(self),
            ),
        }
    }

    /// A name in scope, and not hidden, that has this sort.
    fn name_of(&mut self, sort: &Sort) -> Option<&'static str> {
        let has_sort = |name: &&str| {
            self.scope.iter().rfind(|own| own.0 == *name).is_some_and(|own| own.1 == *sort)
        };
        let names: Vec<_> = NAMES.into_iter().filter(has_sort).collect();
        self.rng.choice(names)
    }

    /// Fills a template. `@` and a letter is a subterm: `t` of the wanted sort, `s` of the `other`, `l` a list
    /// of the other, `i`, `b` or `u` an int, bool or unit, and `?` untyped. `#1` and `#2` are two names, which
    /// have the sorts in `bound` from a `«` to its `»`.
    fn fill(
        &mut self,
        template: &str,
        wanted: &Sort,
        other: &Sort,
        bound: [Option<Sort>; 2],
        depth: usize,
    ) -> String {
        let first = self.rng.usize(..NAMES.len());
        let names = [NAMES[first], NAMES[(first + self.rng.usize(1..NAMES.len())) % NAMES.len()]];
        let (outer, depth) = (self.scope.len(), depth.saturating_sub(1));
        let (mut text, mut rest) = (String::from("("), template.chars());
        while let Some(next) = rest.next() {
            match next {
                '«' => self.scope.extend(
                    names
                        .into_iter()
                        .zip(bound.clone())
                        .filter_map(|(name, sort)| Some((name, sort?))),
                ),
                '»' => self.scope.truncate(outer),
                '#' => text += names[usize::from(rest.next() == Some('2'))],
                '@' => {
                    text += &match rest.next() {
                        Some('t') => self.typed(wanted, depth),
                        Some('s') => self.typed(other, depth),
                        Some('l') => self.typed(&Sort::Of("list", other.clone().into()), depth),
                        Some('i') => self.typed(&Sort::Int, depth),
                        Some('b') => self.typed(&Sort::Bool, depth),
                        Some('u') => self.typed(&Sort::Unit, depth),
                        _ => self.untyped(depth),
                    }
                }
                _ => text.push(next),
            }
        }
        text + ")"
    }

    fn untyped(&mut self, depth: usize) -> String {
        if depth == 0 || self.rng.usize(..8) == 0 {
            let name = self.name_of(&Sort::Unit).filter(|_| self.rng.usize(..5) > 0);
            let constants = [
                "1", "true", "[]", "None", "ref", "fst", "twice", "push", "weak", "List.map", "(!)",
            ];
            return name.unwrap_or_else(|| self.pick(&constants)).to_owned();
        }
        let (template, count) = *self
            .rng
            .choice(&[
                ("fun #1 -> «@?»", 1),
                ("fun #1 -> «@?»", 1),
                ("fun #1 #2 -> «@?»", 2),
                ("fun (#1, #2) -> «@?»", 2),
                ("(@?) @?", 0),
                ("@?, @?", 0),
                ("let #1 = @? in «@?»", 1),
                ("let #1 = ref @? in «@?»", 1),
                ("let #1 = @? and #2 = @? in «@?»", 2),
                ("let rec #1 = «fun _ -> @? in @?»", 1),
                ("let rec #1 = «fun _ -> @? and #2 = fun _ -> @? in @?»", 2),
                ("match @? with #1 -> «@?»", 1),
                ("{ left = @?; right = @? }", 0),
            ])
            .expect("there are templates");
        self.fill(
            template,
            &Sort::Unit,
            &Sort::Unit,
            [1, 2].map(|n| (n <= count).then_some(Sort::Unit)),
            depth,
        )
    }

    fn typed(&mut self, sort: &Sort, depth: usize) -> String {
        if self.rng.usize(..60) == 0 {
            let slip = self.sort(1);
            return self.typed(&slip, depth);
        }
        if let Some(name) = self.name_of(sort).filter(|_| self.rng.bool()) {
            return name.to_owned();
        }
        for (polymorphic, usage) in [
            (Sort::Identity, "$ @t"),
            (Sort::Empty, "List.hd (@t :: $)"),
            (Sort::Store, "$ := [@t]; List.hd !$"),
        ] {
            if let Some(name) = self.name_of(&polymorphic).filter(|_| self.rng.usize(..3) == 0) {
                return self.fill(&usage.replace('$', name), sort, sort, [None, None], depth);
            }
        }
        if depth == 0 || self.rng.usize(..3) == 0 {
            self.introduction(sort, depth)
        } else {
            self.elimination(sort, depth)
        }
    }

    /// A form that builds a value of this sort.
    fn introduction(&mut self, sort: &Sort, depth: usize) -> String {
        let (templates, first, second): (&[&str], &Sort, &Sort) = match sort {
            Sort::Int if depth == 0 => return self.pick(&["0", "1", "7"]).to_owned(),
            Sort::Bool if depth == 0 => return self.pick(&["true", "false"]).to_owned(),
            Sort::Unit if depth == 0 => return "()".to_owned(),
            Sort::Int => (
                &["@i + @i", "List.length @l", "(@i : int)", "{ held = @s; count = @i }.count"],
                sort,
                &self.sort(1),
            ),
            Sort::Bool => (&["@s = @s", "@b && @b", "not @b"], sort, &self.sort(1)),
            Sort::Pair(a, b) => (&["@t, @s", "((@t, @s) : _ * _)"], a, b),
            Sort::Function(a, b) => {
                (&["fun #1 -> «@t»", "function #1 when «@b» -> «@t» | _ -> @t"], b, a)
            }
            Sort::Of("list", a) => (&["[]", "[@s; @s]", "@s :: @l", "push @s []"], a, a),
            Sort::Of("ref", a) => (&["ref @t", "{ contents = @t }"], a, a),
            Sort::Of("array", a) => (&["[||]", "[|@t; @t|]"], a, a),
            Sort::Of("tree", a) => (&["Leaf", "Node (Leaf, @t, Leaf)"], a, a),
            Sort::Of("cell", a) => (
                &["{ held = @t; count = @i }", "{ { held = @b; count = @i } with held = @t }"],
                a,
                a,
            ),
            Sort::Of(_, a) => (&["lazy @t"], a, a),
            _ => (
                &[
                    "ref @s := @s",
                    "while @b do @u done",
                    "for _ = @i to @i do @u done",
                    "if @b then @u",
                    "assert (@b || true)",
                    "{ held = @s; count = 0 }.held <- @s",
                    "[|@s|].(@i) <- @s",
                    "weak := @l",
                    "Printf.printf \"%d %b\" @i @b",
                ],
                sort,
                &self.sort(1),
            ),
        };
        let template = self.pick(templates);
        self.fill(template, first, second, [Some(second.clone()), None], depth)
    }

    /// A form that can have any type.
    fn elimination(&mut self, sort: &Sort, depth: usize) -> String {
        let other = self.sort(1);
        let (one, list) = (Some(other.clone()), Some(Sort::Of("list", other.clone().into())));
        let function = Some(Sort::Function(other.clone().into(), sort.clone().into()));
        let mut forms = vec![
            ("if @b then @t else @t", [None, None]),
            ("@u; @t", [None, None]),
            ("!(ref @t)", [None, None]),
            ("{ left = @t; right = @s }.left", [None, None]),
            ("try @t with E #1 -> «@t» | Not_found -> raise Exit", [Some(Sort::Int), None]),
            ("(fun #1 -> «@t») @s", [one.clone(), None]),
            ("let #1 = @s in «@t»", [one.clone(), None]),
            ("let (#1, #2) = (@s, @l) in «@t»", [one.clone(), list.clone()]),
            (
                "let { left = #1; right = #2 } = { left = @s; right = @l } in «@t»",
                [one.clone(), list.clone()],
            ),
            ("let rec #1 #2 = «@t» in #1 @s", [function, one.clone()]),
            (
                "match @l with [] -> @t | #1 :: #2 when «@b» -> «@t» | _ -> assert false",
                [one.clone(), list.clone()],
            ),
            (
                "match @l with ([#1] | _ :: #1 :: _) as #2 -> «@t» | exception Exit -> @t",
                [one.clone(), list],
            ),
            ("match Node (Leaf, @s, Leaf) with Node (_, #1, _) -> «@t» | Leaf -> @t", [one, None]),
            ("let #1 = fun z -> z in «@t»", [Some(Sort::Identity), None]),
            ("let #1 = twice (fun z -> z) in «@t»", [Some(Sort::Identity), None]),
            ("(fun #1 -> «@t») (fun z -> z)", [Some(Sort::Identity), None]),
            (
                "match (fun z -> z), [] with #1, #2 -> «@t»",
                [Some(Sort::Identity), Some(Sort::Empty)],
            ),
            ("let #1 = List.rev [] in «@t»", [Some(Sort::Empty), None]),
            ("let #1 = ref [] in «@t»", [Some(Sort::Store), None]),
        ];
        let (template, bound) = forms.swap_remove(self.rng.usize(..forms.len()));
        self.fill(template, sort, &other, bound, depth)
    }
}
