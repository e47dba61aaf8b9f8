//! `backtrace`, `frame`, `up` and `down`: listing the call stack, and selecting a call in it.

use super::stack::{SourceFrame, Stack, StackItem};
use super::{DebugError, Debugger, Phase};
use crate::machines::{Address, CodePoint, Frame, Spot};
use crate::runtime::{Place, Value};
use crate::source::{Position, Span};

/// How many entries a backtrace lists.
const MAX_LISTED: usize = 41;

/// A place in the program.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SourcePlace {
    /// The function that it is in, or `main`.
    pub function: String,
    /// Its line and column.
    pub position: Position,
}

/// One entry of the call stack.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum StackEntry {
    /// A call that is running at this place, or waits there for a result.
    Call(SourcePlace),
    /// A cast that waits for the result of the call above it.
    #[non_exhaustive]
    Cast {
        /// The cast, in its paper's notation.
        cast: String,
        /// How many casts have merged into it.
        count: u32,
    },
}

/// The top of the call stack.
#[derive(Clone, Debug)]
pub struct Backtrace {
    /// Innermost first. An entry's index is its number in `frame N` and `why N`.
    pub entries: Vec<StackEntry>,
    /// How many more there are.
    pub omitted: usize,
}

/// A caller that the user has selected.
#[derive(Clone, Copy)]
pub(super) struct Selection {
    /// Its index in the backtrace.
    pub number: usize,
    pub frame: SourceFrame,
}

/// The call that has been selected.
#[derive(Clone, Debug)]
pub struct SelectedFrame {
    /// Its index in the backtrace.
    pub number: usize,
    pub place: SourcePlace,
}

impl Debugger {
    pub(super) fn stack(&self) -> Stack<'_> {
        Stack {
            machine: &*self.timeline.machine,
            map: self.program.source_map(),
            phase: self.phase,
        }
    }

    pub(super) fn selected(&self) -> SourceFrame {
        match self.selection {
            Some(selection) => selection.frame,
            None => self.stack().innermost(),
        }
    }

    /// The selected frame's index in the backtrace.
    pub fn selected_number(&self) -> usize {
        self.selection.map_or(0, |selection| selection.number)
    }

    /// The machine's frame that the panes show. They show a step's state, whatever its phase.
    pub fn frame(&self) -> Frame {
        match self.selection {
            Some(selection) if self.phase != Phase::Passing => selection.frame.activation.frame,
            _ => Frame::Current,
        }
    }

    /// The index, from the bottom of the dump, of the entry at which the selected caller waits.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn selected_dump_index(&self) -> Option<usize> {
        self.selection?.frame.activation.dump_index
    }

    /// Where the selected frame is in the code.
    pub fn address(&self) -> Address {
        match self.selection {
            Some(selection) => selection.frame.activation.point.address,
            None => self.timeline.machine.location().address,
        }
    }

    /// Where the selected frame is in the source.
    pub fn span(&self) -> Span {
        self.selected().spot.span
    }

    /// The same, with its function.
    pub fn selected_place(&self) -> SourcePlace {
        self.place_of_spot(self.selected().spot)
    }

    pub fn place_of(&self, point: CodePoint) -> SourcePlace {
        self.place_of_spot(self.program.source_map().spot(point))
    }

    pub(super) fn place_of_spot(&self, spot: Spot) -> SourcePlace {
        let function = &self.program.source_map().functions[spot.function];
        SourcePlace {
            function: function.name.to_string(),
            position: self.program.position(spot.span),
        }
    }

    pub fn backtrace(&self) -> Backtrace {
        let mut items = self.stack().items();
        let entry = |item| match item {
            StackItem::Call(frame) => StackEntry::Call(self.place_of_spot(frame.spot)),
            StackItem::Cast { cast, .. } => StackEntry::Cast {
                cast: self.describer().cast(cast.cast()),
                count: cast.unmerged_count(),
            },
        };
        Backtrace {
            entries: items.by_ref().take(MAX_LISTED).map(entry).collect(),
            omitted: items.count(),
        }
    }

    /// The calls of the backtrace, innermost first.
    pub(super) fn calls(&self) -> impl Iterator<Item = Selection> {
        let items = self.stack().items().enumerate();
        items.filter_map(|(number, item)| match item {
            StackItem::Call(frame) => Some(Selection { number, frame }),
            StackItem::Cast { .. } => None,
        })
    }

    fn select(&mut self, selection: Selection) -> SelectedFrame {
        self.selection = Some(selection).filter(|selection| selection.number > 0);
        SelectedFrame {
            number: selection.number,
            place: self.selected_place(),
        }
    }

    /// Selects entry `number` of the backtrace.
    pub fn select_frame(&mut self, number: usize) -> Result<SelectedFrame, DebugError> {
        let item = self.stack().items().nth(number);
        match item.ok_or(DebugError::NoSuchFrame(number))? {
            StackItem::Call(frame) => Ok(self.select(Selection { number, frame })),
            StackItem::Cast { .. } => Err(DebugError::FrameIsCast(number)),
        }
    }

    /// Selects the caller `count` calls out, or the outermost. Casts are passed over.
    pub fn select_caller(&mut self, count: usize) -> Result<SelectedFrame, DebugError> {
        let current = self.selected_number();
        let from_here = self.calls().skip_while(|call| call.number < current);
        match from_here.take(count.saturating_add(1)).last() {
            Some(call) if call.number > current || count == 0 => Ok(self.select(call)),
            _ => Err(DebugError::NoCaller),
        }
    }

    /// Selects the callee `count` calls in, or the innermost.
    pub fn select_callee(&mut self, count: usize) -> Result<SelectedFrame, DebugError> {
        let current = self.selected_number();
        let callees = self
            .calls()
            .take_while(|call| call.number < current)
            .count();
        let call = self.calls().nth(callees.saturating_sub(count));
        match call {
            Some(call) if callees > 0 || count == 0 => Ok(self.select(call)),
            _ => Err(DebugError::NoCallee),
        }
    }

    /// Selects the call that the frame at this index of the machine's dump belongs to, or with no
    /// index the innermost.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn select_dump_entry(&mut self, index: Option<usize>) {
        let owner = index.and_then(|index| {
            let callers = self.calls().skip(1);
            callers
                .take_while(|call| call.frame.activation.dump_index >= Some(index))
                .last()
        });
        self.selection = owner;
    }

    /// The cast that is entry `number` of the backtrace, or that waits just above the call there.
    pub fn waiting_cast(&self, number: usize) -> Option<(Place, Value)> {
        let mut items = self.stack().items().skip(number.checked_sub(1)?);
        let above = items.next()?;
        let entry = items.next()?;
        [entry, above].into_iter().find_map(|item| match item {
            StackItem::Cast { cast, place } => Some((place, cast)),
            StackItem::Call(_) => None,
        })
    }

    /// The names that an expression can use in the selected frame, for completion.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn names_in_scope(&self) -> Vec<String> {
        let scope = super::evaluate::NameScope::of(self.stack(), self.selected());
        let variables = scope.variables(&self.program.source_map().scopes);
        let name = |variable| self.program.symbols.variables[variable].name.to_string();
        variables.into_iter().map(name).collect()
    }
}
