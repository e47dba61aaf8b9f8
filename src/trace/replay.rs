//! Opening a trace: reading it, checking its code, and running it again against what it says.

use std::rc::Rc;

use super::format::{self as stored, Trace};
use super::{Flaw, digest, record, restore, seals};
use crate::debugger::{Debugger, Interruption};
use crate::machines::Ending;
use crate::program::{Error, Host, InputSupply, Outcome, Progress, Report};
use crate::runtime::IoLog;
use crate::source::{Diagnostic, ErrorKind, Source, Span, parse_ron};
use crate::support::grouped;

/// A run that was found to go as its trace says.
pub struct Replay {
    /// At the step, and with the breakpoints and marks, that the trace was saved with.
    pub debugger: Debugger,
    pub report: Report,
    pub digests: usize,
}

/// Passes on progress, and gives a replay no input but what was logged.
struct Sealed<'a>(&'a mut dyn Host, u64);

impl Host for Sealed<'_> {
    fn proceed(&mut self, progress: Progress) -> bool {
        self.0.proceed(Progress {
            goal: Some(self.1),
            ..progress
        })
    }

    fn read(&mut self) -> InputSupply {
        InputSupply::Later
    }
}

/// The version, read before the rest, whose shape depends on it.
fn check_version(file: &Source) -> Result<(), Diagnostic> {
    let mut rest = file.text().trim_start();
    while rest.starts_with("//") {
        rest = rest
            .split_once('\n')
            .map_or("", |(_, after)| after)
            .trim_start();
    }
    let at = file.text().len() - rest.len();
    let header = ["(", "version", ":"]
        .into_iter()
        .try_fold(rest.trim_start_matches("Trace"), |rest, token| {
            rest.trim_start().strip_prefix(token)
        });
    let Some(rest) = header.map(str::trim_start) else {
        return Err(Diagnostic::error(
            format!("`{}` is not a castscope trace", file.name()),
            Span::new(at, at),
        )
        .note("a trace starts with `Trace(version: …`"));
    };
    let (at, digits) = (
        file.text().len() - rest.len(),
        rest.split(|c: char| !c.is_ascii_digit())
            .next()
            .unwrap_or_default(),
    );
    let place = Span::new(at, at + digits.len());
    match digits.parse::<u128>() {
        Ok(version) if version == stored::VERSION.into() => Ok(()),
        Ok(version @ 1..) => Err(Diagnostic::error(
            format!("this trace has format version {version}, which is newer than this castscope"),
            place,
        )
        .note(format!(
            "this release reads versions up to {}; a later one will open the trace",
            stored::VERSION
        ))),
        _ => Err(Diagnostic::error(
            "not a valid trace: this is no format version",
            place,
        )),
    }
}

/// `max_memory` takes the place of the recorded limit.
pub fn replay(
    file: Rc<Source>,
    max_memory: Option<usize>,
    host: &mut dyn Host,
) -> Result<Replay, Error> {
    let located = |diagnostic| Error::new(&file, vec![diagnostic]);
    check_version(&file).map_err(located)?;
    let trace: Trace = parse_ron(&file, "trace").map_err(located)?;
    let edited = seals(&trace)
        .into_iter()
        .find(|seal| !trace.seals.contains(seal))
        .map(|(section, _)| section);
    let replayed = run(&trace, max_memory, edited.is_some(), host);
    match (replayed, edited) {
        (Ok(replay), None) => Ok(replay),
        (Err(flaw), None) => Err(located(flaw.diagnostic(&file))),
        (Err(flaw), Some(section)) if flaw.kind != ErrorKind::Limit => Err(located(
            flaw.diagnostic(&file)
                .note(format!("its `{section}` has been edited")),
        )),
        (_, Some(section)) => {
            let message =
                format!("this trace has been edited: its `{section}` does not match its seal");
            Err(located(Diagnostic::error(
                message,
                super::section_span(&file, &section, None),
            )))
        }
    }
}

