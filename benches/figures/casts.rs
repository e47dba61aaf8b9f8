//! What casts cost: the time of a program with them, over that of the same program without.

use std::process::Command;

use crate::timing::{castscope, output_at_size, time_commands};

pub fn report() {
    println!("| program | against | time |\n|---|---|--:|");
    report_set_theoretic_casts();
    report_lattice();
    report_twelve_tail_casts();
    report_untyped_grift();
    report_monotonic_sort();
}

fn slowdown(subject: Command, baseline: Command, size: u64) -> f64 {
    let times = time_commands(&mut [subject, baseline], size);
    times[0] / times[1]
}

fn report_set_theoretic_casts() {
    for (program, size) in [
        ("odd_even.grad", 10_000_000),
        ("odd_even.grad", 200_000_000),
        ("odd_even.gcl", 10_000_000),
        ("polyadhoc.grad", 100_000_000),
        ("cast_acc.grad", 10_000_000),
    ] {
        let with_casts = castscope("run", program, "sets");
        let without_casts = castscope("run", program, "erased");
        let ratio = slowdown(with_casts, without_casts, size);
        println!("| `{program}` at {size}, `sets` | no casts | {ratio:.2}× |");
    }
}

/// Over every mix of typed and untyped definitions.
fn report_lattice() {
    let mut command = castscope("lattice", "sieve.grad", "sets");
    let json = output_at_size(command.arg("--json"), 1_500);
    let lattice: serde_json::Value = serde_json::from_str(&json).expect("the lattice is JSON");

    for figure in ["mean", "worst"] {
        let overhead = lattice[figure]["time"]
            .as_f64()
            .expect("the lattice has its figures");
        println!("| `sieve.grad` over its lattice, `sets`, {figure} | no casts | {overhead:.2}× |");
    }
}

/// Most of its calls merge a cast with one that no call before has merged it with.
fn report_twelve_tail_casts() {
    let with_casts = castscope("run", "twelve_casts.grad", "sets");
    let without_casts = castscope("run", "twelve_casts.grad", "erased");
    let calls = 3_000_000;
    let times = time_commands(&mut [with_casts, without_casts], calls);
    let ratio = times[0] / times[1];
    let nanoseconds = times[0] * 1e9 / calls as f64;
    println!(
        "| `twelve_casts.grad`, `sets`, at {nanoseconds:.0} ns a call | no casts | {ratio:.2}× |"
    );
}

fn report_monotonic_sort() {
    let programs = [
        "quicksort_mixed.grift",
        "quicksort_monotonic.grift",
        "quicksort.grift",
    ];
    let mut commands = programs.map(|program| castscope("run", program, "lazy-d"));
    let times = time_commands(&mut commands, 500_000);
    for (program, time) in programs.iter().zip(&times).take(2) {
        let ratio = time / times[2];
        println!("| `{program}`, `lazy-d` | fully typed | {ratio:.2}× |");
    }
}

fn report_untyped_grift() {
    for (name, size) in [
        ("fib", 35),
        ("tak", 9),
        ("trees", 150),
        ("quicksort", 500_000),
        ("nbody", 100_000),
    ] {
        let untyped = castscope("run", &format!("{name}_dyn.grift"), "lazy-d");
        let typed = castscope("run", &format!("{name}.grift"), "lazy-d");
        let ratio = slowdown(untyped, typed, size);
        println!("| `{name}_dyn.grift`, `lazy-d` | fully typed | {ratio:.2}× |");
    }
}
