//! The host of a run: the command line, the screen or the library call that waits for it. A host
//! supplies the program's input, may take its output as it comes, and may interrupt it.

use std::cell::RefCell;

use crate::runtime::IoLog;

/// Whoever is waiting for a run.
pub trait Host {
    /// Called every few milliseconds. Gives whether to go on.
    fn proceed(&mut self, _progress: Progress) -> bool {
        true
    }

    /// Called when the program wants to read, and has used up the input given so far.
    fn read(&mut self) -> InputSupply {
        InputSupply::End
    }

    /// Gives the rest of the input, or much of it, if that can be had without asking anyone for it.
    fn read_ahead(&mut self) -> InputSupply {
        InputSupply::Later
    }

    /// Lets the host take new output away, rather than leave it for the report.
    fn drain(&mut self, _io_log: &mut IoLog) {}
}

/// A host that never interrupts, and has no input to give.
pub struct Unattended;

impl Host for Unattended {}

/// How far a run, or a question to the debugger, has got.
#[derive(Clone, Copy)]
pub struct Progress {
    /// The steps that it has covered. For a run, that is the step that it is at.
    pub step: u64,
    /// The steps that there are to cover, if that is known.
    pub goal: Option<u64>,
}

/// A host's answer to a program that wants to read.
pub enum InputSupply {
    /// More input.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    Text(String),
    /// The last of the input.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    Rest(String),
    /// The input has ended.
    End,
    /// Nothing yet. The run pauses.
    Later,
}

impl InputSupply {
    /// Records the answer where the program reads it. Gives whether the run can go on.
    pub fn add_to_log(self, io_log: &RefCell<IoLog>) -> bool {
        match self {
            InputSupply::Text(text) => io_log.borrow_mut().input.push_str(&text),
            InputSupply::Rest(text) => {
                let mut io_log = io_log.borrow_mut();
                io_log.input.push_str(&text);
                io_log.input_ended = true;
            }
            InputSupply::End => io_log.borrow_mut().input_ended = true,
            InputSupply::Later => return false,
        }
        true
    }
}
