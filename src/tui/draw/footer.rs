//! The top row with the timeline, and the bottom rows with the sentence, the keys and the prompt.

use ratatui::layout::{Position, Rect};

use crate::debugger::{Debugger, StopReason};
use crate::program::Progress;
use crate::support::{grouped, shortened};
use crate::tui::app::App;
use crate::tui::canvas::{Canvas, Text};
use crate::tui::keys::{HINTED, hint};
use crate::tui::prompt::{Prompt, Purpose};
use crate::tui::theme::Role;

const SHORTEST_TIMELINE: u16 = 8;

/// The step for a column of a timeline that is `width` wide.
pub fn step_at(debugger: &Debugger, column: u16, width: u16) -> u64 {
    (u128::from(debugger.timeline.frontier) * u128::from(column))
        .div_ceil(u128::from(width.max(2) - 1)) as u64
}

fn timeline(debugger: &Debugger, width: u16) -> Text {
    let (timeline, width) = (&debugger.timeline, usize::from(width));
    let column = |step: u64| {
        ((u128::from(step) * (width as u128 - 1) / u128::from(timeline.frontier.max(1))) as usize)
            .min(width - 1)
    };
    let cursor = column(debugger.step());
    let mut cells: Vec<_> = (0..width)
        .map(|at| {
            if at < cursor {
                (Role::Type, '━')
            } else {
                (Role::Faint, '─')
            }
        })
        .collect();
    for pair in timeline
        .samples
        .all()
        .windows(2)
        .filter(|pair| pair[1].merges > pair[0].merges)
    {
        cells[column(pair[1].step)] = (Role::Merge, '◆');
    }
    debugger
        .breakpoint_steps
        .iter()
        .for_each(|&step| cells[column(step)] = (Role::Breakpoint, '●'));
    if timeline.fails && timeline.end.is_some() {
        cells[width - 1] = (Role::Error, '✗');
    }
    cells[cursor] = if matches!(cells[cursor].1, '━' | '─') {
        (Role::Key, '┃')
    } else {
        (Role::Current, cells[cursor].1)
    };
    cells
        .into_iter()
        .fold(Text::default(), |text, (role, glyph)| text.and(role, glyph))
}

pub fn header(app: &mut App, canvas: &mut Canvas) {
    let (debugger, area) = (app.debugger(), app.layout.header);
    let name = debugger.program.source.name();
    let name = shortened(
        name.rsplit(['/', '\\']).next().unwrap_or(name),
        usize::from(area.width / 5).max(8),
    );
    let last = debugger.timeline.end.map_or_else(
        || format!("{}+", grouped(debugger.timeline.frontier)),
        grouped,
    );
    let position = Text::plain(" step ")
        .and(Role::Title, grouped(debugger.step()))
        .and_plain(format!(" of {last}"));
    let about = Text::of(Role::Title, format!(" {name}"))
        .and(Role::Faint, format!("  {} ", debugger.program.setting()));
    // Room for the longest step number keeps the timeline from shifting.
    let padding = last.len().saturating_sub(grouped(debugger.step()).len()) + 2;
    let is_roomy = canvas.width(&about) + canvas.width(&position) <= usize::from(area.width);
    let used = canvas.put(
        area,
        0,
        &if is_roomy {
            about.then(position)
        } else {
            position
        },
    ) + padding as u16;
    let width = area.width.saturating_sub(used + 1);
    app.timeline_area = Rect::default();
    if width >= SHORTEST_TIMELINE {
        app.timeline_area = Rect {
            x: area.x + used,
            width,
            ..area
        };
        canvas.put(app.timeline_area, 0, &timeline(app.debugger(), width));
    }
}

