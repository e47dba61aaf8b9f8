//! What teaches: the account of each step, two runs compared, notes, tours and exports.

use std::collections::BTreeSet;
use std::fs;

use castscope::{Console, Options, Program};

use crate::support::{ask, assert_contains, example, files_in, load, options};
use crate::workspace::Workspace;

const TOURS: [&str; 5] = ["vm", "coercions", "space", "spines", "unions"];

/// It has the forms that no example has on the spine machines.
const SIMPLY_TYPED: &str = "\
let rec count n = if n = 0 then (0, true) else count (n - 1) in
let twice f x = f (f x) in
let pair = count 2 in
let add a b = a + b in
print (twice (add 1) (fst pair));
1 + (let y = 2 in if snd pair then y else 0) + 1 / 0";

/// The rules of a machine, from the error that lists them.
fn rules_of(console: &mut Console) -> BTreeSet<String> {
    let error = console.execute("break rule:none").unwrap_err().to_string();
    let (_, listed) = error.split_once("the rules are ").unwrap();
    listed.trim().split(", ").map(str::to_owned).collect()
}

#[test]
fn every_rule_of_every_machine_tells_of_its_own_step() {
    let mut programs: Vec<(String, String)> = files_in("examples")
        .into_iter()
        .map(|file| (file.name, file.text))
        .collect();
    programs.push(("simple.grad".to_owned(), SIMPLY_TYPED.to_owned()));
    programs.push((
        "pairs.grad".to_owned(),
        "let p : ? = (1, fun x -> x) in snd (p as Int * (Int -> Int)) (fst p)".to_owned(),
    ));

    for machine in ["vm", "ecd", "krivine", "zinc", "terms"] {
        let mut used = BTreeSet::new();
        let mut rule_count = 0;
        for (name, text) in &programs {
            for merging in ["", "unmerged"] {
                let Ok(program) =
                    Program::load(name, text, &options(&format!("{machine} {merging}")))
                else {
                    continue;
                };
                let mut console = program.debug("2 1.5 2.5");
                rule_count = rules_of(&mut console).len();
                for step in 1..=console.go_to(150).step {
                    console.go_to(step);
                    let account = ask(&mut console, "rule");
                    let lines: Vec<&str> = account
                        .lines()
                        .filter(|line| line.starts_with("  ") || line.contains(": "))
                        .collect();
                    let (rule, sentence) = lines[0].split_once(": ").unwrap();
                    assert!(
                        sentence.ends_with('.') && !sentence.contains('∅'),
                        "{name} on {machine}: {account}"
                    );
                    assert!(
                        lines[3].starts_with("  → "),
                        "{name} on {machine}: {account}"
                    );
                    used.insert(rule.to_owned());
                }
            }
        }
        assert_eq!(
            used.len(),
            rule_count,
            "on {machine}, only {used:?} are used"
        );
    }
}

#[test]
fn a_merge_on_a_tail_call_names_its_casts_and_the_letters_of_its_rule() {
    let account = ask(&mut example("odd_even.grad").debug(""), "merge; rule");
    assert_contains(
        &account,
        "`odd (n - 1)` is a tail call under ⟨Bool⟩. That cast meets the ⟨?⟩",
    );
    assert_contains(
        &account,
        "they become ⟨Bool ∧ ?⟩. The dump stays 2 deep; unmerged it would be 3.",
    );
    assert_contains(&account, "κ̃ = ⟨Bool⟩");
    assert_contains(&account, "d = ⟨?⟩ . main 11:1");
}

#[test]
fn a_deep_dump_is_numbered_and_folded() {
    let source = "let rec f (n : Int) : Int = if n = 0 then 0 else 1 + f (n - 1) ;; f 1000";
    let state = ask(
        &mut load("p.grad", source, "").debug(""),
        "until f if n = 0; state",
    );
    assert_contains(
        &state,
        "  1,001 f 1:54  n = 1\n  ┆ × 998\n  2 f 1:54  n = 1000\n  1 main 1:67\n",
    );
}

fn verdict(source: &str, setting: &str, versus: &str) -> String {
    let mut console = load("p.grad", source, setting).debug("");
    ask(&mut console, &format!("versus {versus}; diverge"))
}

#[test]
fn diverge_says_how_the_runs_differ() {
    let wrong_cast = "let f = (fun (x : Int) -> x) as ? as Bool -> Bool ;; print 1; f true";
    // Both blame one cast in the end, but only one has printed by then.
    let answer = verdict(wrong_cast, "lazy-d", "eager-d");
    assert_contains(
        &answer,
        "under lazy-d, merged the program goes on; under eager-d, merged it fails",
    );
    let answer = verdict(wrong_cast, "lazy-d", "lazy-ud");
    assert_contains(&answer, "blames the cast at 1:38");
    assert_contains(&answer, "blames the cast at 1:33");

    let two_calls = "let show x = print x; x\nlet add a b = a + b ;; add (show 1) (show 2)";
    let answer = verdict(two_calls, "vm", "zinc");
    assert_contains(
        &answer,
        "calls show with x = 1; under erased, on zinc it calls show with x = 2",
    );
    let two_prints = "let add a b = a + b ;; add (print 1; 1) (print 2; 2)";
    assert_contains(
        &verdict(two_prints, "vm", "zinc"),
        r#"prints "1\n"; under erased, on zinc it prints "2\n""#,
    );
}

#[test]
fn diverge_stops_at_the_limit_on_steps() {
    let mut options = Options::default();
    options.max_steps = Some(1_000);
    let program =
        Program::load("p.grad", "let rec f (n : Int) : Int = f n ;; f 0", &options).unwrap();
    let answer = ask(&mut program.debug(""), "versus terms; diverge");
    assert_contains(&answer, "do not diverge before the limit on steps");
}

