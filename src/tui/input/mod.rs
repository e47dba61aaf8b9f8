//! From keys and clicks to actions.

use std::time::Duration;

use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use ratatui::layout::Position;

use super::app::App;
use super::draw::{self, CodeRow};
use super::keys::{self, Action};
use super::layout::{PaneId, inside};
use super::prompt::{Prompt, Purpose};
use super::theme::Role;
use crate::console::{Command, Restart, ScreenCommand, Target};
use crate::debugger::{Fold, PaneRow, Request, Spec};
use crate::machines::{self, Address, Frame};
use crate::program::{Host, InputSupply};
use crate::support::Id;

/// The columns at a pane's left in which a click sets a breakpoint.
const GUTTER: u16 = 2;
const WHEEL: isize = 3;
/// How many rows one search looks at.
const MOST_SEARCHED: usize = 50_000;

pub fn is_control(key: KeyEvent, letter: char) -> bool {
    key.modifiers.contains(KeyModifiers::CONTROL) && key.code == KeyCode::Char(letter)
}

impl App {
    pub fn handle(&mut self, event: Event, host: &mut dyn Host) {
        match (event, &mut self.prompt) {
            (Event::Key(key), _) if key.kind == KeyEventKind::Release => {}
            (Event::Key(key), Some(_)) => self.type_key(key, host),
            (Event::Key(key), None) if is_control(key, 'c') => self.interrupt(),
            (Event::Key(key), None) if !key.modifiers.intersects(KeyModifiers::CONTROL) => {
                keys::action(key.code)
                    .into_iter()
                    .for_each(|action| self.act(action, host))
            }
            (Event::Paste(text), Some(prompt)) => prompt.paste(&text),
            (Event::Mouse(mouse), None) => self.point(mouse, host),
            _ => {}
        }
    }

    fn interrupt(&mut self) {
        self.message =
            (!self.is_playing).then(|| (Role::Screen, "nothing is running; q quits".to_owned()));
        self.is_playing = false;
    }

    fn type_key(&mut self, key: KeyEvent, host: &mut dyn Host) {
        let Some(mut prompt) = self.prompt.take() else {
            return;
        };
        let text = prompt.input.value().to_owned();
        match (key.code, prompt.purpose) {
            _ if key.code == KeyCode::Esc || is_control(key, 'c') => {}
            (_, Purpose::Input) if is_control(key, 'd') && text.is_empty() => {
                self.feed(InputSupply::End, host)
            }
            (KeyCode::Backspace, Purpose::Command | Purpose::Search) if text.is_empty() => {}
            (KeyCode::Enter, Purpose::Input) => self.feed(InputSupply::Text(text + "\n"), host),
            (KeyCode::Enter, Purpose::Search) => self.search(text),
            (KeyCode::Enter, Purpose::Command) if text.trim().is_empty() => {}
            (KeyCode::Enter, Purpose::Command) => {
                self.history.retain(|earlier| *earlier != text);
                match Command::parse(&text) {
                    Ok(command) => self.execute(command, host),
                    Err(error) => self.message = Some((Role::Error, error.to_string())),
                }
                self.history.push(text);
            }
            _ => {
                prompt.edit(key, &self.history, self.debugger());
                self.prompt = Some(prompt);
            }
        }
    }

    fn feed(&mut self, feed: InputSupply, host: &mut dyn Host) {
        feed.add_to_log(&self.debugger().timeline.io_log);
        self.console.debugger.resume(host);
        self.moved(host);
    }

