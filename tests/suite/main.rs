//! Tests through the front door: the library's public names, and the real binary.
//!
//! A *law* is a property that is checked on random inputs; `generate/property.rs` says how to write
//! one, and how to run them for longer. A *setting* and a *verdict* are short texts for a run's
//! options and for its outcome, which `support.rs` defines.
//!
//! ```text
//! verdict(&run("(true as ?) + 1", "lazy-d ecd"))     starts with "blame 1:"
//! ```

// What the tests are built from.
mod evidence;
mod generate;
mod pty;
mod support;
mod workspace;

// The tests.
mod any_text;
mod cases;
mod cast_chains;
mod command_line;
mod commands;
mod debugging;
mod eager;
mod errors;
mod files;
mod fuzz;
mod input;
mod interrupts;
mod job_control;
mod large_heaps;
mod laws;
mod lessons;
mod machines;
mod manual;
mod matching;
mod modules;
mod monotonic;
mod origins;
mod queries;
mod replies;
mod saving;
mod screenshot;
mod shown_casts;
mod shrinking;
mod space;
mod stored;
mod suspects;
mod terminal;
mod terminal_environment;
mod time_travel;
mod traces;
mod type_laws;
