//! Replies as plain text. `--batch` prints these lines, and the screen shows the same phrases.

mod lessons;
mod versus;

use std::fmt::Write;

pub use self::lessons::{derivation_row, legend_row, tour_lines};
pub use self::versus::verdict;
use super::help::CommandHelp;
use super::{NewRun, Reply};
use crate::debugger::{
    Backtrace, BreakpointInfo, CastLogEntry, CodeView, Finding, FindingKind, LogEntry,
    MergeOperand, Notice, Number, OutcomeView, PaneRow, Returned, SourcePlace, StackEntry,
    StateView, Stop, StopReason, WatchValue,
};
use crate::support::{counted, grouped, shortened};
use crate::suspects;

/// How many sites are named for one operand of a merge.
const MAX_SITES: usize = 4;
/// How much of a note names it, in characters.
const MAX_QUOTED_NOTE: usize = 40;

/// The reply's lines, each ended by a line break.
pub fn reply(reply: &Reply) -> String {
    lines(reply).into_iter().map(|line| line + "\n").collect()
}

/// Ends a program's output with a line break, so that what follows starts on a new line.
pub fn on_own_lines(mut output: String) -> String {
    if !output.is_empty() && !output.ends_with('\n') {
        output.push('\n');
    }
    output
}

pub fn lines(reply: &Reply) -> Vec<String> {
    match reply {
        Reply::Stopped(stop) | Reply::Jumped(stop, _) | Reply::VersusSet(stop) => stop_lines(stop),
        Reply::Compared {
            setting,
            verdict: found,
            stop,
        } => [vec![verdict(found, setting, stop)], stop_lines(stop)].concat(),
        Reply::Notes(notes) => lessons::note_lines(notes),
        Reply::NotesDeleted(count) => vec![format!("deleted {}", counted(*count as u64, "note"))],
        Reply::Tours(tours) => tour_lines(tours),
        Reply::Rule(account) => lessons::rule_lines(account.as_ref()),
        Reply::Legend(symbols) => symbols.iter().map(legend_row).collect(),
        Reply::Derivation(rows) => rows.iter().map(derivation_row).collect(),
        Reply::Layout(preset) => vec![format!("layout {}", preset.name())],
        Reply::Exported { steps, path } => {
            let subject = match steps {
                Some(steps) => format!("steps {} to {}", steps.start(), steps.end()),
                None => "the screen".to_owned(),
            };
            vec![format!("exported {subject} to {}", path.display())]
        }
        Reply::Value(value) => vec![value.text.clone()],
        Reply::NoValue(error) => vec![format!("no value: {error}")],
        Reply::Backtrace(backtrace) => backtrace_lines(backtrace),
        Reply::FrameSelected(frame) => vec![format!("#{} {}", frame.number, place(&frame.place))],
        Reply::Explained(explanation) => finding_lines(&explanation.findings),
        Reply::Suspects(found) => finding_lines(&suspects::explanation(found).findings),
        Reply::State(state) => state_lines(state),
        Reply::Stats {
            stats,
            checkpoint_bytes,
        } => {
            let mut lines = stats.lines();
            lines.push(format!("checkpoint_bytes {checkpoint_bytes}"));
            lines
        }
        Reply::Marks(marks) if marks.is_empty() => vec!["no marks".to_owned()],
        Reply::Marks(marks) => marks
            .iter()
            .map(|mark| format!("mark {} at step {}", mark.name, mark.step))
            .collect(),
        Reply::BreakpointSet(breakpoint) => vec![breakpoint_line(breakpoint)],
        Reply::WatchSet(watch) if watch.stops => vec![format!(
            "{}; `continue` and `reverse-continue` stop where it changes",
            watch_line(watch)
        )],
        Reply::WatchSet(watch) => vec![watch_line(watch)],
        Reply::Breakpoints {
            breakpoints,
            watches,
        } => breakpoint_lines(breakpoints, watches),
        Reply::Deleted { count } => {
            vec![format!("deleted {}", counted(*count as u64, "breakpoint"))]
        }
        Reply::Switched { count, enabled } => {
            let verb = if *enabled { "enabled" } else { "disabled" };
            vec![format!("{verb} {}", counted(*count as u64, "breakpoint"))]
        }
        Reply::Help(commands) => commands.iter().map(help_row).collect(),
        Reply::HelpOn(command) => help_lines(command),
        Reply::Saved { steps, path } => {
            let steps = counted(*steps, "step");
            vec![format!("saved {steps} to {}", path.display())]
        }
        Reply::Restarted(run) | Reply::Opened(run) => new_run_lines(run),
        Reply::Entered(run, stop) => [new_run_lines(run), stop_lines(stop)].concat(),
        Reply::Comparison(comparison) => comparison.lines(),
        Reply::Profile(profile) => profile.lines(),
        Reply::Screen(_) | Reply::Picture(_) | Reply::Edit(_) | Reply::Quit => Vec::new(),
    }
}

