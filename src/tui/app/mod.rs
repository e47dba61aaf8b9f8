//! The state of the screen: everything that a frame is drawn from.
//!
//! [`replies`] carries out commands and presents what they answer. [`follow`] keeps the panes in
//! line with the run, [`panes`] says which are shown, and [`suspects`] adds the best suspect of a failure.

mod follow;
mod panes;
mod replies;
mod suspects;

use std::ops::Range;
use std::path::PathBuf;
use std::time::Duration;

use ratatui::layout::Rect;
use rustc_hash::FxHashMap;

use self::suspects::Search;
use super::cast_rows::CastRow;
use super::file_monitor::FileMonitor;
use super::highlight::Highlighter;
use super::inlay_hints::InlayHints;
use super::layout::{Axis, Layout};
use super::pane::{PaneId, Side};
use super::panel::Panel;
use super::prompt::Prompt;
use super::saved_breakpoints::BreakpointFile;
use super::theme::{Appearance, Role};
use super::viewport::Viewport;
use crate::console::{Console, Editor};
use crate::debugger::{Debugger, PaneRow, StepAccount, WatchValue};
use crate::machines::Derivation;
use crate::source::Span;

const DEFAULT_STEP_INTERVAL: Duration = Duration::from_millis(400);
/// The Source pane makes room for so many lines of a failing expression.
const MAX_ESSENTIAL_LINES: usize = 6;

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
    /// A file that it is to write a picture of the screen to.
    pub pending_picture: Option<PathBuf>,

    pub focus: PaneId,
    /// Whether the focused pane has the whole screen.
    pub is_zoomed: bool,
    pub viewports: FxHashMap<PaneId, Viewport>,
    pub panel: Option<Panel>,
    /// Where the last frame put each pane.
    pub layout: Layout,
    /// The panes that the user has shown or hidden, by their names.
    visibility: FxHashMap<&'static str, bool>,
    /// The border that the mouse holds.
    pub dragged: Option<(Axis, PaneId)>,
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

    /// What the last step did.
    pub account: Option<StepAccount>,
    pub derivation: Option<Derivation>,
    /// The rows of each side's Casts pane, as of the current step.
    cast_rows: [Vec<CastRow>; 2],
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
            pending_picture: None,
            visibility: FxHashMap::default(),
            dragged: None,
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
            account: None,
            derivation: None,
            cast_rows: Default::default(),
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

    /// With no second run, both sides are the first.
    pub fn debugger_on(&self, side: Side) -> &Debugger {
        match (side, &self.console.versus) {
            (Side::Second, Some(versus)) => &versus.debugger,
            _ => self.debugger(),
        }
    }

    pub fn debugger_on_mut(&mut self, side: Side) -> &mut Debugger {
        match (side, &mut self.console.versus) {
            (Side::Second, Some(versus)) => &mut versus.debugger,
            _ => &mut self.console.debugger,
        }
    }

    /// The run on the other side, if there are two.
    pub fn other_than(&self, side: Side) -> Option<&Debugger> {
        self.console
            .versus
            .as_ref()
            .map(|_| self.debugger_on(side.other()))
    }

    pub fn sides(&self) -> Vec<Side> {
        let second = self.console.versus.as_ref().map(|_| Side::Second);
        [Side::First].into_iter().chain(second).collect()
    }

    pub fn cast_rows(&self, side: Side) -> &[CastRow] {
        &self.cast_rows[side as usize]
    }

    pub fn viewport(&mut self, pane: PaneId) -> &mut Viewport {
        self.viewports.entry(pane).or_default()
    }

    pub fn selected_row(&self, pane: PaneId) -> usize {
        self.viewports
            .get(&pane)
            .map_or(0, |viewport| viewport.selected)
    }

    /// The selected line of the source, from 1.
    pub fn selected_line(&self) -> usize {
        self.selected_row(PaneId::Source) + 1
    }

    /// The row of the line that runs next, or at a failure those of the failing expression.
    pub fn essential_source_rows(&self) -> Range<usize> {
        let debugger = self.debugger();
        let span = debugger.span();
        let source = &debugger.program.source;
        let first = source.line_of(span) - 1;
        let count = if debugger.stop_reason.is_failure() {
            source.slice(span).lines().take(MAX_ESSENTIAL_LINES).count()
        } else {
            1
        };
        first..first + count.max(1)
    }

    /// The row of the derivation that the next instruction is compiled from.
    pub fn current_inference(&self) -> Option<usize> {
        let debugger = self.debugger();
        let instruction = &debugger.program.assembly.instructions[debugger.address()];
        self.derivation.as_ref()?.row_of(instruction)
    }

    /// The selected row, if one of a machine's panes has the focus.
    pub fn selected_machine_row(&self) -> Option<PaneRow> {
        let PaneId::Machine(side, index) = self.focus else {
            return None;
        };
        let viewport = self.viewports.get(&self.focus)?;
        let row = if self.pane(self.focus).is_prose() {
            0
        } else {
            viewport.selected
        };
        let (mut rows, _) =
            self.debugger_on(side)
                .pane(index, &viewport.unfolded, row..row.saturating_add(1));
        rows.pop()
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
            let essential = self.essential_source_rows();
            self.viewport(PaneId::Source)
                .select_with(line - 1, essential);
        }
    }

    pub fn show_message(&mut self, text: impl Into<String>) {
        self.message = Some(Message::new(Role::Screen, text));
    }

    pub fn show_error(&mut self, text: impl Into<String>) {
        self.message = Some(Message::new(Role::Error, text));
    }
}
