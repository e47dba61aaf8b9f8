//! The full-screen debugger. It turns keys and clicks into console commands, and presents their
//! replies. It knows no semantics.
//!
//! - A *pane* is a titled rectangle: Source, Code, the machine's own, Casts, Space and so on.
//! - A *row* is one entry of a pane. If it is too long it is wrapped, over several *lines*.
//! - A *side* is one of the two runs that `versus` shows. Most panes belong to a side.
//! - A *panel* is a list that opens under the panes for a while, such as an explanation.
//! - The *header* is the first line, with the timeline. The *footer* is the last lines, with the
//!   sentence about the last step, any message, and the key hints or the *prompt*.
//! - A *viewport* is one pane's scroll position and selected row.
//! - A *role* says what a piece of text is, and the *theme* gives each role a style.
//! - The *current* span is where the run stands. The *marked* span is the source of whatever is
//!   selected in another pane.
//!
//! ```text
//! the key `m`  →  Action::Move(Merge, Forward)     keys, input
//!              →  Command::Move(Merge, Forward)    carried out by the console
//!              →  Reply::Stopped(..)               app: the panes scroll to the new step
//!              →  a frame                          draw
//! ```
//!
//! The layers, each of which uses only those after it, are [`event_loop`], [`input`], [`draw`],
//! [`app`], and the parts that `app` is made of.

mod app;
mod canvas;
mod cast_rows;
mod code_rows;
mod completion;
mod draw;
mod event_loop;
mod file_monitor;
mod highlight;
mod host;
mod inlay_hints;
mod input;
mod keys;
mod layout;
mod meaning;
mod pane;
mod panel;
mod picker;
mod picture;
mod prompt;
mod saved_breakpoints;
mod terminal;
#[cfg(test)]
mod tests;
mod text;
mod theme;
mod type_ahead;
mod typesetter;
mod viewport;

pub use self::event_loop::{TerminalError, debug, pick};
pub use self::picker::Choice;
pub use self::picture::picture_of;
pub use self::terminal::capabilities;
pub use self::theme::{Appearance, Theme};
