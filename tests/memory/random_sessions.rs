//! Random sessions, against a model that knows which integer each name stands for.
//!
//! Every run of the machine ends with a major collection, and the freed memory is then overwritten.
//! So a value or a function that is freed too soon gives a wrong integer, or a crash.
//! `SEEDS=0..5000` runs more.

use std::collections::BTreeMap;

use fastrand::Rng;
use miniml::Options;

use super::Prompt;

const START: &str = "
    let stash = ref (fun x -> x + 0)
    let rec scribble n l = if n > 0 then scribble (n - 1) (-1 :: l)
    let rec squeeze n = try ignore (Array.make n (-1)) with Out_of_memory -> squeeze (n - 20_000)
    let add a b = a + b
    type shown = Shown";
const STEPS: usize = 60;
const HEAP_LIMIT: usize = 4 << 20;
/// More than `#undo` keeps in a full heap, and the most of them that a session makes.
const LARGE: (usize, usize) = (40_000, 8);

/// By qualified name. Its last part's first letter tells how the integer is read.
type Names = BTreeMap<String, i64>;

struct Model {
    random: Rng,
    prompt: Prompt,
    script: String,
    names: Names,
    earlier: Vec<Names>,
    stash: i64,
    shown: Option<i64>,
    large_arrays: usize,
    has_lost: bool,
}

fn reading(name: &str) -> String {
    let (module, last) = name.split_at(name.rfind('.').map_or(0, |dot| dot + 1));
    match &last[..1] {
        "a" => format!("{name}.(1)"),
        "s" => format!("(int_of_string {name})"),
        "f" => format!("({name} 0)"),
        "z" => format!("(Lazy.force {name})"),
        "e" => format!("(match {name} with {module}E{} a -> a.(0) | _ -> -1)", &last[1..]),
        _ => format!("(let module R = {name} () in R.f 0)"),
    }
}

impl Model {
    fn says(&mut self, phrase: &str) -> String {
        self.script += &format!("{phrase};;\n");
        self.prompt.says(phrase)
    }

    fn expect(&mut self, phrase: &str, ending: &str) {
        let said = self.says(phrase);
        assert!(said.ends_with(ending), "{}\nwanted {ending}, got\n{said}", self.script);
    }

    fn pick(&mut self, is_wanted: impl Fn(&str) -> bool) -> Option<(String, i64)> {
        let all: Vec<_> = self.names.iter().filter(|(name, _)| is_wanted(name)).collect();
        self.random.choice(all).map(|(name, value)| (name.clone(), *value))
    }

    /// An expression over the names in scope, and its value.
    fn sum(&mut self) -> (String, i64) {
        let mut value = self.random.i64(1..1000);
        let mut text = format!("int_of_string \"{value}\"");
        for _ in 0..self.random.usize(..3) {
            if let Some((name, more)) = self.pick(|_| true) {
                (text, value) = (format!("{text} + {}", reading(&name)), value + more);
            }
        }
        (format!("(({text}) mod 9973)"), value % 9973)
    }

    /// A definition of one name, with that name and its integer.
    fn definition(&mut self) -> (String, String, i64) {
        let ((e, value), n) = (self.sum(), self.random.usize(..2));
        let (letter, text) = match self.random.usize(..13) {
            0 => ('a', format!("let a{n} = Array.make {} {e}", self.random.usize(2..300))),
            1 if self.large_arrays < LARGE.1 => {
                self.large_arrays += 1;
                ('a', format!("let a{n} = Array.make {} {e}", LARGE.0))
            }
            1 | 2 => ('s', format!("let s{n} = \"{value}\"")),
            3 => ('z', format!("let z{n} = lazy {e}")),
            4 => ('e', format!("let v = [|{e}|] exception E{n} of int array let e{n} = E{n} v")),
            5 => ('F', format!("module F{n} () = struct let f x = x + {e} end")),
            6 => ('f', format!("let f{n} = add {e}")),
            7 => (
                'f',
                format!("let f{n} = let r = ref {e} in fun x -> for _ = 0 to x do () done; !r"),
            ),
            8 => ('f', format!("let rec g x = if x < 2 then g (x + 1) else {e} let f{n} = g")),
            9 => ('f', format!("let f{n} x = (fun g -> g x) (fun y -> y + x + {e})")),
            10 => ('f', format!("let f{n} x = List.hd (List.map (fun y -> y - 1) [x + 1 + {e}])")),
            11 if let Some((name, value)) = self.pick(|name| name.contains('f')) => {
                return (format!("let f{n} x = {name} x"), format!("f{n}"), value);
            }
            _ => ('f', format!("let f{n} x = x + {e}")),
        };
        (text, format!("{letter}{n}"), value)
    }

    /// The items of a structure, and the names that they bind.
    fn structure(&mut self) -> (String, Names) {
        let (outer, mut own, mut text) = (self.names.clone(), Names::new(), String::new());
        for _ in 0..self.random.usize(1..4) {
            let (item, name, value) = self.definition();
            // A structure may not define an exception or a module twice.
            if name.starts_with(['e', 'F']) && own.contains_key(&name) {
                continue;
            }
            self.names.insert(name.clone(), value);
            own.insert(name, value);
            text += &format!("{item} ");
        }
        self.names = outer;
        (text, own)
    }

