//! What each key does. The help and the key hints are made from this table, so they cannot drift.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::layout::Axis;
use crate::debugger::Direction::{Backward, Forward};
use crate::debugger::{Direction, Motion};

/// What a key asks for. A negative amount goes up, left or back.
#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Move(Motion, Direction),
    GoToStart,
    GoToEnd,
    /// Starts or pauses the animation.
    Play,
    Faster,
    Slower,
    ToggleBreakpoint,
    Why,
    Suspects,
    /// Follows back the selected value.
    Origin,
    Reload,
    Edit,
    /// Runs to the selected line or instruction.
    Until,
    /// Selects the caller, or the callee.
    Up,
    Down,
    /// Opens the prompt for a command.
    Prompt,
    Search,
    /// Moves the focus by so many panes.
    Focus(isize),
    /// Moves the selection by so many rows.
    Rows(isize),
    /// Moves the selection, and scrolls, by so many heights of the pane.
    Pages(isize),
    /// Scrolls the source sideways.
    Columns(isize),
    /// Opens the selected row.
    Open,
    Zoom,
    /// Closes the panel, or else undoes the zoom and the sideways scroll.
    Close,
    /// Says what the casts, types and symbols of the selected row are.
    Meaning,
    /// Shows or hides the Rule pane.
    Rule,
    /// Opens the prompt with the start of a command.
    Ask(&'static str),
    Diverge,
    SwapRuns,
    NextNote(Direction),
    NextLayout,
    /// Hides the focused pane.
    Hide,
    /// Undoes all hiding and resizing.
    RestorePanes,
    /// Makes the focused pane larger by so many columns or rows.
    Grow(Axis, i16),
    Help,
    Quit,
}

impl Action {
    /// One may look around, and change the speed, while the animation goes on.
    pub fn pauses_animation(self) -> bool {
        !matches!(
            self,
            Action::Play
                | Action::Faster
                | Action::Slower
                | Action::Focus(_)
                | Action::Zoom
                | Action::Rule
                | Action::Grow(..)
                | Action::Rows(_)
        )
    }
}

