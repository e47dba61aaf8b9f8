//! The whole paused state at once: what the screen's panes show, as data.

use super::stop::MAX_VALUE_LENGTH;
use super::{CastLogEntry, Debugger, Finding, PaneRow, Sample, Unfolded};
use crate::machines::{Address, Ending};
use crate::source::Position;
use crate::support::{Id, shortened};

/// How many rows of a pane are given.
const MAX_ROWS: usize = 40;
/// How many instructions are given on each side of the current one.
const CODE_CONTEXT: usize = 3;
const MAX_CAST_ENTRIES: usize = 5;
const MAX_OUTPUT_BYTES: usize = 2_000;

/// It depends on the step and the selected frame alone.
pub struct StateView {
    pub step: u64,
    /// What the last step did.
    pub sentence: String,
    pub source: SourceView,
    pub code: CodeView,
    /// The machine's own panes.
    pub panes: Vec<PaneView>,
    /// The latest entries of the Casts pane.
    pub casts: Vec<CastLogEntry>,
    pub space: Sample,
    /// The end of what the program has printed.
    pub output: String,
    /// Set at the last step.
    pub outcome: Option<OutcomeView>,
}

/// The selected frame's place in the source.
pub struct SourceView {
    pub position: Position,
    /// The whole line.
    pub line_text: String,
    /// The start of the expression there.
    pub excerpt: String,
}

/// The instructions around the selected frame's.
pub struct CodeView {
    pub title: &'static str,
    /// The routine's name and parameters.
    pub header: String,
    pub rows: Vec<CodeRow>,
    /// What the machine's type system says of the code here, if it has one.
    pub typing: Option<String>,
}

pub struct CodeRow {
    /// `None` for an instruction that a rule has put in front of the code.
    pub address: Option<Address>,
    pub instruction: String,
    pub is_next: bool,
}

pub struct PaneView {
    pub title: &'static str,
    pub rows: Vec<PaneRow>,
    /// How many more rows the pane has.
    pub omitted: usize,
}

pub enum OutcomeView {
    Value(String),
    Failure(Vec<Finding>),
}

impl Debugger {
    pub fn state(&self) -> StateView {
        let mut casts = self.cast_log();
        casts.drain(..casts.len().saturating_sub(MAX_CAST_ENTRIES));
        let output = self.with_output(|output| {
            let start = output.len().saturating_sub(MAX_OUTPUT_BYTES);
            output[output.floor_char_boundary(start)..].to_owned()
        });
        let pane_count = self.program.machine_kind.panes.len();
        StateView {
            step: self.step(),
            sentence: self.sentence(),
            source: self.source_view(),
            code: self.code_view(),
            panes: (0..pane_count).map(|pane| self.pane_view(pane)).collect(),
            casts,
            space: Sample::of(&*self.timeline.machine),
            output,
            outcome: self.outcome_view(),
        }
    }

    fn source_view(&self) -> SourceView {
        let source = &self.program.source;
        let span = self.span();
        let line = source.line_span(source.line_of(span));
        SourceView {
            position: source.position(span),
            line_text: shortened(source.slice(line), 400),
            excerpt: source.excerpt(span, 80),
        }
    }

    fn code_view(&self) -> CodeView {
        let describer = self.describer();
        let machine = &self.timeline.machine;
        let here = self.address();
        let routine = self.program.assembly.routine_at(here);
        let addresses = self.program.assembly.addresses(routine);
        let first = addresses
            .start
            .max(here.index().saturating_sub(CODE_CONTEXT));
        let end = addresses.end.min(here.index() + CODE_CONTEXT + 1);
        let pending = if self.selected_number() == 0 {
            machine.pending()
        } else {
            Vec::new()
        };

        let mut rows = Vec::new();
        for address in (first..end).map(Address::at) {
            rows.push(CodeRow {
                address: Some(address),
                instruction: describer.instruction(address),
                is_next: address == here && pending.is_empty(),
            });
            if address == here {
                for (index, instruction) in pending.iter().enumerate() {
                    rows.push(CodeRow {
                        address: None,
                        instruction: describer.content(instruction),
                        is_next: index == 0,
                    });
                }
            }
        }
        CodeView {
            title: machine.kind().code_title,
            header: describer.header(routine),
            rows,
            typing: machine.typing(here),
        }
    }

    fn pane_view(&self, pane: usize) -> PaneView {
        let (rows, total) = self.pane(pane, &Unfolded::default(), 0..MAX_ROWS);
        PaneView {
            title: self.program.machine_kind.panes[pane].title,
            omitted: total - rows.len(),
            rows,
        }
    }

    fn outcome_view(&self) -> Option<OutcomeView> {
        if !self.timeline.is_at_end() {
            return None;
        }
        Some(match self.timeline.machine.ending() {
            Some(&Ending::Value(value)) => {
                OutcomeView::Value(self.describer().plain_value(value, MAX_VALUE_LENGTH))
            }
            _ => OutcomeView::Failure(self.failure()),
        })
    }
}