fn new_run_lines(run: &NewRun) -> Vec<String> {
    let NewRun {
        name,
        step,
        setting,
        ..
    } = run;
    let mut lines = vec![format!("{name} is at step {step}, under {setting}")];
    lines.extend(run.notices.iter().map(notice));
    lines
}

/// `odd 6:10`.
pub fn place(place: &SourcePlace) -> String {
    format!("{} {}", place.function, place.position)
}

/// Why the cursor is where it is, if there is something to say.
pub fn status(reason: &StopReason) -> Option<String> {
    Some(match reason {
        StopReason::Step => return None,
        StopReason::Merge => "at a merge".to_owned(),
        StopReason::Breakpoint {
            number,
            written,
            problem,
        } => match problem {
            Some(problem) => format!("breakpoint {number} ({written}): {problem}"),
            None => format!("breakpoint {number} ({written})"),
        },
        StopReason::Watch {
            number,
            expression,
            old,
            new,
        } => {
            format!("watch {number} ({expression}) has changed from {old} to {new}")
        }
        StopReason::Start => "at the start of the run".to_owned(),
        StopReason::End { value } => format!("the run ends with the value {value}"),
        StopReason::FailedCast { message } => format!("the run ends with a failed cast: {message}"),
        StopReason::RuntimeError { message } => format!("the run ends with an error: {message}"),
        StopReason::Limit { limit } => format!("the run ends at {limit}"),
        StopReason::Interrupted => "interrupted".to_owned(),
        StopReason::NeedsInput => "the program is waiting for input".to_owned(),
    })
}

fn stop_lines(stop: &Stop) -> Vec<String> {
    let mut lines = log_lines(stop);
    lines.push(format!(
        "step {}  {}  *{} {}",
        stop.step,
        place(&stop.place),
        stop.address.0,
        stop.instruction
    ));
    lines.extend(remarks(stop));
    lines.extend(stop.merges.iter().flat_map(cast_log_lines));
    lines.extend(stop.blame.iter().map(|finding| finding.text.clone()));
    lines.extend(stop.watches.iter().map(watch_line));
    if let Some(other) = &stop.other {
        let mut others = stop_lines(&other.stop).into_iter();
        lines.extend(
            others
                .next()
                .map(|line| format!("versus {}: {line}", other.setting)),
        );
        lines.extend(others.map(|line| format!("  {line}")));
    }
    for numbered in &stop.notes {
        lines.push(format!("note {}: {}", numbered.number, numbered.note.text));
    }
    lines
}

/// Why the cursor is where it is, and what the motion found there.
pub fn remarks(stop: &Stop) -> Vec<String> {
    let changes = stop.changes.iter().map(StopReason::of_change);
    let mut reasons = vec![stop.reason.clone()];
    reasons.extend(changes.filter(|change| *change != stop.reason));
    let mut lines: Vec<String> = reasons.iter().filter_map(status).collect();
    if let Some(write) = &stop.write {
        lines.push(format!("by `{}` in {}", write.excerpt, place(&write.place)));
    }
    if let Some(result) = &stop.returned {
        lines.push(returned(result));
    }
    lines
}

fn returned(returned: &Returned) -> String {
    const MAX_CASTS: usize = 8;
    let mut line = format!("returned {}", returned.value);
    if !returned.casts.is_empty() {
        let listed = &returned.casts[..returned.casts.len().min(MAX_CASTS)];
        let _ = write!(line, ", through {}", listed.join(", then "));
    }
    if returned.casts.len() > MAX_CASTS {
        line.push_str(", and more");
    }
    line
}

/// What the breakpoints with `log` showed on the way.
pub fn log_lines(stop: &Stop) -> Vec<String> {
    let mut lines = Vec::new();
    if stop.log.omitted > 0 {
        lines.push(format!(
            "… {} logged before these",
            grouped(stop.log.omitted)
        ));
    }
    lines.extend(stop.log.entries.iter().map(log_line));
    lines
}

fn log_line(entry: &LogEntry) -> String {
    let lead = format!("breakpoint {} at step {}", entry.number, entry.moment.step);
    match &entry.value {
        Ok(value) => format!("{lead}: {} = {value}", entry.expression),
        Err(reason) => format!("{lead}: {} = <{reason}>", entry.expression),
    }
}

