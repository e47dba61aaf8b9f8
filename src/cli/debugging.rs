//! `debug` and `replay`: opening a console, and handing it to the screen or to a batch.

use std::io::{IsTerminal, stdout};
use std::path::Path;

use super::arguments::{Format, Script, SharedOptions};
use super::status::Status;
use super::usage::UsageError;
use super::{batch, traces};
use crate::console::{Command, Console};
use crate::debugger::{Debugger, Request};
use crate::program::{Error, Program};
use crate::tui::{self, Appearance, Theme, capabilities};

/// Debugs a program or a trace, or with no file an example that the user picks.
pub fn debug(
    file: Option<&Path>,
    script: &Script,
    shared: &SharedOptions,
) -> Result<Status, Error> {
    let Some(file) = file else {
        return debug_picked_example(script, shared);
    };
    let debugger = open_debugger(file, shared)?;
    let is_reloadable = file.is_file() && !is_trace(file, shared);
    let path = is_reloadable.then(|| file.to_owned());
    run_script(Console::new(debugger, path), script, shared)
}

/// A program at step 0, or a trace as it was saved.
pub fn open_debugger(file: &Path, shared: &SharedOptions) -> Result<Debugger, Error> {
    if is_trace(file, shared) {
        return Ok(traces::open(file, shared)?.debugger);
    }
    Ok(Debugger::new(shared.load(file)?, shared.io_log()?))
}

pub fn replay(file: &Path, script: &Script, shared: &SharedOptions) -> Result<Status, Error> {
    let debugger = traces::open(file, shared)?.debugger;
    run_script(Console::new(debugger, None), script, shared)
}

fn is_trace(file: &Path, shared: &SharedOptions) -> bool {
    let extension = file.extension();
    shared.lang.is_none()
        && extension.is_some_and(|extension| extension.eq_ignore_ascii_case("ron"))
}

fn debug_picked_example(script: &Script, shared: &SharedOptions) -> Result<Status, Error> {
    if script.batch {
        return Err(UsageError::BatchWithoutFile.into());
    }
    let picked = tui::pick_example(&appearance(shared)?).map_err(UsageError::from)?;
    let Some(example) = picked else {
        return Ok(Status::Done);
    };

    let program = Program::of_source(example.source(), &shared.program_options())?;
    let debugger = Debugger::new(program, shared.io_log()?);
    run_script(Console::new(debugger, None), script, shared)
}

/// Sets the script's breakpoints and runs its commands. Without `--batch`, the screen then stays.
fn run_script(
    mut console: Console,
    script: &Script,
    shared: &SharedOptions,
) -> Result<Status, Error> {
    if script.format() == Format::Json {
        if !script.batch {
            return Err(UsageError::JsonWithoutBatch.into());
        }
        set_breakpoints(&mut console.debugger, script)?;
        return Ok(batch::run_as_json(&mut console, &script.commands, shared));
    }

    let commands = parse_commands(script)?;
    set_breakpoints(&mut console.debugger, script)?;
    if script.batch {
        return Ok(batch::run_as_text(&mut console, commands, shared));
    }
    tui::debug(console, commands, appearance(shared)?).map_err(UsageError::from)?;
    Ok(Status::Done)
}

fn parse_commands(script: &Script) -> Result<Vec<Command>, UsageError> {
    let mut commands = Vec::new();
    for text in &script.commands {
        let command = Command::parse(text).map_err(|error| UsageError::Command {
            text: text.clone(),
            error,
        })?;
        commands.push(command);
    }
    Ok(commands)
}

fn set_breakpoints(debugger: &mut Debugger, script: &Script) -> Result<(), UsageError> {
    for text in &script.breakpoints {
        let refused = |error| UsageError::Breakpoint {
            text: text.clone(),
            error,
        };
        let request = Request::parse(text).map_err(refused)?;
        debugger.set_breakpoint(request).map_err(refused)?;
    }
    Ok(())
}

/// How the screen is to be drawn. It is an error if there is no terminal to draw on.
fn appearance(shared: &SharedOptions) -> Result<Appearance, Error> {
    // A bad theme is reported even where it would not be used.
    let mut theme = Theme::load(shared.theme.as_deref().unwrap_or("default"))?;

    let is_terminal = stdout().is_terminal();
    if !is_terminal {
        return Err(UsageError::NoTerminal.into());
    }
    if capabilities::is_dumb() {
        return Err(UsageError::DumbTerminal.into());
    }

    let has_colour = shared.color.applies(is_terminal);
    if !has_colour {
        theme = Theme::load("monochrome")?;
    }
    Ok(Appearance {
        theme,
        is_ascii: shared.ascii || !capabilities::shows_unicode(),
        has_colour,
    })
}
