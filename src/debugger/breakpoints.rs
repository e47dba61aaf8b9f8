//! Breakpoints: what they name, and whether a step hits one.

use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use super::evaluate::{Cause, Evaluator};
use crate::machines::{
    Address, Assembly, CellWatch, Frame, Machine, Operand, StepEffects, StopConditions,
};
use crate::program::Program;
use crate::runtime::RoutineId;
use crate::source::{Source, ascii};
use crate::support::{Id, closest};
use crate::syntax::Prim;

/// Where to stop, as it is written.
#[derive(Clone, Debug, PartialEq)]
pub enum Spec {
    Line(usize),
    Address(Address),
    Function(String),
    Opcode(String),
    Rule(String),
    Merge,
    DumpOver(usize),
}

impl Spec {
    pub fn parse(text: &str) -> Result<Spec, String> {
        let number = |digits: &str| {
            super::command::number(digits.trim()).map(|number| number.min(u32::MAX.into()) as usize)
        };
        let depth = text
            .strip_prefix("dump")
            .and_then(|rest| rest.trim_start().strip_prefix('>'));
        Ok(match (text.split_once(':'), depth) {
            (Some(("op", opcode)), _) => Spec::Opcode(opcode.to_owned()),
            (Some(("rule", rule)), _) => Spec::Rule(rule.to_owned()),
            (Some(("fun", function)), _) => Spec::Function(function.to_owned()),
            (_, Some(depth)) => Spec::DumpOver(number(depth)?),
            _ if text == "merge" => Spec::Merge,
            _ if text.starts_with(|c: char| c.is_ascii_digit()) => Spec::Line(number(text)?),
            _ if text.starts_with('*') && text[1..].starts_with(|c: char| c.is_ascii_digit()) => {
                Spec::Address(Address::at(number(&text[1..])?))
            }
            _ if text.is_empty() || text.contains(char::is_whitespace) => {
                return Err("a breakpoint is a line `6`, an address `*34`, a function `odd`, `op:tca`, `rule:R-box`, `merge` or `dump>100`".to_owned());
            }
            _ => Spec::Function(text.to_owned()),
        })
    }

    fn resolve(&self, program: &Program) -> Result<StopConditions, String> {
        let (assembly, kind, mut points) = (
            &program.assembly,
            program.machine_kind,
            StopConditions::default(),
        );
        match self {
            Spec::Line(line) => {
                points.addresses = line_entries(program, *line)
                    .ok_or_else(|| format!("there is no code on or after line {line}"))?
            }
            Spec::Address(address) if address.index() < assembly.instructions.len() => {
                points.addresses.push(*address)
            }
            Spec::Address(_) => {
                return Err(format!(
                    "the last address is *{}",
                    assembly.instructions.len() - 1
                ));
            }
            Spec::Function(name) => {
                let names: Vec<_> = assembly
                    .routines
                    .iter()
                    .map(|(routine, _)| assembly.routine_name(routine))
                    .collect();
                let named = names.iter().enumerate().filter(|(_, known)| *known == name);
                points.addresses = named
                    .map(|(routine, _)| body_entry(assembly, RoutineId::at(routine)))
                    .collect();
                points.addresses.sort();
                if points.addresses.is_empty() {
                    return Err(no_such("function", name, names.iter().map(String::as_str)));
                }
            }
            Spec::Opcode(name) => {
                let known = || {
                    kind.opcodes
                        .iter()
                        .copied()
                        .chain(Prim::ALL.iter().map(|prim| prim.name()))
                };
                points.opcodes.push(
                    known()
                        .find(|opcode| opcode.eq_ignore_ascii_case(name))
                        .ok_or_else(|| no_such("opcode", name, known()))?,
                );
            }
            Spec::Rule(name) => {
                let is_named = |rule: &&&crate::machines::Rule| {
                    [rule.name, rule.ascii, &ascii(rule.name)]
                        .iter()
                        .any(|known| known.eq_ignore_ascii_case(name))
                };
                let all = || {
                    kind.rules
                        .iter()
                        .map(|rule| rule.ascii)
                        .collect::<Vec<_>>()
                        .join(", ")
                };
                points
                    .rules
                    .push(kind.rules.iter().find(is_named).ok_or_else(|| {
                        format!("there is no rule `{name}`; the rules are {}", all())
                    })?);
            }
            Spec::Merge => points.merges = true,
            Spec::DumpOver(depth) => points.dump_depths.push(*depth),
        }
        Ok(points)
    }
}

