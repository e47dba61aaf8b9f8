//! How time grows with the work. Each kind of work is a function from a count to a program.

use std::fmt::Write;

use castscope::{Options, Program};

use crate::timing::{best_times, time_sources};

pub fn report() {
    println!("| work | from | ten times that takes |\n|---|--:|--:|");
    report_growth("calls", cast_tail_calls, 10_000_000);
    report_growth("live pairs", live_pairs, 1_000_000);
    report_growth("source lines", source_lines, 2_000);
    report_growth("distinct casts", distinct_casts, 2_000);
    for machine in ["ecd", "terms"] {
        report_names_in_scope(machine, 2_000);
    }
}

/// Each function of [`source_lines`] looks up the one before it, and the loop looks past them all.
fn report_names_in_scope(machine: &str, count: usize) {
    let mut options = Options::default();
    options.machine = Some(machine.to_owned());
    let mut programs = [count, count * 10].map(|count| {
        let looping = "let rec go (n : Int) : Int = if n = 0 then 0 else go (f0 n - 1)";
        let source = format!("{} ;; {looping} ;; go {}", source_lines(count), count * 100);
        Program::load("generated.grad", &source, &options).expect("it loads")
    });
    let times = best_times(&mut programs, |program| {
        program.run("");
    });
    let ratio = times[1] / times[0];
    println!("| names in scope and their uses, on `{machine}` | {count} | {ratio:.1}× |");
}

fn report_growth(name: &str, source: fn(usize) -> String, count: usize) {
    let times = time_sources(&mut [source(count), source(count * 10)]);
    println!("| {name} | {count} | {:.1}× |", times[1] / times[0]);
}

fn cast_tail_calls(count: usize) -> String {
    format!("let rec go (n : Int) : ? = if n = 0 then 0 else go (n - 1) as Int ;; go {count}")
}

fn live_pairs(count: usize) -> String {
    format!(
        "let rec go (n : Int) (list : Any) : Int = if n = 0 then 0 else go (n - 1) (n, list)
         ;; go {count} ()"
    )
}

fn source_lines(count: usize) -> String {
    let mut source = "let f0 (x : Int) : Int = x\n".to_owned();
    for previous in 0..count {
        let next = previous + 1;
        let body = format!("if x < {previous} then x else f{previous} (x as ?)");
        writeln!(source, "let f{next} (x : Int) : Int = {body}").expect("a string takes any text");
    }
    format!("{source};; f{count} 0")
}

fn distinct_casts(count: usize) -> String {
    let casts: Vec<_> = (1..=count)
        .map(|bound| format!("(one as 0..{bound})"))
        .collect();
    format!("let one : ? = 1 ;; {}", casts.join(" + "))
}
