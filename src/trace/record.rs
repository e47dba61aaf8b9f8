//! Writing a run as a trace: running it from the start for its *digests*, which are hashes of the
//! state at some steps, and putting those with the program's tables into RON.

use std::ops::RangeInclusive;

use super::format::{self as stored, Trace};
use super::{MAX_TRACE_BYTES, digest, section, store};
use crate::debugger::{Debugger, HeapMoves, Interruption, RECENT};
use crate::machines::Ending;
use crate::program::{Error, Host, Report, Unattended};
use crate::source::ErrorKind;
use crate::support::{grouped, shortened};

/// The most steps that a trace lists one by one.
const MAX_LISTED_STEPS: u64 = 1_000_000;
/// How many characters a trace keeps of the final value or message.
const MAX_OUTCOME_LENGTH: usize = 1_000;

/// What goes into a trace, besides the state of the debugger.
pub struct Extent {
    /// The step at which to stop if the run has not ended.
    pub until: u64,
    /// The steps to list one by one. The default is the last ones.
    pub listed: Option<RangeInclusive<u64>>,
    /// The second run, as `versus` takes it.
    pub versus: Option<String>,
}

impl Extent {
    pub const WHOLE_RUN: Extent = Extent {
        until: u64::MAX,
        listed: None,
        versus: None,
    };
}

/// A limit that a trace would pass.
#[derive(Debug, thiserror::Error)]
enum RecordError {
    #[error("a trace lists at most {} steps", grouped(MAX_LISTED_STEPS))]
    TooManySteps,
    #[error("the trace would be larger than the limit of {} MiB", MAX_TRACE_BYTES >> 20)]
    TooLarge,
}

impl RecordError {
    fn into_error(self) -> Error {
        Error::unplaced(ErrorKind::Limit, self.to_string())
    }
}

/// Runs from the start, and gives the text of the trace. An interrupted run is stored as stopped.
/// The cursor is left at the last step.
pub fn record(
    debugger: &mut Debugger,
    extent: Extent,
    host: &mut dyn Host,
) -> Result<String, Error> {
    let trace = trace_of(debugger, extent, host).map_err(RecordError::into_error)?;
    to_ron(&trace).map_err(RecordError::into_error)
}

fn trace_of(
    debugger: &mut Debugger,
    extent: Extent,
    host: &mut dyn Host,
) -> Result<Trace, RecordError> {
    // The cursor is about to move, so its step is noted first.
    let session = store::debugger(debugger, extent.versus);
    let mut digests = run_for_digests(debugger, extent.until, host);
    let outcome = replayable_outcome(debugger);
    let last_step = outcome.step();

    // These steps have been run once, so they need no input, and nothing interrupts them.
    let listed = listed_range(extent.listed, last_step)?;
    let steps = steps(debugger, listed, &mut Unattended).unwrap_or_default();
    let _ = debugger.timeline.seek(last_step, &mut Unattended);

    digests.retain(|&(step, _)| step < last_step);
    digests.push((last_step, digest::of_state(debugger)));

    let program = &debugger.program;
    let symbols = &program.symbols;
    let assembly = &program.assembly;
    let mut trace = Trace {
        version: stored::VERSION,
        options: store::options(program),
        outcome,
        source: store::source(&program.source),
        input: store::input(&debugger.timeline.io_log.borrow()),
        debugger: session,
        types: symbols.types.nodes().iter().map(store::type_row).collect(),
        variables: symbols.variables.iter().map(store::variable).collect(),
        casts: symbols.sites.iter().map(store::cast).collect(),
        routines: assembly.routines.iter().map(store::routine).collect(),
        code: assembly
            .instructions
            .iter()
            .map(store::instruction)
            .collect(),
        digests,
        steps,
        seals: Vec::new(),
    };
    trace.version = trace.oldest_version();
    trace.seals = section::seals(&trace);
    Ok(trace)
}

