//! Time, breakpoints, commands and explanations. Knows no terminal, and not which machine it drives.

mod breakpoints;
mod cast_log;
mod checkpoints;
mod command;
mod evaluate;
mod execute;
mod motion;
mod origins;
mod panes;
mod provenance;
mod samples;
mod text;
mod timeline;
mod why;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::time::{Duration, Instant};

pub use self::breakpoints::{Breakpoint, Breakpoints, Request, Spec};
pub use self::cast_log::Entry;
pub use self::command::{COMMANDS, Command, Outer, Target};
use self::evaluate::Evaluator;
pub use self::execute::Reply;
use self::motion::Goal;
pub use self::motion::{Arrival, Direction, Motion};
pub use self::origins::Origins;
pub use self::panes::{Fold, PaneRow, Unfolded};
pub use self::samples::Sample;
pub use self::timeline::{Interruption, RECENT, Timeline, located};
pub use self::why::{Explanation, Finding};
use crate::machines::{Address, Frame, PaneRole, Pause, Stops};
use crate::program::{Describer, Host, InputSupply, Program, Progress};
use crate::runtime::IoLog;
use crate::source::Span;

/// How long a look ahead may keep the user waiting.
const GLANCE: Duration = Duration::from_millis(12);

pub struct Debugger {
    pub program: Program,
    pub timeline: Timeline,
    pub breakpoints: Breakpoints,
    pub marks: BTreeMap<String, u64>,
    pub frame: Frame,
    pub arrival: Arrival,
    /// Steps at which a breakpoint is known to be hit.
    pub breakpoint_steps: BTreeSet<u64>,
    explanation: Explanation,
    evaluator: Evaluator,
    suspended: Option<Goal>,
}

/// A host that has no input to give, and a moment to spare.
struct Glance(Instant);

impl Host for Glance {
    /// The first steps are always taken, so that a short run is known whole even on a busy machine.
    fn proceed(&mut self, progress: Progress) -> bool {
        progress.step < 256 || self.0.elapsed() < GLANCE
    }

    fn read(&mut self) -> InputSupply {
        InputSupply::Later
    }
}

impl Debugger {
    pub fn new(program: Program, io_log: Rc<RefCell<IoLog>>) -> Self {
        let timeline = Timeline::new(&program, io_log);
        Self::on(program, timeline)
    }

    /// A debugger over a run that has already been started.
    pub fn on(program: Program, timeline: Timeline) -> Self {
        Debugger {
            evaluator: Evaluator::new(&program),
            program,
            timeline,
            breakpoints: Breakpoints::default(),
            marks: BTreeMap::new(),
            frame: Frame::Current,
            arrival: Arrival::Moved,
            breakpoint_steps: BTreeSet::new(),
            explanation: Explanation::default(),
            suspended: None,
        }
    }

    pub fn step(&self) -> u64 {
        self.timeline.step()
    }

    pub fn describer(&self) -> Describer<'_> {
        Describer {
            program: &self.program,
            machine: &*self.timeline.machine,
        }
    }

    /// Where the selected frame is in the code.
    pub fn address(&self) -> Address {
        let machine = &self.timeline.machine;
        let waiting = |(pane, index): (usize, usize)| {
            let row = machine.depths().dump.checked_sub(index + 1)?;
            machine
                .window(pane, Frame::Current, row..row + 1)
                .rows
                .first()?
                .content
                .frame()
        };
        self.pane_with(PaneRole::Dump)
            .zip(self.frame.index())
            .and_then(waiting)
            .map_or(machine.location().address, |(_, address)| address)
    }

    /// Where the selected frame is in the source.
    pub fn span(&self) -> Span {
        self.program.assembly.instructions[self.address()].span
    }

    /// Runs ahead for a moment and comes back, so that a short run's length and shape are known.
    pub fn look_ahead(&mut self) {
        let cursor = self.step();
        if self.timeline.end.is_none() && self.timeline.frontier == cursor {
            let _ = self
                .timeline
                .advance(u64::MAX, &Stops::default(), &mut Glance(Instant::now()));
            self.settle(cursor);
        }
    }

    /// Finds where the breakpoints are hit, as far as a moment allows.
    pub fn survey_breakpoints(&mut self) {
        const SLICE: u64 = 1 << 10;
        const MOST_HITS: usize = 512;
        let mut breakpoints = self.breakpoints.clone();
        let stops = Stops {
            points: Rc::new(breakpoints.points()),
            ..Stops::default()
        };
        let (mut scout, mut glance) = (self.timeline.scout(), Glance(Instant::now()));
        self.breakpoint_steps.clear();
        while stops.any()
            && self.breakpoint_steps.len() < MOST_HITS
            && glance.proceed(Progress {
                step: scout.steps(),
                goal: None,
            })
        {
            match scout.run(self.timeline.frontier.min(scout.steps() + SLICE), &stops) {
                Pause::Stopped(effects) => self.breakpoint_steps.extend(
                    breakpoints
                        .hit(&mut *scout, effects, &mut self.evaluator)
                        .map(|_| scout.steps()),
                ),
                Pause::Arrived if scout.steps() < self.timeline.frontier => {}
                _ => break,
            }
        }
    }
}
