//! One program under every cast system, or on every machine, on the same input.

mod agreement;
mod present;

use std::cell::RefCell;
use std::rc::Rc;

use super::same_input;
use crate::casts::SYSTEMS;
use crate::machines::MACHINES;
use crate::program::{Error, Host, Options, Program, Report};
use crate::runtime::IoLog;
use crate::source::{ErrorKind, Source};

/// The limits of each run, unless the options set others. They are tighter than a single run's,
/// since a program may end under one cast system and go on for ever under another.
const DEFAULT_MAX_STEPS: u64 = 50_000_000;
const DEFAULT_MAX_MEMORY: usize = 512 << 20;

/// What differs from one run to the next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Axis {
    Casts,
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    Machines,
}

impl Axis {
    /// The names of all the cast systems, or of all the machines.
    fn names(self) -> Vec<&'static str> {
        match self {
            Axis::Casts => SYSTEMS.iter().map(|system| system.name).collect(),
            Axis::Machines => MACHINES.iter().map(|machine| machine.name).collect(),
        }
    }

    /// Makes `options` ask for the cast system or machine of that name.
    fn select(self, name: &str, options: &mut Options) {
        match self {
            Axis::Casts => options.casts = Some(name.to_owned()),
            Axis::Machines => options.machine = Some(name.to_owned()),
        }
    }
}

/// The runs of one program along an [`Axis`].
pub struct Comparison {
    axis: Axis,
    /// Each cast system or machine that ran the program, by name, with its report. Never empty.
    pub rows: Vec<(&'static str, Report)>,
    refusals: Vec<Refusal>,
}

/// A cast system or machine that cannot run the program.
struct Refusal {
    name: &'static str,
    error: Error,
}

impl Comparison {
    /// Runs the program along `axis`. It is an error only if nothing can run it.
    pub fn of(
        source: &Rc<Source>,
        options: &Options,
        axis: Axis,
        input: &RefCell<IoLog>,
        host: &mut dyn Host,
    ) -> Result<Comparison, Error> {
        let mut options = with_default_limits(options);
        let mut io_log = same_input(input);
        let mut rows = Vec::new();
        let mut refusals = Vec::new();
        for name in axis.names() {
            axis.select(name, &mut options);
            match Program::of_source(source.clone(), &options) {
                Ok(program) => rows.push((name, program.run_in(&io_log, host))),
                Err(error) => refusals.push(Refusal { name, error }),
            }
            // The run may have asked the host for more input, which the next must read too.
            io_log = same_input(&io_log);
        }

        if rows.is_empty()
            && let Some(error) = error_to_report(&refusals)
        {
            return Err(error.clone());
        }
        Ok(Comparison {
            axis,
            rows,
            refusals,
        })
    }
}

fn with_default_limits(options: &Options) -> Options {
    let mut options = options.clone();
    if options.max_steps.is_none() {
        options.max_steps = Some(DEFAULT_MAX_STEPS);
    }
    options.max_memory = options.chosen_max_memory().unwrap_or(DEFAULT_MAX_MEMORY);
    options
}

/// An error in the program says more than a feature that one system lacks, so it is preferred.
fn error_to_report(refusals: &[Refusal]) -> Option<&Error> {
    let refusal = refusals
        .iter()
        .find(|refusal| refusal.error.kind() != ErrorKind::Unsupported)
        .or(refusals.first())?;
    Some(&refusal.error)
}
