//! The last lines of the screen: the sentence about the last step, a notice if there is one, and
//! then the key hints, the prompt, or the progress of a long motion.

use std::ops::Range;

use ratatui::layout::{Position, Rect};

use crate::debugger::StopReason;
use crate::program::Progress;
use crate::support::grouped;
use crate::tui::app::{App, Message};
use crate::tui::canvas::Canvas;
use crate::tui::keys::{OPTIONAL_HINTS, PERMANENT_HINTS, hint};
use crate::tui::prompt::{Prompt, Purpose};
use crate::tui::text::{Row, Text};
use crate::tui::theme::Role;

/// The name of the last step's rule, and what the step did.
pub fn sentence(app: &App) -> Row {
    match &app.account {
        Some(step) => Row::paragraph(
            Text::of(Role::Merge, format!(" {}  ", step.rule.name)),
            app.highlighter.prose(&step.account.sentence),
        ),
        None => Row::paragraph(Text::plain(" "), Text::plain(app.debugger().sentence())),
    }
}

/// Gives the place of the terminal's cursor while a prompt is open.
pub fn draw(app: &App, sentence: &Row, canvas: &mut Canvas) -> Option<Position> {
    let area = app.layout.footer;
    let width = usize::from(area.width);
    let last_row = usize::from(area.height).checked_sub(1)?;
    let typesetter = canvas.typesetter;

    // A notice goes under the sentence, and may take the place of the key hints, but not the prompt's.
    let room = last_row + usize::from(app.prompt.is_none());
    let notice = notice(app)
        .map(|notice| Row::paragraph(Text::plain(" "), Text::of(notice.role, notice.text)));
    let sentence_room = last_row.min(room.saturating_sub(notice.is_some().into()));
    let mut lines = typesetter.wrap(sentence, width, sentence_room);
    lines.truncate(sentence_room);
    if let Some(notice) = &notice {
        lines.extend(typesetter.wrap(notice, width, room - lines.len()));
    } else if let Some(typing) = typing(app)
        && lines.len() < last_row
    {
        lines.extend(typesetter.wrap(&typing, width, last_row - lines.len()));
    }
    lines.truncate(room);
    canvas.put_lines(area, &lines);

    if let Some(prompt) = &app.prompt {
        let column = draw_prompt(prompt, canvas, area, last_row);
        let column = column.min(area.width.saturating_sub(1));
        return Some(Position::new(area.x + column, area.bottom() - 1));
    }
    if lines.len() <= last_row {
        canvas.put(area, last_row, &key_hints_that_fit(app, canvas, width));
    }
    None
}

/// The most pressing thing that there is to say besides the sentence.
fn notice(app: &App) -> Option<Message> {
    if let Some(prompt) = &app.prompt {
        if !prompt.candidates.is_empty() {
            return Some(Message::new(Role::Faint, prompt.candidates.join("  ")));
        }
        if prompt.purpose == Purpose::Input {
            let text = "the program reads: type a line; Ctrl-D ends the input, and Esc pauses";
            return Some(Message::new(Role::Key, text));
        }
    }
    if let Some(message) = &app.message {
        return Some(message.clone());
    }
    if app.is_playing {
        let text = "playing: Space pauses, + and - set the pace";
        return Some(Message::new(Role::Key, text));
    }

    let debugger = app.debugger();
    let reason = &debugger.stop_reason;
    // The sentence tells of a merge, and of the start.
    if !matches!(reason, StopReason::Merge | StopReason::Start) && !app.remarks.is_empty() {
        let role = if reason.is_failure() {
            Role::Error
        } else {
            Role::Title
        };
        return Some(Message::new(role, app.remarks.join(", ")));
    }
    None
}

/// What the machine's type system says of the next instruction, if it has one.
pub fn typing(app: &App) -> Option<Row> {
    let debugger = app.debugger();
    let typing = debugger.timeline.machine.typing(debugger.address())?;
    Some(Row::paragraph(
        Text::plain(" "),
        Text::of(Role::Type, typing),
    ))
}

fn key_hints_that_fit(app: &App, canvas: &Canvas, width: usize) -> Text {
    let mut keys = OPTIONAL_HINTS.to_vec();
    if app.console.versus.is_some() {
        keys.retain(|&key| key != "V");
        keys.splice(2..2, ["d", "t"]);
    }
    for count in (1..=keys.len()).rev() {
        let hints = key_hints(&keys[..count]);
        // The space after the last hint need not fit.
        if canvas.width(&hints) <= width + 1 {
            return hints;
        }
    }
    key_hints(&[])
}

fn key_hints(optional: &[&str]) -> Text {
    let mut text = Text::default();
    for key in optional.iter().chain(PERMANENT_HINTS) {
        text = text
            .and(Role::Key, format!(" {key}"))
            .and_plain(format!(" {} ", hint(key)));
    }
    text
}

/// Draws the prompt, scrolled so that its cursor is in sight. Gives the cursor's column.
fn draw_prompt(prompt: &Prompt, canvas: &mut Canvas, area: Rect, row: usize) -> u16 {
    let characters: Vec<char> = prompt.input.value().chars().collect();
    let cursor = prompt.input.cursor();
    let width = usize::from(area.width);
    let line_with = |shown: Range<usize>| {
        let typed: String = characters[shown].iter().collect();
        Text::of(Role::Key, prompt.prefix()).and_plain(typed)
    };

    let mut first = cursor.saturating_sub(width);
    while first < cursor && canvas.width(&line_with(first..cursor)) >= width {
        first += 1;
    }
    let end = characters.len().min(cursor + width);
    canvas.put(area, row, &line_with(first..end));
    canvas.width(&line_with(first..cursor)) as u16
}

/// Says on the last line how a long motion is getting on.
pub fn progress(canvas: &mut Canvas, Progress { step, goal }: Progress) {
    let share = match goal {
        Some(goal) if goal >= step.max(1) => {
            let percent = u128::from(step) * 100 / u128::from(goal);
            format!(" of {} steps ({percent}%)", grouped(goal))
        }
        _ => " steps".to_owned(),
    };
    let text = format!(" running: {}{share}; Esc interrupts", grouped(step));

    let area = canvas.area();
    let width = usize::from(area.width);
    let last_row = usize::from(area.height.saturating_sub(1));
    let padded = Text::of(Role::Focus, format!("{text:width$}"));
    canvas.put(area, last_row, &padded);
}
