//! The state of the screen, and what commands do to it.

use std::time::Duration;

use ratatui::layout::Rect;
use rustc_hash::FxHashMap;

use super::Look;
use super::draw::{CastRow, Hints};
use super::highlight::Highlighter;
use super::layout::{Layout, LayoutRequest, PaneId};
use super::panel::Panel;
use super::prompt::{Prompt, Purpose};
use super::saved_breakpoints::Memory;
use super::theme::{Role, Theme};
use super::viewport::View;
use crate::console::{Command, Console, Reply, Restart, ScreenCommand, text};
use crate::debugger::{Debugger, Direction, Explanation, Motion, StopReason, WatchValue};
use crate::program::{Error, Host};
use crate::source::{Paint, Span};
use crate::support::Id;

/// A failure is traced back unasked if the run is no longer than this.
const TRACED_UNASKED: u64 = 100_000;

pub struct App {
    pub console: Console,
    pub look: Look,
    pub highlighter: Highlighter,
    pub hints: Hints,
    pub views: FxHashMap<PaneId, View>,
    pub focus: PaneId,
    pub is_zoomed: bool,
    /// How many characters the source is scrolled sideways.
    pub sideways: usize,
    pub panel: Option<Panel>,
    pub prompt: Option<Prompt>,
    pub history: Vec<String>,
    pub last_search: String,
    pub message: Option<(Role, String)>,
    /// The time between steps while the run is animated.
    pub pace: Duration,
    pub is_playing: bool,
    /// What is marked in the source, because something that stems from it is selected.
    pub marked: Option<Span>,
    /// The errors of the last reload that failed, by line.
    pub load_errors: Vec<(usize, String)>,
    pub cast_rows: Vec<CastRow>,
    pub watches: Vec<WatchValue>,
    /// As of the last frame.
    pub layout: Layout,
    pub timeline_area: Rect,
    pub is_done: bool,
    memory: Option<Memory>,
}

impl App {
    pub fn new(console: Console, look: Look) -> App {
        let program = &console.debugger.program;
        let mut app = App {
            highlighter: Highlighter::new(program.symbols.language),
            hints: Hints::default(),
            console,
            look,
            views: FxHashMap::default(),
            focus: PaneId::Source,
            is_zoomed: false,
            sideways: 0,
            panel: None,
            prompt: None,
            history: Vec::new(),
            last_search: String::new(),
            message: None,
            pace: Duration::from_millis(400),
            is_playing: false,
            marked: None,
            load_errors: Vec::new(),
            cast_rows: Vec::new(),
            watches: Vec::new(),
            layout: Layout::default(),
            timeline_area: Rect::default(),
            is_done: false,
            memory: None,
        };
        app.started();
        app
    }

    /// Brings back the file's breakpoints, and remembers them from now on.
    pub fn recall_breakpoints(&mut self) {
        let debugger = &mut self.console.debugger;
        match self.console.path.as_deref().map(Memory::recall) {
            Some(Ok((memory, requests))) => {
                let given = debugger.breakpoints.requests();
                requests
                    .into_iter()
                    .filter(|request| !given.contains(request))
                    .for_each(|request| debugger.breakpoints.restore(request, &debugger.program));
                self.memory = Some(memory);
                self.breakpoints_changed();
            }
            Some(Err(problem)) => self.message = Some((Role::Error, problem)),
            None => {}
        }
    }

    pub fn debugger(&self) -> &Debugger {
        &self.console.debugger
    }

    pub fn view(&mut self, pane: PaneId) -> &mut View {
        self.views.entry(pane).or_default()
    }

