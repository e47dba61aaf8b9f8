//! `run`, `check` and `disasm`: the subcommands that load a program, and run it or describe it.

use std::path::Path;

use super::arguments::{Format, ProgramArguments, SharedOptions};
use super::host::StdioHost;
use super::status::Status;
use super::streams::{print, print_diagnostic, print_line};
use crate::program::{Error, Outcome};

pub fn run(
    arguments: &ProgramArguments,
    wants_stats: bool,
    shared: &SharedOptions,
) -> Result<Status, Error> {
    let program = shared.load(&arguments.file)?;
    let io_log = shared.io_log()?;

    // The JSON object holds the output and the counters.
    if arguments.format() == Format::Json {
        let report = program.run_in(&io_log, &mut StdioHost::holding_output());
        print_line(&report.to_json());
        return Ok(Status::of_outcome(&report.outcome));
    }

    let report = program.run_in(&io_log, &mut StdioHost::printing_output());
    match &report.diagnostic {
        Some(diagnostic) => {
            let mut diagnostic = diagnostic.clone();
            if !matches!(report.outcome, Outcome::Limit { .. }) {
                diagnostic = diagnostic
                    .note("`castscope why`, in the place of `run`, looks for the mistake");
            }
            print_diagnostic(&diagnostic.render(&program.source, shared.paint()));
        }
        None => print_line(report.outcome.text()),
    }
    if wants_stats {
        print_diagnostic(&report.stats.lines().join("\n"));
    }
    Ok(Status::of_outcome(&report.outcome))
}

/// Prints the program's type, and then the machine's typing of its code if it has one.
pub fn check(file: &Path, shared: &SharedOptions) -> Result<Status, Error> {
    let program = shared.load(file)?;
    let mut lines = vec![program.static_type()];
    lines.extend(program.typing());
    shared.print_lines(&lines);
    Ok(Status::Done)
}

/// Prints the program's text with its inserted casts.
pub fn show_casts(file: &Path, shared: &SharedOptions) -> Result<Status, Error> {
    let mut text = shared.load(file)?.with_casts()?;
    if !text.ends_with('\n') {
        text.push('\n');
    }
    print(&text);
    Ok(Status::Done)
}

pub fn disassemble(file: &Path, shared: &SharedOptions) -> Result<Status, Error> {
    shared.print(&shared.load(file)?.disassembly());
    Ok(Status::Done)
}