impl fmt::Display for Spec {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Spec::Line(line) => write!(formatter, "{line}"),
            Spec::Address(address) => write!(formatter, "*{}", address.0),
            Spec::Function(name) if Spec::parse(name).as_ref() == Ok(self) => {
                write!(formatter, "{name}")
            }
            Spec::Function(name) => write!(formatter, "fun:{name}"),
            Spec::Opcode(name) => write!(formatter, "op:{name}"),
            Spec::Rule(name) => write!(formatter, "rule:{name}"),
            Spec::Merge => write!(formatter, "merge"),
            Spec::DumpOver(depth) => write!(formatter, "dump>{depth}"),
        }
    }
}

pub(super) fn no_such<'a>(
    what: &str,
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> String {
    let suggestion = closest(name, known)
        .map(|near| format!("; did you mean `{near}`?"))
        .unwrap_or_default();
    format!(
        "there is no {what} `{}`{suggestion}",
        crate::support::shortened(name, 60)
    )
}

/// Where a function has all its parameters: past those that it takes one function at a time, and
/// past the instructions that only bind one.
fn body_entry(assembly: &Assembly, mut routine: RoutineId) -> Address {
    loop {
        let lines = &assembly.instructions.items()[assembly.addresses(routine)];
        let mut made = lines
            .iter()
            .flat_map(|line| &line.operands)
            .filter(|operand| !matches!(operand, Operand::Site(_) | Operand::Binds(_)));
        match (made.next(), made.next()) {
            (Some(&Operand::Routine(inner)), None) if inner > routine => routine = inner,
            _ => {
                let binders = lines
                    .iter()
                    .take_while(|line| matches!(line.operands[..], [Operand::Binds(_)]))
                    .count();
                return Address::at(assembly.addresses(routine).start + binders);
            }
        }
    }
}

/// Where control first comes to the first line, from `wanted` on, that has code: once for each
/// call and each turn of a loop, however often it leaves the line and returns.
fn line_entries(program: &Program, wanted: usize) -> Option<Vec<Address>> {
    let assembly = &program.assembly;
    let lines: Vec<_> = assembly
        .instructions
        .items()
        .iter()
        .map(|line| program.source.line_of(line.span))
        .collect();
    let line = lines
        .iter()
        .copied()
        .filter(|&line| line >= wanted && wanted > 0)
        .min()?;
    let (mut entries, mut loop_heads) = (Vec::new(), FxHashSet::default());
    for (address, line) in assembly
        .instructions
        .iter()
        .filter(|(_, line)| program.machine_kind.terminators.contains(&line.opcode))
    {
        loop_heads.extend(line.targets().filter(|&target| target < address));
    }
    for routine in (0..assembly.routines.len()).map(RoutineId::at) {
        // Whether every way here, from above and by each jump, has passed the line.
        let (mut from_above, mut by_jump) = (Some(false), FxHashMap::<Address, bool>::default());
        for address in assembly.addresses(routine).map(Address::at) {
            let has_passed = from_above
                .into_iter()
                .chain(by_jump.remove(&address))
                .all(|passed| passed);
            let is_on_line = lines[address.index()] == line;
            entries.extend((is_on_line && !has_passed).then_some(address));
            let instruction = &assembly.instructions[address];
            instruction.targets().for_each(|target| {
                *by_jump.entry(target).or_insert(true) &= has_passed || is_on_line
            });
            let has_passed = (has_passed || is_on_line) && !loop_heads.contains(&address);
            from_above = (!program
                .machine_kind
                .terminators
                .contains(&instruction.opcode))
            .then_some(has_passed);
        }
    }
    Some(entries)
}

