//! `debug` and `replay`: on the screen, or in a batch.

use std::io::{IsTerminal, stdout};
use std::path::Path;

use super::arguments::{Script, Shared};
use super::running::open_trace;
use super::streams::{Streams, print};
use super::{Finished, Status, usage};
use crate::console::Console;
use crate::debugger::{Command, Debugger, Outer, Request};
use crate::program::{Error, Program};
use crate::source::visible_lines;
use crate::tui::{self, Look, Theme};

pub fn debug(file: Option<&Path>, script: &Script, shared: &Shared) -> Finished {
    let Some(file) = file else {
        if script.batch {
            return Err(usage("`--batch` needs a program or a trace"));
        }
        let Some(example) = tui::pick(&look(shared)?)? else {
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

fn look(shared: &Shared) -> Result<Look, Error> {
    let theme = Theme::load(shared.theme.as_deref().unwrap_or("default"))?;
    if !stdout().is_terminal() {
        return Err(usage(
            "the debugger needs a terminal, and standard output is not one; `run` and `debug --batch` work without",
        ));
    }
    let colour = shared.color.applies(true);
    Ok(Look {
        theme: if colour {
            theme
        } else {
            Theme::load("monochrome")?
        },
        ascii: shared.ascii,
        colour,
    })
}

fn drive(mut console: Console, script: &Script, shared: &Shared) -> Finished {
    let mistake =
        |flag: &str, text: &str, problem: String| usage(format!("{problem} (in `{flag} {text}`)"));
    let commands = script
        .commands
        .iter()
        .map(|text| Command::parse(text).map_err(|problem| mistake("-x", text, problem)));
    let commands = commands.collect::<Result<Vec<_>, _>>()?;
    for text in &script.breakpoints {
        Request::parse(text)
            .and_then(|request| console.debugger.set_breakpoint(request))
            .map_err(|problem| mistake("-b", text, problem))?;
    }
    if !script.batch {
        return tui::debug(console, commands, look(shared)?).map(|()| Status::Done);
    }
    let (mut status, mut streams) = (Status::Done, Streams::quiet());
    for command in commands
        .into_iter()
        .take_while(|command| *command != Command::Outer(Outer::Quit))
    {
        let text = console
            .respond(command, &mut streams)
            .and_then(|response| response.into_text());
        streams.finish();
        print(&visible_lines(&console.fresh_output()));
        match text {
            Ok(text) => _ = shared.print(&text),
            Err(error) => status = shared.report(&error),
        }
    }
    Ok(status)
}
