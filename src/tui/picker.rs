//! The list of tours and built-in examples that opens when no file is given, with a preview under it.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, MouseEvent, MouseEventKind};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::canvas::Canvas;
use super::keys::is_control;
use super::text::{Row, Text};
use super::theme::{Appearance, Role};
use super::viewport::Viewport;
use crate::console::Tour;
use crate::examples::Example;

/// The rows above the list.
const HEADING_HEIGHT: u16 = 2;

/// How the user leaves the picker.
#[derive(Clone, Copy)]
pub enum Choice {
    Tour(&'static str),
    Example(Example),
    Quit,
}

/// A line of the list.
struct Entry {
    choice: Choice,
    name: String,
    summary: String,
    preview: String,
}

/// Which entry is selected, and which are in sight.
pub struct Picker {
    entries: Vec<Entry>,
    viewport: Viewport,
}

impl Picker {
    pub fn new() -> Picker {
        let tours = Tour::all().into_iter().map(|tour| {
            let notes = tour.chapters.iter().flat_map(|chapter| &chapter.notes);
            let first_words = notes
                .clone()
                .take(1)
                .flat_map(|(_, text)| text.split_whitespace());
            let opening = first_words.collect::<Vec<_>>().join(" ");
            Entry {
                choice: Choice::Tour(tour.name),
                name: format!("tour {}", tour.name),
                preview: format!("{} notes on {}.\n\n{opening}", notes.count(), tour.paper),
                summary: tour.summary,
            }
        });
        let examples = Example::all().map(|example| Entry {
            choice: Choice::Example(example),
            name: example.file.to_owned(),
            summary: example.summary().to_owned(),
            preview: example.text.to_owned(),
        });
        Picker {
            entries: tours.chain(examples).collect(),
            viewport: Viewport::default(),
        }
    }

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
            KeyCode::Enter => return Some(self.selected().choice),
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
                return Some(self.entries[*self.viewport.rows_by_line.get(row)?].choice);
            }
            MouseEventKind::ScrollUp => self.move_selection(-1),
            MouseEventKind::ScrollDown => self.move_selection(1),
            _ => {}
        }
        None
    }

    fn selected(&self) -> &Entry {
        &self.entries[self.viewport.selected]
    }

    fn move_selection(&mut self, rows: isize) {
        let row = self.viewport.selected.saturating_add_signed(rows);
        self.viewport.select(row.min(self.entries.len() - 1));
    }

    pub fn draw(&mut self, buffer: &mut Buffer, appearance: &Appearance) {
        let mut canvas = Canvas::new(buffer, appearance);
        canvas.fill_background();
        let area = canvas.area();

        let heading = Text::of(Role::Title, " castscope")
            .and_plain("  Pick a tour or an example: ")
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
        let list_height = usize::from(body.height).div_ceil(2).min(self.entries.len());

        let mut lines = Vec::new();
        for index in self.viewport.fit_lines(self.entries.len(), list_height) {
            let entry = &self.entries[index];
            let role = match entry.choice {
                Choice::Tour(_) => Role::Merge,
                _ => Role::Type,
            };
            let line = Text::of(role, format!("{:22}", entry.name)).and_plain(&entry.summary);
            lines.push(line.into_list_item(index == self.viewport.selected));
        }
        lines.push(Text::horizontal_rule(area.width));
        for line in self.selected().preview.lines() {
            let row = Row::paragraph(Text::plain(" "), Text::plain(line));
            lines.extend(canvas.typesetter.wrap(&row, area.width.into(), usize::MAX));
        }
        canvas.put_lines(body, &lines);
    }
}
