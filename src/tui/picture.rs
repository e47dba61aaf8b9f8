//! A picture of the screen, as SVG.

use std::fmt::Write;
use std::mem;

use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Rect;
use ratatui::style::{Color, Modifier};
use unicode_width::UnicodeWidthStr;

use super::app::App;
use super::draw;
use super::theme::Appearance;
use crate::console::{Console, EXPORT_SIGNATURE, text};
use crate::program::Host;

// Lengths are in pixels.
const CELL_WIDTH: usize = 9;
const CELL_HEIGHT: usize = 18;
/// From the top of a cell to the baseline of its text.
const BASELINE: usize = 14;
const MARGIN: usize = 9;

// For a theme that leaves its colours to the terminal.
const DEFAULT_FOREGROUND: &str = "#d8dce4";
const DEFAULT_BACKGROUND: &str = "#1b1e24";
/// The sixteen ANSI colours.
const PALETTE: [&str; 16] = [
    "#30343c", "#f07178", "#9ccc7c", "#e8c06c", "#74aef4", "#c894e8", "#62c4d0", "#c0c5ce",
    "#7c8494", "#f07178", "#9ccc7c", "#e8c06c", "#74aef4", "#c894e8", "#62c4d0", "#ffffff",
];

/// The screen that `console` would have in a terminal of this size.
pub fn picture_of(
    console: &mut Console,
    appearance: Appearance,
    columns: u16,
    rows: u16,
    host: &mut dyn Host,
) -> String {
    let stand_in = console.debugger.program.debug("");
    let mut app = App::new(mem::replace(console, stand_in), appearance);
    app.show_where_it_is(host);
    let svg = draw_svg(&mut app, Rect::new(0, 0, columns, rows));
    *console = app.console;
    svg
}

/// If the last command was `export` of a picture, draws and writes it.
pub fn export_pending_picture(app: &mut App) {
    let Some(path) = app.pending_picture.take() else {
        return;
    };
    let svg = draw_svg(app, app.layout.screen);
    match app.console.export_picture(path, &svg) {
        Ok(reply) => app.show_message(text::lines(&reply).concat()),
        Err(error) => app.show_error(error.to_string()),
    }
}

fn draw_svg(app: &mut App, screen: Rect) -> String {
    let mut buffer = Buffer::empty(screen);
    draw::frame(app, &mut buffer);

    let style = app.appearance.theme.style(super::theme::Role::Screen);
    let background = css_colour(style.bg.unwrap_or_default(), DEFAULT_BACKGROUND);
    let width = usize::from(screen.width) * CELL_WIDTH + 2 * MARGIN;
    let height = usize::from(screen.height) * CELL_HEIGHT + 2 * MARGIN;
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" \
         viewBox=\"-{MARGIN} -{MARGIN} {width} {height}\" \
         font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" font-size=\"15\">\n\
         <!-- {EXPORT_SIGNATURE} -->\n\
         <rect x=\"-{MARGIN}\" y=\"-{MARGIN}\" width=\"{width}\" height=\"{height}\" \
         rx=\"6\" fill=\"{background}\"/>\n"
    );

    for (row, cells) in buffer
        .content
        .chunks(screen.width.max(1).into())
        .enumerate()
    {
        let mut column = 0;
        for span in cells.chunk_by(|left, right| left.style() == right.style()) {
            draw_span(&mut svg, span, (column, row), &background);
            column += span.len();
        }
    }
    svg + "</svg>\n"
}

/// Draws neighbouring cells that have one style, from this column and row on.
fn draw_span(svg: &mut String, span: &[Cell], (column, row): (usize, usize), page: &str) {
    let modifier = span[0].modifier;
    let mut foreground = css_colour(span[0].fg, DEFAULT_FOREGROUND);
    let mut background = css_colour(span[0].bg, page);
    if modifier.contains(Modifier::REVERSED) {
        mem::swap(&mut foreground, &mut background);
    }

    let left = column * CELL_WIDTH;
    let top = row * CELL_HEIGHT;
    let width = span.len() * CELL_WIDTH;
    let mut draw_rectangle = |y: usize, height: usize, fill: &str| {
        let _ = writeln!(
            svg,
            r#"<rect x="{left}" y="{y}" width="{width}" height="{height}" fill="{fill}"/>"#
        );
    };
    if background != page {
        draw_rectangle(top, CELL_HEIGHT, &background);
    }
    if modifier.contains(Modifier::UNDERLINED) {
        draw_rectangle(top + CELL_HEIGHT - 1, 1, &foreground);
    }

    let mut attributes = format!(r#"fill="{foreground}""#);
    for (flag, attribute) in [
        (Modifier::BOLD, r#" font-weight="bold""#),
        (Modifier::ITALIC, r#" font-style="italic""#),
        (Modifier::DIM, r#" opacity=".7""#),
    ] {
        if modifier.contains(flag) {
            attributes += attribute;
        }
    }

    // Each word is placed on its own, so that no font's widths can shift the next.
    let mut x = left;
    for word in span.split(|cell| cell.symbol() == " ") {
        let text: String = word.iter().map(Cell::symbol).collect();
        if text.width() > 0 {
            let (y, escaped) = (top + BASELINE, escaped(&text));
            let _ = writeln!(
                svg,
                r#"<text x="{x}" y="{y}" {attributes}>{escaped}</text>"#
            );
        }
        x += (word.len() + 1) * CELL_WIDTH;
    }
}

/// The canvas has replaced the control characters. XML forbids two characters more.
fn escaped(text: &str) -> String {
    let text = text
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;");
    text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

fn css_colour(colour: Color, default: &str) -> String {
    const NAMED: [Color; 16] = [
        Color::Black,
        Color::Red,
        Color::Green,
        Color::Yellow,
        Color::Blue,
        Color::Magenta,
        Color::Cyan,
        Color::Gray,
        Color::DarkGray,
        Color::LightRed,
        Color::LightGreen,
        Color::LightYellow,
        Color::LightBlue,
        Color::LightMagenta,
        Color::LightCyan,
        Color::White,
    ];
    let [red, green, blue] = match colour {
        Color::Rgb(red, green, blue) => [red, green, blue],
        Color::Indexed(index @ 0..16) => return PALETTE[usize::from(index)].to_owned(),
        // The 256 colours go on with a cube of six levels, and end with a ramp of greys.
        Color::Indexed(index @ 16..232) => [36, 6, 1].map(|unit| match (index - 16) / unit % 6 {
            0 => 0,
            level => 55 + 40 * level,
        }),
        Color::Indexed(index) => [8 + 10 * (index - 232); 3],
        _ => {
            let index = NAMED.iter().position(|&named| named == colour);
            return index.map_or(default, |index| PALETTE[index]).to_owned();
        }
    };
    format!("#{red:02x}{green:02x}{blue:02x}")
}
