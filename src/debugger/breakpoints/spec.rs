//! Breakpoints as they are written: `SPEC [if EXPR] [after N] [log EXPR]`. Traces and remembered breakpoints
//! store this form, so whatever is printed here must parse back to the same thing.

use std::fmt;

use crate::debugger::{DebugError, parse_count, parse_index};
use crate::machines::Address;
use crate::source::{File, Source};
use crate::support::Id;
use crate::syntax::Language;

/// Where to stop.
#[derive(Clone, Debug, PartialEq)]
pub enum Spec {
    /// `6`
    Line(usize),
    /// `*34`
    Address(Address),
    /// `odd` or `fun:odd`
    Function(String),
    /// `op:tca`
    Opcode(String),
    /// `rule:R-box`
    Rule(String),
    /// `cast:6` or `cast:6:12`
    Cast { line: usize, column: Option<usize> },
    /// `merge`
    Merge,
    /// `dump>100`
    DumpOver(usize),
    /// `m.grift:6` or `cast:m.grift:6`: a line or a cast, whose line counts within that file.
    InFile(String, Box<Spec>),
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|character: char| character.is_ascii_digit())
}

impl Spec {
    pub fn parse(text: &str) -> Result<Spec, DebugError> {
        if let Some(spec) = Spec::parse_in_file(text) {
            return spec;
        }
        match text.split_once(':') {
            Some(("op", opcode)) => return Ok(Spec::Opcode(opcode.to_owned())),
            Some(("rule", rule)) => return Ok(Spec::Rule(rule.to_owned())),
            Some(("fun", function)) => return Ok(Spec::Function(function.to_owned())),
            Some(("cast", place)) if starts_with_digit(place) => return Spec::parse_cast(place),
            _ => {}
        }
        if let Some(comparison) = text.strip_prefix("dump")
            && let Some(depth) = comparison.trim_start().strip_prefix('>')
        {
            return Ok(Spec::DumpOver(parse_index(depth)?));
        }
        if text == "merge" {
            return Ok(Spec::Merge);
        }
        if starts_with_digit(text) {
            return Ok(Spec::Line(parse_index(text)?));
        }
        if let Some(address) = text.strip_prefix('*')
            && starts_with_digit(address)
        {
            return Ok(Spec::Address(Address::at(parse_index(address)?)));
        }
        if text.is_empty() || text.contains(char::is_whitespace) {
            return Err(DebugError::MalformedBreakpoint);
        }
        Ok(Spec::Function(text.to_owned()))
    }

    /// `None` if `text` names no file.
    fn parse_in_file(text: &str) -> Option<Result<Spec, DebugError>> {
        let cast = text.strip_prefix("cast:");
        let (file, place) = cast.unwrap_or(text).split_once(':')?;
        Language::of_file(file).filter(|_| starts_with_digit(place))?;
        let within = match cast {
            Some(_) => Spec::parse_cast(place),
            None => parse_index(place).map(Spec::Line),
        };
        Some(within.map(|within| Spec::InFile(file.to_owned(), Box::new(within))))
    }

    /// The breakpoint on a line of `source`.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn on_line(line: usize, source: &Source) -> Spec {
        let file = source.file_at(line);
        let within = Spec::Line((line - file.lines_before).max(1));
        match file.name {
            Some(name) => Spec::InFile(name.to_owned(), Box::new(within)),
            None => within,
        }
    }

    /// The file in which its line counts, if `source` has that.
    pub(super) fn file(&self, source: &Source) -> Option<File> {
        match self {
            Spec::InFile(name, _) => source.file_named(name),
            _ => source.files().next(),
        }
    }

    fn parse_cast(place: &str) -> Result<Spec, DebugError> {
        let (line, column) = match place.split_once(':') {
            Some((line, column)) => (line, Some(parse_index(column)?)),
            None => (place, None),
        };
        let line = parse_index(line)?;
        Ok(Spec::Cast { line, column })
    }

    /// The line of its file that it names, if it names one.
    pub fn line(&self) -> Option<usize> {
        match *self {
            Spec::Line(line) | Spec::Cast { line, .. } => Some(line),
            Spec::InFile(_, ref within) => within.line(),
            _ => None,
        }
    }

    pub(super) fn move_to_line(&mut self, new: usize) {
        match self {
            Spec::Line(line) | Spec::Cast { line, .. } => *line = new,
            Spec::InFile(_, within) => within.move_to_line(new),
            _ => {}
        }
    }
}

