//! The cells and rows of Markdown tables.

/// A time in seconds, as milliseconds.
pub fn milliseconds(seconds: f64) -> String {
    format!("{:.1} ms", seconds * 1e3)
}

/// Prints a row of a table with two columns.
pub fn print_row(name: &str, figure: &str) {
    println!("| {name} | {figure} |");
}
