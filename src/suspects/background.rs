//! Looking for suspects on another thread, so that the screen never waits for them.
//!
//! A debugger cannot leave its thread, so the other one loads the program and runs it to the failure.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::task::Poll;
use std::thread;

use super::laboratory::Setup;
use super::trial::Silent;
use super::{Suspect, investigate_with};
use crate::debugger::Debugger;

/// A search that is under way. Dropping it stops it.
pub struct Investigation {
    answer: Receiver<Vec<Suspect>>,
    is_cancelled: Arc<AtomicBool>,
}

impl Investigation {
    /// Starts on the failure at the cursor of `debugger`.
    pub fn start(debugger: &Debugger) -> Investigation {
        let setup = Setup::of(debugger).in_background();
        let failure_step = debugger.step();
        let (sender, answer) = mpsc::channel();
        let is_cancelled = Arc::<AtomicBool>::default();

        let cancellation = is_cancelled.clone();
        // If no thread can be started the sender is dropped, and `poll` then gives no suspects.
        let _ = thread::Builder::new().spawn(move || {
            if let Some(suspects) = search(setup, failure_step, &cancellation) {
                let _ = sender.send(suspects);
            }
        });
        Investigation {
            answer,
            is_cancelled,
        }
    }

    /// The suspects, or `None` if the search has come to nothing.
    pub fn poll(&self) -> Poll<Option<Vec<Suspect>>> {
        match self.answer.try_recv() {
            Ok(suspects) => Poll::Ready(Some(suspects)),
            Err(TryRecvError::Disconnected) => Poll::Ready(None),
            Err(TryRecvError::Empty) => Poll::Pending,
        }
    }
}

impl Drop for Investigation {
    fn drop(&mut self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }
}

fn search(setup: Setup, failure_step: u64, is_cancelled: &AtomicBool) -> Option<Vec<Suspect>> {
    let host = &mut Silent::new(is_cancelled, None);
    let mut debugger = setup.debugger()?;
    debugger.go_to(failure_step, host);
    // The source of an edited trace need not run as its code does.
    if debugger.step() != failure_step {
        return None;
    }
    investigate_with(setup, &debugger, None, host).ok()
}
