//! Selecting a row of the focused pane, searching for one, and opening one.

use std::ops::Range;

use crate::console::{Command, Target};
use crate::debugger::Fold;
use crate::machines::PaneRole;
use crate::program::Host;
use crate::tui::app::App;
use crate::tui::code_rows::{self, CodeRow};
use crate::tui::draw;
use crate::tui::layout::PaneId;

/// How many rows a search looks at after the selected one, and again from the top.
const MAX_SEARCHED_ROWS: usize = 50_000;

impl App {
    pub(super) fn move_selection(&mut self, rows: isize) {
        let last = self.last_row();
        let selected = self.viewport(self.focus).selected.min(last);
        self.select_row(selected.saturating_add_signed(rows));
    }

    fn last_row(&mut self) -> usize {
        draw::row_count(self, self.focus).saturating_sub(1)
    }

    /// Selects a row of the focused pane, and shows in the others what it stands for.
    pub(super) fn select_row(&mut self, row: usize) {
        let row = row.min(self.last_row());
        self.viewport(self.focus).select(row);

        match self.focus {
            PaneId::Source => {
                self.marked = None;
                self.select_code_of_line(row + 1);
            }
            PaneId::Code => {
                let assembly = &self.debugger().program.assembly;
                self.mark(Some(CodeRow::at(assembly, row).span(assembly)));
            }
            PaneId::Casts => self.mark(self.cast_rows.get(row).and_then(|row| row.span)),
            PaneId::Panel => self.mark(self.panel.as_ref().and_then(|panel| panel.span_of(row))),
            PaneId::Machine(index) if self.machine_pane_role(index) == PaneRole::Dump => {
                let index = self.selected_machine_row().and_then(|row| row.dump_index());
                self.console.debugger.select_dump_entry(index);
                self.follow_frame();
            }
            _ => {}
        }
    }

    /// Selects the first instruction that was compiled from `line`, if there is one.
    fn select_code_of_line(&mut self, line: usize) {
        let program = self.debugger().program.clone();
        for (address, instruction) in program.assembly.instructions.iter() {
            if program.source.line_of(instruction.span) == line {
                let row = code_rows::row_of(&program.assembly, address);
                self.viewport(PaneId::Code).select(row);
                return;
            }
        }
    }

    /// Enter: unfolds a value, explains a cast, or goes to what the row speaks of.
    pub(super) fn open_selected_row(&mut self, host: &mut dyn Host) {
        let selected = self.viewport(self.focus).selected;
        match self.focus {
            PaneId::Machine(_) => match self.selected_machine_row() {
                Some(row) if row.fold != Fold::Leaf => {
                    self.viewport(self.focus).unfolded.toggle(&row);
                }
                Some(row) if row.cast().is_some() => self.explain(host),
                Some(_) => self.select_row(selected),
                None => {}
            },
            PaneId::Panel => {
                if let Some(panel) = &self.panel
                    && let Some(item) = panel.items.get(selected)
                    && let Some(command) = item.command.clone()
                {
                    self.execute(command, host);
                }
            }
            PaneId::Casts => {
                if let Some(row) = self.cast_rows.get(selected) {
                    let span = row.span;
                    self.execute(Command::Goto(Target::Step(row.step)), host);
                    self.mark(span);
                }
            }
            _ => {}
        }
    }

    /// Selects the next row that has `text`, in any case, wrapping around at the end. An empty text
    /// repeats the last search.
    pub(super) fn search(&mut self, text: String) {
        if !text.is_empty() {
            self.last_search = text;
        }

        let total = draw::row_count(self, self.focus);
        let selected = self.viewport(self.focus).selected;
        let next = selected.saturating_add(1).min(total);
        let below = next..total.min(next + MAX_SEARCHED_ROWS);
        let from_top = 0..next.min(MAX_SEARCHED_ROWS);

        match self.find_row(below).or_else(|| self.find_row(from_top)) {
            Some(row) => self.select_row(row),
            None => self.show_error(format!("`{}` is not in this pane", self.last_search)),
        }
    }

    /// The first of `rows` that has the text of the last search.
    fn find_row(&mut self, rows: Range<usize>) -> Option<usize> {
        let wanted = self.last_search.to_lowercase();
        let texts = draw::rows(self, self.focus, rows.clone()).texts;
        for (row, text) in rows.zip(texts) {
            if text.unstyled().to_lowercase().contains(&wanted) {
                return Some(row);
            }
        }
        None
    }
}
