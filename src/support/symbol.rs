//! Interned names.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

thread_local! {
    static NAMES: RefCell<IndexSet<Rc<str>, FxBuildHasher>> = RefCell::default();
}

/// A name that is compared and hashed as a number. The order of symbols is that of their first
/// use on this thread, so sort by [`Symbol::text`] before showing any.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u32);

impl Symbol {
    pub fn new(text: &str) -> Self {
        NAMES.with_borrow_mut(|names| {
            Symbol(
                names
                    .get_index_of(text)
                    .unwrap_or_else(|| names.insert_full(text.into()).0) as u32,
            )
        })
    }

    pub fn text(self) -> Rc<str> {
        NAMES.with_borrow(|names| names[self.0 as usize].clone())
    }

    pub fn to_bits(self) -> u32 {
        self.0
    }

    pub fn from_bits(bits: u32) -> Self {
        Symbol(bits)
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(&self.text())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