pub fn notice(notice: &Notice) -> String {
    match notice {
        Notice::Moved { number, from, to } => {
            format!("breakpoint {number} has moved from line {from} to line {to}")
        }
        Notice::LineChanged { number, line } => {
            format!("breakpoint {number}'s line has been changed; it is now on line {line}")
        }
        Notice::CodeChanged {
            number,
            request,
            place: at,
        } => {
            format!(
                "breakpoint {number} ({request}) is now on other code, in {}",
                place(at)
            )
        }
        Notice::Unresolved {
            number,
            request,
            error,
        } => {
            format!("breakpoint {number} ({request}) cannot be hit: {error}")
        }
        Notice::WatchWaits { number, expression } => {
            format!(
                "watch {number} ({expression}) now follows the first call that has its variables"
            )
        }
        Notice::WatchBroken {
            number,
            expression,
            error,
        } => {
            format!("watch {number} ({expression}) has no value in this program: {error}")
        }
        Notice::FileChanged(numbers) => {
            format!(
                "the file has changed since these breakpoints and watches were set: {}",
                numbered(numbers)
            )
        }
        Notice::MarksWithoutPlace(names) => {
            format!(
                "the new run never comes to these marks, so they are gone: {}",
                names.join(", ")
            )
        }
        Notice::NoteWithoutPlace(note) => {
            format!(
                "the new run never comes to the note `{}`, so it is now at step {}",
                shortened(&note.text, MAX_QUOTED_NOTE),
                note.step
            )
        }
        Notice::NotesDropped(count) => {
            format!(
                "the old run had {}, and this one does not",
                counted(*count as u64, "note")
            )
        }
        Notice::RulesCorrected(departure) => departure.clone(),
        Notice::SecondRunClosed(reason) => format!("the second run is closed: {reason}"),
        Notice::MarksDropped(names) => {
            format!("the marks of the old run are gone: {}", names.join(", "))
        }
        Notice::LeftBehind(numbers) => {
            format!(
                "the old program's breakpoints and watches stay behind: {}",
                numbered(numbers)
            )
        }
    }
}

fn numbered(numbers: &[Number]) -> String {
    let numbers: Vec<String> = numbers.iter().map(ToString::to_string).collect();
    numbers.join(", ")
}

/// A command's line in the list of all.
pub fn help_row(command: &CommandHelp) -> String {
    format!("{:31} {}", command.usage(), command.summary)
}

fn help_lines(command: &CommandHelp) -> Vec<String> {
    let mut lines = vec![command.usage(), format!("  {}", command.summary)];
    if !command.details.is_empty() {
        lines.push(format!("  {}", command.details));
    }
    if let Some(short) = command.short_form() {
        lines.push(format!("  Its short form is `{short}`."));
    }
    lines
}

fn cast_log_lines(entry: &CastLogEntry) -> Vec<String> {
    let mut lines = vec![format!(
        "{} {}  {}  (line {})",
        entry.step, entry.rule.name, entry.text, entry.line
    )];
    if let Some(merge) = &entry.merge {
        for operand in &merge.operands {
            let line = format!("    {} {}", operand.cast, sites(operand));
            lines.push(line.trim_end().to_owned());
        }
        lines.push(format!("    by: {}", merge.rules.join("; ")));
    }
    lines
}

/// `from 6:10, 3:8`, or nothing if no site is known.
pub fn sites(operand: &MergeOperand) -> String {
    if operand.sites.is_empty() {
        return String::new();
    }
    let listed = operand.sites.iter().take(MAX_SITES);
    let mut places: Vec<String> = listed.map(|(_, position)| position.to_string()).collect();
    if operand.sites.len() > MAX_SITES {
        places.push("…".to_owned());
    }
    format!("from {}", places.join(", "))
}

/// The findings, numbered as `jump` takes them.
pub fn finding_lines(findings: &[Finding]) -> Vec<String> {
    (1..)
        .zip(findings)
        .map(|(number, finding)| match finding.kind {
            FindingKind::Omitted => format!("{number:>2}. {}; `unfold` shows them", finding.text),
            _ => format!("{number:>2}. {}", finding.text),
        })
        .collect()
}

fn backtrace_lines(backtrace: &Backtrace) -> Vec<String> {
    let mut lines = Vec::new();
    for (number, entry) in backtrace.entries.iter().enumerate() {
        lines.push(match entry {
            StackEntry::Call(at) => format!("#{number} {}", place(at)),
            StackEntry::Cast { cast, count: 0 | 1 } => format!("#{number} {cast}"),
            StackEntry::Cast { cast, count } => {
                format!("#{number} {cast}  {}", counted((*count).into(), "cast"))
            }
        });
    }
    push_omitted(&mut lines, backtrace.omitted);
    lines
}

