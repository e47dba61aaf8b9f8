//! Instructions in the form in which they run, and their decoding from the lines of an assembly.

use super::opcode::{Opcode, Operation};
use crate::check::{SiteId, Symbols};
use crate::machines::{Address, BadCode, Instruction, Operand, Routine, Runtime};
use crate::runtime::{CastId, Heap, RoutineId, TestId, Value};
use crate::support::Table;
use crate::syntax::Prim;

/// The routine of the main program.
pub const MAIN: RoutineId = RoutineId(0);

/// Where a variable is.
#[derive(Clone, Copy, Debug)]
pub enum Access {
    /// In this slot of the current frame.
    Local(u32),
    /// At this index in the current function's closure.
    Captured(u32),
    /// At this index among the top-level definitions.
    Global(u32),
}

impl Access {
    fn of(operand: &Operand) -> Option<Access> {
        match *operand {
            Operand::Local(slot, _) => Some(Access::Local(slot)),
            Operand::Captured(index, _) => Some(Access::Captured(index)),
            Operand::Global(index, _) => Some(Access::Global(index)),
            _ => None,
        }
    }
}

/// What a branch asks of the value on top of the stack.
#[derive(Clone, Copy, Debug)]
pub enum BranchTest {
    IsTrue,
    IsZero,
    HasType(TestId),
}

/// A decoded instruction. An opcode has one variant for each form that its operands take.
#[derive(Clone, Copy, Debug)]
pub enum Instr {
    /// `push` of a constant that needs no heap.
    PushConstant(Value),
    /// `push` of a constant that lives in the heap. The assembly's line has it.
    PushLiteral,
    PushVariable(Access),
    PushClosure(RoutineId),
    PushCast(Value),
    App {
        arguments: u32,
    },
    Tap {
        arguments: u32,
    },
    Tca {
        arguments: u32,
        cast: Value,
    },
    Cast,
    Ret,
    /// `let` of a local variable.
    Let,
    /// `let` of the top-level definition with this index.
    Define(u32),
    End,
    /// The assembly's line names the routines.
    Rec,
    Pop,
    /// Makes a tuple of so many parts.
    Tuple(u32),
    /// Takes the part with this index out of a tuple.
    Project(u32),
    /// A primitive, and the cast of its site if it makes, reads or writes a monotonic cell.
    Prim(Prim, CastId),
    /// Goes on if the test holds, and jumps if not.
    Branch {
        test: BranchTest,
        otherwise: Address,
    },
    Jump(Address),
    /// Goes on if a loop's index is below its limit, and jumps if not. The index, the limit and the
    /// accumulator are the top three slots.
    Loop {
        exit: Address,
    },
    /// Makes the value on top the loop's accumulator, adds 1 to the index, and jumps.
    Next {
        head: Address,
    },
    Halt,
    /// See [`Operation::Foreign`].
    Foreign,
}

impl Instr {
    /// Whether control can go on to the next address.
    pub fn falls_through(self) -> bool {
        !matches!(
            self,
            Instr::Tap { .. }
                | Instr::Tca { .. }
                | Instr::Ret
                | Instr::Jump(_)
                | Instr::Next { .. }
                | Instr::Halt
                | Instr::Foreign
        )
    }
}

/// What it takes to call a routine, or to make a closure of it.
pub struct Callee {
    pub entry: Address,
    pub arity: u32,
    /// Where the code that makes a closure finds each captured value.
    pub captures: Vec<Access>,
}

impl Callee {
    pub fn decode(routine: &Routine) -> Result<Callee, BadCode> {
        let Some(captures) = routine.captures.iter().map(Access::of).collect() else {
            return BadCode::at(routine.entry, "only variables can be captured");
        };
        Ok(Callee {
            entry: routine.entry,
            arity: routine.parameters.len() as u32,
            captures,
        })
    }
}

/// Decodes lines, and loads the casts and type tests that they name into the runtime.
pub struct Decoder<'a> {
    pub symbols: &'a Symbols,
    /// The cast of each site.
    pub sites: &'a Table<SiteId, CastId>,
    pub runtime: &'a mut Runtime,
}

