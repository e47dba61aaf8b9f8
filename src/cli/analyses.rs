//! `compare`, `profile` and `lattice`: the subcommands that run a program to measure it.

use std::path::Path;

use indicatif::ProgressBar;

use super::arguments::{Format, LatticeOptions, ProgramArguments, SharedOptions};
use super::host::StdioHost;
use super::status::Status;
use super::streams::{print, print_line, progress_style};
use super::usage::UsageError;
use crate::analysis::{Axis, Comparison, Lattice, Profile};
use crate::console::write_configuration;
use crate::examples::source_or_example;
use crate::program::{Error, Outcome, Program};

pub fn compare(
    arguments: &ProgramArguments,
    axis: Axis,
    shared: &SharedOptions,
) -> Result<Status, Error> {
    let source = source_or_example(&arguments.file)?;
    let options = shared.program_options();
    let io_log = shared.io_log()?;
    let comparison = Comparison::of(
        &source,
        &options,
        axis,
        &io_log,
        &mut StdioHost::holding_output(),
    )?;

    match arguments.format() {
        Format::Text => shared.print_lines(&comparison.lines()),
        Format::Json => print_line(&comparison.json().to_string()),
    }
    Ok(Status::Done)
}

pub fn profile(arguments: &ProgramArguments, shared: &SharedOptions) -> Result<Status, Error> {
    let program = shared.load(&arguments.file)?;
    let io_log = shared.io_log()?;
    let mut host = StdioHost::holding_output().catching_interrupt();
    let profile = Profile::of(&program, &io_log, u64::MAX, &mut host);
    host.finish();

    match arguments.format() {
        Format::Text => shared.print_lines(&profile.lines()),
        Format::Json => print_line(&profile.json().to_string()),
    }
    Ok(Status::of_outcome(&profile.report.outcome))
}

pub fn lattice(
    arguments: &ProgramArguments,
    options: &LatticeOptions,
    shared: &SharedOptions,
) -> Result<Status, Error> {
    let program = shared.load(&arguments.file)?;
    match &options.emit {
        Some(digits) => {
            emit_configuration(&program, &arguments.file, digits, options.output.as_deref())
        }
        None => time_configurations(&program, options, arguments.format(), shared),
    }
}

/// Writes out the program, which was read from `file`, with only the annotations that `digits` keeps.
fn emit_configuration(
    program: &Program,
    file: &Path,
    digits: &str,
    output: Option<&Path>,
) -> Result<Status, Error> {
    let lattice = Lattice::of(program)?;
    let configuration = lattice
        .configuration(digits)
        .map_err(UsageError::Configuration)?;

    // A file with the text that came from standard input may be the program's only copy.
    let is_replaceable = |existing: &str| {
        let may_be_source =
            file == Path::new("-") && existing.trim_end() == program.source.own_text().trim_end();
        lattice.has_program(existing) && !may_be_source
    };

    let text = lattice.program(&configuration);
    match output {
        Some(path) => write_configuration(program, path, &text, is_replaceable)?,
        None => print(&text),
    }
    Ok(Status::Done)
}

fn time_configurations(
    program: &Program,
    options: &LatticeOptions,
    format: Format,
    shared: &SharedOptions,
) -> Result<Status, Error> {
    let lattice = Lattice::of(program)?;

    // A first run gathers the input, and shows that there is a value to time.
    let io_log = shared.io_log()?;
    let report = program.run_in(&io_log, &mut StdioHost::holding_output());
    if let Some(diagnostic) = &report.diagnostic
        && !matches!(report.outcome, Outcome::Value { .. })
    {
        if format == Format::Json {
            print_line(&report.to_json());
        }
        let note = "only a program that gives a value can be timed";
        let diagnostic = diagnostic.clone().note(note);
        shared.report(&Error::new(&program.source, vec![diagnostic]));
        return Ok(Status::of_outcome(&report.outcome));
    }

    let configurations = lattice.configurations(options.sample as usize, options.seed);
    let template = "[{bar:40}] {pos}/{len} configurations, {eta} left";
    let bar = ProgressBar::new(configurations.len() as u64).with_style(progress_style(template));
    let input = &io_log.borrow().input;
    let survey = lattice.survey(configurations, program.casts(), input, || bar.inc(1));
    bar.finish_and_clear();

    let survey = survey.map_err(UsageError::NoBaseline)?;
    match format {
        Format::Text => shared.print_lines(&survey.lines()),
        Format::Json => print_line(&survey.json().to_string()),
    }
    Ok(Status::Done)
}
