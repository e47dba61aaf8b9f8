//! The outline of a program: its functions, its scopes, and where each source line is entered.
//!
//! All of this is a matter of the source, and the same whichever machine runs the program. It is
//! worked out by walking the terms in the order of call-by-value evaluation, left to right.
//!
//! A *region* is a set of terms that are all evaluated equally often: the body of a function or a
//! loop, or a branch of a conditional, less the regions nested in it. A line is *entered* at the
//! first term on it that a call evaluates. In
//!
//! ```text
//! 1  let sign n =
//! 2    if n < 0 then 0 - 1
//! 3    else if n = 0 then 0 else 1
//! ```
//!
//! line 2 is entered once for each call, at `n`, and not again in its first branch. Line 3 is
//! entered in the region of the second branch. Machines evaluate a region's terms in different
//! orders, but each of them once, so a breakpoint that is tied to a region is hit equally often on
//! all of them.

use rustc_hash::FxHashSet;

use super::scopes::{Level, ScopeId, Scopes};
use super::{CastProgram, Function, Loop, Reason, TermId, TermKind, VarId};
use crate::source::{Source, Span};
use crate::support::{Symbol, Table, deep, index_type};

index_type!(
    /// A function as the programmer sees it: `fun x y -> e` is one. The default is the main program.
    pub FunctionId
);
index_type!(
    /// Terms that are all evaluated equally often.
    pub RegionId
);

impl FunctionId {
    pub const MAIN: FunctionId = FunctionId(0);
}

#[derive(Clone)]
pub struct SourceFunction {
    /// The name that it is defined under. One that has none is known by its number.
    pub name: Symbol,
    /// The region of its body, past all its parameters.
    pub body: RegionId,
    /// Those of all its curried function terms.
    pub parameters: Vec<VarId>,
}

/// Where a term stands in the program.
#[derive(Clone, Copy, Default)]
pub struct TermContext {
    pub function: FunctionId,
    pub scope: ScopeId,
    pub region: RegionId,
    /// The term's rank in the order of evaluation. An operation ranks after its operands, and a
    /// `let` or an `if` after its first subterm.
    pub rank: u32,
    /// Whether its function has nothing left to do after it, except to call its value.
    pub is_last: bool,
    /// For a function term, the function that it is or that it takes a further parameter of.
    pub defines: Option<FunctionId>,
}

/// A place at which a source line is entered.
#[derive(Clone, Copy)]
pub struct LineEntry {
    pub line: usize,
    pub term: TermId,
    /// Whether stepping from line to line stops here. It does not come back to the head of a `let`
    /// after the lines of its value, or to a loop's line at every turn, and a cast is no statement.
    pub is_statement: bool,
}

pub struct Outline {
    pub contexts: Table<TermId, TermContext>,
    pub scopes: Scopes,
    pub functions: Table<FunctionId, SourceFunction>,
    pub line_entries: Vec<LineEntry>,
}

impl Outline {
    pub fn of(program: &CastProgram, source: &Source) -> Outline {
        let main = SourceFunction {
            name: Symbol::new("main"),
            body: RegionId::default(),
            parameters: Vec::new(),
        };
        let outline = Outline {
            contexts: program
                .terms
                .iter()
                .map(|_| TermContext::default())
                .collect(),
            scopes: Scopes::default(),
            functions: [main].into_iter().collect(),
            line_entries: Vec::new(),
        };
        let mut walk = Walk {
            program,
            source,
            outline,
            ranked: 0,
            regions: 1,
            function_terms: 0,
            entered: EnteredLines::default(),
        };
        let whole = TermContext {
            is_last: true,
            ..TermContext::default()
        };
        walk.term(program.root, whole, Level::Top);
        walk.outline
    }
}

/// The lines that the current call has surely entered by this point of the walk.
#[derive(Default)]
struct EnteredLines {
    lines: FxHashSet<usize>,
    /// The same, in the order in which they were entered, so that a branch's can be taken out.
    in_order: Vec<usize>,
    /// In a loop's body, the line of the loop.
    loop_line: Option<usize>,
}

