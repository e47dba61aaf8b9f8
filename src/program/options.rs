//! The settings that a program is loaded and run with.

use crate::machines::Guards;
use crate::syntax::Language;

const DEFAULT_MAX_MEMORY: usize = 2 << 30;

/// How a program is to be loaded and run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The cast system, by name. The default is the first that has all the program's types.
    pub casts: Option<String>,
    /// The machine, by name. The default is `vm`.
    pub machine: Option<String>,
    /// The default follows the file's extension.
    pub language: Option<Language>,
    /// Whether casts merge. They do by default.
    pub merge: bool,
    /// The step at which a run is cut off.
    pub max_steps: Option<u64>,
    /// The memory that a run may hold, in bytes. The default is 2 GiB.
    pub max_memory: usize,
    /// Whether `max_memory` was asked for, which its value does not show if that is the default.
    pub(crate) is_max_memory_explicit: bool,
    /// Only the code of a trace is run with another than the default.
    pub(crate) guards: Guards,
}

impl Options {
    /// The limit on memory, unless it has been left at the default.
    pub(crate) fn chosen_max_memory(&self) -> Option<usize> {
        let is_chosen = self.is_max_memory_explicit || self.max_memory != DEFAULT_MAX_MEMORY;
        is_chosen.then_some(self.max_memory)
    }
}

impl Default for Options {
    fn default() -> Self {
        Options {
            casts: None,
            machine: None,
            language: None,
            merge: true,
            max_steps: None,
            max_memory: DEFAULT_MAX_MEMORY,
            is_max_memory_explicit: false,
            guards: Guards::default(),
        }
    }
}
