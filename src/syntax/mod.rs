//! From text to a tree with a span on every node.

pub mod ast;
mod source;

pub use source::{Origin, Position, SourceId, Sources, Span};

#[derive(Clone, Debug)]
pub struct SyntaxError {
    pub span: Span,
}

pub fn parse_structure(_: &Sources, _: SourceId) -> Result<Vec<ast::Item>, SyntaxError> {
    todo!("the grammar")
}

pub fn parse_signature(_: &Sources, _: SourceId) -> Result<Vec<ast::Specification>, SyntaxError> {
    todo!("the grammar")
}

pub fn parse_type(_: &Sources, _: SourceId) -> Result<ast::TypeExpr, SyntaxError> {
    todo!("the grammar")
}
