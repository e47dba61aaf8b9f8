//! The nodes of a term, and the loader that decodes and checks them.
//!
//! An instruction is one node of the term's tree, and its operands are its subterms: an atom (a
//! constant, a variable or a `λ`) as it is, and any other by its address. The *strict* operands
//! are those that become values before the node reduces. Each routine ends with a `term`
//! instruction, its *root*, which names the routine's body.

use std::rc::Rc;
use std::slice;

use strum::{EnumString, IntoStaticStr, VariantNames};

use crate::check::{Symbols, VarId};
use crate::machines::assembly::Mnemonic;
use crate::machines::environment::{Atom, RecursiveFunction};
use crate::machines::runtime::Operation;
use crate::machines::{Address, Assembly, BadCode, Instruction, Operand, Runtime};
use crate::runtime::{TestId, Value};
use crate::support::Table;
use crate::types::TypeId;

/// The opcodes besides those of the primitives. Traces store their names.
#[derive(Clone, Copy, PartialEq, Eq, EnumString, IntoStaticStr, VariantNames)]
#[strum(serialize_all = "lowercase")]
pub enum Opcode {
    App,
    Cast,
    Let,
    Rec,
    Seq,
    If,
    #[strum(serialize = "ifz")]
    IfZero,
    IfIs,
    Pair,
    Fst,
    Snd,
    #[strum(serialize = "term")]
    Root,
}

#[derive(Clone)]
pub enum Subterm {
    Atom(Atom),
    Node(Address),
}

/// What sends a conditional to its first branch.
#[derive(Clone, Copy)]
pub enum Test {
    True,
    Zero,
    /// The value has the type `ty`, which `compiled` tests for.
    Is {
        ty: TypeId,
        compiled: TestId,
    },
}

/// A node, as the machine reduces it.
pub enum Instr {
    /// The callee and the argument.
    Apply([Subterm; 2]),
    /// A primitive, a pair or a projection.
    Operation {
        operation: Operation,
        operands: Vec<Subterm>,
    },
    /// `subject⟨cast⟩`, where `cast` is a cast operand.
    Cast {
        subject: Subterm,
        cast: Value,
    },
    Let {
        variable: VarId,
        value: Subterm,
        body: Subterm,
    },
    Rec {
        functions: Vec<RecursiveFunction>,
        body: Subterm,
    },
    Sequence {
        first: Subterm,
        rest: Subterm,
    },
    If {
        test: Test,
        subject: Subterm,
        then: Subterm,
        otherwise: Subterm,
    },
    /// The end of a routine. It is the subterm of no node, and never reduces.
    Root {
        body: Subterm,
    },
}

/// A program that has been checked, and is ready to run.
pub struct Code {
    pub assembly: Rc<Assembly>,
    pub instrs: Table<Address, Instr>,
}

impl Code {
    /// Decodes every node, and checks that the search for a redex always ends.
    pub fn load(
        assembly: Rc<Assembly>,
        symbols: &Symbols,
        runtime: &mut Runtime,
    ) -> Result<Code, BadCode> {
        assembly.check_unary_functions()?;

        let casts = runtime.casts_of_instructions(&assembly);
        let mut load_test = |ty| runtime.casts.load_test(&symbols.types, ty);
        let mut instrs = Table::default();
        for (address, instruction) in assembly.instructions.iter() {
            match Instr::decode(instruction, casts[address], &mut load_test) {
                Some(instr) if is_well_placed(&instr, address, &assembly) => instrs.push(instr),
                _ => return BadCode::at(address, "this is no node of a term"),
            };
        }
        Ok(Code { assembly, instrs })
    }
}

/// Whether `instr`, which is decoded from `address`, fits among the other nodes.
fn is_well_placed(instr: &Instr, address: Address, assembly: &Assembly) -> bool {
    let is_root =
        |address: Address| assembly.instructions[address].opcode.parse() == Ok(Opcode::Root);
    let is_last = address == assembly.last_address(assembly.routine_at(address));
    let has_root_as_subterm = assembly.instructions[address].targets().any(is_root);

    // The search for a redex descends through strict operands without taking a step, so they
    // must not form a cycle.
    let is_earlier = |operand: &Subterm| match operand {
        Subterm::Atom(_) => true,
        Subterm::Node(node) => *node < address,
    };

    is_root(address) == is_last
        && !has_root_as_subterm
        && instr.strict_operands().iter().all(is_earlier)
}

