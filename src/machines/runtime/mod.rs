//! The part of a run that every machine has: the heap, the casts, input and output, and limits.

use std::rc::Rc;

use super::{Address, Assembly, Depths, NeedsInput, Rule};
use crate::casts::{Casts, Rejection};
use crate::check::{SiteId, Symbols};
use crate::runtime::{
    CastId, CellId, Heap, Io, Observer, Place, Side, Tag, Trap, Value, cell_index, primitive,
};
use crate::support::Table;
use crate::syntax::{Language, Prim};

/// Memory is measured after this many steps of a machine's own, at the latest.
const STEPS_BETWEEN_AUDITS: u32 = 64;

#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub steps: u64,
    pub app: u64,
    pub tap: u64,
    pub tca: u64,
    pub closures: u64,
    pub max_dump: usize,
    pub max_stack: usize,
    pub peak_heap_bytes: usize,
}

/// How a run ended. Its state stays as it was, to be looked at.
#[derive(Clone)]
pub enum Ending {
    Value(Value),
    Blame(Rc<Rejection>),
    Error(String),
    Limit(String),
}

/// Why a step has no next state.
pub enum StepFailure {
    Trap(Trap),
    Rejected(Box<Rejection>),
}

impl From<Trap> for StepFailure {
    fn from(trap: Trap) -> Self {
        StepFailure::Trap(trap)
    }
}

impl From<Box<Rejection>> for StepFailure {
    fn from(rejection: Box<Rejection>) -> Self {
        StepFailure::Rejected(rejection)
    }
}

/// What a machine holds outside its runtime.
pub trait Roots {
    /// Visits every value, and every cast as an operand.
    fn visit(&mut self, visitor: impl FnMut(&mut Value));

    fn bytes(&self) -> usize;
}

pub struct Runtime {
    pub heap: Heap,
    pub casts: Casts,
    pub io: Io,
    pub language: Language,
    pub counts: Counts,
    pub ending: Option<Ending>,
    /// The cell that was last read or written.
    pub touched_cell: Option<CellId>,
    /// The cell that the last step gave another value.
    pub changed_cell: Option<CellId>,
    /// Each site's cast.
    pub sites: Rc<Table<SiteId, CastId>>,
    /// Steps that an earlier run has got through. Memory is measured at other steps each time, and
    /// must not end this run before them.
    pub proven_steps: u64,
    memory_limit: usize,
    /// The heap's size after the last collection.
    live_bytes: usize,
    next_audit: u32,
}

impl Clone for Runtime {
    fn clone(&self) -> Self {
        self.around(self.heap.clone())
    }

    fn clone_from(&mut self, other: &Self) {
        self.heap.clone_from(&other.heap);
        *self = other.around(std::mem::take(&mut self.heap));
    }
}

impl Runtime {
    pub fn new(
        mut casts: Casts,
        symbols: &Symbols,
        assembly: &Assembly,
        memory_limit: usize,
    ) -> Self {
        let sites: Table<_, _> = casts.load(symbols, SiteId(0)).into_iter().collect();
        sites.items().iter().for_each(|&cast| casts.pin(cast));
        casts.annotations = assembly
            .routines
            .items()
            .iter()
            .map(|routine| routine.annotation.map_or(CastId::NONE, |site| sites[site]))
            .collect();
        let captures = assembly
            .routines
            .items()
            .iter()
            .map(|routine| routine.captures.len() as u32)
            .collect();
        Runtime {
            heap: Heap::new(captures, memory_limit),
            casts,
            io: Io::default(),
            language: symbols.language,
            counts: Counts::default(),
            ending: None,
            touched_cell: None,
            changed_cell: None,
            sites: Rc::new(sites),
            proven_steps: 0,
            memory_limit,
            live_bytes: 0,
            next_audit: 0,
        }
    }

    fn around(&self, heap: Heap) -> Self {
        Runtime {
            heap,
            casts: self.casts.clone(),
            io: self.io.clone(),
            ending: self.ending.clone(),
            sites: self.sites.clone(),
            ..*self
        }
    }

    /// One cast operand for the casts of `sites`, which apply in that order. The code holds it.
    pub fn cast_for(&mut self, sites: &[SiteId], compiled: &Table<SiteId, CastId>) -> Value {
        let casts = sites.iter().rev().map(|&site| compiled[site]);
        let cast = casts
            .reduce(|later, earlier| self.casts.sequence(earlier, later))
            .unwrap_or_default();
        if self.casts.learns && cast.is_some() {
            self.casts.pin(cast);
        }
        Value::operand(self.casts.measure(cast), sites.len() as u32)
    }

