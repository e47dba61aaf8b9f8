//! The Space pane: charts of the dump's depth and of the largest cast over the run. Above the bars,
//! a shade shows how much more there would be if casts did not merge.
//!
//! ```text
//! dump 2, unmerged 4
//! 7┤         ░░░
//!  │     ░░░░░░░
//! 0┤▁▄▄▄▄▄▄▄▄▄▄▄▁
//!  └0────▲─────65
//! ```

use ratatui::layout::Rect;

use super::marks::BARS;
use crate::debugger::{Debugger, Sample};
use crate::support::grouped;
use crate::tui::app::App;
use crate::tui::canvas::Canvas;
use crate::tui::pane::Side;
use crate::tui::text::Text;
use crate::tui::theme::Role;

/// The least that the top of a chart stands for, so that a size of one does not fill it.
const MIN_SCALE: u64 = 4;
/// Two charts stand one above the other in this many rows, or else side by side in this many columns.
const HEIGHT_FOR_TWO: u16 = 14;
const WIDTH_FOR_TWO: u16 = 64;

/// Reads one number from a sample.
type Measure = fn(&Sample) -> u64;

/// Something that merging keeps small.
#[derive(Clone, Copy)]
struct Quantity {
    label: &'static str,
    actual: Measure,
    unmerged: Measure,
}

const DUMP: Quantity = Quantity {
    label: "dump",
    actual: |sample| sample.dump,
    unmerged: |sample| sample.unmerged_dump,
};

const CAST_SIZE: Quantity = Quantity {
    label: "cast size",
    actual: |sample| sample.cast,
    unmerged: |sample| sample.unmerged_cast,
};

pub fn draw(app: &App, side: Side, canvas: &mut Canvas, area: Rect) {
    // Two runs are drawn to one scale.
    let chart = |quantity: Quantity| {
        let peaks = app
            .sides()
            .into_iter()
            .map(|side| peak(app.debugger_on(side), quantity));
        Chart {
            debugger: app.debugger_on(side),
            quantity,
            scale: peaks.max().unwrap_or(0).max(MIN_SCALE),
        }
    };
    let (dump, cast_size) = (chart(DUMP), chart(CAST_SIZE));

    let mut second = area;
    let mut first = area;
    if area.height >= HEIGHT_FOR_TWO {
        first.height = area.height.div_ceil(2);
        (second.y, second.height) = (first.bottom(), area.height / 2);
    } else if area.width >= WIDTH_FOR_TWO {
        first.width = area.width.div_ceil(2);
        (second.x, second.width) = (first.right(), area.width / 2);
    } else {
        // There is room for one, and that is the one that grows more.
        let taller = if cast_size.scale > dump.scale {
            cast_size
        } else {
            dump
        };
        return canvas.put_lines(area, &taller.lines(area));
    }
    canvas.put_lines(first, &dump.lines(first));
    canvas.put_lines(second, &cast_size.lines(second));
}

fn peak(debugger: &Debugger, quantity: Quantity) -> u64 {
    let now = Sample::of(&*debugger.timeline.machine);
    let samples = debugger.timeline.samples.all().iter().chain([&now]);
    samples.map(quantity.unmerged).max().unwrap_or(0)
}

struct Chart<'a> {
    debugger: &'a Debugger,
    quantity: Quantity,
    /// What the top stands for.
    scale: u64,
}

/// The most that the quantity is in the steps of one column.
struct Column {
    actual: u64,
    unmerged: u64,
    is_future: bool,
}

impl Chart<'_> {
    fn lines(&self, area: Rect) -> Vec<Text> {
        let top_label = grouped(self.scale);
        let margin = top_label.len() + 1;
        let columns = self.columns(usize::from(area.width).saturating_sub(margin + 2));
        let height = usize::from(area.height).saturating_sub(2).max(1);

        let mut lines = vec![self.caption()];
        for level in (0..height).rev() {
            let axis = match level {
                _ if level + 1 == height => format!("{top_label:>margin$}┤"),
                0 => format!("{:>margin$}┤", 0),
                _ => format!("{:margin$}│", ""),
            };
            let mut line = Text::of(Role::Faint, axis);
            for column in &columns {
                let (role, symbol) = self.cell(column, level, height);
                line = line.and(role, symbol);
            }
            lines.push(line);
        }
        lines.push(
            Text::of(Role::Faint, format!("{:margin$}└", "")).append(self.step_axis(&columns)),
        );
        lines
    }

    fn caption(&self) -> Text {
        let now = Sample::of(&*self.debugger.timeline.machine);
        let (actual, unmerged) = ((self.quantity.actual)(&now), (self.quantity.unmerged)(&now));
        let caption =
            Text::plain(format!(" {} ", self.quantity.label)).and(Role::Cast, grouped(actual));
        if !self.debugger.program.options.merge {
            return caption;
        }
        caption
            .and_plain(", unmerged ")
            .and(Role::Merge, grouped(unmerged))
    }

    fn columns(&self, count: usize) -> Vec<Column> {
        let samples = self.debugger.timeline.samples.all();
        let column = |index: usize| {
            let start = index * samples.len() / count;
            let end = (index + 1) * samples.len() / count;
            let samples = &samples[start..end.max(start + 1)];
            let highest = |measure: Measure| samples.iter().map(measure).max().unwrap_or(0);
            Column {
                actual: highest(self.quantity.actual),
                unmerged: highest(self.quantity.unmerged),
                is_future: samples[0].step > self.debugger.step(),
            }
        };
        (0..count).map(column).collect()
    }

    /// What is drawn for `column` at `level` rows above the axis, in a plot that is `height` high.
    fn cell(&self, column: &Column, level: usize, height: usize) -> (Role, char) {
        let eighths = |value: u64| {
            let whole = (value as f64 / self.scale as f64 * (BARS.len() * height) as f64).ceil();
            (whole as usize)
                .saturating_sub(BARS.len() * level)
                .min(BARS.len())
        };
        let (role, symbol) = match eighths(column.actual) {
            0 if eighths(column.unmerged) >= BARS.len() / 2 => (Role::Merge, '░'),
            0 => (Role::Screen, ' '),
            filled => (Role::Cast, BARS[filled - 1]),
        };
        (if column.is_future { Role::Border } else { role }, symbol)
    }

    /// The line under the plot, from step 0 to the last that is plotted, with an arrow at this one.
    fn step_axis(&self, columns: &[Column]) -> Text {
        let last_step = grouped(self.debugger.timeline.frontier);
        let middle = "─".repeat(
            columns
                .len()
                .saturating_sub(last_step.len() + "0 steps".len()),
        );
        let mut symbols: Vec<char> = format!("0{middle}{last_step} steps").chars().collect();
        symbols.truncate(columns.len());

        let now = columns
            .partition_point(|column| !column.is_future)
            .saturating_sub(1);
        let mut axis = Text::default();
        for (index, symbol) in symbols.into_iter().enumerate() {
            axis = if index == now && symbol == '─' {
                axis.and(Role::Key, '▲')
            } else {
                axis.and(Role::Faint, symbol)
            };
        }
        axis
    }
}
