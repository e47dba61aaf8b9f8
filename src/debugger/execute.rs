//! Carrying out commands.

use super::breakpoints::{Breakpoint, no_such};
use super::evaluate::{Cause, Refusal};
use super::{COMMANDS, Command, Debugger, Explanation, Finding, Outer, Request, Target, Unfolded};
use crate::machines::{Address, CellWatch, Frame, Operand, PaneRole, Pause, StopConditions, Stops};
use crate::program::{Host, Stats};
use crate::support::counted;

/// What a command has to show.
pub enum Reply {
    /// The cursor moved. The lines say where to.
    Moved(Vec<String>),
    /// The cursor moved to a line of an explanation.
    Jumped(Vec<String>, Finding),
    Text(Vec<String>),
    Explained(Explanation),
    /// It is for the caller to do.
    Deferred(Outer),
}

impl Debugger {
    pub fn execute(&mut self, command: Command, host: &mut dyn Host) -> Result<Reply, String> {
        let or_else = |lines: Vec<String>, nothing: &str| {
            if lines.is_empty() {
                vec![nothing.to_owned()]
            } else {
                lines
            }
        };
        Ok(Reply::Text(match command {
            Command::Move(motion, direction) => {
                self.travel(motion, direction, host);
                return Ok(Reply::Moved(self.arrival_lines()));
            }
            Command::Goto(target) => {
                self.go_to(self.step_of(&target)?, host);
                return Ok(Reply::Moved(self.arrival_lines()));
            }
            Command::Jump(line) => {
                let index = line.map_or(Some(self.explanation.culprit), |line| line.checked_sub(1));
                let finding = index
                    .and_then(|index| self.explanation.findings.get(index))
                    .cloned();
                let finding = finding.ok_or(
                    "`jump` goes to a line that `why` has printed, and there is no such line",
                )?;
                self.go_to(finding.step, host);
                return Ok(Reply::Jumped(self.arrival_lines(), finding));
            }
            Command::Why(row) => {
                let cast = |row: usize| {
                    row.checked_sub(1)
                        .and_then(|row| self.dump_cast(row))
                        .ok_or(format!("no cast waits at frame {row}"))
                };
                let selected = row.map(cast).transpose()?;
                return self.why(selected, host).map(Reply::Explained);
            }
            Command::Outer(outer) => return Ok(Reply::Deferred(outer)),
            Command::Mark(name) => {
                let line = format!("mark {name} at step {}", self.step());
                self.marks.insert(name, self.step());
                vec![line]
            }
            Command::Marks => or_else(
                self.marks
                    .iter()
                    .map(|(name, step)| format!("mark {name} at step {step}"))
                    .collect(),
                "no marks",
            ),
            Command::Break(request) => vec![self.set_breakpoint(request)?],
            Command::Delete(number) => {
                let count = self.numbered(number)?;
                self.breakpoints
                    .set
                    .retain(|breakpoint| number.is_some_and(|number| number != breakpoint.number));
                self.breakpoints
                    .watches
                    .retain(|watch| number.is_some_and(|number| number != watch.number));
                vec![format!("deleted {}", counted(count, "breakpoint"))]
            }
            Command::Enable(number, enabled) => {
                self.numbered(number)?;
                let chosen =
                    self.breakpoints.set.iter_mut().filter(|breakpoint| {
                        number.is_none_or(|number| number == breakpoint.number)
                    });
                let count = chosen
                    .map(|breakpoint| breakpoint.request.enabled = enabled)
                    .count();
                vec![format!(
                    "{} {}",
                    if enabled { "enabled" } else { "disabled" },
                    counted(count as u64, "breakpoint")
                )]
            }
            Command::Breakpoints => {
                let breakpoints = self
                    .breakpoints
                    .set
                    .iter()
                    .map(|breakpoint| self.breakpoint_line(breakpoint))
                    .collect();
                or_else([breakpoints, self.watch_lines()].concat(), "no breakpoints")
            }
            Command::Print(expression) => {
                match self
                    .evaluator
                    .evaluate(&expression, &mut *self.timeline.machine, self.frame)
                {
                    Ok(evaluation) => vec![evaluation.text],
                    Err(Refusal {
                        message,
                        cause: Cause::Run,
                    }) => vec![format!("no value: {message}")],
                    Err(Refusal {
                        message,
                        cause: Cause::Unbound,
                    }) => {
                        return Err(format!(
                            "{message} in this frame (a closure keeps only the variables that it uses)"
                        ));
                    }
                    Err(refusal) => return Err(refusal.message),
                }
            }
            Command::Watch(expression) => self.watch(expression)?,
            Command::Frame(number) => {
                self.frame = self.frame_numbered(number)?;
                vec![format!(
                    "#{number} {}",
                    self.describer().place(self.address())
                )]
            }
            Command::Backtrace => self.backtrace(),
            Command::State => self.state(),
            Command::Stats => {
                let checkpoints = format!("checkpoint_bytes {}", self.timeline.checkpoint_bytes());
                [
                    Stats::of(&*self.timeline.machine).lines(),
                    vec![checkpoints],
                ]
                .concat()
            }
            Command::Help => COMMANDS
                .iter()
                .map(|(name, arguments, what)| {
                    format!("{:32}{what}", format!("{name} {arguments}"))
                })
                .collect(),
        }))
    }

