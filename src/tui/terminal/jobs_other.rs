//! What stands for `jobs_unix.rs` on a system without signals or job control.

use std::io;
use std::process::{Command, ExitStatus};

#[expect(clippy::unnecessary_wraps, reason = "it can fail on Unix")]
pub fn watch_signals() -> io::Result<()> {
    Ok(())
}

pub fn suspend() {}

/// Runs `command` to its end on the terminal, which has been handed over.
pub fn run_child(command: &mut Command) -> io::Result<ExitStatus> {
    command.status()
}
