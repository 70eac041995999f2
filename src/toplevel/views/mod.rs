//! The views, which show why. One table gives their names, their options and what they do.
//!
//! A view builds a [`Figure`] and hands it to [`Session::present`]. It changes nothing in the session.

#[cfg(test)]
#[path = "../../../tests/internal/agreement/mod.rs"]
mod agreement;
mod binding;
mod evaluation;
mod imp;
mod machinery;
mod settings;
mod subject;
mod typing;
mod unification;

pub use self::settings::{Settings, describe_option};
pub use self::subject::refusal;
use super::{Event, Outcome, Session, Sink, cause, directives, files};
use crate::report::{Diagnostic, figure};
use crate::syntax::ast::{self, Expr, Subject};
use crate::theory::figure::{Ending, Figure};

pub struct View {
    pub name: &'static str,
    /// How `#help` shows the subject.
    subject: &'static str,
    /// Their names, without `~`. All but `limit` and `out` are flags.
    pub options: &'static [&'static str],
    pub summary: &'static str,
    /// Phrases that work in a new session, one a line.
    pub example: &'static str,
    action: Action,
}

type Run<S> = fn(&mut Session, &S, &Settings, &mut dyn Sink) -> Outcome;

/// What a view does, by the kind of subject that the grammar reads after its name.
enum Action {
    Expression(Run<Expr>),
    Substitution(Run<ast::Substitution>),
    Pair(Run<[Expr; 2]>),
    Equations(Run<ast::Equations>),
    Application(Run<ast::Application>),
    Imp(Run<crate::syntax::imp::Program>),
    Instance(Run<ast::Instance>),
    Generalization(Run<ast::Generalization>),
}

pub const VIEWS: &[View] = &[
    View {
        name: "type",
        subject: "e",
        options: &[],
        summary: "Give the type of an expression, without evaluating it",
        example: "#type List.map fst;;",
        action: Action::Expression(Session::view_type),
    },
    View {
        name: "derive",
        subject: "e",
        options: &["mono", "limit", "out"],
        summary: "Draw the typing derivation of e, or try that of (e : t)",
        example: "#derive fun f x -> f (f x);;",
        action: Action::Expression(Session::view_derive),
    },
    View {
        name: "constraints",
        subject: "e",
        options: &["limit", "out"],
        summary: "Run Hindley's algorithm: unknowns, equations, their solution",
        example: "#constraints fun f -> f 1 + 2;;",
        action: Action::Expression(Session::view_constraints),
    },
    View {
        name: "infer",
        subject: "e",
        options: &["limit", "out"],
        summary: "Run algorithm W, call by call",
        example: "#infer let id = fun x -> x in id 1;;",
        action: Action::Expression(Session::view_infer),
    },
    View {
        name: "unify",
        subject: "t = u, …",
        options: &["triangular", "limit", "out"],
        summary: "Unify types, or terms such as f(a, X), rule by rule",
        example: "#unify 'a -> 'a list = int -> 'b;;\n#unify f(X, g(a)) = f(g(Y), X);;",
        action: Action::Equations(unification::unify),
    },
    View {
        name: "apply",
        subject: "[X := t, …] […] to u",
        options: &["limit", "out"],
        summary: "Compose substitutions, left one first, and apply them",
        example: "#apply [X := g(Y)] [Y := a] to f(X, Y);;",
        action: Action::Application(unification::apply),
    },
    View {
        name: "instance",
        subject: "σ <= σ'",
        options: &["out"],
        summary: "Say whether a type or a scheme is an instance of a scheme",
        example: "#instance int -> int <= 'a. 'a -> 'a;;",
        action: Action::Instance(unification::instance),
    },
    View {
        name: "generalize",
        subject: "τ in x : σ, …",
        options: &["out"],
        summary: "Quantify a type's variables, but not the environment's",
        example: "#generalize 'a -> 'b in x : 'a;;",
        action: Action::Generalization(unification::generalize),
    },
    View {
        name: "free",
        subject: "e",
        options: &["out"],
        summary: "Give the free variables of an expression",
        example: "#free fun x -> x + y;;",
        action: Action::Expression(binding::free),
    },
    View {
        name: "subst",
        subject: "x := v in e",
        options: &["out"],
        summary: "Substitute, renaming any binder that would capture",
        example: "#subst x := y in fun y -> x + y;;",
        action: Action::Substitution(binding::subst),
    },
    View {
        name: "alpha",
        subject: "e and e'",
        options: &["out"],
        summary: "Say whether two expressions differ only in their bound names",
        example: "#alpha fun x -> x and fun y -> y;;",
        action: Action::Pair(binding::alpha),
    },
    View {
        name: "desugar",
        subject: "e",
        options: &["out"],
        summary: "Write let as an application, and let rec through fix",
        example: "#desugar let x = 1 in x + x;;",
        action: Action::Expression(binding::desugar),
    },
    View {
        name: "eval",
        subject: "e",
        options: &["subst", "dynamic", "untyped", "limit", "out"],
        summary: "Draw the big-step derivation, with environments and closures",
        example: "#eval let x = 2 in (fun y -> x + y) 3;;",
        action: Action::Expression(Session::view_eval),
    },
    View {
        name: "step",
        subject: "e",
        options: &["contexts", "types", "untyped", "into", "calls", "limit", "out"],
        summary: "Reduce an expression step by step, with each redex marked",
        example: "#step ~types (fun x -> x * x) (1 + 2);;",
        action: Action::Expression(Session::view_step),
    },
    View {
        name: "calls",
        subject: "e",
        options: &["limit", "out"],
        summary: "Show the tree of calls, with their arguments and results",
        example: "let rec fact n = if n = 0 then 1 else n * fact (n - 1);;\n#calls fact 3;;",
        action: Action::Expression(Session::view_calls),
    },
    View {
        name: "imp",
        subject: "c from x = 5, y = 0..6",
        options: &["denote", "limit", "out"],
        summary: "Run an IMP command: its derivation, or its loops' iterates",
        example: "#imp while x > 0 do (y := y + x; x := x - 1) from x = 2, y = 0;;",
        action: Action::Imp(Session::view_imp),
    },
    View {
        name: "cps",
        subject: "e",
        options: &["raw", "out"],
        summary: "Pass continuations in place of exceptions; run the result",
        example: "#cps try 1 + raise (E 2) with E n -> n;;",
        action: Action::Expression(Session::view_cps),
    },
    View {
        name: "store",
        subject: "e",
        options: &["raw", "out"],
        summary: "Pass a store in place of references, and run the result",
        example: "#store let r = ref 1 in r := 2; !r;;",
        action: Action::Expression(Session::view_store),
    },
    View {
        name: "secd",
        subject: "e",
        options: &["run", "limit", "out"],
        summary: "Compile for the SECD machine, and run the code",
        example: "#secd ~run (fun x -> x + 1) 2;;",
        action: Action::Expression(Session::view_secd),
    },
];

