use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use fastrand::Rng;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Modifier;
use unicode_width::UnicodeWidthStr;

use super::app::App;
use super::keys::BINDINGS;
use super::{Look, Theme, draw};
use crate::program::{Options, Program, Unattended};

fn app(name: &str, text: &str, machine: &str) -> App {
    let options = Options {
        machine: Some(machine.to_owned()),
        max_steps: Some(30_000),
        ..Options::default()
    };
    let look = Look {
        theme: Theme::load("default").unwrap(),
        ascii: false,
        colour: true,
    };
    App::new(
        Program::load(name, text, &options)
            .unwrap()
            .debug("2 1.5 2.5"),
        look,
    )
}

fn example(name: &str, machine: &str) -> App {
    app(
        name,
        &std::fs::read_to_string(format!("{}/examples/{name}", env!("CARGO_MANIFEST_DIR")))
            .unwrap(),
        machine,
    )
}

fn drawn(app: &mut App, (width, height): (u16, u16)) -> Buffer {
    let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
    draw::frame(app, &mut buffer);
    buffer
}

fn press(app: &mut App, code: KeyCode) {
    app.handle(Event::Key(KeyEvent::from(code)), &mut Unattended);
}

fn after(app: &mut App, keys: &str, size: (u16, u16)) -> Buffer {
    for key in keys.chars() {
        drawn(app, size);
        press(
            app,
            if key == '\n' {
                KeyCode::Enter
            } else {
                KeyCode::Char(key)
            },
        );
    }
    drawn(app, size)
}

fn text(buffer: &Buffer) -> String {
    let rows = buffer.content.chunks(buffer.area.width.into());
    rows.map(|row| {
        row.iter()
            .map(|cell| cell.symbol())
            .collect::<String>()
            .trim_end()
            .to_owned()
            + "\n"
    })
    .collect()
}

#[test]
fn screens() {
    let screens = [
        ("merge", "tail_casts.gcl", "vm", "m"),
        ("why", "higher_order.grad", "vm", "cw"),
        ("grift", "sort.grift", "vm", ":goto 1900\n"),
        ("ecd", "odd_even.grad", "ecd", "m"),
        ("krivine", "spines.grad", "krivine", ":goto 12\n"),
        ("terms", "odd_even.grad", "terms", "m"),
    ];
    for (title, name, machine, keys) in screens {
        for size in [(80, 24), (160, 45)] {
            insta::assert_snapshot!(
                format!("{title}-{}x{}", size.0, size.1),
                text(&after(&mut example(name, machine), keys, size))
            );
        }
    }
}

#[test]
fn the_highlight_is_on_the_right_columns() {
    let long = format!("(* {} *)", "x".repeat(10_000));
    for before in ["\t", "(* 漢字 *)", "(* e\u{301} 👩‍🔬 *)\t", &long] {
        let buffer = after(
            &mut app("p.grad", &format!("{before} 1234 + 5"), "vm"),
            "",
            (120, 30),
        );
        let is_marked = |cell: &&ratatui::buffer::Cell| {
            cell.modifier
                .intersects(Modifier::REVERSED | Modifier::UNDERLINED)
        };
        let marked: String = buffer.content[2 * 120 + 3..][..70]
            .iter()
            .filter(is_marked)
            .map(|cell| cell.symbol())
            .collect();
        assert_eq!(marked, "1234", "{}", text(&buffer));
    }
}

#[test]
fn any_keys_clicks_and_sizes() {
    let keys: Vec<_> = BINDINGS
        .iter()
        .flat_map(|binding| binding.keys)
        .map(|&(code, _)| code)
        .filter(|&code| code != KeyCode::Char('q'))
        .collect();
    let pastes = [
        "compare",
        "profile",
        "casts lazy-d",
        "machine terms",
        "watch 1 + 1",
        "print (1, (2, 3))",
        "merging off",
        "漢\u{1b}[2J\n\t",
    ];
    let clicks = [
        MouseEventKind::Down(MouseButton::Left),
        MouseEventKind::Drag(MouseButton::Left),
        MouseEventKind::ScrollUp,
        MouseEventKind::ScrollDown,
    ];
    let programs = [
        ("higher_order.grad", "vm"),
        ("sort.grift", "vm"),
        ("second_order.gcl", "terms"),
        ("odd_even.grad", "ecd"),
        ("spines.grad", "zinc"),
    ];
    for seed in 0..15 {
        let ((name, machine), mut rng) = (
            programs[seed as usize % programs.len()],
            Rng::with_seed(seed),
        );
        let (mut app, mut size) = (example(name, machine), (100, 30));
        for _ in 0..400 {
            let buffer = drawn(&mut app, size);
            assert!(buffer.content.iter().all(
                |cell| !cell.symbol().contains(char::is_control) && cell.symbol().width() <= 2
            ));
            match rng.u32(..20) {
                0 => {
                    size = [
                        (rng.u16(1..12), rng.u16(1..8)),
                        (rng.u16(1..170), rng.u16(1..50)),
                        (100, 30),
                        (500, 200),
                    ][rng.usize(..13) / 4]
                }
                1 => {
                    [KeyCode::Esc, KeyCode::Char(':')]
                        .into_iter()
                        .for_each(|code| press(&mut app, code));
                    app.handle(
                        Event::Paste(pastes[rng.usize(..pastes.len())].to_owned()),
                        &mut Unattended,
                    );
                    press(&mut app, KeyCode::Enter);
                }
                2..8 => {
                    let (kind, column, row) = (
                        clicks[rng.usize(..clicks.len())],
                        rng.u16(..size.0),
                        rng.u16(..size.1),
                    );
                    app.handle(
                        Event::Mouse(MouseEvent {
                            kind,
                            column,
                            row,
                            modifiers: KeyModifiers::NONE,
                        }),
                        &mut Unattended,
                    );
                }
                _ => press(&mut app, keys[rng.usize(..keys.len())]),
            }
        }
    }
}

#[test]
fn every_built_in_theme_loads() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/themes")).unwrap() {
        let path = entry.unwrap().path();
        assert!(
            Theme::load(path.file_stem().unwrap().to_str().unwrap()).is_ok()
                && Theme::load(path.to_str().unwrap()).is_ok()
        );
    }
}
