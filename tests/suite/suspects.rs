//! `suspects` and `castscope why`. The study in `benches/` measures how well they rank.

use std::fs;

use castscope::{Position, Suspect};
use proptest::prelude::*;
use serde_json::Value;

use crate::generate::Recipe;
use crate::generate::property::check_property;
use crate::support::{ask, assert_contains, is_value, load, verdict};
use crate::workspace::Workspace;

fn suspects_of(name: &str, source: &str, setting: &str) -> Vec<Suspect> {
    let mut console = load(name, source, setting).debug("");
    ask(&mut console, "continue");
    console.suspects().unwrap()
}

fn with_fix(source: &str, suspect: &Suspect) -> String {
    let offset = |position: Position| {
        let lines = source.split_inclusive('\n').take(position.line - 1);
        let line_start: usize = lines.map(str::len).sum();
        let before = source[line_start..].chars().take(position.column - 1);
        line_start + before.map(char::len_utf8).sum::<usize>()
    };
    let mut fixed = source.to_owned();
    let range = offset(suspect.position)..offset(suspect.end);
    fixed.replace_range(range, suspect.fix.as_ref().unwrap());
    fixed
}

/// In `marked`, `«wrong|right»` is the mistake. The first suspect must put the right text there.
#[track_caller]
fn assert_found(name: &str, marked: &str, setting: &str) {
    let (before, rest) = marked.split_once('«').unwrap();
    let (mistake, after) = rest.split_once('»').unwrap();
    let (wrong, right) = mistake.split_once('|').unwrap();
    let source = [before, wrong, after].concat();

    let suspects = suspects_of(name, &source, setting);
    assert!(suspects[0].confirmed, "under `{setting}`: {suspects:#?}");
    let fixed = with_fix(&source, &suspects[0]);
    assert_eq!(fixed, [before, right, after].concat(), "under `{setting}`");
    assert!(is_value(&load(name, &fixed, setting).run("")));
}

const EXCHANGED: &str = "\
let scale (factor : Int) (is_on : Bool) = if is_on then factor * 2 else factor
let relay f factor is_on = f «is_on factor|factor is_on»
;;
relay scale 3 true";

#[test]
fn exchanged_arguments_are_found_on_each_machine_with_casts_and_without_blame() {
    for setting in [
        "sets",
        "lazy-d ecd",
        "sets terms",
        "sets unmerged",
        "type-pairs",
        "symbolic",
        "lazy-d",
        "eager-ud",
        "threesomes",
        "unions",
        "erased",
    ] {
        assert_found("p.grad", EXCHANGED, setting);
    }
}

