//! The settings that a program is loaded and run with.

use crate::syntax::Language;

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
}

impl Default for Options {
    fn default() -> Self {
        Options {
            casts: None,
            machine: None,
            language: None,
            merge: true,
            max_steps: None,
            max_memory: 2 << 30,
        }
    }
}