/// Runs to the end, to `until` or to an interruption, and takes the digests on the way.
fn run_for_digests(
    debugger: &mut Debugger,
    until: u64,
    host: &mut dyn Host,
) -> Vec<stored::Digest> {
    let mut digests = Vec::new();
    let mut step = 0;
    while step < until {
        step = digest::next_step(step).min(until);
        let is_interrupted = debugger.timeline.seek(step, host).is_err();
        if is_interrupted || debugger.timeline.is_at_end() {
            break;
        }
        digests.push((step, digest::of_state(debugger)));
    }
    digests
}

/// The outcome at the cursor. A step that ran out of memory may go through in a replay that has
/// more, so the trace of such a run stops before it.
fn replayable_outcome(debugger: &Debugger) -> stored::Outcome {
    let mut outcome = outcome(debugger);
    if let Some(Ending::Limit(_)) = debugger.timeline.machine.ending()
        && let stored::Outcome::Stopped { step, .. } = &mut outcome
    {
        *step = step.saturating_sub(1);
    }
    outcome
}

/// The steps to list: those of `requested` that the run has, or by default its last ones.
fn listed_range(
    requested: Option<RangeInclusive<u64>>,
    last_step: u64,
) -> Result<RangeInclusive<u64>, RecordError> {
    let recent = last_step.saturating_sub(RECENT as u64 - 1)..=last_step;
    let (first, last) = requested.unwrap_or(recent).into_inner();
    let first = first.min(last_step + 1);
    let last = last.min(last_step);
    if last.saturating_sub(first) >= MAX_LISTED_STEPS {
        return Err(RecordError::TooManySteps);
    }
    Ok(first..=last)
}

/// The steps of `range`, as a trace lists them.
pub(super) fn steps(
    debugger: &mut Debugger,
    range: RangeInclusive<u64>,
    host: &mut dyn Host,
) -> Result<Vec<stored::Step>, Interruption> {
    let (first, last) = range.into_inner();
    let timeline = &mut debugger.timeline;
    let records = timeline.records(first.saturating_sub(1), last, HeapMoves::Skipped, host)?;

    let steps = records.iter().map(|record| stored::Step {
        step: record.step,
        rule: record.rule.ascii.to_owned(),
        address: record.address.0,
        merge: record.merges(),
    });
    Ok(steps.collect())
}

/// How the run stands at the cursor.
pub(super) fn outcome(debugger: &Debugger) -> stored::Outcome {
    let machine = &*debugger.timeline.machine;
    let step = debugger.step();
    let report = Report::of(&debugger.program, machine, String::new());
    let text = shortened(report.outcome.text(), MAX_OUTCOME_LENGTH);

    match machine.ending() {
        Some(Ending::Value(_)) => stored::Outcome::Value { step, value: text },
        Some(Ending::Blame(rejection)) => {
            let check = &rejection.failure.check;
            stored::Outcome::Blame {
                step,
                cast: check.site.map(|site| site.0),
                party: check.party.map(|party| party.name().to_owned()),
                message: text,
            }
        }
        Some(Ending::Error(_)) => stored::Outcome::Error {
            step,
            message: text,
        },
        Some(Ending::Limit(_)) | None => stored::Outcome::Stopped {
            step,
            message: text,
        },
    }
}

/// The text of the file, with each row of a table on one line.
fn to_ron(trace: &Trace) -> Result<String, RecordError> {
    let layout = ron::ser::PrettyConfig::new().depth_limit(2).new_line("\n");
    let fields = ron::ser::to_string_pretty(trace, layout).unwrap_or_default();
    let fields = escape_invisible_characters(&fields);
    let text = format!("// A castscope trace. Open it with `castscope replay`.\nTrace{fields}\n");
    if text.len() as u64 > MAX_TRACE_BYTES {
        return Err(RecordError::TooLarge);
    }
    Ok(text)
}

/// The `ron` crate escapes strings, but writes a character literal as it is. A control character
/// there would make the file look binary, and an editor may change a line break or an odd space.
fn escape_invisible_characters(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        let is_invisible = match character {
            // No line ends in a quote, unless the line break is itself quoted.
            '\n' => escaped.ends_with('\''),
            _ if character.is_ascii() => character.is_control(),
            _ => character.escape_debug().len() > 1,
        };
        if is_invisible {
            escaped.extend(character.escape_unicode());
        } else {
            escaped.push(character);
        }
    }
    escaped
}
