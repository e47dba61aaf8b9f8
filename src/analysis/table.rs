//! A table of typed cells, and its layout as lines of text.

use std::fmt;

use unicode_width::UnicodeWidthStr;

use crate::support::grouped;

pub struct Table {
    pub heading: Vec<Column>,
    /// Each has a cell for every column.
    pub rows: Vec<Vec<Cell>>,
    /// How many more rows there are, which only the JSON lists.
    pub omitted_rows: usize,
    /// Sentences that follow the table, after a blank line.
    pub remarks: Vec<String>,
}

/// A column's title, and the side on which its cells line up.
#[derive(Clone, Copy)]
pub enum Column {
    Left(&'static str),
    Right(&'static str),
}

pub enum Cell {
    Empty,
    Text(String),
    /// Shown as `12,345`.
    Count(u64),
    /// Shown as `1.25x`.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    Ratio(f64),
    /// The difference between two ratios, shown as `+0.25x`.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    RatioChange(f64),
}

impl Table {
    /// A table with no rows yet.
    pub fn new(heading: &[Column]) -> Table {
        Table {
            heading: heading.to_vec(),
            rows: Vec::new(),
            omitted_rows: 0,
            remarks: Vec::new(),
        }
    }

    /// One line for the heading, one for each row, and then the remarks.
    pub fn lines(&self) -> Vec<String> {
        let titles = self.heading.iter().map(|column| column.title().to_owned());
        let mut texts: Vec<Vec<String>> = vec![titles.collect()];
        for row in &self.rows {
            texts.push(row.iter().map(Cell::to_string).collect());
        }

        let mut widths = vec![0; self.heading.len()];
        for row in &texts {
            for (width, text) in widths.iter_mut().zip(row) {
                *width = text.width().max(*width);
            }
        }

        let mut lines: Vec<_> = texts.iter().map(|row| self.line(row, &widths)).collect();
        if self.omitted_rows > 0 {
            let count = self.omitted_rows;
            lines.push(format!("… and {count} more, which `--json` lists"));
        }
        if !self.remarks.is_empty() {
            lines.push(String::new());
            lines.extend_from_slice(&self.remarks);
        }
        lines
    }

    fn line(&self, texts: &[String], widths: &[usize]) -> String {
        let mut cells = Vec::new();
        for (index, text) in texts.iter().enumerate() {
            let padding = " ".repeat(widths[index] - text.width());
            cells.push(match self.heading[index] {
                Column::Left(_) => format!("{text}{padding}"),
                Column::Right(_) => format!("{padding}{text}"),
            });
        }
        cells.join("  ").trim_end().to_owned()
    }
}

impl Column {
    fn title(self) -> &'static str {
        match self {
            Column::Left(title) | Column::Right(title) => title,
        }
    }
}

impl Cell {
    pub fn text(text: impl fmt::Display) -> Cell {
        Cell::Text(text.to_string())
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Cell::Empty => Ok(()),
            Cell::Text(text) => formatter.write_str(text),
            Cell::Count(count) => formatter.write_str(&grouped(*count)),
            Cell::Ratio(ratio) => write!(formatter, "{ratio:.2}x"),
            Cell::RatioChange(change) => write!(formatter, "{change:+.2}x"),
        }
    }
}
