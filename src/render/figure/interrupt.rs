//! Giving up a drawing at Ctrl-C.
//!
//! Layout is a set of pure functions that four formats share. So the flag is not passed through them all,
//! but lent to the thread while it draws. A loop that sees it ends early, and the drawing is thrown away.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

thread_local! {
    static FLAG: RefCell<Option<Arc<AtomicBool>>> = const { RefCell::new(None) };
}

/// What `draw` gives, unless the flag is set before it is done.
pub fn unless_interrupted<T>(flag: &Arc<AtomicBool>, draw: impl FnOnce() -> T) -> Option<T> {
    let outer = FLAG.replace(Some(flag.clone()));
    let drawing = draw();
    FLAG.set(outer);
    (!flag.load(Ordering::Relaxed)).then_some(drawing)
}

/// The items, up to an interrupt.
pub(super) fn heeding<T>(items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
    let is_set = |flag: &Arc<AtomicBool>| flag.load(Ordering::Relaxed);
    items
        .into_iter()
        .take_while(move |_| !FLAG.with_borrow(|flag| flag.as_ref().is_some_and(is_set)))
}
