//! A scratch copy of the store of casts and types, for work that is not the run's own.
//!
//! Showing a cast, or evaluating an expression for the debugger, makes new types and casts. In the
//! run's own store they would count against its memory, and a costly one could use up its budget
//! for type operations and so end it. So such work swaps in a copy. The copy is kept for the next
//! time, and is made anew only once the run's store has grown.

use std::cell::RefCell;
use std::mem::swap;
use std::rc::Rc;

use super::Casts;
use crate::casts::CastSystem;
use crate::casts::shapes::Shapes;

#[derive(Default)]
pub(super) struct Scratch {
    shapes: Shapes,
    /// The size of the run's types when they were copied. `None` if the copy is of no use.
    shapes_copied_at: Option<usize>,
    system: Option<SystemCopy>,
    /// Whether the copy is in the run's place at the moment.
    is_swapped_in: bool,
}

struct SystemCopy {
    system: Box<dyn CastSystem>,
    /// The run's generation, and its number of casts, when they were copied.
    generation: Rc<()>,
    entries: usize,
    id: ScratchId,
}

/// Cast ids that were made in the scratch store keep their meaning while this stays the same.
#[derive(Clone, Default)]
pub struct ScratchId(Rc<()>);

impl PartialEq for ScratchId {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

/// Every copy of a run shares one, as they share their types.
pub(super) type SharedScratch = Rc<RefCell<Scratch>>;

impl Casts {
    /// Swaps the scratch store in. [`Casts::leave_scratch`] must follow before the next step.
    pub fn enter_scratch(&self) -> ScratchId {
        let scratch = &mut *self.scratch.borrow_mut();
        let shapes = &mut *self.shapes.borrow_mut();
        let system = &mut *self.system.borrow_mut();

        if scratch.shapes_copied_at != Some(shapes.size()) {
            scratch.shapes.clone_from(shapes);
            scratch.shapes_copied_at = Some(shapes.size());
            scratch.system = None;
        }
        let entries = system.footprint().entries;
        let is_current = |copy: &SystemCopy| {
            Rc::ptr_eq(&copy.generation, &self.generation.0) && copy.entries == entries
        };
        scratch.system.take_if(|copy| !is_current(copy));
        let copy = scratch.system.get_or_insert_with(|| SystemCopy {
            system: system.clone(),
            generation: self.generation.0.clone(),
            entries,
            id: ScratchId::default(),
        });

        swap(shapes, &mut scratch.shapes);
        swap(system, &mut copy.system);
        scratch.is_swapped_in = true;
        copy.id.clone()
    }

    /// Puts the run's own store back.
    pub fn leave_scratch(&self) {
        let scratch = &mut *self.scratch.borrow_mut();
        swap(&mut *self.shapes.borrow_mut(), &mut scratch.shapes);
        if let Some(copy) = &mut scratch.system {
            swap(&mut *self.system.borrow_mut(), &mut copy.system);
        }
        scratch.is_swapped_in = false;
        if scratch.shapes.types.exhausted() {
            scratch.shapes_copied_at = None;
        }
    }

    /// Has `work` done by the scratch copy of the cast system.
    pub(super) fn in_scratch<R>(&self, work: impl FnOnce(&mut dyn CastSystem) -> R) -> R {
        if self.scratch.borrow().is_swapped_in {
            return work(&mut **self.system.borrow_mut());
        }
        self.enter_scratch();
        let result = work(&mut **self.system.borrow_mut());
        self.leave_scratch();
        result
    }
}
