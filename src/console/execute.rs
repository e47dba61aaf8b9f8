//! Carrying out a command: each one is a call of the debugger, and its answer wrapped as a reply.

use std::rc::Rc;

use super::help::{COMMANDS, CommandHelp};
use super::legend::LEGEND;
use super::reply::Mark;
use super::{Command, CommandError, Console, Reply, Target, Tour};
use crate::analysis::{Axis, Comparison, Profile, same_input};
use crate::debugger::{DebugError, Finding};
use crate::program::{Host, Stats};
use crate::suspects::{self, Suspect};

/// How far `profile` follows a run that does not end, unless the debugger has been further.
const MAX_PROFILED_STEPS: u64 = 1_000_000_000;

impl Console {
    pub(crate) fn respond(
        &mut self,
        command: Command,
        host: &mut dyn Host,
    ) -> Result<Reply, CommandError> {
        let debugger = &mut self.debugger;
        Ok(match command {
            Command::Move {
                motion,
                direction,
                count,
            } => {
                debugger.travel(motion, direction, count, host);
                self.stopped(host)
            }
            Command::Until(request) => {
                debugger.run_until(request, host)?;
                self.stopped(host)
            }
            Command::Goto(target) => self.go_to_target(&target, host)?,
            Command::Jump(number) => {
                let finding = debugger.finding_numbered(number)?;
                self.visit(finding, host)
            }
            Command::Visit(finding) => self.visit(*finding, host),
            Command::Mark(name) => {
                let step = debugger.step();
                debugger.set_mark(&name);
                Reply::Marks(vec![Mark { name, step }])
            }
            Command::Marks => self.list_marks(),
            Command::Note(text) => self.add_note(text),
            Command::Notes => self.list_notes()?,
            Command::GoToNote(number) => self.go_to_note(number, host)?,
            Command::NextNote(direction) => self.go_to_next_note(direction, host)?,
            Command::DeleteNotes => Reply::NotesDeleted(debugger.delete_notes_here()?),
            Command::Tour(None) => Reply::Tours(Tour::all()),
            Command::Tour(Some(name)) => self.start_tour(&name, host)?,
            Command::Versus(variation) => self.set_versus(variation, host)?,
            Command::SwapRuns => self.swap_runs(host)?,
            Command::Diverge => self.diverge(host)?,

            Command::Break(request) => Reply::BreakpointSet(debugger.set_breakpoint(request)?),
            Command::Watch(expression) => Reply::WatchSet(debugger.watch(&expression, host)?),
            Command::Condition(number, condition) => {
                Reply::BreakpointSet(debugger.set_condition(number, condition)?)
            }
            Command::Delete(number) => Reply::Deleted {
                count: debugger.delete(number)?,
            },
            Command::Switch { number, enabled } => Reply::Switched {
                count: debugger.switch(number, enabled)?,
                enabled,
            },
            Command::Breakpoints => Reply::Breakpoints {
                breakpoints: debugger.breakpoint_list(),
                watches: debugger.watch_values(host),
            },

            Command::Print(expression) => match debugger.print(&expression, host) {
                Ok(value) => Reply::Value(value),
                Err(error) if error.is_dynamic() => Reply::NoValue(error),
                Err(error) => return Err(DebugError::from(error).into()),
            },
            Command::Why(number) => self.explain(number, host)?,
            Command::Origin(expression) => Reply::Explained(debugger.origin(&expression, host)?),
            Command::OriginOfOperand(line) => {
                Reply::Explained(debugger.origin_of_operand(line, host)?)
            }
            Command::Unfold(line) => Reply::Explained(debugger.unfold_findings(line)?),
            Command::Suspects(budget) => Reply::Suspects(self.find_suspects(budget, host)?),
            Command::Frame(number) => Reply::FrameSelected(debugger.select_frame(number)?),
            Command::Up(count) => Reply::FrameSelected(debugger.select_caller(count)?),
            Command::Down(count) => Reply::FrameSelected(debugger.select_callee(count)?),
            Command::Backtrace => Reply::Backtrace(debugger.backtrace()),
            Command::State => Reply::State(Box::new(debugger.state())),
            Command::Stats => Reply::Stats {
                stats: Stats::of(&*debugger.timeline.machine),
                checkpoint_bytes: debugger.timeline.checkpoint_bytes(),
            },
            Command::Rule => Reply::Rule(debugger.account()),
            Command::Legend => Reply::Legend(LEGEND),
            Command::Derivation => self.derivation()?,
            Command::Help(None) => Reply::Help(COMMANDS),
            Command::Help(Some(name)) => Reply::HelpOn(CommandHelp::find(&name)?),

            Command::Save(path) => self.save(&path, host)?,
            Command::Export(export) => self.export(export, host)?,
            Command::Restart(restart) => Reply::Restarted(self.restart(restart, host)?),
            Command::Open(name) => self.open(&name, host)?,
            Command::Edit => Reply::Edit(self.editor()?),
            Command::Compare => self.compare(host)?,
            Command::Profile => self.profile(host),
            Command::Layout(preset) => {
                self.layout = preset;
                Reply::Layout(preset)
            }
            Command::Screen(command) => Reply::Screen(command),
            Command::Quit => Reply::Quit,
        })
    }

