//! The last lines of the screen: the sentence about the next step, a notice if there is one, and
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
use crate::tui::text::Text;
use crate::tui::theme::Role;

/// Gives the place of the terminal's cursor while a prompt is open.
pub fn draw(app: &App, canvas: &mut Canvas) -> Option<Position> {
    let area = app.layout.footer;
    let width = usize::from(area.width);
    let last_row = usize::from(area.height).checked_sub(1)?;
    let notice = notice(app).map(|notice| Text::of(notice.role, format!(" {}", notice.text)));

    let sentence = app.debugger().sentence();
    let mut lines = Vec::new();
    if let Some(notice) = &notice {
        lines.push(Text::plain(format!(" {sentence}")));
        lines.push(notice.clone());
    } else {
        for line in canvas.wrap(&sentence, width.saturating_sub(1), 0) {
            lines.push(Text::plain(format!(" {line}")));
        }
    }
    lines.truncate(last_row);
    canvas.put_lines(area, &lines);

    if let Some(prompt) = &app.prompt {
        let column = draw_prompt(prompt, canvas, area, last_row);
        let column = column.min(area.width.saturating_sub(1));
        return Some(Position::new(area.x + column, area.bottom() - 1));
    }

    // In a footer of one line, a notice matters more than the hints.
    let last_line = match notice {
        Some(notice) if last_row == 0 => notice,
        _ => key_hints_that_fit(canvas, width),
    };
    canvas.put(area, last_row, &last_line);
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
    if *reason != StopReason::Merge && !app.remarks.is_empty() {
        let role = if reason.is_failure() {
            Role::Error
        } else {
            Role::Title
        };
        return Some(Message::new(role, app.remarks.join(", ")));
    }

    let typing = debugger.timeline.machine.typing(debugger.address())?;
    Some(Message::new(Role::Type, typing))
}

fn key_hints_that_fit(canvas: &Canvas, width: usize) -> Text {
    for count in (1..=OPTIONAL_HINTS.len()).rev() {
        let hints = key_hints(&OPTIONAL_HINTS[..count]);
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
