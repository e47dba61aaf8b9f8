//! `versus` and `diverge`: a second run of the program, which follows the first.
//!
//! The run that takes the commands is the *leader*. The other differs from it by a [`Variation`],
//! and after each motion goes to the place that matches the leader's.

use super::restart::load_with_any_casts;
use super::{CommandError, Console, Reply, Restart};
use crate::analysis::same_input;
use crate::casts::{SYSTEMS, System};
use crate::debugger::{DebugError, Debugger, OtherStop, Stop, UnknownName, Verdict};
use crate::machines::{MACHINES, MachineKind};
use crate::program::{Error, Host, Options, Program};
use crate::runtime::IoLog;

const MERGE: &str = "merge";
const NO_MERGE: &str = "no-merge";

/// How one setting differs from another. What is `None` is the same.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Variation {
    casts: Option<&'static str>,
    machine: Option<&'static str>,
    merge: Option<bool>,
}

impl Variation {
    /// Every word that [`Variation::parse`] takes.
    pub fn words() -> impl Iterator<Item = &'static str> {
        let systems = SYSTEMS.iter().map(|system| system.name);
        let machines = MACHINES.iter().map(|machine| machine.name);
        [NO_MERGE, MERGE].into_iter().chain(systems).chain(machines)
    }

    /// One or more of a cast system, a machine, and `merge` or `no-merge`.
    pub fn parse(text: &str) -> Result<Variation, DebugError> {
        let mut variation = Variation::default();
        for word in text.split_whitespace() {
            if let Some(system) = System::named(word) {
                variation.casts = Some(system.name);
            } else if let Some(machine) = MachineKind::named(word) {
                variation.machine = Some(machine.name);
            } else if word.eq_ignore_ascii_case(MERGE) || word.eq_ignore_ascii_case(NO_MERGE) {
                variation.merge = Some(word.eq_ignore_ascii_case(MERGE));
            } else {
                return Err(UnknownName::new("cast system or machine", word, Self::words()).into());
            }
        }
        Ok(variation)
    }

    /// What `options` say that is not the default.
    #[cfg(feature = "cli")]
    pub fn of_options(options: &Options) -> Result<Variation, DebugError> {
        let merging = (!options.merge).then_some(NO_MERGE);
        let words = [
            options.casts.as_deref(),
            options.machine.as_deref(),
            merging,
        ];
        Variation::parse(&words.map(Option::unwrap_or_default).join(" "))
    }

    /// What [`Variation::parse`] reads as this one.
    pub fn spelled(self) -> String {
        let merging = self.merge.map(|merge| if merge { MERGE } else { NO_MERGE });
        let words: Vec<&str> = [self.casts, self.machine, merging]
            .into_iter()
            .flatten()
            .collect();
        words.join(" ")
    }

    /// The variation that turns the setting of `from` into that of `to`.
    fn between(from: &Program, to: &Program) -> Variation {
        let changed = |from: &'static str, to: &'static str| (from != to).then_some(to);
        Variation {
            casts: changed(from.system.name, to.system.name),
            machine: changed(from.machine_kind.name, to.machine_kind.name),
            merge: (from.options.merge != to.options.merge).then_some(to.options.merge),
        }
    }

    pub(super) fn apply_to(self, options: &mut Options) {
        if let Some(casts) = self.casts {
            options.casts = Some(casts.to_owned());
        }
        if let Some(machine) = self.machine {
            options.machine = Some(machine.to_owned());
        }
        options.merge = self.merge.unwrap_or(options.merge);
    }

    /// Loads `program` again with this difference.
    pub(super) fn of(self, program: &Program) -> Result<Program, Error> {
        let mut options = program.options.clone();
        self.apply_to(&mut options);
        match self.casts {
            Some(_) => Program::of_source(program.source.clone(), &options),
            None => load_with_any_casts(program.source.clone(), options),
        }
    }
}

/// The second run.
pub struct Versus {
    pub debugger: Debugger,
    pub variation: Variation,
}

