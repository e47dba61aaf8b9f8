//! `--batch`: running the debugger's commands without a screen, and printing their replies as text
//! or as JSON. A command that fails is reported and sets the exit status, and the rest still run.

use super::arguments::SharedOptions;
use super::host::StdioHost;
use super::status::Status;
use super::streams::{print, print_line};
use crate::console::{Command, CommandError, Console, Reply, json, text};
use crate::program::Error;
use crate::source::visible_lines;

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
        let result = console.respond_in_batch(command, &mut host);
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
            .and_then(|command| console.respond_in_batch(command, &mut host));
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

/// Prints the error to standard error, and gives the status that it calls for.
fn report(error: CommandError, shared: &SharedOptions) -> Status {
    let error = Error::from(error);
    shared.report(&error);
    Status::of_error(&error)
}
