//! `docs/screen.svg` is a picture of the real screen. `UPDATE_PICTURE=1 cargo test picture` draws
//! it anew.
#![cfg(unix)]

use std::fmt::Write;
use std::{env, fs, mem};

use vt100::{Cell, Color, Screen};

use crate::pty::{Size, Terminal};
use crate::support::project_path;
use crate::workspace::Workspace;

// Lengths are in pixels.
const CELL_WIDTH: u16 = 9;
const CELL_HEIGHT: u16 = 18;
/// From the top of a cell to the baseline of its text.
const BASELINE: u16 = 14;
const MARGIN: u16 = 9;

const DEFAULT_FOREGROUND: &str = "#d8dce4";
const DEFAULT_BACKGROUND: &str = "#1b1e24";
const BRIGHT_BLACK: &str = "#7c8494";
/// The eight ANSI colours. But for black, the bright ones are drawn the same.
const PALETTE: [&str; 8] = [
    "#30343c", "#f07178", "#9ccc7c", "#e8c06c", "#74aef4", "#c894e8", "#62c4d0", "#d8dce4",
];

fn css_colour(colour: Color, default: &'static str) -> &'static str {
    match colour {
        Color::Idx(8) => BRIGHT_BLACK,
        Color::Idx(index) => PALETTE[usize::from(index) % PALETTE.len()],
        _ => default,
    }
}

/// A cell and its column.
struct PlacedCell<'a> {
    column: u16,
    cell: &'a Cell,
}

fn have_one_style(left: &Cell, right: &Cell) -> bool {
    left.fgcolor() == right.fgcolor()
        && left.bgcolor() == right.bgcolor()
        && left.inverse() == right.inverse()
        && left.bold() == right.bold()
        && left.dim() == right.dim()
        && left.underline() == right.underline()
}

/// Draws neighbouring cells that have one style.
fn draw_span(svg: &mut String, row: u16, span: &[PlacedCell]) {
    let style = span[0].cell;
    let mut foreground = css_colour(style.fgcolor(), DEFAULT_FOREGROUND);
    let mut background = css_colour(style.bgcolor(), DEFAULT_BACKGROUND);
    if style.inverse() {
        mem::swap(&mut foreground, &mut background);
    }

    let left = span[0].column * CELL_WIDTH;
    let top = row * CELL_HEIGHT;
    let width = span.len() as u16 * CELL_WIDTH;
    let mut draw_rectangle = |y: u16, height: u16, fill: &str| {
        writeln!(
            svg,
            r#"<rect x="{left}" y="{y}" width="{width}" height="{height}" fill="{fill}"/>"#
        )
        .unwrap();
    };
    if background != DEFAULT_BACKGROUND {
        draw_rectangle(top, CELL_HEIGHT, background);
    }
    if style.underline() {
        draw_rectangle(top + CELL_HEIGHT - 1, 1, foreground);
    }

    let mut attributes = format!(r#"fill="{foreground}""#);
    if style.bold() {
        attributes += r#" font-weight="bold""#;
    }
    if style.dim() {
        attributes += r#" opacity=".6""#;
    }

    // Each word is placed on its own, so that no font's widths can shift the next.
    for word in span.split(|placed| placed.cell.contents().trim().is_empty()) {
        let Some(first) = word.first() else {
            continue;
        };
        let text: String = word.iter().map(|placed| placed.cell.contents()).collect();
        let escaped = text.replace('&', "&amp;").replace('<', "&lt;");
        let x = first.column * CELL_WIDTH;
        let y = top + BASELINE;
        writeln!(
            svg,
            r#"<text x="{x}" y="{y}" {attributes}>{escaped}</text>"#
        )
        .unwrap();
    }
}

fn to_svg(screen: &Screen) -> String {
    let (rows, columns) = screen.size();
    let width = columns * CELL_WIDTH + 2 * MARGIN;
    let height = rows * CELL_HEIGHT + 2 * MARGIN;
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" \
         viewBox=\"-{MARGIN} -{MARGIN} {width} {height}\" \
         font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" font-size=\"15\">\n\
         <rect x=\"-{MARGIN}\" y=\"-{MARGIN}\" width=\"{width}\" height=\"{height}\" \
         rx=\"6\" fill=\"{DEFAULT_BACKGROUND}\"/>\n"
    );

    for row in 0..rows {
        let mut cells = Vec::new();
        for column in 0..columns {
            let cell = screen.cell(row, column).unwrap();
            cells.push(PlacedCell { column, cell });
        }
        for span in cells.chunk_by(|left, right| have_one_style(left.cell, right.cell)) {
            draw_span(&mut svg, row, span);
        }
    }
    svg + "</svg>\n"
}

#[test]
fn the_picture_is_of_the_real_screen() {
    let workspace = Workspace::new();
    let size = Size {
        columns: 140,
        rows: 24,
    };
    let mut terminal = Terminal::open(&workspace, "castscope odd_even", size);
    terminal
        .wait_for("Bytecode")
        .send("m")
        .wait_for("merges with")
        .settle();
    let picture = to_svg(terminal.screen());

    let path = project_path("docs/screen.svg");
    if env::var_os("UPDATE_PICTURE").is_some() {
        fs::write(&path, &picture).unwrap();
    }
    let is_current = fs::read_to_string(path).unwrap() == picture;
    assert!(
        is_current,
        "the screen has changed: run `UPDATE_PICTURE=1 cargo test picture`"
    );
}
