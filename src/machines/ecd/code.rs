//! The ECD machine's statements, and the loader that decodes and checks them.
//!
//! In the comments `x` is a variable, `f`, `a` and `b` are atoms (constants, variables or `λ`s),
//! and `c` is a cast.

use std::rc::Rc;

use strum::{EnumString, IntoStaticStr, VariantNames};

use crate::check::VarId;
use crate::machines::assembly::Mnemonic;
use crate::machines::environment::{Atom, RecursiveFunction};
use crate::machines::runtime::Operation;
use crate::machines::{Address, Assembly, BadCode, Instruction, Operand, Runtime};
use crate::runtime::Value;
use crate::support::Table;

/// The opcodes besides those of the primitives. Traces store their names.
#[derive(Clone, Copy, EnumString, IntoStaticStr, VariantNames)]
#[strum(serialize_all = "lowercase", const_into_str)]
pub enum Opcode {
    Call,
    #[strum(serialize = "tap")]
    TailCall,
    #[strum(serialize = "tca")]
    CastTailCall,
    Return,
    Cast,
    Let,
    Rec,
    If,
    Jump,
    Pair,
    Fst,
    Snd,
}

/// `f(a)`.
pub struct Application {
    pub callee: Atom,
    pub argument: Atom,
}

/// A statement, as the machine runs it. Each `cast` is a cast operand.
pub enum Instr {
    /// `x = f(a)`
    Call {
        variable: VarId,
        application: Application,
    },
    /// `return f(a)`
    TailCall(Application),
    /// `return f(a) : c`, where `c` stands for all the casts around the call.
    CastTailCall {
        application: Application,
        cast: Value,
    },
    /// `return a`
    Return(Atom),
    /// `x = a : c`
    Cast {
        variable: VarId,
        subject: Atom,
        cast: Value,
    },
    /// `x = add(a, b)`, and so on for the other primitives and for pairs.
    Operation {
        variable: VarId,
        operation: Operation,
        operands: Vec<Atom>,
    },
    /// `x = a`
    Let {
        variable: VarId,
        value: Atom,
    },
    /// Binds mutually recursive functions.
    Rec(Vec<RecursiveFunction>),
    /// Goes on if `subject` is true, and to `otherwise` if it is false.
    If {
        subject: Atom,
        otherwise: Address,
    },
    Jump(Address),
}

/// A program that has been checked, and is ready to run.
pub struct Code {
    pub assembly: Rc<Assembly>,
    pub instrs: Table<Address, Instr>,
}

impl Code {
    /// Decodes every statement, and checks that control cannot run off the end of a routine.
    pub fn load(assembly: Rc<Assembly>, runtime: &mut Runtime) -> Result<Code, BadCode> {
        assembly.check_unary_functions()?;

        let casts = runtime.casts_of_instructions(&assembly);
        let mut instrs = Table::default();
        for (address, instruction) in assembly.instructions.iter() {
            let Some(instr) = Instr::decode(instruction, casts[address]) else {
                let problem = format!("`{}` does not take these operands", instruction.opcode);
                return BadCode::at(address, problem);
            };
            instrs.push(instr);
        }

        let code = Code { assembly, instrs };
        for (routine, _) in code.assembly.routines.iter() {
            let last = code.assembly.last_address(routine);
            if code.instrs[last].falls_through() {
                return BadCode::at(last, "the routine runs off its end");
            }
        }
        Ok(code)
    }
}

impl Instr {
    /// `None` if the operands do not suit the opcode. `cast` stands for the sites among them.
    fn decode(instruction: &Instruction, cast: Value) -> Option<Instr> {
        use Operand::{Binds, Site, Target};

        let operands = instruction.operands.as_slice();
        let opcode = match Mnemonic::named(instruction.opcode)? {
            Mnemonic::Opcode(opcode) => opcode,
            Mnemonic::Prim(prim) => return Instr::operation(Operation::Prim(prim), operands),
        };

        let instr = match (opcode, operands) {
            (Opcode::Call, [Binds(variable), callee, argument]) => Instr::Call {
                variable: *variable,
                application: Application::decode(callee, argument)?,
            },
            (Opcode::TailCall, [callee, argument]) => {
                Instr::TailCall(Application::decode(callee, argument)?)
            }
            (Opcode::CastTailCall, [callee, argument, Site(_), more @ ..])
                if more.iter().all(|operand| matches!(operand, Site(_))) =>
            {
                Instr::CastTailCall {
                    application: Application::decode(callee, argument)?,
                    cast,
                }
            }
            (Opcode::Return, [result]) => Instr::Return(Atom::decode(result)?),
            (Opcode::Cast, [Binds(variable), subject, Site(_)]) => Instr::Cast {
                variable: *variable,
                subject: Atom::decode(subject)?,
                cast,
            },
            (Opcode::Let, [Binds(variable), value]) => Instr::Let {
                variable: *variable,
                value: Atom::decode(value)?,
            },
            (Opcode::Rec, _) => Instr::Rec(RecursiveFunction::decode_all(operands)?),
            (Opcode::If, [subject, Target(otherwise)]) => Instr::If {
                subject: Atom::decode(subject)?,
                otherwise: *otherwise,
            },
            (Opcode::Jump, [Target(target)]) => Instr::Jump(*target),
            (Opcode::Pair, _) => Instr::operation(Operation::Pair, operands)?,
            (Opcode::Fst, _) => Instr::operation(Operation::First, operands)?,
            (Opcode::Snd, _) => Instr::operation(Operation::Second, operands)?,
            _ => return None,
        };
        Some(instr)
    }

    /// Decodes the operands of `x = operation(a, …)`.
    fn operation(operation: Operation, operands: &[Operand]) -> Option<Instr> {
        match operands {
            [Operand::Binds(variable), atoms @ ..] if atoms.len() == operation.arity() => {
                Some(Instr::Operation {
                    variable: *variable,
                    operation,
                    operands: atoms.iter().map(Atom::decode).collect::<Option<_>>()?,
                })
            }
            _ => None,
        }
    }

    /// Whether control can go on to the next address.
    fn falls_through(&self) -> bool {
        !matches!(
            self,
            Instr::TailCall(_) | Instr::CastTailCall { .. } | Instr::Return(_) | Instr::Jump(_)
        )
    }
}

impl Application {
    fn decode(callee: &Operand, argument: &Operand) -> Option<Application> {
        Some(Application {
            callee: Atom::decode(callee)?,
            argument: Atom::decode(argument)?,
        })
    }
}