    fn go_to_target(&mut self, target: &Target, host: &mut dyn Host) -> Result<Reply, DebugError> {
        let step = match target {
            Target::Step(step) => *step,
            Target::End => u64::MAX,
            Target::Mark(name) => self.debugger.marked_step(name)?,
        };
        self.debugger.go_to(step, host);
        Ok(self.stopped(host))
    }

    pub(super) fn stopped(&mut self, host: &mut dyn Host) -> Reply {
        Reply::Stopped(Box::new(self.stop(host)))
    }

    fn derivation(&self) -> Result<Reply, CommandError> {
        let program = &self.debugger.program;
        let derivation = program.derivation().ok_or(CommandError::NoDerivation)?;
        let rows = (0..derivation.row_count()).map(|row| derivation.row(row, &program.source));
        Ok(Reply::Derivation(rows.collect()))
    }

    fn visit(&mut self, finding: Finding, host: &mut dyn Host) -> Reply {
        self.debugger.go_to(finding.step, host);
        Reply::Jumped(Box::new(self.stop(host)), finding)
    }

    /// A run has one failure, so its suspects are kept, and are there at any step afterwards.
    pub(super) fn find_suspects(
        &mut self,
        budget: Option<u64>,
        host: &mut dyn Host,
    ) -> Result<Rc<[Suspect]>, DebugError> {
        let found = match self.suspects.clone() {
            Some(known) if budget.is_none() => known,
            _ => suspects::investigate(&self.debugger, budget, host)?.into(),
        };
        self.debugger.set_explanation(suspects::explanation(&found));
        self.suspects = Some(found.clone());
        Ok(found)
    }

    fn list_marks(&self) -> Reply {
        let marks = self.debugger.marks.iter().map(|(name, &step)| Mark {
            name: name.clone(),
            step,
        });
        Reply::Marks(marks.collect())
    }

    /// `why`, about the cast that is entry `number` of the backtrace if one is given.
    fn explain(&mut self, number: Option<usize>, host: &mut dyn Host) -> Result<Reply, DebugError> {
        let mut selected = None;
        if let Some(number) = number {
            let cast = self.debugger.waiting_cast(number);
            selected = Some(cast.ok_or(DebugError::NoCastAtFrame(number))?);
        }
        Ok(Reply::Explained(self.debugger.why(selected, host)?))
    }

    fn compare(&self, host: &mut dyn Host) -> Result<Reply, CommandError> {
        let program = &self.debugger.program;
        let input = &self.debugger.timeline.io_log;
        let comparison =
            Comparison::of(&program.source, &program.options, Axis::Casts, input, host)?;
        Ok(Reply::Comparison(comparison))
    }

    fn profile(&mut self, host: &mut dyn Host) -> Reply {
        let input = same_input(&self.debugger.timeline.io_log);
        let max_steps = MAX_PROFILED_STEPS.max(self.debugger.timeline.frontier);
        let profile = Profile::of(&self.debugger.program, &input, max_steps, host);
        let profile = Rc::new(profile);
        self.profile = Some(profile.clone());
        Reply::Profile(profile)
    }
}
