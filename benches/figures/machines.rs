//! The other ways to run a program, against the VM with merging.

use castscope::{Options, Program};

use crate::timing::{bench_path, best_times};

pub fn report() {
    println!("| program | `ecd` | `terms` |\n|---|--:|--:|");
    for (file, size) in [
        ("fib.grad", 32),
        ("odd_even.grad", 5_000_000),
        ("sieve.grad", 1_000),
        ("cast_acc.grad", 2_000_000),
    ] {
        report_machines(file, size);
    }

    println!("\n| program | a step under `--no-merge` |\n|---|--:|");
    for (file, merged_size, unmerged_size) in [
        ("programs/odd_even.grad", 10_000_000, 10_000_000),
        ("programs/polyadhoc.grad", 10_000_000, 10_000_000),
        ("programs/cast_acc.grad", 10_000_000, 40_000),
        ("programs/quicksort_dyn.grift", 200_000, 200_000),
        ("failures/passed_function.grad", 10_000_000, 8_000),
    ] {
        report_unmerged(file, [merged_size, unmerged_size]);
    }
}

fn load(file: &str, change: impl FnOnce(&mut Options)) -> Program {
    let mut options = Options::default();
    change(&mut options);
    Program::open(bench_path(file), &options).expect("it loads")
}

/// Prints the time of the whole run on each machine, over that on `vm`.
fn report_machines(file: &str, size: u64) {
    let path = format!("programs/{file}");
    let on = |machine: &str| load(&path, |options| options.machine = Some(machine.to_owned()));
    let times = best_times(&mut ["vm", "ecd", "terms"].map(on), |program| {
        program.run(&size.to_string());
    });
    let ratio = |index: usize| times[index] / times[0];
    println!("| `{file}` | {:.0}× | {:.0}× |", ratio(1), ratio(2));
}

/// Without merging, some programs take far more steps, and so get a smaller size.
fn report_unmerged(file: &str, sizes: [u64; 2]) {
    let mut jobs = [(true, sizes[0]), (false, sizes[1])].map(|(merges, size)| {
        let program = load(file, |options| options.merge = merges);
        (program, size.to_string(), 0)
    });
    let times = best_times(&mut jobs, |(program, input, steps)| {
        *steps = program.run(input).stats.steps;
    });
    let step_time = |index: usize| {
        let (_, _, steps) = jobs[index];
        times[index] / steps as f64
    };
    let name = file.rsplit('/').next().unwrap_or(file);
    println!("| `{name}` | {:.1}× |", step_time(1) / step_time(0));
}
