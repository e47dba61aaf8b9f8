//! Starting the run again, on a new text or with another setting.

use std::rc::Rc;

use super::{CommandError, Console, Reply, Restart};
use crate::analysis::same_input;
use crate::debugger::Debugger;
use crate::program::{Error, Options, Program, read_source};
use crate::source::Source;

impl Console {
    /// The new run has the same input and breakpoints. If the program does not load, the old run
    /// stays.
    pub(super) fn restart(&mut self, restart: Restart) -> Result<Reply, CommandError> {
        let old = &self.debugger;
        let program = self.load_again(restart)?;
        let mut debugger = Debugger::new(program, same_input(&old.timeline.io_log));
        debugger.breakpoints = old
            .breakpoints
            .carried_over(&old.program.source, &debugger.program);
        let reply = Reply::Restarted {
            name: debugger.program.source.name().to_owned(),
            setting: debugger.program.setting(),
        };
        *self = Console::new(debugger, self.path.take());
        Ok(reply)
    }

    fn load_again(&self, restart: Restart) -> Result<Program, CommandError> {
        let mut source = self.debugger.program.source.clone();
        let mut options = self.debugger.program.options.clone();
        match restart {
            Restart::Reload => {
                let path = self.path.as_ref().ok_or(CommandError::NoFileToReload)?;
                source = read_source(path)?;
            }
            Restart::Casts(name) => options.casts = Some(name),
            Restart::Merging(merge) => options.merge = merge,
            Restart::Machine(name) => {
                options.machine = Some(name);
                return Ok(load_with_any_casts(source, options)?);
            }
        }
        Ok(Program::of_source(source, &options)?)
    }
}

/// Falls back on the machine's default cast system if it does not run the one in `options`.
fn load_with_any_casts(source: Rc<Source>, mut options: Options) -> Result<Program, Error> {
    if let Ok(program) = Program::of_source(source.clone(), &options) {
        return Ok(program);
    }
    options.casts = None;
    Program::of_source(source, &options)
}
