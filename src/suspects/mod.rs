//! `suspects`: from a failure to the places that may hold the mistake.
//!
//! Blame names the cast that noticed. To find the text to change, this module edits the program and
//! runs it again.
//!
//! | word | meaning |
//! |---|---|
//! | offender | the value that did not fit |
//! | sighting | an expression whose value was the offender, or a function or a tuple that it went through |
//! | candidate | a small edit at an annotation or a sighting, with its *merit*: the evidence for it before it is tried |
//! | trial | how the edited program runs, on the same input, and how much of it is reached |
//! | confirmed | said of an edit whose trial ended in a value |
//!
//! ```text
//! let call f a b = f b a ;; call area 3 "tile"
//!     evidence     "tile" was argument 3 of `call`, then `b`, then argument 1 of `f`; `Int` refused it
//!     candidates   `Int` → `?`;  `b a` → `a b`;  `b` → `a`;  `"tile"` → `1`;  …
//!     trials       fails still;  a value;        fails;      fails
//!     suspect      `b a`, confirmed
//! ```
//!
//! Budgets are counted in steps and experiments run in batches of a fixed size, so the answer does
//! not depend on the number of cores. The clock only stops an experiment whose steps are very slow.

#[cfg(feature = "cli")]
mod background;
mod bisection;
mod candidates;
mod edit;
mod laboratory;
mod ranking;
mod search;
mod trial;

#[cfg(feature = "cli")]
pub use self::background::Investigation;
use self::candidates::Case;
use self::laboratory::{Laboratory, Setup};
use crate::debugger::{DebugError, Debugger, Explanation, Finding, FindingKind, Question};
use crate::program::{Gauge, Host};
use crate::source::{Position, Span};

/// A place that may hold the mistake behind a failure.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Suspect {
    /// Where the text to change starts.
    pub position: Position,
    /// Just past its last character.
    pub end: Position,
    /// The reason, in one sentence.
    pub text: String,
    /// The new text, if one has been found with which the run gets further.
    pub fix: Option<String>,
    /// Whether the program has been run with the fix, and has ended in a value.
    pub confirmed: bool,
    /// The step that shows the place at work.
    pub step: u64,
    pub(crate) span: Span,
}

impl Suspect {
    /// The suspect as a line of an explanation.
    pub(crate) fn finding(&self) -> Finding {
        let verdict = if self.confirmed {
            "confirmed"
        } else {
            "suspect"
        };
        Finding {
            kind: FindingKind::Suspect,
            text: format!("{verdict} at {}: {}", self.position, self.text),
            step: self.step,
            position: Some(self.position),
            folded: Vec::new(),
            span: Some(self.span),
            operand: None,
        }
    }
}

/// The suspects as an explanation, whose lines `jump` can go to.
pub fn explanation(suspects: &[Suspect]) -> Explanation {
    let findings = suspects.iter().map(Suspect::finding).collect();
    Explanation::of(Question::Suspects, findings, 0)
}

/// The suspects of the failure at the cursor, best first. `budget` is the steps that all experiments
/// may take together, if it is not the usual.
pub fn investigate(
    debugger: &Debugger,
    budget: Option<u64>,
    host: &mut dyn Host,
) -> Result<Vec<Suspect>, DebugError> {
    investigate_with(Setup::of(debugger), debugger, budget, host)
}

fn investigate_with(
    setup: Setup,
    debugger: &Debugger,
    budget: Option<u64>,
    host: &mut dyn Host,
) -> Result<Vec<Suspect>, DebugError> {
    let program = &debugger.program;
    let syntax = program.syntax().ok_or(DebugError::SourceDoesNotParse)?;
    let host = &mut Gauge::forwards(None, host);
    let evidence = debugger.evidence(syntax, host)?;
    let case = Case {
        program,
        syntax,
        evidence: &evidence,
    };

    let mut laboratory = Laboratory::new(
        setup,
        &debugger.timeline.io_log,
        evidence.step,
        budget,
        host,
    );
    let standings = search::try_candidates(case, &mut laboratory)?;
    Ok(standings.suspects(case))
}
