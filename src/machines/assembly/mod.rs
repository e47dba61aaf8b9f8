//! Compiled code, in the one form in which every machine's is listed and stored.
//!
//! An [`Assembly`] is one table of instructions, divided among *routines*: the main program, then
//! one for each function. An [`Instruction`] is a mnemonic and a list of operands, so the debugger
//! can list and search code without knowing its machine. No machine runs this form: each decodes
//! it once, at load, into an enum of its own.
//!
//! ```text
//! main:                                            routine 0, with entry 0
//!      0  let    double = λ double                 [Binds(double), Routine(1)]
//!      1  tap    return double(4)                  [Name(double), Literal(4)]
//! double n:                                        routine 1, with entry 2
//!      2  add    %1 = add(n, n)                    [Binds(%1), Name(n), Name(n)]
//!      3  return %1                                [Name(%1)]
//! ```

mod check;
mod mnemonic;

use std::ops::Range;

pub use self::check::BadCode;
pub use self::mnemonic::Mnemonic;
use super::origins::Origins;
use crate::check::{SiteId, VarId};
use crate::runtime::RoutineId;
use crate::source::Span;
use crate::support::{Id, Symbol, Table, index_type};
use crate::syntax::Literal;
use crate::types::TypeId;

index_type!(
    /// The index of an instruction in its assembly.
    pub Address
);

impl Address {
    /// The address of the instruction after this one.
    pub fn next(self) -> Address {
        Address(self.0 + 1)
    }
}

/// The routine of the main program.
pub const MAIN_ROUTINE: RoutineId = RoutineId(0);

/// An operand of an instruction, or something that a closure captures.
#[derive(Clone, Debug, PartialEq)]
pub enum Operand {
    Literal(Literal),
    /// A variable of this call, by its index in the environment.
    Local(u32, VarId),
    /// A variable of the running closure, by its index among the captures.
    Captured(u32, VarId),
    /// A top-level definition, by its index among them.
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
    /// A cast of the program.
    Site(SiteId),
    /// Another instruction of the same routine, such as the target of a jump.
    Target(Address),
    Count(u32),
    Type(TypeId),
}

impl Operand {
    /// The variable that it uses or binds.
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

    /// A variable's index as it is shown: `2` in the frame, `c0` in the closure, `g1` at the top
    /// level. It is empty for any other operand.
    pub fn index(&self) -> String {
        match self {
            Operand::Local(index, _) => index.to_string(),
            Operand::Captured(index, _) => format!("c{index}"),
            Operand::Global(index, _) => format!("g{index}"),
            _ => String::new(),
        }
    }
}

/// An instruction of any machine, as a listing shows it and a trace stores it.
#[derive(Clone, Debug, PartialEq)]
pub struct Instruction {
    /// The mnemonic: one of the machine's own, or the name of a primitive.
    pub opcode: &'static str,
    pub operands: Vec<Operand>,
    /// The source text that it was compiled from.
    pub span: Span,
}

impl Instruction {
    /// Whether it holds constants or functions among several operands. Those have no span of their
    /// own, so its span is only near theirs.
    pub fn holds_operands(&self) -> bool {
        self.operands.len() > 1
    }

    /// The casts among its operands, in the order in which they apply.
    pub fn sites(&self) -> impl Iterator<Item = SiteId> {
        self.operands.iter().filter_map(|operand| match *operand {
            Operand::Site(site) => Some(site),
            _ => None,
        })
    }

    /// The addresses among its operands.
    pub fn targets(&self) -> impl Iterator<Item = Address> {
        self.operands.iter().filter_map(|operand| match *operand {
            Operand::Target(target) => Some(target),
            _ => None,
        })
    }

    /// The variables and routines of an instruction that binds recursive functions. Its operands
    /// alternate between the two.
    pub fn recursive_bindings(&self) -> impl Iterator<Item = (VarId, RoutineId)> {
        self.operands
            .chunks(2)
            .filter_map(|binding| match *binding {
                [Operand::Binds(variable), Operand::Routine(routine)] => Some((variable, routine)),
                _ => None,
            })
    }
}

/// The header of a function or of the main program. Its code runs from its entry to the next
/// routine's.
#[derive(Clone, Debug, Default)]
pub struct Routine {
    pub name: Option<Symbol>,
    pub span: Span,
    pub entry: Address,
    /// The variable by which the function calls itself.
    pub itself: Option<VarId>,
    pub parameters: Vec<VarId>,
    /// Where the closure takes each captured value from.
    pub captures: Vec<Operand>,
    /// The function's own type as a cast, in the cast systems that check it.
    pub annotation: Option<SiteId>,
    /// How many top-level definitions are in scope.
    pub globals: u32,
    /// The function's type, on a machine whose code is typed.
    pub ty: Option<TypeId>,
}

/// The whole code of a program.
#[derive(Clone, Debug, Default)]
pub struct Assembly {
    /// In the order of their entries.
    pub routines: Table<RoutineId, Routine>,
    pub instructions: Table<Address, Instruction>,
    /// Empty in code that comes from a trace.
    pub origins: Origins,
}

impl Assembly {
    /// Appends routines whose targets count from their own first instruction, and relocates them.
    pub fn append(&mut self, routines: impl IntoIterator<Item = (Routine, Vec<Instruction>)>) {
        for (routine, instructions) in routines {
            let entry = self.instructions.next_id();
            self.routines.push(Routine { entry, ..routine });

            for mut instruction in instructions {
                for operand in &mut instruction.operands {
                    if let Operand::Target(target) = operand {
                        target.0 += entry.0;
                    }
                }
                self.instructions.push(instruction);
            }
        }
    }

    /// The indices of the routine's instructions.
    pub fn addresses(&self, routine: RoutineId) -> Range<usize> {
        let end = match self.routines.get(RoutineId(routine.0 + 1)) {
            Some(next) => next.entry.index(),
            None => self.instructions.len(),
        };
        self.routines[routine].entry.index()..end
    }

    /// The address of the routine's last instruction. In checked code every routine has one.
    pub fn last_address(&self, routine: RoutineId) -> Address {
        Address::at(self.addresses(routine).end - 1)
    }

    /// The routine that the instruction at `address` belongs to.
    pub fn routine_at(&self, address: Address) -> RoutineId {
        let routines = self.routines.items();
        let started = routines.partition_point(|routine| routine.entry <= address);
        RoutineId::at(started.saturating_sub(1))
    }

    /// The routine's name. One that has none is known by its number.
    pub fn routine_name(&self, routine: RoutineId) -> String {
        match self.routines.get(routine).and_then(|routine| routine.name) {
            Some(name) => name.to_string(),
            None if routine == MAIN_ROUTINE => "main".to_owned(),
            None => format!("fun{}", routine.0),
        }
    }
}
