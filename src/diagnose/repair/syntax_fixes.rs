//! Chooses among the fixes for a syntax error, which have so far only been parsed.

use crate::render::Fix;
use crate::syntax::ast::Phrase;
use crate::syntax::{self, Origin, Sources};
use crate::typing::{Env, Statics};

/// Puts first the first fix after which the text also has a type, if there is one.
pub fn prefer_typed(fixes: &mut [Fix], statics: &mut Statics) {
    if fixes.len() > 1
        && let Some(best) = fixes.iter().position(|fix| types(fix, statics))
    {
        fixes[..=best].rotate_right(1);
    }
}

fn types(fix: &Fix, Statics { typer, sources, env }: &mut Statics) -> bool {
    let Some(edit) = fix.edits.first() else { return false };
    let mut scratch = Sources::default();
    let edited = fix.apply(sources.text(edit.span.source));
    let source = scratch.add_with(Origin::Toplevel, edited, sources.literals(edit.span.source));
    let Ok(phrases) = syntax::parse_script(&scratch, source) else { return false };
    typer.tentatively(|typer| {
        let after = phrases.iter().try_fold(Env::clone(env), |env, phrase| {
            let Phrase::Items(items) = phrase else { return Some(env) };
            let verdict = typer.check_phrase(sources, &env, items);
            verdict.result.is_ok().then_some(verdict.env)
        });
        after.is_some()
    })
}
