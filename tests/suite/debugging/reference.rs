//! The reference: an interpreter that walks a sample's terms, and remembers everything.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::history::{
    Call, CallId, CellId, Closure, Event, History, MAIN, Scope, Time, Value, Variable, Write,
};
use super::term::{Dialect, Form, Name, Primitive, Term};

/// A sample that goes further is not used. `backtrace` lists about twice this many entries.
const MAX_CALL_DEPTH: usize = 12;
const MAX_EVENTS: usize = 20_000;

/// In which order a call is evaluated.
#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    /// The function, and then its arguments.
    FunctionFirst,
    /// The argument, and then the function. The argument waits on a spine, so that a call in the
    /// place of the function does not come back before its result is applied.
    ArgumentFirst,
}

/// `None` if the program goes wrong or takes too long, as one that is being shrunk can.
pub fn run(program: &Term, dialect: Dialect, order: Order) -> Option<History<'_>> {
    let main = Call {
        name: "main",
        caller: None,
        first_event: 0,
        result: Value::Unit,
    };
    let mut interpreter = Interpreter {
        order,
        history: History {
            dialect,
            events: Vec::new(),
            calls: vec![main],
            visits: BTreeMap::new(),
            cells: Vec::new(),
            writes: Vec::new(),
            output: String::new(),
            has_applied_result: false,
        },
        stack: vec![Frame::of(MAIN)],
        top_level: Scope::default(),
        time: 0,
    };
    let whole = Context {
        scope: Scope::default(),
        callers: 1,
        is_applied: false,
        is_top_level: true,
    };
    interpreter.history.calls[MAIN].result = interpreter.evaluate(program, &whole)?;
    Some(interpreter.history)
}

struct Frame {
    call: CallId,
    /// The calls that it has replaced, by tail calls.
    replaced: Vec<CallId>,
    /// The lines that it has visited, or in a loop those that this turn has.
    visited: BTreeSet<usize>,
    latest_line: Option<usize>,
    /// The line of the loop that it is in.
    loop_line: Option<usize>,
}

impl Frame {
    fn of(call: CallId) -> Frame {
        Frame {
            call,
            replaced: Vec::new(),
            visited: BTreeSet::new(),
            latest_line: None,
            loop_line: None,
        }
    }
}

/// Where a term is evaluated.
#[derive(Clone)]
struct Context<'a> {
    scope: Scope<'a>,
    /// How many frames stay on the stack if the term is a call.
    callers: usize,
    /// Whether an argument waits on the spine for the term's value.
    is_applied: bool,
    is_top_level: bool,
}

impl Context<'_> {
    fn nested(&self) -> Self {
        Context {
            is_top_level: false,
            ..self.clone()
        }
    }
}

/// Whether `over` stops at a visit of a line that starts with this work.
#[derive(Clone, Copy, PartialEq)]
enum Work {
    Statement,
    Minor,
}

struct Interpreter<'a> {
    order: Order,
    history: History<'a>,
    stack: Vec<Frame>,
    top_level: Scope<'a>,
    time: Time,
}

fn extended<'a>(scope: &Scope<'a>, names: Vec<Name>, values: Vec<Value<'a>>) -> Scope<'a> {
    let mut variables = (**scope).clone();
    for (name, value) in names.into_iter().zip(values) {
        let variable = Variable {
            value,
            top_level_since: None,
        };
        variables.insert(name, variable);
    }
    Rc::new(variables)
}

/// `scope` with the functions of a `let rec`.
fn with_group<'a>(scope: &Scope<'a>, group: &'a Term) -> Scope<'a> {
    let closure = |function| {
        Value::Closure(Rc::new(Closure {
            function,
            scope: scope.clone(),
            group: Some(group),
        }))
    };
    let closures = group.parts.iter().map(closure).collect();
    extended(scope, group.bound_names(), closures)
}

impl<'a> Interpreter<'a> {
    fn frame(&mut self) -> &mut Frame {
        self.stack.last_mut().unwrap()
    }

    fn note(&mut self, term: &'a Term, scope: &Scope<'a>) {
        let event = Event {
            call: self.frame().call,
            term,
            scope: scope.clone(),
            top_level: self.top_level.clone(),
            time: self.time,
        };
        self.history.events.push(event);
    }

    fn visit(&mut self, line: usize, work: Work) {
        let is_minor = work == Work::Minor || self.frame().loop_line == Some(line);
        if self.frame().visited.insert(line) {
            self.history.visits.entry(line).or_default().count += 1;
        }
        if self.frame().latest_line.replace(line) != Some(line) && is_minor {
            self.history.visits.entry(line).or_default().minor += 1;
        }
    }

