//! Bytecode that is ready to run: decoded, and checked never to leave its frame or its routine.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::check::{SiteId, Symbols, VarId};
use crate::machines::{Address, Assembly, BadCode, Instruction, Operand, Runtime};
use crate::runtime::{CastId, Heap, RoutineId, TestId, Value};
use crate::support::{Id, Table, index_type};
use crate::syntax::Prim;

pub const OPCODES: &[&str] = &[
    "push", "app", "tap", "tca", "cast", "ret", "let", "end", "rec", "pop", "pair", "tuple", "fst",
    "snd", "proj", "if", "ifz", "ifis", "jump", "loop", "next", "halt",
];

/// Stands for the body of a function that belongs to another machine.
pub const FOREIGN: &str = "foreign";

#[derive(Clone, Copy, Debug)]
pub enum Access {
    Local(u32),
    Captured(u32),
    Global(u32),
}

#[derive(Clone, Copy, Debug)]
pub enum Test {
    True,
    Zero,
    Is(TestId),
}

#[derive(Clone, Copy, Debug)]
pub enum Instr {
    Constant(Value),
    /// A constant that lives in the heap. The line's operand has it.
    Literal,
    Variable(Access),
    Closure(RoutineId),
    PushCast(Value),
    App(u32),
    Tap(u32),
    Tca(u32, Value),
    Cast,
    Ret,
    Let,
    Define(u32),
    End,
    /// The line's operands name the routines.
    Rec,
    Pop,
    Tuple(u32),
    Project(u32),
    Prim(Prim),
    /// Goes on if the test holds, and jumps if not.
    Branch(Test, Address),
    Jump(Address),
    Loop(Address),
    Next(Address),
    Halt,
    Foreign,
}

index_type!(pub ScopeId);

/// The innermost variable of a scope, and the scope around it.
#[derive(Clone, Copy)]
pub struct Scope {
    pub outer: Option<ScopeId>,
    pub slot: u32,
    pub variable: Option<VarId>,
}

/// The frame just before an instruction.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Layout {
    pub slots: u32,
    /// How many of the slots are variables.
    pub variables: u32,
    pub scope: Option<ScopeId>,
}

pub struct Callee {
    pub entry: Address,
    pub arity: u32,
    pub captures: Vec<Access>,
}

pub struct Code {
    pub assembly: Rc<Assembly>,
    pub instrs: Table<Address, Instr>,
    pub layouts: Table<Address, Layout>,
    pub scopes: Table<ScopeId, Scope>,
    pub callees: Table<RoutineId, Callee>,
    pub globals: Vec<VarId>,
    /// The number of arguments that every function takes, if they agree.
    pub only_arity: Option<u32>,
}

fn access(operand: &Operand) -> Option<Access> {
    match *operand {
        Operand::Local(slot, _) => Some(Access::Local(slot)),
        Operand::Captured(index, _) => Some(Access::Captured(index)),
        Operand::Global(index, _) => Some(Access::Global(index)),
        _ => None,
    }
}

fn decode(
    line: &Instruction,
    symbols: &Symbols,
    sites: &Table<SiteId, CastId>,
    runtime: &mut Runtime,
) -> Option<Instr> {
    use Operand::*;
    let (count, rest) = match &line.operands[..] {
        [Count(count), rest @ ..] => (*count, rest),
        all => (1, all),
    };
    Some(match (line.opcode, &line.operands[..]) {
        ("push", [Literal(literal)]) => {
            Heap::immediate(literal).map_or(Instr::Literal, Instr::Constant)
        }
        ("push", &[Routine(routine)]) => Instr::Closure(routine),
        ("push", &[Site(site)]) => Instr::PushCast(runtime.cast_for(&[site], sites)),
        ("push", [variable]) => Instr::Variable(access(variable)?),
        ("app", _) if rest.is_empty() => Instr::App(count),
        ("tap", _) if rest.is_empty() => Instr::Tap(count),
        ("tca", _) if !rest.is_empty() && line.sites().count() == rest.len() => Instr::Tca(
            count,
            runtime.cast_for(&line.sites().collect::<Vec<_>>(), sites),
        ),
        ("cast", []) => Instr::Cast,
        ("ret", []) => Instr::Ret,
        ("let", [Binds(_)]) => Instr::Let,
        ("let", &[Global(index, _)]) => Instr::Define(index),
        ("end", []) => Instr::End,
        ("rec", operands) if line.recursive_bindings().count() * 2 == operands.len() => Instr::Rec,
        ("pop", []) => Instr::Pop,
        ("pair", []) => Instr::Tuple(2),
        ("tuple", [Count(_)]) => Instr::Tuple(count),
        ("fst", []) => Instr::Project(0),
        ("snd", []) => Instr::Project(1),
        ("proj", [Count(_)]) => Instr::Project(count),
        ("if", &[Target(target)]) => Instr::Branch(Test::True, target),
        ("ifz", &[Target(target)]) => Instr::Branch(Test::Zero, target),
        ("ifis", &[Type(ty), Target(target)]) => Instr::Branch(
            Test::Is(runtime.casts.load_test(&symbols.types, ty)),
            target,
        ),
        ("jump", &[Target(target)]) => Instr::Jump(target),
        ("loop", &[Target(target)]) => Instr::Loop(target),
        ("next", &[Target(target)]) => Instr::Next(target),
        ("halt", []) => Instr::Halt,
        (FOREIGN, []) => Instr::Foreign,
        (name, []) => Instr::Prim(Prim::named(name)?),
        _ => return None,
    })
}

