//! Replies as JSON, for `--batch --json`. The names of the fields are a contract with scripts.

use std::ops::RangeInclusive;

use serde_json::{Map, Value as Json, json};

use super::help::CommandHelp;
use super::{CommandError, NewRun, Reply, text};
use crate::debugger::{
    BreakpointInfo, Explanation, Finding, LogEntry, NumberedNote, SourcePlace, StackEntry,
    StateView, StepAccount, Stop, StopReason, Verdict, WatchValue,
};
use crate::program::Report;
use crate::suspects::Suspect;

/// The object for one command. `step` is the cursor after it, and `output` what the program has
/// newly printed.
pub fn response(
    command: &str,
    result: &Result<Reply, CommandError>,
    step: u64,
    output: &str,
) -> Json {
    let is_ok = !matches!(result, Ok(Reply::NoValue(_)) | Err(_));
    let mut object = json!({ "command": command, "ok": is_ok, "step": step });
    if !output.is_empty() {
        object["output"] = json!(output);
    }
    match result {
        Ok(reply) => extend(&mut object, fields(reply)),
        Err(error) => object["error"] = json!(error.to_string()),
    }
    object
}

/// The object of `castscope why`: that of `run`, with the findings and the suspects.
pub fn diagnosis(report: &Report, explanation: &Explanation, suspects: &[Suspect]) -> Json {
    let mut object = report.json();
    object["findings"] = list(&explanation.findings, finding);
    object["suspects"] = list(suspects, suspect);
    object
}

/// Adds the fields of `more` to `object`.
fn extend(object: &mut Json, more: Json) {
    if let (Json::Object(object), Json::Object(more)) = (object, more) {
        object.extend(more);
    }
}

fn list<T>(items: &[T], item: impl Fn(&T) -> Json) -> Json {
    items.iter().map(item).collect()
}

fn fields(reply: &Reply) -> Json {
    match reply {
        Reply::Stopped(stopped) | Reply::Jumped(stopped, _) | Reply::VersusSet(stopped) => {
            stop(stopped)
        }
        Reply::Compared {
            setting,
            verdict,
            stop: stopped,
        } => {
            let mut object = stop(stopped);
            object["diverged"] = json!(matches!(verdict, Verdict::Diverged(_)));
            object["difference"] = json!(text::verdict(verdict, setting, stopped));
            object
        }
        Reply::Notes(notes) => json!({ "notes": list(notes, note) }),
        Reply::Tours(tours) => json!({
            "tours": list(tours, |tour| json!({ "name": tour.name, "summary": tour.summary, "paper": tour.paper })),
        }),
        Reply::Rule(account) => json!({ "rule": account.as_ref().map(rule) }),
        Reply::Legend(symbols) => json!({
            "symbols": list(symbols, |symbol| json!({ "sign": symbol.sign, "meaning": symbol.meaning })),
        }),
        Reply::Derivation(rows) => json!({
            "derivation": list(rows, |row| json!({ "rule": row.rule, "depth": row.depth, "judgement": row.judgement })),
        }),
        Reply::Layout(preset) => json!({ "layout": preset.name() }),
        Reply::Exported { steps, path } => json!({
            "path": path.to_string_lossy(),
            "first": steps.as_ref().map(RangeInclusive::start),
            "last": steps.as_ref().map(RangeInclusive::end),
        }),
        Reply::Value(value) => json!({ "value": value.text, "type": value.static_type }),
        Reply::NoValue(error) => json!({ "error": format!("no value: {error}") }),
        Reply::Backtrace(backtrace) => json!({
            "frames": list(&backtrace.entries, stack_entry),
            "omitted": backtrace.omitted,
        }),
        Reply::FrameSelected(frame) => {
            let mut object = place(&frame.place);
            object["frame"] = json!(frame.number);
            object
        }
        Reply::Explained(explanation) => {
            json!({ "findings": list(&explanation.findings, finding) })
        }
        Reply::Suspects(suspects) => json!({ "suspects": list(suspects, suspect) }),
        Reply::State(view) => state(view),
        Reply::Stats {
            stats,
            checkpoint_bytes,
        } => json!({ "stats": stats, "checkpoint_bytes": checkpoint_bytes }),
        Reply::Marks(marks) => {
            json!({ "marks": list(marks, |mark| json!({ "name": mark.name, "step": mark.step })) })
        }
        Reply::BreakpointSet(set) => json!({ "breakpoint": breakpoint(set) }),
        Reply::WatchSet(set) => json!({ "watch": watch(set) }),
        Reply::Breakpoints {
            breakpoints,
            watches,
        } => json!({
            "breakpoints": list(breakpoints, breakpoint),
            "watches": list(watches, watch),
        }),
        Reply::Deleted { count } | Reply::Switched { count, .. } | Reply::NotesDeleted(count) => {
            json!({ "count": count })
        }
        Reply::Help(commands) => json!({ "commands": list(commands, command_help) }),
        Reply::HelpOn(command) => json!({ "commands": [command_help(command)] }),
        Reply::Saved { steps, path } => json!({ "steps": steps, "path": path.to_string_lossy() }),
        Reply::Restarted(run) | Reply::Opened(run) => new_run(run),
        Reply::Entered(run, stopped) => {
            let mut object = new_run(run);
            extend(&mut object, stop(stopped));
            object
        }
        Reply::Comparison(comparison) => json!({ "comparison": comparison.json() }),
        Reply::Profile(profile) => json!({ "profile": profile.json() }),
        Reply::Screen(_) | Reply::Picture(_) | Reply::Edit(_) | Reply::Quit => json!({}),
    }
}

