//! Input, output and the clock, logged so that a run can be repeated.
//!
//! The debugger goes back in time by running again from a copy of an earlier state. All copies of
//! a run share one [`IoLog`], and each has its own [`Io`], a position in that log. A copy that is
//! behind the end of the log reads the same input and the same clock as the first time, and prints
//! nothing twice.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Instant;

use super::Trap;
use crate::support::{Fnv, shortened};
use crate::syntax::Literal;

/// How much of a word that cannot be read is quoted, in characters.
const MAX_QUOTED_INPUT: usize = 40;

/// All that has passed between a program and the outside.
#[derive(Default)]
pub struct IoLog {
    pub input: String,
    /// Whether no more input will come.
    pub input_ended: bool,
    /// Each reading of the clock, in nanoseconds since the first.
    pub clock: Vec<u64>,
    /// What has been printed and not drained.
    pub output: String,
    /// Set under the debugger, which keeps all output so that it can show it at any step. That is
    /// then not the program's memory.
    pub keeps_output: bool,
    /// How many bytes were printed before `output`.
    drained: usize,
    /// When the clock was first read.
    epoch: Option<Instant>,
}

impl IoLog {
    /// A log for the copies of a run to share, with the input that is known at the start.
    pub fn shared(input: &str, input_ended: bool) -> Rc<RefCell<IoLog>> {
        Rc::new(RefCell::new(IoLog {
            input: input.to_owned(),
            input_ended,
            ..IoLog::default()
        }))
    }

    /// Takes the output away. Only a run that never goes back can afford to.
    pub fn drain_output(&mut self) -> String {
        self.drained += self.output.len();
        std::mem::take(&mut self.output)
    }

    /// The trap for a read that finds too little input.
    fn missing_input(&self, expected: &str) -> Trap {
        if self.input_ended {
            Trap::Error(format!("expected {expected}, but the input has ended"))
        } else {
            Trap::NeedsInput
        }
    }
}

/// A value at the start of a word of the input.
pub(super) struct Token {
    pub literal: Literal,
    /// How many bytes of the word spell it.
    pub length: usize,
}

/// How far one copy of a run has got through its [`IoLog`].
#[derive(Clone, Default)]
pub struct Io {
    #[expect(clippy::struct_field_names, reason = "it is named after its type")]
    pub io_log: Rc<RefCell<IoLog>>,
    /// How many bytes of input it has consumed.
    bytes_read: usize,
    /// How many times it has read the clock.
    clock_readings: usize,
    /// How many bytes it has printed.
    pub written: usize,
    /// The hash of all that it has printed.
    pub digest: Fnv,
    /// The clock's reading when the program started its timer.
    timer_start: Option<u64>,
    /// The clock's reading when the program stopped its timer.
    timer_stop: Option<u64>,
}

impl Io {
    /// The position at the start of `io_log`.
    pub fn new(io_log: Rc<RefCell<IoLog>>) -> Self {
        Io {
            io_log,
            ..Io::default()
        }
    }

    /// Text that an earlier copy of the run has already printed is not printed again.
    pub(super) fn print(&mut self, text: &str) {
        let mut io_log = self.io_log.borrow_mut();
        let is_at_end = self.written == io_log.drained + io_log.output.len();
        if is_at_end {
            io_log.output.push_str(text);
        }
        self.written += text.len();
        self.digest.bytes(text.as_bytes());
    }

    pub(super) fn read_char(&mut self) -> Result<char, Trap> {
        let io_log = self.io_log.borrow();
        let Some(character) = io_log.input[self.bytes_read..].chars().next() else {
            return Err(io_log.missing_input("a character"));
        };
        self.bytes_read += character.len_utf8();
        Ok(character)
    }

    /// Skips white space, and reads the token that `parse` finds at the start of the next word.
    /// `expected` names the token in an error. Nothing is consumed if this fails.
    pub(super) fn read_token(
        &mut self,
        expected: &str,
        parse: impl FnOnce(&str) -> Option<Token>,
    ) -> Result<Literal, Trap> {
        let io_log = self.io_log.borrow();
        let rest = io_log.input[self.bytes_read..].trim_start();

        // A word is whole only once white space or the end of the input follows it.
        let word = match rest.split_once(char::is_whitespace) {
            Some((word, _)) => word,
            None if io_log.input_ended && !rest.is_empty() => rest,
            None => return Err(io_log.missing_input(expected)),
        };
        let Some(token) = parse(word) else {
            let found = shortened(word, MAX_QUOTED_INPUT);
            return Err(Trap::Error(format!(
                "expected {expected} in the input, found `{found}`"
            )));
        };

        let word_start = io_log.input.len() - rest.len();
        self.bytes_read = word_start + token.length;
        Ok(token.literal)
    }

    pub(super) fn start_timer(&mut self) {
        self.timer_start = Some(self.read_clock());
        self.timer_stop = None;
    }

    pub(super) fn stop_timer(&mut self) {
        self.timer_stop = Some(self.read_clock());
    }

    /// Prints the time from the timer's start to its stop.
    pub(super) fn report_timer(&mut self) -> Result<(), Trap> {
        let Some((start, stop)) = self.timer_start.zip(self.timer_stop) else {
            return Err(Trap::Error(
                "the timer has not been started and stopped".to_owned(),
            ));
        };
        let seconds = stop.saturating_sub(start) as f64 / 1e9;
        self.print(&format!("time (sec): {seconds:.6}\n"));
        Ok(())
    }

    /// The next reading in the log, which is taken from the real clock if there is none yet.
    fn read_clock(&mut self) -> u64 {
        let mut io_log = self.io_log.borrow_mut();
        if io_log.clock.len() == self.clock_readings {
            let elapsed = io_log.epoch.get_or_insert_with(Instant::now).elapsed();
            io_log.clock.push(elapsed.as_nanos() as u64);
        }

        let reading = io_log.clock[self.clock_readings];
        self.clock_readings += 1;
        reading
    }
}
