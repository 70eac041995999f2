//! The table of views: their names, their options, their help and what they do.

use super::context::Context;
use super::rules::{self, Shelf};
use super::settings::{self, Settings};
use super::{binding, check, evaluation, imp, machinery, typing, unification};
use crate::pipeline::{Output, Pipeline, Step};
use crate::syntax::ast::{self, Expr, Family, Subject, Word};

pub struct View {
    pub name: &'static str,
    /// How `#help` shows the subject.
    subject: &'static str,
    /// Their names, without `~`.
    pub options: &'static [&'static str],
    pub summary: &'static str,
    /// Phrases that work in a new session, one a line.
    pub example: &'static str,
    action: Action,
}

type Run<S> = fn(&mut Context, &S) -> Step<()>;

/// What a view does, by the kind of subject that the grammar reads after its name.
enum Action {
    Expression(Run<Expr>),
    Substitution(Run<ast::Substitution>),
    Judgement(Run<ast::Judgement>),
    /// It takes more than one kind.
    Any(Run<Subject>),
    Equations(Run<ast::Equations>),
    Application(Run<ast::Application>),
    Imp(Run<crate::syntax::imp::Program>),
    Instance(Run<ast::Instance>),
    Generalization(Run<ast::Generalization>),
    Topic(fn(&mut Context, Option<&Word>, &dyn Shelf) -> Step<()>),
    Goal(fn(&mut Context, &ast::FirstOrder, &dyn Shelf) -> Step<()>),
}

pub const VIEWS: &[View] = &[
    View {
        name: "type",
        subject: "e",
        options: &[],
        summary: "Give the type of an expression, without evaluating it",
        example: "#type List.map fst;;",
        action: Action::Judgement(typing::type_of),
    },
    View {
        name: "derive",
        subject: "e",
        options: &["mono", "pure", "gen", "trim", "limit", "out", "bare"],
        summary: "Draw the typing derivation of e, or try that of (e : t)",
        example: "#derive fun f x -> f (f x);;",
        action: Action::Judgement(typing::derive),
    },
    View {
        name: "constraints",
        subject: "e",
        options: &["tree", "pure", "limit", "out", "bare"],
        summary: "Run Hindley's algorithm: unknowns, equations, their solution",
        example: "#constraints fun f -> f 1 + 2;;",
        action: Action::Judgement(typing::constraints),
    },
    View {
        name: "infer",
        subject: "e",
        options: &["pure", "gen", "substitutions", "trim", "limit", "out", "bare"],
        summary: "Run algorithm W, call by call",
        example: "#infer let id = fun x -> x in id 1;;",
        action: Action::Judgement(typing::infer),
    },
    View {
        name: "unify",
        subject: "t = u, …",
        options: &["triangular", "limit", "out", "bare"],
        summary: "Unify types, or terms such as f(a, X), rule by rule",
        example: "#unify 'a -> 'a list = int -> 'b;;\n#unify f(X, g(a)) = f(g(Y), X);;",
        action: Action::Equations(unification::unify),
    },
    View {
        name: "apply",
        subject: "[X := t, …] […] to u",
        options: &["limit", "out", "bare"],
        summary: "Compose substitutions, left one first, and apply them",
        example: "#apply [X := g(Y)] [Y := a] to f(X, Y);;",
        action: Action::Application(unification::apply),
    },
    View {
        name: "instance",
        subject: "σ <= σ'",
        options: &["out", "bare"],
        summary: "Say whether a type or a scheme is an instance of a scheme",
        example: "#instance int -> int <= 'a. 'a -> 'a;;",
        action: Action::Instance(unification::instance),
    },
    View {
        name: "generalize",
        subject: "τ in x : σ, …",
        options: &["out", "bare"],
        summary: "Quantify a type's variables, but not the environment's",
        example: "#generalize 'a -> 'b in x : 'a;;",
        action: Action::Generalization(unification::generalize),
    },
    View {
        name: "free",
        subject: "e",
        options: &["out", "bare"],
        summary: "Give the free variables of an expression",
        example: "#free fun x -> x + y;;",
        action: Action::Any(binding::free),
    },
    View {
        name: "subst",
        subject: "x := v in e",
        options: &["out", "bare"],
        summary: "Substitute, renaming any binder that would capture",
        example: "#subst x := y in fun y -> x + y;;",
        action: Action::Substitution(binding::subst),
    },
    View {
        name: "alpha",
        subject: "e and e'",
        options: &["out", "bare"],
        summary: "Say whether two expressions differ only in their bound names",
        example: "#alpha fun x -> x and fun y -> y;;",
        action: Action::Any(binding::alpha),
    },
    View {
        name: "desugar",
        subject: "e",
        options: &["out", "bare"],
        summary: "Write let as an application, and let rec through fix",
        example: "#desugar let x = 1 in x + x;;",
        action: Action::Expression(binding::desugar),
    },
    View {
        name: "eval",
        subject: "e",
        options: &["subst", "dynamic", "untyped", "pure", "left", "trim", "limit", "out", "bare"],
        summary: "Draw the big-step derivation, with environments and closures",
        example: "#eval let x = 2 in (fun y -> x + y) 3;;",
        action: Action::Judgement(evaluation::eval),
    },
    View {
        name: "step",
        subject: "e",
        options: &[
            "contexts", "types", "untyped", "into", "calls", "why", "left", "by", "pure", "limit",
            "out", "bare",
        ],
        summary: "Reduce an expression step by step, with each redex marked",
        example: "#step ~types (fun x -> x * x) (1 + 2);;",
        action: Action::Judgement(evaluation::step),
    },
    View {
        name: "calls",
        subject: "e",
        options: &["limit", "out", "bare"],
        summary: "Show the tree of calls, with their arguments and results",
        example: "let rec fact n = if n = 0 then 1 else n * fact (n - 1);;\n#calls fact 3;;",
        action: Action::Judgement(evaluation::calls),
    },
    View {
        name: "imp",
        subject: "c from x = 5, y = 0..6",
        options: &["denote", "limit", "out", "bare"],
        summary: "Run an IMP command: its derivation, or its loops' iterates",
        example: "#imp while x > 0 do (y := y + x; x := x - 1) from x = 2, y = 0;;",
        action: Action::Imp(imp::imp),
    },
    View {
        name: "cps",
        subject: "e",
        options: &["raw", "out", "bare"],
        summary: "Pass continuations in place of exceptions; run the result",
        example: "#cps try 1 + raise (E 2) with E n -> n;;",
        action: Action::Judgement(machinery::cps),
    },
    View {
        name: "store",
        subject: "e",
        options: &["raw", "out", "bare"],
        summary: "Pass a store in place of references, and run the result",
        example: "#store let r = ref 1 in r := 2; !r;;",
        action: Action::Judgement(machinery::store),
    },
    View {
        name: "secd",
        subject: "e",
        options: &["run", "limit", "out", "bare"],
        summary: "Compile for the SECD machine, and run the code",
        example: "#secd ~run (fun x -> x + 1) 2;;",
        action: Action::Judgement(machinery::secd),
    },
    View {
        name: "rules",
        subject: "[VIEW | RULE]",
        options: &[
            "mono", "pure", "gen", "trim", "subst", "dynamic", "untyped", "left", "by", "why",
            "into", "rules", "out", "bare",
        ],
        summary: "Show the rules of derive, eval or step, or one rule",
        example: "#rules derive ~mono;;\n#rules App;;",
        action: Action::Topic(rules::rules),
    },
    View {
        name: "prove",
        subject: "goal",
        options: &["rules", "limit", "out", "bare"],
        summary: "Search for a derivation in rules of your own",
        example: r#"let file = open_out "nat.rules";;
output_string file "--- Z\nnat(z)\nnat(N)\n--- S\nnat(s(N))"; close_out file;;
#prove ~rules:"nat.rules" nat(s(s(z)));;"#,
        action: Action::Goal(rules::prove),
    },
    View {
        name: "check",
        subject: "\"FILE\"",
        options: &["rules"],
        summary: "Judge a written derivation or trace, line by line",
        example: "#derive ~out:\"id.deriv\" fun x -> x;;\n#check \"id.deriv\";;",
        action: Action::Topic(check::check),
    },
];