fn new_run(run: &NewRun) -> Json {
    json!({
        "program": run.name,
        "setting": run.setting,
        "notices": list(&run.notices, |notice| json!(text::notice(notice))),
    })
}

fn note(numbered: &NumberedNote) -> Json {
    json!({
        "number": numbered.number,
        "program": numbered.program,
        "step": numbered.note.step,
        "text": numbered.note.text,
    })
}

fn rule(StepAccount { rule, account }: &StepAccount) -> Json {
    json!({
        "name": rule.name,
        "sentence": account.sentence,
        "citation": account.citation,
        "left": account.left,
        "right": account.right,
        "letters": list(&account.letters, |(letter, value)| json!({ "letter": letter, "value": value })),
    })
}

fn place(place: &SourcePlace) -> Json {
    place
        .position
        .json_with(json!({ "function": place.function }))
}

fn stop(stop: &Stop) -> Json {
    let mut object = place(&stop.place);
    extend(&mut object, stop_reason(&stop.reason));
    if let Some(change) = stop.changes.first()
        && let StopReason::Watch { old, new, .. } = StopReason::of_change(change)
    {
        extend(&mut object, json!({ "old": old, "new": new }));
    }
    if let Some(write) = &stop.write {
        object["write"] = place(&write.place);
    }
    if let Some(returned) = &stop.returned {
        let result = json!({ "value": returned.value, "casts": returned.casts });
        extend(&mut object, result);
    }
    if !stop.log.entries.is_empty() {
        object["log"] = stop.log.entries.iter().map(log_entry).collect();
        object["log_omitted"] = json!(stop.log.omitted);
    }
    if !stop.watches.is_empty() {
        object["watches"] = list(&stop.watches, watch);
    }
    if !stop.notes.is_empty() {
        object["notes"] = list(&stop.notes, note);
    }
    if let Some(other) = &stop.other {
        object["other"] = json!({ "step": other.stop.step, "setting": other.setting });
        extend(&mut object["other"], self::stop(&other.stop));
    }
    object
}

fn stop_reason(reason: &StopReason) -> Json {
    match reason {
        StopReason::Step => json!({ "stop": "step" }),
        StopReason::Merge => json!({ "stop": "merge" }),
        StopReason::Breakpoint {
            number, problem, ..
        } => {
            let mut object = json!({ "stop": "breakpoint", "number": number });
            if let Some(problem) = problem {
                object["message"] = json!(problem.to_string());
            }
            object
        }
        StopReason::Watch { number, .. } => json!({ "stop": "watch", "number": number }),
        StopReason::Start => json!({ "stop": "start" }),
        StopReason::End { value } => json!({ "stop": "end", "result": value }),
        StopReason::FailedCast { message } | StopReason::RuntimeError { message } => {
            json!({ "stop": "failure", "message": message })
        }
        StopReason::Limit { .. } => json!({ "stop": "limit", "message": text::status(reason) }),
        StopReason::Interrupted => json!({ "stop": "interrupted" }),
        StopReason::NeedsInput => json!({ "stop": "input" }),
    }
}

fn log_entry(entry: &LogEntry) -> Json {
    let mut object = json!({
        "number": entry.number.0,
        "step": entry.moment.step,
        "expression": entry.expression,
        "value": entry.value.as_ref().ok(),
    });
    if let Err(reason) = &entry.value {
        object["message"] = json!(reason.to_string());
    }
    object
}

fn command_help(command: &CommandHelp) -> Json {
    json!({
        "name": command.name,
        "arguments": command.arguments,
        "summary": command.summary,
        "details": command.details,
    })
}

fn stack_entry(entry: &StackEntry) -> Json {
    match entry {
        StackEntry::Call(at) => place(at),
        StackEntry::Cast { cast, count } => json!({ "cast": cast, "count": count }),
    }
}

fn finding(finding: &Finding) -> Json {
    let mut object = json!({
        "kind": finding.kind,
        "text": finding.text,
        "step": finding.step,
        "line": finding.position.map(|position| position.line),
        "column": finding.position.map(|position| position.column),
    });
    if let Some(file) = finding.position.and_then(|position| position.file) {
        object["file"] = file.into();
    }
    if !finding.folded.is_empty() {
        object["folded"] = list(&finding.folded, self::finding);
    }
    object
}

fn suspect(suspect: &Suspect) -> Json {
    suspect.position.json_with(json!({
        "end_line": suspect.end.line,
        "end_column": suspect.end.column,
        "step": suspect.step,
        "text": suspect.text,
        "fix": suspect.fix,
        "confirmed": suspect.confirmed,
    }))
}

fn state(state: &StateView) -> Json {
    let mut panes = Map::new();
    for (title, rows) in text::state_panes(state) {
        panes.insert(title.to_owned(), json!(rows));
    }
    json!({ "panes": panes, "sentence": state.sentence })
}

fn breakpoint(breakpoint: &BreakpointInfo) -> Json {
    let request = &breakpoint.request;
    let mut object = json!({
        "number": breakpoint.number.0,
        "at": request.spec.to_string(),
        "condition": request.condition,
        "after": request.after,
        "log": request.log,
        "once": request.once,
        "enabled": request.enabled,
        "resolved": breakpoint.is_resolved,
    });
    if let Some(first) = &breakpoint.place {
        extend(&mut object, place(first));
    }
    object
}

fn watch(watch: &WatchValue) -> Json {
    let mut object = json!({
        "number": watch.number.0,
        "expression": watch.expression,
        "enabled": watch.enabled,
        "value": watch.value.as_ref().ok(),
    });
    if let Err(reason) = &watch.value {
        object["message"] = json!(reason.to_string());
    }
    object
}
