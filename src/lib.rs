//! Space-efficient gradual typing machines, and a time-travelling debugger over them.
//!
//! [`Program`] loads and runs a `.gcl`, `.grad` or `.grift` program under any of the cast systems.
//! [`Console`] steps through a run in both directions. It answers in typed values, and also takes
//! any command of the debugger as text.
//!
//! ```
//! use castscope::{Console, Direction, Motion, Options, Program, StopReason};
//!
//! let text = "
//!     let rec odd : Int -> ? = fun n -> if n = 0 then false else even (n - 1)
//!     and even : Int -> Bool = fun n -> if n = 0 then true else odd (n - 1)
//!     ;; odd 1001";
//! let program = Program::load("odd.grad", text, &Options::default())?;
//!
//! // A thousand casts merge into one, so the dump stays flat.
//! let report = program.run("");
//! assert_eq!(report.outcome.text(), "true");
//! assert_eq!((report.stats.merges, report.stats.max_dump), (1000, 2));
//!
//! let mut console = program.debug("");
//! let stop = console.travel(Motion::Merge, Direction::Forward);
//! assert_eq!((stop.reason, &*stop.place.function), (StopReason::Merge, "even"));
//! assert_eq!(console.evaluate("n")?.text, "1000");
//! assert!(console.execute("backtrace")?.contains("⟨Bool ∧ ?⟩"));
//!
//! let (_, replayed) = Console::replay(&program.record("")?)?;
//! assert_eq!(replayed.outcome, report.outcome);
//! # Ok::<(), castscope::Error>(())
//! ```
//!
//! The default feature `cli` adds the command line and the terminal UI. Without it, none of their
//! dependencies is built.

// A module imports only from those above it.
mod support;

mod source;

mod types;

mod syntax;

mod check;

mod runtime;

mod casts;

mod machines;

mod program;

mod debugger;

mod analysis;
mod suspects;
mod trace;

mod examples;

mod console;

#[cfg(feature = "cli")]
mod tui;

#[cfg(feature = "cli")]
mod cli;

#[cfg(test)]
#[path = "../tests/suite/generate.rs"]
mod generate;

pub use casts::Party;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main;
pub use console::Console;
pub use debugger::{
    ConditionProblem, Direction, Finding, FindingKind, Motion, PrintedValue, Returned, SourcePlace,
    StackEntry, Stop, StopReason,
};
pub use program::{Blame, Error, Options, Outcome, Program, Report, Stats, ValueKind};
pub use source::Position;
pub use suspects::Suspect;
pub use syntax::Language;
