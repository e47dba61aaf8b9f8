//! The time to check and run programs whose set-theoretic types invite exponential work.

use castscope::{Options, Program};

use crate::table::{milliseconds, print_row};
use crate::timing::{best_times, time_sources};

pub fn report() {
    let cases = [
        (
            "a union of 1,000 atoms, narrowed case by case",
            narrowed_atoms(),
        ),
        (
            "an intersection of 50 arrows, applied to a union",
            applied_arrows(),
        ),
        ("30 differences of nested pairs", pair_differences()),
        (
            "two families of 20 mutually recursive aliases",
            recursive_aliases("let f (x : T0) : U0 = x ;; f ()"),
        ),
    ];
    let (names, mut sources): (Vec<_>, Vec<_>) = cases.into_iter().unzip();

    println!("| types | check and run |\n|---|--:|");
    for (name, time) in names.into_iter().zip(time_sources(&mut sources)) {
        print_row(name, &milliseconds(time));
    }

    let ill_typed = recursive_aliases("let f (x : U0) : T0 = x ;; f ()");
    let times = best_times(&mut [ill_typed], |source| {
        assert!(Program::load("generated.grad", source, &Options::default()).is_err());
    });
    print_row(
        "a type error between those families",
        &milliseconds(times[0]),
    );
}

/// `part(0)` to `part(count - 1)`, with `separator` between them.
fn joined(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

fn union_of_atoms(count: usize) -> String {
    joined(count, " | ", |index| format!("`a{index}"))
}

fn narrowed_atoms() -> String {
    let atoms = union_of_atoms(1_000);
    let tests = joined(1_000, " else ", |index| {
        format!("if x is `a{index} then {index}")
    });
    format!("let f (x : {atoms}) : Int = {tests} else 0 ;; f `a7")
}

fn applied_arrows() -> String {
    let arrows = joined(50, " & ", |index| format!("(`a{index} -> {index})"));
    let atoms = union_of_atoms(50);
    format!("let g (f : {arrows}) (x : {atoms}) : Int = f x ;; 0")
}

fn pair_differences() -> String {
    let excluded = joined(30, " \\ ", |index| {
        format!("(({index} * Int) * ({index}.. * {index}))")
    });
    format!(
        "let f (x : ((Int * Int) * (Int * Int)) \\ {excluded}) : Int * Int = fst x
         ;; f ((99, 0), (0, 0))"
    )
}

/// Each `T` is a subtype of the `U` with its number, which takes coinduction to show.
fn recursive_aliases(program: &str) -> String {
    let aliases = joined(20, "\n", |index| {
        let near = (index + 1) % 20;
        let far = (index + 7) % 20;
        format!(
            "type T{index} = Unit | {index} * T{near} | Bool * T{far}
             type U{index} = Unit | Int * U{near} | Bool * U{far}"
        )
    });
    format!("{aliases}\n{program}")
}
