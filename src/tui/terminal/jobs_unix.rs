//! Signals, job control and child processes on Unix.
//!
//! No handler is installed. The *watched* signals are blocked in every thread, and the *signal
//! thread* waits for them. When one comes, it hands the terminal over, unblocks them, and sends the
//! signal again. So the system does what it would do to any program:
//!
//! - It discards a `SIGTSTP` where no shell could resume the process (an orphaned process group).
//! - It discards a signal that the parent chose to ignore, as `nohup` does.
//! - It ends a stopped process that gets `SIGTERM` and `SIGCONT`, as from `kill %1`, before the
//!   process can touch the terminal and be stopped again.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::process::{Command, ExitStatus};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use nix::sys::signal::{SigSet, Signal, kill, killpg, raise};
use nix::sys::termios::tcdrain;
use nix::unistd::{getpgrp, getpid};

use super::full_screen;

/// `SIGCONT` is among them for the sake of `SIGSTOP`, which cannot be watched.
const WATCHED: [Signal; 6] = [
    Signal::SIGHUP,
    Signal::SIGINT,
    Signal::SIGQUIT,
    Signal::SIGTERM,
    Signal::SIGTSTP,
    Signal::SIGCONT,
];

/// The Ctrl-C that ends a child may reach the signal thread this long after the child has ended.
const MAX_SIGNAL_DELAY: Duration = Duration::from_secs(1);

/// Whether the coming `SIGTSTP` stands for Ctrl-Z, and so is for the whole process group.
static IS_SUSPENDING_GROUP: AtomicBool = AtomicBool::new(false);

static LAST_CHILD: Mutex<Option<ChildState>> = Mutex::new(None);

#[derive(Clone, Copy)]
enum ChildState {
    Running,
    EndedAt(Instant),
}

/// Starts the signal thread. No other thread may be running, since it would not block the signals.
pub fn watch_signals() -> io::Result<()> {
    wait_for_foreground();

    let watched = SigSet::from_iter(WATCHED);
    watched.thread_block()?;
    let spawned = thread::Builder::new().spawn(move || {
        while let Ok(signal) = watched.wait() {
            if !is_meant_for_child(signal) {
                obey(signal);
            }
        }
    });
    if let Err(error) = spawned {
        watched.thread_unblock()?;
        return Err(error);
    }
    Ok(())
}

/// Does what Ctrl-Z does when the terminal is not raw.
pub fn suspend() {
    IS_SUSPENDING_GROUP.store(true, Ordering::SeqCst);
    // A process may always signal itself.
    let _ = kill(getpid(), Signal::SIGTSTP);
}

/// Runs `command` to its end on the terminal, which has been handed over.
pub fn run_child(command: &mut Command) -> io::Result<ExitStatus> {
    // Standard input may be the pipe that the program came through.
    if !io::stdin().is_terminal() {
        command.stdin(File::options().read(true).write(true).open("/dev/tty")?);
    }

    set_child_state(ChildState::Running);
    // A child inherits the set of blocked signals.
    let child = with_signals_unblocked(|| command.spawn());
    let status = child.and_then(|mut child| child.wait());
    set_child_state(ChildState::EndedAt(Instant::now()));

    wait_for_foreground();
    status
}

fn set_child_state(state: ChildState) {
    *LAST_CHILD.lock().unwrap_or_else(PoisonError::into_inner) = Some(state);
}

/// Whether `signal` is a Ctrl-C or a Ctrl-\ that was typed at a child. The terminal sends those to
/// the whole process group.
fn is_meant_for_child(signal: Signal) -> bool {
    if !matches!(signal, Signal::SIGINT | Signal::SIGQUIT) {
        return false;
    }
    match *LAST_CHILD.lock().unwrap_or_else(PoisonError::into_inner) {
        None => false,
        Some(ChildState::Running) => true,
        Some(ChildState::EndedAt(end)) => end.elapsed() < MAX_SIGNAL_DELAY,
    }
}

/// Lets `signal` take effect on a restored terminal, and takes the terminal back if the process
/// lives on. That fails only if the terminal is lost, which the event loop finds out for itself.
fn obey(signal: Signal) {
    // The main thread must not draw in between.
    let _lock = io::stdout().lock();

    let _ = full_screen::hand_over(|| {
        with_signals_unblocked(|| {
            send_again(signal);
            wait_for_foreground();
        });
    });

    // The event loop takes this for a resize, and draws everything anew.
    let _ = raise(Signal::SIGWINCH);
}

fn send_again(signal: Signal) {
    if signal == Signal::SIGTSTP && IS_SUSPENDING_GROUP.swap(false, Ordering::SeqCst) {
        let _ = killpg(getpgrp(), signal);
    } else {
        let _ = raise(signal);
    }
}

/// Changing the mask fails only for a signal that does not exist.
fn with_signals_unblocked<T>(action: impl FnOnce() -> T) -> T {
    let watched = SigSet::from_iter(WATCHED);
    let _ = watched.thread_unblock();
    let result = action();
    let _ = watched.thread_block();
    result
}

/// Stops the process for as long as it is in the background, as after `bg`. The system does that
/// to a process that drains the terminal's output.
fn wait_for_foreground() {
    let _ = tcdrain(io::stdout());
}