    fn evaluate(&mut self, term: &'a Term, context: &Context<'a>) -> Option<Value<'a>> {
        if self.history.events.len() > MAX_EVENTS {
            return None;
        }
        let call = self.frame().call;
        self.note(term, &context.scope);
        let value = stacker::maybe_grow(64 << 10, 1 << 20, || self.by_form(term, context))?;
        if self.frame().call == call {
            self.note(term, &context.scope);
        }
        Some(value)
    }

    /// Evaluates a part of `parent` whose value `parent` goes on to use.
    fn operand(&mut self, parent: &'a Term, index: usize, scope: &Scope<'a>) -> Option<Value<'a>> {
        let context = Context {
            scope: scope.clone(),
            callers: self.stack.len(),
            is_applied: false,
            is_top_level: false,
        };
        let value = self.evaluate(parent.parts.get(index)?, &context)?;
        self.note(parent, scope);
        Some(value)
    }

    fn by_form(&mut self, term: &'a Term, context: &Context<'a>) -> Option<Value<'a>> {
        let scope = &context.scope;
        let value = match &term.form {
            &Form::Int(int) => Value::Int(int),
            &Form::Bool(truth) => Value::Bool(truth),
            &Form::String(text) => Value::String(text.to_owned()),
            Form::Variable(name) => scope.get(name)?.value.clone(),
            Form::Function(_) => Value::Closure(Rc::new(Closure {
                function: term,
                scope: scope.clone(),
                group: None,
            })),
            &Form::Primitive(primitive) => {
                let mut operands = Vec::new();
                for index in 0..term.parts.len() {
                    operands.push(self.operand(term, index, scope)?);
                    let has_index = matches!(
                        primitive,
                        Primitive::ReadElement(_) | Primitive::WriteElement(_)
                    );
                    if has_index && index == 0 {
                        self.visit(term.place.suffix_line, Work::Statement);
                    }
                }
                self.primitive(primitive, &operands, term)?
            }
            Form::Call => return self.call(term, context),
            Form::Let(_) | Form::LetRec(_) => return self.bind(term, context),
            Form::Repeat { .. } => return self.repeat(term, scope),
            Form::Cast(_) => {
                // No cast fails. Its line is visited first, since a tail call does not come back.
                self.visit(term.place.suffix_line, Work::Minor);
                return self.evaluate(term.body(), &context.nested());
            }
            Form::If => {
                let Value::Bool(truth) = self.operand(term, 0, scope)? else {
                    return None;
                };
                let branch = if truth { 1 } else { 2 };
                return self.evaluate(&term.parts[branch], &context.nested());
            }
            Form::Sequence => {
                self.operand(term, 0, scope)?;
                return self.evaluate(term.body(), context);
            }
        };
        self.visit(term.place.line, Work::Statement);
        Some(value)
    }

    fn bind(&mut self, term: &'a Term, context: &Context<'a>) -> Option<Value<'a>> {
        let names = term.bound_names();
        let mut scope = if matches!(term.form, Form::LetRec(_)) {
            let scope = with_group(&context.scope, term);
            for index in 0..names.len() {
                term.parts[index].is_function().then_some(())?;
                self.operand(term, index, &scope)?;
            }
            self.visit(term.place.binder_lines[0], Work::Minor);
            scope
        } else {
            let mut values = Vec::new();
            for index in 0..names.len() {
                values.push(self.operand(term, index, &context.scope)?);
                self.visit(term.place.binder_lines[index], Work::Minor);
            }
            extended(&context.scope, names, values)
        };
        if context.is_top_level {
            for variable in Rc::make_mut(&mut scope).values_mut() {
                variable.top_level_since.get_or_insert(self.time);
            }
            self.top_level = scope.clone();
        }
        let inner = Context {
            scope,
            ..context.clone()
        };
        self.evaluate(term.body(), &inner)
    }

    fn repeat(&mut self, term: &'a Term, scope: &Scope<'a>) -> Option<Value<'a>> {
        self.visit(term.place.line, Work::Statement);
        let Value::Int(turns) = self.operand(term, 0, scope)? else {
            return None;
        };
        let mut accumulator = self.operand(term, 1, scope)?;

        let visited = std::mem::take(&mut self.frame().visited);
        let outer_loop_line = self.frame().loop_line.replace(term.place.line);
        for turn in 0..=turns {
            self.frame().visited.clear();
            self.frame().latest_line = None;
            let inner = extended(
                scope,
                term.bound_names(),
                vec![Value::Int(turn), accumulator.clone()],
            );
            self.note(term, &inner);
            if turn < turns {
                accumulator = self.operand(term, 2, &inner)?;
            }
        }
        self.frame().visited = visited;
        self.frame().loop_line = outer_loop_line;
        Some(accumulator)
    }

    fn call(&mut self, term: &'a Term, context: &Context<'a>) -> Option<Value<'a>> {
        let depth = self.stack.len();
        let mut arguments = Vec::new();
        let function;
        if self.order == Order::FunctionFirst {
            function = self.operand(term, 0, &context.scope)?;
            for index in 1..term.parts.len() {
                arguments.push(self.operand(term, index, &context.scope)?);
            }
            self.visit(term.place.line, Work::Statement);
        } else {
            arguments.push(self.operand(term, 1, &context.scope)?);
            let applied = Context {
                is_applied: true,
                ..context.nested()
            };
            function = self.evaluate(&term.parts[0], &applied)?;
        }

        let Value::Closure(closure) = function else {
            return None;
        };
        let calls_before = self.history.calls.len();
        let value = self.apply(&closure, arguments, context.callers)?;
        self.history.has_applied_result |=
            context.is_applied && self.history.calls.len() > calls_before;
        if context.callers == depth && !context.is_applied && self.stack.len() > depth {
            let frame = self.stack.pop().unwrap();
            for call in frame.replaced.into_iter().chain([frame.call]) {
                self.history.calls[call].result = value.clone();
            }
        }
        Some(value)
    }

    fn apply(
        &mut self,
        closure: &Closure<'a>,
        arguments: Vec<Value<'a>>,
        callers: usize,
    ) -> Option<Value<'a>> {
        let function = closure.function;
        let mut scope = match closure.group {
            Some(group) => with_group(&closure.scope, group),
            None => closure.scope.clone(),
        };
        scope = extended(&scope, function.bound_names(), arguments);

        // The body of a curried function starts when it has all its parameters.
        let further = function.body().without_casts();
        if further.is_function() {
            return Some(Value::Closure(Rc::new(Closure {
                function: further,
                scope,
                group: None,
            })));
        }
        if callers > MAX_CALL_DEPTH {
            return None;
        }

        let mut frame = Frame::of(self.history.calls.len());
        if self.stack.len() > callers {
            let replaced = self.stack.pop().unwrap();
            frame.replaced = replaced.replaced;
            frame.replaced.push(replaced.call);
        }
        let call = Call {
            name: &function.function_name,
            caller: Some(self.frame().call),
            first_event: self.history.events.len(),
            result: Value::Unit,
        };
        self.history.calls.push(call);
        self.stack.push(frame);
        let context = Context {
            scope,
            callers,
            is_applied: false,
            is_top_level: false,
        };
        self.evaluate(function.body(), &context)
    }

    fn primitive(
        &mut self,
        primitive: Primitive,
        operands: &[Value<'a>],
        term: &'a Term,
    ) -> Option<Value<'a>> {
        Some(match (primitive, operands) {
            (Primitive::Print, [Value::Int(int)]) => {
                self.history.output += &int.to_string();
                if self.history.dialect != Dialect::Grift {
                    self.history.output.push('\n');
                }
                Value::Unit
            }
            (Primitive::MakeRef, [content]) => {
                self.time += 1;
                Value::Ref(self.new_cell(content))
            }
            (Primitive::MakeVector, [element]) => {
                self.time += 1;
                Value::Vector([self.new_cell(element), self.new_cell(element)])
            }
            (Primitive::Write, [Value::Ref(cell), value]) => self.write(*cell, value, term),
            (Primitive::WriteElement(index), [Value::Vector(cells), value]) => {
                self.write(cells[index], value, term)
            }
            _ => pure_primitive(primitive, operands, &self.history, self.time)?,
        })
    }

    fn new_cell(&mut self, content: &Value<'a>) -> CellId {
        let contents = BTreeMap::from([(self.time, content.clone())]);
        self.history.cells.push(contents);
        self.history.cells.len() - 1
    }

    fn write(&mut self, cell: CellId, value: &Value<'a>, term: &'a Term) -> Value<'a> {
        self.time += 1;
        let time = self.time;
        self.history.cells[cell].insert(time, value.clone());
        self.history.writes.push(Write { time, term });
        Value::Unit
    }
}

