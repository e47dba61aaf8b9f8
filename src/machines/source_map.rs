//! The source map: between a machine's code and the program as it was written.
//!
//! From code to source, it gives each point of the code a [`Spot`]: its span, its function and the
//! variables in scope. From source to code, it gives the points at which a line or a function's body
//! is entered. Those are chosen by the regions of the program's [`Outline`], so that they are reached
//! equally often on every machine.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::origins::{CodePoint, Origin, Purpose};
use super::{Address, Assembly};
use crate::check::{
    CastProgram, FunctionId, LineEntry, Outline, RegionId, ScopeId, Scopes, TermContext, TermId,
    TermKind, VarId,
};
use crate::runtime::RoutineId;
use crate::source::{Source, Span};
use crate::support::{Symbol, Table};

/// What a point of the code is in the source.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Spot {
    pub span: Span,
    pub function: FunctionId,
    pub routine: RoutineId,
    pub scope: ScopeId,
    pub purpose: Purpose,
    /// Whether its term is a call.
    pub is_call: bool,
    /// Whether its function has nothing left to do after it.
    pub is_last: bool,
    /// Whether it is among its function's parameters, and so the body has yet to start.
    pub is_before_body: bool,
}

#[derive(Clone)]
pub struct MappedFunction {
    pub name: Symbol,
    pub parameters: Vec<VarId>,
    /// The first of the routines that it is compiled to. A curried function may have several.
    pub routine: Option<RoutineId>,
    /// The first point of its body, at which all its parameters are bound.
    pub entry: Option<CodePoint>,
    /// For a function that is compiled in place, where its caller waits for it. The machine knows
    /// nothing of that call.
    pub inline_caller: Option<Spot>,
}

pub struct SourceMap {
    pub scopes: Scopes,
    pub functions: Table<FunctionId, MappedFunction>,
    instructions: Table<Address, Spot>,
    operands: FxHashMap<CodePoint, Spot>,
    /// For each line that has code, the points at which it is entered.
    line_entries: BTreeMap<usize, Vec<CodePoint>>,
    /// The same, the other way round.
    lines_entered: FxHashMap<CodePoint, Vec<usize>>,
    /// The entries at which stepping from line to line stops.
    statements: FxHashSet<CodePoint>,
    /// The function that a closure of each routine is.
    routine_functions: FxHashMap<RoutineId, FunctionId>,
}

impl SourceMap {
    /// `assembly` must have been compiled from `program`, and have its origins.
    pub fn new(program: &CastProgram, assembly: &Assembly, source: &Source) -> SourceMap {
        let outline = Outline::of(program, source);
        let mut map = SourceMap::without_source(assembly, source);
        map.line_entries.clear();
        map.lines_entered.clear();
        map.statements.clear();
        map.routine_functions.clear();

        let mut regions = RegionCode::default();
        for origin in &assembly.origins.code {
            let point = absolute_point(origin, assembly);
            let context = outline.contexts[origin.term];
            let span = match point.operand {
                Some(_) => program[origin.term].span,
                None => assembly.instructions[point.address].span,
            };
            let spot = Spot {
                routine: origin.routine,
                scope: outline.contexts[origin.in_scope_of].scope,
                ..spot_of(origin.term, origin.purpose, span, program, &outline)
            };
            if point.operand.is_some() {
                map.operands.insert(point, spot);
            } else {
                map.instructions[point.address] = spot;
            }
            regions.add(point, origin.purpose, context, source.line_of(span));
        }

        for entry in &outline.line_entries {
            if let Some(point) = regions.point_for(entry, program, &outline) {
                map.add_line_entry(entry.line, point, entry.is_statement);
            }
        }
        map.functions = mapped_functions(program, assembly, &outline, &regions);
        map.routine_functions = routine_functions(program, assembly, &outline);
        for (&routine, &function) in &map.routine_functions {
            let first = map.functions[function].routine.get_or_insert(routine);
            *first = routine.min(*first);
        }
        map.scopes = outline.scopes;
        map
    }

