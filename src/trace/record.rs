//! Writing a run as a trace.

use std::ops::RangeInclusive;

use super::format::{self as stored, Trace};
use super::{MAX_TRACE_BYTES, digest, seals, store};
use crate::debugger::{Debugger, HeapMoves, Interruption, RECENT};
use crate::machines::Ending;
use crate::program::{Error, Host, Report, Unattended};
use crate::source::ErrorKind;
use crate::support::{grouped, shortened};

/// The most steps that a trace lists.
const MOST_STEPS: u64 = 1_000_000;

/// Which run goes into a trace.
pub struct Extent {
    /// The step at which to stop if the run has not ended.
    pub until: u64,
    /// The steps to list. The default is the last ones.
    pub listed: Option<RangeInclusive<u64>>,
}

/// The steps of `range`, as a trace lists them.
pub(super) fn steps(
    debugger: &mut Debugger,
    range: RangeInclusive<u64>,
    host: &mut dyn Host,
) -> Result<Vec<stored::Step>, Interruption> {
    let records = debugger.timeline.records(
        range.start().saturating_sub(1),
        *range.end(),
        HeapMoves::Skipped,
        host,
    )?;
    Ok(records
        .iter()
        .map(|record| stored::Step {
            step: record.step,
            rule: record.rule.ascii.to_owned(),
            address: record.address.0,
            merge: record.merges(),
        })
        .collect())
}

/// How the run stands at the cursor.
pub(super) fn outcome(debugger: &Debugger) -> stored::Outcome {
    let (machine, step) = (&*debugger.timeline.machine, debugger.step());
    let text = shortened(
        Report::of(&debugger.program, machine, String::new())
            .outcome
            .text(),
        1_000,
    );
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

/// Runs from the start, and gives the text of the trace. An interrupted run is stored as stopped.
/// The cursor is left at the last step.
pub fn record(
    debugger: &mut Debugger,
    extent: Extent,
    host: &mut dyn Host,
) -> Result<String, Error> {
    let saved = stored::Debugger {
        step: debugger.step(),
        marks: debugger
            .marks
            .iter()
            .map(|(name, &step)| (name.clone(), step))
            .collect(),
        breakpoints: debugger
            .breakpoints
            .requests()
            .iter()
            .map(store::breakpoint)
            .collect(),
    };
    let (mut digests, mut step) = (Vec::new(), 0);
    while step < extent.until {
        step = digest::next_step(step).min(extent.until);
        if debugger.timeline.seek(step, host).is_err() || debugger.timeline.is_at_end() {
            break;
        }
        digests.push((step, digest::of_state(debugger)));
    }
    let mut outcome = outcome(debugger);
    // The step that ran out of memory may go through with more, so the trace stops before it.
    if let (Some(Ending::Limit(_)), stored::Outcome::Stopped { step, .. }) =
        (debugger.timeline.machine.ending(), &mut outcome)
    {
        *step = step.saturating_sub(1);
    }
    let last = outcome.step();
    let listed = extent
        .listed
        .unwrap_or(last.saturating_sub(RECENT as u64 - 1)..=last);
    let listed = (*listed.start()).min(last + 1)..=(*listed.end()).min(last);
    if listed.end().saturating_sub(*listed.start()) >= MOST_STEPS {
        return Err(Error::unplaced(
            ErrorKind::Limit,
            format!("a trace lists at most {} steps", grouped(MOST_STEPS)),
        ));
    }
    let steps = steps(debugger, listed, &mut Unattended).unwrap_or_default();
    let _ = debugger.timeline.seek(last, &mut Unattended);
    digests.retain(|&(step, _)| step < last);
    digests.push((last, digest::of_state(debugger)));
    let mut trace = tables(debugger, outcome, saved, digests, steps);
    trace.seals = seals(&trace);
    let style = ron::ser::PrettyConfig::new().depth_limit(2).new_line("\n");
    let text = format!(
        "// A castscope trace. Open it with `castscope replay`.\nTrace{}\n",
        ron::ser::to_string_pretty(&trace, style).unwrap_or_default()
    );
    // A character literal is written as it is, even if that makes the file look binary.
    let is_raw = |character: char| character.is_control() && character != '\n';
    let escape = |piece: &str| match piece.chars().next_back().filter(|&last| is_raw(last)) {
        Some(raw) => format!(
            "{}{}",
            &piece[..piece.len() - raw.len_utf8()],
            raw.escape_unicode()
        ),
        None => piece.to_owned(),
    };
    let text: String = text.split_inclusive(is_raw).map(escape).collect();
    if text.len() as u64 > MAX_TRACE_BYTES {
        return Err(Error::unplaced(
            ErrorKind::Limit,
            format!(
                "the trace would be larger than the limit of {} MiB",
                MAX_TRACE_BYTES >> 20
            ),
        ));
    }
    Ok(text)
}

fn tables(
    debugger: &Debugger,
    outcome: stored::Outcome,
    saved: stored::Debugger,
    digests: Vec<(u64, String)>,
    steps: Vec<stored::Step>,
) -> Trace {
    let (program, io_log) = (&debugger.program, debugger.timeline.io_log.borrow());
    let symbols = &program.symbols;
    let variable = |(id, variable): (crate::check::VarId, &crate::check::Variable)| {
        (
            id.0,
            variable.name.to_string(),
            store::bytes(variable.span),
            variable.ty.map(|ty| ty.0),
        )
    };
    let line = |(address, line): (crate::machines::Address, &crate::machines::Instruction)| {
        (
            address.0,
            line.opcode.to_owned(),
            line.operands.iter().map(store::operand).collect(),
            store::bytes(line.span),
        )
    };
    Trace {
        version: stored::VERSION,
        options: stored::Options {
            name: program.source.name().to_owned(),
            language: symbols.language.name().to_owned(),
            machine: program.machine_kind.name.to_owned(),
            casts: program.system.name.to_owned(),
            merge: program.options.merge,
            max_steps: program.options.max_steps,
            max_memory: program.options.max_memory as u64,
            result_type: symbols.ty.map(|ty| ty.0),
            digest: digest::NAME.to_owned(),
        },
        outcome,
        source: program
            .source
            .text()
            .split('\n')
            .map(str::to_owned)
            .collect(),
        input: stored::Input {
            text: io_log.input.clone(),
            ended: io_log.input_ended,
            clock: io_log.clock.clone(),
        },
        debugger: saved,
        types: symbols
            .types
            .nodes()
            .iter()
            .map(|(id, node)| (id.0, store::ty(node)))
            .collect(),
        variables: symbols.variables.iter().map(variable).collect(),
        casts: symbols.sites.iter().map(store::cast).collect(),
        routines: program
            .assembly
            .routines
            .iter()
            .map(store::routine)
            .collect(),
        code: program.assembly.instructions.iter().map(line).collect(),
        digests,
        steps,
        seals: Vec::new(),
    }
}
