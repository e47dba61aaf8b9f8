//! `run`, `check`, `record` and `replay --verify`.

use std::ops::RangeInclusive;
use std::path::Path;
use std::rc::Rc;

use super::arguments::{Shared, Subject};
use super::streams::{Streams, complain, print, print_line};
use super::{Finished, Status};
use crate::console::{check_trace_path, write_beside};
use crate::debugger::Debugger;
use crate::program::{Error, Outcome, Report};
use crate::source::{Source, read_text, visible};
use crate::support::{counted, shortened};
use crate::trace::{self, Extent, MAX_TRACE_BYTES, Replay};

pub fn run(subject: &Subject, wants_stats: bool, shared: &Shared) -> Finished {
    let program = shared.load(&subject.file)?;
    let report = program.run_in(
        &shared.io_log()?,
        &mut if subject.json {
            Streams::quiet()
        } else {
            Streams::live()
        },
    );
    match (&report.outcome, &report.diagnostic) {
        _ if subject.json => print_line(&report.to_json()),
        (_, Some(diagnostic)) => complain(&diagnostic.render(&program.source, shared.paint())),
        (outcome, None) => print_line(outcome.text()),
    }
    if wants_stats && !subject.json {
        complain(&report.stats.lines().join("\n"));
    }
    Ok(Status::of_outcome(&report.outcome))
}

pub fn check(file: &Path, show_casts: bool, shared: &Shared) -> Finished {
    let program = shared.load(file)?;
    if !show_casts {
        return Ok(shared.print_lines(&[vec![program.static_type()], program.typing()].concat()));
    }
    let text = program.with_casts()?;
    print(&if text.ends_with('\n') {
        text
    } else {
        text + "\n"
    });
    Ok(Status::Done)
}

fn summary(report: &Report) -> String {
    let ending = if let Outcome::Value { .. } = report.outcome {
        "the value "
    } else {
        ""
    };
    visible(&format!(
        "{}; {ending}{}",
        counted(report.stats.steps, "step"),
        shortened(report.outcome.text(), 200)
    ))
}

pub fn record(
    file: &Path,
    output: &Path,
    listed: Option<RangeInclusive<u64>>,
    shared: &Shared,
) -> Finished {
    let program = shared.load(file)?;
    check_trace_path(&program, output)?;
    let (mut debugger, mut streams) = (
        Debugger::new(program.clone(), shared.io_log()?),
        Streams::quiet().catch_interrupt(),
    );
    let text = trace::record(
        &mut debugger,
        Extent {
            until: u64::MAX,
            listed,
        },
        &mut streams,
    )?;
    streams.finish();
    if output == Path::new("-") {
        print(&text);
    } else {
        write_beside(&program, output, &text)?;
        debugger.with_output(|printed| streams.emit(printed));
        streams.finish();
    }
    let report = Report::of(&program, &*debugger.timeline.machine, String::new());
    complain(&format!(
        "recorded to {}: {}",
        visible(&output.display().to_string()),
        summary(&report)
    ));
    Ok(Status::Done)
}

pub fn open_trace(file: &Path, shared: &Shared) -> Result<Replay, Error> {
    let is_set = [
        shared.casts.is_some(),
        shared.machine.is_some(),
        shared.no_merge,
        shared.input.is_some(),
        shared.max_steps.is_some(),
    ];
    if is_set.contains(&true) {
        return Err(super::usage(
            "a trace has its own cast system, machine, input and step limit; inside it, `casts`, `machine` and `merging` start a new run",
        ));
    }
    let text = Rc::new(Source::new(
        &file.display().to_string(),
        &read_text(file, MAX_TRACE_BYTES)?,
    ));
    trace::replay(text, shared.max_memory, &mut Streams::quiet())
}

pub fn verify(file: &Path, json: bool, shared: &Shared) -> Finished {
    let Replay {
        report, digests, ..
    } = open_trace(file, shared)?;
    print_line(&if json {
        report.to_json()
    } else {
        format!(
            "verified against {}: {}",
            counted(digests as u64, "digest"),
            summary(&report)
        )
    });
    Ok(Status::Done)
}