impl View {
    pub fn named(name: &str) -> Option<&'static View> {
        VIEWS.iter().find(|view| view.name == name)
    }

    /// The view that writes this kind of work.
    pub fn of(family: Family) -> &'static View {
        let writes = |view: &&View| view.is_checkable() && view.family() == Some(family);
        VIEWS.iter().find(writes).expect("each family is named after a view")
    }

    /// Whose rules it follows.
    pub fn family(&self) -> Option<Family> {
        Some(match self.name {
            "derive" | "infer" | "constraints" => Family::Derive,
            "eval" | "calls" => Family::Eval,
            "step" => Family::Step,
            "prove" => Family::Prove,
            _ => return None,
        })
    }

    /// Whether its figure is a derivation or a trace in those rules.
    pub fn is_checkable(&self) -> bool {
        matches!(self.name, "derive" | "eval" | "step" | "prove")
    }

    pub fn usage(&self) -> String {
        let options: String =
            self.options.iter().map(|name| format!(" [{}]", settings::usage(name))).collect();
        format!("#{}{options} {};;", self.name, self.subject)
    }

    pub fn run(
        &self,
        subject: &Subject,
        settings: &Settings,
        shelf: &dyn Shelf,
        pipeline: &mut Pipeline,
        output: &mut Output,
    ) -> Step<()> {
        let interrupt = &pipeline.interrupt().clone();
        let cx = &mut Context { pipeline, output: output.quiet(), settings, interrupt };
        match (&self.action, subject) {
            (Action::Expression(run), Subject::Expression(it)) => run(cx, it),
            (Action::Substitution(run), Subject::Substitution(it)) => run(cx, it),
            (Action::Judgement(run), Subject::Judgement(it)) => run(cx, it),
            (Action::Any(run), it) => run(cx, it),
            (Action::Equations(run), Subject::Equations(it)) => run(cx, it),
            (Action::Application(run), Subject::Application(it)) => run(cx, it),
            (Action::Imp(run), Subject::Imp(it)) => run(cx, it),
            (Action::Instance(run), Subject::Instance(it)) => run(cx, it),
            (Action::Generalization(run), Subject::Generalization(it)) => run(cx, it),
            (Action::Topic(run), Subject::Topic(it)) => run(cx, it.as_ref(), shelf),
            (Action::Goal(run), Subject::Goal(it)) => run(cx, it, shelf),
            _ => unreachable!("the grammar reads the kind of subject that the view takes"),
        }
    }
}
