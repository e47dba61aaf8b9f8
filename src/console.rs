//! The debugger with all its commands, those that load and save included. The terminal UI,
//! `--batch` and the library all drive one of these.

use std::cell::RefCell;
use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::analysis::{Axis, Comparison, Profile, same_input};
use crate::debugger::{Command, Debugger, Outer, Reply};
use crate::program::{Error, Host, Options, Program, Report, Unattended, read_source};
use crate::runtime::IoLog;
use crate::source::{ErrorKind, Source, write_atomically};
use crate::support::counted;
use crate::syntax::Language;
use crate::trace::{Extent, record, replay};

/// How far the debugger's `profile` follows a run that does not end.
const PROFILED_STEPS: u64 = 50_000_000;

/// A run under the debugger, driven by the commands that the `:` prompt takes.
pub struct Console {
    pub(crate) debugger: Debugger,
    /// The program's file, if it has one to reload.
    pub(crate) path: Option<PathBuf>,
    pub(crate) profile: Option<Profile>,
    /// How much of the program's output has been handed out.
    printed: usize,
}

/// What a command has to show, beyond a [`Reply`].
pub(crate) enum Response {
    Replied(Reply),
    /// The run has started anew.
    Restarted(String),
    Compared(Comparison),
    Profiled(Vec<String>),
}

fn refusal(message: impl Into<String>) -> Error {
    Error::unplaced(ErrorKind::Static, message)
}

/// Writes a trace or a configuration, but never over the program that it is of.
pub(crate) fn write_beside(program: &Program, path: &Path, text: &str) -> Result<(), Error> {
    guard_source(program, path)?;
    write_atomically(path, text).map_err(|error| {
        refusal(format!(
            "cannot write `{}`: {}",
            path.display(),
            error.kind()
        ))
    })
}

pub(crate) fn guard_source(program: &Program, path: &Path) -> Result<(), Error> {
    match (
        fs::canonicalize(program.source.name()),
        fs::canonicalize(path),
    ) {
        (Ok(source), Ok(target)) if source == target => Err(refusal(format!(
            "`{}` is the program's own source, and is left as it is",
            path.display()
        ))),
        _ => Ok(()),
    }
}

/// Refuses a place for a trace before any time is spent on making one.
pub(crate) fn guard_trace(program: &Program, path: &Path) -> Result<(), Error> {
    guard_source(program, path)?;
    if Language::of_file(&path.to_string_lossy()).is_some() {
        return Err(refusal(format!(
            "`{}` is named like a program; a trace's name ends in .ron",
            path.display()
        )));
    }
    match path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir())
    {
        Some(folder) => Err(refusal(format!(
            "cannot write `{}`: there is no folder `{}`",
            path.display(),
            folder.display()
        ))),
        None => Ok(()),
    }
}

impl Program {
    /// Opens the debugger at step 0. `input` is all that the program can read.
    pub fn debug(&self, input: &str) -> Console {
        Console::new(
            Debugger::new(self.clone(), IoLog::shared(input, true)),
            None,
        )
    }

    /// Runs to the end, or to a limit, and gives the text of the run's trace.
    pub fn record(&self, input: &str) -> Result<String, Error> {
        record(
            &mut self.debug(input).debugger,
            Extent {
                until: u64::MAX,
                listed: None,
            },
            &mut Unattended,
        )
    }
}

impl Console {
    pub(crate) fn new(debugger: Debugger, path: Option<PathBuf>) -> Self {
        Console {
            debugger,
            path,
            profile: None,
            printed: 0,
        }
    }

    /// Runs a trace again, and refuses it if it is damaged or the run diverges. Gives the debugger
    /// as it was saved, and the report of the recorded run.
    pub fn replay(trace: &str) -> Result<(Console, Report), Error> {
        let replay = replay(Rc::new(Source::new("trace", trace)), None, &mut Unattended)?;
        Ok((Console::new(replay.debugger, None), replay.report))
    }

    /// The number of the step at which the run is paused.
    pub fn step(&self) -> u64 {
        self.debugger.step()
    }

    /// Carries out one command, and gives what `--batch` would print for it: any output of the
    /// program that has not been given before, and then the reply.
    pub fn execute(&mut self, command: &str) -> Result<String, Error> {
        let response = self.respond(Command::parse(command).map_err(refusal)?, &mut Unattended)?;
        Ok(self.fresh_output() + &response.into_text()?)
    }

