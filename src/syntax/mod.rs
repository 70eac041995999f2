//! From text to a tree with a span on every node.
//!
//! Bytes are decoded to text, the lexer cuts text into tokens, and the grammar builds the tree.
//! At the prompt, the splitter uses the same lexer to find where each phrase ends.

pub mod ast;
mod encoding;
mod error;
mod grammar;
pub mod imp;
mod lexer;
mod literal;
mod quote;
mod source;
mod splitter;
#[cfg(test)]
mod tests;
mod token;

pub use encoding::{Encoding, decode, decode_line};
pub use error::{Expected, Feature, Flaw, Lexeme, MAX_LENGTH, MAX_NESTING, Problem, SyntaxError};
pub use grammar::{
    Fixity, Precedence, directive_around, fixity, lexemes, parse_phrase, parse_rules, parse_script,
    parse_signature, parse_structure, parse_type, parse_written,
};
pub use lexer::Lexer;
pub use lexer::spellings;
pub use literal::Literals;
pub use quote::{quote_bytes, quote_char, quote_constant, quote_string, quote_variable};
pub use source::{Origin, SourceId, Sources, Span};
pub use splitter::{Progress, Splitter};
pub use token::{Kind, Token};
