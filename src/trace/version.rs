//! Reading a trace's format version. It is read by hand and before the rest of the file, whose
//! shape depends on it.

use super::format::VERSION;
use crate::source::{Diagnostic, Source, Span};

/// Refuses a file that is no trace, or one of a version that this release does not read.
pub fn check(file: &Source) -> Result<(), Diagnostic> {
    let offset_of = |rest: &str| file.text().len() - rest.len();

    let body = skip_comments(file.text());
    let Some(rest) = skip_to_version(body) else {
        let message = format!("`{}` is not a castscope trace", file.name());
        let start = offset_of(body);
        let error = Diagnostic::error(message, Span::new(start, start));
        return Err(error.note("a trace starts with `Trace(version: …`"));
    };

    let length = rest.bytes().take_while(u8::is_ascii_digit).count();
    let span = Span::new(offset_of(rest), offset_of(rest) + length);
    match rest[..length].parse::<u128>() {
        Ok(version) if (1..=VERSION.into()).contains(&version) => Ok(()),
        Ok(version @ 1..) => {
            let message = format!(
                "this trace has format version {version}, which is newer than this castscope"
            );
            Err(Diagnostic::error(message, span).note(format!(
                "this release reads versions up to {VERSION}; a later one will open the trace"
            )))
        }
        _ => Err(Diagnostic::error(
            "not a valid trace: this is no format version",
            span,
        )),
    }
}

/// Whether `text` starts as every trace that castscope writes does, whatever its version or its
/// state. Without the name `Trace`, it could be any RON file that has a version.
pub fn starts_like_trace(text: &str) -> bool {
    let body = skip_comments(text);
    body.starts_with("Trace") && skip_to_version(body).is_some()
}

/// What follows the white space and `//` comments at the start of `text`.
fn skip_comments(text: &str) -> &str {
    let mut rest = text.trim_start();
    while rest.starts_with("//") {
        rest = match rest.split_once('\n') {
            Some((_comment, after)) => after.trim_start(),
            None => "",
        };
    }
    rest
}

/// What follows `Trace(version:`, where the name `Trace` is optional, as in all RON.
fn skip_to_version(text: &str) -> Option<&str> {
    let mut rest = text.trim_start_matches("Trace");
    for token in ["(", "version", ":"] {
        rest = rest.trim_start().strip_prefix(token)?;
    }
    Some(rest.trim_start())
}