#[test]
fn mistakes_of_each_kind_are_found_in_grad() {
    for marked in [
        // A part deep in an annotation.
        "let make x = (1, fun y -> x)
         let pair : Int * (Int -> «Bool|Int») = make 5
         let force p = snd p 0
         ;; force pair + 1",
        // An alias.
        "type Entry = String * «Bool|Int»
         let entry name size = (name, size)
         let name_of (entry : Entry) = fst entry
         ;; name_of (entry \"a\" 1)",
        // A constant.
        "let rec sum list = if list is () then 0 else fst list + sum (snd list)
         let sizes = (4, «'x'|1», 6, ())
         ;; sum sizes",
        // A variable, after text that is not ASCII.
        "let greet (name : String) (times : Int) = times
         let visit name times = (* é λ 漢 *) greet name «name|times»
         ;; visit \"a\" 2",
        // A missing argument.
        "let add a b = a + b
         let total f first second = «f first|f first second»
         ;; total add 1 2 * 3",
        // The test of a conditional.
        "let rec length other list = if «other|list» is () then 0 else 1 + length other (snd list)
         ;; length 5 (1, 2, ())",
    ] {
        assert_found("p.grad", marked, "");
    }
}

#[test]
fn mistakes_of_each_kind_are_found_in_grift() {
    for marked in [
        "(define (make x) (vector 2 x))
         (define cells : (Vect «Bool|Int») (make 1))
         (define (first v) (vector-ref v 0))
         (+ 1 (first cells))",
        "(define (entry key size) (tuple «size key|key size»))
         (define (size-of e) : Int (tuple-proj e 1))
         (define (key-of e) : Char (tuple-proj e 0))
         (display-char (key-of (entry #\\a 1)))
         (size-of (entry #\\b 2))",
        "(define (add a b) (+ a b))
         (define (fold f start next) «(f start)|(f start next)»)
         (fold add 1 2)",
        "(define (apply f x) «(f x x)|(f x)»)
         (define (next [n : Int]) (+ n 1))
         (apply next 1)",
        "(define (later x) (lambda () x))
         (define (twice thunk) (* 2 «thunk|(thunk)»))
         (twice (later 4))",
    ] {
        assert_found("p.grift", marked, "");
    }
}

#[test]
fn a_constant_in_a_branch_is_found_where_it_has_no_instruction_of_its_own() {
    let marked =
        "let pick n = if n = 0 then (0 : ?) else «true|1»\nlet call f x = f x\n;; call pick 5 + 1";
    for setting in ["sets terms", "sets"] {
        assert_found("p.grad", marked, setting);
    }
}

#[test]
fn a_written_cast_is_found_in_gcl() {
    let marked = "\
let twice = fun n -> n * 2 in
let checked = twice % (Int -> «Bool|Int») in
checked 4 + 1;;";
    assert_found("p.gcl", marked, "");
}

#[test]
fn a_run_time_error_has_suspects() {
    let marked = "\
(define size «0|1»)
(define (mean total) (%/ total size))
(mean 10)";
    assert_found("p.grift", marked, "");
}

#[test]
fn a_run_time_error_has_suspects_on_the_machines_without_casts() {
    let marked = "let size = «0|1»\nlet mean total = total / size\n;; mean 10";
    for setting in ["erased krivine", "erased zinc"] {
        assert_found("p.grad", marked, setting);
    }
}

#[test]
fn a_fix_that_only_skips_the_failing_code_ranks_below_one_that_runs_it() {
    let marked = "\
let ink (line : String) (x : Int) = line ^ \"#\"
let rec across low high visit line =
  if low > high then line
  else across (low + 1) high visit (visit «low line|line low»)
;;
across 1 5 ink \"\"";
    assert_found("p.grad", marked, "");
}

#[test]
fn a_fix_after_which_the_program_never_ends_is_not_confirmed() {
    let source = "let rec spin (n : Int) : Int = spin n\nlet pass x = x\n;; spin (pass true)";
    let mut console = load("p.grad", source, "").debug("");
    let answer = ask(&mut console, "continue; suspects 5_000_000");
    assert_contains(&answer, "the run has not failed by step");
    assert!(!answer.contains("confirmed"), "{answer}");
}

#[test]
fn an_experiment_whose_steps_get_ever_slower_is_cut_off() {
    let source = "\
let rec grow (n : Int) : Int = grow (n * 1_000_000_007)
let pass x = x
;; grow (pass true)";
    let mut console = load("p.grad", source, "").debug("");
    let answer = ask(&mut console, "continue; suspects 2_000_000");
    assert_contains(&answer, "the constant `true` may be wrong");
    assert!(!answer.contains("confirmed"), "{answer}");
}

#[test]
fn every_confirmed_fix_gives_a_value_and_the_run_is_not_changed() {
    for (recipe, setting) in [(Recipe::SETS, "sets"), (Recipe::REFERENCES, "lazy-d")] {
        let mut confirmed = 0;
        let cases = check_property(120, &recipe.programs(), |program| {
            let source = program.source();
            let program = load("p.grad", &source, setting);
            if is_value(&program.run("")) {
                return Ok(());
            }
            let mut console = program.debug("");
            let before = ask(&mut console, "continue; state");
            let suspects = console.suspects().unwrap();
            prop_assert!((1..=5).contains(&suspects.len()));
            prop_assert_eq!(ask(&mut console, "state"), before);

            for suspect in suspects.iter().filter(|suspect| suspect.confirmed) {
                let report = load("p.grad", &with_fix(&source, suspect), setting).run("");
                prop_assert!(is_value(&report), "{suspect:?} gives {}", verdict(&report));
                confirmed += 1;
            }
            Ok(())
        });
        assert!(confirmed >= cases / 10, "{confirmed} under {setting}");
    }
}

/// It reads before and after the failure, and prints.
const READS_AND_PRINTS: &str = "\
let add (a : Int) (is_on : Bool) = if is_on then a + read_int () else a
let relay f a is_on = f is_on a
;;
print \"started\";
relay add (read_int ()) true
";

#[test]
fn why_tries_fixes_on_the_same_input_and_changes_no_file() {
    let workspace = Workspace::new().with_file("p.grad", READS_AND_PRINTS);
    let finished = workspace.run_with_input(&["why", "p.grad"], "1 2\n");

    assert_eq!(finished.status, Some(1));
    assert_contains(
        &finished.stdout,
        "2 - let relay f a is_on = f is_on a\n2 + let relay f a is_on = f a is_on\n",
    );
    assert!(!finished.stdout.lines().any(|line| line == "started"));
    let source = fs::read_to_string(workspace.path("p.grad")).unwrap();
    assert_eq!(source, READS_AND_PRINTS);
}

#[test]
fn why_gives_the_same_json_for_a_program_and_for_its_trace() {
    let workspace = Workspace::new();
    workspace.run(&["record", "wrong_order", "-o", "run.ron"]);
    let [of_program, of_trace] = ["wrong_order", "run.ron"].map(|file| {
        let finished = workspace.run(&["why", file, "--json"]);
        assert_eq!(finished.status, Some(1));
        serde_json::from_str::<Value>(&finished.stdout).unwrap()
    });

    assert_eq!(of_program["outcome"], "blame");
    assert_eq!(of_program["findings"][0]["kind"], "mismatch");
    assert_eq!(of_program["suspects"][0]["line"], 7);
    assert_eq!(of_program["suspects"][0]["fix"], "count, is_member");
    assert_eq!(of_program["suspects"][0]["confirmed"], true);
    assert_eq!(of_trace["findings"], of_program["findings"]);
    assert_eq!(of_trace["suspects"], of_program["suspects"]);
}

#[test]
fn why_says_so_when_nothing_fails() {
    let finished = Workspace::new().run(&["why", "odd_even"]);
    assert_eq!(finished.status, Some(0));
    assert_contains(&finished.stdout, "nothing fails");
}

#[cfg(unix)]
#[test]
fn the_screen_shows_the_best_suspect_unasked_and_enter_goes_to_it() {
    use crate::pty::{SIZE, Terminal};

    let workspace = Workspace::new();
    Terminal::open(&workspace, "castscope wrong_order", SIZE)
        .wait_for("Bytecode")
        .send("c")
        .wait_for("confirmed at 7:30")
        .send("\r")
        .wait_for("step 22 of")
        .send("q");
}

#[cfg(unix)]
#[test]
fn keys_are_heard_while_suspects_are_looked_for() {
    use crate::pty::{SIZE, Terminal};

    // On this machine, the fix that loops takes a long time to use up its budget.
    let source = "let rec spin (n : Int) : Int = spin n\nlet pass x = x\n;; spin (pass true)";
    let workspace = Workspace::new().with_file("p.grad", source);
    let mut terminal = Terminal::open(&workspace, "castscope p.grad --machine terms", SIZE);
    terminal
        .wait_for("Source")
        .send("c")
        .wait_for("does not fit");
    terminal.send("g").wait_for("step 0 of");
    assert!(!terminal.text().contains("suspect at"));
    terminal.send("q");
}
