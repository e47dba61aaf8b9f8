//! The Space pane: the dump and the largest cast over time, beside what they would be unmerged.

use ratatui::layout::Rect;

use crate::debugger::{Debugger, Sample};
use crate::support::grouped;
use crate::tui::canvas::{Canvas, Text};
use crate::tui::theme::Role;

const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
/// The least that the top of a plot stands for, so that a size of one does not fill it.
const LOWEST_TOP: u64 = 7;
const LABEL: usize = 10;

type Measure = fn(&Sample) -> u64;

pub fn draw(debugger: &Debugger, canvas: &mut Canvas, area: Rect) {
    let (samples, now) = (
        debugger.timeline.samples.all(),
        Sample::of(&*debugger.timeline.machine),
    );
    let pairs: [[(&str, Measure); 2]; 2] = [
        [
            (" dump", |sample| sample.dump),
            (" unmerged", |sample| sample.unmerged_dump),
        ],
        [
            (" cast size", |sample| sample.cast),
            (" unmerged", |sample| sample.unmerged_cast),
        ],
    ];
    let peak = |measure: Measure| samples.iter().chain([&now]).map(measure).max().unwrap_or(0);
    let digits = grouped(peak(pairs[0][1].1).max(peak(pairs[1][1].1))).len();
    let width = usize::from(area.width).saturating_sub(LABEL + digits + 3);
    for (index, pair) in pairs.into_iter().enumerate() {
        // Both lines of a pair are to one scale, so that the saving shows.
        let highest = peak(pair[1].1).max(LOWEST_TOP);
        for (line, (label, measure)) in pair.into_iter().enumerate() {
            let bars = (0..width).fold(Text::plain(format!("{label:LABEL$} ")), |text, column| {
                let first = column * samples.len() / width;
                let stretch =
                    &samples[first..((column + 1) * samples.len() / width).max(first + 1)];
                let height = stretch.iter().map(measure).max().unwrap_or(0) as f64 / highest as f64;
                let role = if stretch[0].step > now.step {
                    Role::Faint
                } else {
                    [Role::Cast, Role::Merge][line]
                };
                text.and(role, BARS[((height * 7.0).round() as usize).min(7)])
            });
            let gap = usize::from(area.height > 4) * index;
            canvas.put(
                area,
                2 * index + line + gap,
                &bars.and_plain(format!(" {:>digits$}", grouped(measure(&now)))),
            );
        }
    }
}
