//! The terminal as the source of events, and as the [`Host`] of a run.
//!
//! A command runs on the thread that draws. While a long one runs, the host shows its progress,
//! watches for an interrupt, and queues the other keys for afterwards.

use std::collections::VecDeque;
use std::io;
use std::time::{Duration, Instant};

use crossterm::event::{self, Event, KeyCode, MouseEventKind};

use super::canvas::Canvas;
use super::draw;
use super::keys::is_control;
use super::terminal::{self, Screen};
use super::theme::Appearance;
use crate::program::{Host, InputSupply, Progress};

/// A motion that takes longer shows its progress, this often, and can be interrupted.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(60);

/// The open screen, and the events that it has sent.
pub struct TerminalHost {
    pub screen: Screen,
    /// How progress is drawn. It is a copy, since the app is borrowed while a command runs.
    appearance: Appearance,
    /// The events that came while a command ran.
    queued: VecDeque<Event>,
    /// When the command began, or last showed its progress.
    last_progress: Instant,
    /// Stays set until the next command, so that a command of several runs stops them all.
    is_interrupted: bool,
}

impl TerminalHost {
    pub fn open(appearance: &Appearance) -> io::Result<Self> {
        Ok(TerminalHost {
            screen: Screen::open()?,
            appearance: appearance.clone(),
            queued: VecDeque::new(),
            last_progress: Instant::now(),
            is_interrupted: false,
        })
    }

    /// The next event that calls for a new frame, or `None` once `deadline` has come. Waiting
    /// takes no CPU.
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
        if let Some(event) = self.queued.pop_front() {
            return Ok(Some(event));
        }
        if let Some(deadline) = deadline {
            let timeout = deadline.saturating_duration_since(Instant::now());
            if !event::poll(timeout)? {
                return Ok(None);
            }
        }
        event::read().map(Some)
    }

    /// Makes ready for a command that may take long.
    pub fn begin_command(&mut self, appearance: &Appearance) {
        self.last_progress = Instant::now();
        self.is_interrupted = false;
        self.appearance.clone_from(appearance);
    }

    /// Reads the events that have come during a command, without waiting for more.
    fn poll_events(&mut self) -> io::Result<()> {
        while event::poll(Duration::ZERO)? {
            let event = event::read()?;
            match event {
                Event::Key(key) if key.code == KeyCode::Esc || is_control(key, 'c') => {
                    self.is_interrupted = true;
                }
                Event::Key(key) if is_control(key, 'z') => terminal::suspend(),
                // After other keys, a `q` may be a letter of a command that is typed ahead.
                Event::Key(key) if key.code == KeyCode::Char('q') && self.queued.is_empty() => {
                    self.is_interrupted = true;
                    self.queued.push_back(event);
                }
                Event::Resize(..) => self.screen.invalidate()?,
                Event::Mouse(_) => {}
                _ => self.queued.push_back(event),
            }
        }
        Ok(())
    }

    fn poll_and_show(&mut self, progress: Progress) -> io::Result<()> {
        self.poll_events()?;
        self.screen.draw_over(|buffer| {
            draw::progress(&mut Canvas::new(buffer, &self.appearance), progress);
        })
    }
}

impl Host for TerminalHost {
    fn proceed(&mut self, progress: Progress) -> bool {
        if !self.is_interrupted && self.last_progress.elapsed() > PROGRESS_INTERVAL {
            if self.poll_and_show(progress).is_err() {
                self.is_interrupted = true;
            }
            self.last_progress = Instant::now();
        }
        !self.is_interrupted
    }

    /// The run stops, and the app opens a prompt for the input.
    fn read(&mut self) -> InputSupply {
        InputSupply::Later
    }
}