    fn act(&mut self, action: Action, host: &mut dyn Host) {
        self.message = None;
        self.is_playing &= matches!(
            action,
            Action::Play
                | Action::Faster
                | Action::Slower
                | Action::Focus(_)
                | Action::Zoom
                | Action::Rows(_)
        );
        let covers_all =
            self.panel.as_ref().is_some_and(|panel| panel.is_full) && self.focus == PaneId::Panel;
        match action {
            Action::Help | Action::Quit if covers_all => self.close_panel(),
            Action::Move(motion, direction) => self.execute(Command::Move(motion, direction), host),
            Action::Start => self.execute(Command::Goto(Target::Step(0)), host),
            Action::End => self.execute(Command::Goto(Target::End), host),
            Action::Play => self.execute(Command::Screen(ScreenCommand::Play), host),
            Action::Reload => self.execute(Command::Restart(Restart::Reload), host),
            Action::Help => self.execute(Command::Help, host),
            Action::Quit => self.is_done = true,
            Action::Why => self.why(host),
            Action::Faster | Action::Slower => {
                let pace = if action == Action::Faster {
                    self.pace / 2
                } else {
                    self.pace * 2
                };
                self.pace = pace.clamp(Duration::from_micros(6_250), Duration::from_millis(3_200));
                self.message = Some((
                    Role::Screen,
                    format!("a step every {} ms", self.pace.as_millis()),
                ));
            }
            Action::Break => self.toggle_breakpoint(host),
            Action::Prompt => self.prompt = Some(Prompt::new(Purpose::Command)),
            Action::Search => self.prompt = Some(Prompt::new(Purpose::Search)),
            Action::Focus(offset) => {
                let panes = self.request().all();
                let index = panes
                    .iter()
                    .position(|&pane| pane == self.focus)
                    .unwrap_or(0) as isize;
                self.focus = panes[(index + offset).rem_euclid(panes.len() as isize) as usize];
            }
            Action::Rows(rows) => self.select_by(rows),
            Action::Pages(pages) => {
                let rows = pages * self.view(self.focus).height.max(1) as isize;
                self.view(self.focus).scroll_by(rows);
                self.select_by(rows);
            }
            Action::Sideways(columns) => {
                self.sideways = self.sideways.saturating_add_signed(columns)
            }
            Action::Open => self.open_row(host),
            Action::Zoom => self.is_zoomed = !self.is_zoomed,
            Action::Close if self.panel.is_some() => self.close_panel(),
            Action::Close => (self.is_zoomed, self.sideways) = (false, 0),
        }
    }

    fn select_by(&mut self, rows: isize) {
        let total = self.row_count(self.focus);
        let view = self.view(self.focus);
        view.cursor = view.cursor.min(total.saturating_sub(1));
        let row = view.cursor.saturating_add_signed(rows);
        self.select(row);
    }

    fn row_count(&mut self, pane: PaneId) -> usize {
        draw::plain_rows(self, pane, 0..0).1
    }

    /// Selects a row of the focused pane, and shows in the others what it stands for.
    fn select(&mut self, row: usize) {
        let row = row.min(self.row_count(self.focus).saturating_sub(1));
        self.view(self.focus).select(row);
        let program = self.debugger().program.clone();
        match self.focus {
            PaneId::Source => {
                self.marked = None;
                let first = program
                    .assembly
                    .instructions
                    .iter()
                    .find(|(_, line)| program.source.line_of(line.span) == row + 1);
                first.into_iter().for_each(|(address, _)| {
                    self.view(PaneId::Code)
                        .select(address.index() + program.assembly.routine_at(address).index() + 1)
                });
            }
            PaneId::Code => self.mark(Some(
                CodeRow::at(&program.assembly, row).span(&program.assembly),
            )),
            PaneId::Casts => self.mark(self.cast_rows.get(row).and_then(|row| row.span)),
            PaneId::Panel => self.mark(
                self.panel
                    .as_ref()
                    .and_then(|panel| panel.items.get(row)?.span),
            ),
            PaneId::Machine(pane)
                if program.machine_kind.panes[pane].role == machines::PaneRole::Dump =>
            {
                self.console.debugger.frame = self
                    .selected_row()
                    .and_then(|row| row.frame())
                    .unwrap_or(Frame::Current);
                self.show_frame();
            }
            _ => {}
        }
    }

    /// The selected row, if one of the machine's panes has the focus.
    pub fn selected_row(&mut self) -> Option<PaneRow> {
        let PaneId::Machine(pane) = self.focus else {
            return None;
        };
        let view = self.views.entry(self.focus).or_default();
        self.console
            .debugger
            .pane(
                pane,
                &view.unfolded,
                view.cursor..view.cursor.saturating_add(1),
            )
            .0
            .pop()
    }

