//! The Source pane. Each line has a gutter: a breakpoint's dot, the line's number, after `profile`
//! a bar for the cost of its casts, and an arrow if the run is there.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::marks::{bar, breakpoint_dot};
use super::source_line;
use crate::analysis::Profile;
use crate::debugger::Debugger;
use crate::program::Program;
use crate::tui::app::App;
use crate::tui::pane::{PaneId, Side};
use crate::tui::text::{Row, Rows, Text};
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

pub fn rows(app: &App, wanted: Range<usize>) -> Rows {
    let program = &app.debugger().program;
    let profile = app.console.profile.as_ref();
    let costs = profile.map(|profile| LineCosts::of(profile, program));

    Rows::generate(program.source.line_count(), wanted, |row| {
        let line = row + 1;
        let mut text = source_line::visible_part(app, line);
        if app
            .best_suspect()
            .is_some_and(|suspect| program.source.line_of(suspect.span) == line)
        {
            text = text.and(Role::Error, "  ✗ suspect");
        }
        for error in &app.reload_errors {
            if error.line == line {
                text = text.and(Role::Error, format!("  ✗ {}", error.message));
            }
        }
        Row::new(gutter(app, line, costs.as_ref()), text)
    })
}

fn gutter(app: &App, line: usize, costs: Option<&LineCosts>) -> Text {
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

    let longest = source.files().map(|file| file.line_count).max();
    let digits = longest.unwrap_or_default().to_string().len();
    // The heading of an imported file is none of its lines.
    let number = match line - source.file_at(line).lines_before {
        0 => String::new(),
        number => number.to_string(),
    };
    let mut text = dot.and(number_role, format!("{number:>digits$}"));
    if let Some(costs) = costs {
        text = text.and(Role::Error, costs.bar(line));
    }
    let is_here = |debugger: &Debugger| source.line_of(debugger.span()) == line;
    if !is_here(debugger) && app.other_than(Side::First).is_some_and(is_here) {
        return text.and(Role::Key, "▷");
    }
    text.append(Text::pointer(is_here(debugger)))
}
