//! A table of steps in Markdown.

use std::fmt::Write;

use super::EXPORT_SIGNATURE;
use crate::debugger::StepTable;
use crate::source::visible;

pub fn document(title: &str, table: &StepTable) -> String {
    let mut heading = vec!["step".to_owned(), "rule".to_owned()];
    heading.extend(table.columns.iter().map(|&column| column.to_owned()));

    let mut text = format!("<!-- {EXPORT_SIGNATURE} -->\n\n{}\n\n", escaped(title));
    text += &row(&heading);
    let _ = writeln!(text, "|--:{}|", "|---".repeat(heading.len() - 1));
    for step in &table.rows {
        let rule = step.rule.map_or("", |rule| rule.name);
        let mut cells = vec![step.step.to_string(), rule.to_owned()];
        cells.extend_from_slice(&step.cells);
        text += &row(&cells);
    }
    text
}

fn row(cells: &[String]) -> String {
    let cells: Vec<String> = cells.iter().map(|cell| escaped(cell)).collect();
    format!("| {} |\n", cells.join(" | "))
}

/// `text` with nothing in it that Markdown or HTML would obey.
fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for character in visible(text).chars() {
        match character {
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '&' => escaped += "&amp;",
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '$' | '#' => {
                escaped.extend(['\\', character]);
            }
            _ => escaped.push(character),
        }
    }
    // Some renderers make a link of any address.
    escaped.replace("://", "\\://").replace("www.", "www\\.")
}
