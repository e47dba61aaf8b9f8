//! The loops that draw a frame, wait for an event and handle it: the debugger's, and the picker's.

use std::io;
use std::time::Instant;

use thiserror::Error;

use super::app::App;
use super::draw;
use super::host::TerminalHost;
use super::picker::{Choice, Picker};
use super::theme::Appearance;
use crate::console::{Command, Console};
use crate::examples::Example;

/// The terminal could not be set up, read or written.
#[derive(Debug, Error)]
#[error("cannot use the terminal: {0}")]
pub struct TerminalError(#[from] io::Error);

/// Lets the user choose a built-in example. Gives `None` if they quit instead.
pub fn pick_example(appearance: &Appearance) -> Result<Option<Example>, TerminalError> {
    let mut host = TerminalHost::open(appearance)?;
    let mut picker = Picker::default();
    loop {
        host.screen.draw(|buffer| {
            picker.draw(buffer, appearance);
            None
        })?;

        let Some(event) = host.next_event(None)? else {
            continue;
        };
        match picker.handle(&event) {
            Some(Choice::Open(example)) => return Ok(Some(example)),
            Some(Choice::Quit) => return Ok(None),
            None => {}
        }
    }
}

/// Runs `commands`, and then the debugger until the user quits.
pub fn debug(
    console: Console,
    commands: Vec<Command>,
    appearance: Appearance,
) -> Result<(), TerminalError> {
    let mut host = TerminalHost::open(&appearance)?;
    let mut app = App::new(console, appearance);
    app.restore_breakpoints();

    // These count as one command, so that one interrupt stops every motion among them.
    host.begin_command(&app.appearance);
    for command in commands {
        host.screen.draw(|buffer| draw::frame(&mut app, buffer))?;
        app.execute(command, &mut host);
    }

    let mut last_animated = Instant::now();
    while !app.should_quit {
        if host.is_interrupted() {
            app.is_playing = false;
        }
        host.screen.draw(|buffer| draw::frame(&mut app, buffer))?;

        let deadline = app.is_playing.then(|| last_animated + app.step_interval);
        let event = host.next_event(deadline)?;

        host.begin_command(&app.appearance);
        if let Some(event) = event {
            app.handle(&event, &mut host);
        } else {
            last_animated = Instant::now();
            app.animate_step(&mut host);
        }
    }
    Ok(())
}
