//! The type systems for code, figures 6 (Krivine) and 10 (ZINC) of Choi and Ohori's "A Type Theory
//! for Krivine-Style Evaluation and Compilation". Code that passes never gets stuck.
//!
//! In the judgement `Γ | Δ | Π ▷ C : τ`, the code `C` gives a `τ` from an environment `Γ`, a spine
//! `Δ` and a local stack `Π`. The checker reads each rule from its conclusion to its premise: from
//! the judgement before an instruction, it works out the one after it. Jumps only go forwards, so
//! one pass over a routine is enough.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::code::{CAPTURES, Instr, NO_SUCH_INSTRUCTION, Problem, Variant};
use super::judgement::{Contexts, Judgement, Scope, StackType};
use crate::check::{Symbols, VarId};
use crate::machines::assembly::MAIN_ROUTINE;
use crate::machines::environment::RecursiveFunction;
use crate::machines::runtime::Operation;
use crate::machines::{Address, Assembly, BadCode};
use crate::runtime::RoutineId;
use crate::support::{Id, Table};
use crate::syntax::Prim;
use crate::types::{Base, Node, TypeId};

const UNREACHABLE: Problem = "nothing leads to this instruction";

type Checked<T> = Result<T, Problem>;

/// A program that is well typed, and ready to run.
pub struct TypedCode {
    pub variant: Variant,
    pub assembly: Rc<Assembly>,
    pub instrs: Table<Address, Instr>,
    /// The judgement for the code from each address on.
    pub judgements: Table<Address, Judgement>,
    pub contexts: Contexts,
}

impl TypedCode {
    /// Decodes and checks the main routine, and every other from the instruction that uses it.
    pub fn load(
        assembly: Rc<Assembly>,
        symbols: &Symbols,
        variant: Variant,
    ) -> Result<TypedCode, BadCode> {
        let mut checker = Checker {
            variant,
            assembly: &assembly,
            contexts: Contexts::new(symbols.types.clone()),
            checked: FxHashMap::default(),
            worklist: vec![(MAIN_ROUTINE, Scope::EMPTY)],
            is_used: vec![false; assembly.routines.len()],
        };
        while let Some((routine, scope)) = checker.worklist.pop() {
            checker.check_routine(routine, scope)?;
        }

        let mut instrs = Table::default();
        let mut judgements = Table::default();
        for (address, _) in assembly.instructions.iter() {
            let Some((instr, judgement)) = checker.checked.remove(&address) else {
                return BadCode::at(address, UNREACHABLE);
            };
            instrs.push(instr);
            judgements.push(judgement);
        }

        let contexts = checker.contexts;
        Ok(TypedCode {
            variant,
            assembly,
            instrs,
            judgements,
            contexts,
        })
    }
}

/// `Δ → τ`.
struct FunctionType {
    /// The first argument first. It is never empty.
    spine: Vec<TypeId>,
    result: TypeId,
}

/// For each address that is still ahead in a routine, the judgements with which control gets there.
type Incoming = FxHashMap<Address, Vec<Judgement>>;

struct Checker<'a> {
    variant: Variant,
    assembly: &'a Assembly,
    contexts: Contexts,
    /// The instructions that have passed, each with the judgement before it.
    checked: FxHashMap<Address, (Instr, Judgement)>,
    /// The routines that are still to be checked, each with the scope of its one use.
    worklist: Vec<(RoutineId, Scope)>,
    /// For each routine, whether an instruction has used it.
    is_used: Vec<bool>,
}

