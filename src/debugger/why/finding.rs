//! An explanation as data: its findings, and the folding of those that are too many.

use crate::source::{Position, Span};
use crate::support::counted;

/// One line of an explanation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// What it is about.
    pub kind: FindingKind,
    /// The finding, as a sentence.
    pub text: String,
    /// The step that shows it.
    pub step: u64,
    /// The place in the source that it is about, if there is one.
    pub position: Option<Position>,
    /// For [`FindingKind::Omitted`], the findings that it stands for.
    pub folded: Vec<Finding>,
    pub(crate) span: Option<Span>,
    /// For [`FindingKind::Operand`], its index among the operands of the step.
    pub(crate) operand: Option<usize>,
}

/// What a [`Finding`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FindingKind {
    /// The value, or the part of it, that does not fit a type.
    Mismatch,
    /// The cast that is blamed.
    Blame,
    /// The annotation that asks for the type.
    Annotation,
    /// Whether the value or its context is at fault.
    Party,
    /// A run-time error, or a limit.
    Error,
    /// The cast that is being explained.
    Cast,
    /// One check inside that cast.
    Check,
    /// A cast was applied to a value.
    Applied,
    /// A cast began to wait for a result.
    Waited,
    /// A cast merged with another.
    Merged,
    /// A call, a read or a write took a part of a cast.
    Split,
    /// Findings that are folded, since there are too many.
    Omitted,
    /// The step at which the check failed.
    Failed,
    /// The step at which a value was made.
    Made,
    /// An operand of the primitive that made a value.
    Operand,
    /// A call passed a value as an argument.
    Passed,
    /// A function returned a value.
    Returned,
    /// A value went into a tuple, a reference or a vector, or came out of one or of a closure.
    Held,
    /// A value went through a cast.
    Met,
    /// A place that may hold the mistake.
    Suspect,
    /// A monotonic cell got a heap type.
    Refined,
}

/// The command that an explanation answers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Question {
    #[default]
    Why,
    Origin,
    Suspects,
}

#[derive(Clone, Debug, Default)]
pub struct Explanation {
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub question: Question,
    pub findings: Vec<Finding>,
    /// The index of the finding that most deserves a look.
    pub culprit: usize,
}

impl Explanation {
    pub fn of(question: Question, findings: Vec<Finding>, culprit: usize) -> Explanation {
        Explanation {
            question,
            findings,
            culprit,
        }
    }

    /// Unfolds line `number`, counted from 1, or else every line. Gives whether any was folded. The
    /// first line that comes to light is then the culprit.
    pub fn unfold(&mut self, number: Option<usize>) -> bool {
        let mut first_unfolded = None;
        for (line, finding) in (1..).zip(std::mem::take(&mut self.findings)) {
            if finding.folded.is_empty() || number.is_some_and(|number| number != line) {
                self.findings.push(finding);
            } else {
                first_unfolded.get_or_insert(self.findings.len());
                self.findings.extend(finding.folded);
            }
        }
        self.culprit = first_unfolded.unwrap_or(self.culprit);
        first_unfolded.is_some()
    }
}

/// `findings` in at most `max_lines`, one of which then stands for those in the middle.
pub fn folded(mut findings: Vec<Finding>, max_lines: usize) -> Vec<Finding> {
    if findings.len() <= max_lines {
        return findings;
    }
    let middle = max_lines / 2;
    let count = findings.len() - max_lines + 1;
    let hidden: Vec<Finding> = findings.drain(middle..middle + count).collect();
    let gap = Finding {
        kind: FindingKind::Omitted,
        text: format!("… and {}", counted(count as u64, "more place")),
        ..hidden[0].clone()
    };
    let gap = Finding {
        folded: hidden,
        ..gap
    };
    findings.insert(middle, gap);
    findings
}