    fn members(&self, module: &str) -> Names {
        let inner = |(name, value): (&String, &i64)| {
            Some((name.strip_prefix(module)?.strip_prefix('.')?.to_owned(), *value))
        };
        self.names.iter().filter_map(inner).collect()
    }

    /// Runs a phrase that binds these names, in a module if one is given.
    fn define(&mut self, phrase: &str, module: Option<&str>, names: Names) {
        let said = self.says(phrase);
        let has_failed = ["Error", "Exception", "Out of"].iter().any(|word| said.contains(word));
        assert!(!has_failed, "{}\n{said}", self.script);
        self.earlier.push(self.names.clone());
        let prefix = module.map_or(String::new(), |module| format!("{module}."));
        self.names.retain(|name, _| module.is_none() || !name.starts_with(&prefix));
        self.names
            .extend(names.into_iter().map(|(name, value)| (format!("{prefix}{name}"), value)));
    }

    fn undo(&mut self) {
        let Some(names) = self.earlier.pop() else { return };
        self.has_lost |= self.says("#undo").contains("cannot come back");
        self.names.clear();
        for (name, value) in names {
            if !(self.has_lost && self.says(&reading(&name)).contains("Error: Unbound")) {
                self.names.insert(name, value);
            }
        }
    }

    fn step(&mut self) {
        let [module, other] = [(); 2].map(|()| format!("M{}", self.random.usize(..2)));
        let (choice, members, (e, value)) =
            (self.random.usize(..20), self.members(&other), self.sum());
        let (items, own) =
            if matches!(choice, 0..8 | 11) { self.structure() } else { Default::default() };
        match choice {
            0..5 => self.define(&items, None, own),
            5 | 6 => {
                self.define(&format!("module {module} = struct {items} end"), Some(&module), own)
            }
            7 => self.define(&format!("include struct {items} end"), None, own),
            8 if !members.is_empty() => {
                self.define(&format!("module {module} = {other}"), Some(&module), members);
            }
            9 if !members.is_empty() => {
                let inner = members.into_iter().map(|(name, value)| (format!("N.{name}"), value));
                let phrase = format!("module P = struct module N = {other} end");
                self.define(&phrase, Some("P"), inner.collect());
            }
            10 if !members.is_empty() => self.define(&format!("open {other}"), None, members),
            11 => {
                let escape =
                    format!("let kept = [|{e}|] let () = stash := (fun x -> kept.(x) + {e})");
                self.expect(&format!("{escape} {items} let () = raise Not_found"), "Not_found.");
                self.stash = 2 * value;
            }
            12 | 13 => (0..self.random.usize(1..4)).for_each(|_| self.undo()),
            14 if let Some((name, _)) = self.pick(|name| name.contains('f')) => {
                let directive = if self.random.usize(..3) == 0 { "untrace" } else { "trace" };
                self.says(&format!("#{directive} {name}"));
            }
            15 => {
                self.says("#untrace_all");
            }
            16 => {
                let printer = format!("let show f Shown = Format.pp_print_int f {e}");
                self.define(&printer, None, Names::new());
                self.expect("#install_printer show", "");
                self.shown = Some(value);
            }
            17 => self.expect("squeeze 520_000", "- : unit = ()"),
            _ if let Some((name, value)) = self.pick(|name| !name.contains('F')) => {
                let view = format!("#step ~limit:100000 {}", reading(&name));
                let said = self.says(&view);
                // A view refuses the local modules in a function, and says so.
                let is_right =
                    said.ends_with(&format!("- : int = {value}")) || said.contains("module");
                assert!(is_right, "{}\nwanted {value}, got\n{said}", self.script);
            }
            _ => {}
        }
    }

    fn check(&mut self, names: impl IntoIterator<Item = (String, i64)>) {
        self.expect("scribble 1500 []", "- : unit = ()");
        for (name, value) in names {
            self.expect(&reading(&name), &format!("- : int = {value}"));
        }
        self.expect("!stash 0", &format!("- : int = {}", self.stash));
        if let Some(value) = self.shown {
            self.expect("Shown", &format!("- : shown = {value}"));
        }
    }
}

#[test]
fn random_sessions_keep_all_that_they_can_reach() {
    let seeds = std::env::var("SEEDS").unwrap_or("0..24".into());
    let (first, last) = seeds.split_once("..").unwrap();
    let mut sessions_with_losses = 0;
    for seed in first.parse().unwrap()..last.parse().unwrap() {
        let options =
            Options { collect_always: true, heap_limit: HEAP_LIMIT, ..Options::default() };
        let mut model = Model {
            random: Rng::with_seed(seed),
            prompt: Prompt::with(options),
            script: format!("(* seed {seed} *)\n"),
            names: Names::new(),
            earlier: Vec::new(),
            stash: 0,
            shown: None,
            large_arrays: 0,
            has_lost: false,
        };
        model.says(START);
        for _ in 0..STEPS {
            model.step();
            let some = model.pick(|_| true);
            model.check(some);
        }
        while !model.earlier.is_empty() {
            model.check(model.names.clone());
            (0..4).for_each(|_| model.undo());
        }
        sessions_with_losses += usize::from(model.has_lost);
    }
    assert!(sessions_with_losses > 0, "no session went past what #undo keeps");
}