impl EnteredLines {
    /// Gives whether the line is new.
    fn enter(&mut self, line: usize) -> bool {
        let is_new = self.lines.insert(line);
        if is_new {
            self.in_order.push(line);
        }
        is_new
    }

    /// Takes out and gives all but the first `count`.
    fn take_from(&mut self, count: usize) -> FxHashSet<usize> {
        let taken: FxHashSet<usize> = self.in_order.drain(count..).collect();
        for line in &taken {
            self.lines.remove(line);
        }
        taken
    }
}

struct Walk<'a> {
    program: &'a CastProgram,
    source: &'a Source,
    outline: Outline,
    /// How many ranks, regions and function terms there have been so far.
    ranked: u32,
    regions: u32,
    function_terms: u32,
    entered: EnteredLines,
}

impl<'a> Walk<'a> {
    fn term(&mut self, term: TermId, context: TermContext, level: Level) {
        self.outline.contexts[term] = context;
        deep(|| self.term_by_kind(term, context, level));
    }

    /// A subterm whose value the term goes on to use.
    fn operand(&mut self, term: TermId, context: TermContext) {
        let context = TermContext {
            is_last: false,
            ..context
        };
        self.term(term, context, Level::Nested);
    }

    fn term_by_kind(&mut self, term: TermId, context: TermContext, level: Level) {
        let program = self.program;
        let span = program[term].span;
        match &program[term].kind {
            TermKind::Literal(_) | TermKind::Variable(_) => self.evaluate(term, span),
            TermKind::Prim(..) | TermKind::Tuple(_) | TermKind::Project(..) => {
                for operand in program[term].kind.children() {
                    self.operand(operand, context);
                }
                self.evaluate(term, span);
            }
            TermKind::Call(callee, arguments) => {
                self.term(*callee, context, Level::Nested);
                for &argument in arguments {
                    self.operand(argument, context);
                }
                self.evaluate(term, span);
            }
            TermKind::Function(function) => {
                self.function(term, function, context);
                self.evaluate(term, span);
            }
            &TermKind::Cast(inner, site) => {
                self.term(inner, context, Level::Nested);
                let cast = &program.symbols.sites[site];
                if cast.reason == Reason::Written {
                    self.enter_line(term, cast.span, false);
                } else {
                    self.rank(term);
                }
            }
            &TermKind::Sequence(first, rest) => {
                self.operand(first, context);
                self.rank(term);
                self.term(rest, context, level);
            }
            TermKind::Let(..) => self.let_group(term, context, level),
            TermKind::LetRec(bindings, body) => {
                let mut inner = context;
                for &(variable, _) in bindings {
                    inner = self.binding(inner, variable, level);
                }
                for &(_, function) in bindings {
                    self.operand(function, inner);
                }
                self.bind(term, bindings[0].0);
                self.term(*body, inner, level);
            }
            &TermKind::If {
                subject,
                then,
                otherwise,
                ..
            } => {
                self.operand(subject, context);
                self.rank(term);
                self.branches([then, otherwise], context);
            }
            TermKind::Repeat(repeat) => self.repeat(term, repeat, context),
        }
    }

    fn rank(&mut self, term: TermId) {
        self.outline.contexts[term].rank = self.ranked;
        self.ranked += 1;
    }

    fn enter_line(&mut self, term: TermId, span: Span, is_statement: bool) {
        self.rank(term);
        let line = self.source.line_of(span);
        if self.entered.enter(line) {
            self.outline.line_entries.push(LineEntry {
                line,
                term,
                is_statement: is_statement && self.entered.loop_line != Some(line),
            });
        }
    }

    /// The term does its own work, at `span`.
    fn evaluate(&mut self, term: TermId, span: Span) {
        self.enter_line(term, span, true);
    }

    /// The term binds `variable`.
    fn bind(&mut self, term: TermId, variable: VarId) {
        let span = self.program.symbols.variables[variable].span;
        self.enter_line(term, span, false);
    }

    fn new_region(&mut self) -> RegionId {
        self.regions += 1;
        RegionId(self.regions - 1)
    }

