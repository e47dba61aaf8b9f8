//! Why an expression has no value.

use thiserror::Error;

use crate::support::shortened;

#[derive(Clone, Debug, PartialEq, Error)]
pub enum EvaluationError {
    /// The program has no variable of this name anywhere.
    #[error("there is no such name as `{name}`{}", clauses(.hints))]
    NoSuchName { name: String, hints: Vec<String> },
    /// The program has variables of this name, and none is in scope in this frame.
    #[error("no such name as `{0}` is in scope in this frame")]
    NotInScope(String),
    /// The run has not got to this definition yet.
    #[error("`{0}` is not yet defined")]
    NotYetDefined(String),
    /// It has a malformed number, such as `0x10`.
    #[error("{0}")]
    NotANumber(String),
    /// It does not parse, or is ill typed.
    #[error("{0}")]
    Static(String),
    /// It ran, and failed or did not end.
    #[error("{0}")]
    Run(String),
    /// A `letrec` variable is in scope, and its definition has not been evaluated.
    #[error("`{0}` is not yet defined")]
    NoValueYet(String),
    #[error("keeping this variable alive takes more memory than the run may have")]
    TooMuchToKeep,
    #[error("the expression itself makes {}, so the run has no origin for it; ask about a variable in it", shortened(.0, 60))]
    NewValue(String),
    #[error("interrupted")]
    Interrupted,
}

fn clauses(hints: &[String]) -> String {
    hints.iter().flat_map(|hint| ["; ", hint]).collect()
}

impl EvaluationError {
    /// The name that is out of reach here, and may not be elsewhere or later.
    pub fn unreachable_name(&self) -> Option<&str> {
        match self {
            EvaluationError::NotInScope(name) | EvaluationError::NotYetDefined(name) => Some(name),
            _ => None,
        }
    }

    /// Whether the expression is sound here, and only has no value.
    pub fn is_dynamic(&self) -> bool {
        matches!(
            self,
            EvaluationError::Run(_) | EvaluationError::NoValueYet(_)
        )
    }
}
