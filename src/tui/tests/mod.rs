//! The screen without a terminal: events go to an [`App`], and frames are drawn into a buffer.

mod layouts;
mod themes;

use std::fs;
use std::path::{Path, PathBuf};

use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use fastrand::Rng;
use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::{Rect, Size};
use ratatui::style::Modifier;
use unicode_width::UnicodeWidthStr;

use super::app::App;
use super::keys::BINDINGS;
use super::{Appearance, Theme, draw};
use crate::program::{Options, Program, Unattended};

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// An app on a screen of some size.
struct Harness {
    app: App,
    size: Size,
}

impl Harness {
    fn new(name: &str, text: &str, machine: &str, size: Size) -> Self {
        let options = Options {
            machine: Some(machine.to_owned()),
            max_steps: Some(30_000),
            ..Options::default()
        };
        let appearance = Appearance {
            theme: Theme::load("default").unwrap(),
            is_ascii: false,
            has_colour: true,
        };
        let program = Program::load(name, text, &options).unwrap();
        let app = App::new(program.debug("2 1.5 2.5"), appearance);
        Harness { app, size }
    }

    fn example(name: &str, machine: &str, size: Size) -> Self {
        let text = fs::read_to_string(in_project("examples").join(name)).unwrap();
        Harness::new(name, &text, machine, size)
    }

    fn draw(&mut self) -> Buffer {
        let mut buffer = Buffer::empty(Rect::new(0, 0, self.size.width, self.size.height));
        draw::frame(&mut self.app, &mut buffer);
        buffer
    }

    fn send(&mut self, event: &Event) {
        self.app.handle(event, &mut Unattended);
    }

    fn press(&mut self, code: KeyCode) {
        self.send(&Event::Key(KeyEvent::from(code)));
    }

    /// Draws a frame before each key, as the event loop does.
    fn type_keys(&mut self, keys: &str) {
        for key in keys.chars() {
            self.draw();
            match key {
                '\n' => self.press(KeyCode::Enter),
                _ => self.press(KeyCode::Char(key)),
            }
        }
    }
}

fn text_of(buffer: &Buffer) -> String {
    let mut text = String::new();
    for row in buffer.content.chunks(buffer.area.width.into()) {
        let line: String = row.iter().map(Cell::symbol).collect();
        text.push_str(line.trim_end());
        text.push('\n');
    }
    text
}

#[test]
fn origin_follows_the_selected_value_and_asks_for_an_expression_on_a_term() {
    for (machine, tabs, expected) in [("vm", 2, "was made at step"), ("terms", 1, ":origin")] {
        let mut harness = Harness::example("wrong_order.grad", machine, Size::new(160, 45));
        harness.type_keys("c");
        harness.press(KeyCode::Esc);
        for _ in 0..tabs {
            harness.press(KeyCode::Tab);
        }
        harness.type_keys("i");
        let screen = text_of(&harness.draw());
        assert!(screen.contains(expected), "{screen}");
    }
}

#[test]
fn the_highlight_is_on_the_right_columns() {
    let long = format!("(* {} *)", "x".repeat(10_000));
    for before in ["\t", "(* 漢字 *)", "(* e\u{301} 👩‍🔬 *)\t", &long] {
        let program = format!("{before} 1234 + 5");
        let buffer = Harness::new("p.grad", &program, "vm", Size::new(120, 30)).draw();

        // The source's first line, after its gutter.
        let mut highlighted = String::new();
        for column in 3..73 {
            let cell = &buffer[(column, 2)];
            if cell
                .modifier
                .intersects(Modifier::REVERSED | Modifier::UNDERLINED)
            {
                highlighted.push_str(cell.symbol());
            }
        }
        assert_eq!(highlighted, "1234", "{}", text_of(&buffer));
    }
}

fn random_size(rng: &mut Rng) -> Size {
    match rng.usize(..13) {
        0..4 => Size::new(rng.u16(1..12), rng.u16(1..8)),
        4..8 => Size::new(rng.u16(1..170), rng.u16(1..50)),
        8..12 => Size::new(100, 30),
        _ => Size::new(500, 200),
    }
}

fn random_command(rng: &mut Rng) -> &'static str {
    let commands = [
        "compare",
        "profile",
        "casts lazy-d",
        "machine terms",
        "watch 1 + 1",
        "print (1, (2, 3))",
        "merging off",
        "versus no-merge",
        "versus terms",
        "versus off",
        "tour spines",
        "hide source",
        "note a remark",
        "漢\u{1b}[2J\n\t",
    ];
    rng.choice(commands).unwrap()
}

fn random_mouse_event(rng: &mut Rng, size: Size) -> Event {
    let kinds = [
        MouseEventKind::Down(MouseButton::Left),
        MouseEventKind::Drag(MouseButton::Left),
        MouseEventKind::ScrollUp,
        MouseEventKind::ScrollDown,
    ];
    Event::Mouse(MouseEvent {
        kind: rng.choice(kinds).unwrap(),
        column: rng.u16(..size.width),
        row: rng.u16(..size.height),
        modifiers: KeyModifiers::NONE,
    })
}

/// Any bound key but the one that quits.
fn random_key(rng: &mut Rng) -> KeyCode {
    let bound = BINDINGS.iter().flat_map(|binding| binding.keys);
    let mut codes: Vec<KeyCode> = bound.map(|&(code, _)| code).collect();
    codes.retain(|&code| code != KeyCode::Char('q'));
    rng.choice(codes).unwrap()
}

#[test]
fn any_keys_clicks_and_sizes() {
    let programs = [
        ("higher_order.grad", "vm"),
        ("sort.grift", "vm"),
        ("second_order.gcl", "terms"),
        ("odd_even.grad", "ecd"),
        ("spines.grad", "zinc"),
    ];
    for seed in 0..15 {
        let (example, machine) = programs[seed as usize % programs.len()];
        let mut harness = Harness::example(example, machine, Size::new(100, 30));
        let mut rng = Rng::with_seed(seed);

        for _ in 0..400 {
            for cell in &harness.draw().content {
                let symbol = cell.symbol();
                assert!(
                    !symbol.contains(char::is_control),
                    "seed {seed}: {symbol:?}"
                );
                assert!(symbol.width() <= 2, "seed {seed}: {symbol:?}");
            }

            match rng.u32(..20) {
                0 => harness.size = random_size(&mut rng),
                1 => {
                    harness.press(KeyCode::Esc);
                    harness.press(KeyCode::Char(':'));
                    harness.send(&Event::Paste(random_command(&mut rng).to_owned()));
                    harness.press(KeyCode::Enter);
                }
                2..8 => harness.send(&random_mouse_event(&mut rng, harness.size)),
                _ => harness.press(random_key(&mut rng)),
            }
        }
    }
}