    fn step_of(&self, target: &Target) -> Result<u64, String> {
        match target {
            Target::Step(step) => Ok(*step),
            Target::End => Ok(u64::MAX),
            Target::Mark(name) => self
                .marks
                .get(name)
                .copied()
                .ok_or_else(|| no_such("mark", name, self.marks.keys().map(String::as_str))),
        }
    }

    /// How many breakpoints and watches have `number`, or how many there are.
    fn numbered(&self, number: Option<usize>) -> Result<u64, String> {
        let numbers = self
            .breakpoints
            .set
            .iter()
            .map(|breakpoint| breakpoint.number)
            .chain(self.breakpoints.watches.iter().map(|watch| watch.number));
        match (
            numbers
                .filter(|&known| number.is_none_or(|number| number == known))
                .count(),
            number,
        ) {
            (0, Some(number)) => Err(format!("there is no breakpoint {number}")),
            (count, _) => Ok(count as u64),
        }
    }

    fn frame_numbered(&self, number: usize) -> Result<Frame, String> {
        let Some(row) = number.checked_sub(1) else {
            return Ok(Frame::Current);
        };
        let rows = self
            .pane_with(PaneRole::Dump)
            .map(|pane| self.pane(pane, &Unfolded::default(), row..number).0)
            .unwrap_or_default();
        let row = rows
            .first()
            .ok_or_else(|| format!("there is no frame {number}"))?;
        row.frame()
            .ok_or_else(|| format!("#{number} is a cast, not a call; `why {number}` explains it"))
    }

    pub fn set_breakpoint(&mut self, request: Request) -> Result<String, String> {
        if let Some(condition) = &request.condition {
            self.evaluator
                .validate(condition)
                .map_err(|refusal| format!("in the condition: {}", refusal.message))?;
        }
        let same = self
            .breakpoints
            .set
            .iter()
            .find(|breakpoint| breakpoint.request == request)
            .cloned();
        let breakpoint =
            same.map_or_else(|| self.breakpoints.add(request, &self.program).cloned(), Ok)?;
        Ok(self.breakpoint_line(&breakpoint))
    }

    fn breakpoint_line(
        &self,
        Breakpoint {
            number,
            request,
            points,
            ..
        }: &Breakpoint,
    ) -> String {
        let place = points
            .addresses
            .first()
            .map(|&address| format!(", in {}", self.describer().place(address)));
        let state = if points.is_empty() {
            " (names nothing in this program)"
        } else if request.enabled {
            ""
        } else {
            " (disabled)"
        };
        format!(
            "breakpoint {number} at {request}{}{state}",
            place.unwrap_or_default()
        )
    }

    /// Looks ahead for the cells that `expression` will name once its variables are bound.
    fn cells_to_come(&mut self, expression: &str) -> Option<CellWatch> {
        const FURTHEST: u64 = 1 << 26;
        const MOST_TRIES: usize = 1_000;
        let (symbols, mut scout) = (&self.program.symbols, self.timeline.machine.checkpoint());
        let is_mentioned = |operand: &Operand| match *operand {
            Operand::Binds(variable) | Operand::Global(_, variable) => {
                expression.contains(&*symbols.variables[variable].name.text())
            }
            _ => false,
        };
        let binders = self
            .program
            .assembly
            .instructions
            .iter()
            .filter(|(_, line)| line.operands.iter().any(is_mentioned));
        let points = StopConditions {
            addresses: binders.map(|(address, _)| Address(address.0 + 1)).collect(),
            ..StopConditions::default()
        };
        let (stops, until) = (
            Stops {
                points: points.into(),
                ..Stops::default()
            },
            scout.steps() + FURTHEST,
        );
        for _ in 0..MOST_TRIES {
            let Pause::Stopped(_) = scout.run(until, &stops) else {
                break;
            };
            if let Ok(evaluation) = self
                .evaluator
                .evaluate(expression, &mut *scout, Frame::Current)
            {
                return evaluation.cells;
            }
        }
        None
    }

    fn watch(&mut self, expression: String) -> Result<Vec<String>, String> {
        self.evaluator
            .validate(&expression)
            .map_err(|refusal| refusal.message)?;
        let cells =
            match self
                .evaluator
                .evaluate(&expression, &mut *self.timeline.machine, self.frame)
            {
                Err(Refusal {
                    cause: Cause::Unbound,
                    ..
                }) => self.cells_to_come(&expression),
                evaluated => evaluated.ok().and_then(|evaluation| evaluation.cells),
            };
        self.breakpoints.watch(expression, cells);
        let note = if cells.is_some() {
            "; `continue` and `reverse-continue` stop where it changes"
        } else {
            ""
        };
        Ok(self
            .watch_lines()
            .pop()
            .map(|line| line + note)
            .into_iter()
            .collect())
    }
}
