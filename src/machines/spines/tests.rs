//! Soundness of the type systems for code, on generated programs.

use std::any::Any;

use fastrand::Rng;

use super::Spines;
use crate::generate::Recipe;
use crate::machines::{Ending, Operand};
use crate::runtime::{IoLog, Tag, Value};
use crate::support::Id;
use crate::types::{Base, Node, TypeId};
use crate::{Options, Program};

fn programs() -> impl Iterator<Item = Program> {
    (0..200).map(|seed| {
        let options = Options {
            machine: Some(["krivine", "zinc"][seed as usize % 2].to_owned()),
            ..Options::default()
        };
        Program::load("p.grad", &Recipe::STATIC.program(seed), &options).unwrap()
    })
}

fn has_type(machine: &Spines, value: Value, ty: TypeId) -> bool {
    match &machine.typing.types[ty] {
        Node::Base(Base::Int) => value.is(Tag::Int) || value.is(Tag::Big),
        Node::Base(Base::Bool) => value.is(Tag::Bool),
        Node::Tuple(parts) => {
            value.is_tuple()
                && parts
                    .iter()
                    .zip(machine.runtime.heap.parts(value))
                    .all(|(&ty, &part)| has_type(machine, part, ty))
        }
        _ => value.is(Tag::Closure),
    }
}

#[test]
fn every_state_is_well_typed() {
    for program in programs() {
        assert_eq!(program.static_type(), "Int");
        let mut machine = program.start(&IoLog::shared("", true));
        while machine.ending().is_none() {
            let spines: &Spines = (&*machine as &dyn Any).downcast_ref().unwrap();
            let (state, typing) = (&spines.state, &spines.typing);
            let judgement = typing.judgements[state.pc.index()]
                .expect("the checker reaches all that the machine does");
            let [spine, locals] = typing.stacks_of(judgement);
            let held = |variable| {
                state
                    .environment
                    .find(variable, &spines.runtime.heap)
                    .unwrap()
                    .0
            };
            assert!(
                typing.bindings(judgement).all(|(variable, ty)| has_type(
                    spines,
                    held(variable),
                    ty
                )),
                "{}",
                program.source.text()
            );
            assert_eq!(
                state.locals.len() - state.locals_base,
                locals.len(),
                "{}",
                program.source.text()
            );
            for (values, types) in [
                (&state.spine[state.spine_base..], spine),
                (&state.locals, locals),
            ] {
                assert!(
                    values
                        .iter()
                        .rev()
                        .zip(types)
                        .all(|(&value, ty)| has_type(spines, value, ty)),
                    "{}",
                    program.source.text()
                );
            }
            machine.step(None).unwrap();
        }
        assert!(matches!(machine.ending(), Some(Ending::Value(value)) if value.is(Tag::Int)));
    }
}

#[test]
fn code_with_an_instruction_dropped_or_swapped_is_refused_or_does_not_get_stuck() {
    let (mut rng, mut refused, mut accepted) = (Rng::with_seed(1), 0, 0);
    for program in programs() {
        for _ in 0..20 {
            let mut assembly = (*program.assembly).clone();
            let (mut lines, at) = (
                assembly.instructions.items().to_vec(),
                rng.usize(..assembly.instructions.len() - 1),
            );
            if rng.bool() {
                lines.swap(at, at + 1);
            } else {
                lines.remove(at);
                let shift = |address: &mut crate::machines::Address| {
                    address.0 -= u32::from(address.index() > at)
                };
                for operand in lines.iter_mut().flat_map(|line| &mut line.operands) {
                    if let Operand::Target(target) = operand {
                        shift(target);
                    }
                }
                let mut routines = assembly.routines.items().to_vec();
                routines
                    .iter_mut()
                    .for_each(|routine| shift(&mut routine.entry));
                assembly.routines = routines.into_iter().collect();
            }
            assembly.instructions = lines.into_iter().collect();
            let options = Options {
                max_steps: Some(100_000),
                ..program.options.clone()
            };
            let Ok(mutant) = Program::assemble(
                program.source.clone(),
                (*program.symbols).clone(),
                assembly,
                (program.machine_kind, program.system),
                options,
            ) else {
                refused += 1;
                continue;
            };
            let outcome = mutant.run("").outcome;
            let is_stuck = matches!(&outcome, crate::Outcome::RuntimeError { message } if message != "division by zero");
            assert!(!is_stuck, "{outcome:?}\n{}", mutant.disassembly());
            accepted += 1;
        }
    }
    assert!(
        refused > 2_000 && accepted > 20,
        "{refused} refused, {accepted} accepted"
    );
}
