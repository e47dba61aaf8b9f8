//! The landmarks of a program: the points at which a function's body or a loop's turn starts. A run
//! passes each equally often on every machine and under every cast system, until one fails.

use rustc_hash::FxHashMap;

use crate::check::FunctionId;
use crate::debugger::breakpoints::Occasion;
use crate::debugger::stack::Stack;
use crate::debugger::{Moment, Phase};
use crate::machines::{CodePoint, Operand, StepEffects};
use crate::program::Program;
use crate::support::{Symbol, Table, index_type};

index_type!(pub LandmarkId);

/// What a landmark is called in every compilation of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LandmarkName {
    /// `None` for a loop.
    function: Option<Symbol>,
    /// How many earlier landmarks have the same `function`.
    earlier: usize,
}

pub struct Landmark {
    pub name: LandmarkName,
    /// `None` for a loop.
    pub function: Option<FunctionId>,
    pub point: CodePoint,
}

#[derive(Default)]
pub struct Landmarks {
    pub all: Table<LandmarkId, Landmark>,
    by_point: FxHashMap<CodePoint, LandmarkId>,
    by_name: FxHashMap<LandmarkName, LandmarkId>,
}

impl Landmarks {
    pub fn of(program: &Program) -> Landmarks {
        let mut landmarks = Landmarks::default();
        let mut counts = FxHashMap::default();
        let mut add = |function: Option<(FunctionId, Symbol)>, point| {
            let (id, name) = function.unzip();
            let count = counts.entry(name).or_default();
            let name = LandmarkName {
                function: name,
                earlier: *count,
            };
            *count += 1;
            landmarks.add(Landmark {
                name,
                function: id,
                point,
            });
        };

        for (id, function) in program.source_map().functions.iter() {
            if let Some(entry) = function.entry
                && id != FunctionId::MAIN
            {
                add(Some((id, function.name)), entry);
            }
        }
        // A loop shows in the code as a jump backwards. On `terms` such an operand is a subterm.
        if program.symbols.language.has_loops() {
            for (address, instruction) in program.assembly.instructions.iter() {
                for operand in &instruction.operands {
                    if let Operand::Target(head) = *operand
                        && head <= address
                    {
                        add(None, head.into());
                    }
                }
            }
        }
        landmarks
    }

    fn add(&mut self, landmark: Landmark) {
        let (name, point) = (landmark.name, landmark.point);
        let id = self.all.push(landmark);
        self.by_point.insert(point, id);
        self.by_name.insert(name, id);
    }

    pub fn named(&self, name: LandmarkName) -> Option<LandmarkId> {
        self.by_name.get(&name).copied()
    }

    pub fn points(&self) -> impl Iterator<Item = (CodePoint, LandmarkId)> {
        self.by_point.iter().map(|(&point, &id)| (point, id))
    }

    /// The landmark that a machine has just reached, if it has reached one.
    pub fn reached(&self, stack: Stack) -> Option<LandmarkId> {
        self.by_point.get(&point_reached(stack)?).copied()
    }
}

pub fn moment_of(stack: Stack) -> Moment {
    Moment {
        step: stack.machine.steps(),
        phase: stack.phase,
    }
}

pub fn point_reached(stack: Stack) -> Option<CodePoint> {
    if stack.phase == Phase::Passing && !stack.has_passing() {
        return None;
    }
    Occasion::at(stack, moment_of(stack), StepEffects::UNREMARKABLE).point
}