    pub fn request(&self) -> LayoutRequest<'static> {
        let debugger = self.debugger();
        let prints = !debugger.timeline.io_log.borrow().output.is_empty();
        let optional = [
            (PaneId::Watches, !self.watches.is_empty()),
            (PaneId::Output, prints),
            (PaneId::Space, true),
        ];
        LayoutRequest {
            machine: debugger.program.machine_kind.panes,
            dock: [PaneId::Casts]
                .into_iter()
                .chain(
                    optional
                        .into_iter()
                        .filter(|&(_, is_wanted)| is_wanted)
                        .map(|(pane, _)| pane),
                )
                .collect(),
            panel: self
                .panel
                .as_ref()
                .map(|panel| panel.rows.len().max(panel.items.len())),
            focus: self.focus,
            is_zoomed: self.is_zoomed
                || self.focus == PaneId::Panel
                    && self.panel.as_ref().is_some_and(|panel| panel.is_full),
        }
    }

    pub fn execute(&mut self, command: Command, host: &mut dyn Host) {
        if command == Command::Why(None) {
            // What is explained depends on the selected row.
            self.why(host);
            return;
        }
        let is_reload = command == Command::Restart(Restart::Reload);
        match self.console.respond(command, host) {
            Ok(reply) => self.present(reply, host),
            Err(error) => self.failed(&error.into(), is_reload),
        }
    }

    fn present(&mut self, reply: Reply, host: &mut dyn Host) {
        match reply {
            Reply::Stopped(_) => self.moved(host),
            Reply::Jumped(_, finding) => {
                self.follow();
                self.mark(finding.span);
            }
            Reply::Explained(explanation) => {
                self.open(Panel::why(&explanation, true), explanation.culprit);
            }
            Reply::Comparison(comparison) => self.open(Panel::comparison(&comparison), 1),
            Reply::Profile(profile) => {
                self.open(Panel::profile(&profile, &self.debugger().program), 1);
            }
            Reply::Help(_) => self.open(Panel::help(&self.debugger().program), 0),
            Reply::Restarted { .. } => {
                self.started();
                self.message = text::lines(&reply).pop().map(|line| (Role::Screen, line));
            }
            Reply::Screen(command) => self.screen_command(command),
            Reply::Quit => self.is_done = true,
            Reply::BreakpointSet(_)
            | Reply::WatchSet(_)
            | Reply::Deleted { .. }
            | Reply::Switched { .. } => {
                self.show("Reply", text::lines(&reply));
                self.breakpoints_changed();
            }
            Reply::FrameSelected { .. } => {
                self.show("Reply", text::lines(&reply));
                self.show_frame();
            }
            Reply::Backtrace(_) => self.show("Backtrace", text::lines(&reply)),
            Reply::Breakpoints { .. } => self.show("Breakpoints", text::lines(&reply)),
            Reply::State(_) => self.show("State", text::lines(&reply)),
            Reply::Stats { .. } => self.show("Stats", text::lines(&reply)),
            Reply::Value(_) | Reply::NoValue(_) | Reply::Marks(_) | Reply::Saved { .. } => {
                self.show("Reply", text::lines(&reply));
            }
        }
    }

    fn screen_command(&mut self, command: ScreenCommand) {
        match command {
            ScreenCommand::Theme(_) if !self.look.colour => {
                let message = "colour is off; `--color always` turns it on";
                self.message = Some((Role::Error, message.to_owned()));
            }
            ScreenCommand::Theme(name) => match Theme::load(&name) {
                Ok(theme) => self.look.theme = theme,
                Err(error) => self.failed(&error, false),
            },
            ScreenCommand::Play => self.is_playing = !self.is_playing,
        }
    }

    /// A short reply goes on the message row, and a longer one into a panel.
    fn show(&mut self, title: &str, mut lines: Vec<String>) {
        match &lines[..] {
            [only] if only.chars().count() < usize::from(self.layout.footer.width).max(60) => {
                self.message = lines.pop().map(|line| (Role::Screen, line))
            }
            _ => self.open(
                Panel {
                    wraps: lines.len() == 1,
                    ..Panel::of_lines(title, lines)
                },
                0,
            ),
        }
    }

    fn failed(&mut self, error: &Error, was_reload: bool) {
        let drawn = error.render(Paint::Plain);
        self.message = Some((
            Role::Error,
            format!(
                "{}{}",
                if was_reload {
                    "not reloaded, so the old run goes on: "
                } else {
                    ""
                },
                error.message()
            ),
        ));
        if was_reload {
            self.load_errors = error.by_line(&self.debugger().program.source);
        }
        if drawn.lines().count() > 1 || error.message().len() > 76 {
            self.open(
                Panel {
                    wraps: drawn.lines().count() == 1,
                    ..Panel::of_lines("Error", drawn.lines().map(str::to_owned))
                },
                0,
            );
        }
    }

    pub fn open(&mut self, panel: Panel, item: usize) {
        self.mark(panel.items.get(item).and_then(|item| item.span));
        (self.panel, self.focus, self.is_zoomed) = (Some(panel), PaneId::Panel, false);
        *self.view(PaneId::Panel) = View::default();
        self.view(PaneId::Panel).select(item);
    }

    pub fn close_panel(&mut self) {
        (self.panel, self.marked) = (None, None);
        if self.focus == PaneId::Panel {
            (self.focus, self.is_zoomed) = (PaneId::Source, false);
        }
    }

    /// Marks a span, and brings it into sight.
    pub fn mark(&mut self, span: Option<Span>) {
        self.marked = span;
        if let Some(line) = span.map(|span| self.debugger().program.source.line_of(span)) {
            self.view(PaneId::Source).select(line - 1);
        }
    }

    pub fn why(&mut self, host: &mut dyn Host) {
        let row = self.selected_row();
        let above_frame = || {
            row.as_ref()?
                .frame()
                .and_then(|_| self.debugger().dump_cast(row.as_ref()?.path[0]))
        };
        let selected = row.as_ref().and_then(|row| row.cast()).or_else(above_frame);
        match self.console.debugger.why(selected, host) {
            Ok(explanation) => self.open(Panel::why(&explanation, true), explanation.culprit),
            Err(error) => self.message = Some((Role::Error, error.to_string())),
        }
    }

    /// Takes one step of the animation.
    pub fn tick(&mut self, host: &mut dyn Host) {
        self.execute(Command::Move(Motion::Steps(1), Direction::Forward), host);
        let debugger = self.debugger();
        self.is_playing = debugger.stop_reason == StopReason::Step
            && !debugger.breakpoint_steps.contains(&debugger.step());
    }

    /// Sets the screen up for a new run.
    fn started(&mut self) {
        let debugger = &mut self.console.debugger;
        debugger.look_ahead();
        debugger.find_breakpoint_steps();
        (self.hints, self.highlighter) = (
            Hints::of(&debugger.program),
            Highlighter::new(debugger.program.symbols.language),
        );
        self.views.retain(|pane, _| *pane == PaneId::Source);
        (self.focus, self.panel, self.is_playing, self.load_errors) =
            (PaneId::Source, None, false, Vec::new());
        self.follow();
    }

    fn breakpoints_changed(&mut self) {
        let debugger = &mut self.console.debugger;
        debugger.find_breakpoint_steps();
        self.watches = debugger.watch_values();
        if let Some(Err(problem)) = self
            .memory
            .as_mut()
            .map(|memory| memory.remember(debugger.breakpoints.requests()))
        {
            self.message = Some((Role::Error, problem));
        }
    }

    pub fn moved(&mut self, host: &mut dyn Host) {
        if self.panel.as_ref().is_some_and(|panel| !panel.lasts) {
            self.close_panel();
        }
        self.follow();
        let debugger = self.debugger();
        if debugger.stop_reason == StopReason::NeedsInput {
            self.prompt = Some(Prompt::new(Purpose::Input));
        } else if debugger.stop_reason.is_failure() && !debugger.failure().is_empty() {
            self.focus = PaneId::Source;
            if self.debugger().step() <= TRACED_UNASKED {
                self.why(host);
            } else {
                self.open(
                    Panel::why(
                        &Explanation {
                            findings: self.debugger().failure(),
                            culprit: 0,
                        },
                        false,
                    ),
                    0,
                );
            }
        }
    }

    /// Brings every pane to the cursor.
    fn follow(&mut self) {
        self.cast_rows = CastRow::all(self.debugger());
        (0..self.debugger().program.machine_kind.panes.len())
            .for_each(|pane| self.view(PaneId::Machine(pane)).top = 0);
        [PaneId::Casts, PaneId::Output]
            .into_iter()
            .for_each(|pane| self.view(pane).select(usize::MAX));
        self.show_frame();
    }

    /// Brings the source and the code to the selected frame.
    pub fn show_frame(&mut self) {
        self.watches = self.console.debugger.watch_values();
        let debugger = self.debugger();
        let (line, address) = (
            debugger.program.source.line_of(debugger.span()),
            debugger.address(),
        );
        let row = address.index() + debugger.program.assembly.routine_at(address).index() + 1;
        self.marked = None;
        self.view(PaneId::Source).select(line - 1);
        self.view(PaneId::Code).select(row);
    }
}
