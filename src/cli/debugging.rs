//! `debug` and `replay`: on the screen, or in a batch.

use std::io::{IsTerminal, stdout};
use std::path::Path;

use super::arguments::{Script, Shared};
use super::running::open_trace;
use super::streams::{Streams, print, print_line};
use super::{Finished, Status, usage};
use crate::console::{Command, CommandError, Console, Reply, json, text};
use crate::debugger::{Debugger, Request};
use crate::program::{Error, Program};
use crate::source::visible_lines;
use crate::tui::{self, Appearance, Theme};

pub fn debug(file: Option<&Path>, script: &Script, shared: &Shared) -> Finished {
    let Some(file) = file else {
        if script.batch {
            return Err(usage("`--batch` needs a program or a trace"));
        }
        let Some(example) =
            tui::pick_example(&look(shared)?).map_err(|error| usage(error.to_string()))?
        else {
            return Ok(Status::Done);
        };
        let program = Program::of_source(example.source(), &shared.options())?;
        return drive(
            Console::new(Debugger::new(program, shared.io_log()?), None),
            script,
            shared,
        );
    };
    if shared.lang.is_none()
        && file
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("ron"))
    {
        return replay(file, script, shared);
    }
    let debugger = Debugger::new(shared.load(file)?, shared.io_log()?);
    drive(
        Console::new(debugger, file.is_file().then(|| file.to_owned())),
        script,
        shared,
    )
}

pub fn replay(file: &Path, script: &Script, shared: &Shared) -> Finished {
    drive(
        Console::new(open_trace(file, shared)?.debugger, None),
        script,
        shared,
    )
}

fn look(shared: &Shared) -> Result<Appearance, Error> {
    let theme = Theme::load(shared.theme.as_deref().unwrap_or("default"))?;
    if !stdout().is_terminal() {
        return Err(usage(
            "the debugger needs a terminal, and standard output is not one; `run` and `debug --batch` work without",
        ));
    }
    let colour = shared.color.applies(true);
    Ok(Appearance {
        theme: if colour {
            theme
        } else {
            Theme::load("monochrome")?
        },
        is_ascii: shared.ascii,
        has_colour: colour,
    })
}

fn drive(mut console: Console, script: &Script, shared: &Shared) -> Finished {
    if script.json {
        if !script.batch {
            return Err(usage(
                "`--json` needs `--batch`; `run --json` runs a program to its end",
            ));
        }
        set_breakpoints(&mut console, script)?;
        return Ok(json_batch(&mut console, script, shared));
    }
    let mut commands = Vec::new();
    for text in &script.commands {
        let command = Command::parse(text);
        commands.push(command.map_err(|error| usage(format!("{error} (in `-x {text}`)")))?);
    }
    set_breakpoints(&mut console, script)?;
    if script.batch {
        return Ok(text_batch(&mut console, commands, shared));
    }
    tui::debug(console, commands, look(shared)?).map_err(|error| usage(error.to_string()))?;
    Ok(Status::Done)
}

fn set_breakpoints(console: &mut Console, script: &Script) -> Result<(), Error> {
    for text in &script.breakpoints {
        Request::parse(text)
            .and_then(|request| console.debugger.set_breakpoint(request))
            .map_err(|error| usage(format!("{error} (in `-b {text}`)")))?;
    }
    Ok(())
}

fn text_batch(console: &mut Console, commands: Vec<Command>, shared: &Shared) -> Status {
    let mut status = Status::Done;
    let mut streams = Streams::quiet();
    for command in commands {
        if command == Command::Quit {
            break;
        }
        let reply = console.respond(command, &mut streams);
        streams.finish();
        print(&visible_lines(&text::on_own_lines(console.take_output())));
        match reply.and_then(|reply| text::reply(&reply)) {
            Ok(text) => {
                shared.print(&text);
            }
            Err(error) => status = shared.report(&error.into()),
        }
    }
    status
}

/// A command that does not parse gets its object like any other, so that each `-x` has one.
fn json_batch(console: &mut Console, script: &Script, shared: &Shared) -> Status {
    let mut status = Status::Done;
    let mut streams = Streams::quiet();
    for text in &script.commands {
        let mut result =
            Command::parse(text).and_then(|command| console.respond(command, &mut streams));
        if let Ok(Reply::Screen(_)) = result {
            result = Err(CommandError::NeedsScreen);
        }
        streams.finish();
        let output = console.take_output();
        print_line(&json::response(text, &result, console.step(), &output).to_string());
        match result {
            Ok(Reply::Quit) => break,
            Ok(_) => {}
            Err(error) => status = shared.report(&error.into()),
        }
    }
    status
}
