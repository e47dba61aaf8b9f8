//! Traces errors back to a malformed number, such as `0x10`, where one has caused them.

use rustc_hash::FxHashSet;

use super::UNBOUND;
use crate::source::{Diagnostic, ErrorKind};
use crate::syntax::{Language, MalformedNumbers};

/// The error about a malformed number that lies behind `error`, if one does.
pub fn malformed_number_behind(
    error: &Diagnostic,
    numbers: &MalformedNumbers,
) -> Option<Diagnostic> {
    let span = error.span()?;
    if error.message.starts_with(UNBOUND) {
        numbers.cause_of_unbound_name(span)
    } else if error.kind == ErrorKind::Static {
        numbers.cause_of_error(span)
    } else {
        None
    }
}

/// The `errors` of `text`, with one for each malformed number in place of all that it has caused.
pub fn with_malformed_numbers(
    errors: Vec<Diagnostic>,
    text: &str,
    language: Language,
) -> Vec<Diagnostic> {
    let numbers = MalformedNumbers::of(text, language);
    let mut blamed = FxHashSet::default();
    let mut reported = Vec::new();
    for error in errors {
        let Some(cause) = malformed_number_behind(&error, &numbers) else {
            reported.push(error);
            continue;
        };
        if blamed.insert(cause.span()) {
            reported.push(cause);
        }
    }
    reported
}
