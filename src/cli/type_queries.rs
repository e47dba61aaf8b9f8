//! `type`: answering questions about set-theoretic types, such as `Int -> Int <= Int -> Any`.

use std::rc::Rc;

use super::arguments::SharedOptions;
use super::status::Status;
use super::streams::read_line;
use crate::check::{Diagrams, answer};
use crate::program::Error;
use crate::source::Source;

/// Prints the answer, and under it the reason and any diagrams.
pub fn answer_one(
    query: &str,
    diagrams: Diagrams,
    shared: &SharedOptions,
) -> Result<Status, Error> {
    let source = source_of(query);
    let verdict =
        answer(source.text(), diagrams).map_err(|error| Error::new(&source, vec![error]))?;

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
    let source = source_of(query);
    let verdict = answer(source.text(), Diagrams::LeftOut)
        .map_err(|error| Error::new(&source, vec![error]))?;
    shared.print_lines(&[verdict.text]);
    Ok(())
}

fn source_of(query: &str) -> Rc<Source> {
    Rc::new(Source::new("query", query))
}

fn error_line(error: &Error) -> String {
    match error.position() {
        Some(position) => format!("error at column {}: {}", position.column, error.message()),
        None => format!("error: {}", error.message()),
    }
}