#[test]
fn marks_and_notes_follow_an_edit_and_those_without_a_place_are_named() {
    let source = "let f (n : Int) : Int =\n  n + 1\n;;\nf 1 +\nf 2 +\nf 3";
    let workspace = Workspace::new().with_file("p.grad", source);
    let mut console = example("odd_even.grad").debug("");
    ask(
        &mut console,
        &format!("open {}", workspace.path("p.grad").display()),
    );
    ask(
        &mut console,
        "break f; continue 2; mark second; note two; continue; mark third; note three",
    );

    fs::write(
        workspace.path("p.grad"),
        format!("let more = 0\n{}", source.replace(" +\nf 3", "")),
    )
    .unwrap();
    let reply = ask(&mut console, "reload");
    assert_contains(
        &reply,
        "never comes to these marks, so they are gone: third",
    );
    assert_contains(&reply, "never comes to the note `three`");
    assert_contains(&ask(&mut console, "goto second"), "note 1: two");
    assert_eq!(ask(&mut console, "print n"), "2\n");
}

#[test]
fn a_mark_here_that_the_user_made_is_not_moved_to_the_cursor() {
    let mut console = example("odd_even.grad").debug("");
    ask(
        &mut console,
        "break odd; continue; mark here; continue; machine terms; goto here",
    );
    assert_eq!(ask(&mut console, "print n"), "5\n");
}

#[test]
fn a_trace_keeps_its_notes_and_its_second_run() {
    let workspace = Workspace::new();
    let path = workspace.path("lesson.ron");
    let mut console = example("odd_even.grad").debug("");
    ask(
        &mut console,
        "versus no-merge; step 7; note a \"call\" é; merge; note a merge; goto 0",
    );
    ask(&mut console, &format!("save {}", path.display()));

    let (mut opened, _) = Console::replay(&fs::read_to_string(path).unwrap()).unwrap();
    assert_eq!(
        ask(&mut opened, "notes"),
        "note 1 at step 7: a \"call\" é\nnote 2 at step 26: a merge\n"
    );
    let reply = ask(&mut opened, "]; ]");
    assert_contains(&reply, "versus sets, unmerged: step 26");
    assert_contains(&reply, "note 2: a merge");
    assert_contains(&ask(&mut opened, "["), "step 7");
}

#[test]
fn each_tour_has_ten_to_twenty_notes_that_next_note_visits_in_order() {
    let mut console = example("odd_even.grad").debug("");
    for name in TOURS {
        assert_contains(&ask(&mut console, &format!("tour {name}")), "note 1: ");
        let count = ask(&mut console, "notes").lines().count();
        assert!((10..=20).contains(&count), "{name}");

        for number in 2..=count {
            let reply = ask(&mut console, "]");
            let shown: Vec<&str> = reply
                .lines()
                .filter(|line| line.starts_with("note "))
                .collect();
            assert!(
                matches!(shown[..], [only] if only.starts_with(&format!("note {number}: "))),
                "{name}: {reply}"
            );
        }
        assert!(console.execute("]").is_err());
        for number in (1..count).rev() {
            assert_contains(&ask(&mut console, "["), &format!("note {number}: "));
        }
    }
}

#[test]
fn the_worked_example_of_choi_and_ohori_makes_three_closures_and_two() {
    let source = example_text("partial.grad");
    let closures = |machine| load("p.grad", &source, machine).run("").stats.closures;
    assert_eq!((closures("krivine"), closures("zinc")), (3, 2));
}

fn example_text(name: &str) -> String {
    files_in("examples")
        .into_iter()
        .find(|file| file.name == name)
        .unwrap()
        .text
}

#[test]
fn a_program_stays_text_in_every_export() {
    let source = r#"let s = "</text><script>\\input{x} $_^%&#| [a](b) `c` é 漢" ;; (s, "\n")"#;
    let workspace = Workspace::new().with_file("p.grad", source);
    let commands = ["step 3", "export a.svg", "export a.md", "export a.tex 1..3"];
    let arguments: Vec<&str> = commands
        .iter()
        .flat_map(|command| ["-x", command])
        .collect();
    let finished = workspace.run(&[&["p.grad", "--batch"], &arguments[..]].concat());
    assert_eq!(finished.status, Some(0), "{}", finished.stderr);

    let read = |name| fs::read_to_string(workspace.path(name)).unwrap();
    assert!(!read("a.svg").contains("<script"));
    assert_contains(&read("a.svg"), "&lt;/text&gt;&lt;script&gt;");
    assert_contains(
        &read("a.md"),
        r"&lt;script&gt;\\\\input{x} \$\_^%&amp;\#\| \[a\](b) \`c\`",
    );
    assert!(read("a.tex").is_ascii() && !read("a.tex").contains("\\input"));
    assert_eq!(read("a.tex").matches(" \\\\\n").count(), 3);
}

#[test]
fn a_table_has_a_row_for_each_state_and_replaces_only_an_export() {
    let workspace = Workspace::new().with_file("mine.md", "my own notes");
    let export =
        |target: &str| workspace.run(&["tail_casts", "--batch", "-x", &format!("export {target}")]);
    assert_eq!(export("steps.md").status, Some(0));
    assert_eq!(export("steps.md 20..21").status, Some(0));
    insta::assert_snapshot!(fs::read_to_string(workspace.path("steps.md")).unwrap());

    assert_eq!(export("mine.md").status, Some(2));
    assert_eq!(
        fs::read_to_string(workspace.path("mine.md")).unwrap(),
        "my own notes"
    );
}
