use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use castscope::{Console, Options, Outcome, Program, Report};
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_castscope");

pub fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The name and the text of each file in a folder of the project.
pub fn files_in(folder: &str) -> Vec<(String, String)> {
    let paths = std::fs::read_dir(in_project(folder))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let read = |path: PathBuf| {
        (
            path.file_name().unwrap().to_str().unwrap().to_owned(),
            std::fs::read_to_string(path).unwrap(),
        )
    };
    let mut files: Vec<_> = paths.filter(|path| path.is_file()).map(read).collect();
    files.sort();
    files
}

/// Options from words such as `lazy-d unmerged ecd`.
pub fn options(setting: &str) -> Options {
    let mut options = Options::default();
    for word in setting.split_whitespace() {
        match word {
            "unmerged" => options.merge = false,
            "vm" | "ecd" | "krivine" | "zinc" | "terms" => options.machine = Some(word.to_owned()),
            _ => options.casts = Some(word.to_owned()),
        }
    }
    options
}

pub fn load(name: &str, text: &str, setting: &str) -> Program {
    Program::load(name, text, &options(setting))
        .unwrap_or_else(|error| panic!("under `{setting}`: {error}\n{text}"))
}

pub fn example(name: &str, setting: &str) -> Program {
    Program::open(in_project("examples").join(name), &options(setting)).unwrap()
}

pub fn run(text: &str, setting: &str) -> Report {
    load("p.grad", text, setting).run("")
}

/// The value, or the kind of failure and who is blamed.
pub fn verdict(report: &Report) -> String {
    match &report.outcome {
        Outcome::Value { text, .. } => text.clone(),
        Outcome::Blame {
            blame: Some(blame), ..
        } => {
            let culprit = blame
                .label
                .clone()
                .unwrap_or_else(|| blame.position.to_string());
            format!(
                "blame {culprit}{}",
                blame
                    .party
                    .map_or(String::new(), |party| format!(" {}", party.name()))
            )
        }
        Outcome::Blame { .. } => "blame".to_owned(),
        Outcome::Limit { message, .. } => format!("limit: {message}"),
        other => format!("error: {}", other.text()),
    }
}

/// A verdict without its label.
pub fn gist(report: &Report) -> String {
    if matches!(report.outcome, Outcome::Blame { .. }) {
        "blame".to_owned()
    } else {
        verdict(report)
    }
}

/// Runs commands that are parted by `;`, and gives the last one's reply.
pub fn ask(console: &mut Console, commands: &str) -> String {
    let replies = commands.split(';').map(|command| {
        console
            .execute(command.trim())
            .unwrap_or_else(|error| panic!("{command}: {error}"))
    });
    replies.collect::<Vec<_>>().pop().unwrap()
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in:\n{text}");
}

pub struct Finished {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

/// A folder to run the binary in.
pub struct Desk(pub TempDir);

impl Desk {
    pub fn new() -> Desk {
        Desk(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Desk {
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .envs(self.environment())
            .env_remove("NO_COLOR");
        command
    }

    pub fn environment(&self) -> Vec<(&'static str, PathBuf)> {
        let folders = [Path::new(BINARY).parent().unwrap().to_owned()].into_iter();
        let path = std::env::join_paths(
            folders.chain(std::env::split_paths(&std::env::var_os("PATH").unwrap())),
        );
        vec![
            ("HOME", self.path("")),
            ("XDG_STATE_HOME", self.path("state")),
            ("PATH", path.unwrap().into()),
            ("LANG", "C.UTF-8".into()),
        ]
    }

    pub fn run(&self, arguments: &[&str]) -> Finished {
        self.feed(arguments, "")
    }

    pub fn feed(&self, arguments: &[&str], input: &str) -> Finished {
        let mut child = self
            .command(BINARY)
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        // A program that reads nothing may have gone already.
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Finished {
            status: output.status.code(),
            out,
            err,
        }
    }
}
