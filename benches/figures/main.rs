//! The figures in `docs/performance.md`. `cargo bench` takes them all, and `cargo bench -- NAME`
//! one table. Every ratio is of two times from this run.

mod casts;
mod debugger;
mod peers;
mod scaling;
mod timing;

fn main() {
    let tables: [(&str, fn()); 5] = [
        ("peers", peers::report),
        ("casts", casts::report),
        ("scaling", scaling::report),
        ("types", scaling::report_types),
        ("debugger", debugger::report),
    ];
    let wanted: Vec<_> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-'))
        .collect();
    for (name, report) in tables {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            println!("\n## {name}\n");
            report();
        }
    }
}
