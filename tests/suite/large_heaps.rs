//! Runs whose live data is large enough for minor collections, and for checkpoints to share it.

use castscope::Program;

use crate::support::{ask, assert_contains, load, options, verdict};

/// `(build n ())` is a list of `n` pairs, and `(churn n)` makes `n` pairs of garbage.
const LISTS: &str = "
(define (build [n : Int] [list : Dyn]) : Dyn (if (= n 0) list (build (- n 1) (tuple n list))))
(define (churn [n : Int]) : Int (if (= n 0) 0 (begin (tuple n n) (churn (- n 1)))))
";

#[test]
fn old_garbage_does_not_count_against_the_memory_limit() {
    // The list takes 1.3 MB, and is old by the time it dies. The vector takes 3.2 MB.
    let program = |last_use: &str| {
        format!(
            "{LISTS}
             (define held : (Ref Dyn) (box (build 40000 ())))
             (churn 100000)
             {last_use}
             (churn 20000)
             (define large (vector 200000 7))
             (churn 20000)
             (vector-ref large 5)"
        )
    };
    let mut options = options("");
    options.max_memory = 4 << 20;
    let run = |text: String| verdict(&Program::load("p.grift", &text, &options).unwrap().run(""));

    assert_eq!(run(program("(box-set! held ())")), "7");
    assert_contains(&run(program("")), "memory limit of 4 MiB");
}

#[test]
fn an_old_cell_is_watched_and_printed_in_both_directions() {
    let text = format!(
        "{LISTS}
         (define cell : (Ref (Tuple Int Int)) (box (tuple 0 0)))
         (define list (build 40000 ()))
         (define (count [n : Int]) : Int
           (if (> n 5) 0 (begin (churn 30000) (box-set! cell (tuple n n)) (count (+ n 1)))))
         (count 1)
         (churn 30000)
         (tuple-proj (unbox cell) 0)"
    );
    let mut console = load("p.grift", &text, "").debug("");
    ask(&mut console, "continue; watch (unbox cell)");

    let print = "print (tuple-proj (unbox cell) 1)";
    for expected in ["5\n", "4\n", "3\n"] {
        ask(&mut console, "reverse-continue");
        assert_eq!(ask(&mut console, print), expected);
    }
    ask(&mut console, "continue");
    assert_eq!(ask(&mut console, print), "4\n");
}

/// Calls a cast function that has waited in a pair while a list of `pairs` was built and then some
/// garbage was made. The call fails.
fn failure_beside_a_list(pairs: u32, garbage: u32) -> Program {
    let text = format!(
        "let rec build (n : Int) (list : Any) : Any = if n = 0 then list else build (n - 1) (n, list)
         let rec churn (n : Int) (pair : Any) : Int = if n = 0 then 0 else churn (n - 1) (n, n)
         let kept : ? * Int = ((fun (x : Int) -> x + 1) as ?, 0)
         let list = build {pairs} ()
         ;; churn {garbage} ();
         (fst kept) true"
    );
    load("p.grad", &text, "")
}

#[test]
fn why_follows_a_cast_that_has_become_old() {
    // Only the step numbers may differ.
    let explain = |program: Program| {
        let explanation = ask(&mut program.debug(""), "continue; why");
        let is_in_number = |character: char| character.is_ascii_digit() || character == ',';
        let words = explanation.replace(is_in_number, "");
        words.split_whitespace().collect::<Vec<_>>().join(" ")
    };
    let without_collections = explain(failure_beside_a_list(1, 1));
    assert_eq!(
        explain(failure_beside_a_list(17_000, 20_000)),
        without_collections
    );
}

#[test]
fn checkpoints_share_a_list_that_does_not_change() {
    const LIST_BYTES: u64 = 100_000 * 32;
    let mut console = failure_beside_a_list(100_000, 1_000_000).debug("");
    let checkpoint_bytes = |stats: String| -> u64 {
        let last_word = stats.split_whitespace().last().unwrap();
        last_word.parse().unwrap()
    };

    // Each of these leaves a checkpoint.
    let before = checkpoint_bytes(ask(&mut console, "goto 6000000; stats"));
    for step in (6_100_000..=7_000_000).step_by(100_000) {
        ask(&mut console, &format!("goto {step}"));
    }
    let added = checkpoint_bytes(ask(&mut console, "stats")) - before;
    assert!((1..2 * LIST_BYTES).contains(&added), "{added}");

    let show_state = "goto 6543210; state";
    let mut fresh = failure_beside_a_list(100_000, 1_000_000).debug("");
    assert_eq!(ask(&mut console, show_state), ask(&mut fresh, show_state));
}
