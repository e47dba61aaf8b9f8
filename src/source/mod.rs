//! Program text: reading it, naming places in it, and reporting errors on them. Knows no language.
//!
//! - A [`Source`] is a named text, decoded and with `\n` for every line break.
//! - A source may hold several [`File`]s, end to end.
//! - A [`Span`] is a range of bytes in a source. It is how the other layers refer to a place.
//! - A [`Position`] is a line and a column. It is how a place is shown to the user.
//! - A [`Diagnostic`] is an error message with *labels*, which underline spans, and *notes*.
//!
//! ```text
//! source       "let n = 1 in\nn + m"
//! span         17..18, the `m`
//! position     2:5
//! diagnostic   Diagnostic::error("unbound name `m`", span).saying("not in scope")
//!
//! error: unbound name `m`
//!  --> sum.grad:2:5
//!   |
//! 2 | n + m
//!   |     ^ not in scope
//! ```
//!
//! Text on its way to a terminal passes through [`visible()`], and through [`ascii()`] if the
//! terminal has no Unicode.

mod ascii;
mod decode;
mod delimited;
mod diagnostic;
mod file;
mod files;
mod input;
mod render;
mod ron_text;
mod span;
#[cfg(feature = "cli")]
mod suggestion;
mod text;
mod visible;
mod write;

pub use ascii::ascii;
pub use delimited::{nested_comment_length, quoted_length};
pub use diagnostic::{Diagnostic, ErrorKind};
#[cfg(feature = "cli")]
pub use file::read_input;
pub use file::{FileError, read_text};
pub use files::{File, PRELUDE_FILE};
#[cfg(feature = "cli")]
pub use input::InputLines;
pub use render::Paint;
pub use ron_text::parse_ron;
pub use span::{Position, Span};
#[cfg(feature = "cli")]
pub use suggestion::Suggestion;
pub use text::{MAX_SOURCE_BYTES, Source};
pub use visible::visible;
#[cfg(feature = "cli")]
pub use visible::visible_lines;
pub use write::{Destination, write_atomically};
