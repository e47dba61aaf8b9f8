//! `--batch`: running the debugger's commands without a screen, and printing their replies as text
//! or as JSON. A command that fails is reported and sets the exit status, and the rest still run.

use super::arguments::SharedOptions;
use super::host::StdioHost;
use super::status::Status;
use super::streams::{print, print_line};
use crate::console::{Command, CommandError, Console, Reply, json, text};
use crate::program::Error;
use crate::source::visible_lines;
use crate::tui::{self, Appearance, Theme};

/// The columns and rows of an exported picture, unless `COLUMNS` and `LINES` say otherwise.
const PICTURE_SIZE: (u16, u16) = (120, 36);
const MAX_PICTURE_SIZE: u16 = 500;

/// Prints for each command what the program has newly printed, and then the reply.
pub fn run_as_text(
    console: &mut Console,
    commands: Vec<Command>,
    shared: &SharedOptions,
) -> Status {
    let mut status = Status::Done;
    let mut host = StdioHost::holding_output();
    for command in commands {
        if command == Command::Quit {
            break;
        }
        let result = respond(console, command, &mut host, shared);
        host.finish();

        let output = text::on_own_lines(console.take_output());
        print(&visible_lines(&output));
        match result {
            Ok(reply) => shared.print(&text::reply(&reply)),
            Err(error) => status = report(error, shared),
        }
    }
    status
}

/// Prints one object for each command, even for one that does not parse.
pub fn run_as_json(console: &mut Console, commands: &[String], shared: &SharedOptions) -> Status {
    let mut status = Status::Done;
    let mut host = StdioHost::holding_output();
    for command in commands {
        let result = Command::parse(command)
            .and_then(|command| respond(console, command, &mut host, shared));
        host.finish();

        let output = console.take_output();
        let object = json::response(command, &result, console.step(), &output);
        print_line(&object.to_string());
        match result {
            Ok(Reply::Quit) => break,
            Ok(_) => {}
            Err(error) => status = report(error, shared),
        }
    }
    status
}

/// There is no screen to take a picture of, so one is drawn for it.
fn respond(
    console: &mut Console,
    command: Command,
    host: &mut StdioHost,
    shared: &SharedOptions,
) -> Result<Reply, CommandError> {
    let path = match console.respond_in_batch(command, host)? {
        Reply::Picture(path) => path,
        reply => return Ok(reply),
    };
    let appearance = Appearance {
        theme: Theme::load(shared.theme.as_deref().unwrap_or("default"))?,
        is_ascii: shared.ascii,
        has_colour: true,
    };
    let size = |variable: &str, default: u16| {
        let given = std::env::var(variable)
            .ok()
            .and_then(|text| text.parse().ok());
        given.unwrap_or(default).clamp(1, MAX_PICTURE_SIZE)
    };
    let (columns, rows) = (
        size("COLUMNS", PICTURE_SIZE.0),
        size("LINES", PICTURE_SIZE.1),
    );
    let svg = tui::picture_of(console, appearance, columns, rows, host);
    console.export_picture(path, &svg)
}

/// Prints the error to standard error, and gives the status that it calls for.
fn report(error: CommandError, shared: &SharedOptions) -> Status {
    let error = Error::from(error);
    shared.report(&error);
    Status::of_error(&error)
}
