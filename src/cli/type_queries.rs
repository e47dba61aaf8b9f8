//! `type`: answering questions about types and casts, such as `Int -> Int <= Int -> Any`.

use super::arguments::SharedOptions;
use super::status::Status;
use super::streams::read_line;
use crate::check::Diagrams;
use crate::program::{Error, answer};

/// Prints the answer, and under it the reason and any diagrams.
pub fn answer_one(
    query: &str,
    diagrams: Diagrams,
    shared: &SharedOptions,
) -> Result<Status, Error> {
    let verdict = answer(query, shared.casts.as_deref(), diagrams)?;

    shared.print_lines(&[verdict.text]);
    if let Some(reason) = verdict.reason {
        shared.print_lines(&[reason]);
    }
    let has_several = verdict.diagrams.len() > 1;
    for (ty, diagram) in verdict.diagrams {
        shared.print("\n");
        if has_several {
            shared.print_lines(&[format!("{ty}:")]);
        }
        shared.print_lines(&diagram);
    }
    Ok(Status::Done)
}

/// Prints exactly one line for each query on standard input, so an error goes among the answers.
pub fn answer_each_line(shared: &SharedOptions) -> Status {
    let mut status = Status::Done;
    while let Some(line) = read_line() {
        // A carriage return alone ends a line too.
        for query in line.split('\r').map(str::trim_end) {
            if !query.is_empty()
                && let Err(error) = answer_on_one_line(query, shared)
            {
                shared.print_lines(&[error_line(&error)]);
                status = Status::of_error(&error);
            }
        }
    }
    status
}

fn answer_on_one_line(query: &str, shared: &SharedOptions) -> Result<(), Error> {
    let verdict = answer(query, shared.casts.as_deref(), Diagrams::LeftOut)?;
    shared.print_lines(&[verdict.text]);
    Ok(())
}

fn error_line(error: &Error) -> String {
    match error.position() {
        Some(position) => format!("error at column {}: {}", position.column, error.message()),
        None => format!("error: {}", error.message()),
    }
}
