//! Figures 6 and 10: the type systems for code. Code that passes never gets stuck.

use rustc_hash::FxHashMap;

use super::Variant;
use crate::check::{Symbols, VarId};
use crate::machines::{Address, Assembly, BadCode, Instruction, Operand};
use crate::runtime::RoutineId;
use crate::support::{Id, Interner, Table, index_type};
use crate::syntax::Prim;
use crate::types::{Base, Node, Notation, TypeGraph, TypeId};

index_type!(StackId);
index_type!(ScopeId);

/// A list of types, top first.
type Stack = Option<StackId>;

#[derive(Clone, Copy)]
struct Binding {
    variable: VarId,
    ty: TypeId,
    outer: Option<ScopeId>,
}

/// `Γ | Δ | Π ▷ C : τ`, for the code from one address on.
#[derive(Clone, Copy)]
pub struct Judgement {
    scope: Option<ScopeId>,
    spine: Stack,
    locals: Stack,
    pub result: TypeId,
}

pub struct Typing {
    pub types: TypeGraph,
    stacks: Interner<StackId, (TypeId, Stack)>,
    scopes: Table<ScopeId, Binding>,
    pub judgements: Vec<Option<Judgement>>,
}

struct Checker<'a> {
    variant: Variant,
    assembly: &'a Assembly,
    typing: Typing,
    /// The routines that have been met, with the scope in which they were.
    pending: Vec<(RoutineId, Option<ScopeId>)>,
    is_met: Vec<bool>,
}

type Checked<T> = Result<T, &'static str>;

impl Typing {
    pub fn of(assembly: &Assembly, symbols: &Symbols, variant: Variant) -> Result<Typing, BadCode> {
        let typing = Typing {
            types: symbols.types.clone(),
            stacks: Interner::default(),
            scopes: Table::default(),
            judgements: vec![None; assembly.instructions.len()],
        };
        let mut checker = Checker {
            variant,
            assembly,
            typing,
            pending: vec![(RoutineId(0), None)],
            is_met: vec![false; assembly.routines.len()],
        };
        while let Some((routine, scope)) = checker.pending.pop() {
            checker.routine(routine, scope)?;
        }
        match checker.typing.judgements.iter().position(Option::is_none) {
            Some(unused) => BadCode::at(Address::at(unused), "nothing leads to this instruction"),
            None => Ok(checker.typing),
        }
    }

    fn list(&self, stack: Stack) -> impl Iterator<Item = TypeId> {
        std::iter::successors(stack.map(|top| self.stacks[top]), |(_, rest)| {
            rest.map(|next| self.stacks[next])
        })
        .map(|(ty, _)| ty)
    }

    /// The spine and the local stack, each top first.
    pub fn stacks_of(&self, judgement: Judgement) -> [Vec<TypeId>; 2] {
        [judgement.spine, judgement.locals].map(|stack| self.list(stack).collect())
    }

    /// Each variable of the scope with its type, innermost first.
    pub fn bindings(&self, judgement: Judgement) -> impl Iterator<Item = (VarId, TypeId)> {
        let bindings =
            std::iter::successors(judgement.scope.map(|scope| self.scopes[scope]), |binding| {
                binding.outer.map(|outer| self.scopes[outer])
            });
        bindings.map(|binding| (binding.variable, binding.ty))
    }

    /// `Δ | Π ▷ τ`. The environment pane shows Γ.
    pub fn show(&self, address: Address) -> Option<String> {
        const MOST_SHOWN: usize = 8;
        let (judgement, show) = (self.judgements[address.index()]?, |ty| {
            self.types.brief(ty, Notation::Spine)
        });
        let [spine, locals] = self.stacks_of(judgement).map(|stack| {
            let shown: Vec<_> = stack
                .iter()
                .take(MOST_SHOWN)
                .map(|&ty| show(ty))
                .chain((stack.len() > MOST_SHOWN).then(|| "…".to_owned()))
                .collect();
            format!("[{}]", shown.join(", "))
        });
        Some(format!(
            "Δ = {spine} | Π = {locals} ▷ {}",
            show(judgement.result)
        ))
    }
}

