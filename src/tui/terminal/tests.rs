//! What no input to the binary brings about, such as a panic. Each test starts the test binary
//! again in a pseudo-terminal, where the same test plays the part of the program.

use std::io::{Read, Write};
use std::process::Command;
use std::{env, thread};

use portable_pty::{CommandBuilder, PtySize, native_pty_system};
use ratatui::style::Style;
use vt100::MouseProtocolMode;

use super::Screen;

/// Set in the process that plays the program.
const INNER_VARIABLE: &str = "CASTSCOPE_TEST_IN_PTY";

/// Runs its arguments, and says whether the terminal's modes are as before. The trap keeps the
/// shell alive through a Ctrl-C.
const SCRIPT: &str = r#"trap : INT; before=$(stty -g); "$@"; echo "status $?"
    [ "$before" = "$(stty -g)" ] && echo restored || echo "left raw""#;

fn is_inner() -> bool {
    env::var_os(INNER_VARIABLE).is_some()
}

/// The running test, started again in a pseudo-terminal.
struct InnerTest {
    emulator: vt100::Parser,
    output: Box<dyn Read + Send>,
    keyboard: Box<dyn Write + Send>,
}

impl InnerTest {
    /// `launcher` is a command that is put before the test binary.
    fn start(launcher: &[&str]) -> InnerTest {
        let mut command = CommandBuilder::new("sh");
        command.args(["-c", SCRIPT, "sh"]);
        command.args(launcher);
        command.arg(env::current_exe().unwrap());
        // The harness names a test's thread after it.
        command.args(["--exact", "--nocapture", thread::current().name().unwrap()]);
        command.env(INNER_VARIABLE, "1");
        command.env("RUST_BACKTRACE", "0");

        let size = PtySize {
            rows: 50,
            ..PtySize::default()
        };
        let pty = native_pty_system().openpty(size).unwrap();
        pty.slave.spawn_command(command).unwrap();
        InnerTest {
            emulator: vt100::Parser::new(size.rows, size.cols, 0),
            output: pty.master.try_clone_reader().unwrap(),
            keyboard: pty.master.take_writer().unwrap(),
        }
    }

    fn send(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    /// Fails if the script ends without showing `text`.
    #[track_caller]
    fn wait_for(&mut self, text: &str) -> &vt100::Screen {
        while !self.emulator.screen().contents().contains(text) {
            let mut byte = [0];
            let has_read = self.output.read_exact(&mut byte).is_ok();
            let shown = self.emulator.screen().contents();
            assert!(has_read, "`{text}` never came:\n{shown}");
            self.emulator.process(&byte);
        }
        self.emulator.screen()
    }
}

fn show(screen: &mut Screen, text: &str) {
    let drawn = screen.draw(|buffer| {
        buffer.set_string(0, 0, text, Style::new());
        None
    });
    drawn.unwrap();
}

#[track_caller]
fn assert_ordinary(screen: &vt100::Screen) {
    assert!(!screen.alternate_screen());
    assert!(!screen.hide_cursor());
    assert!(!screen.bracketed_paste());
    assert_eq!(screen.mouse_protocol_mode(), MouseProtocolMode::None);
}

#[test]
fn a_panic_restores_the_terminal_and_its_message_stays() {
    if is_inner() {
        let mut screen = Screen::open().unwrap();
        show(&mut screen, "a frame");
        let _ = screen.draw(|_| panic!("halfway through drawing"));
        return;
    }

    let mut inner = InnerTest::start(&[]);
    assert!(inner.wait_for("a frame").alternate_screen());

    let screen = inner.wait_for("restored");
    assert_ordinary(screen);
    assert!(screen.contents().contains("\nhalfway through drawing\n"));
    assert!(screen.contents().contains("status 101"));
}

#[test]
fn a_child_gets_an_ordinary_terminal_and_gives_it_back() {
    if is_inner() {
        let mut screen = Screen::open().unwrap();
        show(&mut screen, "before");
        let mut missing = Command::new("/no/such/editor");
        assert!(screen.run_child(&mut missing).is_err());
        show(&mut screen, "before");

        let mut child = Command::new("sh");
        child.args(["-c", "echo type a number; read number; exit $number"]);
        let status = screen.run_child(&mut child).unwrap();
        show(
            &mut screen,
            &format!("before, and then {}", status.code().unwrap()),
        );
        return;
    }

    // The child must find the terminal though standard input is not it.
    let mut inner = InnerTest::start(&["sh", "-c", r#"exec "$@" < /dev/null"#, "sh"]);
    assert_ordinary(inner.wait_for("type a number"));
    // Only a terminal that is not raw erases, and ends a line at a carriage return.
    inner.send("9\u{7f}7\r");
    assert!(inner.wait_for("before, and then 7").alternate_screen());
    assert_ordinary(inner.wait_for("restored"));
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn control_c_ends_a_child_and_not_the_debugger() {
    if is_inner() {
        let mut screen = Screen::open().unwrap();
        let mut child = Command::new("cat");
        // It prints the first file, and then waits for the keyboard.
        child.args(["/proc/self/comm", "-"]);
        let status = screen.run_child(&mut child).unwrap();
        show(&mut screen, &status.to_string());
        return;
    }

    // The harness has a thread of its own, which must not take the signal.
    let mut inner = InnerTest::start(&["env", "--block-signal=INT"]);
    inner.wait_for("cat");
    inner.send("\u{3}");
    assert!(inner.wait_for("SIGINT").alternate_screen());
    inner.wait_for("status 0");
}