    /// `let x = a and y = b in e` is two nested terms, but `x` is not in scope in `b`.
    fn let_group(&mut self, first: TermId, outer: TermContext, level: Level) {
        let mut inner = outer;
        let mut term = first;
        while let TermKind::Let(variable, value, body) = self.program[term].kind
            && (term == first || self.program.bound_in_parallel.contains(&variable))
        {
            self.outline.contexts[term] = outer;
            self.operand(value, outer);
            self.bind(term, variable);
            inner = self.binding(inner, variable, level);
            term = body;
        }
        self.term(term, inner, level);
    }

    /// After a conditional, a line has surely been entered if both branches enter it.
    fn branches(&mut self, branches: [TermId; 2], context: TermContext) {
        let count_before = self.entered.in_order.len();
        let [first, second] = branches.map(|branch| {
            let region = self.new_region();
            self.term(branch, TermContext { region, ..context }, Level::Nested);
            self.entered.take_from(count_before)
        });
        for &line in first.intersection(&second) {
            self.entered.enter(line);
        }
    }

    /// Walks a function with all its curried parameters, and its body.
    fn function(&mut self, first: TermId, function: &Function, outer: TermContext) {
        self.function_terms += 1;
        let anonymous = || Symbol::new(&format!("fun{}", self.function_terms));
        let name = function.name.unwrap_or_else(anonymous);
        let region = self.new_region();
        let id = self.outline.functions.push(SourceFunction {
            name,
            body: region,
            parameters: Vec::new(),
        });
        self.outline.contexts[first].defines = Some(id);

        // The terms that take the later parameters belong to the function, and enter no line.
        let mut context = TermContext {
            function: id,
            scope: outer.scope,
            region: self.new_region(),
            is_last: true,
            ..TermContext::default()
        };
        context = self.with_parameters(context, function);
        let mut body = function.body;
        while let Some((term, next)) = self.further_function(body, context) {
            self.function_terms += 1;
            self.outline.contexts[term].defines = Some(id);
            context = self.with_parameters(context, next);
            body = next.body;
        }

        let entered_outside = std::mem::take(&mut self.entered);
        self.term(body, TermContext { region, ..context }, Level::Nested);
        self.entered = entered_outside;
    }

    fn with_parameters(&mut self, mut context: TermContext, function: &Function) -> TermContext {
        for &parameter in &function.parameters {
            self.outline.functions[context.function]
                .parameters
                .push(parameter);
            context = self.binding(context, parameter, Level::Nested);
        }
        context
    }

    /// The same context, with `variable` in scope too.
    fn binding(&mut self, context: TermContext, variable: VarId, level: Level) -> TermContext {
        let scopes = &mut self.outline.scopes;
        TermContext {
            scope: scopes.extend(context.scope, variable, context.function, level),
            ..context
        }
    }

    fn repeat(&mut self, term: TermId, repeat: &Loop, outer: TermContext) {
        self.operand(repeat.start, outer);
        self.bind(term, repeat.index);
        self.operand(repeat.stop, outer);
        self.operand(repeat.initial, outer);

        let mut inner = outer;
        inner.region = self.new_region();
        for variable in [repeat.index, repeat.accumulator] {
            inner = self.binding(inner, variable, Level::Nested);
        }
        let each_turn = EnteredLines {
            loop_line: Some(self.source.line_of(self.program[term].span)),
            ..EnteredLines::default()
        };
        let entered_outside = std::mem::replace(&mut self.entered, each_turn);
        self.operand(repeat.body, inner);
        self.entered = entered_outside;
    }

    /// The function that `body` is, under any casts. The terms on the way to it get `context`.
    fn further_function(
        &mut self,
        mut body: TermId,
        context: TermContext,
    ) -> Option<(TermId, &'a Function)> {
        loop {
            self.outline.contexts[body] = context;
            match &self.program[body].kind {
                &TermKind::Cast(inner, _) => body = inner,
                TermKind::Function(function) => return Some((body, function)),
                _ => return None,
            }
        }
    }
}
