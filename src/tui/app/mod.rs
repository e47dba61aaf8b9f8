//! The state of the screen: everything that a frame is drawn from.
//!
//! [`replies`] carries out commands and presents what they answer. [`follow`] keeps the panes in
//! line with the run, and [`suspects`] adds the best suspect of a failure.

mod follow;
mod replies;
mod suspects;

use std::time::Duration;

use ratatui::layout::Rect;
use rustc_hash::FxHashMap;

use self::suspects::Search;
use super::cast_rows::CastRow;
use super::file_monitor::FileMonitor;
use super::highlight::Highlighter;
use super::inlay_hints::InlayHints;
use super::layout::{Layout, LayoutRequest, PaneId};
use super::panel::Panel;
use super::prompt::Prompt;
use super::saved_breakpoints::BreakpointFile;
use super::theme::{Appearance, Role};
use super::viewport::Viewport;
use crate::console::{Console, Editor};
use crate::debugger::{Debugger, PaneRow, WatchValue};
use crate::machines::PaneRole;
use crate::source::Span;

const DEFAULT_STEP_INTERVAL: Duration = Duration::from_millis(400);

/// A line for the footer.
#[derive(Clone)]
pub struct Message {
    pub role: Role,
    pub text: String,
}

impl Message {
    pub fn new(role: Role, text: impl Into<String>) -> Self {
        let text = text.into();
        Message { role, text }
    }
}

/// An error of a reload that failed, shown at the end of its line of the source.
pub struct ReloadError {
    pub line: usize,
    pub message: String,
}

/// A console, and how the screen shows it.
pub struct App {
    pub console: Console,
    pub appearance: Appearance,
    pub should_quit: bool,
    /// An editor that the event loop is to give the terminal to.
    pub pending_editor: Option<Editor>,

    pub focus: PaneId,
    /// Whether the focused pane has the whole screen.
    pub is_zoomed: bool,
    pub viewports: FxHashMap<PaneId, Viewport>,
    pub panel: Option<Panel>,
    /// Where the last frame put each pane.
    pub layout: Layout,
    /// Where the last frame put the timeline. It is empty if there was no room.
    pub timeline_area: Rect,

    pub highlighter: Highlighter,
    pub inlay_hints: InlayHints,
    /// How many characters the source is scrolled sideways.
    pub horizontal_scroll: usize,
    /// What is marked in the source, because something that stems from it is selected.
    pub marked: Option<Span>,
    pub reload_errors: Vec<ReloadError>,
    pub file_monitor: FileMonitor,

    /// The rows of the Casts pane, as of the current step.
    pub cast_rows: Vec<CastRow>,
    /// The rows of the Watches pane, as of the current step.
    pub watches: Vec<WatchValue>,
    /// What the last motion had to say about where it stopped.
    pub remarks: Vec<String>,

    pub prompt: Option<Prompt>,
    /// The commands typed at the prompt, the latest last.
    pub history: Vec<String>,
    pub last_search: String,
    /// Shown until the next key.
    pub message: Option<Message>,

    /// Whether the run is animated: it takes a step every `step_interval`.
    pub is_playing: bool,
    pub step_interval: Duration,

    search: Search,
    /// Where changes to the breakpoints are saved, if anywhere.
    breakpoint_file: Option<BreakpointFile>,
}

impl App {
    pub fn new(console: Console, appearance: Appearance) -> App {
        let language = console.debugger.program.symbols.language;
        let mut app = App {
            console,
            appearance,
            should_quit: false,
            pending_editor: None,
            focus: PaneId::Source,
            is_zoomed: false,
            viewports: FxHashMap::default(),
            panel: None,
            layout: Layout::default(),
            timeline_area: Rect::default(),
            highlighter: Highlighter::new(language),
            inlay_hints: InlayHints::default(),
            horizontal_scroll: 0,
            marked: None,
            reload_errors: Vec::new(),
            file_monitor: FileMonitor::default(),
            cast_rows: Vec::new(),
            watches: Vec::new(),
            remarks: Vec::new(),
            prompt: None,
            history: Vec::new(),
            last_search: String::new(),
            message: None,
            is_playing: false,
            step_interval: DEFAULT_STEP_INTERVAL,
            search: Search::default(),
            breakpoint_file: None,
        };
        app.after_start();
        app
    }

    pub fn debugger(&self) -> &Debugger {
        &self.console.debugger
    }

    pub fn viewport(&mut self, pane: PaneId) -> &mut Viewport {
        self.viewports.entry(pane).or_default()
    }

    /// The selected line of the source, from 1.
    pub fn selected_line(&mut self) -> usize {
        self.viewport(PaneId::Source).selected + 1
    }

    /// What the machine's pane number `index` holds.
    pub fn machine_pane_role(&self, index: usize) -> PaneRole {
        self.debugger().program.machine_kind.panes[index].role
    }

    /// The selected row, if one of the machine's panes has the focus.
    pub fn selected_machine_row(&mut self) -> Option<PaneRow> {
        let PaneId::Machine(index) = self.focus else {
            return None;
        };
        let viewport = self.viewports.entry(self.focus).or_default();
        let wanted = viewport.selected..viewport.selected.saturating_add(1);
        let debugger = &self.console.debugger;
        let (mut rows, _) = debugger.pane(index, &viewport.unfolded, wanted);
        rows.pop()
    }

    /// Which panes there are to show.
    pub fn layout_request(&self) -> LayoutRequest {
        let debugger = self.debugger();

        let mut bottom_row = vec![PaneId::Casts];
        if !self.watches.is_empty() {
            bottom_row.push(PaneId::Watches);
        }
        if !debugger.timeline.io_log.borrow().output.is_empty() {
            bottom_row.push(PaneId::Output);
        }
        bottom_row.push(PaneId::Space);

        LayoutRequest {
            machine_panes: debugger.program.machine_kind.panes,
            bottom_row,
            panel_height: self.panel.as_ref().map(Panel::height),
            focus: self.focus,
            is_zoomed: self.is_zoomed || self.panel_fills_screen(),
        }
    }

    pub fn panel_fills_screen(&self) -> bool {
        let is_full_screen = |panel: &Panel| panel.is_full_screen;
        self.focus == PaneId::Panel && self.panel.as_ref().is_some_and(is_full_screen)
    }

    /// Shows `panel`, and gives it the focus.
    pub fn open_panel(&mut self, panel: Panel) {
        let selected = panel.first_selected;
        self.mark(panel.span_of(selected));

        let mut viewport = Viewport::default();
        viewport.select(selected);
        self.viewports.insert(PaneId::Panel, viewport);

        self.panel = Some(panel);
        self.focus = PaneId::Panel;
        self.is_zoomed = false;
    }

    pub fn close_panel(&mut self) {
        self.panel = None;
        self.marked = None;
        if self.focus == PaneId::Panel {
            self.focus = PaneId::Source;
            self.is_zoomed = false;
        }
    }

    /// Marks a span of the source and brings it into sight, or clears the mark.
    pub fn mark(&mut self, span: Option<Span>) {
        self.marked = span;
        if let Some(span) = span {
            let line = self.debugger().program.source.line_of(span);
            self.viewport(PaneId::Source).select(line - 1);
        }
    }

    pub fn show_message(&mut self, text: impl Into<String>) {
        self.message = Some(Message::new(Role::Screen, text));
    }

    pub fn show_error(&mut self, text: impl Into<String>) {
        self.message = Some(Message::new(Role::Error, text));
    }
}
