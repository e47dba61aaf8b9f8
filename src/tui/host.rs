//! The terminal as the source of events, and as the [`Host`] of a run.
//!
//! A command runs on the thread that draws. While a long one runs, the host shows its progress,
//! watches for an interrupt, and queues the other keys for afterwards.

use std::io;
use std::time::{Duration, Instant};

use crossterm::event::{Event, MouseEventKind};

use super::canvas::Canvas;
use super::draw;
use super::keys::is_control;
use super::terminal::{self, Screen};
use super::theme::Appearance;
use super::type_ahead::{TypeAhead, is_interrupt};
use crate::program::{Host, InputSupply, Progress};

/// A motion that takes longer can be interrupted, and shows its progress this often.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(40);

/// The open screen, and the events that it has sent.
pub struct TerminalHost {
    pub screen: Screen,
    /// How progress is drawn. It is a copy, since the app is borrowed while a command runs.
    appearance: Appearance,
    type_ahead: TypeAhead,
    /// When the command began, or last showed its progress.
    last_progress: Instant,
    shows_progress: bool,
    /// Stays set until the next command, so that a command of several runs stops them all.
    is_interrupted: bool,
}

impl TerminalHost {
    pub fn open(appearance: &Appearance) -> io::Result<Self> {
        Ok(TerminalHost {
            screen: Screen::open()?,
            appearance: appearance.clone(),
            type_ahead: TypeAhead::default(),
            last_progress: Instant::now(),
            shows_progress: false,
            is_interrupted: false,
        })
    }

    /// The next event that calls for a new frame, or `None` once `deadline` has come. Waiting
    /// draws nothing.
    pub fn next_event(&mut self, deadline: Option<Instant>) -> io::Result<Option<Event>> {
        while let Some(event) = self.queued_or_new_event(deadline)? {
            match event {
                Event::Mouse(mouse)
                    if matches!(mouse.kind, MouseEventKind::Moved | MouseEventKind::Up(_)) =>
                {
                    continue;
                }
                Event::Key(key) if is_control(key, 'z') => terminal::suspend(),
                Event::Key(key) if is_control(key, 'l') => self.screen.invalidate()?,
                Event::Resize(..) => self.screen.invalidate()?,
                _ => {}
            }
            return Ok(Some(event));
        }
        Ok(None)
    }

    fn queued_or_new_event(&mut self, deadline: Option<Instant>) -> io::Result<Option<Event>> {
        if let Some(event) = self.type_ahead.pop() {
            return Ok(Some(event));
        }
        loop {
            let timeout = match deadline {
                Some(deadline) => deadline.saturating_duration_since(Instant::now()),
                None => Duration::MAX,
            };
            let event = self.screen.read_event(timeout)?;
            if event.is_some() || deadline.is_some_and(|deadline| deadline <= Instant::now()) {
                return Ok(event);
            }
        }
    }

    /// Makes ready for a command that may take long.
    pub fn begin_command(&mut self, appearance: &Appearance) {
        self.last_progress = Instant::now();
        self.shows_progress = false;
        self.is_interrupted = false;
        self.appearance.clone_from(appearance);
    }

    /// Whether the user has interrupted the command.
    pub fn is_interrupted(&self) -> bool {
        self.is_interrupted
    }

    /// Reads the events that have come during a command, without waiting for more. Those after an
    /// interrupt stay unread, since one of them may be meant to interrupt a later command.
    fn poll_events(&mut self) -> io::Result<()> {
        while !self.is_interrupted
            && let Some(event) = self.screen.read_event(Duration::ZERO)?
        {
            match event {
                Event::Key(key) if key.is_release() => {}
                Event::Key(key) if is_control(key, 'z') => terminal::suspend(),
                Event::Key(key) if is_interrupt(key) => {
                    self.is_interrupted = true;
                    self.type_ahead.interrupt(key);
                }
                Event::Key(_) | Event::Paste(_) => self.type_ahead.push(event),
                Event::Resize(..) => self.screen.invalidate()?,
                _ => {}
            }
        }
        Ok(())
    }

    fn poll_and_show(&mut self, progress: Progress) -> io::Result<()> {
        let is_due = self.last_progress.elapsed() > PROGRESS_INTERVAL;
        self.shows_progress |= is_due;
        if self.shows_progress {
            self.poll_events()?;
        }
        if !is_due {
            return Ok(());
        }
        self.last_progress = Instant::now();
        self.screen.draw_over(|buffer| {
            draw::progress(&mut Canvas::new(buffer, &self.appearance), progress);
        })
    }
}

impl Host for TerminalHost {
    fn proceed(&mut self, progress: Progress) -> bool {
        if !self.is_interrupted && self.poll_and_show(progress).is_err() {
            self.is_interrupted = true;
        }
        !self.is_interrupted
    }

    /// The run stops, and the app opens a prompt for the input.
    fn read(&mut self) -> InputSupply {
        InputSupply::Later
    }
}