impl fmt::Display for Spec {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Spec::Line(line) => write!(formatter, "{line}"),
            Spec::Address(address) => write!(formatter, "*{}", address.0),
            // A function called `merge` needs the prefix.
            Spec::Function(name) if Spec::parse(name).is_ok_and(|read| read == *self) => {
                write!(formatter, "{name}")
            }
            Spec::Function(name) => write!(formatter, "fun:{name}"),
            Spec::Opcode(name) => write!(formatter, "op:{name}"),
            Spec::Rule(name) => write!(formatter, "rule:{name}"),
            Spec::Cast { line, column: None } => write!(formatter, "cast:{line}"),
            Spec::Cast {
                line,
                column: Some(column),
            } => write!(formatter, "cast:{line}:{column}"),
            Spec::InFile(file, within) => match within.to_string().strip_prefix("cast:") {
                Some(place) => write!(formatter, "cast:{file}:{place}"),
                None => write!(formatter, "{file}:{within}"),
            },
            Spec::Merge => write!(formatter, "merge"),
            Spec::DumpOver(depth) => write!(formatter, "dump>{depth}"),
        }
    }
}

/// All that the user has said about one breakpoint. It does not depend on the program.
#[derive(Clone, Debug, PartialEq)]
pub struct Request {
    pub spec: Spec,
    /// An expression in the program's language. The breakpoint is hit only where it is true.
    pub condition: Option<String>,
    /// How many hits, counted from the start of the run, are let through.
    pub after: u64,
    /// An expression to show at each hit, in place of stopping.
    pub log: Option<String>,
    /// Whether it is deleted once it has stopped the run.
    pub once: bool,
    pub enabled: bool,
}

impl Request {
    /// An enabled breakpoint that always stops.
    pub fn at(spec: Spec) -> Self {
        Request {
            spec,
            condition: None,
            after: 0,
            log: None,
            once: false,
            enabled: true,
        }
    }

    /// The condition and the count may stand before what is logged, or after it.
    pub fn parse(text: &str) -> Result<Request, DebugError> {
        let (mut text, mut after) = split_after(text)?;
        let mut condition = None;
        let mut log = None;
        if let Some((before, logged)) = split_log(text) {
            let (logged, trailing) = split_trailing_condition(logged);
            log = Some(logged.trim().to_owned());
            condition = trailing;
            let (before, count) = split_after(before)?;
            text = before;
            after = after.max(count);
        }
        if let Some((spec, leading)) = text.split_once(" if ") {
            text = spec;
            condition = Some(leading);
        }
        Ok(Request {
            condition: condition.map(|condition| condition.trim().to_owned()),
            after,
            log,
            ..Request::at(Spec::parse(text.trim())?)
        })
    }
}

/// Splits at the first `log` that follows something complete. Any other is the program's own name,
/// as in `f if log n > 2`.
fn split_log(text: &str) -> Option<(&str, &str)> {
    const CONTINUING_WORDS: [&str; 7] = ["if", "then", "else", "not", "mod", "in", "log"];
    let is_complete = |before: &str| {
        let is_balanced = before.matches('(').count() == before.matches(')').count();
        let last_word = before.split_whitespace().skip(1).last();
        let ends_in_operand = last_word.is_none_or(|last| {
            let ends_in_operator = last.ends_with(|end| "+-*/<>=&|^,.;!".contains(end));
            !ends_in_operator && !CONTINUING_WORDS.contains(&last)
        });
        is_balanced && ends_in_operand
    };
    text.match_indices(" log ")
        .map(|(at, word)| (&text[..at], &text[at + word.len()..]))
        .find(|(before, _)| is_complete(before))
}

/// Takes `if EXPR` off the end of an expression. An `if` that has a `then` is part of it.
fn split_trailing_condition(text: &str) -> (&str, Option<&str>) {
    match text.rsplit_once(" if ") {
        Some((before, condition)) if !condition.contains(" then ") => (before, Some(condition)),
        _ => (text, None),
    }
}

/// Takes `after N` off the end.
fn split_after(text: &str) -> Result<(&str, u64), DebugError> {
    let Some((before, count)) = text.rsplit_once(" after ") else {
        return Ok((text, 0));
    };
    match parse_count(count) {
        Ok(count) => Ok((before, count)),
        // What follows is not the count: it is more clauses, or `after` is a variable.
        Err(_) if text.contains(" if ") || text.contains(" log ") => Ok((text, 0)),
        Err(error) => Err(error),
    }
}

impl fmt::Display for Request {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}", self.spec)?;
        if let Some(condition) = &self.condition {
            write!(formatter, " if {condition}")?;
        }
        if self.after > 0 {
            write!(formatter, " after {}", self.after)?;
        }
        if let Some(log) = &self.log {
            write!(formatter, " log {log}")?;
        }
        Ok(())
    }
}
