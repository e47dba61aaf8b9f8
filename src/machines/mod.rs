//! The abstract machines, each with its compiler. They know nothing of breakpoints or screens.
//!
//! | word | meaning |
//! |---|---|
//! | [`Assembly`] | compiled code, in the one form in which every machine's is listed and stored |
//! | routine | the code of one function, or of the main program |
//! | [`Rule`], step | a kind of transition, under its name in the paper; one use of it |
//! | dump | the stack of the frames and casts that wait for a result |
//! | [`Runtime`] | what every machine has besides its own components: heap, casts, input, limits |
//! | [`Activation`] | one call of the program, whatever frames the machine has for it |
//! | [`SourceMap`] | what each point of the code is in the source |
//!
//! A [`MachineKind`] compiles the cast language to an assembly. Loading that checks it, decodes it
//! to the machine's own enum of instructions, and gives a [`Machine`] at step 0. On the VM:
//!
//! ```text
//! (f 1)⟨Bool⟩ in tail position    compiles to   push f; push 1; tca ⟨Bool⟩
//! and takes the steps             SP, SP, cβ⋆ (⟨Bool⟩ goes to the dump), tβ⋆ (f starts)
//! ```

pub mod account;
mod assembly;
mod binding_order;
mod calls;
mod dump;
mod ecd;
mod emitter;
mod environment;
pub mod event_log;
mod machine;
mod origins;
mod parts;
mod runtime;
mod source_map;
mod spines;
mod stops;
mod terms;
mod view;
mod vm;

use std::rc::Rc;

use self::account::{Account, Transition};
pub use self::assembly::{Address, Assembly, BadCode, Instruction, Operand, Routine};
pub use self::machine::{CallKind, Depths, Location, Machine, NeedsInput, Pause};
pub use self::origins::{CodePoint, Purpose};
pub use self::parts::Parts;
pub use self::runtime::{Ending, Guards, Runtime};
pub use self::source_map::{SourceMap, Spot};
pub use self::spines::{Derivation, DerivationRow};
pub use self::stops::{
    Countdown, Counting, Filter, HalfStep, Predicate, StepEffects, StopConditions, Stops,
    WatchedCells, truth,
};
pub use self::view::{Activation, CallStackEntry, Content, Frame, Pane, PaneRole, Row, Window};
pub use self::vm::{Probe, ProbeResult};
use crate::casts::Family;
use crate::check::{CastProgram, Symbols, TypeSystem};
use crate::source::Diagnostic;
use crate::syntax::Language;

/// Every machine. The first is the default.
pub static MACHINES: &[&MachineKind] = &[
    &vm::KIND,
    &ecd::KIND,
    &spines::KRIVINE,
    &spines::ZINC,
    &terms::KIND,
];

/// What there is to know about a machine without running it.
pub struct MachineKind {
    pub name: &'static str,
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub summary: &'static str,
    pub languages: &'static [Language],
    /// The families of cast systems that it runs.
    pub families: &'static [&'static Family],
    /// Set on a machine that has no casts, and types its programs itself.
    pub type_system: Option<TypeSystem>,
    pub rules: &'static [&'static Rule],
    /// The mnemonics of its instructions, besides those of the primitives.
    pub opcodes: &'static [&'static str],
    /// The title of the pane that lists the code.
    pub code_title: &'static str,
    pub panes: &'static [Pane],
    /// Puts an instruction's operands together for a listing, given its opcode.
    pub spell: fn(&str, &[String]) -> String,
    pub compile: fn(&mut CastProgram) -> Result<Assembly, Diagnostic>,
    pub load: Loader,
}

/// The plain way to [`MachineKind::spell`] operands.
fn spaced(_: &str, operands: &[String]) -> String {
    operands.join(" ")
}

/// Checks code, and starts a machine on it.
pub type Loader = fn(Rc<Assembly>, &Symbols, Runtime) -> Result<Box<dyn Machine>, BadCode>;

impl MachineKind {
    /// The index of the first pane with this role.
    pub fn pane_with(&self, role: PaneRole) -> Option<usize> {
        self.panes.iter().position(|pane| pane.role == role)
    }

    pub fn named(name: &str) -> Option<&'static MachineKind> {
        MACHINES
            .iter()
            .copied()
            .find(|kind| kind.name.eq_ignore_ascii_case(name))
    }
}

/// One kind of transition.
#[derive(Debug)]
pub struct Rule {
    /// As the paper writes it.
    pub name: &'static str,
    /// Traces store this, so it never changes.
    pub ascii: &'static str,
    /// What any step by this rule does.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub summary: &'static str,
    /// What one step by this rule did.
    pub explain: fn(&Transition) -> Account,
}

/// Each rule is a static.
impl PartialEq for Rule {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

/// Declares a machine's rules, and `ALL`, the list of them. Each names the function of the machine's
/// `explain` module that gives the account of a step.
macro_rules! rules {
    (unlisted $($constant:ident $name:literal $ascii:literal $explain:ident $summary:literal;)*) => {
        $(pub static $constant: $crate::machines::Rule = $crate::machines::Rule {
            name: $name,
            ascii: $ascii,
            summary: $summary,
            explain: super::explain::$explain,
        };)*
    };
    ($($constant:ident $name:literal $ascii:literal $explain:ident $summary:literal;)*) => {
        $crate::machines::rules! { unlisted $($constant $name $ascii $explain $summary;)* }
        pub static ALL: &[&$crate::machines::Rule] = &[$(&$constant),*];
    };
}
pub(crate) use rules;
