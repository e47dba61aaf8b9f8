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
use crate::machines::{Address, Assembly, BadCode, CodePoint, Instruction, Operand, Runtime};
use crate::runtime::{RoutineId, TestId, Value};
use crate::support::{Table, index_type};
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

index_type!(
    /// An occurrence of an atom in the code.
    pub AtomId
);

type Atoms = Table<AtomId, Atom>;

#[derive(Clone, Copy)]
pub enum Subterm {
    Atom(AtomId),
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

/// The body of a routine.
#[derive(Clone, Copy)]
pub struct Body {
    pub subterm: Subterm,
    /// The address of the root that names it.
    pub root: Address,
}

/// A program that has been checked, and is ready to run.
pub struct Code {
    pub assembly: Rc<Assembly>,
    pub instrs: Table<Address, Instr>,
    pub atoms: Atoms,
    /// The focus enters a routine here.
    pub bodies: Table<RoutineId, Body>,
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
        let mut atoms = Table::default();
        for (address, instruction) in assembly.instructions.iter() {
            match Instr::decode(instruction, casts[address], &mut load_test, &mut atoms) {
                Some(instr) if is_well_placed(&instr, address, &assembly) => instrs.push(instr),
                _ => return BadCode::at(address, "this is no node of a term"),
            };
        }

        let mut bodies = Table::default();
        for (routine, _) in assembly.routines.iter() {
            let root = assembly.last_address(routine);
            let Instr::Root { body: subterm } = instrs[root] else {
                unreachable!("a routine's last node is well placed only if it is a root");
            };
            bodies.push(Body { subterm, root });
        }
        Ok(Code {
            assembly,
            instrs,
            atoms,
            bodies,
        })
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
    #[inline(always)]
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
    /// `load_test` compiles a type test. The atoms among them are added to `atoms`.
    fn decode(
        instruction: &Instruction,
        cast: Value,
        load_test: impl FnOnce(TypeId) -> TestId,
        atoms: &mut Atoms,
    ) -> Option<Instr> {
        use Operand::{Binds, Site, Type};

        let operands = instruction.operands.as_slice();
        let opcode = match Mnemonic::named(instruction.opcode)? {
            Mnemonic::Opcode(opcode) => opcode,
            Mnemonic::Prim(prim) => {
                return Instr::operation(Operation::Prim(prim), operands, atoms);
            }
        };

        let instr = match (opcode, operands) {
            (Opcode::App, [callee, argument]) => Instr::Apply([
                Subterm::decode(callee, atoms)?,
                Subterm::decode(argument, atoms)?,
            ]),
            (Opcode::Cast, [subject, Site(_)]) => Instr::Cast {
                subject: Subterm::decode(subject, atoms)?,
                cast,
            },
            (Opcode::Let, [value, Binds(variable), body]) => Instr::Let {
                variable: *variable,
                value: Subterm::decode(value, atoms)?,
                body: Subterm::decode(body, atoms)?,
            },
            (Opcode::Rec, [functions @ .., body]) => Instr::Rec {
                functions: RecursiveFunction::decode_all(functions)?,
                body: Subterm::decode(body, atoms)?,
            },
            (Opcode::Seq, [first, rest]) => Instr::Sequence {
                first: Subterm::decode(first, atoms)?,
                rest: Subterm::decode(rest, atoms)?,
            },
            (Opcode::If, [subject, then, otherwise]) => {
                Instr::conditional(Test::True, subject, then, otherwise, atoms)?
            }
            (Opcode::IfZero, [subject, then, otherwise]) => {
                Instr::conditional(Test::Zero, subject, then, otherwise, atoms)?
            }
            (Opcode::IfIs, [subject, Type(ty), then, otherwise]) => {
                let test = Test::Is {
                    ty: *ty,
                    compiled: load_test(*ty),
                };
                Instr::conditional(test, subject, then, otherwise, atoms)?
            }
            (Opcode::Pair, _) => Instr::operation(Operation::Pair, operands, atoms)?,
            (Opcode::Fst, _) => Instr::operation(Operation::First, operands, atoms)?,
            (Opcode::Snd, _) => Instr::operation(Operation::Second, operands, atoms)?,
            (Opcode::Root, [body]) => Instr::Root {
                body: Subterm::decode(body, atoms)?,
            },
            _ => return None,
        };
        Some(instr)
    }

    fn operation(operation: Operation, operands: &[Operand], atoms: &mut Atoms) -> Option<Instr> {
        if operands.len() != operation.arity() {
            return None;
        }
        Some(Instr::Operation {
            operation,
            operands: operands
                .iter()
                .map(|operand| Subterm::decode(operand, atoms))
                .collect::<Option<_>>()?,
        })
    }

    fn conditional(
        test: Test,
        subject: &Operand,
        then: &Operand,
        otherwise: &Operand,
        atoms: &mut Atoms,
    ) -> Option<Instr> {
        Some(Instr::If {
            test,
            subject: Subterm::decode(subject, atoms)?,
            then: Subterm::decode(then, atoms)?,
            otherwise: Subterm::decode(otherwise, atoms)?,
        })
    }
}

impl Subterm {
    fn decode(operand: &Operand, atoms: &mut Atoms) -> Option<Subterm> {
        match operand {
            Operand::Target(address) => Some(Subterm::Node(*address)),
            _ => Some(Subterm::Atom(atoms.push(Atom::decode(operand)?))),
        }
    }
}

/// The point at which a strict operand starts, if it is an atom under casts. `outermost` is the node
/// of the last of them. It is a state of its own, since a step never goes past a cast.
pub fn start_of_cast_operand(outermost: Address) -> CodePoint {
    CodePoint {
        address: outermost,
        operand: Some(1),
    }
}
