//! How time grows with the work, and types that stall other checkers.

use castscope::{Options, Outcome, Program};

use crate::timing::best_of_each;

fn load_and_run(text: &str) {
    let outcome = Program::load("scaled.grad", text, &Options::default())
        .unwrap_or_else(|error| panic!("{error}"))
        .run("")
        .outcome;
    assert!(matches!(outcome, Outcome::Value { .. }), "{outcome:?}");
}

fn joined(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

fn calls(count: usize) -> String {
    format!("let rec go (n : Int) : ? = if n = 0 then 0 else go (n - 1) as Int ;; go {count}")
}

fn heap(count: usize) -> String {
    format!(
        "let rec go (n : Int) (list : Any) : Int = if n = 0 then 0 else go (n - 1) (n, list) ;; go {count} ()"
    )
}

fn lines(count: usize) -> String {
    let definition = |index| {
        format!(
            "let f{} (x : Int) : Int = if x < {index} then x else f{index} (x as ?)",
            index + 1
        )
    };
    format!(
        "let f0 (x : Int) : Int = x\n{}\n;; f{count} 0",
        joined(count, "\n", definition)
    )
}

fn distinct_casts(count: usize) -> String {
    format!(
        "let one : ? = 1 ;; {}",
        joined(count, " + ", |index| format!("(one as 0..{})", index + 1))
    )
}

pub fn report() {
    println!("| work | from | ten times that takes |\n|---|--:|--:|");
    type Maker = fn(usize) -> String;
    let kinds: [(&str, Maker, usize); 4] = [
        ("calls", calls, 10_000_000),
        ("live pairs", heap, 1_000_000),
        ("source lines", lines, 2_000),
        ("distinct casts", distinct_casts, 2_000),
    ];
    for (name, make, count) in kinds {
        let texts = [make(count), make(count * 10)];
        let times = best_of_each(2, |index| load_and_run(&texts[index]));
        println!("| {name} | {count} | {:.1}× |", times[1] / times[0]);
    }
}

pub fn report_types() {
    let atoms = format!(
        "let f (x : {}) : Int = {} else 0 ;; f `a7",
        joined(1_000, " | ", |index| format!("`a{index}")),
        joined(1_000, " else ", |index| format!(
            "if x is `a{index} then {index}"
        ))
    );
    let arrows = format!(
        "let g (f : {}) (x : {}) : Int = f x ;; 0",
        joined(50, " & ", |index| format!("(`a{index} -> {index})")),
        joined(50, " | ", |index| format!("`a{index}"))
    );
    let differences = format!(
        "let f (x : ((Int * Int) * (Int * Int)) \\ {}) : Int * Int = fst x ;; f ((99, 0), (0, 0))",
        joined(30, " \\ ", |index| format!(
            "(({index} * Int) * ({index}.. * {index}))"
        ))
    );
    let aliases = format!(
        "{}\nlet f (x : T0) : U0 = x ;; f ()",
        joined(20, "\n", |index| format!(
            "type T{index} = Unit | {index} * T{0} | Bool * T{1}\ntype U{index} = Unit | Int * U{0} | Bool * U{1}",
            (index + 1) % 20,
            (index + 7) % 20
        ))
    );
    let cases = [
        ("a union of 1,000 atoms, narrowed case by case", atoms),
        ("an intersection of 50 arrows, applied to a union", arrows),
        ("30 differences of nested pairs", differences),
        ("two families of 20 mutually recursive aliases", aliases),
    ];
    println!("| types | check and run |\n|---|--:|");
    for ((name, _), time) in cases.iter().zip(best_of_each(cases.len(), |index| {
        load_and_run(&cases[index].1)
    })) {
        println!("| {name} | {:.1} ms |", time * 1e3);
    }
}
