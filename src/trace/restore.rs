//! From the tables of a trace to a program, trusting nothing in them: the inverse of `store`.
//!
//! Names, places and the types of variables and casts are checked here. The other ids, and the
//! code itself, are checked by [`Program::assemble`].

use std::rc::Rc;

use num_bigint::BigInt;

use super::error::{Invalid, ReplayError};
use super::format as stored;
use super::section::Section;
use crate::casts::System;
use crate::check::{CastNode, Reason, SiteId, Symbols, VarId, Variable};
use crate::machines::{Address, Assembly, Guards, Instruction, MachineKind, Operand, Routine};
use crate::program::{Options, Program};
use crate::runtime::RoutineId;
use crate::source::{Source, Span};
use crate::support::Symbol;
use crate::syntax::{Language, Literal, Prim, parse_integer};
use crate::types::{Base, Node, TypeGraph, TypeId};

/// The program that a trace holds. `max_memory` takes the place of the recorded limit.
pub fn program(trace: &stored::Trace, max_memory: Option<usize>) -> Result<Program, ReplayError> {
    let recorded = &trace.options;
    let in_options = |problem: Invalid| problem.in_section(Section::Options);
    let Setting {
        language,
        machine,
        system,
    } = Setting::named_in(recorded).map_err(in_options)?;
    let source = Source::new(&recorded.name, &trace.source.join("\n"));
    let source = Rc::new(source.with_headings(&recorded.imports));
    let types = type_graph(&trace.types)?;

    let context = Context {
        source: &source,
        types: &types,
        machine,
    };
    let variables = rows(Section::Variables, &trace.variables, |row| {
        context.variable(row)
    })?;
    let sites = rows(Section::Casts, &trace.casts, |row| context.cast(row))?;
    let assembly = Assembly {
        routines: rows(Section::Routines, &trace.routines, |row| {
            context.routine(row)
        })?,
        instructions: rows(Section::Code, &trace.code, |row| context.instruction(row))?,
        ..Assembly::default()
    };
    let result_type = context
        .optional_type(recorded.result_type)
        .map_err(in_options)?;
    let symbols = Symbols {
        language: language.base(),
        types,
        variables,
        sites,
        ty: result_type,
        has_lists: recorded.lists,
    };

    let recorded_memory = usize::try_from(recorded.max_memory).unwrap_or(usize::MAX);
    let options = Options {
        casts: Some(system.name.into()),
        machine: Some(machine.name.into()),
        language: Some(language),
        merge: recorded.merge,
        max_steps: recorded.max_steps,
        max_memory: max_memory.unwrap_or(with_headroom(recorded_memory)),
        is_max_memory_explicit: false,
        guards: if recorded.guard_steps {
            Guards::OwnSteps
        } else {
            Guards::WithinPrimitive
        },
    };
    let mut program = Program::assemble(source, symbols, assembly, (machine, system), options)
        .map_err(|bad_code| {
            let row = bad_code.address.0 as usize;
            Invalid::Code(bad_code).in_row(Section::Code, row)
        })?;
    // The machine has its limit by now. The options keep the recorded one, to be saved again.
    program.options.max_memory = recorded_memory;
    Ok(program)
}

/// The step at which memory runs out is not exact, so a replay gets a quarter more, and 16 MiB.
fn with_headroom(max_memory: usize) -> usize {
    max_memory.saturating_add(max_memory / 4 + (16 << 20))
}

/// The language, the machine and the cast system that a trace names.
struct Setting {
    language: Language,
    machine: &'static MachineKind,
    system: &'static System,
}

impl Setting {
    fn named_in(options: &stored::Options) -> Result<Setting, Invalid> {
        let language = Language::named(&options.language)
            .ok_or_else(|| Invalid::unknown("language", &options.language))?;
        let machine = MachineKind::named(&options.machine)
            .ok_or_else(|| Invalid::unknown("machine", &options.machine))?;
        let system = System::named(&options.casts)
            .filter(|system| machine.families.contains(&system.family))
            .ok_or_else(|| Invalid::unknown("cast system", &options.casts))?;
        Ok(Setting {
            language,
            machine,
            system,
        })
    }
}

/// Converts each row of a section. An error says which row was the first to fail.
fn rows<Row, Item, Items: FromIterator<Item>>(
    section: Section,
    rows: &[Row],
    convert: impl Fn(&Row) -> Result<Item, Invalid>,
) -> Result<Items, ReplayError> {
    rows.iter()
        .enumerate()
        .map(|(index, row)| convert(row).map_err(|problem| problem.in_row(section, index)))
        .collect()
}

fn type_graph(types: &[stored::TypeRow]) -> Result<TypeGraph, ReplayError> {
    let nodes = rows(Section::Types, types, |(_id, ty)| type_node(ty))?;
    TypeGraph::from_nodes(nodes)
        .map_err(|ill_formed| Invalid::IllFormedType.in_row(Section::Types, ill_formed.0 as usize))
}