    fn open_row(&mut self, host: &mut dyn Host) {
        let cursor = self.view(self.focus).cursor;
        match (self.selected_row(), self.focus) {
            (Some(row), _) if row.fold != Fold::Leaf => self.view(self.focus).unfolded.toggle(&row),
            (Some(row), _) if row.cast().is_some() => self.why(host),
            (Some(_), _) => self.select(cursor),
            (_, PaneId::Panel) => self
                .panel
                .as_ref()
                .and_then(|panel| panel.items.get(cursor)?.command.clone())
                .into_iter()
                .for_each(|command| self.execute(command, host)),
            (_, PaneId::Casts) => {
                if let Some((step, span)) =
                    self.cast_rows.get(cursor).map(|row| (row.step, row.span))
                {
                    self.execute(Command::Goto(Target::Step(step)), host);
                    self.mark(span);
                }
            }
            _ => {}
        }
    }

    fn toggle_breakpoint(&mut self, host: &mut dyn Host) {
        let (code_row, line) = (
            self.view(PaneId::Code).cursor,
            self.view(PaneId::Source).cursor + 1,
        );
        let (program, is_on_code) = (&self.debugger().program, self.focus == PaneId::Code);
        let spec = if is_on_code {
            Spec::Address(CodeRow::at(&program.assembly, code_row).address(&program.assembly))
        } else {
            Spec::Line(line)
        };
        let is_here = |&address: &Address| {
            if is_on_code {
                spec == Spec::Address(address)
            } else {
                program
                    .source
                    .line_of(program.assembly.instructions[address].span)
                    == line
            }
        };
        let existing = self.debugger().breakpoints.set.iter().find(|breakpoint| {
            breakpoint.request.spec == spec || breakpoint.conditions.addresses.iter().any(is_here)
        });
        self.execute(
            existing.map_or(Command::Break(Request::at(spec.clone())), |breakpoint| {
                Command::Delete(Some(breakpoint.number))
            }),
            host,
        );
    }

    fn search(&mut self, text: String) {
        if !text.is_empty() {
            self.last_search = text;
        }
        let (wanted, total) = (self.last_search.to_lowercase(), self.row_count(self.focus));
        let after = self.view(self.focus).cursor.saturating_add(1).min(total);
        let found = [
            after..total.min(after + MOST_SEARCHED),
            0..after.min(MOST_SEARCHED),
        ]
        .into_iter()
        .find_map(|rows| {
            draw::plain_rows(self, self.focus, rows.clone())
                .0
                .iter()
                .zip(rows)
                .find(|(row, _)| row.to_lowercase().contains(&wanted))
                .map(|(_, row)| row)
        });
        match found {
            Some(row) => self.select(row),
            None => {
                self.message = Some((
                    Role::Error,
                    format!("`{}` is not in this pane", self.last_search),
                ))
            }
        }
    }

    fn point(&mut self, mouse: MouseEvent, host: &mut dyn Host) {
        let at = Position::new(mouse.column, mouse.row);
        let pane = self
            .layout
            .panes
            .iter()
            .copied()
            .find(|&(pane, area)| area.contains(at) && self.request().all().contains(&pane));
        match (mouse.kind, pane) {
            (
                MouseEventKind::Down(MouseButton::Left) | MouseEventKind::Drag(MouseButton::Left),
                _,
            ) if self.timeline_area.contains(at) => {
                let step = draw::step_at(
                    self.debugger(),
                    at.x - self.timeline_area.x,
                    self.timeline_area.width,
                );
                self.execute(Command::Goto(Target::Step(step)), host);
            }
            (MouseEventKind::ScrollUp, Some((pane, _))) => self.view(pane).scroll_by(-WHEEL),
            (MouseEventKind::ScrollDown, Some((pane, _))) => self.view(pane).scroll_by(WHEEL),
            (MouseEventKind::Down(MouseButton::Left), Some((pane, area))) => {
                let (rows, was_focused) = (
                    inside(area),
                    std::mem::replace(&mut self.focus, pane) == pane,
                );
                let row = self.view(pane).top + usize::from(at.y.saturating_sub(rows.y));
                let row = if pane == PaneId::Panel {
                    self.panel
                        .as_ref()
                        .and_then(|panel| panel.rows.get(row).copied())
                } else {
                    Some(row)
                };
                let Some(row) = row.filter(|&row| rows.contains(at) && row < self.row_count(pane))
                else {
                    return;
                };
                let was_selected = was_focused && self.view(pane).cursor == row;
                self.select(row);
                if matches!(pane, PaneId::Source | PaneId::Code) && at.x < rows.x + GUTTER {
                    self.toggle_breakpoint(host);
                } else if was_selected {
                    self.open_row(host);
                }
            }
            _ => {}
        }
    }
}
