//! The instructions of the Krivine and ZINC machines, and how they are decoded.
//!
//! Arguments wait on the *spine* until a function grabs them. Results and the operands of
//! primitives go on the *local stack*.

use strum::{EnumString, IntoStaticStr};

use crate::check::VarId;
use crate::machines::assembly::Mnemonic;
use crate::machines::environment::RecursiveFunction;
use crate::machines::runtime::Operation;
use crate::machines::{Address, Instruction, Operand};
use crate::runtime::RoutineId;
use crate::syntax::Literal;

/// Which of the two machines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variant {
    Krivine,
    Zinc,
}

/// The opcodes of both machines, besides those of the primitives. Traces store their names.
#[derive(Clone, Copy, PartialEq, EnumString, IntoStaticStr)]
#[strum(const_into_str)]
pub enum Opcode {
    Acc,
    Const,
    Grab,
    Push,
    MkCls,
    Install,
    TailInstall,
    Reduce,
    Return,
    Let,
    Rec,
    Pop,
    If,
    Jump,
    Pair,
    Fst,
    Snd,
}

pub const KRIVINE_OPCODES: &[&str] = &[
    Opcode::Acc.into_str(),
    Opcode::Const.into_str(),
    Opcode::Grab.into_str(),
    Opcode::Push.into_str(),
    Opcode::MkCls.into_str(),
    Opcode::Install.into_str(),
    Opcode::TailInstall.into_str(),
    Opcode::Return.into_str(),
    Opcode::Let.into_str(),
    Opcode::Rec.into_str(),
    Opcode::Pop.into_str(),
    Opcode::If.into_str(),
    Opcode::Jump.into_str(),
    Opcode::Pair.into_str(),
    Opcode::Fst.into_str(),
    Opcode::Snd.into_str(),
];

pub const ZINC_OPCODES: &[&str] = &[
    Opcode::Acc.into_str(),
    Opcode::Const.into_str(),
    Opcode::Grab.into_str(),
    Opcode::Push.into_str(),
    Opcode::Reduce.into_str(),
    Opcode::Return.into_str(),
    Opcode::Let.into_str(),
    Opcode::Rec.into_str(),
    Opcode::Pop.into_str(),
    Opcode::If.into_str(),
    Opcode::Pair.into_str(),
    Opcode::Fst.into_str(),
    Opcode::Snd.into_str(),
];

/// What every routine's closure holds: its environment, and the address at which it starts.
pub const CAPTURES: [Operand; 2] = [Operand::Environment, Operand::Code];

/// Why code is refused, as it is put to the user.
pub type Problem = &'static str;

pub const NO_SUCH_INSTRUCTION: Problem = "this machine has no such instruction";
const WRONG_OPERANDS: Problem = "the instruction does not take these operands";

/// An instruction, as the machines run it.
pub enum Instr {
    /// Pushes a variable's value on the local stack.
    Acc(VarId),
    /// Pushes a constant on the local stack.
    Const(Literal),
    /// Binds the top of the spine. ZINC returns a closure instead if the spine is empty.
    Grab(VarId),
    /// Moves the top of the local stack to the spine.
    Push,
    /// Krivine only: pushes a closure of the routine on the local stack.
    MakeClosure(RoutineId),
    /// Krivine only: calls the closure on top of the local stack.
    Install,
    /// Krivine only: `Install` and `Return` in one, with nothing left on the dump.
    TailInstall,
    /// ZINC only: calls the routine, with an empty spine.
    Reduce(RoutineId),
    /// Returns the top of the local stack. ZINC calls it instead if the spine is not empty.
    Return,
    /// Binds the top of the local stack.
    Let(VarId),
    /// Binds mutually recursive functions.
    Rec(Vec<RecursiveFunction>),
    /// Drops the top of the local stack.
    Pop,
    /// Pops a Boolean. Goes on if it is true, and to `otherwise` if it is false.
    If {
        otherwise: Address,
    },
    Jump(Address),
    /// Replaces its operands on the local stack with its result.
    Operation(Operation),
}

impl Instr {
    pub fn decode(instruction: &Instruction, variant: Variant) -> Result<Instr, Problem> {
        use Operand::{Binds, Name, Routine, Target};
        use Variant::{Krivine, Zinc};

        let operands = instruction.operands.as_slice();
        let problem = if operands.is_empty() {
            NO_SUCH_INSTRUCTION
        } else {
            WRONG_OPERANDS
        };
        let opcode = match Mnemonic::named(instruction.opcode) {
            Some(Mnemonic::Opcode(opcode)) => opcode,
            Some(Mnemonic::Prim(prim)) if operands.is_empty() => {
                return Ok(Instr::Operation(Operation::Prim(prim)));
            }
            _ => return Err(problem),
        };

        let instr = match (opcode, operands, variant) {
            (Opcode::Acc, [Name(variable)], _) => Instr::Acc(*variable),
            (Opcode::Const, [Operand::Literal(literal)], _) => Instr::Const(literal.clone()),
            (Opcode::Grab, [Binds(variable)], _) => Instr::Grab(*variable),
            (Opcode::Push, [], _) => Instr::Push,
            (Opcode::MkCls, [Routine(routine)], Krivine) => Instr::MakeClosure(*routine),
            (Opcode::Install, [], Krivine) => Instr::Install,
            (Opcode::TailInstall, [], Krivine) => Instr::TailInstall,
            (Opcode::Reduce, [Routine(routine)], Zinc) => Instr::Reduce(*routine),
            (Opcode::Return, [], _) => Instr::Return,
            (Opcode::Let, [Binds(variable)], _) => Instr::Let(*variable),
            (Opcode::Rec, _, _) => {
                Instr::Rec(RecursiveFunction::decode_all(operands).ok_or(problem)?)
            }
            (Opcode::Pop, [], _) => Instr::Pop,
            (Opcode::If, &[Target(otherwise)], _) => Instr::If { otherwise },
            (Opcode::Jump, [Target(target)], _) => Instr::Jump(*target),
            (Opcode::Pair, [], _) => Instr::Operation(Operation::Pair),
            (Opcode::Fst, [], _) => Instr::Operation(Operation::First),
            (Opcode::Snd, [], _) => Instr::Operation(Operation::Second),
            _ => return Err(problem),
        };
        Ok(instr)
    }

    /// Whether control can go on to the next address.
    pub fn falls_through(&self) -> bool {
        !matches!(self, Instr::Return | Instr::TailInstall | Instr::Jump(_))
    }

    /// The address that it can jump to.
    pub fn target(&self) -> Option<Address> {
        match *self {
            Instr::If { otherwise } => Some(otherwise),
            Instr::Jump(target) => Some(target),
            _ => None,
        }
    }
}