impl Code {
    /// The assembly's references must already have been checked.
    pub fn load(
        assembly: Rc<Assembly>,
        symbols: &Symbols,
        sites: &Table<SiteId, CastId>,
        runtime: &mut Runtime,
    ) -> Result<Code, BadCode> {
        let decode = |(address, line): (Address, &Instruction)| {
            decode(line, symbols, sites, runtime).map_or_else(
                || {
                    BadCode::at(
                        address,
                        format!("`{}` does not take these operands", line.opcode),
                    )
                },
                Ok,
            )
        };
        let callee = |routine: &crate::machines::Routine| match routine
            .captures
            .iter()
            .map(access)
            .collect()
        {
            Some(captures) => Ok(Callee {
                entry: routine.entry,
                arity: routine.parameters.len() as u32,
                captures,
            }),
            None => BadCode::at(routine.entry, "only variables can be captured"),
        };
        let defined = |line: &Instruction| {
            if let ("let", &[Operand::Global(_, variable)]) = (line.opcode, &line.operands[..]) {
                Some(variable)
            } else {
                None
            }
        };
        let mut code = Code {
            instrs: assembly
                .instructions
                .iter()
                .map(decode)
                .collect::<Result<_, _>>()?,
            callees: assembly
                .routines
                .items()
                .iter()
                .map(callee)
                .collect::<Result<_, _>>()?,
            globals: assembly
                .instructions
                .items()
                .iter()
                .filter_map(defined)
                .collect(),
            only_arity: None,
            layouts: Table::default(),
            scopes: Table::default(),
            assembly,
        };
        let mut arities = code
            .callees
            .items()
            .iter()
            .skip(1)
            .map(|callee| callee.arity);
        code.only_arity = arities
            .next()
            .filter(|&first| arities.all(|arity| arity == first));
        (0..code.callees.len()).try_for_each(|routine| code.lay_out(RoutineId::at(routine)))?;
        Ok(code)
    }

    /// The variables of a scope, innermost first.
    pub fn variables(&self, scope: Option<ScopeId>) -> impl Iterator<Item = Scope> {
        std::iter::successors(scope.map(|id| self.scopes[id]), |scope| {
            scope.outer.map(|id| self.scopes[id])
        })
    }

    /// Makes the top slot a variable.
    fn bind(&mut self, layout: Layout, variable: Option<VarId>) -> Layout {
        let scope = self.scopes.push(Scope {
            outer: layout.scope,
            slot: layout.slots - 1,
            variable,
        });
        Layout {
            variables: layout.variables + 1,
            scope: Some(scope),
            ..layout
        }
    }

    /// Works out the frame at each address of a routine. Every way to an address must agree on it.
    fn lay_out(&mut self, routine: RoutineId) -> Result<(), BadCode> {
        let (assembly, mut start) = (self.assembly.clone(), Layout::default());
        let header = &assembly.routines[routine];
        if routine != RoutineId(0) {
            for variable in [header.itself]
                .into_iter()
                .chain(header.parameters.iter().copied().map(Some))
            {
                start = self.bind(
                    Layout {
                        slots: start.slots + 1,
                        ..start
                    },
                    variable,
                );
            }
        } else if !header.captures.is_empty() {
            return BadCode::at(header.entry, "the main program captures nothing");
        }
        let (mut arriving, mut jumps) = (Some(start), FxHashMap::default());
        for address in assembly.addresses(routine).map(Address::at) {
            let layout = match (arriving, jumps.remove(&address)) {
                (Some(one), Some(other)) if one != other => {
                    return BadCode::at(address, "two ways here leave different stacks");
                }
                (Some(layout), _) | (_, Some(layout)) => layout,
                (None, None) => return BadCode::at(address, "nothing leads to this instruction"),
            };
            self.layouts.push(layout);
            let after = self.after(address, routine, layout).map_or_else(
                || BadCode::at(address, "the instruction does not fit the stack it finds"),
                Ok,
            )?;
            for target in assembly.instructions[address].targets() {
                let expected = self
                    .layouts
                    .get(target)
                    .copied()
                    .unwrap_or_else(|| *jumps.entry(target).or_insert(after));
                if expected != after {
                    return BadCode::at(address, "the jump's target expects a different stack");
                }
            }
            let stops = matches!(
                self.instrs[address],
                Instr::Tap(_)
                    | Instr::Tca(..)
                    | Instr::Ret
                    | Instr::Jump(_)
                    | Instr::Next(_)
                    | Instr::Halt
                    | Instr::Foreign
            );
            arriving = (!stops).then_some(after);
        }
        arriving.map_or(Ok(()), |_| {
            BadCode::at(
                Address::at(assembly.addresses(routine).end - 1),
                "the routine runs off its end",
            )
        })
    }

