//! The Source pane.

use ratatui::layout::Rect;
use rustc_hash::FxHashMap;

use crate::analysis::Profile;
use crate::check::Reason;
use crate::program::Program;
use crate::source::Span;
use crate::support::shortened;
use crate::tui::app::App;
use crate::tui::canvas::{Canvas, Text};
use crate::tui::layout::PaneId;
use crate::tui::theme::Role;
use crate::types::TypeId;

const LONGEST_HINT: usize = 28;
const HEAT: [&str; 8] = ["▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];

/// The target of each inserted cast, by the offset at which its expression ends.
#[derive(Default)]
pub struct Hints(Vec<(u32, TypeId)>);

impl Hints {
    pub fn of(program: &Program) -> Hints {
        let is_inserted = |node: &&crate::check::CastNode| {
            matches!(node.reason, Reason::Inserted { .. })
                && program.system.family.type_system.is_some()
        };
        let mut hints: Vec<_> = program
            .symbols
            .sites
            .items()
            .iter()
            .filter(is_inserted)
            .map(|node| (node.span.end, node.target))
            .collect();
        hints.sort_by_key(|&(at, _)| at);
        Hints(hints)
    }

    /// Those after `from`, up to and at `to`.
    fn within(&self, from: u32, to: u32) -> &[(u32, TypeId)] {
        &self.0[self.0.partition_point(|&(at, _)| at <= from)
            ..self.0.partition_point(|&(at, _)| at <= to.max(from))]
    }
}

/// The steps that the casts of each line cost.
fn heat_by_line(profile: &Profile, program: &Program) -> FxHashMap<usize, u64> {
    let mut heat = FxHashMap::default();
    profile.sites.iter().for_each(|(site, _, cost)| {
        *heat
            .entry(program.source.line_of(program.symbols.sites[*site].span))
            .or_default() += cost.steps
    });
    heat
}

pub fn draw(app: &mut App, canvas: &mut Canvas, area: Rect) {
    let program = app.debugger().program.clone();
    let (source, current) = (&program.source, app.debugger().span());
    let window = app
        .view(PaneId::Source)
        .window(source.line_count(), area.height.into());
    let (cursor, digits) = (
        app.view(PaneId::Source).cursor + 1,
        source.line_count().to_string().len(),
    );
    let breakpoints = &app.debugger().breakpoints.set;
    let lines_of = |breakpoint: &'_ crate::debugger::Breakpoint| {
        breakpoint
            .conditions
            .addresses
            .iter()
            .map(|&address| {
                (
                    source.line_of(program.assembly.instructions[address].span),
                    breakpoint.request.enabled,
                )
            })
            .collect::<Vec<_>>()
    };
    let breakpoints: Vec<_> = breakpoints.iter().flat_map(lines_of).collect();
    let heat = app
        .console
        .profile
        .as_ref()
        .map(|profile| heat_by_line(profile, &program));
    for (row, line) in window.map(|row| row + 1).enumerate() {
        let dot = super::code::breakpoint_dot(
            breakpoints
                .iter()
                .filter(|&&(at, _)| at == line)
                .map(|&(_, enabled)| enabled),
        );
        let number = if line == cursor && app.focus == PaneId::Source {
            Role::Selected
        } else {
            Role::Faint
        };
        let mut gutter = Text::of(Role::Breakpoint, dot).and(number, format!("{line:>digits$}"));
        if let Some(heat) = &heat {
            let hottest = heat.values().copied().max().unwrap_or(0);
            let level = heat
                .get(&line)
                .filter(|&&steps| steps > 0)
                .map(|&steps| (steps as f64 / hottest as f64 * 7.0).round() as usize);
            gutter = gutter.and(Role::Error, level.map_or(" ", |level| HEAT[level]));
        }
        let used = canvas.put(
            area,
            row,
            &gutter.and(
                Role::Key,
                if source.line_of(current) == line {
                    "▶"
                } else {
                    " "
                },
            ),
        );
        let rest = Rect {
            x: area.x + used,
            width: area.width - used,
            ..area
        };
        let text = text_in_sight(app, canvas, line, rest.width.into());
        let errors = app.load_errors.iter().filter(|(at, _)| *at == line);
        canvas.put(
            rest,
            row,
            &errors.fold(text, |text, (_, message)| {
                text.and(Role::Error, format!("  ✗ {message}"))
            }),
        );
    }
}

