//! Every trace verifies, whatever text is in the program, its name, its input and the debugger.

use std::fs;

use castscope::{Console, Options, Program};
use proptest::prelude::*;
use proptest::sample::select;

use crate::generate::property::check_property;
use crate::support::{load, verdict};
use crate::workspace::Workspace;

/// Characters that mean something to RON, to a decoder or to an editor.
const AWKWARD_CHARACTERS: &str = "\0\t\n\r\u{1a}\u{1b} \"'\\/*#r()\u{7f}\u{85}\u{a0}\u{ad}é\u{301}\
     \u{2003}\u{200b}\u{200e}“”\u{2028}\u{2029}\u{202f}\u{3000}\u{feff}\u{fffd}😀\u{10ffff}";

const LANGUAGES_AND_MACHINES: &[(&str, &str)] = &[
    ("grad", "vm"),
    ("grad", "ecd"),
    ("grad", "terms"),
    ("gcl", "vm"),
    ("grift", "vm"),
];

fn character() -> impl Strategy<Value = char> {
    let awkward: Vec<char> = AWKWARD_CHARACTERS.chars().collect();
    prop_oneof![3 => select(awkward), 1 => any::<char>()]
}

fn text() -> impl Strategy<Value = String> {
    prop::collection::vec(character(), 0..8).prop_map(String::from_iter)
}

/// `text` between quotes, as `.grad` and Grift write it.
fn quoted(text: &str, quote: char) -> String {
    let escaped = text
        .replace('\\', "\\\\")
        .replace(quote, &format!("\\{quote}"));
    format!("{quote}{escaped}{quote}")
}

/// A run and what is done to it in the debugger, with random text wherever text can be.
#[derive(Debug)]
struct Scenario {
    language: &'static str,
    machine: &'static str,
    file_stem: String,
    characters: [char; 2],
    string: String,
    comment: String,
    input: String,
    mark: String,
}

prop_compose! {
    fn scenario()(
        (language, machine) in select(LANGUAGES_AND_MACHINES),
        file_stem in text(),
        characters in [character(), character()],
        string in text(),
        comment in text(),
        input in text(),
        mark in text(),
    ) -> Scenario {
        Scenario { language, machine, file_stem, characters, string, comment, input, mark }
    }
}

impl Scenario {
    fn source(&self) -> String {
        let string = quoted(&self.string, '"');
        let comment = self.comment.replace(['*', '#', '|'], "");
        if self.language == "grift" {
            let [first, second] = self.characters.map(u32::from);
            return format!(
                "#| {comment} |# (display-char #\\u{first:X})\n\
                 (tuple #\\u{second:X} (ann (ann (read-char) Dyn) Char {string}))"
            );
        }
        let [first, second] = self.characters.map(|it| quoted(&it.to_string(), '\''));
        format!("(* {comment} *) ({first}, ({string},\n{second}))")
    }

    /// An expression that has the string in it, and a Boolean value.
    fn condition(&self) -> String {
        let string = quoted(&self.string, '"');
        match self.language {
            "grift" => format!("(ann #t Bool {string})"),
            _ => format!("fst (`true, {string})"),
        }
    }
}

/// The trace as Windows and a word processor might save it again.
fn resaved(trace: &str) -> String {
    let odd_indentation = trace.replace("\n    ", "\n\u{a0}\u{2003}\u{3000}\u{202f}");
    format!("\u{feff}{}", odd_indentation.replace('\n', "\r\n"))
}

#[test]
fn every_saved_trace_opens_as_it_was() {
    let workspace = Workspace::new();
    let path = workspace.path("t.ron");
    let mut marked = 0;
    let mut conditional = 0;

    let cases = check_property(300, &scenario(), |scenario| {
        let name = format!("p{}.{}", scenario.file_stem, scenario.language);
        let program = load(&name, &scenario.source(), scenario.machine);
        let mut console = program.debug(&scenario.input);
        console.execute("goto end").unwrap();
        console.execute("back 1").unwrap();

        let mark = format!("mark {}", scenario.mark);
        marked += u32::from(console.execute(&mark).is_ok());
        let breakpoint = format!("break 1 if {0} log {0}", scenario.condition());
        conditional += u32::from(console.execute(&breakpoint).is_ok());
        let save = format!("save {}", path.display());
        console.execute(&save).unwrap();

        let expected = program.run(&scenario.input);
        let trace = fs::read_to_string(&path).unwrap();
        for text in [resaved(&trace), trace] {
            let (mut replayed, report) =
                Console::replay(&text).map_err(|error| TestCaseError::fail(error.to_string()))?;
            prop_assert_eq!(verdict(&report), verdict(&expected));
            prop_assert_eq!(&report.output, &expected.output);
            prop_assert_eq!(replayed.step(), console.step());

            // Saving it again shows that nothing in it was changed on the way.
            let before = fs::read(&path).unwrap();
            replayed.execute(&save).unwrap();
            prop_assert!(fs::read(&path).unwrap() == before);
        }
        Ok(())
    });
    assert!(marked > cases / 2, "{marked}");
    assert!(conditional > cases / 2, "{conditional}");
}

#[test]
fn a_trace_of_every_awkward_character_verifies_from_its_file() {
    let literals: Vec<String> = AWKWARD_CHARACTERS
        .chars()
        .map(|character| format!("(display-char #\\u{:X})", u32::from(character)))
        .collect();
    let source = literals.join("\n");
    let program = Program::load("p.grift", &source, &Options::default()).unwrap();
    let workspace = Workspace::new().with_file("t.ron", program.record("").unwrap());

    let finished = workspace.run(&["replay", "t.ron", "--json"]);
    assert_eq!(finished.status, Some(0), "{}", finished.stderr);
    let report: serde_json::Value = serde_json::from_str(&finished.stdout).unwrap();
    assert_eq!(report["output"], AWKWARD_CHARACTERS);
}

#[test]
fn a_quote_in_a_comment_or_a_raw_string_opens_no_literal() {
    let trace = load("a\"b.grift", "#\\\"", "").record("").unwrap();
    let edited = trace
        .replace("\"a\\\"b.grift\"", "r#\"a\"b.grift\"#")
        .replace("options:", "/* it's /* a */ \" */ options: // it's\n");
    assert!(edited.contains("r#"));

    let (_, report) = Console::replay(&resaved(&edited)).unwrap();
    assert_eq!(verdict(&report), "#\\\"");
}
