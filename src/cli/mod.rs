//! The command line: arguments, the standard streams and exit statuses. It knows no semantics.
//!
//! - A *subcommand* is the first word: `run`, `check`, `debug` and so on. With none, it is `debug`.
//!   A *command*, in contrast, is the debugger's, as given with `-x`.
//! - The *shared options*, such as `--casts`, go with every subcommand.
//! - A *script* is the breakpoints and commands for the debugger. With `--batch` it runs without
//!   the screen.
//! - Each subcommand gives a [`Status`], or an [`Error`] if it could not do its job. A program that
//!   fails is not such an error.
//!
//! ```text
//! castscope run higher_order --json
//!   →  Subcommand::Run { .. }             arguments
//!   →  a Program, from the example        loading
//!   →  a Report whose outcome is blame    running
//!   →  {"outcome":"blame",…}              streams, on standard output
//!   →  Status::Failed                     status: the process exits with 1
//! ```

mod analyses;
mod arguments;
mod batch;
mod debugging;
mod host;
mod loading;
mod printing;
mod reference;
mod running;
mod status;
mod streams;
mod traces;
mod type_queries;
mod usage;
mod values;
mod why;

use std::process::ExitCode;

use clap::Parser;

use self::arguments::{Arguments, SharedOptions, Subcommand};
use self::status::Status;
use self::streams::print_line;
use self::usage::UsageError;
use crate::analysis::Axis;
use crate::check::Diagrams;
use crate::program::Error;

/// The whole of the `castscope` binary.
pub fn main() -> ExitCode {
    let Arguments {
        subcommand,
        file,
        script,
        shared,
    } = Arguments::parse();
    #[cfg(unix)]
    streams::survive_file_size_limit();

    let prints_json_object = subcommand
        .as_ref()
        .is_some_and(Subcommand::prints_json_object);

    let result = match subcommand {
        None => dispatch(Subcommand::Debug { file, script }, &shared),
        Some(subcommand) if file.is_none() && script.is_empty() => dispatch(subcommand, &shared),
        Some(_) => Err(UsageError::SubcommandNotFirst.into()),
    };
    let status = match result {
        Ok(status) => status,
        Err(error) => {
            if prints_json_object {
                print_line(&error.to_json());
            }
            shared.report(&error);
            Status::of_error(&error)
        }
    };
    ExitCode::from(status as u8)
}

fn dispatch(subcommand: Subcommand, shared: &SharedOptions) -> Result<Status, Error> {
    match subcommand {
        Subcommand::Debug { file, script } => debugging::debug(file.as_deref(), &script, shared),
        Subcommand::Tour { name, script } => debugging::tour(name.as_deref(), script, shared),
        Subcommand::Run { program, stats } => running::run(&program, stats, shared),
        Subcommand::Why { program, budget } => why::explain(&program, budget, shared),
        Subcommand::Check { file, show_casts } if show_casts => running::show_casts(&file, shared),
        Subcommand::Check { file, .. } => running::check(&file, shared),
        Subcommand::Disasm { file } => running::disassemble(&file, shared),
        Subcommand::Record {
            file,
            output,
            steps,
        } => traces::record(&file, &output, steps, shared),
        Subcommand::Replay {
            file,
            verify,
            script,
        } => {
            if verify || (script.json && !script.batch) {
                traces::verify(&file, script.format(), shared)
            } else {
                debugging::replay(&file, &script, shared)
            }
        }
        Subcommand::Compare { program, machines } => {
            let axis = if machines {
                Axis::Machines
            } else {
                Axis::Casts
            };
            analyses::compare(&program, axis, shared)
        }
        Subcommand::Profile { program } => analyses::profile(&program, shared),
        Subcommand::Lattice { program, options } => analyses::lattice(&program, &options, shared),
        Subcommand::Type { query, bdd } => match (query.as_str(), bdd) {
            ("-", true) => Err(UsageError::DiagramsOfManyQueries.into()),
            ("-", false) => Ok(type_queries::answer_each_line(shared)),
            (_, true) => type_queries::answer_one(&query, Diagrams::Drawn, shared),
            (_, false) => type_queries::answer_one(&query, Diagrams::LeftOut, shared),
        },
        Subcommand::Examples { name: None } => Ok(reference::list_examples(shared)),
        Subcommand::Examples { name: Some(name) } => reference::print_example(&name),
        Subcommand::Completions { shell } => Ok(reference::print_completions(shell)),
        Subcommand::Man => Ok(reference::print_manual_page()),
    }
}