    /// The map for code that does not come from its source, as in a trace that has been edited. Each
    /// routine is taken for a function, and no variable is in scope.
    pub fn without_source(assembly: &Assembly, source: &Source) -> SourceMap {
        let mut map = SourceMap {
            scopes: Scopes::default(),
            functions: Table::default(),
            instructions: Table::default(),
            operands: FxHashMap::default(),
            line_entries: BTreeMap::new(),
            lines_entered: FxHashMap::default(),
            statements: FxHashSet::default(),
            routine_functions: FxHashMap::default(),
        };
        for (id, routine) in assembly.routines.iter() {
            let function = map.functions.push(MappedFunction {
                name: Symbol::new(&assembly.routine_name(id)),
                parameters: routine.parameters.clone(),
                routine: Some(id),
                entry: Some(routine.entry.into()),
                inline_caller: None,
            });
            map.routine_functions.insert(id, function);
            let mut entered = FxHashSet::default();
            for instruction in &assembly.instructions.items()[assembly.addresses(id)] {
                let address = map.instructions.push(Spot {
                    span: instruction.span,
                    function,
                    routine: id,
                    ..Spot::default()
                });
                let line = source.line_of(instruction.span);
                if entered.insert(line) {
                    map.add_line_entry(line, address.into(), true);
                }
            }
        }
        map
    }

    fn add_line_entry(&mut self, line: usize, point: CodePoint, is_statement: bool) {
        self.line_entries.entry(line).or_default().push(point);
        self.lines_entered.entry(point).or_default().push(line);
        if is_statement {
            self.statements.insert(point);
        }
    }

    /// Whether the source has anything at this point. It has at every instruction.
    pub fn has(&self, point: CodePoint) -> bool {
        point.operand.is_none() || self.operands.contains_key(&point)
    }

    pub fn spot(&self, point: CodePoint) -> Spot {
        let operand = point.operand.and_then(|_| self.operands.get(&point));
        *operand.unwrap_or(&self.instructions[point.address])
    }

    /// Every point, in no particular order.
    pub fn spots(&self) -> impl Iterator<Item = (CodePoint, Spot)> {
        let instructions = self.instructions.iter();
        let instructions = instructions.map(|(address, &spot)| (address.into(), spot));
        instructions.chain(self.operands.iter().map(|(&point, &spot)| (point, spot)))
    }

    /// The first line from `line` on that has code, and the points at which it is entered.
    pub fn line_entries(&self, line: usize) -> Option<(usize, &[CodePoint])> {
        let (&line, points) = self.line_entries.range(line..).next()?;
        Some((line, points))
    }

    pub fn lines_entered_at(&self, point: CodePoint) -> &[usize] {
        self.lines_entered.get(&point).map_or(&[], Vec::as_slice)
    }

    /// Whether stepping from line to line stops here.
    pub fn is_statement(&self, point: CodePoint) -> bool {
        self.statements.contains(&point)
    }

    /// Whether a call's body starts here.
    pub fn is_function_entry(&self, point: CodePoint) -> bool {
        self.functions[self.spot(point).function].entry == Some(point)
    }

    /// The function that a closure of `routine` is, if the routine is one.
    pub fn function_of(&self, routine: RoutineId) -> Option<&MappedFunction> {
        Some(&self.functions[*self.routine_functions.get(&routine)?])
    }

    /// `spot`, and where each call waits that has been compiled in place around it.
    pub fn with_inline_callers(&self, spot: Spot) -> impl Iterator<Item = Spot> {
        std::iter::successors(Some(spot), |spot| {
            // A function that is given only some of its arguments in place takes the rest in a
            // routine of its own, by a real call.
            let caller = self.functions[spot.function].inline_caller;
            caller.filter(|caller| caller.routine == spot.routine)
        })
    }
}

fn absolute_point(origin: &Origin, assembly: &Assembly) -> CodePoint {
    let entry = assembly.routines[origin.routine].entry;
    CodePoint {
        address: Address(entry.0 + origin.point.address.0),
        ..origin.point
    }
}

fn spot_of(
    term: TermId,
    purpose: Purpose,
    span: Span,
    program: &CastProgram,
    outline: &Outline,
) -> Spot {
    let context = outline.contexts[term];
    let called = context
        .defines
        .filter(|_| purpose == Purpose::BindsParameter);
    Spot {
        span,
        function: called.unwrap_or(context.function),
        routine: RoutineId::default(),
        scope: context.scope,
        purpose,
        is_call: matches!(program[term].kind, TermKind::Call(..)),
        is_last: context.is_last,
        is_before_body: called.is_some() || context.defines == Some(context.function),
    }
}

