//! From the tables of a trace to a program, trusting nothing in them.

use std::rc::Rc;

use num_bigint::BigInt;

use super::format as stored;
use super::{Flaw, Section};
use crate::casts::System;
use crate::check::{CastNode, Reason, SiteId, Symbols, VarId, Variable};
use crate::debugger::{Request, Spec};
use crate::machines::{Address, Assembly, BadCode, Instruction, MachineKind, Operand, Routine};
use crate::program::{Options, Program};
use crate::runtime::RoutineId;
use crate::source::{Source, Span};
use crate::support::{Symbol, shortened};
use crate::syntax::{Language, Literal, Prim, parse_integer};
use crate::types::{Base, Node, TypeGraph, TypeId};

type Checked<T> = Result<T, String>;

/// Converts each row of a section, and places the first that fails.
fn rows<Row, T, All: FromIterator<T>>(
    section: Section,
    rows: &[Row],
    mut convert: impl FnMut(&Row) -> Checked<T>,
) -> Result<All, Flaw> {
    rows.iter()
        .enumerate()
        .map(|(index, row)| convert(row).map_err(|problem| Flaw::in_row(section, index, problem)))
        .collect()
}

fn unknown(what: &str, name: &str) -> String {
    format!("there is no {what} `{}`", shortened(name, 40))
}

pub fn program(trace: &stored::Trace, max_memory: Option<usize>) -> Result<Program, Flaw> {
    let stored::Options {
        name,
        language,
        machine,
        casts,
        merge,
        max_steps,
        result_type,
        ..
    } = &trace.options;
    let in_options = |what, name: &str| Flaw::in_section("options", unknown(what, name));
    let language = Language::named(language).ok_or_else(|| in_options("language", language))?;
    let kind = MachineKind::named(machine).ok_or_else(|| in_options("machine", machine))?;
    let system = System::named(casts)
        .filter(|system| kind.families.contains(&system.family))
        .ok_or_else(|| in_options("cast system", casts))?;
    let source = Rc::new(Source::new(name, &trace.source.join("\n")));
    let types = TypeGraph::from_nodes(rows("types", &trace.types, |(_, ty)| node(ty))?)
        .map_err(|culprit| Flaw::in_row("types", culprit.0 as usize, "the type is ill formed"))?;
    let span = |(start, end): stored::Bytes| {
        Some(Span { start, end })
            .filter(|&span| source.holds(span))
            .ok_or("the place is not in the source")
    };
    let ty = |id: u32| {
        types
            .nodes()
            .get(TypeId(id))
            .map(|_| TypeId(id))
            .ok_or("there is no such type")
    };
    let variables = rows("variables", &trace.variables, |(_, name, at, id)| {
        Ok(Variable {
            name: Symbol::new(name),
            span: span(*at)?,
            ty: id.map(ty).transpose()?,
        })
    })?;
    let sites = rows("casts", &trace.casts, |cast| {
        let reason = match cast.reason {
            stored::Reason::Written => Reason::Written,
            stored::Reason::Annotation => Reason::Annotation,
            stored::Reason::Inserted { wanted, given } => Reason::Inserted {
                wanted: span(wanted)?,
                given: given.map(span).transpose()?,
            },
        };
        Ok(CastNode {
            source: ty(cast.source)?,
            target: ty(cast.target)?,
            span: span(cast.at)?,
            label: cast.label.as_deref().map(Rc::from),
            reason,
        })
    })?;
    let routines = rows("routines", &trace.routines, |routine| {
        Ok(Routine {
            name: routine.name.as_deref().map(Symbol::new),
            span: span(routine.at)?,
            entry: Address(routine.entry),
            itself: routine.itself.map(VarId),
            parameters: routine.parameters.iter().copied().map(VarId).collect(),
            captures: routine
                .captures
                .iter()
                .map(operand)
                .collect::<Checked<_>>()?,
            annotation: routine.annotation.map(SiteId),
            globals: routine.globals,
            ty: routine.ty.map(TypeId),
        })
    })?;
    let lines = rows("code", &trace.code, |(_, opcode, operands, at)| {
        let known = kind
            .opcodes
            .iter()
            .copied()
            .find(|known| known == opcode)
            .or_else(|| Prim::named(opcode).map(Prim::name));
        Ok(Instruction {
            opcode: known.ok_or_else(|| unknown("opcode", opcode))?,
            operands: operands.iter().map(operand).collect::<Checked<_>>()?,
            span: span(*at)?,
        })
    })?;
    let result_type = result_type
        .map(ty)
        .transpose()
        .map_err(|problem| Flaw::in_section("options", problem))?;
    // The step at which memory runs out is not exact, so a replay has some to spare.
    let recorded_memory = usize::try_from(trace.options.max_memory).unwrap_or(usize::MAX);
    let max_memory =
        max_memory.unwrap_or(recorded_memory.saturating_add(recorded_memory / 4 + (16 << 20)));
    let options = Options {
        casts: Some(system.name.into()),
        machine: Some(kind.name.into()),
        language: Some(language),
        merge: *merge,
        max_steps: *max_steps,
        max_memory,
    };
    let symbols = Symbols {
        language,
        types,
        variables,
        sites,
        ty: result_type,
    };
    let mut program = Program::assemble(
        source,
        symbols,
        Assembly {
            routines,
            instructions: lines,
        },
        (kind, system),
        options,
    )
    .map_err(|BadCode { address, problem }| {
        Flaw::in_row(
            "code",
            address.0 as usize,
            format!("at *{}, {problem}", address.0),
        )
    })?;
    program.options.max_memory = recorded_memory;
    Ok(program)
}