/// What the rows of a trace refer to, and are checked against.
struct Context<'a> {
    source: &'a Source,
    types: &'a TypeGraph,
    machine: &'static MachineKind,
}

impl Context<'_> {
    fn variable(&self, (_id, name, at, ty): &stored::Variable) -> Result<Variable, Invalid> {
        Ok(Variable {
            name: Symbol::new(name),
            span: self.span(*at)?,
            ty: self.optional_type(*ty)?,
        })
    }

    fn cast(&self, cast: &stored::Cast) -> Result<CastNode, Invalid> {
        let reason = match cast.reason {
            stored::Reason::Written => Reason::Written,
            stored::Reason::Annotation => Reason::Annotation,
            stored::Reason::Access => Reason::Access,
            stored::Reason::Inserted { wanted, given } => Reason::Inserted {
                wanted: self.span(wanted)?,
                given: given.map(|given| self.span(given)).transpose()?,
            },
        };
        Ok(CastNode {
            source: self.ty(cast.source)?,
            target: self.ty(cast.target)?,
            span: self.span(cast.at)?,
            label: cast.label.as_deref().map(Rc::from),
            reason,
            exponent: self.optional_type(cast.exponent)?,
        })
    }

    fn routine(&self, routine: &stored::Routine) -> Result<Routine, Invalid> {
        Ok(Routine {
            name: routine.name.as_deref().map(Symbol::new),
            span: self.span(routine.at)?,
            entry: Address(routine.entry),
            itself: routine.itself.map(VarId),
            parameters: routine.parameters.iter().copied().map(VarId).collect(),
            captures: routine
                .captures
                .iter()
                .map(operand)
                .collect::<Result<_, _>>()?,
            annotation: routine.annotation.map(SiteId),
            globals: routine.globals,
            ty: routine.ty.map(TypeId),
        })
    }

    fn instruction(&self, row: &stored::Instruction) -> Result<Instruction, Invalid> {
        let (_address, opcode, operands, at) = row;
        Ok(Instruction {
            opcode: self.opcode(opcode)?,
            operands: operands.iter().map(operand).collect::<Result<_, _>>()?,
            span: self.span(*at)?,
        })
    }

    /// One of the machine's own opcodes, or the name of a primitive.
    fn opcode(&self, name: &str) -> Result<&'static str, Invalid> {
        let own = self.machine.opcodes.iter().find(|&&opcode| opcode == name);
        own.copied()
            .or_else(|| Prim::named(name).map(Prim::name))
            .ok_or_else(|| Invalid::unknown("opcode", name))
    }

    fn span(&self, (start, end): stored::Place) -> Result<Span, Invalid> {
        let span = Span { start, end };
        if self.source.holds(span) {
            Ok(span)
        } else {
            Err(Invalid::PlaceOutsideSource)
        }
    }

    fn ty(&self, id: u32) -> Result<TypeId, Invalid> {
        let ty = TypeId(id);
        match self.types.nodes().get(ty) {
            Some(_) => Ok(ty),
            None => Err(Invalid::UnknownType),
        }
    }

    fn optional_type(&self, id: Option<u32>) -> Result<Option<TypeId>, Invalid> {
        id.map(|id| self.ty(id)).transpose()
    }
}

fn integer(digits: &str) -> Result<BigInt, Invalid> {
    match parse_integer(digits) {
        Some(parsed) => parsed.map_err(Invalid::IntegerTooLong),
        None => Err(Invalid::NotAnInteger(digits.to_owned())),
    }
}

fn float(digits: &str) -> Result<f64, Invalid> {
    digits
        .parse()
        .map_err(|_| Invalid::unknown("float", digits))
}

fn type_node(ty: &stored::Type) -> Result<Node, Invalid> {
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
        Type::MonotonicRef(inner) => Node::MonotonicRef(TypeId(*inner)),
        Type::MonotonicVector(inner) => Node::MonotonicVector(TypeId(*inner)),
        Type::Union(parts) => Node::Union(ids(parts)),
        Type::Intersection(parts) => Node::Intersection(ids(parts)),
        Type::Not(inner) => Node::Not(TypeId(*inner)),
        Type::GradualUnion(parts) => Node::GradualUnion(ids(parts)),
        Type::Named(name, body) => Node::Named(name.as_deref().map(Symbol::new), TypeId(*body)),
    })
}

fn operand(operand: &stored::Operand) -> Result<Operand, Invalid> {
    use stored::Operand as Stored;
    Ok(match *operand {
        Stored::Unit => Operand::Literal(Literal::Unit),
        Stored::Bool(truth) => Operand::Literal(Literal::Bool(truth)),
        Stored::Int(ref digits) => Operand::Literal(Literal::int(integer(digits)?)),
        Stored::Float(ref digits) => Operand::Literal(Literal::Float(float(digits)?)),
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