/// Applies a primitive that changes nothing, with the store as it is at `time`.
pub fn pure_primitive<'a>(
    primitive: Primitive,
    operands: &[Value<'a>],
    history: &History<'a>,
    time: Time,
) -> Option<Value<'a>> {
    use Value::Int;
    Some(match (primitive, operands) {
        (Primitive::Add, [Int(left), Int(right)]) => Int(left.checked_add(*right)?),
        (Primitive::Subtract, [Int(left), Int(right)]) => Int(left.checked_sub(*right)?),
        (Primitive::Modulo, [Int(left), Int(right)]) => Int(left.checked_rem(*right)?),
        (Primitive::Less, [Int(left), Int(right)]) => Value::Bool(left < right),
        (Primitive::Concatenate, [Value::String(left), Value::String(right)]) => {
            Value::String(format!("{left}{right}"))
        }
        (Primitive::Pair, [first, second]) => Value::Pair(Rc::new([first.clone(), second.clone()])),
        (Primitive::First, [Value::Pair(parts)]) => parts[0].clone(),
        (Primitive::Second, [Value::Pair(parts)]) => parts[1].clone(),
        (Primitive::Read, [Value::Ref(cell)]) => history.content(*cell, time)?.clone(),
        (Primitive::ReadElement(index), [Value::Vector(cells)]) => {
            history.content(cells[index], time)?.clone()
        }
        _ => return None,
    })
}
