//! `record` and `replay --verify`: saving a run as a trace, and running a trace again.

use std::ops::RangeInclusive;
use std::path::Path;

use serde_json::json;

use super::arguments::{Format, SharedOptions};
use super::host::StdioHost;
use super::status::Status;
use super::streams::{print, print_diagnostic, print_line};
use super::usage::UsageError;
use crate::console::{check_trace_path, write_trace};
use crate::debugger::Debugger;
use crate::program::{Error, Outcome, Report};
use crate::source::visible;
use crate::support::{counted, shortened};
use crate::trace::{self, Extent, Replay};

/// How much of a run's value or error its summary quotes.
const MAX_OUTCOME_WIDTH: usize = 200;

/// Runs the program to its end, or until Ctrl-C. `listed` is the steps that the trace spells out.
pub fn record(
    file: &Path,
    output: &Path,
    listed: Option<RangeInclusive<u64>>,
    shared: &SharedOptions,
) -> Result<Status, Error> {
    let program = shared.load(file)?;
    check_trace_path(&program, output)?;

    let mut debugger = Debugger::new(program.clone(), shared.io_log()?);
    let mut host = StdioHost::holding_output().catching_interrupt();
    let extent = Extent {
        listed,
        ..Extent::WHOLE_RUN
    };
    let text = trace::record(&mut debugger, extent, &mut host)?;
    host.finish();

    // Standard output gets the trace or the program's output, never both.
    if output == Path::new("-") {
        print(&text);
    } else {
        write_trace(&program, output, &text)?;
        debugger.with_output(|printed| host.print_output(printed));
        host.finish();
    }

    let report = Report::of(&program, &*debugger.timeline.machine, String::new());
    let path = visible(&output.display().to_string());
    print_diagnostic(&format!("recorded to {path}: {}", summary(&report)));
    Ok(Status::Done)
}

/// Reads a trace, runs it again, and checks that the run goes as recorded.
pub fn open(file: &Path, shared: &SharedOptions) -> Result<Replay, Error> {
    let has_run_options = shared.casts.is_some()
        || shared.machine.is_some()
        || shared.no_merge
        || shared.input.is_some()
        || shared.max_steps.is_some();
    if has_run_options {
        return Err(UsageError::RunOptionsWithTrace.into());
    }

    trace::open_trace(file, shared.max_memory, &mut StdioHost::holding_output())
}

pub fn verify(file: &Path, format: Format, shared: &SharedOptions) -> Result<Status, Error> {
    let replay = open(file, shared)?;
    let summary = summary(&replay.report);
    match (format, &replay.departure) {
        (Format::Json, None) => print_line(&replay.report.to_json()),
        (Format::Json, Some(departure)) => {
            let mut object = replay.report.json();
            object["departure"] = json!({
                "step": departure.step,
                "agreed_until": departure.agreed_until,
                "recorded": departure.recorded,
            });
            print_line(&object.to_string());
        }
        (Format::Text, None) => {
            let digests = counted(replay.digests as u64, "digest");
            print_line(&format!("verified against {digests}: {summary}"));
        }
        (Format::Text, Some(departure)) => {
            print_line(&visible(&departure.to_string()));
            print_line(&format!("today: {summary}"));
        }
    }
    Ok(Status::Done)
}

/// How long a run was and how it ended: `65 steps; the value true`.
fn summary(report: &Report) -> String {
    let steps = counted(report.stats.steps, "step");
    let outcome = shortened(report.outcome.text(), MAX_OUTCOME_WIDTH);
    let summary = match report.outcome {
        Outcome::Value { .. } => format!("{steps}; the value {outcome}"),
        _ => format!("{steps}; {outcome}"),
    };
    visible(&summary)
}
