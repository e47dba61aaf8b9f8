//! The panes that teach: Note, Rule and Derivation.

use std::ops::Range;

use ratatui::layout::Rect;

use crate::console::text::derivation_row;
use crate::debugger::StepAccount;
use crate::tui::app::App;
use crate::tui::text::{Row, Rows, Text};
use crate::tui::theme::Role;
use crate::tui::typesetter::{NO_BREAK_SPACE, Typesetter};

fn paragraph(body: Text) -> Row {
    Row::paragraph(Text::plain(" "), body)
}

/// The notes of this step. Between notes, the last one stays, faintly.
pub fn note_rows(app: &App) -> Vec<Row> {
    let debugger = app.debugger();
    let so_far = debugger
        .notes
        .partition_point(|note| note.step <= debugger.step());
    let Some(last) = debugger.notes[..so_far].last() else {
        return vec![paragraph(Text::of(
            Role::Faint,
            "] goes to the first note.",
        ))];
    };
    let notes = debugger.notes.iter().filter(|note| note.step == last.step);
    let row = |text: &str| {
        if last.step == debugger.step() {
            paragraph(app.highlighter.prose(text))
        } else {
            paragraph(Text::of(Role::Faint, text))
        }
    };
    notes.map(|note| row(&note.text)).collect()
}

/// The rows of the step that has the most to say, so that the pane need never grow.
pub fn longest_note(app: &App) -> Vec<Row> {
    let by_step = app
        .debugger()
        .notes
        .chunk_by(|one, other| one.step == other.step);
    let longest =
        by_step.max_by_key(|notes| notes.iter().map(|note| note.text.len()).sum::<usize>());
    let notes = longest.unwrap_or_default().iter();
    notes
        .map(|note| paragraph(Text::plain(&note.text)))
        .collect()
}

pub fn rule_rows(app: &App) -> Vec<Row> {
    match &app.account {
        Some(account) => packed_rule(account),
        None => vec![paragraph(Text::of(
            Role::Faint,
            "No step has been taken yet.",
        ))],
    }
}

/// The two sides of the rule, and all its letters in one paragraph.
pub fn packed_rule(StepAccount { account, .. }: &StepAccount) -> Vec<Row> {
    let mut letters = Text::default();
    for (letter, meaning) in &account.letters {
        let unbroken = format!(" = {meaning}").replace(' ', NO_BREAK_SPACE);
        letters = letters
            .and(Role::Key, *letter)
            .append(Text::with_casts(&unbroken))
            .and_plain("    ");
    }
    vec![
        Row::new(Text::plain("   "), Text::of(Role::Title, account.left)),
        Row::new(Text::plain(" → "), Text::of(Role::Title, account.right)),
        paragraph(letters),
    ]
}

/// `packed` with a row for each letter, if `area` has room for that.
pub fn unpacked_if_they_fit(
    app: &App,
    packed: Vec<Row>,
    area: Rect,
    typesetter: Typesetter,
) -> Vec<Row> {
    let Some(StepAccount { account, .. }) = &app.account else {
        return packed;
    };
    let mut rows = packed[..packed.len() - 1].to_vec();
    for (letter, meaning) in &account.letters {
        let gutter = Text::of(Role::Key, format!(" {letter}")).and_plain(" = ");
        rows.push(Row::paragraph(gutter, Text::with_casts(meaning)));
    }
    let height = |row: &Row| typesetter.wrap(row, area.width.into(), usize::MAX).len();
    if rows.iter().map(height).sum::<usize>() <= area.height.into() {
        rows
    } else {
        packed
    }
}

/// The inference that the next instruction is compiled from is pointed at.
pub fn derivation_rows(app: &App, wanted: Range<usize>) -> Rows {
    let Some(derivation) = &app.derivation else {
        return Rows::default();
    };
    let current = app.current_inference();
    Rows::generate(derivation.row_count(), wanted, |index| {
        let text = derivation_row(&derivation.row(index, &app.debugger().program.source));
        let (rule, judgement) = text.split_at(text.find(") ").map_or(0, |end| end + 2));
        let is_current = current == Some(index);
        let judgement = Text::plain(judgement).overlay_if(is_current, Role::Current);
        Row::new(
            Text::pointer(is_current),
            Text::of(Role::Keyword, rule).append(judgement),
        )
    })
}