/// What there is to say besides the sentence.
fn notice(app: &App) -> Option<(Role, String)> {
    let debugger = app.debugger();
    let typing = || {
        debugger
            .timeline
            .machine
            .typing(debugger.address())
            .map(|typing| (Role::Type, typing))
    };
    match &app.prompt {
        Some(prompt) if !prompt.candidates.is_empty() => {
            return Some((Role::Faint, prompt.candidates.join("  ")));
        }
        Some(prompt) if prompt.purpose == Purpose::Input => {
            return Some((
                Role::Key,
                "the program reads: type a line; Ctrl-D ends the input, and Esc pauses".to_owned(),
            ));
        }
        _ => {}
    }
    let role = if debugger.stop_reason.is_failure() {
        Role::Error
    } else {
        Role::Title
    };
    let playing = || {
        app.is_playing.then(|| {
            (
                Role::Key,
                "playing: Space pauses, + and - set the pace".to_owned(),
            )
        })
    };
    app.message
        .clone()
        .or_else(playing)
        .or_else(|| {
            crate::console::text::status(&debugger.stop_reason)
                .filter(|_| debugger.stop_reason != StopReason::Merge)
                .map(|status| (role, status))
        })
        .or_else(typing)
}

fn hints(canvas: &Canvas, width: usize) -> Text {
    let row = |count: usize| {
        let keys = HINTED[..count].iter().chain(&HINTED[HINTED.len() - 2..]);
        keys.fold(Text::default(), |row, key| {
            row.and(Role::Key, format!(" {key}"))
                .and_plain(format!(" {} ", hint(key)))
        })
    };
    (0..=HINTED.len() - 2)
        .rev()
        .map(row)
        .find(|row| canvas.width(row) <= width + 1)
        .unwrap_or_else(|| row(0))
}

pub fn footer(app: &App, canvas: &mut Canvas) -> Option<Position> {
    let (area, notice) = (
        app.layout.footer,
        notice(app).map(|(role, text)| Text::of(role, format!(" {text}"))),
    );
    let last = usize::from(area.height).checked_sub(1)?;
    let sentence = app.debugger().sentence();
    let sentence = if notice.is_some() {
        vec![sentence]
    } else {
        canvas.wrap(&sentence, usize::from(area.width).saturating_sub(1), 0)
    };
    let sentence = sentence.iter().map(|line| Text::plain(format!(" {line}")));
    sentence
        .chain(notice.clone())
        .take(last)
        .enumerate()
        .for_each(|(row, line)| _ = canvas.put(area, row, &line));
    let Some(prompt) = &app.prompt else {
        let hints = hints(canvas, area.width.into());
        canvas.put(area, last, &notice.filter(|_| last == 0).unwrap_or(hints));
        return None;
    };
    Some(Position::new(
        area.x + draw_prompt(prompt, canvas, area, last).min(area.width.saturating_sub(1)),
        area.bottom() - 1,
    ))
}

/// Gives the cursor's column.
fn draw_prompt(prompt: &Prompt, canvas: &mut Canvas, area: Rect, row: usize) -> u16 {
    let (characters, cursor): (Vec<_>, _) = (
        prompt.input.value().chars().collect(),
        prompt.input.cursor(),
    );
    let width = usize::from(area.width);
    let part = |range: std::ops::Range<usize>| {
        Text::of(Role::Key, prompt.lead()).and_plain(characters[range].iter().collect::<String>())
    };
    let first = (cursor.saturating_sub(width)..cursor)
        .find(|&first| canvas.width(&part(first..cursor)) < width)
        .unwrap_or(cursor);
    canvas.put(
        area,
        row,
        &part(first..characters.len().min(cursor + width)),
    );
    canvas.width(&part(first..cursor)) as u16
}

/// Says on the last row how a long motion is getting on.
pub fn progress(canvas: &mut Canvas, Progress { step, goal }: Progress) {
    let area = canvas.buffer.area;
    let share = goal.filter(|&goal| goal >= step.max(1)).map(|goal| {
        format!(
            " of {} ({}%)",
            grouped(goal),
            u128::from(step) * 100 / u128::from(goal)
        )
    });
    let text = format!(
        " running: step {}{}; Esc interrupts",
        grouped(step),
        share.unwrap_or_default()
    );
    canvas.put(
        area,
        usize::from(area.height.saturating_sub(1)),
        &Text::of(
            Role::Focus,
            format!("{text:width$}", width = area.width.into()),
        ),
    );
}
