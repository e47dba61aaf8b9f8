//! The order in which a program's code binds its variables.
//!
//! A variable's *rank* is the position of its last binder in the listing. A routine is listed after
//! the one that makes its closure, and control runs forwards within a routine, so ranks fall from
//! an environment's innermost binding to its outermost. A lookup uses that to skip bindings.

use super::{Assembly, Operand};
use crate::check::VarId;
use crate::support::Id;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank(pub u32);

/// The rank of each variable.
#[derive(Default)]
pub struct BindingOrder {
    /// By [`VarId`].
    ranks: Vec<Rank>,
}

impl BindingOrder {
    pub fn of(assembly: &Assembly) -> BindingOrder {
        let mut binders = Vec::new();
        for (id, routine) in assembly.routines.iter() {
            binders.extend(&routine.parameters);
            for instruction in &assembly.instructions.items()[assembly.addresses(id)] {
                for operand in &instruction.operands {
                    if let Operand::Binds(variable) = operand {
                        binders.push(*variable);
                    }
                }
            }
        }
        BindingOrder::of_binders(&binders)
    }

    pub fn of_binders(binders: &[VarId]) -> BindingOrder {
        let mut ranks = Vec::new();
        for (position, variable) in (0..).zip(binders) {
            if ranks.len() <= variable.index() {
                ranks.resize(variable.index() + 1, Rank::default());
            }
            ranks[variable.index()] = Rank(position);
        }
        BindingOrder { ranks }
    }

    pub fn rank(&self, variable: VarId) -> Rank {
        let rank = self.ranks.get(variable.index());
        rank.copied().unwrap_or_default()
    }
}
