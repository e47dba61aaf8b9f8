//! How soon the screen answers, measured on the real binary in a pseudo-terminal.

use std::io::{Read, Write};
use std::time::{Duration, Instant};
use std::{fs, thread};

use portable_pty::{CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::table::{milliseconds, print_row};
use crate::timing::{BINARY, seconds};

const COLUMNS: u16 = 160;
const ROWS: u16 = 45;

/// Its dump grows by one frame every four steps.
const DEEP_RECURSION: &str = "let rec f (n : Int) : Int = 1 + f n ;; f 0";

/// It fails after some 10⁹ steps, on a value from the start, with 10⁶ pairs alive.
const LONG_FAILURE: &str = "\
let rec build (n : Int) (list : Any) : Any = if n = 0 then list else build (n - 1) (n, list)
let rec spin (n : Int) (pair : ? * Any) : ? = if n = 0 then fst pair else spin (n - 1) (fst pair, snd pair)
;; spin 50000000 (true, build 1000000 ()) + 1";
/// What the screen shows while a long question is under way.
const PROGRESS_HINT: &str = "Esc interrupts";

/// The user's side of a pseudo-terminal.
struct Terminal {
    keyboard: Box<dyn Write + Send>,
    output: Box<dyn Read + Send>,
    emulator: vt100::Parser,
    buffer: Vec<u8>,
}

impl Terminal {
    fn new(master: &dyn MasterPty) -> Terminal {
        Terminal {
            keyboard: master.take_writer().expect("it writes"),
            output: master.try_clone_reader().expect("it reads"),
            emulator: vt100::Parser::new(ROWS, COLUMNS, 0),
            buffer: vec![0; 1 << 16],
        }
    }

    fn press(&mut self, keys: &str) {
        self.keyboard
            .write_all(keys.as_bytes())
            .expect("the keys go in");
    }

    fn wait_for(&mut self, text: &str) {
        self.wait_until(|screen| screen.contains(text));
    }

    fn wait_until(&mut self, is_shown: impl Fn(&str) -> bool) {
        while !is_shown(&self.emulator.screen().contents()) {
            let count = self
                .output
                .read(&mut self.buffer)
                .expect("the debugger is running");
            self.emulator.process(&self.buffer[..count]);
        }
    }

    /// Types `keys`, and returns the seconds until `text` is on the screen.
    fn time_keys(&mut self, keys: &str, text: &str) -> f64 {
        seconds(|| {
            self.press(keys);
            self.wait_for(text);
        })
    }
}

pub fn report() {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let program = folder.path().join("deep.grad");
    fs::write(&program, DEEP_RECURSION).expect("it is written");
    fs::write(folder.path().join("long.grad"), LONG_FAILURE).expect("it is written");
    let mut command = CommandBuilder::new(BINARY);
    command.cwd(folder.path());
    command.arg(program);
    command.env("XDG_STATE_HOME", folder.path());

    let size = PtySize {
        rows: ROWS,
        cols: COLUMNS,
        ..PtySize::default()
    };
    let pty = native_pty_system().openpty(size).expect("a terminal");
    let mut terminal = Terminal::new(&*pty.master);

    let started = Instant::now();
    let mut debugger = pty
        .slave
        .spawn_command(command)
        .expect("the debugger starts");
    terminal.wait_for("Dump");
    let first_frame = started.elapsed().as_secs_f64();
    let slowest_alone = slowest_key(&mut terminal);

    println!("| **the screen, {COLUMNS}×{ROWS}** | |");
    print_row("start to first frame", &milliseconds(first_frame));
    print_row(
        "a key to its frame at a dump of 10⁶, the slowest of 98",
        &milliseconds(slowest_alone),
    );
    terminal.time_keys(":versus no-merge\r", "sets, unmerged");
    print_row(
        "the same, with a second run",
        &milliseconds(slowest_key(&mut terminal)),
    );
    terminal.time_keys(":versus off\r:mark alone\r", "mark alone at");
    if let Some(ticks) = debugger.process_id().and_then(ticks_in_two_seconds) {
        print_row(
            "processor time in two idle seconds",
            &format!("{ticks} ticks"),
        );
    }
    print_row(
        "`Esc` to the end of a long question, the slowest of 12",
        &milliseconds(slowest_interrupt(&mut terminal)),
    );
    debugger.kill().expect("it ends");
}

/// Goes deep into the recursion, and takes 49 steps forward and 49 back.
fn slowest_key(terminal: &mut Terminal) -> f64 {
    terminal.time_keys(":goto 4000100\r", "step 4,000,100");

    let mut slowest: f64 = 0.0;
    for step in 101..150 {
        slowest = slowest.max(terminal.time_keys("s", &format!("step 4,000,{step}")));
    }
    for step in (100..149).rev() {
        slowest = slowest.max(terminal.time_keys("S", &format!("step 4,000,{step}")));
    }
    slowest
}

/// Asks three long questions about [`LONG_FAILURE`], and interrupts each at several times.
fn slowest_interrupt(terminal: &mut Terminal) -> f64 {
    terminal.time_keys(":open long.grad\r", "long.grad  sets");
    let mut slowest: f64 = 0.0;
    for (start, question) in [("0", "continue"), ("0", "profile"), ("end", "why")] {
        for delay in [0, 15, 30, 45] {
            terminal.time_keys(&format!(":goto {start}\r:mark here\r"), "mark here at");
            terminal.time_keys(&format!(":{question}\r"), PROGRESS_HINT);
            thread::sleep(Duration::from_millis(delay));
            slowest = slowest.max(seconds(|| {
                terminal.press("\x1b");
                terminal.wait_until(|screen| !screen.contains(PROGRESS_HINT));
            }));
            // This closes the panel that the question may have opened.
            terminal.press("\x1b");
            thread::sleep(Duration::from_millis(100));
        }
    }
    slowest
}

fn ticks_in_two_seconds(process: u32) -> Option<u64> {
    let before = processor_ticks(process)?;
    thread::sleep(Duration::from_secs(2));
    Some(processor_ticks(process)? - before)
}

/// The processor time that a process has used, in clock ticks, on a system that has `/proc`.
fn processor_ticks(process: u32) -> Option<u64> {
    let stat = fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    let (_, after_name) = stat.rsplit_once(')')?;
    let mut fields = after_name.split_whitespace().skip(11);
    let user_ticks: u64 = fields.next()?.parse().ok()?;
    let system_ticks: u64 = fields.next()?.parse().ok()?;
    Some(user_ticks + system_ticks)
}