impl Versus {
    /// Gives this run the input, and the readings of the clock, that the leader has had.
    fn share_input(&self, leader: &IoLog) {
        let mut own = self.debugger.timeline.io_log.borrow_mut();
        let known = own.input.len();
        own.input
            .push_str(leader.input.get(known..).unwrap_or_default());
        own.input_ended = leader.input_ended;
        let readings = leader.clock.get(own.clock.len()..).unwrap_or_default();
        own.clock.extend_from_slice(readings);
    }

    fn stop(&mut self, host: &mut dyn Host) -> Box<OtherStop> {
        Box::new(OtherStop {
            setting: self.debugger.program.setting(),
            stop: self.debugger.stop(host),
        })
    }
}

impl Console {
    /// Opens the second run at step 0, in the place of any other.
    pub(crate) fn start_versus(&mut self, variation: Variation) -> Result<(), CommandError> {
        let leader = &self.debugger;
        let program = variation.of(&leader.program)?;
        let debugger = Debugger::new(program, same_input(&leader.timeline.io_log));
        self.versus = Some(Versus {
            debugger,
            variation,
        });
        Ok(())
    }

    /// Opens the second run, or with no variation closes it.
    pub(super) fn set_versus(
        &mut self,
        variation: Option<Variation>,
        host: &mut dyn Host,
    ) -> Result<Reply, CommandError> {
        match variation {
            Some(variation) => self.start_versus(variation)?,
            None => self.versus = None,
        }
        Ok(Reply::VersusSet(Box::new(self.stop(host))))
    }

    /// Brings any second run to the leader's place, and says where both are.
    pub(crate) fn stop(&mut self, host: &mut dyn Host) -> Stop {
        if let Some(versus) = &mut self.versus {
            versus.share_input(&self.debugger.timeline.io_log.borrow());
            versus.debugger.follow(&mut self.debugger, host);
        }
        self.stop_as_they_are(host)
    }

    fn stop_as_they_are(&mut self, host: &mut dyn Host) -> Stop {
        let mut stop = self.debugger.stop(host);
        stop.notes = self.notes_here();
        stop.other = self.versus.as_mut().map(|versus| versus.stop(host));
        stop
    }

    /// Makes the second run the leader, with the breakpoints, marks and notes.
    pub(super) fn swap_runs(&mut self, host: &mut dyn Host) -> Result<Reply, CommandError> {
        let versus = self.versus.take().ok_or(CommandError::NoSecondRun)?;
        let leader = &self.debugger.program;
        let other = &versus.debugger.program;
        let there = Variation::between(leader, other);
        let back = Variation::between(other, leader);

        let restarted = self.restart(Restart::Varied(there), host);
        let Ok(run) = restarted else {
            self.versus = Some(versus);
            return restarted.map(Reply::Restarted);
        };
        self.start_versus(back)?;
        self.debugger.arrive_at(versus.debugger.moment(), host);
        Ok(Reply::Entered(run, Box::new(self.stop(host))))
    }

    /// Goes to where the runs first act differently. If they never do, neither moves.
    pub(super) fn diverge(&mut self, host: &mut dyn Host) -> Result<Reply, CommandError> {
        let versus = self.versus.as_mut().ok_or(CommandError::NoSecondRun)?;
        let leader = &mut self.debugger;
        let verdict = loop {
            versus.share_input(&leader.timeline.io_log.borrow());
            let verdict = leader
                .divergence(&versus.debugger, host)
                .map_err(|_| DebugError::Interrupted)?;
            let waits = matches!(verdict, Verdict::AlikeUntilInput);
            if !waits || leader.timeline.read_input(host).is_err() {
                break verdict;
            }
        };

        let other = &mut versus.debugger;
        if let Verdict::Diverged(divergence) = &verdict {
            match divergence.moments {
                [Some(own), Some(others)] => {
                    leader.arrive_at(own, host);
                    other.arrive_at(others, host);
                }
                [Some(own), None] => {
                    leader.arrive_at(own, host);
                    other.follow(leader, host);
                }
                [None, Some(others)] => {
                    other.arrive_at(others, host);
                    leader.follow(other, host);
                }
                [None, None] => {}
            }
        }
        Ok(Reply::Compared {
            setting: leader.program.setting(),
            verdict,
            stop: Box::new(self.stop_as_they_are(host)),
        })
    }
}
