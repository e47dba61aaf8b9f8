//! What a program reads: the same characters from `--input` as from standard input.
#![cfg(unix)]

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use proptest::collection::vec;
use proptest::sample::select;

use crate::generate::property::check_property;
use crate::workspace::Workspace;

/// Copies its input to its output, until reading fails at the end.
const ECHO: &str = "(define (echo) (display-char (read-char)) (echo)) (echo)";

/// The characters that a program gets from `bytes`, once both ways are seen to agree.
#[track_caller]
fn characters_read(bytes: &[u8]) -> String {
    let workspace = Workspace::new()
        .with_file("echo.grift", ECHO)
        .with_file("input", bytes);
    let output = |script| {
        let report: serde_json::Value =
            serde_json::from_str(&workspace.shell(script).stdout).unwrap();
        report["output"].as_str().unwrap().to_owned()
    };

    let from_file = output("castscope run echo.grift --json --input input");
    let from_pipe = output("cat input | castscope run echo.grift --json");
    assert_eq!(from_file, from_pipe, "for {bytes:?}");
    from_file
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn every_encoding_gives_the_characters_that_were_written() {
    // `Ċ` and `ਊ` have the byte of a line feed in their code units.
    for text in [
        "",
        "1\r\n2\r3\n",
        "\n\nab",
        "first\n\u{feff}Ċਊé😀\n\0\u{1a}",
    ] {
        let marked = format!("\u{feff}{text}");
        for written in [text, &marked] {
            assert_eq!(characters_read(written.as_bytes()), text);
            assert_eq!(characters_read(&utf16(written, u16::to_le_bytes)), text);
            assert_eq!(characters_read(&utf16(written, u16::to_be_bytes)), text);
        }
    }
    assert_eq!(characters_read(b"caf\xe9 \x80\n"), "café €\n");
    assert_eq!(characters_read(b"\0\0\0a"), "\0\0\0a");
}

#[test]
fn the_two_ways_agree_on_any_bytes() {
    let byte = select(&b"\0\n\r\x1aa\xff\xfe\xef\xbb\xbf\xc3\xa9\xd8\xdc"[..]);
    let mut nonempty = 0;
    let cases = check_property(60, &vec(byte, 0..12), |bytes| {
        nonempty += u32::from(!characters_read(&bytes).is_empty());
        Ok(())
    });
    assert!(nonempty > cases / 2);
}

#[test]
fn a_line_is_answered_before_the_next_is_written() {
    let encodings: [fn(&str) -> Vec<u8>; 3] = [
        |text| text.into(),
        |text| utf16(text, u16::to_le_bytes),
        |text| utf16(text, u16::to_be_bytes),
    ];
    let workspace = Workspace::new().with_file("echo.grift", ECHO);
    for encode in encodings {
        let mut child = Command::new(env!("CARGO_BIN_EXE_castscope"))
            .arg("run")
            .arg(workspace.path("echo.grift"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let mut input = child.stdin.take().unwrap();
        let mut output = BufReader::new(child.stdout.take().unwrap());

        for line in ["\n", "one\n", "two\r\n"] {
            input.write_all(&encode(line)).unwrap();
            let mut answer = String::new();
            output.read_line(&mut answer).unwrap();
            assert_eq!(answer, line);
        }
        drop(input);
        assert_eq!(child.wait().unwrap().code(), Some(1));
    }
}

/// A line of over 16 MiB is decoded in pieces. The padding is white space, which `read-int` skips.
#[test]
fn a_long_line_is_not_cut_within_a_character() {
    let line = format!("{}7é", " ".repeat((16 << 20) - 2));
    let workspace = Workspace::new()
        .with_file("p.grift", "(tuple (read-int) (read-char))")
        .with_file("input", line);
    let finished = workspace.shell("castscope run p.grift < input");
    assert!(finished.stdout.contains("7 #\\é)"), "{}", finished.stdout);
}

#[test]
fn type_queries_may_have_any_encoding_and_line_end() {
    let queries = "\u{feff}Int <= Any\rAny <= Int\r\n1 <= Int\n";
    let workspace = Workspace::new().with_file("queries", utf16(queries, u16::to_le_bytes));
    let finished = workspace.shell("castscope type - < queries");
    assert_eq!(finished.stdout, "true\nfalse\ntrue\n");
}
