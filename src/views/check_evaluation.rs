//! From a written evaluation, in big steps or in small, to its verdict.

use super::context::Context;
use crate::pipeline::Step;
use crate::render::Diagnostic;
use crate::syntax::ast::Written;
use crate::theory::proof::Fault;

/// `cx.settings` are those of the file's first line.
pub fn judge(cx: &mut Context, written: &Written) -> Step<Result<(), Fault>> {
    Err(cx.refuse(&Diagnostic::error(written.lines[0].span, "#check cannot judge an evaluation")))
}