fn integer(digits: &str) -> Checked<BigInt> {
    parse_integer(digits)
        .unwrap_or_else(|| Err(format!("`{}` is not an integer", shortened(digits, 40))))
}

fn node(ty: &stored::Type) -> Checked<Node> {
    use stored::Type;
    let ids = |parts: &[u32]| parts.iter().copied().map(TypeId).collect();
    Ok(match ty {
        Type::Dyn => Node::Dyn,
        Type::Any => Node::Any,
        Type::Empty => Node::Empty,
        Type::Int => Node::Base(Base::Int),
        Type::Bool => Node::Base(Base::Bool),
        Type::Unit => Node::Base(Base::Unit),
        Type::Float => Node::Base(Base::Float),
        Type::Char => Node::Base(Base::Char),
        Type::String => Node::Base(Base::String),
        Type::Range(low, high) => Node::Range(
            low.as_deref().map(integer).transpose()?,
            high.as_deref().map(integer).transpose()?,
        ),
        Type::Atom(name) => Node::Atom(Symbol::new(name)),
        Type::AnyAtom => Node::AnyAtom,
        Type::AnyFunction => Node::AnyFunction,
        Type::Function(parameters, result) => Node::Function(ids(parameters), TypeId(*result)),
        Type::Tuple(parts) => Node::Tuple(ids(parts)),
        Type::LongTuple(least) => Node::LongTuple(*least),
        Type::Ref(inner) => Node::Ref(TypeId(*inner)),
        Type::Vector(inner) => Node::Vector(TypeId(*inner)),
        Type::Union(parts) => Node::Union(ids(parts)),
        Type::Intersection(parts) => Node::Intersection(ids(parts)),
        Type::Not(inner) => Node::Not(TypeId(*inner)),
        Type::GradualUnion(parts) => Node::GradualUnion(ids(parts)),
        Type::Named(name, body) => Node::Named(name.as_deref().map(Symbol::new), TypeId(*body)),
    })
}

fn operand(operand: &stored::Operand) -> Checked<Operand> {
    use stored::Operand as Stored;
    Ok(match *operand {
        Stored::Unit => Operand::Literal(Literal::Unit),
        Stored::Bool(truth) => Operand::Literal(Literal::Bool(truth)),
        Stored::Int(ref digits) => Operand::Literal(Literal::int(integer(digits)?)),
        Stored::Float(ref digits) => Operand::Literal(Literal::Float(
            digits.parse().map_err(|_| unknown("float", digits))?,
        )),
        Stored::Char(character) => Operand::Literal(Literal::Char(character)),
        Stored::String(ref text) => Operand::Literal(Literal::String(text.as_str().into())),
        Stored::Atom(ref name) => Operand::Literal(Literal::atom(name)),
        Stored::Local(index, variable) => Operand::Local(index, VarId(variable)),
        Stored::Captured(index, variable) => Operand::Captured(index, VarId(variable)),
        Stored::Global(index, variable) => Operand::Global(index, VarId(variable)),
        Stored::Name(variable) => Operand::Name(VarId(variable)),
        Stored::Environment => Operand::Environment,
        Stored::Code => Operand::Code,
        Stored::Binds(variable) => Operand::Binds(VarId(variable)),
        Stored::Routine(routine) => Operand::Routine(RoutineId(routine)),
        Stored::Cast(site) => Operand::Site(SiteId(site)),
        Stored::Target(address) => Operand::Target(Address(address)),
        Stored::Count(count) => Operand::Count(count),
        Stored::Type(ty) => Operand::Type(TypeId(ty)),
    })
}

pub fn breakpoint(breakpoint: &stored::Breakpoint) -> Checked<Request> {
    Ok(Request {
        spec: Spec::parse(&breakpoint.at).map_err(|error| error.to_string())?,
        condition: breakpoint.condition.clone(),
        after: breakpoint.after,
        enabled: breakpoint.enabled,
    })
}
