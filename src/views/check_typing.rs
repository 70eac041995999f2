//! From a written typing derivation to its verdict.

use super::context::Context;
use crate::pipeline::Step;
use crate::render::Diagnostic;
use crate::syntax::ast::Written;
use crate::theory::proof::Fault;

pub fn judge(cx: &mut Context, written: &Written) -> Step<Result<(), Fault>> {
    Err(cx.refuse(&Diagnostic::error(written.lines[0].span, "#check cannot judge a typing")))
}
