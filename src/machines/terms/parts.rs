//! Picks out of a term under reduction what its next step works on, for the
//! [account](super::explain) of it.

use super::code::{Instr, Test};
use super::print::Printer;
use super::state::{Node, Redex};
use crate::machines::account::Part;
use crate::machines::{Content, Operand, Parts};
use crate::runtime::{Tag, Value};

pub fn parts(printer: &Printer) -> Parts {
    let Printer { runtime, state, .. } = printer;
    let mut parts = Parts::default();
    if let Some(reduction) = &state.last_reduction {
        parts.add(Part::Reduct, printer.reduct(reduction));
    }

    match state.redex(runtime.casts.merging) {
        Some(Redex::AdjacentCasts { .. }) => parts.add(Part::Operand, printer.term_in_focus()),
        Some(Redex::CastValue { value, cast, .. }) => {
            parts.value(Part::Operand, value);
            parts.value(Part::Cast, cast);
            if value.is(Tag::Closure) {
                parts.callee(value, runtime);
            } else if value.cast().is_some() {
                parts.value(Part::Carried, Value::operand(value.cast(), 1));
            }
        }
        Some(Redex::Node(node)) => {
            parts.add(Part::Redex, printer.term_in_focus());
            node_parts(&mut parts, node, printer);
        }
        None => {}
    }
    parts
}

fn node_parts(parts: &mut Parts, node: Node, printer: &Printer) {
    let code = printer.code;
    let mut operands = &printer.state.operands[node.first_operand..];
    let binds =
        |parts: &mut Parts, variable| parts.add(Part::Variable, Content::Variable(variable));
    match &code.instrs[node.address] {
        Instr::Apply(_) => {
            if let Some(routine) = parts.callee(operands[0], printer.runtime) {
                binds(parts, code.assembly.routines[routine].parameters[0]);
            }
            operands = &operands[1..];
        }
        Instr::Let { variable, .. } => binds(parts, *variable),
        Instr::Rec { functions, .. } => {
            for function in functions {
                binds(parts, function.variable);
            }
        }
        Instr::If {
            test: Test::Is { ty, .. },
            ..
        } => parts.add(Part::Test, Content::Operand(Operand::Type(*ty))),
        _ => {}
    }
    for &operand in operands {
        parts.value(Part::Operand, operand);
    }
}
