//! Picks out of a paused ECD machine what its next step works on, for the
//! [account](super::explain) of it.

use super::code::{Application, Code, Instr};
use super::state::{Control, State};
use crate::machines::account::Part;
use crate::machines::{Content, Parts, Runtime};

pub fn parts(code: &Code, runtime: &Runtime, state: &State) -> Parts {
    let mut parts = Parts::default();
    let name = |name: &str| Content::Text(name.to_owned());
    match state.control {
        Control::Statement => {
            if let Some(newest) = state.environment.bindings(&runtime.heap).next() {
                parts.value(Part::Result, newest.value);
                parts.add(Part::Parameter, Content::Variable(newest.variable));
            }
            statement(&mut parts, code, runtime, state);
        }
        Control::Wrapper(wrapper) => {
            parts.add(Part::Parameter, name("x1"));
            parts.value(Part::Operand, wrapper.argument);
            parts.value(Part::Result, wrapper.argument);
            if let Some(domain) = wrapper.domain {
                parts.add(Part::Variable, name("x2"));
                parts.value(Part::Cast, domain);
            } else {
                parts.callee_with_environment(wrapper.callee, runtime);
                parts.value(Part::Cast, wrapper.codomain);
            }
        }
        Control::Returning(result) => {
            parts.value(Part::Operand, result);
            parts.value(Part::Result, result);
            waiting_cast(&mut parts, state);
        }
    }
    parts
}

fn waiting_cast(parts: &mut Parts, state: &State) {
    if let Some(cast) = state.dump.top_cast() {
        parts.value(Part::Cast, cast);
    }
}

fn statement(parts: &mut Parts, code: &Code, runtime: &Runtime, state: &State) {
    let operand = |parts: &mut Parts, atom| {
        parts.atom(Part::Operand, atom, state.environment, runtime);
    };
    let call = |parts: &mut Parts, application: &Application| {
        let environment = state.environment;
        parts.atom(Part::Callee, &application.callee, environment, runtime);
        parts.atom(Part::Operand, &application.argument, environment, runtime);
    };
    let binds =
        |parts: &mut Parts, variable| parts.add(Part::Variable, Content::Variable(variable));

    match &code.instrs[state.pc] {
        Instr::Call {
            variable,
            application,
        } => {
            binds(parts, *variable);
            call(parts, application);
        }
        Instr::TailCall(application) => call(parts, application),
        Instr::CastTailCall { application, cast } => {
            call(parts, application);
            parts.value(Part::Cast, *cast);
        }
        Instr::Return(result) => {
            operand(parts, result);
            waiting_cast(parts, state);
        }
        Instr::Cast {
            variable,
            subject,
            cast,
        } => {
            binds(parts, *variable);
            operand(parts, subject);
            parts.value(Part::Cast, *cast);
        }
        Instr::Operation {
            variable, operands, ..
        } => {
            binds(parts, *variable);
            for atom in operands {
                operand(parts, atom);
            }
        }
        Instr::Let { variable, .. } => binds(parts, *variable),
        Instr::Rec(functions) => {
            for function in functions {
                binds(parts, function.variable);
            }
        }
        Instr::If { subject, .. } => operand(parts, subject),
        Instr::Jump(_) => {}
    }
}
