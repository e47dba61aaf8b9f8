//! Sets of *atoms*: symbolic constants, such as `` `nil ``. The Booleans are the atoms `true` and
//! `false`.

use super::merge::merge;
use crate::support::Symbol;
use crate::types::sets::op::Op;

/// A set of atoms that is finite, or *cofinite*: all atoms but finitely many.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atoms {
    is_cofinite: bool,
    /// The members of a finite set, or the atoms that a cofinite one lacks. Sorted by symbol.
    listed: Vec<Symbol>,
}

impl Atoms {
    pub const NONE: Atoms = Atoms {
        is_cofinite: false,
        listed: Vec::new(),
    };
    pub const ALL: Atoms = Atoms {
        is_cofinite: true,
        listed: Vec::new(),
    };

    /// The finite set of `members`, which must be distinct.
    pub fn only(mut members: Vec<Symbol>) -> Self {
        members.sort();
        Atoms {
            is_cofinite: false,
            listed: members,
        }
    }

    /// The two atoms that make up `Bool`.
    pub fn booleans() -> [Symbol; 2] {
        [Symbol::new("true"), Symbol::new("false")]
    }

    pub fn is_cofinite(&self) -> bool {
        self.is_cofinite
    }

    /// The members of a finite set, or the atoms that a cofinite one lacks.
    pub fn listed(&self) -> &[Symbol] {
        &self.listed
    }

    /// The same, sorted by name for showing.
    pub fn listed_by_name(&self) -> Vec<Symbol> {
        let mut listed = self.listed.clone();
        listed.sort_by_cached_key(|atom| atom.text());
        listed
    }

    pub fn contains(&self, atom: Symbol) -> bool {
        let is_listed = self.listed.binary_search(&atom).is_ok();
        is_listed != self.is_cofinite
    }

    /// `self op other`.
    pub fn combine(&self, other: &Atoms, op: Op) -> Atoms {
        // This is the answer for every atom that neither lists. The exceptions to it get listed.
        let is_cofinite = op.holds(self.is_cofinite, other.is_cofinite);

        let mut listed = Vec::new();
        for atom in merge(&self.listed, &other.listed) {
            let in_self = atom.in_left != self.is_cofinite;
            let in_other = atom.in_right != other.is_cofinite;
            if op.holds(in_self, in_other) != is_cofinite {
                listed.push(*atom.item);
            }
        }

        Atoms {
            is_cofinite,
            listed,
        }
    }
}