/// A breakpoint as it is set, saved and restored.
#[derive(Clone, Debug, PartialEq)]
pub struct Request {
    pub spec: Spec,
    pub condition: Option<String>,
    /// How many hits, counted from the start of the run, are let through.
    pub after: u64,
    pub enabled: bool,
}

impl Request {
    pub fn at(spec: Spec) -> Self {
        Request {
            spec,
            condition: None,
            after: 0,
            enabled: true,
        }
    }

    /// `SPEC [if EXPR] [after N]`.
    pub fn parse(text: &str) -> Result<Request, String> {
        let counted = text.rsplit_once(" after ").filter(|(_, count)| {
            !text.contains(" if ") || super::command::number(count.trim()).is_ok()
        });
        let (text, after) = counted.map_or(Ok((text, 0)), |(rest, count)| {
            super::command::number(count.trim()).map(|count| (rest, count))
        })?;
        let (spec, condition) = text
            .split_once(" if ")
            .map_or((text, None), |(spec, condition)| {
                (spec, Some(condition.trim().to_owned()))
            });
        Ok(Request {
            spec: Spec::parse(spec.trim())?,
            condition,
            after,
            enabled: true,
        })
    }
}

impl fmt::Display for Request {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}", self.spec)?;
        self.condition
            .iter()
            .try_for_each(|condition| write!(formatter, " if {condition}"))?;
        if self.after > 0 {
            write!(formatter, " after {}", self.after)
        } else {
            Ok(())
        }
    }
}

/// How far the hits of a breakpoint with `after` have been counted. Counting from the start of the
/// run makes it stop at the same steps in both directions.
#[derive(Clone, Copy)]
enum Count {
    Counting { up_to: u64, hits: u64 },
    ArmedFrom(u64),
}

#[derive(Clone)]
pub struct Breakpoint {
    pub number: usize,
    pub request: Request,
    /// Empty if the program has changed, and the breakpoint names nothing in it.
    pub points: StopConditions,
    count: Count,
}

impl Breakpoint {
    fn new(number: usize, request: Request, program: &Program) -> Self {
        let count = if request.after == 0 {
            Count::ArmedFrom(0)
        } else {
            Count::Counting { up_to: 0, hits: 0 }
        };
        Breakpoint {
            number,
            points: request.spec.resolve(program).unwrap_or_default(),
            request,
            count,
        }
    }
}

/// An expression that is shown at every stop. One that names a mutable cell also stops the run at
/// each write that changes it.
#[derive(Clone)]
pub struct Watch {
    pub number: usize,
    pub expression: String,
    pub cells: Option<CellWatch>,
}

#[derive(Clone, Default)]
pub struct Breakpoints {
    pub set: Vec<Breakpoint>,
    pub watches: Vec<Watch>,
    last_number: usize,
}

impl Breakpoints {
    fn next_number(&mut self) -> usize {
        self.last_number += 1;
        self.last_number
    }

    pub fn add(&mut self, request: Request, program: &Program) -> Result<&Breakpoint, String> {
        request.spec.resolve(program)?;
        self.restore(request, program);
        Ok(&self.set[self.set.len() - 1])
    }

    /// Keeps the breakpoint even if it names nothing now, since the next edit may bring that back.
    pub fn restore(&mut self, request: Request, program: &Program) {
        let number = self.next_number();
        self.set.push(Breakpoint::new(number, request, program));
    }

    pub fn watch(&mut self, expression: String, cells: Option<CellWatch>) {
        let number = self.next_number();
        self.watches.push(Watch {
            number,
            expression,
            cells,
        });
    }

    /// The same breakpoints and watches, under the same numbers, for a new run of `program`. One on
    /// a line of the `earlier` text moves to the nearest line that reads the same.
    pub fn carried_over(&self, earlier: &Source, program: &Program) -> Breakpoints {
        let text = |source: &Source, line| source.slice(source.line_span(line)).trim().to_owned();
        let moved = |request: &Request| match request.spec {
            Spec::Line(line) if (1..=earlier.line_count()).contains(&line) => {
                let wanted = text(earlier, line);
                let alike = (1..=program.source.line_count())
                    .filter(|&other| text(&program.source, other) == wanted);
                Request {
                    spec: Spec::Line(
                        alike
                            .min_by_key(|other| other.abs_diff(line))
                            .unwrap_or(line),
                    ),
                    ..request.clone()
                }
            }
            _ => request.clone(),
        };
        let set = self
            .set
            .iter()
            .map(|old| Breakpoint::new(old.number, moved(&old.request), program))
            .collect();
        let watches = self
            .watches
            .iter()
            .map(|watch| Watch {
                cells: None,
                ..watch.clone()
            })
            .collect();
        Breakpoints {
            set,
            watches,
            last_number: self.last_number,
        }
    }