/// A line that has the marked or the current span beyond the pane's edge starts nearer to it.
fn text_in_sight(app: &mut App, canvas: &Canvas, line: usize, width: usize) -> Text {
    let source = app.debugger().program.source.clone();
    let whole = source.line_span(line);
    let text = source.slice(whole);
    let mut from = text
        .char_indices()
        .nth(app.sideways)
        .map_or(text.len(), |(at, _)| at);
    let focus = app.marked.unwrap_or(app.debugger().span());
    if app.sideways == 0 && (whole.start..=whole.end).contains(&focus.start) {
        let at = (focus.start - whole.start) as usize;
        let wanted = text.ceil_char_boundary(at + (focus.range().len()).min(width / 2));
        if at > 8 * width || canvas.width(&styled(app, line, 0..wanted)) >= width {
            from = text[..at]
                .char_indices()
                .rev()
                .nth(width / 4)
                .map_or(0, |(at, _)| at);
        }
    }
    let cut = if from > 0 && app.sideways == 0 {
        Text::of(Role::Faint, "…")
    } else {
        Text::default()
    };
    cut.then(styled(
        app,
        line,
        from..text.ceil_char_boundary(from + 16 * width),
    ))
}

/// The bytes `part` of a line, with their colours, highlights and inlay hints.
fn styled(app: &mut App, line: usize, part: std::ops::Range<usize>) -> Text {
    let (program, current) = (app.debugger().program.clone(), app.debugger().span());
    let whole = program.source.line_span(line);
    let (text, start) = (program.source.slice(whole), whole.start as usize);
    let indentation = text.len() - text.trim_start().len();
    let within = |span: Span| {
        (span.start as usize).saturating_sub(start).max(indentation)
            ..(span.end as usize).saturating_sub(start)
    };
    let highlights = [
        (Some(within(current)), Role::Current),
        (app.marked.map(within), Role::Marked),
    ];
    let colours = app.highlighter.colours(&program.source, line);
    let hints = app
        .hints
        .within((start + part.start) as u32, (start + part.end) as u32);
    let edges = highlights
        .iter()
        .filter_map(|(range, _)| range.as_ref())
        .flat_map(|range| [range.start, range.end]);
    let edges = edges
        .chain(colours.iter().map(|&(at, _)| at))
        .chain(hints.iter().map(|&(at, _)| at as usize - start));
    let mut edges: Vec<_> = edges
        .filter(|at| part.contains(at) && text.is_char_boundary(*at))
        .chain([part.start, part.end])
        .collect();
    edges.sort();
    edges.dedup();
    edges.windows(2).fold(Text::default(), |row, piece| {
        let colour = colours[..colours.partition_point(|&(at, _)| at <= piece[0])]
            .last()
            .and_then(|&(_, role)| role);
        let over = highlights
            .iter()
            .filter(|(range, _)| {
                range
                    .as_ref()
                    .is_some_and(|range| range.contains(&piece[0]))
            })
            .map(|&(_, role)| role);
        let row = row.and_all(colour.into_iter().chain(over), &text[piece[0]..piece[1]]);
        app.hints
            .within((start + piece[0]) as u32, (start + piece[1]) as u32)
            .iter()
            .fold(row, |row, &(_, ty)| {
                let shown = program
                    .symbols
                    .types
                    .brief(ty, program.symbols.language.cast_notation());
                row.and(Role::Hint, format!("⟨{}⟩", shortened(&shown, LONGEST_HINT)))
            })
    })
}
