//! The list of built-in examples that opens when no file is given, with a preview under it.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, MouseEvent, MouseEventKind};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::canvas::Canvas;
use super::keys::is_control;
use super::text::Text;
use super::theme::{Appearance, Role};
use super::viewport::Viewport;
use crate::examples::Example;

/// The rows above the list.
const HEADING_HEIGHT: u16 = 2;

/// How the user leaves the picker.
pub enum Choice {
    Open(Example),
    Quit,
}

/// Which example is selected, and which are in sight.
#[derive(Default)]
pub struct Picker {
    viewport: Viewport,
}

impl Picker {
    /// Gives the user's choice, if this event makes it.
    pub fn handle(&mut self, event: &Event) -> Option<Choice> {
        match *event {
            Event::Key(key) if key.kind != KeyEventKind::Release => self.handle_key(key),
            Event::Mouse(mouse) => self.handle_mouse(mouse),
            _ => None,
        }
    }

    fn handle_key(&mut self, key: KeyEvent) -> Option<Choice> {
        if is_control(key, 'c') {
            return Some(Choice::Quit);
        }
        match key.code {
            KeyCode::Enter => return self.selected().map(Choice::Open),
            KeyCode::Esc | KeyCode::Char('q') => return Some(Choice::Quit),
            KeyCode::Up | KeyCode::Char('k') => self.move_selection(-1),
            KeyCode::Down | KeyCode::Char('j') => self.move_selection(1),
            KeyCode::PageUp | KeyCode::Home => self.move_selection(isize::MIN),
            KeyCode::PageDown | KeyCode::End => self.move_selection(isize::MAX),
            _ => {}
        }
        None
    }

    fn handle_mouse(&mut self, mouse: MouseEvent) -> Option<Choice> {
        match mouse.kind {
            MouseEventKind::Down(_) => {
                let row = usize::from(mouse.row.checked_sub(HEADING_HEIGHT)?);
                if row < self.viewport.height {
                    let clicked = Example::all().nth(self.viewport.top + row);
                    return clicked.map(Choice::Open);
                }
            }
            MouseEventKind::ScrollUp => self.move_selection(-1),
            MouseEventKind::ScrollDown => self.move_selection(1),
            _ => {}
        }
        None
    }

    fn selected(&self) -> Option<Example> {
        Example::all().nth(self.viewport.selected)
    }

    fn move_selection(&mut self, rows: isize) {
        let row = self.viewport.selected.saturating_add_signed(rows);
        self.viewport.select(row.min(Example::all().len() - 1));
    }

    pub fn draw(&mut self, buffer: &mut Buffer, appearance: &Appearance) {
        let mut canvas = Canvas::new(buffer, appearance);
        canvas.fill_background();
        let area = canvas.area();

        let heading = Text::of(Role::Title, " castscope")
            .and_plain("  Pick an example: ")
            .and(Role::Key, "Enter")
            .and_plain(" opens it, ")
            .and(Role::Key, "q")
            .and_plain(" quits.");
        canvas.put(area, 0, &heading);

        let body = Rect {
            y: area.y + HEADING_HEIGHT,
            height: area.height.saturating_sub(HEADING_HEIGHT),
            ..area
        };
        let examples: Vec<Example> = Example::all().collect();
        let list_height = usize::from(body.height).div_ceil(2).min(examples.len());

        let mut lines = Vec::new();
        for index in self.viewport.fit(examples.len(), list_height) {
            let example = examples[index];
            let name = Text::of(Role::Type, format!("{:22}", example.file));
            let entry = name.and_plain(example.summary());
            lines.push(entry.into_list_item(index == self.viewport.selected));
        }
        lines.push(Text::horizontal_rule(area.width));
        if let Some(example) = self.selected() {
            for line in example.text.lines() {
                lines.push(Text::plain(format!(" {line}")));
            }
        }
        canvas.put_lines(body, &lines);
    }
}
