//! Runs the real binary in a temporary folder, which is also its home.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::{env, fs};

use tempfile::TempDir;

const BINARY: &str = env!("CARGO_BIN_EXE_castscope");

/// What a process left behind.
pub struct Finished {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Finished {
    fn from(output: Output) -> Finished {
        Finished {
            status: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

/// The folder is removed when this is dropped.
pub struct Workspace {
    folder: TempDir,
}

impl Workspace {
    pub fn new() -> Workspace {
        Workspace {
            folder: TempDir::new().unwrap(),
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn with_file(self, name: &str, contents: impl AsRef<[u8]>) -> Workspace {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    /// The variables that keep a process within the folder, and put `castscope` on its path.
    pub fn environment(&self) -> Vec<(&'static str, PathBuf)> {
        let mut search_path = vec![Path::new(BINARY).parent().unwrap().to_owned()];
        search_path.extend(env::split_paths(&env::var_os("PATH").unwrap()));
        vec![
            ("HOME", self.path("")),
            ("XDG_STATE_HOME", self.path("state")),
            ("PATH", env::join_paths(search_path).unwrap().into()),
            ("LANG", "C.UTF-8".into()),
        ]
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.folder.path())
            .envs(self.environment())
            .env_remove("NO_COLOR");
        command
    }

    /// Runs `castscope` with empty input.
    pub fn run(&self, arguments: &[&str]) -> Finished {
        self.run_with_input(arguments, "")
    }

    pub fn run_with_input(&self, arguments: &[&str], input: &str) -> Finished {
        let mut child = self
            .command(BINARY)
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();

        let written = child.stdin.take().unwrap().write_all(input.as_bytes());
        if let Err(error) = written {
            // A program that reads nothing may have ended already.
            assert_eq!(error.kind(), ErrorKind::BrokenPipe);
        }
        child.wait_with_output().unwrap().into()
    }

    /// Runs a script in `sh`, with empty input.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Finished {
        self.command("sh")
            .args(["-c", script])
            .output()
            .unwrap()
            .into()
    }
}
