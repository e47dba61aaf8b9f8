//! The line at the bottom into which one types a command, a search, or the program's input.

use crossterm::event::{Event, KeyCode, KeyEvent};
use tui_input::Input;
use tui_input::backend::crossterm::EventHandler;

use super::completion::Completion;

/// The most that one paste may add.
const MAX_PASTED_CHARACTERS: usize = 1 << 16;

/// What the typed text is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Command,
    Search,
    /// For the program to read.
    Input,
}

/// An open prompt.
pub struct Prompt {
    pub purpose: Purpose,
    pub input: Input,
    /// How many commands back in the history the text is from. 0 is a new command.
    history_depth: usize,
    /// The words that the last Tab could not choose among.
    pub candidates: Vec<String>,
}

impl Prompt {
    pub fn new(purpose: Purpose) -> Self {
        Prompt {
            purpose,
            input: Input::default(),
            history_depth: 0,
            candidates: Vec::new(),
        }
    }

    /// What is shown before the typed text.
    pub fn prefix(&self) -> &'static str {
        match self.purpose {
            Purpose::Command => ":",
            Purpose::Search => "/",
            Purpose::Input => "input> ",
        }
    }

    /// Inserts `text` at the cursor. A line break in it never runs a command.
    pub fn paste(&mut self, text: &str) {
        let line_break = match self.purpose {
            Purpose::Input => "\n",
            Purpose::Command | Purpose::Search => " ",
        };
        let text = text.replace("\r\n", "\n");
        let text = text.trim_end_matches(['\n', '\r']);
        let text = text.replace(['\n', '\r'], line_break);

        let cursor = self.input.cursor();
        let old = self.input.value();
        let mut new: String = old.chars().take(cursor).collect();
        new.extend(text.chars().take(MAX_PASTED_CHARACTERS));
        let new_cursor = new.chars().count();
        new.extend(old.chars().skip(cursor));
        self.input = Input::new(new).with_cursor(new_cursor);
    }

    /// Handles a key that leaves the prompt open.
    pub fn edit(
        &mut self,
        key: KeyEvent,
        history: &[String],
        complete: impl Fn(&str) -> Option<Completion>,
    ) {
        self.candidates.clear();
        let is_command = self.purpose == Purpose::Command;
        match key.code {
            KeyCode::Up if is_command => self.recall(self.history_depth + 1, history),
            KeyCode::Down if is_command => {
                self.recall(self.history_depth.saturating_sub(1), history);
            }
            KeyCode::Tab if is_command => {
                if let Some(completion) = complete(self.input.value()) {
                    self.input = Input::new(completion.line);
                    self.candidates = completion.candidates;
                }
            }
            _ => {
                self.input.handle_event(&Event::Key(key));
            }
        }
    }

    /// Replaces the text with the command that was typed `depth` commands ago.
    fn recall(&mut self, depth: usize, history: &[String]) {
        self.history_depth = depth.min(history.len());
        self.input = match history.get(history.len() - self.history_depth) {
            Some(command) => Input::new(command.clone()),
            None => Input::default(),
        };
    }
}
