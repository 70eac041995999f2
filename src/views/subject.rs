//! From the expression that a view is given to the term that it works on.
//!
//! The checker goes first, since only types can tell what some names and strings mean. Nothing here
//! leaves a trace in the session, not even in weak type variables or in their numbering.

use super::context::Context;
use super::terms::{Importer, Purpose, Reading, Refusal, resolve};
use crate::diagnose::{Failure, wording};
use crate::layout::Doc;
use crate::pipeline::{Pipeline, Step};
use crate::render::Diagnostic;
use crate::syntax::ast::{Expr, Item, ItemKind};
use crate::theory::term::Subject;
use crate::theory::types::Type;
use crate::typing::error::{ErrorKind, Noun};
use crate::typing::{Choices, Env, Printer, Shape, Statics, Ty};

/// A type whose text is longer than this is not worth copying out of the checker's graph.
const LONGEST_COPIED_TYPE: usize = 20_000;

/// What the checker makes of an expression. An ill-typed one can still be a term.
pub type Verdict = Result<Accepted, Refused>;

/// The type that the prompt would give.
pub struct Accepted {
    /// On one line, with abbreviations and weak variables.
    pub text: String,
    /// The same for each factor, if it is a product.
    pub factors: Vec<String>,
    /// With its abbreviations expanded, unless it is huge.
    pub ty: Option<Type>,
}

pub struct Refused {
    pub error: Diagnostic,
    /// Whether the fault is a name that nothing binds, which some views allow.
    pub is_open: bool,
}

impl Context<'_> {
    /// The checker's verdict, and its choices among constructors and fields of one name.
    pub fn check(&mut self, expr: &Expr) -> Step<(Verdict, Choices)> {
        check(self.pipeline, expr).ok_or_else(|| self.interrupted())
    }

    /// Only its choices, as far as it gets.
    pub fn choices(&mut self, expr: &Expr) -> Choices {
        let mut choices = Choices::default();
        self.pipeline.statics().tentatively(|statics| {
            statics.ask(|checker| checker.type_of(expr, &mut choices));
        });
        choices
    }

    pub fn subject(&mut self, expr: &Expr, choices: &Choices, purpose: Purpose) -> Step<Subject> {
        let reading = Reading { purpose, is_pure: self.settings.system.is_pure, bound: &[] };
        self.read(expr, choices, reading)
    }

    pub fn read(&mut self, expr: &Expr, choices: &Choices, reading: Reading) -> Step<Subject> {
        subject(self.pipeline, expr, choices, reading).map_err(|error| self.refuse(&error))
    }
}

/// Gives `None` after Ctrl-C.
pub fn check(pipeline: &mut Pipeline, expr: &Expr) -> Option<(Verdict, Choices)> {
    pipeline.tentatively(|pipeline| {
        let (mut choices, before) = (Choices::default(), pipeline.store_mut().graph.snapshot());
        let checked = pipeline.statics().ask(|checker| checker.type_of(expr, &mut choices));
        match checked.result {
            Err(error) if !matches!(error.kind, ErrorKind::Interrupted) => {
                let items = &[Item { kind: ItemKind::Eval(expr.clone()), span: expr.span }];
                let is_open = matches!(error.kind, ErrorKind::Unbound { noun: Noun::Value, .. });
                let failure = Failure { error: &error, scope: &checked.env, items, before };
                Some((Err(Refused { error: pipeline.diagnose(failure), is_open }), choices))
            }
            result => {
                pipeline.store_mut().graph.keep(before);
                Some((Ok(accepted(result.ok()?, pipeline.statics())), choices))
            }
        }
    })
}

fn accepted(ty: Ty, Statics { typer, env, .. }: Statics) -> Accepted {
    let root = typer.store.graph.find(ty);
    let factors = match typer.store.graph.shape(root) {
        product @ Shape::Tuple(_) => product.children(),
        _ => Default::default(),
    };
    let mut spell = |ty| {
        Printer::new(&mut typer.store, env).unambiguously(|printer| {
            let mut doc = Doc::new();
            printer.scheme(&mut doc, ty);
            String::from_utf8_lossy(&doc.flat()).into_owned()
        })
    };
    let (text, factors) = (spell(ty), factors.into_iter().map(spell).collect());
    let is_short = text.len() <= LONGEST_COPIED_TYPE;
    Accepted {
        text,
        factors,
        ty: is_short.then(|| Importer::new(&mut typer.store, env).import(ty)),
    }
}

pub fn subject(
    pipeline: &mut Pipeline,
    expr: &Expr,
    choices: &Choices,
    reading: Reading,
) -> Result<Subject, Diagnostic> {
    pipeline.statics().tentatively(|statics| {
        let resolved = statics.ask(|checker| Ok(resolve(expr, checker, choices, reading)));
        let subject = resolved.result.unwrap_or_else(|error| Err(error.into()));
        subject.map_err(|it| refusal(it, "This view cannot show", &resolved.env, statics))
    })
}

/// Why there is no term. `cannot` goes before the name of a construct that terms do not have.
pub fn refusal(refusal: Refusal, cannot: &str, scope: &Env, statics: &mut Statics) -> Diagnostic {
    match refusal {
        Refusal::Unresolved(error) => {
            let printer = &mut Printer::new(&mut statics.typer.store, scope);
            wording::type_error(&error, printer, statics.sources)
        }
        Refusal::Unsupported(constructs, span) => {
            Diagnostic::error(span, format!("{cannot} {constructs}"))
                .with_label(span, "the views cover the core language, without this")
        }
    }
}
