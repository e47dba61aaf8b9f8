//! What merging is for: runs whose state does not grow.

use std::fmt::Write;

use castscope::{Program, Report};

use crate::support::{ask, assert_contains, example, options, run, verdict};

/// The cast systems that have references.
const COERCION_SYSTEMS: [&str; 4] = ["lazy-d", "lazy-ud", "eager-d", "eager-ud"];
const MERGING_SYSTEMS: [&str; 10] = [
    "sets",
    "type-pairs",
    "symbolic",
    "symbolic-cap",
    "lazy-d",
    "lazy-ud",
    "eager-d",
    "eager-ud",
    "threesomes",
    "unions",
];

/// Mutual recursion in which every tail call is under a cast.
fn odd_even(calls: u64) -> String {
    format!(
        "let rec odd : Int -> ? = fun n -> if n = 0 then false else even (n - 1)
         and even : Int -> Bool = fun n -> if n = 0 then true else odd (n - 1) ;; even {calls}"
    )
}

/// Runs under a memory limit far below what growth would take.
fn run_in_4_mib(name: &str, text: &str, setting: &str) -> Report {
    let mut options = options(setting);
    options.max_memory = 4 << 20;
    Program::load(name, text, &options).unwrap().run("")
}

/// The rule of the last step, which the second line of the reply to `state` names.
fn last_rule(state: &str) -> &str {
    let line = state.lines().nth(1).unwrap();
    let mut words = line.split([':', ' ']);
    words.find(|word| word.parse::<u64>().is_err()).unwrap()
}

/// The paper is Castagna, Duboc, Lanvin and Siek's "A space-efficient call-by-value virtual machine
/// for gradual set-theoretic types".
#[test]
fn the_example_of_section_3_4_takes_the_rules_of_the_paper() {
    let mut console = example("tail_casts.gcl").debug("");
    let mut call_and_cast_rules = Vec::new();
    for _ in 0..54 {
        let state = ask(&mut console, "step; state");
        let rule = last_rule(&state);
        if rule.contains(['β', '⋆', '□']) || rule == "c" {
            call_and_cast_rules.push(rule.to_owned());
        }
    }

    let expected = format!("β⋆ {}R□ c R⋆", "cβ⋆ tβ⋆ ".repeat(5));
    assert_eq!(call_and_cast_rules.join(" "), expected);
}

#[test]
fn odd_even_is_flat_under_every_system_that_merges() {
    for setting in MERGING_SYSTEMS {
        let report = run_in_4_mib("p.grad", &odd_even(10_000_000), setting);
        assert_eq!(verdict(&report), "true", "{setting}");
        assert_eq!(report.stats.max_dump, 2, "{setting}");
    }
}

#[test]
fn without_merging_the_dump_grows() {
    let short_run = run(&odd_even(5_000), "unmerged");
    assert_eq!(short_run.stats.max_dump, 5_001);

    let long_run = run_in_4_mib("p.grad", &odd_even(10_000_000), "unmerged");
    assert_contains(&verdict(&long_run), "memory limit");
}

#[test]
fn tail_calls_are_flat_on_every_machine() {
    let plain =
        "let rec down (n : Int) : Bool = if n = 0 then true else down (n - 1) ;; down 1000000";
    for (setting, text) in [
        ("ecd", &*odd_even(1_000_000)),
        ("terms", &odd_even(1_000_000)),
        ("krivine", plain),
        ("zinc", plain),
    ] {
        let report = run_in_4_mib("p.grad", text, setting);
        assert_eq!(verdict(&report), "true", "{setting}");
        assert!(report.stats.max_dump <= 4, "{setting}: {:?}", report.stats);
    }
}

/// Casts the value `start` to `loose` and back to `precise` a million times, and then evaluates
/// `finish`, which must give 2, with the value as `v`.
#[track_caller]
fn assert_round_trips_stay_small(
    setting: &str,
    precise: &str,
    loose: &str,
    start: &str,
    finish: &str,
) {
    let text = format!(
        "let rec go (n : Int) (v : {precise}) : {precise} =
           if n = 0 then v else go (n - 1) (v as {loose})
         ;; let v = go 1000000 ({start}) in {finish}"
    );
    let report = run_in_4_mib("p.grad", &text, setting);
    assert_eq!(verdict(&report), "2", "{setting}");
    assert!(
        report.stats.max_cast_size < 200,
        "{setting}: {:?}",
        report.stats
    );
}

#[test]
fn a_function_cast_back_and_forth_stays_small() {
    let successor = "fun (x : Int) -> x + 1";
    for setting in MERGING_SYSTEMS {
        assert_round_trips_stay_small(setting, "Int -> Int", "? -> ?", successor, "v 1");
    }
}

#[test]
fn a_reference_cast_back_and_forth_stays_small() {
    for setting in COERCION_SYSTEMS {
        assert_round_trips_stay_small(setting, "Ref Int", "Ref ?", "ref 2", "!v");
    }
}

#[test]
fn a_vector_through_dyn_has_one_coercion() {
    let text = "
        (define (go [n : Int] [v : (Vect Int)]) : (Vect Int)
          (if (= n 0) v (go (- n 1) (ann (ann v Dyn) (Vect Dyn)))))
        (vector-ref (go 1000000 (vector 3 7)) 1)";
    let report = run_in_4_mib("p.grift", text, "lazy-d");
    assert_eq!(verdict(&report), "7");
    assert!(report.stats.max_cast_size <= 8, "{:?}", report.stats);
}

#[test]
fn a_fresh_closure_on_each_call_keeps_no_old_one() {
    let text = "let rec go (n : Int) (k : Int -> Int) : Int =
          if n = 0 then k 0 else go (n - 1) (fun (x : Int) -> x + n)
        ;; go 10000000 (fun (x : Int) -> x)";
    assert_eq!(verdict(&run_in_4_mib("p.grad", text, "")), "1");
}

#[test]
fn twelve_tail_casts_in_random_order_stay_flat() {
    let mut choices = String::new();
    for k in 0..12 {
        let bound = k + 1;
        write!(
            choices,
            "if k = {k} then (go (n - 1) next as 0..{bound}) else "
        )
        .unwrap();
    }
    let text = format!(
        "let rec go (n : Int) (seed : Int) : ? =
           let next = seed * 48271 mod 2147483647 in let k = next mod 12 in
           if n = 0 then 1 else {choices} 0
         ;; go 300000 1"
    );
    let mut options = options("");
    options.max_memory = 20 << 20;
    let report = Program::load("p.grad", &text, &options).unwrap().run("");
    assert_eq!(verdict(&report), "1");
    assert_eq!(report.stats.max_dump, 3);
    assert!(report.stats.max_cast_size <= 24, "{:?}", report.stats);
}

#[test]
fn a_million_calls_deep_and_a_million_pairs_long() {
    let text = "type List = Unit | Int * List
        let rec build (n : Int) : List = if n = 0 then () else (n, build (n - 1))
        let rec length (list : List) : Int = if list is Unit then 0 else 1 + length (snd list)
        ;; length (build 1000000 as ?)";
    let report = run(text, "");
    assert_eq!(verdict(&report), "1000000");
    assert!(report.stats.max_dump > 1_000_000);
}

#[test]
fn strings_are_collected_where_nothing_else_is_allocated() {
    let text = "let rec go : Int -> Int = fun n ->
          if n = 0 then 0 else (\"some text \" ^ \"and more\"; go (n - 1))
        ;; go 100000";
    assert!(run(text, "").stats.peak_heap_bytes < 1 << 20);
}
