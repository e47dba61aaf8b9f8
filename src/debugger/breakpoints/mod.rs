//! Breakpoints: the table of those that are set, and the commands on it.
//!
//! A [`Request`] is a breakpoint as the user wrote it. Against a program it resolves to stop
//! conditions, which the machine tests as it runs. Each time the machine stops, the table decides
//! whether that is a *hit*: the breakpoint's condition must hold, and its `after` count be used up.

mod carry_over;
mod cast_uses;
mod line_anchor;
mod resolve;
mod spec;
mod table;
#[cfg(test)]
mod tests;

use std::cell::RefCell;
use std::rc::Rc;

pub use self::carry_over::{Notice, Portable, PortableBreakpoint};
use self::cast_uses::CastUses;
pub use self::line_anchor::LineAnchor;
use self::resolve::Resolved;
pub use self::spec::{Request, Spec};
pub use self::table::{Breakpoint, Breakpoints, Hits, LogEntry, Number, Occasion};
use super::{DebugError, Debugger, SourcePlace};
use crate::machines::{Counting, Filter};

/// A breakpoint as it is listed.
#[derive(Clone, Debug)]
pub struct BreakpointInfo {
    pub number: Number,
    pub request: Request,
    /// The first place at which it stops, if it is on a line, an address or a function.
    pub place: Option<SourcePlace>,
    /// False if the program has changed, and the breakpoint names nothing in it.
    pub is_resolved: bool,
}

impl Debugger {
    /// Setting the same breakpoint again gives the one that exists.
    pub fn set_breakpoint(&mut self, request: Request) -> Result<BreakpointInfo, DebugError> {
        let resolved = self.resolve(&request)?;
        let mut set = self.breakpoints.set.iter();
        if let Some(same) = set.find(|known| known.request == request) {
            return Ok(self.breakpoint_info(same));
        }
        let number = self.breakpoints.next_number();
        let breakpoint = self.new_breakpoint(number, request, resolved);
        let info = self.breakpoint_info(&breakpoint);
        self.breakpoints.set.push(breakpoint);
        Ok(info)
    }

    /// Sets a breakpoint that was saved with this very program. It is kept even if it names nothing.
    pub fn restore_breakpoint(&mut self, request: Request) {
        let number = self.breakpoints.next_number();
        let resolved = request.spec.resolve(&self.program).unwrap_or_default();
        let breakpoint = self.new_breakpoint(number, request, resolved);
        self.breakpoints.set.push(breakpoint);
    }

    /// The breakpoint that `until` runs to.
    pub(super) fn destination(&self, request: Request) -> Result<Breakpoint, DebugError> {
        let resolved = self.resolve(&request)?;
        Ok(self.new_breakpoint(Number::default(), request, resolved))
    }

    /// Fails if the request names nothing, or has an expression that no frame could evaluate.
    fn resolve(&self, request: &Request) -> Result<Resolved, DebugError> {
        if let Some(condition) = &request.condition {
            let validated = self.evaluator.validate(condition);
            validated.map_err(DebugError::BadCondition)?;
        }
        if let Some(log) = &request.log {
            self.evaluator.validate(log).map_err(DebugError::BadLog)?;
        }
        request.spec.resolve(&self.program)
    }

    fn new_breakpoint(&self, number: Number, request: Request, resolved: Resolved) -> Breakpoint {
        let sites = resolved.sites.clone();
        let mut breakpoint = Breakpoint::new(number, request, resolved);
        breakpoint.condition_filters = self.condition_filters(&breakpoint).unwrap_or_default();
        if !sites.is_empty() {
            let uses = CastUses::new(&self.program, sites, self.timeline.machine_at_start());
            breakpoint.cast_uses = Some(Rc::new(RefCell::new(uses)));
        }
        breakpoint
    }

    /// `None` unless its condition is a predicate at each of its places.
    fn condition_filters(&self, breakpoint: &Breakpoint) -> Option<Vec<Filter>> {
        let condition = breakpoint.request.condition.as_ref()?;
        let mut filters = Vec::new();
        for (point, place) in breakpoint.resolved.places() {
            let scope = self.program.source_map().spot(point).scope;
            filters.push(Filter {
                place,
                predicate: Some(self.evaluator.predicate(condition, scope)?),
                counting: Counting::Nowhere,
            });
        }
        Some(filters)
    }

    /// Changes a breakpoint's condition, or removes it.
    pub fn set_condition(
        &mut self,
        number: Number,
        condition: Option<String>,
    ) -> Result<BreakpointInfo, DebugError> {
        self.require(Some(number))?;
        if let Some(condition) = &condition {
            let validated = self.evaluator.validate(condition);
            validated.map_err(DebugError::BadCondition)?;
        }
        let set = &mut self.breakpoints.set;
        let index = set.iter().position(|known| known.number == number);
        let index = index.ok_or(DebugError::ConditionOnWatch(number))?;
        set[index].request.condition = condition;
        set[index].count_anew();
        let filters = self.condition_filters(&self.breakpoints.set[index]);
        self.breakpoints.set[index].condition_filters = filters.unwrap_or_default();
        Ok(self.breakpoint_info(&self.breakpoints.set[index]))
    }

    fn require(&self, number: Option<Number>) -> Result<(), DebugError> {
        let Some(number) = number else { return Ok(()) };
        let breakpoints = self.breakpoints.set.iter().map(|known| known.number);
        let mut numbers = breakpoints.chain(self.watches.iter().map(|known| known.number));
        if numbers.any(|known| known == number) {
            Ok(())
        } else {
            Err(DebugError::NoSuchBreakpoint(number))
        }
    }

    /// Deletes one breakpoint or watch, or all. Gives how many.
    pub fn delete(&mut self, number: Option<Number>) -> Result<usize, DebugError> {
        self.require(number)?;
        let count_before = self.breakpoints.set.len() + self.watches.len();
        let stays = |other: Number| number.is_some_and(|number| number != other);
        self.breakpoints.set.retain(|known| stays(known.number));
        self.watches.retain(|watch| stays(watch.number));
        Ok(count_before - self.breakpoints.set.len() - self.watches.len())
    }

    /// Enables or disables one breakpoint or watch, or all. Gives how many.
    pub fn switch(&mut self, number: Option<Number>, enabled: bool) -> Result<usize, DebugError> {
        self.require(number)?;
        let is_chosen = |other: Number| number.is_none_or(|number| number == other);
        let mut count = 0;
        for breakpoint in &mut self.breakpoints.set {
            if is_chosen(breakpoint.number) {
                breakpoint.request.enabled = enabled;
                count += 1;
            }
        }
        for watch in &mut self.watches {
            if is_chosen(watch.number) {
                watch.request.enabled = enabled;
                count += 1;
            }
        }
        Ok(count)
    }

    pub fn breakpoint_list(&self) -> Vec<BreakpointInfo> {
        self.breakpoints
            .set
            .iter()
            .map(|breakpoint| self.breakpoint_info(breakpoint))
            .collect()
    }

    fn breakpoint_info(&self, breakpoint: &Breakpoint) -> BreakpointInfo {
        let first_point = breakpoint.resolved.points().next();
        BreakpointInfo {
            number: breakpoint.number,
            request: breakpoint.request.clone(),
            place: first_point.map(|point| self.place_of(point)),
            is_resolved: !breakpoint.resolved.is_empty(),
        }
    }
}
