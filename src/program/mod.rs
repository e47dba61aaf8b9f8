//! A program from its text to its outcome: the parsers, checkers, cast systems and machines, put
//! together. Knows nothing of time travel or terminals.
//!
//! - A [`Program`] is checked and compiled for one *machine* under one *cast system*. [`Options`]
//!   may name them; otherwise [`choose`] picks them by the features that the program uses.
//! - An [`Error`] says why nothing could run. Whatever goes wrong later is an [`Outcome`].
//! - A [`Host`] is whoever waits for a run: it supplies input, takes output and may interrupt.
//! - A [`Report`] is what a finished run has to tell: its outcome, its output and its [`Stats`].
//! - A [`Describer`] puts a machine's values, casts and code into words.
//!
//! ```text
//! "(1 as ?) + 2" in sum.grad
//!     parse, choose, check  →  a program with two casts, for `vm` under `sets`
//!     compile, assemble     →  Program, which holds the machine at step 0
//!     run                   →  Report { outcome: the value 3, stats: 7 steps, … }
//! ```

mod blame;
mod choice;
mod describe;
mod error;
mod gauge;
mod host;
mod imports;
mod listing;
mod load;
mod options;
mod outcome;
mod pacer;
#[cfg(feature = "cli")]
mod queries;
mod report;
mod run;
mod scene;
mod source_map;
mod stats;

use std::cell::OnceCell;
use std::rc::Rc;

pub use self::choice::choose;
pub use self::describe::Describer;
pub use self::error::Error;
pub use self::gauge::Gauge;
pub use self::host::{Host, InputSupply, Progress, Unattended};
#[cfg_attr(not(feature = "cli"), expect(unused_imports))]
pub(crate) use self::load::{language_of, read_source};
pub use self::options::Options;
pub use self::outcome::{Blame, Outcome, ValueKind};
pub use self::pacer::Pacer;
#[cfg(feature = "cli")]
pub use self::queries::answer;
pub use self::report::Report;
pub use self::stats::Stats;
use crate::casts::{Style, System};
use crate::check::Symbols;
use crate::machines::{Assembly, MACHINES, Machine, MachineKind, SourceMap};
use crate::source::{Position, Source, Span};
use crate::syntax::{Index, Language};
use crate::types::Notation;

/// A checked and compiled program. Cloning one is cheap.
#[derive(Clone)]
pub struct Program {
    pub(crate) source: Rc<Source>,
    /// The types, variables and cast sites that the code refers to.
    pub(crate) symbols: Rc<Symbols>,
    pub(crate) assembly: Rc<Assembly>,
    pub(crate) system: &'static System,
    pub(crate) machine_kind: &'static MachineKind,
    /// The options that it was loaded with, and its language filled in.
    pub(crate) options: Options,
    /// The machine at step 0, of which every run is a copy.
    initial: Rc<dyn Machine>,
    source_map: Rc<OnceCell<SourceMap>>,
    syntax: Rc<OnceCell<Option<Index>>>,
}

impl Program {
    /// The name of the cast system that it runs under.
    pub fn casts(&self) -> &'static str {
        self.system.name
    }

    /// The language that it is written in.
    pub(crate) fn dialect(&self) -> Language {
        self.options.language.unwrap_or(self.symbols.language)
    }

    /// The static type of its result.
    pub fn static_type(&self) -> String {
        let ty = self.symbols.ty.unwrap_or_default();
        self.symbols.types.show(ty, self.notation())
    }

    /// How the program runs, in a few words: `sets, merged`, or `sets, unmerged, on ecd` where the
    /// machine is not the default.
    pub(crate) fn setting(&self) -> String {
        let mut setting = self.system.name.to_owned();
        let checks_casts = self.system.family.type_system.is_some();
        if checks_casts {
            setting += if self.options.merge {
                ", merged"
            } else {
                ", unmerged"
            };
        }
        if !std::ptr::eq(self.machine_kind, MACHINES[0]) {
            setting += ", on ";
            setting += self.machine_kind.name;
        }
        setting
    }

    /// How its types are written. A machine with a type system of its own has spine types, and
    /// the others use the notation of the program's language.
    pub(crate) fn notation(&self) -> Notation {
        if self.machine_kind.type_system.is_some() {
            Notation::Spine
        } else {
            self.symbols.language.notation()
        }
    }

    /// The typing judgement for the program, and then the type of each variable in source order.
    /// Empty unless the machine has a type system of its own.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub(crate) fn typing(&self) -> Vec<String> {
        if self.machine_kind.type_system.is_none() {
            return Vec::new();
        }
        let mut variables = self.symbols.variables.items().to_vec();
        variables.sort_by_key(|variable| variable.span);

        let mut lines = vec![format!("∅ | ∅ ▷ program : {}", self.static_type())];
        for variable in variables {
            let ty = variable.ty.unwrap_or_default();
            let ty = self.symbols.types.brief(ty, self.notation());
            let position = self.position(variable.span);
            lines.push(format!("  {} : {ty}  (at {position})", variable.name));
        }
        lines
    }

    /// What a cast system needs to print this program's casts.
    pub(crate) fn style(&self) -> Style<'_> {
        Style {
            source: &self.source,
            symbols: &self.symbols,
        }
    }

    /// The line and column at which `span` starts.
    pub(crate) fn position(&self, span: Span) -> Position {
        self.source.position(span)
    }
}