    /// For each line, one cast operand for the sites among its operands.
    pub fn casts_of_instructions(&mut self, assembly: &Assembly) -> Table<Address, Value> {
        let compiled = self.sites.clone();
        assembly
            .instructions
            .items()
            .iter()
            .map(|line| self.cast_for(&line.sites().collect::<Vec<_>>(), &compiled))
            .collect()
    }

    pub fn wrong_operand(&self, what: &str, expected: &str, found: Value) -> StepFailure {
        Trap::wrong_operand(what, expected, found, &self.heap, self.language).into()
    }

    /// Whether a conditional on a Boolean takes its first branch.
    pub fn is_true(&self, subject: Value) -> Result<bool, StepFailure> {
        if subject.is(Tag::Bool) {
            Ok(subject.as_bool())
        } else {
            Err(self.wrong_operand("`if`", "a Boolean", subject))
        }
    }

    /// A tuple's part, for the place `to`.
    pub fn project(
        &self,
        tuple: Value,
        index: u32,
        to: Place,
        observer: &mut impl Observer,
    ) -> Result<Value, StepFailure> {
        match tuple.is_tuple() && (index as usize) < tuple.length() {
            true => {
                observer.copied(Place::heap(tuple.address() + index as usize), to);
                Ok(self.heap.parts(tuple)[index as usize])
            }
            false if self.language == Language::Grift => {
                Err(self.wrong_operand("`tuple-proj`", "a longer tuple", tuple))
            }
            false => {
                Err(self.wrong_operand(if index == 0 { "`fst`" } else { "`snd`" }, "a pair", tuple))
            }
        }
    }

    pub fn require_function(&self, callee: Value) -> Result<(), StepFailure> {
        if callee.is(Tag::Closure) {
            Ok(())
        } else {
            Err(self.wrong_operand("a call", "a function", callee))
        }
    }

    /// Makes a tuple of `parts`, which are at `place_of` each index, for the place `to`.
    pub fn tuple(
        &mut self,
        parts: &[Value],
        place_of: impl Fn(usize) -> Place,
        to: Place,
        observer: &mut impl Observer,
    ) -> Value {
        let tuple = self.heap.tuple(parts.iter().copied());
        (0..parts.len()).for_each(|index| {
            observer.copied(place_of(index), Place::heap(tuple.address() + index))
        });
        observer.made(to);
        tuple
    }

    /// Applies a primitive to `operands`, which are at `place_of` each index, for the place `to`.
    pub fn prim(
        &mut self,
        prim: Prim,
        operands: &[Value],
        place_of: impl Fn(usize) -> Place,
        to: Place,
        observer: &mut impl Observer,
    ) -> Result<Value, StepFailure> {
        let (side, index) = match prim {
            Prim::Deref | Prim::ForceCell => (Side::Read, None),
            Prim::Assign | Prim::FillCell => (Side::Write, None),
            Prim::VectorGet => (Side::Read, Some(operands[1])),
            Prim::VectorSet => (Side::Write, Some(operands[1])),
            _ => {
                let value = primitive(prim, operands, &mut self.heap, &mut self.io, self.language)?;
                if matches!(prim, Prim::NewRef | Prim::NewVector) && observer.follows_heap() {
                    self.heap.contents(value).for_each(|cell| {
                        observer.copied(place_of(operands.len() - 1), Place::heap(cell))
                    });
                }
                observer.made(to);
                return Ok(value);
            }
        };
        let (object, last) = (operands[0], operands.len() - 1);
        let address = cell_index(object, index, &self.heap, self.language)?;
        let (held, cell) = (self.heap.cells[address], Place::heap(address));
        if side == Side::Read && held.is(Tag::Unset) {
            return Err(
                Trap::Error("this variable is used before it has a value".to_owned()).into(),
            );
        }
        self.touched_cell = Some(self.heap.cell_id(object, address));
        let (value, from) = if side == Side::Read {
            (held, cell)
        } else {
            (operands[last], place_of(last))
        };
        observer.copied(from, Place::InTransit);
        let value = self.casts.guard(
            (object, place_of(0)),
            side,
            (value, Place::InTransit),
            &mut self.heap,
            observer,
        )?;
        if side == Side::Read {
            observer.copied(Place::InTransit, to);
            return Ok(value);
        }
        self.changed_cell = self.touched_cell.filter(|_| held.bare() != value.bare());
        self.heap.write(address, value);
        observer.copied(Place::InTransit, cell);
        observer.made(to);
        Ok(Value::UNIT)
    }

    /// Gives the rule of a step that left the machine at `depths`. A step with no next state ends
    /// the run, under the rule `blame` or `error`.
    #[inline]
    pub fn conclude(
        &mut self,
        stepped: Result<&'static Rule, StepFailure>,
        [blame, error]: [&'static Rule; 2],
        depths: Depths,
    ) -> Result<&'static Rule, NeedsInput> {
        self.counts.max_stack = self.counts.max_stack.max(depths.stack);
        self.counts.max_dump = self.counts.max_dump.max(depths.dump);
        stepped.or_else(|fault| {
            let rule = if matches!(fault, StepFailure::Rejected(_)) {
                blame
            } else {
                error
            };
            self.fail(fault).map(|()| rule)
        })
    }

