//! A shell command in a pseudo-terminal, and the screen that it draws.
#![cfg(unix)]

use std::io::{Read, Write};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::support::Desk;

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Terminal {
    pub parser: vt100::Parser,
    /// Every byte that has been written to the terminal.
    pub written: Vec<u8>,
    pub child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
}

fn size((cols, rows): (u16, u16)) -> PtySize {
    PtySize {
        rows,
        cols,
        pixel_width: 0,
        pixel_height: 0,
    }
}

impl Terminal {
    pub fn open(desk: &Desk, script: &str, (columns, rows): (u16, u16)) -> Terminal {
        let pair = native_pty_system().openpty(size((columns, rows))).unwrap();
        let mut command = CommandBuilder::new("sh");
        command.args(["-c", script]);
        command.cwd(desk.path(""));
        command.env("TERM", "xterm-256color");
        command.env_remove("NO_COLOR");
        desk.environment()
            .into_iter()
            .for_each(|(name, value)| command.env(name, value));
        let child = pair.slave.spawn_command(command).unwrap();
        let (mut reader, (sender, output)) = (pair.master.try_clone_reader().unwrap(), channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 1 << 14];
            while reader
                .read(&mut buffer)
                .is_ok_and(|count| count > 0 && sender.send(buffer[..count].to_vec()).is_ok())
            {
            }
        });
        let keyboard = pair.master.take_writer().unwrap();
        Terminal {
            parser: vt100::Parser::new(rows, columns, 0),
            written: Vec::new(),
            child,
            master: pair.master,
            keyboard,
            output,
        }
    }

    pub fn send(&mut self, keys: &str) -> &mut Terminal {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    pub fn resize(&mut self, (columns, rows): (u16, u16)) -> &mut Terminal {
        self.parser.screen_mut().set_size(rows, columns);
        self.master.resize(size((columns, rows))).unwrap();
        self
    }

    pub fn text(&self) -> String {
        self.parser.screen().contents()
    }

    fn take_output(&mut self, within: Duration) -> bool {
        let bytes = self.output.recv_timeout(within).unwrap_or_default();
        self.parser.process(&bytes);
        self.written.extend(&bytes);
        !bytes.is_empty()
    }

    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> &mut Terminal {
        let deadline = Instant::now() + PATIENCE;
        while !self.text().contains(text) {
            assert!(
                self.take_output(deadline.saturating_duration_since(Instant::now())),
                "`{text}` never came:\n{}",
                self.text()
            );
        }
        self
    }

    /// Waits until the rest of a frame has come.
    pub fn settle(&mut self) -> &mut Terminal {
        while self.take_output(Duration::from_millis(250)) {}
        self
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}
