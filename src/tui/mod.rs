//! Drawing and input. Knows no semantics.

mod app;
mod canvas;
mod cast_rows;
mod draw;
mod highlight;
mod input;
mod keys;
mod layout;
mod panel;
mod picker;
mod prompt;
mod saved_breakpoints;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod viewport;

use std::collections::VecDeque;
use std::io;
use std::time::{Duration, Instant};

use crossterm::event::{self, Event, KeyCode, MouseEventKind};

use self::app::App;
use self::canvas::Canvas;
use self::input::is_control;
use self::picker::Picker;
use self::terminal::Screen;
pub use self::theme::Theme;
use crate::console::{Command, Console};
use crate::examples::Example;
use crate::program::{Error, Host, InputSupply, Progress};
use crate::source::ErrorKind;

/// A motion that takes longer shows its progress, this often, and can be interrupted.
const PATIENCE: Duration = Duration::from_millis(60);

#[derive(Clone)]
pub struct Look {
    pub theme: Theme,
    pub ascii: bool,
    pub colour: bool,
}

/// The terminal, and the events that came while the run was busy.
struct Desk {
    screen: Screen,
    look: Look,
    waiting: VecDeque<Event>,
    last_shown: Instant,
    /// Stays set until the next event, so that a command of several runs stops them all.
    is_interrupted: bool,
}

impl Desk {
    fn open(look: &Look) -> io::Result<Desk> {
        Ok(Desk {
            screen: Screen::open()?,
            look: look.clone(),
            waiting: VecDeque::new(),
            last_shown: Instant::now(),
            is_interrupted: false,
        })
    }

    /// The next event that matters, or `None` once `deadline` has come. Waiting takes no CPU.
    fn next(&mut self, deadline: Option<Instant>) -> io::Result<Option<Event>> {
        loop {
            let event = match (self.waiting.pop_front(), deadline) {
                (Some(event), _) => event,
                (None, Some(deadline))
                    if !event::poll(deadline.saturating_duration_since(Instant::now()))? =>
                {
                    break Ok(None);
                }
                (None, _) => event::read()?,
            };
            match event {
                Event::Mouse(mouse)
                    if matches!(mouse.kind, MouseEventKind::Moved | MouseEventKind::Up(_)) =>
                {
                    continue;
                }
                Event::Key(key) if is_control(key, 'z') => terminal::suspend(),
                Event::Key(key) if is_control(key, 'l') => self.screen.forget()?,
                Event::Resize(..) => self.screen.forget()?,
                _ => {}
            }
            break Ok(Some(event));
        }
    }

    /// Makes ready for a command that may take long.
    fn attend(&mut self, look: &Look) -> &mut Desk {
        (self.last_shown, self.is_interrupted) = (Instant::now(), false);
        self.look.clone_from(look);
        self
    }

    fn take_events(&mut self) -> io::Result<()> {
        while event::poll(Duration::ZERO)? {
            match event::read()? {
                Event::Key(key) if key.code == KeyCode::Esc || is_control(key, 'c') => {
                    self.is_interrupted = true
                }
                Event::Key(key) if is_control(key, 'z') => terminal::suspend(),
                event @ Event::Key(key)
                    if key.code == KeyCode::Char('q') && self.waiting.is_empty() =>
                {
                    self.is_interrupted = true;
                    self.waiting.push_back(event);
                }
                Event::Resize(..) => self.screen.forget()?,
                Event::Mouse(_) => {}
                event => self.waiting.push_back(event),
            }
        }
        Ok(())
    }
}

impl Host for Desk {
    fn proceed(&mut self, progress: Progress) -> bool {
        if self.last_shown.elapsed() > PATIENCE && !self.is_interrupted {
            let shown = self.take_events().and_then(|()| {
                self.screen.draw_over(|buffer| {
                    draw::progress(
                        &mut Canvas {
                            buffer,
                            look: &self.look,
                        },
                        progress,
                    )
                })
            });
            self.is_interrupted |= shown.is_err();
            self.last_shown = Instant::now();
        }
        !self.is_interrupted
    }

    fn read(&mut self) -> InputSupply {
        InputSupply::Later
    }
}

fn terminal_error(error: io::Error) -> Error {
    Error::unplaced(
        ErrorKind::Static,
        format!("cannot use the terminal: {error}"),
    )
}

/// Lets the user choose an example, if they will.
pub fn pick(look: &Look) -> Result<Option<Example>, Error> {
    let choose = || {
        let (mut desk, mut picker) = (Desk::open(look)?, Picker::default());
        loop {
            desk.screen.draw(|buffer| {
                picker.draw(buffer, look);
                None
            })?;
            if let Some(choice) = desk.next(None)?.and_then(|event| picker.handle(event)) {
                return Ok(choice);
            }
        }
    };
    choose().map_err(terminal_error)
}

/// Runs `commands`, and then the debugger until the user quits.
pub fn debug(console: Console, commands: Vec<Command>, look: Look) -> Result<(), Error> {
    let converse = || {
        let (mut desk, mut app) = (Desk::open(&look)?, App::new(console, look));
        app.recall_breakpoints();
        for command in commands {
            desk.screen.draw(|buffer| draw::frame(&mut app, buffer))?;
            app.execute(command, desk.attend(&app.look));
        }
        let mut last_tick = Instant::now();
        while !app.is_done {
            desk.screen.draw(|buffer| draw::frame(&mut app, buffer))?;
            match desk.next(app.is_playing.then(|| last_tick + app.pace))? {
                Some(event) => app.handle(event, desk.attend(&app.look)),
                None => {
                    last_tick = Instant::now();
                    app.tick(desk.attend(&app.look));
                }
            }
        }
        Ok(())
    };
    converse().map_err(terminal_error)
}
