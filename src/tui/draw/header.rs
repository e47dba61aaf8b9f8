//! The first line of the screen: the program's name, the step, and the timeline.
//!
//! The timeline is a bar from step 0 to the furthest step that has been run. It shows the current
//! step (`┃`), merges (`◆`), breakpoints (`●`), notes (`¶`) and a failure at the end (`✗`). Where
//! merges or breakpoints would run together, a shade shows how dense they are.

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
    let room = usize::from(screen_width / 5).max(MIN_NAME_WIDTH);
    let name = match name.rsplit_once('.') {
        Some((stem, _)) if name.chars().count() > room => shortened(stem, room),
        _ => shortened(name, room),
    };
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

const SHADES: [char; 3] = ['░', '▒', '▓'];

/// What marks each column, if anything does.
type Marks = Vec<Option<(Role, char)>>;

/// The most important mark of each column.
fn marks(debugger: &Debugger, width: u16) -> Marks {
    let timeline = &debugger.timeline;
    let column = |step| column_of(debugger, step, width);
    let mut marks: Marks = vec![None; width.into()];

    // Columns do not have equally many samples, so each has its merges for each step.
    let mut merges_and_steps = vec![(0, 0); width.into()];
    for pair in timeline.samples.all().windows(2) {
        let (merges, steps) = &mut merges_and_steps[column(pair[1].step)];
        *merges += pair[1].merges.saturating_sub(pair[0].merges);
        *steps += pair[1].step - pair[0].step;
    }
    let rates = merges_and_steps
        .iter()
        .map(|&(merges, steps)| merges as f64 / steps.max(1) as f64);
    add_densities(&mut marks, &rates.collect::<Vec<_>>(), (Role::Merge, '◆'));

    let mut hits = vec![0.0; width.into()];
    for &step in &debugger.breakpoint_steps {
        hits[column(step)] += 1.0;
    }
    add_densities(&mut marks, &hits, (Role::Breakpoint, '●'));

    for note in &debugger.notes {
        marks[column(note.step)] = Some((Role::Title, '¶'));
    }
    if timeline.fails && timeline.end.is_some() {
        marks[usize::from(width) - 1] = Some((Role::Error, '✗'));
    }
    marks
}

/// Marks each column whose density is not 0: with `sign`, or among three in a row with a shade.
fn add_densities(marks: &mut Marks, densities: &[f64], (role, sign): (Role, char)) {
    let greatest = densities.iter().copied().fold(0.0, f64::max);
    let mut column = 0;
    for run in densities.chunk_by(|one, other| (*one > 0.0) == (*other > 0.0)) {
        for &density in run {
            let level = (density / greatest * SHADES.len() as f64).ceil() as usize;
            if density > 0.0 {
                let symbol = if run.len() < 3 {
                    sign
                } else {
                    SHADES[level.clamp(1, SHADES.len()) - 1]
                };
                marks[column] = Some((role, symbol));
            }
            column += 1;
        }
    }
}

fn timeline(debugger: &Debugger, width: u16) -> Text {
    let current = column_of(debugger, debugger.step(), width);
    let mut text = Text::default();
    for (column, mark) in marks(debugger, width).into_iter().enumerate() {
        text = match mark {
            Some((_, sign)) if column == current && !SHADES.contains(&sign) => {
                text.and(Role::Current, sign)
            }
            _ if column == current => text.and(Role::Key, '┃'),
            Some((role, symbol)) => text.and(role, symbol),
            None if column < current => text.and(Role::Type, '━'),
            None => text.and(Role::Faint, '─'),
        };
    }
    text
}
