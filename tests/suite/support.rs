//! What the tests share: the project's files, and short ways to load, run and debug a program.
//!
//! A *setting* is a few words that stand for options, such as `lazy-d unmerged ecd`: a cast
//! system, a machine, `cast-machine`, and `unmerged` to switch merging off. What it leaves out is the default.
//! A *verdict* is the outcome of a run as one line, such as `42` or `blame 3:7 context`.

use std::fs;
use std::path::{Path, PathBuf};

use castscope::{Blame, Console, Language, Options, Outcome, Program, Report};

pub fn project_path(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub struct TextFile {
    /// Without its folder.
    pub name: String,
    pub text: String,
}

impl TextFile {
    pub fn read(path: &Path) -> TextFile {
        TextFile {
            name: path.file_name().unwrap().to_str().unwrap().to_owned(),
            text: fs::read_to_string(path).unwrap(),
        }
    }
}

/// The files in a folder of the project, in the order of their names.
pub fn files_in(folder: &str) -> Vec<TextFile> {
    let mut files = Vec::new();
    for entry in fs::read_dir(project_path(folder)).unwrap() {
        let path = entry.unwrap().path();
        if path.is_file() {
            files.push(TextFile::read(&path));
        }
    }
    files.sort_by(|left, right| left.name.cmp(&right.name));
    files
}

pub fn options(setting: &str) -> Options {
    let mut options = Options::default();
    for word in setting.split_whitespace() {
        match word {
            "unmerged" => options.merge = false,
            "cast-machine" => options.language = Some(Language::CastMachine),
            "vm" | "ecd" | "krivine" | "zinc" | "terms" => options.machine = Some(word.to_owned()),
            _ => options.casts = Some(word.to_owned()),
        }
    }
    options
}

/// Loads a program that must be well typed. The extension of `name` gives its language.
pub fn load(name: &str, source: &str, setting: &str) -> Program {
    Program::load(name, source, &options(setting))
        .unwrap_or_else(|error| panic!("under `{setting}`: {error}\n{source}"))
}

/// Loads a file of `examples/` with the default options.
pub fn example(name: &str) -> Program {
    Program::open(project_path("examples").join(name), &Options::default()).unwrap()
}

/// Runs a `.grad` program without input.
pub fn run(source: &str, setting: &str) -> Report {
    load("p.grad", source, setting).run("")
}

pub fn is_value(report: &Report) -> bool {
    matches!(report.outcome, Outcome::Value { .. })
}

/// The value, or the kind of failure and who is blamed.
pub fn verdict(report: &Report) -> String {
    match &report.outcome {
        Outcome::Value { text, .. } => text.clone(),
        Outcome::Blame {
            blame: Some(blame), ..
        } => format!("blame {}", culprit(blame)),
        Outcome::Blame { .. } => "blame".to_owned(),
        Outcome::Limit { message, .. } => format!("limit: {message}"),
        other => format!("error: {}", other.text()),
    }
}

/// The label or else the position of the blamed cast, and the party at fault if there is one.
fn culprit(blame: &Blame) -> String {
    let cast = match &blame.label {
        Some(label) => label.clone(),
        None => blame.position.to_string(),
    };
    match blame.party {
        Some(party) => format!("{cast} {}", party.name()),
        None => cast,
    }
}

/// A verdict that does not say who is blamed.
pub fn unlabelled_verdict(report: &Report) -> String {
    match report.outcome {
        Outcome::Blame { .. } => "blame".to_owned(),
        _ => verdict(report),
    }
}

/// Runs debugger commands that are separated by `;`, and returns the last one's reply.
#[track_caller]
pub fn ask(console: &mut Console, commands: &str) -> String {
    let mut last_reply = String::new();
    for command in commands.split(';') {
        match console.execute(command.trim()) {
            Ok(reply) => last_reply = reply,
            Err(error) => panic!("{command}: {error}"),
        }
    }
    last_reply
}

#[track_caller]
pub fn assert_contains(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in:\n{text}");
}