    /// The frame after an instruction, or `None` if the instruction cannot run on `before`.
    fn after(&mut self, address: Address, routine: RoutineId, before: Layout) -> Option<Layout> {
        let assembly = self.assembly.clone();
        let line = &assembly.instructions[address];
        let innermost = before.scope.map(|scope| self.scopes[scope]);
        let operands = before.slots - innermost.map_or(0, |scope| scope.slot + 1);
        let replacing = |popped: u32, pushed: u32| {
            (popped <= operands).then(|| Layout {
                slots: before.slots - popped + pushed,
                ..before
            })
        };
        let leaving = |popped: u32| {
            replacing(popped, 0)
                .filter(|after| after.slots == after.variables && routine != RoutineId(0))
        };
        let can_reach = |this: &Self, access: &Access, slots: u32| match *access {
            Access::Local(slot) => slot < slots,
            Access::Captured(index) => (index as usize) < this.callees[routine].captures.len(),
            Access::Global(index) => (index as usize) < this.globals.len(),
        };
        let can_close = |this: &Self, made: RoutineId, slots| {
            this.callees[made]
                .captures
                .iter()
                .all(|access| can_reach(this, access, slots))
        };
        // Slot 0 of a function holds its closure, and must go on doing so.
        let is_local = |scope: Scope| scope.slot > 0 || routine == RoutineId(0);
        let in_loop = |this: &Self, above: u32| {
            this.variables(before.scope)
                .nth(2)
                .is_some_and(|index| index.slot + 3 + above == before.slots && is_local(index))
                && operands == above
        };
        match self.instrs[address] {
            Instr::Constant(_) | Instr::Literal | Instr::PushCast(_) => replacing(0, 1),
            Instr::Variable(access) => {
                replacing(0, 1).filter(|_| can_reach(self, &access, before.slots))
            }
            Instr::Closure(made) => replacing(0, 1).filter(|_| can_close(self, made, before.slots)),
            Instr::App(count) => replacing(count.checked_add(1)?, 1),
            Instr::Tap(count) | Instr::Tca(count, _) => leaving(count.checked_add(1)?),
            Instr::Ret => leaving(1),
            Instr::Cast => replacing(2, 1),
            Instr::Let => replacing(1, 1).map(|after| {
                self.bind(
                    after,
                    if let [Operand::Binds(variable)] = line.operands[..] {
                        Some(variable)
                    } else {
                        None
                    },
                )
            }),
            Instr::Define(index) => replacing(1, 0)
                .filter(|_| can_reach(self, &Access::Global(index), 0) && routine == RoutineId(0)),
            Instr::End => innermost
                .filter(|scope| operands == 1 && is_local(*scope))
                .map(|scope| Layout {
                    slots: before.slots - 1,
                    variables: before.variables - 1,
                    scope: scope.outer,
                }),
            Instr::Rec => {
                let after = line
                    .recursive_bindings()
                    .fold(before, |layout, (variable, _)| {
                        self.bind(
                            Layout {
                                slots: layout.slots + 1,
                                ..layout
                            },
                            Some(variable),
                        )
                    });
                line.recursive_bindings()
                    .all(|(_, made)| can_close(self, made, after.slots))
                    .then_some(after)
            }
            Instr::Pop | Instr::Branch(..) => replacing(1, 0),
            Instr::Tuple(count) => replacing(count, 1),
            Instr::Project(_) => replacing(1, 1),
            Instr::Prim(prim) => replacing(prim.arity() as u32, 1),
            Instr::Jump(_) | Instr::Foreign => Some(before),
            Instr::Loop(_) => in_loop(self, 0).then_some(before),
            Instr::Next(_) => replacing(1, 0).filter(|_| in_loop(self, 1)),
            Instr::Halt => replacing(1, 1).filter(|_| routine == RoutineId(0)),
        }
    }
}
