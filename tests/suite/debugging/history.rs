//! All that a sample did when the reference ran it.
//!
//! *Time* counts the changes to the store: the making of a reference or a vector, and each write.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::term::{Dialect, Name, Term};

pub type Time = usize;
/// An index into [`History::calls`].
pub type CallId = usize;
/// An index into [`History::cells`].
pub type CellId = usize;

pub const MAIN: CallId = 0;

#[derive(Clone)]
pub enum Value<'a> {
    Int(i64),
    Bool(bool),
    Unit,
    String(String),
    Pair(Rc<[Value<'a>; 2]>),
    Ref(CellId),
    Vector([CellId; 2]),
    Closure(Rc<Closure<'a>>),
}

pub struct Closure<'a> {
    pub function: &'a Term,
    pub scope: Scope<'a>,
    /// The `let rec` that defines it, whose functions are to be added to `scope`.
    pub group: Option<&'a Term>,
}

#[derive(Clone)]
pub struct Variable<'a> {
    pub value: Value<'a>,
    /// For a top-level variable, the time at which it was defined.
    pub top_level_since: Option<Time>,
}

/// The variables in scope.
pub type Scope<'a> = Rc<BTreeMap<Name, Variable<'a>>>;

/// A point of the run: the start or the end of a term, or a moment between two of its parts.
pub struct Event<'a> {
    pub call: CallId,
    pub term: &'a Term,
    pub scope: Scope<'a>,
    /// The top-level definitions so far.
    pub top_level: Scope<'a>,
    pub time: Time,
}

impl<'a> Event<'a> {
    /// What `name` means here, if the top-level definitions are those of the event `now`.
    pub fn look_up(&self, name: Name, now: &Event<'a>) -> Option<Variable<'a>> {
        self.scope.get(name).or(now.top_level.get(name)).cloned()
    }
}

/// One evaluation of a function's body, or of the main program.
pub struct Call<'a> {
    pub name: &'a str,
    /// The call that gets its result. A tail call has the caller of the call that it replaces.
    pub caller: Option<CallId>,
    /// An index into [`History::events`].
    pub first_event: usize,
    /// What its caller gets.
    pub result: Value<'a>,
}

/// The visits of one line.
#[derive(Clone, Copy, Default)]
pub struct Visits {
    /// One for each call or turn of a loop that evaluates anything on the line.
    pub count: usize,
    /// How often a call comes to it for a binding, a cast or a loop's next turn, which `over` passes.
    pub minor: usize,
}

pub struct Write<'a> {
    /// The time just after it.
    pub time: Time,
    pub term: &'a Term,
}

pub struct History<'a> {
    pub dialect: Dialect,
    pub events: Vec<Event<'a>>,
    /// In the order in which they start.
    pub calls: Vec<Call<'a>>,
    pub visits: BTreeMap<usize, Visits>,
    /// Each value that a cell has had, by the time from which it did.
    pub cells: Vec<BTreeMap<Time, Value<'a>>>,
    pub writes: Vec<Write<'a>>,
    pub output: String,
    /// Whether the body of a function has run while an argument waited on the spine for its result.
    pub has_applied_result: bool,
}

impl<'a> History<'a> {
    /// `call` and those that wait for it, innermost first.
    pub fn stack(&self, call: CallId) -> Vec<CallId> {
        std::iter::successors(Some(call), |&call| self.calls[call].caller).collect()
    }

    /// `None` if the cell is made later.
    pub fn content(&self, cell: CellId, time: Time) -> Option<&Value<'a>> {
        let (_, value) = self.cells[cell].range(..=time).next_back()?;
        Some(value)
    }

    /// The value as the debugger is to print it at `time`. `None` if a cell in it is made later.
    pub fn show(&self, value: &Value<'a>, time: Time) -> Option<String> {
        let is_grift = self.dialect == Dialect::Grift;
        let show_cell = |cell| self.show(self.content(cell, time)?, time);
        Some(match value {
            Value::Int(int) => int.to_string(),
            Value::Bool(true) if is_grift => "#t".to_owned(),
            Value::Bool(false) if is_grift => "#f".to_owned(),
            Value::Bool(truth) => truth.to_string(),
            Value::Unit => "()".to_owned(),
            Value::String(text) => format!("{text:?}"),
            Value::Closure(_) => "<fun>".to_owned(),
            Value::Pair(parts) => {
                let first = self.show(&parts[0], time)?;
                let second = self.show(&parts[1], time)?;
                if is_grift {
                    format!("(tuple {first} {second})")
                } else {
                    format!("({first}, {second})")
                }
            }
            &Value::Ref(cell) => match self.content(cell, time)? {
                _ if is_grift => format!("(box {})", show_cell(cell)?),
                Value::Ref(_) => format!("ref ({})", show_cell(cell)?),
                _ => format!("ref {}", show_cell(cell)?),
            },
            &Value::Vector([first, second]) => {
                format!("#({} {})", show_cell(first)?, show_cell(second)?)
            }
        })
    }
}
