//! Grift programs of several files, through the command line.

use std::fs;

use crate::support::assert_contains;
use crate::workspace::Workspace;

const MAIN: &str = "(module main
  (imports shapes)
  (define (show [n : Int]) : Unit (print-int n))
  (show (area 3))
  (area (read-bool)))";

const SHAPES: &str = "(module shapes (imports main) (exports area)
  (define (area [side : Dyn]) : Int
    (* (ann side Int \"side\") 2)))";

fn workspace() -> Workspace {
    let main = MAIN.replace("(read-bool)", "#t");
    Workspace::new()
        .with_file("main.grift", main)
        .with_file("shapes.grift", SHAPES)
}

#[test]
fn a_failure_names_its_file_and_counts_lines_within_it() {
    let workspace = workspace();
    let text = workspace.run(&["run", "main.grift"]);
    assert_eq!(text.stdout.trim(), "6");
    assert_contains(&text.stderr, "--> shapes.grift:3:18");

    let json = workspace.run(&["run", "main.grift", "--json"]).stdout;
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!(json["blame"]["file"], "shapes.grift");
    assert_eq!(json["blame"]["line"], 3);
}

#[test]
fn an_error_across_two_files_quotes_both() {
    let twice = MAIN.replace("show", "area");
    let errors = workspace()
        .with_file("main.grift", twice)
        .run(&["check", "main.grift"])
        .stderr;
    assert_contains(&errors, "main.grift:3:12");
    assert_contains(&errors, "shapes.grift:2:12");
}

#[test]
fn a_breakpoint_counts_lines_within_its_file() {
    let workspace = workspace();
    let stop = |place| workspace.run(&["main.grift", "--batch", "-b", place, "-x", "continue"]);
    assert_contains(&stop("shapes.grift:3").stdout, "area shapes.grift:3:");
    assert_contains(&stop("cast:shapes.grift:3").stdout, "(cast:shapes.grift:3)");
    assert_contains(&stop("main.grift:4").stdout, "main 4:");
    assert_contains(&stop("6").stderr, "no code on or after line 6");
    assert_contains(&stop("shape.grift:3").stderr, "shapes.grift");
}

#[test]
fn a_trace_holds_every_file_and_reads_none() {
    let workspace = workspace();
    workspace.run(&["record", "main.grift", "-o", "run.ron"]);
    fs::write(workspace.path("shapes.grift"), "(").unwrap();

    let commands = [
        "-x",
        "casts lazy-ud",
        "-x",
        "break shapes.grift:3",
        "-x",
        "continue",
    ];
    let replayed = workspace.run(&[&["replay", "run.ron", "--batch"], &commands[..]].concat());
    assert_contains(&replayed.stdout, "area shapes.grift:3:");
}

#[test]
fn the_lattice_has_the_definitions_of_every_file() {
    let main = MAIN.replace("(read-bool)", "4");
    let lattice = workspace()
        .with_file("main.grift", main)
        .run(&["lattice", "main.grift"]);
    assert_eq!(lattice.status, Some(0), "{}", lattice.stderr);
    assert_contains(&lattice.stdout, "show");
    assert_contains(&lattice.stdout, "area");
}

#[test]
fn imports_stay_in_the_directory() {
    let importing = |name| format!("(module main (imports {name}) 1)");
    let workspace = workspace()
        .with_file("up.grift", importing("../shapes"))
        .with_file("plain.grift", "1");
    assert_contains(
        &workspace.run(&["run", "up.grift"]).stderr,
        "path separator",
    );

    let from_input =
        |name| workspace.run_with_input(&["run", "--lang", "grift", "-"], &importing(name));
    assert_contains(&from_input("plain").stderr, "`plain.grift` is not a module");
    assert_contains(&from_input("absent").stderr, "does not exist");

    #[cfg(unix)]
    {
        let elsewhere = Workspace::new().with_file("far.grift", "(module far)");
        std::os::unix::fs::symlink(elsewhere.path("far.grift"), workspace.path("far.grift"))
            .unwrap();
        assert_contains(&from_input("far").stderr, "another directory");
    }
}
