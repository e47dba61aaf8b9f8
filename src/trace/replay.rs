//! Opening a trace: reading it, restoring its program, and running that again against what the
//! trace says. A trace with a section that does not match its *seal*, or hash, has been edited.

use std::path::Path;
use std::rc::Rc;

use super::breakpoints::{restore_breakpoint, restore_watch};
use super::departure::{self, Departure};
use super::error::{Invalid, ReplayError};
use super::format::{self as stored, Trace};
use super::section::{self, Section};
use super::verify::verify;
use super::{digest, restore, version};
use crate::debugger::{Debugger, Note};
use crate::program::{Error, Host, InputSupply, Outcome, Progress, Report};
use crate::runtime::IoLog;
use crate::source::{Diagnostic, Source, parse_ron, read_text};

/// An edited trace is refused either way. It is run this far, to say where it diverges.
const MAX_EDITED_STEPS: u64 = 1 << 27;

/// How far beyond the end of its trace a corrected run is followed, for its outcome.
const MAX_CORRECTED_STEPS: u64 = 1 << 28;

/// A run that was found to go as its trace says, or to depart from it by a correction.
pub struct Replay {
    /// At the step, and with the breakpoints, marks and notes, that the trace was saved with.
    pub debugger: Debugger,
    /// The second run that was open, as `versus` takes it.
    pub versus: Option<String>,
    pub departure: Option<Departure>,
    /// The report on the whole run.
    pub report: Report,
    /// How many digests the run was checked against.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub digests: usize,
}

/// Reads a trace from a file, and replays it.
pub fn open_trace(
    path: &Path,
    max_memory: Option<usize>,
    host: &mut dyn Host,
) -> Result<Replay, Error> {
    let text = read_text(path, super::MAX_TRACE_BYTES)?;
    let file = Rc::new(Source::new(&path.display().to_string(), &text));
    drop(text);
    replay(file, max_memory, host)
}

/// Reads and verifies the trace in `file`. `max_memory` takes the place of the recorded limit.
#[expect(clippy::needless_pass_by_value, reason = "an error keeps the file")]
pub fn replay(
    file: Rc<Source>,
    max_memory: Option<usize>,
    host: &mut dyn Host,
) -> Result<Replay, Error> {
    open(&file, max_memory, host).map_err(|diagnostic| Error::new(&file, vec![diagnostic]))
}

fn open(
    file: &Source,
    max_memory: Option<usize>,
    host: &mut dyn Host,
) -> Result<Replay, Diagnostic> {
    version::check(file)?;
    let trace: Trace = parse_ron(file, "trace")?;
    let Some(edited) = section::first_edited(&trace) else {
        return run(&trace, max_memory, Seals::Intact, host)
            .map_err(|error| error.diagnostic(file));
    };

    // What an edit broke says more than the seal does, so look for that first.
    if let Err(error) = run(&trace, max_memory, Seals::Broken, host)
        && !error.is_limit()
    {
        let note = format!("its `{edited}` has been edited");
        return Err(error.diagnostic(file).note(note));
    }
    let message = format!("this trace has been edited: its `{edited}` does not match its seal");
    Err(Diagnostic::error(message, edited.span(file, None)))
}

#[derive(Clone, Copy, PartialEq)]
enum Seals {
    Intact,
    Broken,
}

/// Runs the trace's code on its input.
fn run(
    trace: &Trace,
    max_memory: Option<usize>,
    seals: Seals,
    host: &mut dyn Host,
) -> Result<Replay, ReplayError> {
    if trace.options.digest != digest::NAME {
        return Err(Invalid::UnknownDigest.in_section(Section::Options));
    }
    let program = restore::program(trace, max_memory)?;
    let io_log = IoLog::shared(&trace.input.text, trace.input.ended);
    io_log.borrow_mut().clock.clone_from(&trace.input.clock);
    let mut debugger = Debugger::new(program, io_log);

    let mut last_step = trace.outcome.step();
    let mut host = ReplayHost { host, last_step };
    let max_steps = match seals {
        Seals::Intact => u64::MAX,
        Seals::Broken => MAX_EDITED_STEPS,
    };
    let departure = match verify(trace, &mut debugger, max_steps, &mut host) {
        Ok(()) => None,
        Err(ReplayError::Diverged(divergence))
            if seals == Seals::Intact && departure::is_possible(trace, &debugger.program) =>
        {
            let departure = Departure::of(&divergence, trace, &mut debugger, &mut host);
            if !matches!(trace.outcome, stored::Outcome::Stopped { .. }) {
                last_step = last_step.saturating_add(MAX_CORRECTED_STEPS);
            }
            // A run that needs more input than was recorded stays where it is.
            let _ = debugger.timeline.seek(last_step, &mut host);
            last_step = debugger.step();
            Some(departure)
        }
        Err(error) => return Err(error),
    };

    let output = debugger.with_output(str::to_owned);
    let mut report = Report::of(&debugger.program, &*debugger.timeline.machine, output);
    // Only the trace knows why a run was stopped.
    if let stored::Outcome::Stopped { message, .. } = &trace.outcome
        && debugger.timeline.machine.ending().is_none()
    {
        report.outcome = Outcome::Limit {
            message: message.clone(),
        };
    }

    restore_breakpoints(&trace.debugger.breakpoints, &mut debugger)?;
    for watch in &trace.debugger.watches {
        let mut request = restore_watch(watch);
        request.anchor = request.anchor.at_most(last_step + 1);
        debugger.restore_watch(request);
    }
    debugger.marks = trace.debugger.marks.iter().cloned().collect();
    for (step, text) in trace.debugger.notes.iter().cloned() {
        debugger.add_note(Note { step, text });
    }
    // A run that ran out of memory is stored up to the step before, and may be saved at that step.
    debugger.go_to(trace.debugger.step.min(last_step + 1), &mut host);
    Ok(Replay {
        debugger,
        versus: trace.debugger.versus.clone(),
        departure,
        report,
        digests: trace.digests.len(),
    })
}

fn restore_breakpoints(
    breakpoints: &[stored::Breakpoint],
    debugger: &mut Debugger,
) -> Result<(), ReplayError> {
    for (index, breakpoint) in breakpoints.iter().enumerate() {
        let request = restore_breakpoint(breakpoint).map_err(|error| {
            let problem = Invalid::Breakpoint {
                number: index + 1,
                error: Box::new(error),
            };
            problem.in_section(Section::Debugger)
        })?;
        debugger.restore_breakpoint(request);
    }
    Ok(())
}

/// Tells the real host of progress towards the trace's last step, and gives the run no input
/// beyond what was recorded.
struct ReplayHost<'a> {
    host: &'a mut dyn Host,
    last_step: u64,
}

impl Host for ReplayHost<'_> {
    fn proceed(&mut self, progress: Progress) -> bool {
        self.host.proceed(Progress {
            step: progress.step,
            goal: Some(self.last_step),
        })
    }

    fn read(&mut self) -> InputSupply {
        InputSupply::Later
    }
}