fn mapped_functions(
    program: &CastProgram,
    assembly: &Assembly,
    outline: &Outline,
    regions: &RegionCode,
) -> Table<FunctionId, MappedFunction> {
    let mut functions: Table<FunctionId, MappedFunction> = Table::default();
    for function in outline.functions.items() {
        functions.push(MappedFunction {
            name: function.name,
            parameters: function.parameters.clone(),
            routine: None,
            entry: regions.first.get(&function.body).copied(),
            inline_caller: None,
        });
    }
    // An enclosing function is listed before those in it.
    for &(routine, term) in &assembly.origins.inlined {
        let context = outline.contexts[term];
        let Some(function) = context.defines.filter(|&own| own != context.function) else {
            continue;
        };
        let is_tail_call = context.is_last && context.function != FunctionId::MAIN;
        functions[function].inline_caller = if is_tail_call {
            functions[context.function].inline_caller
        } else {
            let span = program[term].span;
            let caller = spot_of(term, Purpose::Evaluates, span, program, outline);
            Some(Spot { routine, ..caller })
        };
    }
    functions
}

/// A function's routine has the function's span, which no other function has.
fn routine_functions(
    program: &CastProgram,
    assembly: &Assembly,
    outline: &Outline,
) -> FxHashMap<RoutineId, FunctionId> {
    let mut by_span = BTreeMap::new();
    for (term, context) in outline.contexts.iter() {
        if let Some(function) = context.defines {
            by_span.insert(program[term].span, function);
        }
    }
    let routines = assembly.routines.iter().skip(1);
    routines
        .filter_map(|(id, routine)| Some((id, *by_span.get(&routine.span)?)))
        .collect()
}

/// The points that run exactly once for each evaluation of a region.
#[derive(Default)]
struct RegionCode {
    /// The one that runs first.
    first: FxHashMap<RegionId, CodePoint>,
    /// The first that evaluates something on each line.
    first_evaluating: FxHashMap<(RegionId, usize), CodePoint>,
    /// The first that passes on a value on each line.
    first_delivering: FxHashMap<(RegionId, usize), CodePoint>,
    /// The first for the term of each rank.
    by_rank: BTreeMap<(RegionId, u32), CodePoint>,
}

impl RegionCode {
    /// Points must come in the order in which they run.
    fn add(&mut self, point: CodePoint, purpose: Purpose, context: TermContext, line: usize) {
        if matches!(purpose, Purpose::Awaits | Purpose::BindsParameter) {
            return;
        }
        let region = context.region;
        self.first.entry(region).or_insert(point);
        self.by_rank.entry((region, context.rank)).or_insert(point);
        let on_line = match purpose {
            Purpose::Evaluates => &mut self.first_evaluating,
            _ => &mut self.first_delivering,
        };
        on_line.entry((region, line)).or_insert(point);
    }

    /// A machine may have no code on the entry's line. Then the code that uses the term's value stands
    /// for it, which is the next in its region. For a cast it is the code before, since a cast on a
    /// tail call is made by the call, and one that fails lets nothing after it run.
    fn point_for(
        &self,
        entry: &LineEntry,
        program: &CastProgram,
        outline: &Outline,
    ) -> Option<CodePoint> {
        let TermContext { region, rank, .. } = outline.contexts[entry.term];
        let on_line = (region, entry.line);
        let evaluating = self.first_evaluating.get(&on_line);
        if let Some(&point) = evaluating.or(self.first_delivering.get(&on_line)) {
            return Some(point);
        }
        let later = self
            .by_rank
            .range((region, rank)..=(region, u32::MAX))
            .next();
        let earlier = self.by_rank.range((region, 0)..(region, rank)).next_back();
        let nearest = match program[entry.term].kind {
            TermKind::Cast(..) => earlier.or(later),
            _ => later.or(earlier),
        };
        nearest.map(|(_, &point)| point)
    }
}