    /// The output up to the cursor that has not been given yet, on lines of its own.
    pub(crate) fn fresh_output(&mut self) -> String {
        let fresh = self
            .debugger
            .with_output(|output| output.get(self.printed..).unwrap_or_default().to_owned());
        self.printed += fresh.len();
        if fresh.is_empty() || fresh.ends_with('\n') {
            fresh
        } else {
            fresh + "\n"
        }
    }

    fn io_log(&self) -> Rc<RefCell<IoLog>> {
        same_input(&self.debugger.timeline.io_log)
    }

    /// `play`, `theme` and `quit` come back as they went in.
    pub(crate) fn respond(
        &mut self,
        command: Command,
        host: &mut dyn Host,
    ) -> Result<Response, Error> {
        let outer = match self.debugger.execute(command, host).map_err(refusal)? {
            Reply::Deferred(outer) => outer,
            reply => return Ok(Response::Replied(reply)),
        };
        let Program {
            source, options, ..
        } = self.debugger.program.clone();
        match outer {
            Outer::Save(path) => self
                .save(&path, host)
                .map(|line| Response::Replied(Reply::Text(vec![line]))),
            Outer::Reload => {
                let path = self
                    .path
                    .as_ref()
                    .ok_or_else(|| refusal("this program has no file to reload"))?;
                self.restart(read_source(path)?, &options)
            }
            Outer::Casts(name) => self.restart(
                source,
                &Options {
                    casts: Some(name),
                    ..options
                },
            ),
            Outer::Machine(name) => {
                let options = Options {
                    machine: Some(name),
                    ..options
                };
                self.restart(source.clone(), &options).or_else(|_| {
                    self.restart(
                        source,
                        &Options {
                            casts: None,
                            ..options
                        },
                    )
                })
            }
            Outer::Merging(merge) => self.restart(source, &Options { merge, ..options }),
            Outer::Compare => Comparison::of(&source, &options, Axis::Casts, &self.io_log(), host)
                .map(Response::Compared),
            Outer::Profile => Ok(Response::Profiled(
                self.profile
                    .insert(Profile::of(
                        &self.debugger.program,
                        &self.io_log(),
                        PROFILED_STEPS,
                        host,
                    ))
                    .lines(),
            )),
            Outer::Theme(_) | Outer::Play | Outer::Quit => {
                Ok(Response::Replied(Reply::Deferred(outer)))
            }
        }
    }

    /// If the program does not load, the old run is kept.
    fn restart(&mut self, source: Rc<Source>, options: &Options) -> Result<Response, Error> {
        let mut debugger = Debugger::new(Program::of_source(source, options)?, self.io_log());
        debugger.breakpoints = self
            .debugger
            .breakpoints
            .carried_over(&self.debugger.program.source, &debugger.program);
        let message = format!(
            "{} is at step 0, under {}",
            debugger.program.source.name(),
            debugger.program.setting()
        );
        *self = Console::new(debugger, self.path.take());
        Ok(Response::Restarted(message))
    }

    /// Saves the run as far as it is known.
    fn save(&mut self, path: &Path, host: &mut dyn Host) -> Result<String, Error> {
        let debugger = &mut self.debugger;
        guard_trace(&debugger.program, path)?;
        let (cursor, until) = (debugger.step(), debugger.timeline.frontier);
        let recorded = record(
            debugger,
            Extent {
                until,
                listed: None,
            },
            host,
        );
        let is_whole = debugger.step() + 1 >= until;
        debugger.settle(cursor);
        if !is_whole {
            return Err(refusal("interrupted; nothing was saved"));
        }
        write_beside(&debugger.program, path, &recorded?)?;
        Ok(format!(
            "saved {} to {}",
            counted(until, "step"),
            path.display()
        ))
    }
}

impl Response {
    pub(crate) fn into_text(self) -> Result<String, Error> {
        let lines = match self {
            Response::Replied(
                Reply::Moved(lines) | Reply::Jumped(lines, _) | Reply::Text(lines),
            )
            | Response::Profiled(lines) => lines,
            Response::Replied(Reply::Explained(explanation)) => explanation.lines(),
            Response::Replied(Reply::Deferred(Outer::Quit)) => Vec::new(),
            Response::Replied(Reply::Deferred(_)) => {
                return Err(refusal("this command needs the screen"));
            }
            Response::Restarted(line) => vec![line],
            Response::Compared(comparison) => comparison.lines(),
        };
        Ok(lines.into_iter().map(|line| line + "\n").collect())
    }
}