    #[cold]
    fn fail(&mut self, fault: StepFailure) -> Result<(), NeedsInput> {
        self.ending = Some(match fault {
            StepFailure::Trap(Trap::NeedsInput) => return Err(NeedsInput),
            StepFailure::Trap(Trap::Error(message)) => Ending::Error(message),
            StepFailure::Trap(Trap::Limit(message)) => Ending::Limit(message),
            StepFailure::Trap(Trap::OutOfMemory) => self.out_of_memory(),
            StepFailure::Rejected(rejection) => Ending::Blame(rejection.into()),
        });
        Ok(())
    }

    fn out_of_memory(&self) -> Ending {
        let limit = match self.memory_limit {
            bytes if bytes >= 1 << 20 && bytes.is_multiple_of(1 << 20) => {
                format!("{} MiB", crate::support::grouped(bytes as u64 >> 20))
            }
            bytes => crate::support::counted(bytes as u64, "byte"),
        };
        Ending::Limit(format!(
            "the program needs more than the memory limit of {limit}"
        ))
    }

    /// Counts a step, and between steps collects garbage and enforces the memory limit.
    #[inline]
    pub fn finish_step(&mut self, roots: &mut impl Roots, observer: &mut impl Observer) {
        self.finish_steps(1, roots, observer);
    }

    /// Only the last of the steps may have made a collection due.
    #[inline]
    pub fn finish_steps(
        &mut self,
        steps: u32,
        roots: &mut impl Roots,
        observer: &mut impl Observer,
    ) {
        self.counts.steps += u64::from(steps);
        self.next_audit = self.next_audit.saturating_sub(steps);
        if (self.heap.is_due() || self.next_audit == 0) && self.ending.is_none() {
            self.audit(roots, observer);
        }
    }

    /// Makes the next step measure memory.
    pub fn audit_soon(&mut self) {
        self.next_audit = 0;
    }

    /// A logged step frees no casts, so that those in the log can still be shown.
    fn audit(&mut self, roots: &mut impl Roots, observer: &mut impl Observer) {
        self.next_audit = STEPS_BETWEEN_AUDITS;
        self.counts.peak_heap_bytes = self.counts.peak_heap_bytes.max(self.heap.bytes());
        let is_tight = self.bytes_outside_heap(roots) + self.heap.bytes() > self.memory_limit;
        if self.heap.is_due() || is_tight {
            self.heap.collect(observer, |collection| {
                roots.visit(|root| collection.keep(root))
            });
            self.live_bytes = self.heap.bytes();
        }
        if (self.casts.wants_sweep() || is_tight) && !observer.is_present() {
            self.sweep(roots);
        }
        let used = self.bytes_outside_heap(roots) + self.live_bytes;
        self.heap.room = self.memory_limit.saturating_sub(used);
        // With almost no room left, a run would do little but collect.
        let is_short = is_tight
            && self.heap.room < self.memory_limit / 16
            && self.counts.steps > self.proven_steps;
        if is_short || self.casts.is_full() {
            self.ending = Some(self.out_of_memory());
        } else if self.casts.shapes.borrow().types.exhausted() {
            self.ending = Some(Ending::Limit(
                "the types of this cast are too costly to work with".to_owned(),
            ));
        }
    }

    pub fn tidy(&mut self, roots: &mut impl Roots) {
        if self.casts.wants_sweep() && self.ending.is_none() {
            self.sweep(roots);
        }
    }

    fn sweep(&mut self, roots: &mut impl Roots) {
        let (mut held, mut count) = (Vec::new(), 0);
        roots.visit(|root| {
            count += 1;
            held.extend(
                Some(root.cast()).filter(|cast| cast.is_some() && held.last() != Some(cast)),
            );
        });
        held.extend(
            self.heap
                .cells
                .iter()
                .map(|cell| cell.cast())
                .filter(|cast| cast.is_some()),
        );
        self.casts.sweep(held, count + self.heap.cells.len());
    }

    fn bytes_outside_heap(&self, roots: &impl Roots) -> usize {
        let io_log = self.io.io_log.borrow();
        let types = self.casts.shapes.borrow().types.bytes();
        roots.bytes()
            + self.casts.bytes()
            + self.heap.verdict_bytes()
            + types
            + io_log.output.len().min(self.io.written)
    }

    pub fn peak_heap_bytes(&self) -> usize {
        self.counts.peak_heap_bytes.max(self.heap.bytes())
    }
}
