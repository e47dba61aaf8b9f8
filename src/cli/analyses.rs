//! `compare`, `profile`, `lattice` and `type`.

use std::rc::Rc;

use super::arguments::{Sampling, Shared, Subject};
use super::streams::{Streams, print, print_line, progress_bar, read_line};
use super::{Finished, Status, usage};
use crate::analysis::{Axis, Comparison, Lattice, Profile};
use crate::check::answer;
use crate::console::write_beside;
use crate::program::{Error, Outcome};
use crate::source::Source;

fn present(
    subject: &Subject,
    shared: &Shared,
    json: impl FnOnce() -> serde_json::Value,
    lines: impl FnOnce() -> Vec<String>,
) {
    if subject.json {
        print_line(&json().to_string());
    } else {
        shared.print_lines(&lines());
    }
}

pub fn compare(subject: &Subject, machines: bool, shared: &Shared) -> Finished {
    let axis = if machines {
        Axis::Machines
    } else {
        Axis::Casts
    };
    let comparison = Comparison::of(
        &shared.source(&subject.file)?,
        &shared.options(),
        axis,
        &*shared.io_log()?,
        &mut Streams::quiet(),
    )?;
    present(subject, shared, || comparison.json(), || comparison.lines());
    Ok(Status::Done)
}

pub fn profile(subject: &Subject, shared: &Shared) -> Finished {
    let profile = Profile::of(
        &shared.load(&subject.file)?,
        &shared.io_log()?,
        u64::MAX,
        &mut Streams::quiet().catch_interrupt(),
    );
    present(subject, shared, || profile.json(), || profile.lines());
    Ok(Status::of_outcome(&profile.report.outcome))
}

pub fn lattice(subject: &Subject, sampling: &Sampling, shared: &Shared) -> Finished {
    let program = shared.load(&subject.file)?;
    let lattice = Lattice::of(&program)?;
    if let Some(digits) = &sampling.emit {
        let text = lattice.program(&lattice.configuration(digits).map_err(usage)?);
        match &sampling.output {
            Some(path) => write_beside(&program, path, &text)?,
            None => print(&text),
        }
        return Ok(Status::Done);
    }
    // A first run gathers the input, and shows that there is a value to time.
    let io_log = shared.io_log()?;
    let report = program.run_in(&io_log, &mut Streams::quiet());
    if let (Some(diagnostic), false) = (
        &report.diagnostic,
        matches!(report.outcome, Outcome::Value { .. }),
    ) {
        subject.json.then(|| print_line(&report.to_json()));
        shared.report(&Error::new(
            &program.source,
            vec![
                diagnostic
                    .clone()
                    .note("only a program that gives a value can be timed"),
            ],
        ));
        return Ok(Status::of_outcome(&report.outcome));
    }
    let configurations = lattice.configurations(sampling.sample as usize, sampling.seed);
    let bar = progress_bar(
        Some(configurations.len() as u64),
        "[{bar:40}] {pos}/{len} configurations, {eta} left",
    );
    let survey = lattice.survey(
        configurations,
        program.casts(),
        &io_log.borrow().input,
        || bar.inc(1),
    );
    bar.finish_and_clear();
    let survey = survey.map_err(|outcome| {
        usage(format!(
            "the program does not run with its casts erased: {outcome}"
        ))
    })?;
    present(subject, shared, || survey.json(), || survey.lines());
    Ok(Status::Done)
}

pub fn type_query(query: &str, shared: &Shared) -> Finished {
    let ask = |query: &str| {
        let source = Rc::new(Source::new("query", query));
        answer(source.text()).map_err(|error| Error::new(&source, vec![error]))
    };
    if query != "-" {
        let answer = ask(query)?;
        return Ok(shared.print_lines(
            &[answer.text]
                .into_iter()
                .chain(answer.reason)
                .collect::<Vec<_>>(),
        ));
    }
    let mut status = Status::Done;
    for line in std::iter::from_fn(read_line).filter(|line| !line.trim().is_empty()) {
        shared.print_lines(&[ask(line.trim_end())
            .map(|answer| answer.text)
            .unwrap_or_else(|error| {
                status = Status::of_fault(error.kind());
                format!(
                    "error{}: {}",
                    error
                        .position()
                        .map(|place| format!(" at column {}", place.column))
                        .unwrap_or_default(),
                    error.message()
                )
            })]);
    }
    Ok(status)
}