impl View {
    pub fn usage(&self) -> String {
        let options: String =
            self.options.iter().map(|name| format!(" [{}]", settings::usage(name))).collect();
        format!("#{}{options} {};;", self.name, self.subject)
    }
}

impl Session {
    pub(super) fn run_view(&mut self, request: &ast::View, sink: &mut dyn Sink) -> Outcome {
        let Some(view) = VIEWS.iter().find(|view| *view.name == *request.name.name) else {
            return self.report(&directives::unknown(&request.name), sink);
        };
        let settings = match Settings::read(view, request, &self.sources) {
            Ok(settings) => settings,
            Err(error) => return self.report(&error, sink),
        };
        if let Some(error) = settings.out.as_ref().and_then(|out| self.denial("~out", out.span)) {
            return self.report(&error, sink);
        }
        match (&view.action, &request.subject) {
            (Action::Expression(run), Subject::Expression(it)) => run(self, it, &settings, sink),
            (Action::Substitution(run), Subject::Substitution(it)) => {
                run(self, it, &settings, sink)
            }
            (Action::Pair(run), Subject::Pair(it)) => run(self, it, &settings, sink),
            (Action::Equations(run), Subject::Equations(it)) => run(self, it, &settings, sink),
            (Action::Application(run), Subject::Application(it)) => run(self, it, &settings, sink),
            (Action::Imp(run), Subject::Imp(it)) => run(self, it, &settings, sink),
            (Action::Instance(run), Subject::Instance(it)) => run(self, it, &settings, sink),
            (Action::Generalization(run), Subject::Generalization(it)) => {
                run(self, it, &settings, sink)
            }
            _ => unreachable!("the grammar reads the kind of subject that the view takes"),
        }
    }

    /// Draws a figure, or writes it where `~out` says, and then gives its last line or its error.
    fn present(&self, figure: &Figure, settings: &Settings, sink: &mut dyn Sink) -> Outcome {
        self.present_with(figure, None, settings, sink)
    }

    /// As [`Session::present`]. A figure that ends in a refusal may have a fuller `error` for it.
    /// After Ctrl-C nothing is shown, and the interrupt is left for the session to answer.
    fn present_with(
        &self,
        figure: &Figure,
        error: Option<Diagnostic>,
        settings: &Settings,
        sink: &mut dyn Sink,
    ) -> Outcome {
        let page = self.output(sink).page();
        let draw = || match &settings.out {
            Some(out) => figure::export(figure, &settings.title, out.format),
            None => figure::text(&figure.blocks, page),
        };
        let Some(mut text) = figure::unless_interrupted(&self.interrupt, draw) else {
            return Outcome::Done;
        };
        if let Some(out) = &settings.out
            && let Err(error) =
                files::write_atomically(&out.path, std::mem::take(&mut text).as_bytes())
        {
            let headline = format!("Cannot write {}: {}", out.path.display(), cause(&error));
            return self.report(&Diagnostic::error(out.span, headline), sink);
        }
        if let Ending::Conclusion(line) = &figure.ending {
            text = text + line + "\n";
        }
        if !text.is_empty() {
            self.output(sink).emit(Event::View { text: text.as_bytes() });
        }
        match &figure.ending {
            Ending::Conclusion(_) => Outcome::Done,
            Ending::Refusal { span, headline, label } => {
                let plain = || Diagnostic::error(*span, headline).with_label(*span, label);
                self.report(&error.unwrap_or_else(plain), sink)
            }
        }
    }
}
