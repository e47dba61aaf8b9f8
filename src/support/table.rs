//! Vectors and interners that are indexed by an *id*: a newtype around `u32`, one for each kind of
//! item, so that an index into one table cannot be used with another by mistake.

use std::hash::Hash;
use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// A typed index. [`index_type`] declares a type that implements it.
pub trait Id: Copy {
    /// The id of the item at position `index`.
    fn at(index: usize) -> Self;

    /// The position of the item, from 0.
    fn index(self) -> usize;
}

/// Declares an id type: `index_type!(pub TypeId)` gives `pub struct TypeId(pub u32)`, which
/// implements [`Id`]. Doc comments go inside the parentheses, before the name.
macro_rules! index_type {
    ($(#[$doc:meta])* $visibility:vis $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(pub u32);

        impl $crate::support::Id for $name {
            #[inline(always)]
            fn at(index: usize) -> Self {
                $name(index as u32)
            }

            #[inline(always)]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use index_type;

/// A vector of `T` that is indexed by the id type `I`.
#[derive(Clone, Debug)]
pub struct Table<I, T> {
    items: Vec<T>,
    id_type: PhantomData<I>,
}

impl<I: Id, T> Table<I, T> {
    /// Appends `item`, and gives its id.
    pub fn push(&mut self, item: T) -> I {
        let id = self.next_id();
        self.items.push(item);
        id
    }

    /// The id that the next item pushed will get.
    pub fn next_id(&self) -> I {
        I::at(self.items.len())
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// Drops the item `first_dropped` and all after it.
    pub fn truncate(&mut self, first_dropped: I) {
        self.items.truncate(first_dropped.index());
    }

    /// The item, or `None` if `id` is past the end, as one read from a file may be.
    pub fn get(&self, id: I) -> Option<&T> {
        self.items.get(id.index())
    }

    /// The items, in the order of their ids.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// Each id with its item, in order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (I, &T)> {
        self.items
            .iter()
            .enumerate()
            .map(|(index, item)| (I::at(index), item))
    }
}

impl<I, T> Default for Table<I, T> {
    fn default() -> Self {
        Table {
            items: Vec::new(),
            id_type: PhantomData,
        }
    }
}

impl<I, T> FromIterator<T> for Table<I, T> {
    fn from_iter<Items: IntoIterator<Item = T>>(items: Items) -> Self {
        Table {
            items: items.into_iter().collect(),
            id_type: PhantomData,
        }
    }
}

impl<I: Id, T> Index<I> for Table<I, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: I) -> &T {
        &self.items[id.index()]
    }
}

impl<I: Id, T> IndexMut<I> for Table<I, T> {
    #[inline(always)]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.items[id.index()]
    }
}

/// A table in which equal items share one id, so that comparing ids compares items.
#[derive(Clone, Debug)]
pub struct Interner<I, T> {
    items: IndexSet<T, FxBuildHasher>,
    id_type: PhantomData<I>,
}

impl<I: Id, T: Hash + Eq> Interner<I, T> {
    /// The id of `item`, which is added if it is new. Ids count up from 0.
    pub fn intern(&mut self, item: T) -> I {
        let (index, _) = self.items.insert_full(item);
        I::at(index)
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }
}

impl<I, T> Default for Interner<I, T> {
    fn default() -> Self {
        Interner {
            items: IndexSet::default(),
            id_type: PhantomData,
        }
    }
}

impl<I: Id, T> Index<I> for Interner<I, T> {
    type Output = T;

    fn index(&self, id: I) -> &T {
        &self.items[id.index()]
    }
}