/// A line of the help, and the keys that it describes.
pub struct Binding {
    /// The keys' names, parted by spaces.
    pub label: &'static str,
    /// Its first word is the key's hint.
    pub help: &'static str,
    pub keys: &'static [(KeyCode, Action)],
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

pub const BINDINGS: &[Binding] = &[
    Binding {
        label: "→ s",
        help: "step: one transition",
        keys: &[(KeyCode::Right, STEP), key('s', STEP)],
    },
    Binding {
        label: "← S",
        help: "back: undo one transition",
        keys: &[(KeyCode::Left, BACK), key('S', BACK)],
    },
    Binding {
        label: "n N",
        help: "next: over a call; a capital goes backwards",
        keys: &both_ways('n', Motion::Next),
    },
    Binding {
        label: "f F",
        help: "finish: out of this call",
        keys: &both_ways('f', Motion::Finish),
    },
    Binding {
        label: "e E",
        help: "line: to another source line",
        keys: &both_ways('e', Motion::Line),
    },
    Binding {
        label: "o O",
        help: "over: to the next line of this call, over calls",
        keys: &both_ways('o', Motion::Over),
    },
    Binding {
        label: "u",
        help: "until: to the selected line or instruction",
        keys: &[key('u', Action::Until)],
    },
    Binding {
        label: "c C",
        help: "continue: to a breakpoint, a failure or the end",
        keys: &both_ways('c', Motion::Continue),
    },
    Binding {
        label: "m M",
        help: "merge: to the next merge of two casts",
        keys: &both_ways('m', Motion::Merge),
    },
    Binding {
        label: "g G",
        help: "to the start, the end; a click on the timeline goes there",
        keys: &[key('g', Action::GoToStart), key('G', Action::GoToEnd)],
    },
    Binding {
        label: "Space + -",
        help: "play: animate; faster, slower",
        keys: &[
            key(' ', Action::Play),
            key('+', Action::Faster),
            key('=', Action::Faster),
            key('-', Action::Slower),
        ],
    },
    Binding {
        label: "b",
        help: "break: on the selected line or instruction, or no longer",
        keys: &[key('b', Action::ToggleBreakpoint)],
    },
    Binding {
        label: "w",
        help: "why: explain the failure, or the selected cast",
        keys: &[key('w', Action::Why)],
    },
    Binding {
        label: "W",
        help: "suspects: the places that may hold the mistake",
        keys: &[key('W', Action::Suspects)],
    },
    Binding {
        label: "i",
        help: "origin: where the selected value is from",
        keys: &[key('i', Action::Origin)],
    },
    Binding {
        label: "R",
        help: "rule: show or hide the last step's rule, as the paper has it",
        keys: &[key('R', Action::Rule)],
    },
    Binding {
        label: "K",
        help: "meaning of the selected row's casts, types and symbols",
        keys: &[key('K', Action::Meaning)],
    },
    Binding {
        label: "V",
        help: "versus: open a second run beside this one",
        keys: &[key('V', Action::Ask("versus "))],
    },
    Binding {
        label: "d",
        help: "diverge: to where the two runs first act differently",
        keys: &[key('d', Action::Diverge)],
    },
    Binding {
        label: "t",
        help: "swap the two runs",
        keys: &[key('t', Action::SwapRuns)],
    },
    Binding {
        label: "a",
        help: "note: pin a remark to this step",
        keys: &[key('a', Action::Ask("note "))],
    },
    Binding {
        label: "] [",
        help: "to the next note, the one before",
        keys: &[
            key(']', Action::NextNote(Forward)),
            key('[', Action::NextNote(Backward)),
        ],
    },
    Binding {
        label: "r",
        help: "reload the program",
        keys: &[key('r', Action::Reload)],
    },
    Binding {
        label: "v",
        help: "edit the program at this line, and reload it",
        keys: &[key('v', Action::Edit)],
    },
    Binding {
        label: "< >",
        help: "up, down: select the caller, the callee",
        keys: &[key('<', Action::Up), key('>', Action::Down)],
    },
    Binding {
        label: "Tab",
        help: "focus the next pane; with Shift, the one before",
        keys: &[
            (KeyCode::Tab, Action::Focus(1)),
            (KeyCode::BackTab, Action::Focus(-1)),
        ],
    },
    Binding {
        label: "↑ ↓ k j",
        help: "select a row",
        keys: &[
            (KeyCode::Up, Action::Rows(-1)),
            (KeyCode::Down, Action::Rows(1)),
            key('k', Action::Rows(-1)),
            key('j', Action::Rows(1)),
        ],
    },
    Binding {
        label: "PgUp PgDn",
        help: "a page up, down",
        keys: &[
            (KeyCode::PageUp, Action::Pages(-1)),
            (KeyCode::PageDown, Action::Pages(1)),
        ],
    },
    Binding {
        label: "Home End",
        help: "the first row, the last",
        keys: &[
            (KeyCode::Home, Action::Rows(isize::MIN)),
            (KeyCode::End, Action::Rows(isize::MAX)),
        ],
    },
    Binding {
        label: "h l",
        help: "scroll the source sideways",
        keys: &[
            key('h', Action::Columns(-16)),
            key('l', Action::Columns(16)),
        ],
    },
    Binding {
        label: "Enter",
        help: "unfold a value, go to what a row speaks of, or say what it means",
        keys: &[(KeyCode::Enter, Action::Open)],
    },
    Binding {
        label: "z",
        help: "zoom the pane",
        keys: &[key('z', Action::Zoom)],
    },
    Binding {
        label: "( ) { }",
        help: "make the pane narrower, wider, shorter, taller; or drag a border",
        keys: &[
            key('(', Action::Grow(Axis::Across, -4)),
            key(')', Action::Grow(Axis::Across, 4)),
            key('{', Action::Grow(Axis::Down, -1)),
            key('}', Action::Grow(Axis::Down, 1)),
        ],
    },
    Binding {
        label: "x X",
        help: "hide the pane; undo all hiding and resizing",
        keys: &[key('x', Action::Hide), key('X', Action::RestorePanes)],
    },
    Binding {
        label: "L",
        help: "layout: the next preset",
        keys: &[key('L', Action::NextLayout)],
    },
    Binding {
        label: "/",
        help: "search the pane; with nothing typed, again",
        keys: &[key('/', Action::Search)],
    },
    Binding {
        label: ":",
        help: "command: Tab completes, ↑ recalls",
        keys: &[key(':', Action::Prompt)],
    },
    Binding {
        label: "Esc",
        help: "interrupt a long motion, as Ctrl-C does; close",
        keys: &[(KeyCode::Esc, Action::Close)],
    },
    Binding {
        label: "?",
        help: "help",
        keys: &[key('?', Action::Help), (KeyCode::F(1), Action::Help)],
    },
    Binding {
        label: "q",
        help: "quit",
        keys: &[key('q', Action::Quit)],
    },
];

/// The keys that the footer hints at. Those at the end are left out first where room is short.
pub const OPTIONAL_HINTS: &[&str] = &[
    "→", "←", "c", "m", "R", "w", ":", "b", "V", "K", "n", "Space", "z", "L",
];
/// The keys that the footer always hints at, after the others.
pub const PERMANENT_HINTS: &[&str] = &["?", "q"];

pub fn action(code: KeyCode) -> Option<Action> {
    for binding in BINDINGS {
        for &(key, action) in binding.keys {
            if key == code {
                return Some(action);
            }
        }
    }
    None
}

/// One word for what the key of this name does.
pub fn hint(key: &str) -> &'static str {
    for binding in BINDINGS {
        if binding.label.split(' ').next() == Some(key) {
            return binding.help.split([':', ' ']).next().unwrap_or_default();
        }
    }
    ""
}

/// Whether `key` is Ctrl with `letter`.
pub fn is_control(key: KeyEvent, letter: char) -> bool {
    key.modifiers.contains(KeyModifiers::CONTROL) && key.code == KeyCode::Char(letter)
}
