//! Selecting a row of the focused pane, searching for one, and opening one.

use std::ops::Range;

use crate::console::{Command, Target};
use crate::debugger::Fold;
use crate::machines::PaneRole;
use crate::program::Host;
use crate::tui::app::App;
use crate::tui::code_rows::{self, CodeRow};
use crate::tui::draw;
use crate::tui::meaning::Meaning;
use crate::tui::pane::{PaneId, Side};
use crate::tui::text::Row;

/// How many rows a search looks at after the selected one, and again from the top.
const MAX_SEARCHED_ROWS: usize = 50_000;

impl App {
    pub(super) fn move_selection(&mut self, rows: isize) {
        let last = self.last_row();
        let selected = self.viewport(self.focus).selected.min(last);
        self.select_row(selected.saturating_add_signed(rows));
    }

    fn last_row(&self) -> usize {
        draw::row_count(self, self.pane(self.focus)).saturating_sub(1)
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
            PaneId::Derivation => {
                let source = &self.debugger().program.source;
                self.mark(
                    self.derivation
                        .as_ref()
                        .map(|derivation| derivation.row(row, source).span),
                );
            }
            PaneId::Casts(side) => {
                self.mark(self.cast_rows(side).get(row).and_then(|row| row.span));
            }
            PaneId::Panel => self.mark(self.panel.as_ref().and_then(|panel| panel.span_of(row))),
            PaneId::Machine(side, _) if self.pane(self.focus).role == Some(PaneRole::Dump) => {
                let index = self.selected_machine_row().and_then(|row| row.dump_index());
                self.debugger_on_mut(side).select_dump_entry(index);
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

    /// Enter: unfolds a value, goes to what the row speaks of, or else says what it means.
    pub(super) fn open_selected_row(&mut self, host: &mut dyn Host) {
        let selected = self.viewport(self.focus).selected;
        match self.focus {
            PaneId::Machine(..) => match self.selected_machine_row() {
                Some(row) if row.fold != Fold::Leaf => {
                    self.viewport(self.focus).unfolded.toggle(&row);
                }
                Some(row) if row.dump_index().is_some() => self.select_row(selected),
                _ => self.explain_selected_row(),
            },
            PaneId::Panel => {
                if let Some(panel) = &self.panel
                    && let Some(item) = panel.items.get(selected)
                    && let Some(command) = item.command.clone()
                {
                    self.execute(command, host);
                }
            }
            PaneId::Casts(Side::First) => {
                if let Some(row) = self.cast_rows(Side::First).get(selected) {
                    let span = row.span;
                    self.execute(Command::Goto(Target::Step(row.step)), host);
                    self.mark(span);
                }
            }
            _ => self.explain_selected_row(),
        }
    }

    /// Opens the Meaning panel on the selected row, or on the whole of a pane of running text.
    pub(super) fn explain_selected_row(&mut self) {
        let pane = self.pane(self.focus);
        let selected = self.selected_row(pane.id).min(self.last_row());
        let debugger = self.debugger_on(pane.id.side().unwrap_or(Side::First));
        let mut meaning = Meaning::new(debugger);
        if pane.id == PaneId::Source {
            meaning.source_line(selected + 1);
        } else if pane.id == PaneId::Code
            && let CodeRow::Instruction(address) = CodeRow::at(&debugger.program.assembly, selected)
        {
            meaning.instruction(address);
        } else if let Some(row) = self.selected_machine_row() {
            if let Some((_, value)) = row.cast() {
                meaning.cast(value.cast(), None);
            }
            let variable = row
                .row
                .variable
                .map(|id| debugger.program.symbols.variables[id]);
            if let Some(ty) = variable.and_then(|variable| variable.ty) {
                meaning.type_of(
                    &format!("`{}`", row.name),
                    ty,
                    variable.map(|variable| variable.span),
                );
            }
        }

        let wanted = if pane.is_prose() {
            0..usize::MAX
        } else {
            selected..selected + 1
        };
        let text: String = draw::rows(self, pane, wanted)
            .rows
            .iter()
            .map(Row::unstyled)
            .collect();
        match meaning.into_panel(&text) {
            Some(panel) => self.open_panel(panel),
            None => {
                self.show_message("this row has no cast, type or symbol; ? has the whole legend");
            }
        }
    }

    /// Selects the next row that has `text`, in any case, wrapping around at the end. An empty text
    /// repeats the last search.
    pub(super) fn search(&mut self, text: String) {
        if !text.is_empty() {
            self.last_search = text;
        }

        let total = draw::row_count(self, self.pane(self.focus));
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
    fn find_row(&self, mut rows: Range<usize>) -> Option<usize> {
        let wanted = self.last_search.to_lowercase();
        let has_it = |text: &str| text.to_lowercase().contains(&wanted);
        if self.focus == PaneId::Source {
            // The whole of each line is searched, without its number and its hints.
            let source = &self.debugger().program.source;
            return rows.find(|row| has_it(source.slice(source.line_span(row + 1))));
        }
        let texts = draw::rows(self, self.pane(self.focus), rows.clone()).rows;
        rows.zip(texts)
            .find(|(_, row)| has_it(&row.unstyled()))
            .map(|(index, _)| index)
    }
}
