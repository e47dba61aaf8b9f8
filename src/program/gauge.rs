//! One measure of progress for a whole question to the debugger.
//!
//! A question may take many runs, each of which tells the host the step that it is at. A search
//! backwards, for one, runs stretch after stretch forwards, each earlier than the last. A [`Gauge`]
//! stands between those runs and the host, which is told of one goal, and of steps that only grow.

use super::{Host, InputSupply, Progress};
use crate::runtime::IoLog;

/// Which way a question works through the run.
#[derive(Clone, Copy)]
enum Course {
    /// The progress is the furthest step that has been reached.
    Forwards,
    /// The progress is how far before the step `from` a run has been, plus what `earlier_passes`
    /// over the same steps have covered.
    Backwards { from: u64, earlier_passes: u64 },
}

pub struct Gauge<'a> {
    host: &'a mut dyn Host,
    course: Course,
    shown: Progress,
}

impl<'a> Gauge<'a> {
    /// For a question that runs towards the step `goal`, if that is known.
    pub fn forwards(goal: Option<u64>, host: &'a mut dyn Host) -> Self {
        Gauge {
            host,
            course: Course::Forwards,
            shown: Progress { step: 0, goal },
        }
    }

    /// For a question that goes back from step `from`, at worst to the start, `passes` times over.
    pub fn backwards(from: u64, passes: u64, host: &'a mut dyn Host) -> Self {
        Gauge {
            host,
            course: Course::Backwards {
                from,
                earlier_passes: 0,
            },
            shown: Progress {
                step: 0,
                goal: Some(from * passes),
            },
        }
    }

    /// Notes that one pass backwards is over.
    pub fn end_pass(&mut self) {
        if let Course::Backwards { earlier_passes, .. } = &mut self.course {
            *earlier_passes += 1;
        }
    }
}

impl Host for Gauge<'_> {
    fn proceed(&mut self, progress: Progress) -> bool {
        let covered = match self.course {
            Course::Forwards => progress.step,
            Course::Backwards {
                from,
                earlier_passes,
            } => earlier_passes * from + from.saturating_sub(progress.step),
        };
        let limit = self.shown.goal.unwrap_or(u64::MAX);
        self.shown.step = covered.clamp(self.shown.step, limit);
        self.host.proceed(self.shown)
    }

    fn read(&mut self) -> InputSupply {
        self.host.read()
    }

    fn read_ahead(&mut self) -> InputSupply {
        self.host.read_ahead()
    }

    fn drain(&mut self, io_log: &mut IoLog) {
        self.host.drain(io_log);
    }
}
