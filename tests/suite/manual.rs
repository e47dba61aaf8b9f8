//! The README and `docs/` say what is so.
#![cfg(unix)]

use std::fmt::Write;

use castscope::{Options, Program};
use vt100::{Cell, Color};

use crate::pty::Terminal;
use crate::support::{Desk, files_in, in_project};

/// The language and the text of each fenced block.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("\n```")
        .skip(1)
        .step_by(2)
        .map(|block| block.split_once('\n').unwrap_or((block, "")))
}

/// A line `...` stands for any number of lines.
fn matches(expected: &[&str], found: &[&str]) -> bool {
    match (expected.split_first(), found.split_first()) {
        (Some((&"...", rest)), _) => {
            (0..=found.len()).any(|skipped| matches(rest, &found[skipped..]))
        }
        (Some((wanted, expected)), Some((line, found))) => {
            wanted.trim_end() == line.trim_end() && matches(expected, found)
        }
        _ => expected.is_empty() && found.is_empty(),
    }
}

#[test]
fn every_command_and_program_runs_as_written() {
    let (mut wrong, mut commands) = (Vec::new(), 0);
    let readme = (
        "README.md".to_owned(),
        std::fs::read_to_string(in_project("README.md")).unwrap(),
    );
    for (name, page) in files_in("docs").into_iter().chain([readme]) {
        let desk = Desk::new();
        std::fs::create_dir(desk.path("examples")).unwrap();
        let desk = files_in("examples")
            .into_iter()
            .fold(desk, |desk, (name, text)| {
                desk.with(&format!("examples/{name}"), text)
            });
        for (language, block) in blocks(&page) {
            if ["grad", "gcl", "grift"].contains(&language) {
                wrong.extend(
                    Program::load(&format!("p.{language}"), block, &Options::default())
                        .err()
                        .map(|error| format!("{name}: {error}")),
                );
            }
            for entry in format!("\n{block}")
                .split("\n$ ")
                .skip(1)
                .filter(|_| language == "console")
            {
                let lines: Vec<_> = entry.trim_end().lines().collect();
                let output = desk
                    .command("sh")
                    .args(["-c", &format!("exec 2>&1; {}", lines[0])])
                    .output()
                    .unwrap();
                let found = String::from_utf8(output.stdout).unwrap();
                if !if lines.len() == 1 {
                    output.status.success()
                } else {
                    matches(&lines[1..], &found.trim_end().lines().collect::<Vec<_>>())
                } {
                    wrong.push(format!("{name}: $ {}\n{found}", lines[0]));
                }
                commands += 1;
            }
        }
    }
    assert!(wrong.is_empty() && commands > 0, "{}", wrong.join("\n"));
}

fn colour(colour: Color, default: &'static str) -> &'static str {
    const PALETTE: [&str; 9] = [
        "#30343c", "#f07178", "#9ccc7c", "#e8c06c", "#74aef4", "#c894e8", "#62c4d0", "#d8dce4",
        "#7c8494",
    ];
    if let Color::Idx(index) = colour {
        PALETTE[usize::from(if index == 8 { 8 } else { index % 8 })]
    } else {
        default
    }
}

fn svg(screen: &vt100::Screen) -> String {
    const PAPER: &str = "#1b1e24";
    let ((rows, columns), (width, height)) = (screen.size(), (9, 18));
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"-9 -9 {0} {1}\" font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\" font-size=\"15\">\n\
         <rect x=\"-9\" y=\"-9\" width=\"{0}\" height=\"{1}\" rx=\"6\" fill=\"{PAPER}\"/>\n",
        columns * width + 18,
        rows * height + 18
    );
    for row in 0..rows {
        let cells: Vec<(u16, &Cell)> = (0..columns)
            .filter_map(|column| Some((column, screen.cell(row, column)?)))
            .collect();
        let look = |cell: &Cell| {
            (
                cell.fgcolor(),
                cell.bgcolor(),
                cell.inverse(),
                cell.bold(),
                cell.dim(),
                cell.underline(),
            )
        };
        for run in cells.chunk_by(|one, other| look(one.1) == look(other.1)) {
            let (start, first) = run[0];
            let mut colours = [
                colour(first.fgcolor(), "#d8dce4"),
                colour(first.bgcolor(), PAPER),
            ];
            colours.rotate_left(first.inverse().into());
            let mut rectangle = |top, tall, fill| {
                writeln!(
                    svg,
                    "<rect x=\"{}\" y=\"{}\" width=\"{}\" height=\"{tall}\" fill=\"{fill}\"/>",
                    start * width,
                    row * height + top,
                    run.len() as u16 * width
                )
                .unwrap();
            };
            if colours[1] != PAPER {
                rectangle(0, height, colours[1]);
            }
            if first.underline() {
                rectangle(height - 1, 1, colours[0]);
            }
            let styles = [
                (first.bold(), " font-weight=\"bold\""),
                (first.dim(), " opacity=\".6\""),
            ];
            let style = styles
                .map(|(is_on, style)| if is_on { style } else { "" })
                .concat();
            // Each word is placed on its own, so that no font's widths can shift the next.
            for word in run
                .split(|(_, cell)| cell.contents().trim().is_empty())
                .filter(|word| !word.is_empty())
            {
                let text: String = word.iter().map(|(_, cell)| cell.contents()).collect();
                let (x, y, text) = (
                    word[0].0 * width,
                    row * height + 14,
                    text.replace('&', "&amp;").replace('<', "&lt;"),
                );
                writeln!(
                    svg,
                    "<text x=\"{x}\" y=\"{y}\" fill=\"{}\"{style}>{text}</text>",
                    colours[0]
                )
                .unwrap();
            }
        }
    }
    svg + "</svg>\n"
}

/// `UPDATE_PICTURE=1 cargo test picture` draws it anew.
#[test]
fn the_picture_is_of_the_real_screen() {
    let (desk, path) = (Desk::new(), in_project("docs/screen.svg"));
    let mut terminal = Terminal::open(&desk, "castscope odd_even", (140, 24));
    terminal
        .wait_for("Bytecode")
        .send("m")
        .wait_for("merges with")
        .settle();
    let picture = svg(terminal.parser.screen());
    if std::env::var_os("UPDATE_PICTURE").is_some() {
        std::fs::write(&path, &picture).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == picture,
        "the screen has changed: run `UPDATE_PICTURE=1 cargo test picture`"
    );
}
