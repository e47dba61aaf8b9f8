//! The list of built-in examples that opens when no file is given.

use crossterm::event::{Event, KeyCode, KeyEventKind, MouseEventKind};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::Look;
use super::canvas::{Canvas, Text};
use super::input::is_control;
use super::theme::Role;
use super::viewport::View;
use crate::examples::Example;

/// The rows above the list.
const HEADING: u16 = 2;

#[derive(Default)]
pub struct Picker {
    view: View,
}

impl Picker {
    /// `Some` once the user has chosen an example, or to leave.
    pub fn handle(&mut self, event: Event) -> Option<Option<Example>> {
        let chosen = |row| Example::all().nth(row).map(Some);
        let rows = match event {
            Event::Key(key) if key.kind == KeyEventKind::Release => 0,
            Event::Key(key) if is_control(key, 'c') => return Some(None),
            Event::Key(key) => match key.code {
                KeyCode::Enter => return chosen(self.view.cursor),
                KeyCode::Esc | KeyCode::Char('q') => return Some(None),
                KeyCode::Up | KeyCode::Char('k') => -1,
                KeyCode::Down | KeyCode::Char('j') => 1,
                KeyCode::PageUp | KeyCode::Home => isize::MIN,
                KeyCode::PageDown | KeyCode::End => isize::MAX,
                _ => 0,
            },
            Event::Mouse(mouse) => {
                match (mouse.kind, mouse.row.checked_sub(HEADING).map(usize::from)) {
                    (MouseEventKind::Down(_), Some(row)) if row < self.view.height => {
                        return chosen(self.view.top + row);
                    }
                    (MouseEventKind::ScrollUp, _) => -1,
                    (MouseEventKind::ScrollDown, _) => 1,
                    _ => 0,
                }
            }
            _ => 0,
        };
        self.view.select(
            self.view
                .cursor
                .saturating_add_signed(rows)
                .min(Example::all().len() - 1),
        );
        None
    }

    pub fn draw(&mut self, buffer: &mut Buffer, look: &Look) {
        let area = buffer.area;
        buffer.set_style(area, look.theme.style(Role::Screen));
        let canvas = &mut Canvas { buffer, look };
        let heading = Text::of(Role::Title, " castscope")
            .and_plain("  Pick an example: ")
            .and(Role::Key, "Enter")
            .and_plain(" opens it, ")
            .and(Role::Key, "q")
            .and_plain(" quits.");
        canvas.put(area, 0, &heading);
        let list = Rect {
            y: area.y + HEADING,
            height: area.height.saturating_sub(HEADING),
            ..area
        };
        let window = self.view.window(
            Example::all().len(),
            (usize::from(list.height).div_ceil(2)).min(Example::all().len()),
        );
        for (row, (index, example)) in Example::all()
            .enumerate()
            .take(window.end)
            .skip(window.start)
            .enumerate()
        {
            let is_selected = index == self.view.cursor;
            let text = Text::of(Role::Type, format!("{:22}", example.file))
                .and_plain(example.summary())
                .under(is_selected.then_some(Role::Selected));
            canvas.put(
                list,
                row,
                &Text::of(Role::Key, if is_selected { "▶" } else { " " }).then(text),
            );
        }
        canvas.put(
            list,
            window.len(),
            &Text::of(Role::Border, "─".repeat(area.width.into())),
        );
        let preview = Example::all()
            .nth(self.view.cursor)
            .into_iter()
            .flat_map(|example| example.text.lines());
        preview
            .zip(window.len() + 1..)
            .for_each(|(line, row)| _ = canvas.put(list, row, &Text::plain(format!(" {line}"))));
    }
}
