//! `debug`, `replay` and `tour`: opening a console, and handing it to the screen or to a batch.

use std::io::{IsTerminal, stdout};
use std::path::Path;

use super::arguments::{Format, Script, SharedOptions};
use super::host::StdioHost;
use super::status::Status;
use super::streams::print_diagnostic;
use super::usage::UsageError;
use super::{batch, traces};
use crate::console::{Command, Console, Restart, Tour, Variation, text};
use crate::debugger::{Debugger, Request};
use crate::program::{Error, Program, Unattended};
use crate::source::visible;
use crate::tui::{self, Appearance, Choice, Theme, capabilities};

/// Debugs a program or a trace, or with no file an example that the user picks.
pub fn debug(
    file: Option<&Path>,
    script: &Script,
    shared: &SharedOptions,
) -> Result<Status, Error> {
    let Some(file) = file else {
        return debug_picked_example(script, shared);
    };
    run_script(open_console(file, shared)?, script, shared)
}

/// A program at step 0, or a trace as it was saved.
pub fn open_console(file: &Path, shared: &SharedOptions) -> Result<Console, Error> {
    if is_trace(file, shared) {
        return open_trace(file, shared);
    }
    let debugger = Debugger::new(shared.load(file)?, shared.io_log()?);
    Ok(Console::new(
        debugger,
        file.is_file().then(|| file.to_owned()),
    ))
}

fn open_trace(file: &Path, shared: &SharedOptions) -> Result<Console, Error> {
    let replay = traces::open(file, shared)?;
    Ok(Console::of_replay(replay, &mut StdioHost::holding_output()))
}

pub fn replay(file: &Path, script: &Script, shared: &SharedOptions) -> Result<Status, Error> {
    run_script(open_trace(file, shared)?, script, shared)
}

/// With no name, lists the tours. A batch with no commands prints the tour's notes.
pub fn tour(
    name: Option<&str>,
    mut script: Script,
    shared: &SharedOptions,
) -> Result<Status, Error> {
    let Some(name) = name else {
        shared.print_lines(&text::tour_lines(&Tour::all()));
        return Ok(Status::Done);
    };
    if script.batch && script.commands.is_empty() {
        script.commands.push("notes".to_owned());
    }
    run_script(start_tour(Tour::named(name)?, shared)?, &script, shared)
}

/// A cast system, a machine or `--no-merge` changes the setting of the first chapter.
fn start_tour(tour: Tour, shared: &SharedOptions) -> Result<Console, Error> {
    let options = shared.program_options();
    let mut console = tour.start(&options)?;
    let variation = Variation::of_options(&options)?;
    if variation != Variation::default() {
        for command in [
            Command::Restart(Restart::Varied(variation)),
            Command::GoToNote(1),
        ] {
            console.respond(command, &mut Unattended)?;
        }
    }
    Ok(console)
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
    let console = match tui::pick(&appearance(shared)?).map_err(UsageError::from)? {
        Choice::Tour(name) => start_tour(Tour::named(name)?, shared)?,
        Choice::Example(example) => {
            let program = Program::of_source(example.source(), &shared.program_options())?;
            Console::new(Debugger::new(program, shared.io_log()?), None)
        }
        Choice::Quit => return Ok(Status::Done),
    };
    run_script(console, script, shared)
}

/// Sets the script's breakpoints and runs its commands. Without `--batch`, the screen then stays.
fn run_script(
    mut console: Console,
    script: &Script,
    shared: &SharedOptions,
) -> Result<Status, Error> {
    if let Some(text) = &script.versus {
        let variation = Variation::parse(text).map_err(|error| UsageError::Versus {
            text: text.clone(),
            error,
        })?;
        console.respond(
            Command::Versus(Some(variation)),
            &mut StdioHost::holding_output(),
        )?;
    }
    if script.batch {
        for notice in &console.notices {
            print_diagnostic(&visible(&text::notice(notice)));
        }
    }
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
