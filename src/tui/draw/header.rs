//! The first line of the screen: the program's name, the step, and the timeline.
//!
//! The timeline is a bar from step 0 to the furthest step that has been run. It shows the current
//! step (`┃`), merges (`◆`), breakpoints (`●`) and a failure at the end (`✗`).

use ratatui::layout::Rect;

use crate::debugger::Debugger;
use crate::support::{grouped, shortened};
use crate::tui::app::App;
use crate::tui::canvas::Canvas;
use crate::tui::text::Text;
use crate::tui::theme::Role;

const MIN_TIMELINE_WIDTH: u16 = 8;
/// The program's name may take a fifth of the line, or this much if that is more.
const MIN_NAME_WIDTH: usize = 8;

pub fn draw(app: &mut App, canvas: &mut Canvas) {
    let debugger = app.debugger();
    let area = app.layout.header;

    let step = grouped(debugger.step());
    let last_step = match debugger.timeline.end {
        Some(end) => grouped(end),
        None => format!("{}+", grouped(debugger.timeline.frontier)),
    };
    let mut text = Text::plain(" step ")
        .and(Role::Title, &step)
        .and_plain(format!(" of {last_step}"));

    if app.file_monitor.has_changed {
        text = Text::of(Role::Changed, " changed on disk: r reloads ").append(text);
    }
    let title = title(debugger, area.width);
    if canvas.width(&title) + canvas.width(&text) <= usize::from(area.width) {
        text = title.append(text);
    }

    // Room for the longest step number keeps the timeline from shifting.
    let padding = last_step.len().saturating_sub(step.len()) + 2;
    let used = canvas.put(area, 0, &text) + padding as u16;

    let width = area.width.saturating_sub(used + 1);
    if width < MIN_TIMELINE_WIDTH {
        app.timeline_area = Rect::default();
        return;
    }
    app.timeline_area = Rect {
        x: area.x + used,
        width,
        ..area
    };
    canvas.put(app.timeline_area, 0, &timeline(app.debugger(), width));
}

/// The name of the program's file, and how it is run.
fn title(debugger: &Debugger, screen_width: u16) -> Text {
    let path = debugger.program.source.name();
    let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
    let name = shortened(name, usize::from(screen_width / 5).max(MIN_NAME_WIDTH));
    let setting = debugger.program.setting();
    Text::of(Role::Title, format!(" {name}")).and(Role::Faint, format!("  {setting} "))
}

/// The step for a column of a timeline that is `width` wide.
pub fn step_at(debugger: &Debugger, column: u16, width: u16) -> u64 {
    let frontier = u128::from(debugger.timeline.frontier);
    let last_column = u128::from(width.max(2) - 1);
    (frontier * u128::from(column)).div_ceil(last_column) as u64
}

/// The column for a step: the inverse of [`step_at`].
fn column_of(debugger: &Debugger, step: u64, width: u16) -> usize {
    let frontier = u128::from(debugger.timeline.frontier.max(1));
    let last_column = u128::from(width - 1);
    (u128::from(step) * last_column / frontier).min(last_column) as usize
}

/// What happens at the steps of one column of the timeline.
#[derive(Clone, Copy)]
enum Landmark {
    Merge,
    Breakpoint,
    Failure,
}

impl Landmark {
    fn symbol(self) -> char {
        match self {
            Landmark::Merge => '◆',
            Landmark::Breakpoint => '●',
            Landmark::Failure => '✗',
        }
    }

    fn role(self) -> Role {
        match self {
            Landmark::Merge => Role::Merge,
            Landmark::Breakpoint => Role::Breakpoint,
            Landmark::Failure => Role::Error,
        }
    }
}

/// The most important landmark of each column.
fn landmarks(debugger: &Debugger, width: u16) -> Vec<Option<Landmark>> {
    let timeline = &debugger.timeline;
    let mut columns = vec![None; usize::from(width)];
    for pair in timeline.samples.all().windows(2) {
        if pair[1].merges > pair[0].merges {
            columns[column_of(debugger, pair[1].step, width)] = Some(Landmark::Merge);
        }
    }
    for &step in &debugger.breakpoint_steps {
        columns[column_of(debugger, step, width)] = Some(Landmark::Breakpoint);
    }
    if timeline.fails && timeline.end.is_some() {
        columns[usize::from(width) - 1] = Some(Landmark::Failure);
    }
    columns
}

fn timeline(debugger: &Debugger, width: u16) -> Text {
    let current = column_of(debugger, debugger.step(), width);
    let mut text = Text::default();
    for (column, landmark) in landmarks(debugger, width).into_iter().enumerate() {
        text = match landmark {
            Some(landmark) if column == current => text.and(Role::Current, landmark.symbol()),
            Some(landmark) => text.and(landmark.role(), landmark.symbol()),
            None if column == current => text.and(Role::Key, '┃'),
            None if column < current => text.and(Role::Type, '━'),
            None => text.and(Role::Faint, '─'),
        };
    }
    text
}
