//! What teaches, as text: notes, tours, a step's rule, the legend and typing derivations.

use crate::console::Tour;
use crate::console::legend::Symbol;
use crate::debugger::{NumberedNote, StepAccount};
use crate::machines::DerivationRow;

/// A derivation is indented no further than this many premises.
const MAX_INDENTED_DEPTH: usize = 16;

/// A tour's notes are on several programs, and then each line names its own.
pub(super) fn note_lines(notes: &[NumberedNote]) -> Vec<String> {
    let Some(first) = notes.first() else {
        return vec!["no notes".to_owned()];
    };
    let names_program = notes.iter().any(|note| note.program != first.program);
    notes
        .iter()
        .map(|note| note_row(note, names_program))
        .collect()
}

fn note_row(numbered: &NumberedNote, names_program: bool) -> String {
    let NumberedNote {
        number,
        program,
        note,
    } = numbered;
    let of_program = if names_program {
        format!(" of {program}")
    } else {
        String::new()
    };
    format!(
        "note {number} at step {}{of_program}: {}",
        note.step, note.text
    )
}

pub fn tour_lines(tours: &[Tour]) -> Vec<String> {
    let lines = tours.iter().flat_map(|tour| {
        [
            format!("{:11}{}", tour.name, tour.summary),
            format!("{:11}{}", "", tour.paper),
        ]
    });
    lines.collect()
}

pub(super) fn rule_lines(account: Option<&StepAccount>) -> Vec<String> {
    let Some(StepAccount { rule, account }) = account else {
        return vec!["no step has been taken yet".to_owned()];
    };
    let mut lines = vec![
        format!("{}: {}", rule.name, account.sentence),
        format!("  {}", account.citation),
        format!("    {}", account.left),
        format!("  → {}", account.right),
    ];
    let letters = account.letters.iter();
    lines.extend(letters.map(|(letter, value)| format!("  {letter} = {value}")));
    lines
}

pub fn legend_row(symbol: &Symbol) -> String {
    format!("{:15}{}", symbol.sign, symbol.meaning)
}

pub fn derivation_row(row: &DerivationRow) -> String {
    let indentation = " ".repeat(row.depth.min(MAX_INDENTED_DEPTH));
    format!("{indentation}({}) {}", row.rule, row.judgement)
}