/// The flow of control.
impl Checker<'_> {
    fn check_routine(&mut self, routine: RoutineId, scope: Scope) -> Result<(), BadCode> {
        let ill_typed = |address, problem: Problem| BadCode {
            address,
            problem: format!("the code is ill typed: {problem}"),
        };

        let entry = self.assembly.routines[routine].entry;
        let at_entry = self
            .entry_judgement(routine, scope)
            .map_err(|problem| ill_typed(entry, problem))?;

        let mut incoming = Incoming::default();
        incoming.insert(entry, vec![at_entry]);
        for address in self.assembly.addresses(routine).map(Address::at) {
            self.check_address(address, &mut incoming)
                .map_err(|problem| ill_typed(address, problem))?;
        }

        let last = self.assembly.last_address(routine);
        if incoming.contains_key(&last.next()) {
            return Err(ill_typed(last, "the routine runs off its end"));
        }
        Ok(())
    }

    /// A Krivine function starts with its whole spine. A ZINC routine may start with none, so it
    /// is checked with none, and (Grab-clo) supplies it.
    fn entry_judgement(&mut self, routine: RoutineId, scope: Scope) -> Checked<Judgement> {
        let mut judgement = Judgement {
            scope,
            spine: StackType::EMPTY,
            locals: StackType::EMPTY,
            result: self.routine_type(routine)?,
        };
        if self.variant == Variant::Krivine && routine != MAIN_ROUTINE {
            self.assume_spine(&mut judgement)?;
        }
        Ok(judgement)
    }

    /// Checks the instruction at `address`, and hands the judgement after it to its successors.
    fn check_address(&mut self, address: Address, incoming: &mut Incoming) -> Checked<()> {
        let before = self.join(&incoming.remove(&address).unwrap_or_default())?;
        let instr = Instr::decode(&self.assembly.instructions[address], self.variant)?;

        let mut after = before;
        self.apply_rule(&instr, &mut after)?;

        if let Some(target) = instr.target() {
            if target <= address {
                return Err("a jump goes backwards");
            }
            incoming.entry(target).or_default().push(after);
        }
        if instr.falls_through() {
            incoming.entry(address.next()).or_default().push(after);
        }

        self.checked.insert(address, (instr, before));
        Ok(())
    }

    /// The judgement where several ways meet. They must agree on the stacks and on the result,
    /// and the scope is the part that they share.
    fn join(&self, ways: &[Judgement]) -> Checked<Judgement> {
        let (first, others) = ways.split_first().ok_or(UNREACHABLE)?;

        let mut joined = *first;
        for other in others {
            let agrees = other.spine == first.spine
                && other.locals == first.locals
                && other.result == first.result;
            if !agrees {
                return Err("two ways here leave different stacks");
            }
            joined.scope = self.contexts.common_scope(joined.scope, other.scope);
        }
        Ok(joined)
    }

    /// The type that a routine's header declares.
    fn routine_type(&self, routine: RoutineId) -> Checked<TypeId> {
        let routine = &self.assembly.routines[routine];
        match routine.ty {
            Some(ty) if routine.captures == CAPTURES => Ok(ty),
            _ => Err("a routine has no type, or the wrong captures"),
        }
    }

    /// Has `routine` checked later on, in `scope`, and gives its declared type.
    fn use_routine(&mut self, routine: RoutineId, scope: Scope) -> Checked<TypeId> {
        if self.is_used[routine.index()] {
            return Err("a routine is used twice");
        }
        self.is_used[routine.index()] = true;
        self.worklist.push((routine, scope));
        self.routine_type(routine)
    }
}