impl Instr {
    /// The subterms that become values before the node reduces, in that order.
    pub fn strict_operands(&self) -> &[Subterm] {
        match self {
            Instr::Apply(operands) => operands,
            Instr::Operation { operands, .. } => operands,
            Instr::Cast { subject, .. } | Instr::If { subject, .. } => slice::from_ref(subject),
            Instr::Let { value, .. } => slice::from_ref(value),
            Instr::Sequence { first, .. } => slice::from_ref(first),
            Instr::Rec { .. } | Instr::Root { .. } => &[],
        }
    }

    /// `None` if the operands do not suit the opcode. `cast` stands for the site among them, and
    /// `load_test` compiles a type test.
    fn decode(
        instruction: &Instruction,
        cast: Value,
        load_test: impl FnOnce(TypeId) -> TestId,
    ) -> Option<Instr> {
        use Operand::{Binds, Site, Type};

        let operands = instruction.operands.as_slice();
        let opcode = match Mnemonic::named(instruction.opcode)? {
            Mnemonic::Opcode(opcode) => opcode,
            Mnemonic::Prim(prim) => return Instr::operation(Operation::Prim(prim), operands),
        };

        let instr = match (opcode, operands) {
            (Opcode::App, [callee, argument]) => {
                Instr::Apply([Subterm::decode(callee)?, Subterm::decode(argument)?])
            }
            (Opcode::Cast, [subject, Site(_)]) => Instr::Cast {
                subject: Subterm::decode(subject)?,
                cast,
            },
            (Opcode::Let, [value, Binds(variable), body]) => Instr::Let {
                variable: *variable,
                value: Subterm::decode(value)?,
                body: Subterm::decode(body)?,
            },
            (Opcode::Rec, [functions @ .., body]) => Instr::Rec {
                functions: RecursiveFunction::decode_all(functions)?,
                body: Subterm::decode(body)?,
            },
            (Opcode::Seq, [first, rest]) => Instr::Sequence {
                first: Subterm::decode(first)?,
                rest: Subterm::decode(rest)?,
            },
            (Opcode::If, [subject, then, otherwise]) => {
                Instr::conditional(Test::True, subject, then, otherwise)?
            }
            (Opcode::IfZero, [subject, then, otherwise]) => {
                Instr::conditional(Test::Zero, subject, then, otherwise)?
            }
            (Opcode::IfIs, [subject, Type(ty), then, otherwise]) => {
                let test = Test::Is {
                    ty: *ty,
                    compiled: load_test(*ty),
                };
                Instr::conditional(test, subject, then, otherwise)?
            }
            (Opcode::Pair, _) => Instr::operation(Operation::Pair, operands)?,
            (Opcode::Fst, _) => Instr::operation(Operation::First, operands)?,
            (Opcode::Snd, _) => Instr::operation(Operation::Second, operands)?,
            (Opcode::Root, [body]) => Instr::Root {
                body: Subterm::decode(body)?,
            },
            _ => return None,
        };
        Some(instr)
    }

    fn operation(operation: Operation, operands: &[Operand]) -> Option<Instr> {
        if operands.len() != operation.arity() {
            return None;
        }
        Some(Instr::Operation {
            operation,
            operands: operands
                .iter()
                .map(Subterm::decode)
                .collect::<Option<_>>()?,
        })
    }

    fn conditional(
        test: Test,
        subject: &Operand,
        then: &Operand,
        otherwise: &Operand,
    ) -> Option<Instr> {
        Some(Instr::If {
            test,
            subject: Subterm::decode(subject)?,
            then: Subterm::decode(then)?,
            otherwise: Subterm::decode(otherwise)?,
        })
    }
}

impl Subterm {
    fn decode(operand: &Operand) -> Option<Subterm> {
        match operand {
            Operand::Target(address) => Some(Subterm::Node(*address)),
            _ => Atom::decode(operand).map(Subterm::Atom),
        }
    }
}
