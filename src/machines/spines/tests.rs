//! Soundness of the type systems for Krivine and ZINC code, on generated programs.

use std::any::Any;

use fastrand::Rng;

use super::Spines;
use super::judgement::StackType;
use crate::generate::Recipe;
use crate::machines::{Address, Assembly, Ending, Operand};
use crate::runtime::{IoLog, Tag, Value};
use crate::support::Id;
use crate::types::{Base, Node, TypeId};
use crate::{Options, Outcome, Program};

/// Simply typed programs of type `Int`, compiled for each machine in turn.
fn programs() -> impl Iterator<Item = Program> {
    (0..200).map(|seed| {
        let machine = if seed % 2 == 0 { "krivine" } else { "zinc" };
        let options = Options {
            machine: Some(machine.to_owned()),
            ..Options::default()
        };
        Program::load("p.grad", &Recipe::STATIC.program(seed), &options).unwrap()
    })
}

/// Whether `value` has the type `ty`. Any closure passes for a function.
fn has_type(machine: &Spines, value: Value, ty: TypeId) -> bool {
    match &machine.code.contexts.types[ty] {
        Node::Base(Base::Int) => value.is(Tag::Int) || value.is(Tag::Big),
        Node::Base(Base::Bool) => value.is(Tag::Bool),
        Node::Tuple(types) if value.is_tuple() => {
            let mut parts = machine.runtime.heap.parts(value).iter().zip(types);
            parts.all(|(&part, &ty)| has_type(machine, part, ty))
        }
        Node::Tuple(_) => false,
        _ => value.is(Tag::Closure),
    }
}

/// Whether the values on top of a stack have the types that `types` lists.
fn top_has_types(machine: &Spines, values: &[Value], types: StackType) -> bool {
    let types = machine.code.contexts.types_of(types);
    let mut pairs = values.iter().rev().zip(types);
    pairs.all(|(&value, ty)| has_type(machine, value, ty))
}

/// Checks the state against the judgement of the instruction that runs next.
fn assert_well_typed(machine: &Spines, source: &str) {
    let state = &machine.state;
    let contexts = &machine.code.contexts;
    let judgement = machine.code.judgements[state.pc];

    for declared in contexts.bindings_of(judgement.scope) {
        let bound = state
            .environment
            .find(declared.variable, &machine.runtime)
            .unwrap();
        assert!(has_type(machine, bound.value, declared.ty), "{source}");
    }

    let locals = state.locals.current();
    let declared_locals = contexts.types_of(judgement.locals).count();
    assert_eq!(locals.len(), declared_locals, "{source}");
    assert!(top_has_types(machine, locals, judgement.locals), "{source}");

    let spine = state.spine.current();
    assert!(top_has_types(machine, spine, judgement.spine), "{source}");
}

#[test]
fn every_state_is_well_typed() {
    for program in programs() {
        assert_eq!(program.static_type(), "Int");

        let mut machine = program.start(&IoLog::shared("", true));
        while machine.ending().is_none() {
            let any: &dyn Any = &*machine;
            assert_well_typed(any.downcast_ref().unwrap(), program.source.text());
            machine.step(None).unwrap();
        }
        assert!(matches!(machine.ending(), Some(Ending::Value(value)) if value.is(Tag::Int)));
    }
}

/// `original` with one instruction dropped, or swapped with the next.
fn mutate(original: &Assembly, rng: &mut Rng) -> Assembly {
    let mut instructions = original.instructions.items().to_vec();
    let mut routines = original.routines.items().to_vec();

    let chosen = rng.usize(..instructions.len() - 1);
    if rng.bool() {
        instructions.swap(chosen, chosen + 1);
    } else {
        instructions.remove(chosen);

        let relocate = |address: &mut Address| {
            if address.index() > chosen {
                address.0 -= 1;
            }
        };
        for instruction in &mut instructions {
            for operand in &mut instruction.operands {
                if let Operand::Target(target) = operand {
                    relocate(target);
                }
            }
        }
        for routine in &mut routines {
            relocate(&mut routine.entry);
        }
    }

    Assembly {
        routines: routines.into_iter().collect(),
        instructions: instructions.into_iter().collect(),
        ..Assembly::default()
    }
}

#[test]
fn code_with_an_instruction_dropped_or_swapped_is_refused_or_does_not_get_stuck() {
    let mut rng = Rng::with_seed(1);
    let mut refused = 0;
    let mut accepted = 0;

    for program in programs() {
        for _ in 0..20 {
            let options = Options {
                max_steps: Some(100_000),
                ..program.options.clone()
            };
            let Ok(mutant) = Program::assemble(
                program.source.clone(),
                (*program.symbols).clone(),
                mutate(&program.assembly, &mut rng),
                (program.machine_kind, program.system),
                options,
            ) else {
                refused += 1;
                continue;
            };

            accepted += 1;
            if let Outcome::RuntimeError { message } = mutant.run("").outcome {
                assert_eq!(message, "division by zero", "{}", mutant.disassembly());
            }
        }
    }

    assert!(
        refused > 2_000 && accepted > 20,
        "{refused} refused, {accepted} accepted"
    );
}