/// The typing rules.
impl Checker<'_> {
    /// Turns the judgement before `instr` into the one after it. One arm for each rule.
    fn apply_rule(&mut self, instr: &Instr, judgement: &mut Judgement) -> Checked<()> {
        let is_zinc = self.variant == Variant::Zinc;
        match instr {
            // (Acc)
            Instr::Acc(variable) => {
                let ty = self.variable_type(judgement.scope, *variable)?;
                self.contexts.push(&mut judgement.locals, ty);
            }
            // (Grab), and (Grab-abs)
            Instr::Grab(variable) => {
                if is_zinc && !judgement.locals.is_empty() {
                    return Err("the local stack is not empty");
                }
                // (Grab-clo), whose premise is the conclusion of (Grab-abs)
                if is_zinc && judgement.spine.is_empty() {
                    self.assume_spine(judgement)?;
                }
                let ty = self.pop(&mut judgement.spine)?;
                self.contexts.bind(&mut judgement.scope, *variable, ty);
            }
            // (Push)
            Instr::Push => {
                let ty = self.pop(&mut judgement.locals)?;
                self.contexts.push(&mut judgement.spine, ty);
            }
            // (Closure), and (Reduce)
            Instr::MakeClosure(routine) | Instr::Reduce(routine) => {
                let ty = self.use_routine(*routine, judgement.scope)?;
                self.contexts.push(&mut judgement.locals, ty);
            }
            // (Install)
            Instr::Install => self.install(judgement)?,
            // (Return), and (Return-ret)
            Instr::Return => {
                // (Return-ins)
                while is_zinc && !judgement.spine.is_empty() {
                    self.install(judgement)?;
                }
                self.check_return(judgement)?;
            }

            // The paper has none of the instructions from here on.
            Instr::TailInstall => {
                self.install(judgement)?;
                self.check_return(judgement)?;
            }
            Instr::Const(literal) => {
                let node = literal.base().map_or(Node::AnyAtom, Node::Base);
                let ty = self.contexts.types.add(node);
                self.contexts.push(&mut judgement.locals, ty);
            }
            Instr::Operation(operation) => {
                let ty = self.operation_result(*operation, &mut judgement.locals)?;
                self.contexts.push(&mut judgement.locals, ty);
            }
            Instr::Let(variable) => {
                let ty = self.pop(&mut judgement.locals)?;
                self.contexts.bind(&mut judgement.scope, *variable, ty);
            }
            Instr::Rec(functions) => self.bind_recursive(functions, &mut judgement.scope)?,
            Instr::Pop => {
                self.pop(&mut judgement.locals)?;
            }
            Instr::If { .. } => {
                self.pop_expecting(&mut judgement.locals, TypeId::of(Base::Bool))?;
            }
            Instr::Jump(_) => {}
        }
        Ok(())
    }

    /// Goes from code that gives a `Δ → τ` to code that has the spine `Δ` and gives a `τ`.
    fn assume_spine(&mut self, judgement: &mut Judgement) -> Checked<()> {
        let function = self.function_type(judgement.result)?;
        for &ty in function.spine.iter().rev() {
            self.contexts.push(&mut judgement.spine, ty);
        }
        judgement.result = function.result;
        Ok(())
    }

    /// Goes from `Δ₁·Δ₂ | (Δ₁ → τ)·Π` to `Δ₂ | τ·Π`.
    fn install(&mut self, judgement: &mut Judgement) -> Checked<()> {
        let callee = self.pop(&mut judgement.locals)?;
        let function = self.function_type(callee)?;
        for parameter in function.spine {
            self.pop_expecting(&mut judgement.spine, parameter)?;
        }
        self.contexts.push(&mut judgement.locals, function.result);
        Ok(())
    }

    /// Checks that the judgement is `Γ | ∅ | τ ▷ Return : τ`.
    fn check_return(&self, judgement: &mut Judgement) -> Checked<()> {
        let result = self.pop(&mut judgement.locals)?;
        if !judgement.spine.is_empty() || !judgement.locals.is_empty() {
            return Err("a stack is not empty at a return");
        }
        self.expect(result, judgement.result)
    }

    /// Adds the functions to `scope`, and has each of them checked in the result.
    fn bind_recursive(
        &mut self,
        functions: &[RecursiveFunction],
        scope: &mut Scope,
    ) -> Checked<()> {
        for function in functions {
            let ty = self.routine_type(function.routine)?;
            self.function_type(ty)?;
            self.contexts.bind(scope, function.variable, ty);
        }
        for function in functions {
            self.use_routine(function.routine, *scope)?;
        }
        Ok(())
    }

    /// Pops the operands of `operation`, and gives the type of its result.
    fn operation_result(
        &mut self,
        operation: Operation,
        locals: &mut StackType,
    ) -> Checked<TypeId> {
        match operation {
            Operation::Pair => {
                let second = self.pop(locals)?;
                let first = self.pop(locals)?;
                Ok(self.contexts.types.add(Node::Tuple(vec![first, second])))
            }
            Operation::First => self.part_type(self.pop(locals)?, 0),
            Operation::Second => self.part_type(self.pop(locals)?, 1),
            Operation::Prim(Prim::Print) => {
                self.pop(locals)?;
                Ok(TypeId::of(Base::Unit))
            }
            Operation::Prim(Prim::Equal | Prim::NotEqual) => {
                let ty = self.pop(locals)?;
                if !self.contexts.types.head(ty).children().is_empty() {
                    return Err("a value is not a constant");
                }
                self.pop_expecting(locals, ty)?;
                Ok(TypeId::of(Base::Bool))
            }
            Operation::Prim(prim) => {
                let (operands, result) = prim.signature().ok_or(NO_SUCH_INSTRUCTION)?;
                for &base in operands.iter().rev() {
                    self.pop_expecting(locals, TypeId::of(base))?;
                }
                Ok(TypeId::of(result))
            }
        }
    }

    fn variable_type(&self, scope: Scope, variable: VarId) -> Checked<TypeId> {
        let mut bindings = self.contexts.bindings_of(scope);
        match bindings.find(|binding| binding.variable == variable) {
            Some(binding) => Ok(binding.ty),
            None => Err("a variable is not bound"),
        }
    }

    fn function_type(&self, ty: TypeId) -> Checked<FunctionType> {
        match self.contexts.types.head(ty) {
            Node::Function(spine, result) if !spine.is_empty() => Ok(FunctionType {
                spine: spine.clone(),
                result: *result,
            }),
            _ => Err("a value is not a function"),
        }
    }

    fn part_type(&self, pair: TypeId, index: usize) -> Checked<TypeId> {
        match self.contexts.types.head(pair) {
            Node::Tuple(parts) if parts.len() == 2 => Ok(parts[index]),
            _ => Err("a value is not a pair"),
        }
    }

    fn pop(&self, stack: &mut StackType) -> Checked<TypeId> {
        self.contexts.pop(stack).ok_or("a stack is empty")
    }

    fn pop_expecting(&self, stack: &mut StackType, expected: TypeId) -> Checked<()> {
        let found = self.pop(stack)?;
        self.expect(found, expected)
    }

    fn expect(&self, found: TypeId, expected: TypeId) -> Checked<()> {
        if self.contexts.types.same(found, expected) {
            Ok(())
        } else {
            Err("a value has the wrong type")
        }
    }
}