fn run(
    trace: &Trace,
    max_memory: Option<usize>,
    is_edited: bool,
    host: &mut dyn Host,
) -> Result<Replay, Flaw> {
    /// An edited trace is refused either way. It is run this far, to say where it diverges.
    const MOST_DOUBTFUL_STEPS: u64 = 1 << 27;
    if trace.options.digest != digest::NAME {
        return Err(Flaw::in_section(
            "options",
            "its digest is of an unknown kind",
        ));
    }
    let program = restore::program(trace, max_memory)?;
    let io_log = IoLog::shared(&trace.input.text, trace.input.ended);
    io_log.borrow_mut().clock.clone_from(&trace.input.clock);
    let last = trace.outcome.step();
    let mut debugger = Debugger::new(program, io_log);
    let host = &mut Sealed(host, last);
    let reach = if is_edited {
        MOST_DOUBTFUL_STEPS
    } else {
        u64::MAX
    };
    let agreed = verify(trace, &mut debugger, reach, host)?;
    if agreed < last {
        return Err(Flaw::in_section(
            "digests",
            format!(
                "its digests end at step {}, before its run does",
                grouped(agreed)
            ),
        ));
    }
    let output = debugger.with_output(str::to_owned);
    let mut report = Report::of(&debugger.program, &*debugger.timeline.machine, output);
    if let stored::Outcome::Stopped { message, .. } = &trace.outcome {
        report.outcome = Outcome::Limit {
            message: message.clone(),
        };
    }
    for (index, breakpoint) in trace.debugger.breakpoints.iter().enumerate() {
        let request = restore::breakpoint(breakpoint).map_err(|problem| {
            Flaw::in_section("debugger", format!("breakpoint {}: {problem}", index + 1))
        })?;
        debugger.breakpoints.restore(request, &debugger.program);
    }
    debugger.marks = trace.debugger.marks.iter().cloned().collect();
    debugger.go_to(trace.debugger.step.min(last + 1), host);
    Ok(Replay {
        debugger,
        report,
        digests: trace.digests.len(),
    })
}

/// Checks the digests, the listed steps and the outcome. Gives the last step that has a digest,
/// and leaves the cursor there.
fn verify(
    trace: &Trace,
    debugger: &mut Debugger,
    reach: u64,
    host: &mut dyn Host,
) -> Result<u64, Flaw> {
    let diverges = |section, row, place: String| Flaw {
        problem: format!("the run diverges from the trace {place}"),
        ..Flaw::in_row(section, row, "")
    };
    let hindered = |hindrance, debugger: &Debugger| match hindrance {
        Interruption::Interrupted => Flaw::limit("the replay was interrupted".to_owned()),
        Interruption::NeedsInput => diverges(
            "input",
            0,
            format!(
                "at step {}, where it reads more than was recorded",
                grouped(debugger.step() + 1)
            ),
        ),
    };
    let (mut agreed, mut mismatch) = (0, None);
    for (row, (step, expected)) in trace.digests.iter().enumerate() {
        if *step > reach {
            return Err(Flaw::limit(String::new()));
        }
        debugger
            .timeline
            .seek(*step, host)
            .map_err(|hindrance| hindered(hindrance, debugger))?;
        if let Some(Ending::Limit(message)) = debugger
            .timeline
            .machine
            .ending()
            .filter(|_| debugger.step() < *step)
        {
            return Err(Flaw::limit(format!(
                "the replay stopped at step {}: {message}",
                grouped(debugger.step())
            )));
        }
        if debugger.step() != *step || digest::of_state(debugger) != *expected || *step < agreed {
            mismatch = Some((row, *step));
            break;
        }
        agreed = *step;
    }
    // The listed steps can place a divergence exactly, as far as the digests have got.
    let checked_to = mismatch
        .map_or(agreed, |(_, step)| step)
        .min(debugger.step());
    if let Some(first) = trace
        .steps
        .first()
        .map(|first| first.step)
        .filter(|&first| first <= checked_to)
    {
        let range = first..=(first + trace.steps.len() as u64 - 1).min(checked_to);
        let actual = record::steps(debugger, range, host)
            .map_err(|hindrance| hindered(hindrance, debugger))?;
        if let Some(row) = actual
            .iter()
            .zip(&trace.steps)
            .position(|(actual, listed)| actual != listed)
        {
            let stored::Step {
                step,
                rule,
                address,
                ..
            } = &actual[row];
            return Err(diverges(
                "steps",
                row,
                format!(
                    "at step {}, which is `{rule}` at *{address}",
                    grouped(*step)
                ),
            ));
        }
    }
    if let Some((row, step)) = mismatch {
        let between = format!(
            "between the digests of step {} and step {}",
            grouped(agreed),
            grouped(step)
        );
        return Err(diverges(
            "digests",
            row,
            if agreed + 1 == step {
                format!("at step {}", grouped(step))
            } else {
                between
            },
        ));
    }
    debugger
        .timeline
        .seek(agreed, host)
        .map_err(|hindrance| hindered(hindrance, debugger))?;
    if agreed >= trace.outcome.step() && !record::outcome(debugger).agrees_with(&trace.outcome) {
        return Err(Flaw {
            row: None,
            ..diverges(
                "outcome",
                0,
                format!("at step {}, in its outcome", grouped(agreed)),
            )
        });
    }
    Ok(agreed)
}
