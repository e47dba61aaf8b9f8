//! What each key does. The help and the hints are made from this table, so they cannot drift.

use crossterm::event::KeyCode;

use crate::debugger::Direction::{Backward, Forward};
use crate::debugger::{Direction, Motion};

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Move(Motion, Direction),
    Start,
    End,
    Play,
    Faster,
    Slower,
    Break,
    Why,
    Reload,
    Prompt,
    Search,
    Focus(isize),
    Rows(isize),
    Pages(isize),
    Sideways(isize),
    Open,
    Zoom,
    Close,
    Help,
    Quit,
}

pub struct Binding {
    pub keys: &'static [(KeyCode, Action)],
    pub label: &'static str,
    pub help: &'static str,
}

const fn key(character: char, action: Action) -> (KeyCode, Action) {
    (KeyCode::Char(character), action)
}

/// A letter for a motion, and its capital for the reverse.
const fn both_ways(letter: char, motion: Motion) -> [(KeyCode, Action); 2] {
    [
        key(letter, Action::Move(motion, Forward)),
        key(letter.to_ascii_uppercase(), Action::Move(motion, Backward)),
    ]
}

const STEP: Action = Action::Move(Motion::Steps(1), Forward);
const BACK: Action = Action::Move(Motion::Steps(1), Backward);

#[rustfmt::skip]
pub const BINDINGS: &[Binding] = &[
    Binding { label: "→ s", help: "step: one transition", keys: &[(KeyCode::Right, STEP), key('s', STEP)] },
    Binding { label: "← S", help: "back: undo one transition", keys: &[(KeyCode::Left, BACK), key('S', BACK)] },
    Binding { label: "n N", help: "next: over a call; a capital goes backwards", keys: &both_ways('n', Motion::Next) },
    Binding { label: "f F", help: "finish: out of this call", keys: &both_ways('f', Motion::Finish) },
    Binding { label: "e E", help: "line: to another source line", keys: &both_ways('e', Motion::Line) },
    Binding { label: "c C", help: "continue: to a breakpoint, a failure or the end", keys: &both_ways('c', Motion::Continue) },
    Binding { label: "m M", help: "merge: to the next merge of two casts", keys: &both_ways('m', Motion::Merge) },
    Binding { label: "g G", help: "to the start, the end; a click on the timeline goes there", keys: &[key('g', Action::Start), key('G', Action::End)] },
    Binding { label: "Space + -", help: "play: animate; faster, slower", keys: &[key(' ', Action::Play), key('+', Action::Faster), key('=', Action::Faster), key('-', Action::Slower)] },
    Binding { label: "b", help: "break: on the selected line or instruction, or no longer", keys: &[key('b', Action::Break)] },
    Binding { label: "w", help: "why: explain the failure, or the selected cast", keys: &[key('w', Action::Why)] },
    Binding { label: "r", help: "reload the program", keys: &[key('r', Action::Reload)] },
    Binding { label: "Tab", help: "focus the next pane; with Shift, the one before", keys: &[(KeyCode::Tab, Action::Focus(1)), (KeyCode::BackTab, Action::Focus(-1))] },
    Binding { label: "↑ ↓ k j", help: "select a row", keys: &[(KeyCode::Up, Action::Rows(-1)), (KeyCode::Down, Action::Rows(1)), key('k', Action::Rows(-1)), key('j', Action::Rows(1))] },
    Binding { label: "PgUp PgDn", help: "a page up, down", keys: &[(KeyCode::PageUp, Action::Pages(-1)), (KeyCode::PageDown, Action::Pages(1))] },
    Binding { label: "Home End", help: "the first row, the last", keys: &[(KeyCode::Home, Action::Rows(isize::MIN)), (KeyCode::End, Action::Rows(isize::MAX))] },
    Binding { label: "h l", help: "scroll the source sideways", keys: &[key('h', Action::Sideways(-16)), key('l', Action::Sideways(16))] },
    Binding { label: "Enter", help: "unfold a value; go to what a row speaks of", keys: &[(KeyCode::Enter, Action::Open)] },
    Binding { label: "z", help: "zoom the pane", keys: &[key('z', Action::Zoom)] },
    Binding { label: "/", help: "search the pane; with nothing typed, again", keys: &[key('/', Action::Search)] },
    Binding { label: ":", help: "command: Tab completes, ↑ recalls", keys: &[key(':', Action::Prompt)] },
    Binding { label: "Esc", help: "interrupt a long motion, as Ctrl-C does; close", keys: &[(KeyCode::Esc, Action::Close)] },
    Binding { label: "?", help: "help", keys: &[key('?', Action::Help), (KeyCode::F(1), Action::Help)] },
    Binding { label: "q", help: "quit", keys: &[key('q', Action::Quit)] },
];

/// The keys on the last row. From the end, those before `?` are left out first.
pub const HINTED: &[&str] = &[
    "→", "←", "c", "m", "b", "w", ":", "n", "Space", "z", "?", "q",
];

pub fn action(code: KeyCode) -> Option<Action> {
    BINDINGS
        .iter()
        .flat_map(|binding| binding.keys)
        .find(|(key, _)| *key == code)
        .map(|&(_, action)| action)
}

/// The first word of a key's help.
pub fn hint(key: &str) -> &'static str {
    let binding = BINDINGS
        .iter()
        .find(|binding| binding.label.split(' ').next() == Some(key));
    binding
        .and_then(|binding| binding.help.split([':', ' ']).next())
        .unwrap_or_default()
}