impl Checker<'_> {
    fn push(&mut self, stack: &mut Stack, ty: TypeId) {
        *stack = Some(self.typing.stacks.intern((ty, *stack)));
    }

    fn pop(&self, stack: &mut Stack) -> Checked<TypeId> {
        let (ty, rest) = self.typing.stacks[stack.ok_or("a stack is empty")?];
        *stack = rest;
        Ok(ty)
    }

    fn expect(&self, found: TypeId, expected: TypeId) -> Checked<()> {
        self.typing
            .types
            .same(found, expected)
            .then_some(())
            .ok_or("a value has the wrong type")
    }

    fn bind(&mut self, judgement: &mut Judgement, variable: VarId, ty: TypeId) {
        judgement.scope = Some(self.typing.scopes.push(Binding {
            variable,
            ty,
            outer: judgement.scope,
        }));
    }

    /// `Δ` and `τ` of `Δ → τ`.
    fn function(&self, ty: TypeId) -> Checked<(Vec<TypeId>, TypeId)> {
        match self.typing.types.head(ty) {
            Node::Function(spine, result) if !spine.is_empty() => Ok((spine.clone(), *result)),
            _ => Err("a value is not a function"),
        }
    }

    /// Goes from code that makes a `Δ → τ` to the code inside it.
    fn open(&mut self, judgement: &mut Judgement) -> Checked<()> {
        let (spine, result) = self.function(judgement.result)?;
        spine
            .into_iter()
            .rev()
            .for_each(|ty| self.push(&mut judgement.spine, ty));
        judgement.result = result;
        Ok(())
    }

    /// Takes from the spine what the function `ty` asks for, and gives its result.
    fn feed(&self, judgement: &mut Judgement, ty: TypeId) -> Checked<TypeId> {
        let (spine, result) = self.function(ty)?;
        spine
            .into_iter()
            .try_for_each(|expected| self.expect(self.pop(&mut judgement.spine)?, expected))
            .map(|()| result)
    }

    fn type_of(&self, routine: RoutineId) -> Checked<TypeId> {
        let routine = &self.assembly.routines[routine];
        routine
            .ty
            .filter(|_| routine.captures == super::captures())
            .ok_or("a routine has no type, or the wrong captures")
    }

    /// Notes that the routine is to be checked in this scope.
    fn meet(&mut self, routine: RoutineId, judgement: Judgement) -> Checked<TypeId> {
        if std::mem::replace(&mut self.is_met[routine.index()], true) {
            return Err("a routine is used twice");
        }
        self.pending.push((routine, judgement.scope));
        self.type_of(routine)
    }

    /// Two ways to one address must agree on the stacks. The scope is what they share.
    fn join(&self, mut one: Judgement, mut other: Judgement) -> Checked<Judgement> {
        while one.scope != other.scope {
            let inner = if one.scope > other.scope {
                &mut one.scope
            } else {
                &mut other.scope
            };
            *inner = inner.and_then(|scope| self.typing.scopes[scope].outer);
        }
        ((one.spine, one.locals, one.result) == (other.spine, other.locals, other.result))
            .then_some(one)
            .ok_or("two ways here leave different stacks")
    }

    fn routine(&mut self, routine: RoutineId, scope: Option<ScopeId>) -> Result<(), BadCode> {
        let mut address = self.assembly.routines[routine].entry;
        self.instructions(routine, scope, &mut address)
            .or_else(|problem| BadCode::at(address, format!("the code is ill typed: {problem}")))
    }

    /// Keeps `address` at the instruction being checked.
    fn instructions(
        &mut self,
        routine: RoutineId,
        scope: Option<ScopeId>,
        address: &mut Address,
    ) -> Checked<()> {
        let mut start = Judgement {
            scope,
            spine: None,
            locals: None,
            result: self.type_of(routine)?,
        };
        if self.variant == Variant::Krivine && routine != RoutineId(0) {
            self.open(&mut start)?;
        }
        let (assembly, mut arriving, mut jumps) = (
            self.assembly,
            Some(start),
            FxHashMap::<Address, Vec<Judgement>>::default(),
        );
        for at in assembly.addresses(routine).map(Address::at) {
            *address = at;
            let mut ways = arriving
                .into_iter()
                .chain(jumps.remove(&at).into_iter().flatten());
            let first = ways.next().ok_or("nothing leads to this instruction")?;
            let mut judgement = ways.try_fold(first, |one, other| self.join(one, other))?;
            self.typing.judgements[at.index()] = Some(judgement);
            let line = &assembly.instructions[at];
            self.instruction(line, &mut judgement)?;
            for target in line.targets() {
                jumps
                    .entry(
                        Some(target)
                            .filter(|&target| target > at)
                            .ok_or("a jump goes backwards")?,
                    )
                    .or_default()
                    .push(judgement);
            }
            arriving = (!super::TERMINATORS.contains(&line.opcode)).then_some(judgement);
        }
        arriving.map_or(Ok(()), |_| Err("the routine runs off its end"))
    }

    /// Turns the judgement before the instruction into the one after it.
    fn instruction(&mut self, line: &Instruction, judgement: &mut Judgement) -> Checked<()> {
        let is_krivine = self.variant == Variant::Krivine;
        let pushed = match (line.opcode, &line.operands[..]) {
            ("Acc", &[Operand::Name(variable)]) => {
                self.typing
                    .bindings(*judgement)
                    .find(|&(bound, _)| bound == variable)
                    .ok_or("a variable is not bound")?
                    .1
            }
            ("Const", [Operand::Literal(literal)]) => self
                .typing
                .types
                .add(literal.base().map_or(Node::AnyAtom, Node::Base)),
            ("MkCls", &[Operand::Routine(routine)]) if is_krivine => {
                self.meet(routine, *judgement)?
            }
            ("Reduce", &[Operand::Routine(routine)]) if !is_krivine => {
                self.meet(routine, *judgement)?
            }
            ("Install", []) if is_krivine => self
                .pop(&mut judgement.locals)
                .and_then(|function| self.feed(judgement, function))?,
            ("Grab", &[Operand::Binds(variable)]) => {
                if !is_krivine && judgement.locals.is_some() {
                    return Err("the local stack is not empty");
                }
                // (Grab-clo)
                if !is_krivine && judgement.spine.is_none() {
                    self.open(judgement)?;
                }
                return self
                    .pop(&mut judgement.spine)
                    .map(|ty| self.bind(judgement, variable, ty));
            }
            ("Push", []) => {
                return self
                    .pop(&mut judgement.locals)
                    .map(|ty| self.push(&mut judgement.spine, ty));
            }
            ("Let", &[Operand::Binds(variable)]) => {
                return self
                    .pop(&mut judgement.locals)
                    .map(|ty| self.bind(judgement, variable, ty));
            }
            ("Pop", []) => return self.pop(&mut judgement.locals).map(drop),
            ("If", [Operand::Target(_)]) => {
                return self.expect(self.pop(&mut judgement.locals)?, TypeId::of(Base::Bool));
            }
            ("Jump", [Operand::Target(_)]) => return Ok(()),
            ("Rec", operands) if line.recursive_bindings().count() * 2 == operands.len() => {
                for (variable, routine) in line.recursive_bindings() {
                    let ty = self.type_of(routine)?;
                    self.function(ty)
                        .map(|_| self.bind(judgement, variable, ty))?;
                }
                return line
                    .recursive_bindings()
                    .try_for_each(|(_, routine)| self.meet(routine, *judgement).map(drop));
            }
            ("Return", []) => return self.returning(judgement, false),
            ("TailInstall", []) if is_krivine => return self.returning(judgement, true),
            (opcode, []) => self.operation(opcode, &mut judgement.locals)?,
            _ => return Err("the instruction does not take these operands"),
        };
        self.push(&mut judgement.locals, pushed);
        Ok(())
    }

    /// (Return), (Return-ret) and (Return-ins).
    fn returning(&self, judgement: &mut Judgement, installs: bool) -> Checked<()> {
        let mut ty = self.pop(&mut judgement.locals)?;
        if installs {
            ty = self.feed(judgement, ty)?;
        }
        while self.variant == Variant::Zinc && judgement.spine.is_some() {
            ty = self.feed(judgement, ty)?;
        }
        if judgement.spine.is_some() || judgement.locals.is_some() {
            return Err("a stack is not empty at a return");
        }
        self.expect(ty, judgement.result)
    }

    /// The result of an instruction that works on the local stack alone.
    fn operation(&mut self, opcode: &str, locals: &mut Stack) -> Checked<TypeId> {
        match (opcode, Prim::named(opcode)) {
            ("Pair", _) => {
                let (second, first) = (self.pop(locals)?, self.pop(locals)?);
                Ok(self.typing.types.add(Node::Tuple(vec![first, second])))
            }
            ("Fst" | "Snd", _) => match self.typing.types.head(self.pop(locals)?) {
                Node::Tuple(parts) if parts.len() == 2 => Ok(parts[usize::from(opcode == "Snd")]),
                _ => Err("a value is not a pair"),
            },
            (_, Some(Prim::Print)) => self.pop(locals).map(|_| TypeId::of(Base::Unit)),
            (_, Some(Prim::Equal | Prim::NotEqual)) => {
                let ty = Some(self.pop(locals)?)
                    .filter(|&ty| self.typing.types.head(ty).children().is_empty())
                    .ok_or("a value is not a constant")?;
                self.expect(self.pop(locals)?, ty)
                    .map(|()| TypeId::of(Base::Bool))
            }
            (_, prim) => {
                let (operands, result) = prim
                    .and_then(Prim::signature)
                    .ok_or("this machine has no such instruction")?;
                operands
                    .iter()
                    .rev()
                    .try_for_each(|&base| self.expect(self.pop(locals)?, TypeId::of(base)))
                    .map(|()| TypeId::of(result))
            }
        }
    }
}
