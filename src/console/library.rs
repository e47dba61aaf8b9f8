//! The debugger as the library offers it. Nothing here can be interrupted, and a program reads only
//! the input that it was given at the start.

use std::rc::Rc;

use super::{Command, CommandError, Console, Reply, text};
use crate::debugger::{
    DebugError, Debugger, Direction, Finding, Motion, PrintedValue, StackEntry, Stop,
};
use crate::program::{Error, Program, Report, Unattended};
use crate::runtime::IoLog;
use crate::source::Source;
use crate::suspects::Suspect;
use crate::trace::{Extent, record, replay};

impl Program {
    /// Opens the debugger at step 0. `input` is all that the program can read.
    pub fn debug(&self, input: &str) -> Console {
        let debugger = Debugger::new(self.clone(), IoLog::shared(input, true));
        Console::new(debugger, None)
    }

    /// Runs to the end, or to a limit, and gives the text of the run's trace.
    pub fn record(&self, input: &str) -> Result<String, Error> {
        record(
            &mut self.debug(input).debugger,
            Extent::WHOLE_RUN,
            &mut Unattended,
        )
    }
}

impl Console {
    /// Runs a trace again, and refuses it if it is damaged or the run diverges. Gives the debugger
    /// as it was saved, and the report of the recorded run.
    pub fn replay(trace: &str) -> Result<(Console, Report), Error> {
        let replay = replay(Rc::new(Source::new("trace", trace)), None, &mut Unattended)?;
        let report = replay.report.clone();
        Ok((Console::of_replay(replay, &mut Unattended), report))
    }

    /// The number of the step at which the run is paused.
    pub fn step(&self) -> u64 {
        self.debugger.step()
    }

    /// Carries out one command, and gives what `--batch` would print for it: any output of the
    /// program that has not been given before, and then the reply.
    pub fn execute(&mut self, command: &str) -> Result<String, Error> {
        let reply = self.respond_in_batch(Command::parse(command)?, &mut Unattended)?;
        if let Reply::Picture(_) = reply {
            return Err(CommandError::NeedsScreen.into());
        }
        Ok(text::on_own_lines(self.take_output()) + &text::reply(&reply))
    }

    /// Moves through the run.
    pub fn travel(&mut self, motion: Motion, direction: Direction) -> Stop {
        self.debugger.travel(motion, direction, 1, &mut Unattended);
        self.stop(&mut Unattended)
    }

    /// Goes to a step, or to the end of the run if that comes first.
    pub fn go_to(&mut self, step: u64) -> Stop {
        self.debugger.go_to(step, &mut Unattended);
        self.stop(&mut Unattended)
    }

    /// Evaluates an expression in the selected frame, as `print` does. The run is not changed.
    pub fn evaluate(&mut self, expression: &str) -> Result<PrintedValue, Error> {
        let printed = self.debugger.print(expression, &mut Unattended);
        Ok(printed.map_err(DebugError::from)?)
    }

    /// The top of the call stack, innermost first, as `backtrace` lists it.
    pub fn backtrace(&self) -> Vec<StackEntry> {
        self.debugger.backtrace().entries
    }

    /// Explains the failure at which the run is paused, or else the cast on top of the dump.
    pub fn why(&mut self) -> Result<Vec<Finding>, Error> {
        Ok(self.debugger.why(None, &mut Unattended)?.findings)
    }

    /// Follows the value of an expression in the selected frame back to where it was made.
    pub fn origin(&mut self, expression: &str) -> Result<Vec<Finding>, Error> {
        Ok(self.debugger.origin(expression, &mut Unattended)?.findings)
    }

    /// At most five places that may hold the mistake behind the failure at which the run is paused,
    /// the best first. It runs edited copies of the program, on all cores.
    pub fn suspects(&mut self) -> Result<Vec<Suspect>, Error> {
        Ok(self.find_suspects(None, &mut Unattended)?.to_vec())
    }
}
