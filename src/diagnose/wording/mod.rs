//! The words for each error and warning.
//!
//! The parser and the checker give their errors as data, so a message can change here without
//! touching a rule.

mod imp_error;
mod lint;
mod suspects;
mod syntax_error;
mod syntax_fix;
mod type_error;
mod written_error;

pub use suspects::add_suspects;
pub use syntax_error::syntax_error;
pub use type_error::{nearest, type_error, type_warning};

/// The directive or the option that `written` is likely to be a slip for.
pub fn slip_for<'a>(written: &str, names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let written = written.to_lowercase();
    let distance = |name: &&str| strsim::osa_distance(name, &written);
    names.min_by_key(distance).filter(|name| distance(name) <= written.len().div_ceil(4))
}
