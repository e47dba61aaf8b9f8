//! Handing the program's file to the user's editor.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::{env, io};

use super::{CommandError, Console};
use crate::source::Position;

/// An editor, and the place at which to open it.
pub struct Editor {
    /// The program, and any arguments that the user's variable gives it.
    words: Vec<String>,
    file: PathBuf,
    position: Position,
}

impl Console {
    pub(super) fn editor(&self) -> Result<Editor, CommandError> {
        let mut file = self.path.clone().ok_or(CommandError::NoFileToEdit)?;
        let mut position = self.debugger.selected_place().position;
        if let Some(imported) = position.file.take() {
            file.set_file_name(imported);
        }
        let words = ["VISUAL", "EDITOR"]
            .into_iter()
            .filter_map(|name| env::var(name).ok())
            .map(|text| words_of(&text))
            .find(|words| !words.is_empty());
        Ok(Editor {
            words: words.ok_or(CommandError::NoEditor)?,
            file,
            position,
        })
    }
}

/// Splits the value of `$EDITOR` as a shell would, unless all of it is a file's name.
fn words_of(text: &str) -> Vec<String> {
    if Path::new(text).is_file() {
        return vec![text.to_owned()];
    }
    shlex::split(text).unwrap_or_default()
}

impl Editor {
    /// Has `run_child` run it on the terminal, and wait until it is done.
    pub fn run(
        &self,
        run_child: impl FnOnce(&mut Command) -> io::Result<ExitStatus>,
    ) -> Result<(), CommandError> {
        let name = self.words[0].clone();
        let mut command = Command::new(&name);
        command.args(&self.words[1..]).args(self.place_arguments());
        match run_child(&mut command) {
            Ok(status) if status.success() => Ok(()),
            Ok(status) => Err(CommandError::EditorFailed { name, status }),
            Err(error) => Err(CommandError::EditorNotStarted { name, error }),
        }
    }

    /// Most editors take `+LINE FILE`. Some take `FILE:LINE:COLUMN` in its place.
    fn place_arguments(&self) -> Vec<OsString> {
        // A relative name must not be taken for an option.
        let file = std::path::absolute(&self.file).unwrap_or_else(|_| self.file.clone());
        let mut at_place = file.clone().into_os_string();
        at_place.push(format!(":{}", self.position));
        let program = Path::new(&self.words[0]).file_stem().unwrap_or_default();
        match program.to_str() {
            Some("code" | "codium") => vec!["--goto".into(), at_place],
            Some("hx" | "helix" | "subl" | "zed") => vec![at_place],
            _ => vec![format!("+{}", self.position.line).into(), file.into()],
        }
    }
}
