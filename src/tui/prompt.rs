//! The line at the bottom into which one types.

use crossterm::event::{Event, KeyCode, KeyEvent};
use tui_input::backend::crossterm::EventHandler;
use tui_input::{Input, InputRequest};

use super::theme::BUILT_IN;
use crate::casts::SYSTEMS;
use crate::console::COMMANDS;
use crate::debugger::Debugger;
use crate::machines::MACHINES;

/// The most that one paste may add.
const LONGEST_PASTE: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Command,
    Search,
    /// For the program to read.
    Input,
}

pub struct Prompt {
    pub purpose: Purpose,
    pub input: Input,
    /// How far back in the history the text is from.
    recalled: usize,
    /// What the last Tab could not choose among.
    pub candidates: Vec<String>,
}

impl Prompt {
    pub fn new(purpose: Purpose) -> Self {
        Prompt {
            purpose,
            input: Input::default(),
            recalled: 0,
            candidates: Vec::new(),
        }
    }

    pub fn lead(&self) -> &'static str {
        match self.purpose {
            Purpose::Command => ":",
            Purpose::Search => "/",
            Purpose::Input => "input> ",
        }
    }

    /// A line break in a paste never runs a command.
    pub fn paste(&mut self, text: &str) {
        let line_break = if self.purpose == Purpose::Input {
            "\n"
        } else {
            " "
        };
        let text: String = text
            .replace("\r\n", "\n")
            .trim_end_matches(['\n', '\r'])
            .replace(['\n', '\r'], line_break)
            .chars()
            .take(LONGEST_PASTE)
            .collect();
        let (value, cursor) = (self.input.value(), self.input.cursor());
        let at = value
            .char_indices()
            .nth(cursor)
            .map_or(value.len(), |(at, _)| at);
        self.input = Input::new([&value[..at], &text, &value[at..]].concat())
            .with_cursor(cursor + text.chars().count());
    }

    pub fn edit(&mut self, key: KeyEvent, history: &[String], debugger: &Debugger) {
        self.candidates.clear();
        match key.code {
            KeyCode::Up | KeyCode::Down if self.purpose == Purpose::Command => {
                self.recalled = if key.code == KeyCode::Up {
                    (self.recalled + 1).min(history.len())
                } else {
                    self.recalled.saturating_sub(1)
                };
                self.input = Input::new(
                    history
                        .get(history.len() - self.recalled)
                        .cloned()
                        .unwrap_or_default(),
                );
            }
            KeyCode::Tab if self.purpose == Purpose::Command => self.complete(debugger),
            _ => _ = self.input.handle_event(&Event::Key(key)),
        }
    }

    /// Extends the last word as far as all that it could be agree.
    fn complete(&mut self, debugger: &Debugger) {
        let text = self.input.value().to_owned();
        let word = text.rsplit([' ', '(']).next().unwrap_or_default();
        let command = text
            .split_whitespace()
            .next()
            .filter(|_| word.len() < text.trim_start().len());
        self.candidates = vocabulary(command, debugger)
            .into_iter()
            .filter(|candidate| candidate.starts_with(word))
            .collect();
        self.candidates.sort();
        self.candidates.dedup();
        let (Some(first), Some(last)) = (self.candidates.first(), self.candidates.last()) else {
            return;
        };
        let shared: String = first
            .chars()
            .zip(last.chars())
            .take_while(|(a, b)| a == b)
            .map(|(a, _)| a)
            .collect();
        self.input = Input::new(format!("{}{shared}", &text[..text.len() - word.len()]));
        if self.candidates.len() == 1 {
            self.candidates.clear();
            if command.is_none() {
                self.input.handle(InputRequest::InsertChar(' '));
            }
        }
    }
}

/// The words that can follow `command`, or else the commands.
fn vocabulary(command: Option<&str>, debugger: &Debugger) -> Vec<String> {
    fn owned<'a>(words: impl IntoIterator<Item = &'a str>) -> Vec<String> {
        words.into_iter().map(str::to_owned).collect()
    }
    let program = &debugger.program;
    match command {
        None => owned(COMMANDS.iter().map(|command| command.name)),
        Some("break" | "b") => {
            let functions = program
                .assembly
                .routines
                .items()
                .iter()
                .filter_map(|routine| Some(routine.name?.to_string()));
            let opcodes = program
                .machine_kind
                .opcodes
                .iter()
                .map(|opcode| format!("op:{opcode}"));
            let rules = program
                .machine_kind
                .rules
                .iter()
                .map(|rule| format!("rule:{}", rule.ascii));
            functions
                .chain(opcodes)
                .chain(rules)
                .chain(owned(["merge", "dump>"]))
                .collect()
        }
        Some("goto") => owned(
            debugger
                .marks
                .keys()
                .map(String::as_str)
                .chain(["start", "end"]),
        ),
        Some("casts") => owned(SYSTEMS.iter().map(|system| system.name)),
        Some("machine") => owned(MACHINES.iter().map(|kind| kind.name)),
        Some("merging") => owned(["on", "off"]),
        Some("theme") => owned(BUILT_IN.map(|(name, _)| name)),
        Some("print" | "p" | "watch") => debugger
            .timeline
            .machine
            .scope(debugger.frame)
            .into_iter()
            .map(|(variable, _)| program.symbols.variables[variable].name.to_string())
            .collect(),
        Some(_) => Vec::new(),
    }
}
