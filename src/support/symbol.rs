//! Interned names: each distinct name is stored once per thread, and is known by its index.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

thread_local! {
    /// Every name seen on this thread, in order of first use. None is ever removed.
    static NAMES: RefCell<IndexSet<Rc<str>, FxBuildHasher>> = RefCell::default();
}

/// A name that is compared and hashed as a number. The order of symbols is that of their first
/// use on this thread, so sort by [`Symbol::text`] before showing any.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u32);

impl Symbol {
    /// The symbol for `text`. Equal texts give equal symbols.
    pub fn new(text: &str) -> Self {
        NAMES.with_borrow_mut(|names| {
            // Looking up first saves an allocation when the name is known.
            if let Some(index) = names.get_index_of(text) {
                return Symbol(index as u32);
            }
            let (index, _) = names.insert_full(text.into());
            Symbol(index as u32)
        })
    }

    /// The name as it is spelled.
    pub fn text(self) -> Rc<str> {
        NAMES.with_borrow(|names| names[self.0 as usize].clone())
    }

    /// The symbol as a number, for packing into a value. It means nothing on another thread.
    pub fn to_bits(self) -> u32 {
        self.0
    }

    /// The inverse of [`Symbol::to_bits`].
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
