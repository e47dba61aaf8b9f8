//! `save`, `record -o` and `lattice --emit -o` replace only what castscope itself makes.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::support::assert_contains;
use crate::workspace::Workspace;

/// Each command writes the file `out`.
const WRITERS: [&str; 3] = [
    "castscope record sieve -o out",
    "castscope debug sieve --batch -x 'save out'",
    "castscope lattice odd_even --emit 01 -o out",
];

fn contents(workspace: &Workspace, name: &str) -> Vec<u8> {
    fs::read(workspace.path(name)).unwrap()
}

fn set_mode(workspace: &Workspace, name: &str, mode: u32) {
    fs::set_permissions(workspace.path(name), fs::Permissions::from_mode(mode)).unwrap();
}

#[track_caller]
fn assert_succeeds(workspace: &Workspace, script: &str) {
    let finished = workspace.shell(script);
    assert_eq!(finished.status, Some(0), "{script}: {}", finished.stderr);
}

#[track_caller]
fn assert_refused(workspace: &Workspace, script: &str, complaint: &str) {
    let finished = workspace.shell(script);
    assert_eq!(finished.status, Some(2), "{script}: {}", finished.stderr);
    assert_contains(&finished.stderr, complaint);
}

#[test]
fn an_unrelated_file_is_left_as_it_is() {
    let unrelated: [&[u8]; 5] = [
        b"buy milk\n",
        b"\x7fELF\0\0\0\x01\x02\x03",
        b"// settings\n(version: 1, options: ())",
        b"let twice (n : Int) = 2 * n",
        b"// A castscope trace is what I meant to put here.",
    ];
    for writer in WRITERS {
        for bytes in unrelated {
            let workspace = Workspace::new().with_file("out", bytes);
            assert_refused(&workspace, writer, "left as it is");
            assert_eq!(contents(&workspace, "out"), bytes);
        }
    }
}

#[test]
fn an_empty_file_is_filled_through_a_link_and_keeps_its_permissions() {
    for writer in WRITERS {
        let workspace = Workspace::new().with_file("folder/target", "");
        set_mode(&workspace, "folder/target", 0o640);
        symlink("folder/target", workspace.path("out")).unwrap();

        // The second time, the file holds what the first wrote.
        assert_succeeds(&workspace, writer);
        assert_succeeds(&workspace, writer);

        assert!(workspace.path("out").is_symlink());
        let target = fs::metadata(workspace.path("folder/target")).unwrap();
        assert!(target.len() > 0);
        assert_eq!(target.permissions().mode() & 0o777, 0o640);
    }
}

#[test]
fn a_damaged_or_newer_trace_is_still_a_trace() {
    for old in [
        "Trace(version: 1, opt",
        "\u{feff}// x\r\nTrace(version: 99)",
    ] {
        let workspace = Workspace::new().with_file("out", old);
        assert_succeeds(&workspace, "castscope record odd_even -o out");
        assert_succeeds(&workspace, "castscope replay out --verify");
    }
}

#[test]
fn a_configuration_replaces_any_other_of_its_program() {
    let workspace = Workspace::new();
    for digits in ["11", "00", "10", "01", "11"] {
        let emit = format!("castscope lattice odd_even --emit {digits}");
        assert_succeeds(&workspace, &format!("{emit} -o out.grad"));
        let printed = workspace.shell(&emit).stdout;
        assert_eq!(contents(&workspace, "out.grad"), printed.as_bytes());
    }

    let from_a_pipe = "cat out.grad | castscope lattice - --lang grad --emit 00 -o out.grad";
    assert_refused(&workspace, from_a_pipe, "left as it is");
    let edited = "echo '(* mine *)' >> out.grad; castscope lattice odd_even --emit 00 -o out.grad";
    assert_refused(&workspace, edited, "left as it is");
}

#[test]
fn a_read_only_file_is_not_replaced() {
    for writer in WRITERS {
        let workspace = Workspace::new().with_file("out", "");
        set_mode(&workspace, "out", 0o444);
        assert_refused(&workspace, writer, "read-only");
        assert_eq!(contents(&workspace, "out"), b"");
    }
}

#[test]
fn a_link_to_nothing_is_not_replaced() {
    for writer in WRITERS {
        for (target, complaint) in [("nowhere", "does not exist"), ("out", "cannot write")] {
            let workspace = Workspace::new();
            symlink(target, workspace.path("out")).unwrap();
            assert_refused(&workspace, writer, complaint);
            assert!(workspace.path("out").is_symlink());
            assert!(!workspace.path("nowhere").exists());
        }
    }
}

/// A limit on the size of files makes a write fail as a full disk does, and needs no privileges.
#[test]
fn a_failed_write_leaves_the_old_file_whole_and_no_other() {
    for writer in WRITERS {
        let workspace = Workspace::new();
        assert_succeeds(&workspace, writer);
        let before = contents(&workspace, "out");

        assert_refused(&workspace, &format!("ulimit -f 0; {writer}"), "too large");
        assert_eq!(contents(&workspace, "out"), before);
        assert_eq!(workspace.shell("ls -A").stdout, "out\n");
    }
}

#[test]
fn a_full_disk_leaves_the_old_trace_whole_and_no_other_file() {
    let workspace = Workspace::new();
    // The mount is private to the script, and goes away with it.
    let on_small_disk = |script: &str| {
        let mount = "mount -t tmpfs -o size=64k none disk && cd disk";
        workspace.shell(&format!(
            "mkdir -p disk; unshare -rm sh -c '{mount} && {{ {script}; }}'"
        ))
    };
    if on_small_disk("true").status != Some(0) {
        eprintln!("skipped: this user cannot mount a file system");
        return;
    }

    let finished = on_small_disk(
        "castscope record odd_even -o t.ron; cat /dev/zero > filler 2> /dev/null; \
         castscope record sieve -o t.ron; ls -A; castscope replay t.ron --verify",
    );
    assert_contains(&finished.stderr, "cannot write `t.ron`: no storage space");
    assert!(finished.stdout.starts_with("filler\nt.ron\nverified"));
    assert_contains(&finished.stdout, "the value true");
}
