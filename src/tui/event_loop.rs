//! The loops that draw a frame, wait for an event and handle it: the debugger's, and the picker's.

use std::io;
use std::time::{Duration, Instant};

use crossterm::event::Event;
use thiserror::Error;

use super::app::App;
use super::draw;
use super::host::TerminalHost;
use super::picker::{Choice, Picker};
use super::picture::export_pending_picture;
use super::theme::Appearance;
use crate::console::{Command, Console, Restart};

/// How often an idle debugger looks whether the program's file has changed.
const FILE_CHECK_INTERVAL: Duration = Duration::from_secs(1);

/// How often it looks whether the suspects are ready, while they are being looked for.
const SUSPECTS_CHECK_INTERVAL: Duration = Duration::from_millis(25);

/// The terminal could not be set up, read or written.
#[derive(Debug, Error)]
#[error("cannot use the terminal: {0}")]
pub struct TerminalError(#[from] io::Error);

/// Lets the user choose a tour or a built-in example.
pub fn pick(appearance: &Appearance) -> Result<Choice, TerminalError> {
    let mut host = TerminalHost::open(appearance)?;
    let mut picker = Picker::new();
    loop {
        host.screen.draw(|buffer| {
            picker.draw(buffer, appearance);
            None
        })?;

        let Some(event) = host.next_event(None)? else {
            continue;
        };
        if let Some(choice) = picker.handle(&event) {
            return Ok(choice);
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
        run_pending_editor(&mut app, &mut host);
        export_pending_picture(&mut app);
    }

    let mut last_animated = Instant::now();
    while !app.should_quit {
        if host.is_interrupted() {
            app.is_playing = false;
        }
        host.screen.draw(|buffer| draw::frame(&mut app, buffer))?;

        let event = if app.is_playing {
            host.next_event(Some(last_animated + app.step_interval))?
        } else {
            event_or_news(&mut app, &mut host)?
        };

        host.begin_command(&app.appearance);
        if let Some(event) = event {
            app.handle(&event, &mut host);
            run_pending_editor(&mut app, &mut host);
            export_pending_picture(&mut app);
        } else if app.is_playing {
            last_animated = Instant::now();
            app.animate_step(&mut host);
        }
        app.file_monitor.check(&app.console);
    }
    Ok(())
}

/// Waits for an event. Gives `None` if the program's file changes first, or suspects are found.
fn event_or_news(app: &mut App, host: &mut TerminalHost) -> io::Result<Option<Event>> {
    loop {
        if app.attend_to_suspects() {
            return Ok(None);
        }
        let interval = if app.is_investigating() {
            SUSPECTS_CHECK_INTERVAL
        } else {
            FILE_CHECK_INTERVAL
        };
        let event = host.next_event(Some(Instant::now() + interval))?;
        if event.is_some() || app.file_monitor.check(&app.console) {
            return Ok(event);
        }
    }
}

/// If the last command was `edit`, hands the terminal to the editor, and then reloads.
fn run_pending_editor(app: &mut App, host: &mut TerminalHost) {
    let Some(editor) = app.pending_editor.take() else {
        return;
    };
    match editor.run(|command| host.screen.run_child(command)) {
        Ok(()) => app.execute(Command::Restart(Restart::Reload), host),
        Err(error) => app.show_error(error.to_string()),
    }
}
