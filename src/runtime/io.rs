//! Input, output and the clock, logged so that a run can be repeated.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Instant;

use super::Trap;
use crate::support::{Fnv, shortened};

/// All that has passed between a program and the outside. Every copy of a run shares one.
#[derive(Default)]
pub struct IoLog {
    pub input: String,
    /// Whether no more input will come.
    pub input_ended: bool,
    /// Each reading of the clock, in nanoseconds.
    pub clock: Vec<u64>,
    /// What has been printed, less the `drained` bytes that came before it.
    pub output: String,
    drained: usize,
    epoch: Option<Instant>,
}

impl IoLog {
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
}

/// How far one copy of a run has got through its [`IoLog`].
#[derive(Clone, Default)]
pub struct Io {
    pub io_log: Rc<RefCell<IoLog>>,
    pub read: usize,
    pub readings: usize,
    pub written: usize,
    /// Of everything written.
    pub digest: Fnv,
    started: Option<u64>,
    stopped: Option<u64>,
}

impl Io {
    pub fn new(io_log: Rc<RefCell<IoLog>>) -> Self {
        Io {
            io_log,
            ..Io::default()
        }
    }

    /// Text that an earlier copy of the run has already printed is not printed again.
    pub fn print(&mut self, text: &str) {
        let mut io_log = self.io_log.borrow_mut();
        if self.written == io_log.drained + io_log.output.len() {
            io_log.output.push_str(text);
        }
        self.written += text.len();
        self.digest.bytes(text.as_bytes());
    }

    pub fn read_char(&mut self) -> Result<char, Trap> {
        let io_log = self.io_log.borrow();
        let character = io_log.input[self.read..]
            .chars()
            .next()
            .ok_or_else(|| starved(&io_log, "a character"))?;
        self.read += character.len_utf8();
        Ok(character)
    }

    /// Skips white space. `parse` gets the next word, and gives a value and the length it took.
    pub fn read_token<T>(
        &mut self,
        what: &str,
        parse: impl FnOnce(&str) -> Option<(T, usize)>,
    ) -> Result<T, Trap> {
        let io_log = self.io_log.borrow();
        let rest = io_log.input[self.read..].trim_start();
        let word = match rest.split_once(char::is_whitespace) {
            Some((word, _)) => word,
            None if io_log.input_ended && !rest.is_empty() => rest,
            None => return Err(starved(&io_log, what)),
        };
        let (value, length) = parse(word).ok_or_else(|| {
            Trap::Error(format!(
                "expected {what} in the input, found `{}`",
                shortened(word, 40)
            ))
        })?;
        self.read = io_log.input.len() - rest.len() + length;
        Ok(value)
    }

    pub fn start_timer(&mut self) {
        (self.started, self.stopped) = (Some(self.now()), None);
    }

    pub fn stop_timer(&mut self) {
        self.stopped = Some(self.now());
    }

    pub fn report_timer(&mut self) -> Result<(), Trap> {
        let unready = || Trap::Error("the timer has not been started and stopped".to_owned());
        let (started, stopped) = self.started.zip(self.stopped).ok_or_else(unready)?;
        self.print(&format!(
            "time (sec): {:.6}\n",
            stopped.saturating_sub(started) as f64 / 1e9
        ));
        Ok(())
    }

    fn now(&mut self) -> u64 {
        let mut io_log = self.io_log.borrow_mut();
        if io_log.clock.len() == self.readings {
            let elapsed = io_log.epoch.get_or_insert_with(Instant::now).elapsed();
            io_log.clock.push(elapsed.as_nanos() as u64);
        }
        self.readings += 1;
        io_log.clock[self.readings - 1]
    }
}

fn starved(io_log: &IoLog, what: &str) -> Trap {
    if io_log.input_ended {
        Trap::Error(format!("expected {what}, but the input has ended"))
    } else {
        Trap::NeedsInput
    }
}