    pub fn requests(&self) -> Vec<Request> {
        self.set
            .iter()
            .map(|breakpoint| breakpoint.request.clone())
            .collect()
    }

    fn enabled(&mut self) -> impl Iterator<Item = &mut Breakpoint> {
        self.set
            .iter_mut()
            .filter(|breakpoint| breakpoint.request.enabled)
    }

    pub fn points(&mut self) -> StopConditions {
        let mut all = StopConditions {
            cells: self
                .watches
                .iter()
                .filter_map(|watch| watch.cells)
                .collect(),
            ..StopConditions::default()
        };
        self.enabled()
            .for_each(|breakpoint| all.include(&breakpoint.points));
        all
    }

    /// The earliest step from which some breakpoint's hits are still to be counted.
    pub fn uncounted_from(&mut self) -> Option<u64> {
        self.enabled()
            .filter_map(|breakpoint| {
                if let Count::Counting { up_to, .. } = breakpoint.count {
                    Some(up_to)
                } else {
                    None
                }
            })
            .min()
    }

    /// Notes that every stop up to `step` has been put to [`Breakpoints::hit`].
    pub fn counted_to(&mut self, step: u64) {
        for breakpoint in self.enabled() {
            if let Count::Counting { up_to, .. } = &mut breakpoint.count {
                *up_to = step.max(*up_to);
            }
        }
    }

    /// What to say if the machine, having just taken `effects`, is at a breakpoint.
    pub fn hit(
        &mut self,
        machine: &mut dyn Machine,
        effects: StepEffects,
        evaluator: &mut Evaluator,
    ) -> Option<String> {
        let (step, location, mut message) = (machine.steps(), machine.location(), None);
        let is_running = machine.ending().is_none();
        for breakpoint in self.enabled().filter(|breakpoint| {
            is_running && breakpoint.points.at(location) || breakpoint.points.after(effects)
        }) {
            let name = format!("breakpoint {} ({})", breakpoint.number, breakpoint.request);
            let has_one_scope = breakpoint.points.addresses.len() == 1;
            let trouble = match breakpoint
                .request
                .condition
                .as_ref()
                .map(|condition| evaluator.evaluate(condition, machine, Frame::Current))
            {
                Some(Ok(evaluation)) if evaluation.truth == Some(false) => continue,
                Some(Err(refusal)) if refusal.cause == Cause::Unbound && !has_one_scope => continue,
                Some(Ok(evaluation)) if evaluation.truth.is_none() => {
                    format!(": its condition is {}, not a truth value", evaluation.text)
                }
                Some(Err(refusal)) => format!(": its condition failed: {}", refusal.message),
                _ => String::new(),
            };
            match &mut breakpoint.count {
                Count::Counting { up_to, .. } if step <= *up_to => {}
                Count::Counting { up_to, hits } if *hits < breakpoint.request.after => {
                    (*up_to, *hits) = (step, *hits + 1)
                }
                count @ Count::Counting { .. } => *count = Count::ArmedFrom(step),
                Count::ArmedFrom(_) => {}
            }
            if matches!(breakpoint.count, Count::ArmedFrom(first) if first <= step) {
                message.get_or_insert(name + &trouble);
            }
        }
        let is_changed = |watch: &&Watch| {
            StopConditions {
                cells: watch.cells.into_iter().collect(),
                ..StopConditions::default()
            }
            .after(effects)
        };
        message.or_else(|| {
            self.watches
                .iter()
                .find(is_changed)
                .map(|watch| format!("watch {} ({}) has changed", watch.number, watch.expression))
        })
    }
}
