//! Cast operands: values that hold a cast alone, with the number of sites (casts of the program)
//! that were merged into it. Loading makes them from sites, and a call of a cast function makes
//! them from the function's cast.

use super::Runtime;
use crate::check::SiteId;
use crate::machines::{Address, Assembly};
use crate::runtime::{CastId, Value};
use crate::support::Table;

/// The call `f⟨c⟩(v)` of a cast function, taken apart as `f(v⟨dom(c)⟩)⟨cod(c)⟩`.
pub struct SplitCall {
    /// `f`. Without merging it may still carry the casts that were under `c`.
    pub callee: Value,
    /// `c`.
    pub whole: CastId,
    /// The cast operand for the argument.
    pub domain: Value,
    /// The cast operand for the result.
    pub codomain: Value,
}

impl Runtime {
    /// One cast operand for the casts of `sites`, which apply in that order. `compiled` has each
    /// site's cast. The result is pinned, since the code will hold it and code is not a root.
    pub fn cast_for(&mut self, sites: &[SiteId], compiled: &Table<SiteId, CastId>) -> Value {
        let mut cast = CastId::NONE;
        if let Some((&last, earlier)) = sites.split_last() {
            cast = compiled[last];
            for &site in earlier.iter().rev() {
                cast = self.casts.adjacent(compiled[site], cast);
            }
        }

        if self.casts.learns && cast.is_some() {
            self.casts.pin(cast);
        }
        Value::operand(self.casts.measure(cast), sites.len() as u32)
    }

    /// For each instruction, one cast operand for the sites among its operands.
    pub fn casts_of_instructions(&mut self, assembly: &Assembly) -> Table<Address, Value> {
        let compiled = self.sites.clone();
        let mut casts = Table::default();
        for instruction in assembly.instructions.items() {
            let sites: Vec<SiteId> = instruction.sites().collect();
            casts.push(self.cast_for(&sites, &compiled));
        }
        casts
    }

    /// Splits the cast that `callee` carries, for a call with one argument.
    pub fn split_call(&mut self, callee: Value, argument: Value) -> SplitCall {
        let halves = &mut self.split_buffer;
        let (callee, whole, _) = self
            .casts
            .split(callee, &[argument], &mut self.heap, halves);
        SplitCall {
            callee,
            whole,
            domain: halves[0],
            codomain: halves[1],
        }
    }
}
