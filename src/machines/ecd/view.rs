//! How the ECD machine's code and state are shown, in the paper's notation.
//!
//! The *wrapper* is the code of a cast closure, `x2 = x1 : dom(c); return f(x2) : cod(c)`. It is
//! in no listing, so it is shown as statements that are pending before the call that entered it.

use std::ops::Range;

use super::code::{Code, Instr, Opcode};
use super::state::{ARGUMENT, CALLEE, CODOMAIN, Control, DOMAIN, State, Wrapper};
use crate::machines::{CallKind, Content, Frame, Location, Row, Window};
use crate::runtime::{Heap, Place, Value};

/// Puts a statement's operands together, each of which is already text.
pub fn spell(mnemonic: &str, operands: &[String]) -> String {
    match (mnemonic.parse().ok(), operands) {
        (Some(Opcode::Call), [variable, callee, argument]) => {
            format!("{variable} = {callee}({argument})")
        }
        (Some(Opcode::TailCall), [callee, argument]) => format!("return {callee}({argument})"),
        (Some(Opcode::CastTailCall), [callee, argument, casts @ ..]) => {
            format!("return {callee}({argument}) : {}", casts.join(" : "))
        }
        (Some(Opcode::Cast), [variable, value, cast]) => format!("{variable} = {value} : {cast}"),
        (Some(Opcode::Let), [variable, value]) => format!("{variable} = {value}"),
        (Some(Opcode::If), [subject, otherwise]) => format!("{subject} else {otherwise}"),
        (Some(Opcode::Rec | Opcode::Jump | Opcode::Return), _) | (_, []) => operands.join(" "),
        // A primitive, or an operation on pairs.
        (_, [variable, atoms @ ..]) => format!("{variable} = {mnemonic}({})", atoms.join(", ")),
    }
}

/// Where control is, and what runs next.
pub fn location(code: &Code, state: &State) -> Location {
    let pending = |opcode: Opcode, call| Location {
        address: state.pc,
        opcode: opcode.into(),
        is_fresh: false,
        point: None,
        call,
    };

    let tail_call = state.calls.kind_of_call(state.dump.caller_count());
    match state.control {
        Control::Statement => Location {
            address: state.pc,
            opcode: code.assembly.instructions[state.pc].opcode,
            is_fresh: true,
            point: Some(state.pc.into()),
            call: call_kind(&code.instrs[state.pc], tail_call),
        },
        Control::Wrapper(wrapper) if wrapper.domain.is_some() => pending(Opcode::Cast, None),
        Control::Wrapper(_) => pending(Opcode::CastTailCall, Some(tail_call)),
        Control::Returning(_) => pending(Opcode::Return, None),
    }
}

/// `tail_call` is what a tail call amounts to here: the main program waits for its own.
fn call_kind(instr: &Instr, tail_call: CallKind) -> Option<CallKind> {
    match instr {
        Instr::Call { .. } => Some(CallKind::Nested),
        Instr::TailCall(_) | Instr::CastTailCall { .. } => Some(tail_call),
        _ => None,
    }
}

/// The statements that run next and have no address.
pub fn pending(state: &State) -> Vec<Content> {
    let text = |text: &str| Content::Text(text.to_owned());

    let mut statements = Vec::new();
    match state.control {
        Control::Statement => {}
        Control::Wrapper(wrapper) => {
            if wrapper.domain.is_some() {
                statements.push(text("x2 = x1 : dom(c)"));
            }
            statements.push(text("return f(x2) : cod(c)"));
        }
        Control::Returning(result) => {
            let words = vec![text("return "), Content::Value(result)];
            statements.push(Content::Phrase(words));
        }
    }
    statements
}

/// Some rows of the Dump pane. A caller is shown as `x in` the place of its call.
pub fn dump_window(state: &State, rows: Range<usize>) -> Window {
    state.dump.window(rows, |index, caller| {
        Content::Phrase(vec![
            Content::Variable(caller.variable),
            Content::Text(" in ".to_owned()),
            Content::Frame(Frame::Waiting(index), caller.call),
        ])
    })
}

/// Some rows of the Environment pane, for the call `frame`.
pub fn environment_window(state: &State, heap: &Heap, frame: Frame, rows: Range<usize>) -> Window {
    if let (Frame::Current, Control::Wrapper(wrapper)) = (frame, state.control) {
        let all = wrapper_rows(wrapper);
        return Window::over(all.len(), rows, |row| all[row].clone());
    }
    state.environment_of(frame).window(heap, rows)
}

/// The wrapper's variables, as an environment.
fn wrapper_rows(wrapper: Wrapper) -> Vec<Row> {
    let row = |name: &str, value: Value, place: Place| Row {
        index: name.to_owned(),
        ..Row::of(Content::Value(value), Some(place))
    };

    let mut rows = vec![row("f", wrapper.callee, CALLEE)];
    if let Some(domain) = wrapper.domain {
        rows.push(row("x1", wrapper.argument, ARGUMENT));
        rows.push(row("dom(c)", domain, DOMAIN));
    } else {
        rows.push(row("x2", wrapper.argument, ARGUMENT));
    }
    rows.push(row("cod(c)", wrapper.codomain, CODOMAIN));
    rows
}
