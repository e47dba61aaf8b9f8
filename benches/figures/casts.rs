//! What casts cost.

use crate::timing::{castscope, output, race};

pub fn report() {
    println!("| program | against | time |\n|---|---|--:|");
    for (program, size) in [
        ("odd_even.grad", 10_000_000),
        ("odd_even.grad", 200_000_000),
        ("polyadhoc.grad", 100_000_000),
        ("cast_acc.grad", 10_000_000),
    ] {
        let times = race(
            &mut ["sets", "erased"].map(|casts| castscope("run", program, &["--casts", casts])),
            size,
        );
        println!(
            "| `{program}` at {size}, `sets` | no casts | {:.2}× |",
            times[0] / times[1]
        );
    }
    let lattice = output(
        &mut castscope("lattice", "sieve.grad", &["--casts", "sets", "--json"]),
        700,
    );
    let lattice: serde_json::Value = serde_json::from_str(&lattice).expect("the lattice is JSON");
    for figure in ["mean", "worst"] {
        let overhead = lattice[figure]["time"]
            .as_f64()
            .expect("the lattice has its figures");
        println!("| `sieve.grad` over its lattice, `sets`, {figure} | no casts | {overhead:.2}× |");
    }
    for (name, size) in [
        ("fib", 35),
        ("tak", 9),
        ("trees", 150),
        ("quicksort", 500_000),
        ("nbody", 100_000),
    ] {
        let times = race(
            &mut ["_dyn", ""].map(|form| {
                castscope(
                    "run",
                    &format!("{name}{form}.grift"),
                    &["--casts", "lazy-d"],
                )
            }),
            size,
        );
        println!(
            "| `{name}_dyn.grift`, `lazy-d` | fully typed | {:.2}× |",
            times[0] / times[1]
        );
    }
}
