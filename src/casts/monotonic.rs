//! What a cast system must do to have monotonic references and vectors, after Kuhlenschmidt,
//! Almahallawi and Siek's Grift compiler. A *cell* is one box or one whole vector.
//!
//! A cast never wraps a cell. Each cell has a *heap type*, which its contents have, and a cast
//! *refines* it: the heap type becomes its meet with the cast's target, and the contents are cast to
//! that. An *access* is the cast that a site stands for where the program makes, reads or writes a
//! cell. It names only the static type there, since the heap type is not known until the run.

use super::Failure;
use crate::check::SiteId;
use crate::runtime::{CastId, HeapTypeId, Side};
use crate::types::TypeId;

/// A demand that a cell's heap type be at least as precise as `ty`, by the cast at `site`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Refinement {
    pub ty: TypeId,
    pub site: SiteId,
}

/// What a refinement does to a cell that it changes.
#[derive(Clone, Copy)]
pub struct Refined {
    pub heap_type: HeapTypeId,
    /// From the old heap type to the new.
    pub on_contents: CastId,
}

/// A heap type, with how a cell has come by it.
pub struct HeapTypeInfo {
    pub text: String,
    /// Where the cell was made, or the cast that refined it. Only stored bytecode leaves it out.
    pub site: Option<SiteId>,
    /// What the cell had before, unless it was made with this one.
    pub previous: Option<HeapTypeId>,
}

/// The operations on heap types.
pub trait Monotonic {
    /// The heap type of a cell that is made at `access`.
    fn initial_heap_type(&mut self, access: CastId) -> HeapTypeId;

    /// Whether every cell that reaches `access` has the static type there as its heap type.
    fn is_exact(&mut self, access: CastId) -> bool;

    /// The cast on a read or a write at `access`, or `NONE` if that needs none.
    fn access_cast(&mut self, access: CastId, heap_type: HeapTypeId, side: Side) -> CastId;

    /// `None` if the heap type is precise enough already. Fails if there is no meet.
    fn refine(
        &mut self,
        heap_type: HeapTypeId,
        refinement: Refinement,
    ) -> Result<Option<Refined>, Failure>;

    fn describe(&self, heap_type: HeapTypeId) -> HeapTypeInfo;
}
