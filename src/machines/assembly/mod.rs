//! Compiled code, in the one form that every machine's is listed and stored in.

use std::ops::Range;

use crate::check::{SiteId, Symbols, VarId};
use crate::runtime::RoutineId;
use crate::source::Span;
use crate::support::{Id, Symbol, Table, index_type};
use crate::syntax::Literal;
use crate::types::TypeId;

index_type!(pub Address);

#[derive(Clone, Debug, PartialEq)]
pub enum Operand {
    Literal(Literal),
    /// A variable of this call, by its index in the environment.
    Local(u32, VarId),
    Captured(u32, VarId),
    Global(u32, VarId),
    /// A variable, on a machine that finds it by name.
    Name(VarId),
    /// As a capture: the whole environment.
    Environment,
    /// As a capture: the address at which the closure starts.
    Code,
    /// The variable that the instruction binds.
    Binds(VarId),
    Routine(RoutineId),
    Site(SiteId),
    Target(Address),
    Count(u32),
    Type(TypeId),
}

impl Operand {
    pub fn variable(&self) -> Option<VarId> {
        match *self {
            Operand::Local(_, variable)
            | Operand::Captured(_, variable)
            | Operand::Global(_, variable)
            | Operand::Name(variable)
            | Operand::Binds(variable) => Some(variable),
            _ => None,
        }
    }

    /// Whether it is a constant, a named variable or a function.
    pub fn is_atom(&self) -> bool {
        matches!(
            self,
            Operand::Literal(_) | Operand::Name(_) | Operand::Routine(_)
        )
    }

    /// A variable's index as it is shown: `2` in the frame, `c0` in the closure, `g1` at the top level.
    pub fn index(&self) -> String {
        match self {
            Operand::Local(index, _) => index.to_string(),
            Operand::Captured(index, _) => format!("c{index}"),
            Operand::Global(index, _) => format!("g{index}"),
            _ => String::new(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Instruction {
    pub opcode: &'static str,
    pub operands: Vec<Operand>,
    pub span: Span,
}

impl Instruction {
    pub fn sites(&self) -> impl Iterator<Item = SiteId> {
        self.operands.iter().filter_map(|operand| {
            if let Operand::Site(site) = operand {
                Some(*site)
            } else {
                None
            }
        })
    }

    /// The variables and routines of a line that binds recursive functions.
    pub fn recursive_bindings(&self) -> impl Iterator<Item = (VarId, RoutineId)> {
        self.operands
            .chunks(2)
            .filter_map(|binding| match *binding {
                [Operand::Binds(variable), Operand::Routine(routine)] => Some((variable, routine)),
                _ => None,
            })
    }

    pub fn targets(&self) -> impl Iterator<Item = Address> {
        self.operands.iter().filter_map(|operand| {
            if let Operand::Target(target) = operand {
                Some(*target)
            } else {
                None
            }
        })
    }
}

/// A function's code runs from its entry to the next routine's. Routine 0 is the main program.
#[derive(Clone, Debug, Default)]
pub struct Routine {
    pub name: Option<Symbol>,
    pub span: Span,
    pub entry: Address,
    /// The function's recursive name.
    pub itself: Option<VarId>,
    pub parameters: Vec<VarId>,
    /// Where the closure takes each captured value from.
    pub captures: Vec<Operand>,
    pub annotation: Option<SiteId>,
    /// How many top-level definitions are in scope.
    pub globals: u32,
    /// The function's type, on a machine whose code is typed.
    pub ty: Option<TypeId>,
}

#[derive(Clone, Debug, Default)]
pub struct Assembly {
    pub routines: Table<RoutineId, Routine>,
    pub instructions: Table<Address, Instruction>,
}

/// Why code may not run.
#[derive(Debug)]
pub struct BadCode {
    pub address: Address,
    pub problem: String,
}

impl BadCode {
    pub fn at<T>(address: Address, problem: impl Into<String>) -> Result<T, BadCode> {
        Err(BadCode {
            address,
            problem: problem.into(),
        })
    }
}

impl Assembly {
    /// Appends routines whose jumps count from their own first line.
    pub fn append(&mut self, routines: impl IntoIterator<Item = (Routine, Vec<Instruction>)>) {
        for (routine, lines) in routines {
            let entry = self.instructions.next_id();
            self.routines.push(Routine { entry, ..routine });
            for mut line in lines {
                for operand in &mut line.operands {
                    if let Operand::Target(target) = operand {
                        target.0 += entry.0;
                    }
                }
                self.instructions.push(line);
            }
        }
    }

    pub fn addresses(&self, routine: RoutineId) -> Range<usize> {
        let end = self
            .routines
            .get(RoutineId(routine.0 + 1))
            .map_or(self.instructions.len(), |next| next.entry.index());
        self.routines[routine].entry.index()..end
    }

    pub fn routine_at(&self, address: Address) -> RoutineId {
        RoutineId::at(
            self.routines
                .items()
                .partition_point(|routine| routine.entry <= address)
                .saturating_sub(1),
        )
    }

    /// The routine's name. One that has none is known by its number.
    pub fn routine_name(&self, routine: RoutineId) -> String {
        match self.routines.get(routine).and_then(|routine| routine.name) {
            Some(name) => name.to_string(),
            None if routine == RoutineId(0) => "main".to_owned(),
            None => format!("fun{}", routine.0),
        }
    }

    /// Checks what is the same for every machine: that each id names something, that routines
    /// follow one another, and that jumps stay within them.
    pub fn check_references(&self, symbols: &Symbols) -> Result<(), BadCode> {
        let entries: Vec<_> = self
            .routines
            .iter()
            .map(|(_, routine)| routine.entry)
            .chain([self.instructions.next_id()])
            .collect();
        if entries.len() < 2 || entries[0] != Address(0) || !entries.is_sorted_by(|a, b| a < b) {
            return BadCode::at(Address(0), "the routines do not divide the code among them");
        }
        for (id, routine) in self.routines.iter() {
            let is_known = |operand: &Operand| match *operand {
                Operand::Routine(routine) => {
                    routine != RoutineId(0) && self.routines.get(routine).is_some()
                }
                Operand::Site(site) => symbols.sites.get(site).is_some(),
                Operand::Target(target) => self.addresses(id).contains(&target.index()),
                Operand::Type(ty) => symbols.types.nodes().get(ty).is_some(),
                _ => operand
                    .variable()
                    .is_none_or(|variable| symbols.variables.get(variable).is_some()),
            };
            let bound = routine
                .parameters
                .iter()
                .chain(&routine.itself)
                .map(|&variable| Operand::Binds(variable));
            let mut header = bound
                .chain(routine.annotation.map(Operand::Site))
                .chain(routine.ty.map(Operand::Type));
            if !header.all(|operand| is_known(&operand)) || !routine.captures.iter().all(is_known) {
                return BadCode::at(
                    routine.entry,
                    "the routine refers to something that does not exist",
                );
            }
            if let Some(address) = self
                .addresses(id)
                .map(Address::at)
                .find(|&address| !self.instructions[address].operands.iter().all(is_known))
            {
                return BadCode::at(
                    address,
                    "an operand refers to something that does not exist",
                );
            }
        }
        Ok(())
    }
}