fn push_omitted(lines: &mut Vec<String>, omitted: usize) {
    if omitted > 0 {
        lines.push(format!("… {} more", grouped(omitted as u64)));
    }
}

fn breakpoint_lines(breakpoints: &[BreakpointInfo], watches: &[WatchValue]) -> Vec<String> {
    let mut lines: Vec<String> = breakpoints.iter().map(breakpoint_line).collect();
    lines.extend(watches.iter().map(watch_line));
    if lines.is_empty() {
        lines.push("no breakpoints".to_owned());
    }
    lines
}

fn breakpoint_line(breakpoint: &BreakpointInfo) -> String {
    let mut line = format!("breakpoint {} at {}", breakpoint.number, breakpoint.request);
    if let Some(first) = &breakpoint.place {
        let _ = write!(line, ", in {}", place(first));
    }
    if breakpoint.request.once {
        line.push_str(" (once)");
    }
    if !breakpoint.is_resolved {
        line.push_str(" (names nothing in this program)");
    } else if !breakpoint.request.enabled {
        line.push_str(" (disabled)");
    }
    line
}

fn watch_line(watch: &WatchValue) -> String {
    format!("watch {}", watch_row(watch))
}

/// `1: !count = 7`.
pub fn watch_row(watch: &WatchValue) -> String {
    let mut row = match &watch.value {
        Ok(value) => format!("{}: {} = {value}", watch.number, watch.expression),
        Err(reason) => format!("{}: {} = <{reason}>", watch.number, watch.expression),
    };
    if !watch.enabled {
        row.push_str(" (disabled)");
    }
    row
}

fn state_lines(state: &StateView) -> Vec<String> {
    let mut lines = vec![format!("step {}", state.step), state.sentence.clone()];
    for (title, rows) in state_panes(state) {
        lines.push(format!("{title}:"));
        lines.extend(rows.into_iter().map(|row| format!("  {row}")));
    }
    lines
}

/// Each pane's title and rows.
pub fn state_panes(state: &StateView) -> Vec<(&'static str, Vec<String>)> {
    let source = &state.source;
    let source_rows = vec![
        format!("{} | {}", source.position.line, source.line_text),
        format!("at {}: {}", source.position, source.excerpt),
    ];
    let mut panes = vec![
        ("Source", source_rows),
        (state.code.title, code_rows(&state.code)),
    ];
    for pane in &state.panes {
        let mut rows: Vec<String> = pane.rows.iter().map(pane_row).collect();
        push_omitted(&mut rows, pane.omitted);
        panes.push((pane.title, rows));
    }

    let cast_rows = state.casts.iter().flat_map(cast_log_lines).collect();
    panes.push(("Casts", cast_rows));
    let space = state.space;
    let space_rows = vec![
        format!("dump {}, unmerged {}", space.dump, space.unmerged_dump),
        format!(
            "largest cast {}, unmerged {}",
            space.cast, space.unmerged_cast
        ),
    ];
    panes.push(("Space", space_rows));

    if !state.output.is_empty() {
        panes.push(("Output", state.output.lines().map(str::to_owned).collect()));
    }
    match &state.outcome {
        Some(OutcomeView::Value(value)) => panes.push(("Outcome", vec![format!("value {value}")])),
        Some(OutcomeView::Failure(findings)) => {
            let rows = findings.iter().map(|finding| finding.text.clone());
            panes.push(("Outcome", rows.collect()));
        }
        None => {}
    }
    panes
}

fn code_rows(code: &CodeView) -> Vec<String> {
    let mut rows = vec![code.header.clone()];
    for row in &code.rows {
        let marker = if row.is_next { '▶' } else { ' ' };
        rows.push(match row.address {
            Some(address) => format!("{marker} {:>4}  {}", address.0, row.instruction),
            None => format!("{marker}         {}", row.instruction),
        });
    }
    if let Some(typing) = &code.typing {
        rows.push(typing.clone());
    }
    rows
}

/// `1 n : Int = 4`.
fn pane_row(row: &PaneRow) -> String {
    let binding = match (row.name.as_str(), &row.static_type) {
        ("", _) => String::new(),
        (name, Some(ty)) => format!("{name} : {ty} = "),
        (name, None) => format!("{name} = "),
    };
    let line = format!("{} {binding}{}  {}", row.index, row.text, row.arguments);
    line.trim().to_owned()
}
