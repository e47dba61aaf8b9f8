//! A trace whose recorded run was wrong, by a rule that has been corrected since.
//!
//! Such a trace is intact, and opens on today's run. The corrections that can show in the code of a
//! version 1 trace are these:
//!
//! | in | what was recorded |
//! |---|---|
//! | an eager system | adjacent casts composed from the outside in |
//! | `.grift` | blame for a tuple that narrows; `#\u0008` for `#\backspace`; less of `read-float` |
//! | `.gcl` and `.grad` | an error for `=` on pairs |

use std::fmt;

use super::error::Divergence;
use super::format::{self as stored, Trace};
use crate::debugger::Debugger;
use crate::program::{Host, Program};
use crate::support::{grouped, shortened};
use crate::syntax::Language;

/// The characters that a version 1 trace may have printed by their codes.
const NEW_CHARACTER_NAMES: [&str; 4] = ["#\\backspace", "#\\vtab", "#\\page", "#\\rubout"];
/// How much of the recorded outcome is quoted.
const MAX_OUTCOME_LENGTH: usize = 120;

/// Where today's rules depart from a recording.
#[derive(Clone, Debug)]
pub struct Departure {
    /// The first step that is known to differ.
    pub step: u64,
    /// The last step that is known to agree.
    pub agreed_until: u64,
    /// How the recorded run ended.
    pub recorded: String,
}

/// Whether a correction can change the run of `program`, which is that of `trace`.
pub fn is_possible(trace: &Trace, program: &Program) -> bool {
    let refused_a_comparison = matches!(
        &trace.outcome,
        stored::Outcome::Error { message, .. } if message.contains("expects constants")
    );
    trace.version == 1
        && (program.system.name.starts_with("eager")
            || program.symbols.language != Language::Grad
            || refused_a_comparison)
}

impl Departure {
    /// `debugger` is where the replay found `divergence`.
    pub fn of(
        divergence: &Divergence,
        trace: &Trace,
        debugger: &mut Debugger,
        host: &mut dyn Host,
    ) -> Departure {
        let (agreed_until, step) = match *divergence {
            Divergence::BetweenDigests {
                last_agreed, step, ..
            } => narrowed(last_agreed, step, debugger, host),
            Divergence::Input { step }
            | Divergence::ListedStep { step, .. }
            | Divergence::AtDigest { step, .. }
            | Divergence::Outcome { step } => (step.saturating_sub(1), step),
        };
        let recorded = match &trace.outcome {
            stored::Outcome::Value { value, .. } => format!("the value {value}"),
            stored::Outcome::Blame { message, .. }
            | stored::Outcome::Error { message, .. }
            | stored::Outcome::Stopped { message, .. } => message.clone(),
        };
        Departure {
            step,
            agreed_until,
            recorded: shortened(&recorded, MAX_OUTCOME_LENGTH),
        }
    }
}

/// The last step that agrees and the first that differs, given two digests that do so. A run
/// departs where it prints a new name, or else where it now ends.
fn narrowed(agreed: u64, differs: u64, debugger: &mut Debugger, host: &mut dyn Host) -> (u64, u64) {
    let mut written_at = |step, debugger: &mut Debugger| {
        let _ = debugger.timeline.jump(step, host);
        debugger.timeline.machine.runtime().io.written
    };
    let start = written_at(agreed, debugger);
    written_at(differs, debugger);
    let reached = debugger.step();
    let new_name = debugger.with_output(|output| {
        let unchecked = output.get(start..)?;
        NEW_CHARACTER_NAMES
            .iter()
            .filter_map(|name| unchecked.find(name))
            .min()
    });

    let Some(offset) = new_name else {
        let has_failed = debugger.timeline.is_at_end() && reached < differs;
        return if has_failed {
            (reached.saturating_sub(1), reached)
        } else {
            (agreed, differs)
        };
    };
    let (mut before, mut after) = (agreed, reached);
    while before + 1 < after {
        let middle = u64::midpoint(before, after);
        if written_at(middle, debugger) > start + offset {
            after = middle;
        } else {
            before = middle;
        }
    }
    (before, after)
}

impl fmt::Display for Departure {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let step = grouped(self.step);
        write!(
            formatter,
            "a rule has been corrected since this trace was recorded: today's run departs from it "
        )?;
        if self.agreed_until + 1 == self.step {
            write!(formatter, "at step {step}")?;
        } else {
            write!(
                formatter,
                "after step {}, and by step {step}",
                grouped(self.agreed_until)
            )?;
        }
        write!(
            formatter,
            "; the recorded run ended with: {}",
            self.recorded
        )
    }
}
