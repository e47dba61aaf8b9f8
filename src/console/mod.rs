//! The console: the debugger behind its command language. The screen, `--batch` and the library
//! all drive one.
//!
//! A line of text is parsed to a [`Command`]. Carrying that out gives a [`Reply`], which is plain
//! data, or a [`CommandError`]. Only then is anything put into words, by [`text`] or as [`json`].
//!
//! ```text
//! "print n * 10"  →  Command::Print("n * 10")
//!                 →  Reply::Value { text: "30", static_type: "Int" }
//!                 →  30                                   as text
//!                    {"value": "30", "type": "Int"}       as JSON
//! ```

mod command;
mod editor;
mod error;
mod execute;
mod export;
mod help;
#[cfg(feature = "cli")]
pub mod json;
pub mod legend;
mod library;
mod notes;
mod preset;
mod reply;
mod restart;
mod save;
#[cfg(test)]
mod tests;
pub mod text;
mod tour;
mod versus;

use std::path::PathBuf;
use std::rc::Rc;

pub use self::command::{Command, Restart, ScreenCommand, Target};
pub use self::editor::Editor;
pub use self::error::{CommandError, SaveError};
#[cfg(feature = "cli")]
pub use self::export::EXPORT_SIGNATURE;
#[cfg(feature = "cli")]
pub use self::help::COMMANDS;
pub use self::preset::Preset;
pub use self::reply::{NewRun, Reply};
#[cfg(feature = "cli")]
pub use self::save::{check_trace_path, write_configuration, write_trace};
pub use self::tour::Tour;
use self::tour::TourPlace;
pub use self::versus::Variation;
use self::versus::Versus;
use crate::analysis::Profile;
use crate::debugger::{Debugger, Notice};
use crate::program::Host;
use crate::suspects::Suspect;
use crate::trace::Replay;

/// A run under the debugger. It takes the commands of the `:` prompt as text, through
/// [`Console::execute`], and the commonest of them as typed calls.
pub struct Console {
    pub(crate) debugger: Debugger,
    /// The program's file, if it has one to reload.
    pub(crate) path: Option<PathBuf>,
    /// The result of the last `profile`.
    pub(crate) profile: Option<Rc<Profile>>,
    /// Those of the run's failure, once they have been looked for.
    pub(crate) suspects: Option<Rc<[Suspect]>>,
    /// The second run, which follows this one.
    pub(crate) versus: Option<Versus>,
    /// Set if the run is a chapter of a tour.
    pub(crate) tour: Option<TourPlace>,
    pub(crate) layout: Preset,
    /// What the user has yet to be told about the trace that this was opened from.
    pub(crate) notices: Vec<Notice>,
    /// How many bytes of the program's output have been handed out.
    output_taken: usize,
}

impl Console {
    pub(crate) fn new(debugger: Debugger, path: Option<PathBuf>) -> Self {
        Console {
            debugger,
            path,
            profile: None,
            suspects: None,
            versus: None,
            tour: None,
            layout: Preset::default(),
            notices: Vec::new(),
            output_taken: 0,
        }
    }

    /// The debugger as a trace saved it. A second run that does not load is left out.
    pub(crate) fn of_replay(replay: Replay, host: &mut dyn Host) -> Self {
        let mut console = Console::new(replay.debugger, None);
        let departure = replay.departure.map(|departure| departure.to_string());
        console
            .notices
            .extend(departure.map(Notice::RulesCorrected));
        if let Some(Ok(variation)) = replay.versus.as_deref().map(Variation::parse)
            && console.start_versus(variation).is_ok()
        {
            console.stop(host);
        }
        console
    }

    /// Carries out a command where there is no screen.
    pub(crate) fn respond_in_batch(
        &mut self,
        command: Command,
        host: &mut dyn Host,
    ) -> Result<Reply, CommandError> {
        match self.respond(command, host)? {
            Reply::Screen(_) => Err(CommandError::NeedsScreen),
            Reply::Edit(editor) => {
                editor.run(std::process::Command::status)?;
                self.respond(Command::Restart(Restart::Reload), host)
            }
            reply => Ok(reply),
        }
    }

    /// What the program has printed up to the cursor, and has not been given before.
    pub fn take_output(&mut self) -> String {
        let fresh = self.debugger.with_output(|output| {
            let fresh = output.get(self.output_taken..);
            fresh.unwrap_or_default().to_owned()
        });
        self.output_taken += fresh.len();
        fresh
    }
}
