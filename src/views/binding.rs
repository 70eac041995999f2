//! The views of names and their binders: `#free`, `#subst`, `#alpha` and `#desugar`.

use super::context::Context;
use super::terms::Purpose;
use crate::pipeline::Step;
use crate::syntax::ast::{self, Expr, Name, Subject};
use crate::theory::binding::{self, Renaming};
use crate::theory::figure::{Block, Ending, Figure, Role, Text};
use crate::theory::term::Term;
use crate::theory::unification;
use crate::typing::Choices;

pub fn free(cx: &mut Context, subject: &Subject) -> Step<()> {
    let set = |names: Vec<Name>| Figure {
        blocks: Vec::new(),
        ending: Ending::Conclusion(format!("{{{}}}", names.join(", "))),
    };
    match subject {
        Subject::Expression(expr) => {
            syntactic(cx, &[expr], |terms| set(binding::free_variables(&terms[0])))
        }
        Subject::Scheme(scheme) => {
            let mut free = cx.first_order(|reader| reader.scheme(scheme))?.free_variables();
            free.sort();
            cx.present(&set(free))
        }
        _ => unreachable!("the grammar reads a term or a scheme"),
    }
}

pub fn subst(
    cx: &mut Context,
    ast::Substitution { variable, value, target }: &ast::Substitution,
) -> Step<()> {
    syntactic(cx, &[value, target], |terms| {
        let mut renamings = Vec::new();
        let result = binding::substitute(&terms[1], &variable.name, &terms[0], &mut renamings);
        let explained = |Renaming { from, to }: Renaming| {
            let text = Text::default().prose("The bound ").with(Role::Code, &from);
            let text = text.prose(" is renamed ").with(Role::Code, to);
            let text = text.prose(", or it would capture the free ").with(Role::Code, from);
            let text = match terms[0].name() {
                Some(_) => text,
                None => text.prose(" of ").then(terms[0].abridged(40)),
            };
            Block::Paragraph(text.prose("."))
        };
        Figure { blocks: renamings.into_iter().map(explained).collect(), ending: written(&result) }
    })
}

pub fn alpha(cx: &mut Context, subject: &Subject) -> Step<()> {
    match subject {
        Subject::Pair(both) => alike_terms(cx, both),
        Subject::Schemes([first, second]) => {
            let figure = cx.first_order(|reader| {
                Ok(unification::alike(&reader.scheme(first)?, &reader.scheme(second)?))
            })?;
            cx.present(&figure)
        }
        _ => unreachable!("the grammar reads two terms or two schemes"),
    }
}

fn alike_terms(cx: &mut Context, [first, second]: &[Expr; 2]) -> Step<()> {
    syntactic(cx, &[first, second], |terms| {
        let verdict = match binding::difference(&terms[0], &terms[1]) {
            Ok(renamed) if renamed.is_empty() => "Yes: they are the same term.".to_owned(),
            Ok(renamed) => {
                let pairs: Vec<String> =
                    renamed.iter().map(|(x, y)| format!("{x} to {y}")).collect();
                format!("Yes: rename the bound {}.", pairs.join(", "))
            }
            Err(reason) => format!("No: {reason}."),
        };
        Figure { blocks: Vec::new(), ending: Ending::Conclusion(verdict) }
    })
}

pub fn desugar(cx: &mut Context, expr: &Expr) -> Step<()> {
    syntactic(cx, &[expr], |terms| {
        let refusal = |span| Ending::Refusal {
            span,
            headline: "Only functions can be defined through fix".to_owned(),
            label: "this is not a function".to_owned(),
        };
        let ending = binding::desugar(&terms[0]).map_or_else(refusal, |term| written(&term));
        Figure { blocks: Vec::new(), ending }
    })
}

fn written(term: &Term) -> Ending {
    Ending::Conclusion(Text::from(term).to_string())
}

/// Presents what `draw` makes of the expressions, which are read as mere syntax.
fn syntactic(cx: &mut Context, exprs: &[&Expr], draw: impl FnOnce(&[Term]) -> Figure) -> Step<()> {
    let read = |expr: &&Expr| Ok(cx.subject(expr, &Choices::default(), Purpose::Syntax)?.term);
    let terms: Vec<Term> = exprs.iter().map(read).collect::<Step<_>>()?;
    cx.present(&draw(&terms))
}
