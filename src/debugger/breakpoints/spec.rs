//! Breakpoints as they are written: `SPEC [if EXPR] [after N]`. Traces and remembered breakpoints
//! store this form, so whatever is printed here must parse back to the same thing.

use std::fmt;

use crate::debugger::{DebugError, parse_count, parse_index};
use crate::machines::Address;
use crate::support::Id;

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
    /// `merge`
    Merge,
    /// `dump>100`
    DumpOver(usize),
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|character: char| character.is_ascii_digit())
}

impl Spec {
    pub fn parse(text: &str) -> Result<Spec, DebugError> {
        match text.split_once(':') {
            Some(("op", opcode)) => return Ok(Spec::Opcode(opcode.to_owned())),
            Some(("rule", rule)) => return Ok(Spec::Rule(rule.to_owned())),
            Some(("fun", function)) => return Ok(Spec::Function(function.to_owned())),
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
    pub enabled: bool,
}

impl Request {
    /// An enabled breakpoint that always stops.
    pub fn at(spec: Spec) -> Self {
        Request {
            spec,
            condition: None,
            after: 0,
            enabled: true,
        }
    }

    pub fn parse(text: &str) -> Result<Request, DebugError> {
        let (text, after) = split_after(text)?;
        let (spec, condition) = match text.split_once(" if ") {
            Some((spec, condition)) => (spec, Some(condition.trim().to_owned())),
            None => (text, None),
        };
        Ok(Request {
            condition,
            after,
            ..Request::at(Spec::parse(spec.trim())?)
        })
    }
}

/// Takes `after N` off the end.
fn split_after(text: &str) -> Result<(&str, u64), DebugError> {
    let Some((before, count)) = text.rsplit_once(" after ") else {
        return Ok((text, 0));
    };
    match parse_count(count) {
        Ok(count) => Ok((before, count)),
        // The condition has a variable called `after`.
        Err(_) if text.contains(" if ") => Ok((text, 0)),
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
        Ok(())
    }
}
