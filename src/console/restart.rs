//! Starting the run again, on a new text, with another setting, or on another program.

use std::path::Path;
use std::rc::Rc;

use super::reply::NewRun;
use super::{CommandError, Console, Reply, Restart};
use crate::analysis::same_input;
use crate::debugger::{Debugger, Notice};
use crate::examples::source_or_example;
use crate::program::{Error, Host, Options, Program, read_source};
use crate::runtime::IoLog;
use crate::source::Source;
use crate::trace::open_trace;

impl Console {
    /// The new run has the same input, breakpoints, watches, marks, notes and second run. If the
    /// program does not load, the old run stays.
    pub(super) fn restart(
        &mut self,
        restart: Restart,
        host: &mut dyn Host,
    ) -> Result<NewRun, CommandError> {
        let program = self.load_again(restart)?;
        let old = &mut self.debugger;
        let mut debugger = Debugger::new(program, same_input(&old.timeline.io_log));
        let mut notices = debugger.carry_over(old);
        let here = debugger.carry_over_pins(old, &mut notices, host);

        let versus = self.versus.take();
        *self = Console {
            tour: self.tour.take(),
            layout: self.layout,
            ..Console::new(debugger, self.path.take())
        };
        if let Some(versus) = versus
            && let Err(error) = self.start_versus(versus.variation)
        {
            notices.push(Notice::SecondRunClosed(error.to_string()));
        }
        Ok(NewRun {
            here: Some(here),
            ..self.new_run(notices)
        })
    }

    /// Opens a program, a trace or a built-in example. The options stay, as far as they suit it.
    pub(super) fn open(&mut self, name: &Path, host: &mut dyn Host) -> Result<Reply, CommandError> {
        let notices = self.debugger.left_behind();
        if name
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("ron"))
        {
            let replay = open_trace(name, None, host)?;
            return Ok(self.replace_with(Console::of_replay(replay, host), notices));
        }
        if name == Path::new("-") {
            return Err(CommandError::OpenStandardInput);
        }
        let source = source_or_example(name)?;
        let options = Options {
            language: None,
            ..self.debugger.program.options.clone()
        };
        let defaults = Options {
            machine: None,
            casts: None,
            ..options.clone()
        };
        let program = load_with_any_casts(source.clone(), options)
            .or_else(|_| Program::of_source(source, &defaults))?;

        // What was typed for the old program is not for this one, but a file of input is.
        let old_log = &self.debugger.timeline.io_log;
        let io_log = if old_log.borrow().input_ended {
            same_input(old_log)
        } else {
            IoLog::shared("", false)
        };
        let path = name.is_file().then(|| name.to_owned());
        let debugger = Debugger::new(program, io_log);
        Ok(self.replace_with(Console::new(debugger, path), notices))
    }

    fn replace_with(&mut self, opened: Console, mut notices: Vec<Notice>) -> Reply {
        *self = Console {
            layout: self.layout,
            ..opened
        };
        notices.append(&mut self.notices);
        Reply::Opened(self.new_run(notices))
    }

    pub(super) fn new_run(&self, notices: Vec<Notice>) -> NewRun {
        let program = &self.debugger.program;
        NewRun {
            name: program.source.name().to_owned(),
            setting: program.setting(),
            step: self.debugger.step(),
            here: None,
            notices,
        }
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
            Restart::Varied(variation) => return Ok(variation.of(&self.debugger.program)?),
            Restart::Machine(name) => {
                options.machine = Some(name);
                return Ok(load_with_any_casts(source, options)?);
            }
        }
        Ok(Program::of_source(source, &options)?)
    }
}

/// Falls back on the machine's default cast system if it does not run the one in `options`.
pub(super) fn load_with_any_casts(
    source: Rc<Source>,
    mut options: Options,
) -> Result<Program, Error> {
    if let Ok(program) = Program::of_source(source.clone(), &options) {
        return Ok(program);
    }
    options.casts = None;
    Program::of_source(source, &options)
}
