//! Compiled code that writes an [`EventLog`], for the debugger to see where values and casts went.
//!
//! A fragment's guards fix what each of its steps does, so the events that the rules reported while
//! it was recorded hold for every later run of it. They are kept, with relative places, as the
//! fragment's *path*: all the steps since steps were last counted, which includes those that led to
//! its side exit. Wherever steps are counted, a start of some path has just been run. That is a
//! *segment*, and goes into the log as one entry.
//!
//! Each side exit has two segments: the steps that lead to it, and the whole path of its fragment,
//! for when the op that it belongs to ends the fragment.
//!
//! Only addresses in the heap differ from run to run in a way that needs ops, which `places` adds.
//! A generic op on casts does something else each time, so such steps are left to the rules.
//!
//! Code that does not log has none of this, and is run by a dispatch loop of its own.

mod places;
mod writer;

use std::rc::Rc;

pub use self::places::{ObservedStep, Origin};
pub use self::writer::{AddressSource, SegmentWriter};
use super::builder::Builder;
use super::ids::ExitId;
use crate::machines::event_log::relative::RelativeStep;
use crate::machines::event_log::{EventLog, Segment, SegmentId};
use crate::support::Id;

/// What the JIT keeps while it compiles for one log.
pub struct Logging {
    /// The [`EventLog::identity`] of that log.
    log: Rc<()>,
    numbering: Numbering,
    /// The two segments of each side exit. The log gets them before compiled code is run.
    segments: Vec<Segment>,
    /// The path of the fragment that is being recorded.
    path: Vec<RelativeStep>,
}

/// Which ids the log has for the segments of each side exit.
#[derive(Clone, Copy)]
struct Numbering {
    first_side_exit: ExitId,
    first_segment: SegmentId,
}

impl Numbering {
    /// The index in [`Logging::segments`] of the one that leads to a side exit.
    #[inline(always)]
    fn index_of(self, side_exit: ExitId) -> usize {
        2 * (side_exit.index() - self.first_side_exit.index())
    }

    #[inline(always)]
    fn leading_to(self, side_exit: ExitId) -> SegmentId {
        SegmentId::at(self.first_segment.index() + self.index_of(side_exit))
    }

    /// The segment that ends with the op that has this side exit.
    #[inline(always)]
    fn whole_path(self, side_exit: ExitId) -> SegmentId {
        SegmentId(self.leading_to(side_exit).0 + 1)
    }
}

impl Logging {
    /// For a JIT that has compiled nothing yet.
    pub fn new(log: &EventLog, first_side_exit: ExitId) -> Logging {
        Logging {
            log: log.identity.clone(),
            numbering: Numbering {
                first_side_exit,
                first_segment: log.segments.next_id(),
            },
            segments: Vec::new(),
            path: Vec::new(),
        }
    }

    /// Whether code that was compiled with `logging` suits a run with `log`.
    #[inline]
    pub fn suits(logging: Option<&Logging>, log: Option<&EventLog>) -> bool {
        match (logging, log) {
            (Some(logging), Some(log)) => Rc::ptr_eq(&logging.log, &log.identity),
            (None, None) => true,
            _ => false,
        }
    }

    /// Starts the path of a new fragment, with the steps that lead to its exit.
    pub fn start_path(&mut self, start: ExitId) {
        self.path.clear();
        if start >= self.numbering.first_side_exit {
            let before = &self.segments[self.numbering.index_of(start)];
            self.path.extend_from_slice(before.steps());
        }
    }

    /// Adds a step to the path, before the recorder adds it to the fragment. Gives `None` if the
    /// step must be left to the rules.
    pub fn add_step(&mut self, step: &ObservedStep, builder: &mut Builder) -> Option<()> {
        let extent = self.path.last().map(|last| last.after).unwrap_or_default();
        self.path.push(step.made_relative(extent, builder)?);
        Some(())
    }

    /// Makes the segments of a fragment that is being linked.
    pub fn add_segments(&mut self, builder: &Builder) {
        let path: Rc<[RelativeStep]> = self.path.as_slice().into();
        for side_exit in &builder.side_exits {
            let steps_to_exit = usize::from(side_exit.snapshot.counts.steps);
            for length in [steps_to_exit, path.len()] {
                let path = path.clone();
                self.segments.push(Segment { path, length });
            }
        }
    }

    /// Gives `log` the segments that it lacks, and opens it for one stay in compiled code.
    pub fn writer<'a>(&self, log: &'a mut EventLog) -> SegmentWriter<'a> {
        let known = log.segments.len() - self.numbering.first_segment.index();
        for segment in &self.segments[known..] {
            log.segments.push(segment.clone());
        }
        SegmentWriter::new(log, self.numbering)
    }
}
