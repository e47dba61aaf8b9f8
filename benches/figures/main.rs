//! The figures in `docs/performance.md`, printed as Markdown tables. `cargo bench` takes them all,
//! and `cargo bench -- NAME` one table. Every ratio is of two times from this run.

mod casts;
mod debugger;
mod machines;
mod mistakes;
mod peers;
mod questions;
mod scaling;
mod screen;
mod table;
mod timing;
mod types;

/// Each table's name, and the function that measures and prints it.
const TABLES: [(&str, fn()); 8] = [
    ("peers", peers::report),
    ("casts", casts::report),
    ("machines", machines::report),
    ("scaling", scaling::report),
    ("types", types::report),
    ("debugger", debugger::report),
    ("questions", questions::report),
    ("mistakes", mistakes::report),
];

fn main() {
    // cargo passes flags of its own, such as `--bench`.
    let chosen: Vec<_> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-'))
        .collect();

    for (name, report) in TABLES {
        if chosen.is_empty() || chosen.iter().any(|choice| choice == name) {
            println!("\n## {name}\n");
            report();
        }
    }
}
