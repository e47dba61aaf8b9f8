//! A shell command in a pseudo-terminal, and the screen that it draws.
#![cfg(unix)]

use std::io::{Read, Write};
use std::sync::mpsc::{Receiver, channel};
use std::thread;
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::workspace::Workspace;

/// How long to wait for text to appear. Only a hang takes this long.
const MAX_WAIT: Duration = Duration::from_mins(1);
/// After this long without output, a frame is taken to be complete.
const QUIET_PERIOD: Duration = Duration::from_millis(250);

/// Large enough for every pane.
pub const SIZE: Size = Size {
    columns: 120,
    rows: 32,
};

#[derive(Clone, Copy)]
pub struct Size {
    pub columns: u16,
    pub rows: u16,
}

impl From<Size> for PtySize {
    fn from(size: Size) -> PtySize {
        PtySize {
            rows: size.rows,
            cols: size.columns,
            ..PtySize::default()
        }
    }
}

/// The command is killed when this is dropped.
pub struct Terminal {
    emulator: vt100::Parser,
    raw_output: Vec<u8>,
    child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
}

/// Reads on a thread of its own, so that the receiver can wait with a timeout.
fn read_in_background(mut reader: Box<dyn Read + Send>) -> Receiver<Vec<u8>> {
    let (sender, receiver) = channel();
    thread::spawn(move || {
        let mut buffer = [0; 1 << 14];
        while let Ok(count @ 1..) = reader.read(&mut buffer) {
            if sender.send(buffer[..count].to_vec()).is_err() {
                break;
            }
        }
    });
    receiver
}

/// `script` in `sh`, in an environment that does not depend on the user's.
pub fn shell_command(workspace: &Workspace, script: &str) -> CommandBuilder {
    let mut command = CommandBuilder::new("sh");
    command.args(["-c", script]);
    command.cwd(workspace.path(""));
    command.env("TERM", "xterm-256color");
    for name in ["NO_COLOR", "CLICOLOR", "LC_ALL", "LC_CTYPE"] {
        command.env_remove(name);
    }
    for (name, value) in workspace.environment() {
        command.env(name, value);
    }
    command
}

/// Waits for something that does not show on a screen. `awaited` names it, for when it never comes.
#[track_caller]
pub fn wait_until(awaited: &str, mut condition: impl FnMut() -> bool) {
    let deadline = Instant::now() + MAX_WAIT;
    while !condition() {
        assert!(Instant::now() < deadline, "`{awaited}` never came");
        thread::sleep(Duration::from_millis(20));
    }
}

impl Terminal {
    /// Starts `script` in `sh`.
    pub fn open(workspace: &Workspace, script: &str, size: Size) -> Terminal {
        let command = shell_command(workspace, script);
        let pty = native_pty_system().openpty(size.into()).unwrap();
        Terminal {
            emulator: vt100::Parser::new(size.rows, size.columns, 0),
            raw_output: Vec::new(),
            child: pty.slave.spawn_command(command).unwrap(),
            output: read_in_background(pty.master.try_clone_reader().unwrap()),
            keyboard: pty.master.take_writer().unwrap(),
            master: pty.master,
        }
    }

    pub fn send(&mut self, keys: &str) -> &mut Terminal {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    pub fn resize(&mut self, size: Size) -> &mut Terminal {
        self.emulator.screen_mut().set_size(size.rows, size.columns);
        self.master.resize(size.into()).unwrap();
        self
    }

    pub fn screen(&self) -> &vt100::Screen {
        self.emulator.screen()
    }

    /// What the screen shows.
    pub fn text(&self) -> String {
        self.screen().contents()
    }

    /// Every byte that has reached the screen, escape sequences included.
    pub fn raw_output(&self) -> &[u8] {
        &self.raw_output
    }

    /// Puts the next piece of output on the screen. Returns whether any came in time.
    fn receive(&mut self, timeout: Duration) -> bool {
        let Ok(bytes) = self.output.recv_timeout(timeout) else {
            return false;
        };
        self.emulator.process(&bytes);
        self.raw_output.extend(bytes);
        true
    }

    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> &mut Terminal {
        self.wait_until(text, |terminal| terminal.text().contains(text))
    }

    /// Takes in output until `condition` holds. `awaited` names it, for when it never does.
    #[track_caller]
    pub fn wait_until(
        &mut self,
        awaited: &str,
        condition: impl Fn(&Terminal) -> bool,
    ) -> &mut Terminal {
        let deadline = Instant::now() + MAX_WAIT;
        while !condition(self) {
            let time_left = deadline.saturating_duration_since(Instant::now());
            let has_received = !time_left.is_zero() && self.receive(time_left);
            assert!(has_received, "`{awaited}` never came:\n{}", self.text());
        }
        self
    }

    /// Waits until the rest of a frame has come.
    pub fn settle(&mut self) -> &mut Terminal {
        while self.receive(QUIET_PERIOD) {}
        self
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        // This fails only if the command has ended already.
        self.child.kill().ok();
    }
}