impl Decoder<'_> {
    /// Gives `None` if the line's operands do not suit its mnemonic.
    pub fn decode(&mut self, line: &Instruction) -> Option<Instr> {
        match Operation::named(line.opcode)? {
            Operation::Opcode(opcode) => self.decode_opcode(opcode, line),
            Operation::Prim(prim) => match line.operands[..] {
                [] => Some(Instr::Prim(prim, CastId::NONE)),
                [Operand::Site(site)] if prim.is_monotonic() => {
                    Some(Instr::Prim(prim, self.sites[site]))
                }
                _ => None,
            },
            Operation::Foreign => line.operands.is_empty().then_some(Instr::Foreign),
        }
    }

    fn decode_opcode(&mut self, opcode: Opcode, line: &Instruction) -> Option<Instr> {
        let branch = |test, otherwise| Instr::Branch { test, otherwise };
        Some(match (opcode, &line.operands[..]) {
            (Opcode::Push, [operand]) => self.decode_push(operand)?,
            (Opcode::App | Opcode::Tap | Opcode::Tca, _) => self.decode_call(opcode, line)?,
            (Opcode::Cast, []) => Instr::Cast,
            (Opcode::Ret, []) => Instr::Ret,
            (Opcode::Let, [Operand::Binds(_)]) => Instr::Let,
            (Opcode::Let, &[Operand::Global(index, _)]) => Instr::Define(index),
            (Opcode::End, []) => Instr::End,
            (Opcode::Rec, operands) if line.recursive_bindings().count() * 2 == operands.len() => {
                Instr::Rec
            }
            (Opcode::Pop, []) => Instr::Pop,
            (Opcode::Pair, []) => Instr::Tuple(2),
            (Opcode::Tuple, &[Operand::Count(parts)]) => Instr::Tuple(parts),
            (Opcode::Fst, []) => Instr::Project(0),
            (Opcode::Snd, []) => Instr::Project(1),
            (Opcode::Proj, &[Operand::Count(index)]) => Instr::Project(index),
            (Opcode::If, &[Operand::Target(target)]) => branch(BranchTest::IsTrue, target),
            (Opcode::Ifz, &[Operand::Target(target)]) => branch(BranchTest::IsZero, target),
            (Opcode::Ifis, &[Operand::Type(ty), Operand::Target(target)]) => {
                let test = self.runtime.casts.load_test(&self.symbols.types, ty);
                branch(BranchTest::HasType(test), target)
            }
            (Opcode::Jump, &[Operand::Target(target)]) => Instr::Jump(target),
            (Opcode::Loop, &[Operand::Target(exit)]) => Instr::Loop { exit },
            (Opcode::Next, &[Operand::Target(head)]) => Instr::Next { head },
            (Opcode::Halt, []) => Instr::Halt,
            _ => return None,
        })
    }

    fn decode_push(&mut self, operand: &Operand) -> Option<Instr> {
        Some(match operand {
            Operand::Literal(literal) => match Heap::immediate(literal) {
                Some(value) => Instr::PushConstant(value),
                None => Instr::PushLiteral,
            },
            Operand::Routine(routine) => Instr::PushClosure(*routine),
            Operand::Site(site) => Instr::PushCast(self.runtime.cast_for(&[*site], self.sites)),
            variable => Instr::PushVariable(Access::of(variable)?),
        })
    }

    /// A call's operands are the number of its arguments, unless that is 1, and then, for `tca`,
    /// the sites of its casts.
    fn decode_call(&mut self, opcode: Opcode, line: &Instruction) -> Option<Instr> {
        let (arguments, rest) = match &line.operands[..] {
            [Operand::Count(count), rest @ ..] => (*count, rest),
            all => (1, all),
        };
        let sites: Vec<_> = line.sites().collect();
        match (opcode, rest) {
            (Opcode::App, []) => Some(Instr::App { arguments }),
            (Opcode::Tap, []) => Some(Instr::Tap { arguments }),
            (Opcode::Tca, [_, ..]) if sites.len() == rest.len() => {
                let cast = self.runtime.cast_for(&sites, self.sites);
                Some(Instr::Tca { arguments, cast })
            }
            _ => None,
        }
    }
}
