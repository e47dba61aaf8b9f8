//! From a program and its debugger to the sections of a trace: the inverse of `restore`.
//!
//! A function that makes a row of a table takes an item with its id, as the program's tables give
//! them.

use super::breakpoints::{store_breakpoint, store_watch};
use super::{digest, format as stored};
use crate::check::{CastNode, Reason, SiteId, VarId, Variable};
use crate::debugger::Debugger;
use crate::machines::{Address, Guards, Instruction, Operand, Routine};
use crate::program::Program;
use crate::runtime::{IoLog, RoutineId};
use crate::source::{Source, Span};
use crate::syntax::{Literal, Prim};
use crate::types::{Base, Node, TypeId};

pub fn options(program: &Program) -> stored::Options {
    stored::Options {
        name: program.source.name().to_owned(),
        language: program.dialect().name().to_owned(),
        machine: program.machine_kind.name.to_owned(),
        casts: program.system.name.to_owned(),
        merge: program.options.merge,
        max_steps: program.options.max_steps,
        max_memory: program.options.max_memory as u64,
        result_type: program.symbols.ty.map(|ty| ty.0),
        digest: digest::NAME.to_owned(),
        imports: program.source.headings(),
        guard_steps: has_guard_steps(program),
        lists: program.symbols.has_lists,
    }
}

/// Whether the run may take a step by E-CDEREF or E-CASSIGN.
fn has_guard_steps(program: &Program) -> bool {
    let uses_reference = |instruction: &Instruction| {
        matches!(
            Prim::named(instruction.opcode),
            Some(Prim::Deref | Prim::Assign)
        )
    };
    program.options.guards == Guards::OwnSteps
        && program.machine_kind.name == "terms"
        && program
            .assembly
            .instructions
            .items()
            .iter()
            .any(uses_reference)
}

/// The lines of the text. The last is empty if the text ends in a newline.
pub fn source(source: &Source) -> Vec<String> {
    source.text().split('\n').map(str::to_owned).collect()
}

pub fn input(io_log: &IoLog) -> stored::Input {
    stored::Input {
        text: io_log.input.clone(),
        ended: io_log.input_ended,
        clock: io_log.clock.clone(),
    }
}

/// The step at the cursor, the marks, the breakpoints and the watches.
pub fn debugger(debugger: &Debugger, versus: Option<String>) -> stored::Debugger {
    let marks = debugger.marks.iter();
    let notes = debugger.notes.iter();
    let requests = debugger.breakpoints.requests();
    stored::Debugger {
        step: debugger.step(),
        marks: marks.map(|(name, &step)| (name.clone(), step)).collect(),
        breakpoints: requests.iter().map(store_breakpoint).collect(),
        watches: debugger.watch_requests().iter().map(store_watch).collect(),
        notes: notes.map(|note| (note.step, note.text.clone())).collect(),
        versus,
    }
}

fn place(span: Span) -> stored::Place {
    (span.start, span.end)
}

pub fn type_row((id, node): (TypeId, &Node)) -> stored::TypeRow {
    (id.0, ty(node))
}

fn ty(node: &Node) -> stored::Type {
    use stored::Type;
    let ids = |parts: &[TypeId]| parts.iter().map(|part| part.0).collect();
    match node {
        Node::Dyn => Type::Dyn,
        Node::Any => Type::Any,
        Node::Empty => Type::Empty,
        Node::Base(Base::Int) => Type::Int,
        Node::Base(Base::Bool) => Type::Bool,
        Node::Base(Base::Unit) => Type::Unit,
        Node::Base(Base::Float) => Type::Float,
        Node::Base(Base::Char) => Type::Char,
        Node::Base(Base::String) => Type::String,
        Node::Range(low, high) => Type::Range(
            low.as_ref().map(ToString::to_string),
            high.as_ref().map(ToString::to_string),
        ),
        Node::Atom(name) => Type::Atom(name.to_string()),
        Node::AnyAtom => Type::AnyAtom,
        Node::AnyFunction => Type::AnyFunction,
        Node::Function(parameters, result) => Type::Function(ids(parameters), result.0),
        Node::Tuple(parts) => Type::Tuple(ids(parts)),
        Node::LongTuple(least) => Type::LongTuple(*least),
        Node::Ref(inner) => Type::Ref(inner.0),
        Node::Vector(inner) => Type::Vector(inner.0),
        Node::MonotonicRef(inner) => Type::MonotonicRef(inner.0),
        Node::MonotonicVector(inner) => Type::MonotonicVector(inner.0),
        Node::Union(parts) => Type::Union(ids(parts)),
        Node::Intersection(parts) => Type::Intersection(ids(parts)),
        Node::Not(inner) => Type::Not(inner.0),
        Node::GradualUnion(parts) => Type::GradualUnion(ids(parts)),
        Node::Named(name, body) => Type::Named(name.map(|name| name.to_string()), body.0),
    }
}

