//! The Source pane. Each line has a gutter: a breakpoint's dot, the line's number, after `profile`
//! a bar for the cost of its casts, and an arrow if the run is there.

use ratatui::layout::Rect;
use rustc_hash::FxHashMap;

use super::marks::{bar, breakpoint_dot};
use super::source_line;
use crate::analysis::Profile;
use crate::program::Program;
use crate::tui::app::App;
use crate::tui::canvas::{Canvas, without_left_columns};
use crate::tui::layout::PaneId;
use crate::tui::text::Text;
use crate::tui::theme::Role;

/// How many steps the casts of each line cost.
struct LineCosts {
    steps_by_line: FxHashMap<usize, u64>,
    max_steps: u64,
}

impl LineCosts {
    fn of(profile: &Profile, program: &Program) -> Self {
        let mut steps_by_line = FxHashMap::default();
        for (site, _, cost) in &profile.sites {
            let line = program.source.line_of(program.symbols.sites[*site].span);
            *steps_by_line.entry(line).or_default() += cost.steps;
        }
        let max_steps = steps_by_line.values().copied().max().unwrap_or(0);
        LineCosts {
            steps_by_line,
            max_steps,
        }
    }

    fn bar(&self, line: usize) -> char {
        match self.steps_by_line.get(&line) {
            None | Some(0) => ' ',
            Some(&steps) => bar(steps, self.max_steps),
        }
    }
}

pub fn draw(app: &mut App, canvas: &mut Canvas, area: Rect) {
    let program = app.debugger().program.clone();
    let viewport = app.viewport(PaneId::Source);
    let visible = viewport.fit(program.source.line_count(), area.height.into());
    let profile = app.console.profile.as_ref();
    let costs = profile.map(|profile| LineCosts::of(profile, &program));

    for (row, index) in visible.enumerate() {
        let line = index + 1;
        let gutter_width = canvas.put(area, row, &gutter(app, line, costs.as_ref()));
        let text_area = without_left_columns(area, gutter_width);

        let mut text = source_line::visible_part(app, canvas, line, text_area.width.into());
        if app
            .best_suspect()
            .is_some_and(|suspect| suspect.position.line == line)
        {
            text = text.and(Role::Error, "  ✗ suspect");
        }
        for error in &app.reload_errors {
            if error.line == line {
                text = text.and(Role::Error, format!("  ✗ {}", error.message));
            }
        }
        canvas.put(text_area, row, &text);
    }
}

fn gutter(app: &mut App, line: usize, costs: Option<&LineCosts>) -> Text {
    let number_role = if app.focus == PaneId::Source && app.selected_line() == line {
        Role::Selected
    } else {
        Role::Faint
    };
    let debugger = app.debugger();
    let source = &debugger.program.source;
    let dot = breakpoint_dot(debugger, |breakpoint| {
        breakpoint.resolved.lines.contains(&line)
    });

    let digits = source.line_count().to_string().len();
    let mut text = dot.and(number_role, format!("{line:>digits$}"));
    if let Some(costs) = costs {
        text = text.and(Role::Error, costs.bar(line));
    }
    text.append(Text::pointer(source.line_of(debugger.span()) == line))
}
