//! The keys that are typed while a long command runs, and what an interrupt does to them.

use std::collections::VecDeque;

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};

use super::keys::{self, Action, is_control};

/// Keys and pastes that wait for the command to end, the oldest first.
#[derive(Default)]
pub struct TypeAhead {
    events: VecDeque<Event>,
}

impl TypeAhead {
    pub fn push(&mut self, event: Event) {
        self.events.push_back(event);
    }

    pub fn pop(&mut self) -> Option<Event> {
        self.events.pop_front()
    }

    /// Takes in a key for which [`is_interrupt`] holds. What was typed before it is discarded, as a
    /// terminal does on Ctrl-C, since it could start another endless run.
    ///
    /// The exception is a `q` in the middle of a line, as in `:print seq`. That line is kept, or
    /// else the `q` would quit.
    pub fn interrupt(&mut self, mut key: KeyEvent) {
        if key.code == KeyCode::Esc || is_control(key, 'c') {
            self.events.clear();
            return;
        }

        if follows_escape(key) {
            self.events.clear();
            key.modifiers.remove(KeyModifiers::ALT);
        } else {
            let start = self.start_of_unfinished_line();
            self.events.drain(..start.unwrap_or(self.events.len()));
        }
        self.push(Event::Key(key));
    }

    /// The index of the key that opens a prompt which no Enter closes.
    fn start_of_unfinished_line(&self) -> Option<usize> {
        let mut start = None;
        for (index, event) in self.events.iter().enumerate() {
            let Event::Key(key) = event else {
                continue;
            };
            let opens_prompt = matches!(
                keys::action(key.code),
                Some(Action::Prompt | Action::Search)
            );
            if key.code == KeyCode::Enter {
                start = None;
            } else if opens_prompt && start.is_none() {
                start = Some(index);
            }
        }
        start
    }
}

/// Whether `key` interrupts a long command.
pub fn is_interrupt(key: KeyEvent) -> bool {
    matches!(key.code, KeyCode::Esc | KeyCode::Char('q'))
        || is_control(key, 'c')
        || follows_escape(key)
}

/// Whether `key` may be two keys, the first of them Esc. A terminal sends the same bytes for Esc
/// and then `s` as for Alt-S, and both have come by the time that a busy debugger reads them.
fn follows_escape(key: KeyEvent) -> bool {
    // Windows reports AltGr, with which some keyboards type `[` or `@`, as Ctrl and Alt.
    let is_alt_gr = cfg!(windows) && key.modifiers.contains(KeyModifiers::CONTROL);
    key.modifiers.contains(KeyModifiers::ALT) && !is_alt_gr
}