pub fn variable((id, variable): (VarId, &Variable)) -> stored::Variable {
    let name = variable.name.to_string();
    let ty = variable.ty.map(|ty| ty.0);
    (id.0, name, place(variable.span), ty)
}

pub fn cast((site, node): (SiteId, &CastNode)) -> stored::Cast {
    let reason = match node.reason {
        Reason::Written => stored::Reason::Written,
        Reason::Annotation => stored::Reason::Annotation,
        Reason::Access => stored::Reason::Access,
        Reason::Inserted { wanted, given } => stored::Reason::Inserted {
            wanted: place(wanted),
            given: given.map(place),
        },
    };
    let label = node.label.as_deref().map(str::to_owned);
    stored::Cast {
        id: site.0,
        source: node.source.0,
        target: node.target.0,
        at: place(node.span),
        label,
        reason,
        exponent: node.exponent.map(|ty| ty.0),
    }
}

pub fn routine((id, routine): (RoutineId, &Routine)) -> stored::Routine {
    stored::Routine {
        id: id.0,
        name: routine.name.map(|name| name.to_string()),
        at: place(routine.span),
        entry: routine.entry.0,
        itself: routine.itself.map(|variable| variable.0),
        parameters: routine
            .parameters
            .iter()
            .map(|variable| variable.0)
            .collect(),
        captures: routine.captures.iter().map(operand).collect(),
        annotation: routine.annotation.map(|site| site.0),
        globals: routine.globals,
        ty: routine.ty.map(|ty| ty.0),
    }
}

pub fn instruction((address, instruction): (Address, &Instruction)) -> stored::Instruction {
    let opcode = instruction.opcode.to_owned();
    let operands = instruction.operands.iter().map(operand).collect();
    (address.0, opcode, operands, place(instruction.span))
}

fn operand(operand: &Operand) -> stored::Operand {
    use stored::Operand as Stored;
    match operand {
        Operand::Literal(Literal::Unit) => Stored::Unit,
        Operand::Literal(Literal::Bool(truth)) => Stored::Bool(*truth),
        Operand::Literal(Literal::Int(number)) => Stored::Int(number.to_string()),
        Operand::Literal(Literal::Float(number)) => Stored::Float(format!("{number:?}")),
        Operand::Literal(Literal::Char(character)) => Stored::Char(*character),
        Operand::Literal(Literal::String(text)) => Stored::String(text.to_string()),
        Operand::Literal(Literal::Atom(name)) => Stored::Atom(name.to_string()),
        Operand::Local(index, variable) => Stored::Local(*index, variable.0),
        Operand::Captured(index, variable) => Stored::Captured(*index, variable.0),
        Operand::Global(index, variable) => Stored::Global(*index, variable.0),
        Operand::Name(variable) => Stored::Name(variable.0),
        Operand::Environment => Stored::Environment,
        Operand::Code => Stored::Code,
        Operand::Binds(variable) => Stored::Binds(variable.0),
        Operand::Routine(routine) => Stored::Routine(routine.0),
        Operand::Site(site) => Stored::Cast(site.0),
        Operand::Target(address) => Stored::Target(address.0),
        Operand::Count(count) => Stored::Count(*count),
        Operand::Type(ty) => Stored::Type(ty.0),
    }
}
