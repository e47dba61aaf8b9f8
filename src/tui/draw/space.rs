//! The Space pane: plots of the dump's depth and of the largest cast over the run, each above what
//! it would be if casts did not merge.

use ratatui::layout::Rect;

use super::marks::bar;
use crate::debugger::{Debugger, Sample};
use crate::support::grouped;
use crate::tui::canvas::Canvas;
use crate::tui::text::Text;
use crate::tui::theme::Role;

/// The least that the top of a plot stands for, so that a size of one does not fill it.
const MIN_SCALE: u64 = 7;
const LABEL_WIDTH: usize = 10;

/// Reads one number from a sample.
type Measure = fn(&Sample) -> u64;

/// Something that merging keeps small.
struct Quantity {
    label: &'static str,
    actual: Measure,
    unmerged: Measure,
}

const QUANTITIES: [Quantity; 2] = [
    Quantity {
        label: " dump",
        actual: |sample| sample.dump,
        unmerged: |sample| sample.unmerged_dump,
    },
    Quantity {
        label: " cast size",
        actual: |sample| sample.cast,
        unmerged: |sample| sample.unmerged_cast,
    },
];

/// What all the plots are made from.
struct Plotter<'a> {
    samples: &'a [Sample],
    /// The sample of the current step.
    now: Sample,
    pane_width: usize,
}

impl Plotter<'_> {
    fn peak(&self, measure: Measure) -> u64 {
        let all = self.samples.iter().chain([&self.now]);
        all.map(measure).max().unwrap_or(0)
    }

    /// The width of the greatest number that can follow a plot.
    fn number_width(&self) -> usize {
        let peaks = QUANTITIES
            .iter()
            .map(|quantity| self.peak(quantity.unmerged));
        grouped(peaks.max().unwrap_or(0)).len()
    }

    /// The label, the bars and the present value. A full bar stands for `scale`, and the bars after
    /// the current step are faint.
    fn plot(&self, label: &str, measure: Measure, scale: u64, role: Role) -> Text {
        let number_width = self.number_width();
        let columns = self
            .pane_width
            .saturating_sub(LABEL_WIDTH + number_width + 3);

        let mut text = Text::plain(format!("{label:LABEL_WIDTH$} "));
        for column in 0..columns {
            let start = column * self.samples.len() / columns;
            let end = (column + 1) * self.samples.len() / columns;
            let samples = &self.samples[start..end.max(start + 1)];

            let highest = samples.iter().map(measure).max().unwrap_or(0);
            let is_future = samples[0].step > self.now.step;
            let role = if is_future { Role::Faint } else { role };
            text = text.and(role, bar(highest, scale));
        }
        text.and_plain(format!(" {:>number_width$}", grouped(measure(&self.now))))
    }
}

pub fn draw(debugger: &Debugger, canvas: &mut Canvas, area: Rect) {
    let plotter = Plotter {
        samples: debugger.timeline.samples.all(),
        now: Sample::of(&*debugger.timeline.machine),
        pane_width: area.width.into(),
    };
    let has_room_for_gap = usize::from(area.height) > 2 * QUANTITIES.len();

    let mut lines = Vec::new();
    for quantity in &QUANTITIES {
        // Both plots are to one scale, so that the saving shows.
        let scale = plotter.peak(quantity.unmerged).max(MIN_SCALE);
        lines.push(plotter.plot(quantity.label, quantity.actual, scale, Role::Cast));
        lines.push(plotter.plot(" unmerged", quantity.unmerged, scale, Role::Merge));
        if has_room_for_gap {
            lines.push(Text::default());
        }
    }
    canvas.put_lines(area, &lines);
}
