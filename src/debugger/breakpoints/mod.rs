//! Breakpoints and watches: the table of those that are set, and the commands on it.
//!
//! A [`Request`] is a breakpoint as the user wrote it. Against a program it resolves to stop
//! conditions, which the machine tests as it runs. Each time the machine stops, the table decides
//! whether that is a *hit*: the breakpoint's condition must hold, and its `after` count be used up.

mod resolve;
mod spec;
mod table;

pub use self::spec::{Request, Spec};
pub use self::table::{Breakpoint, Breakpoints, Number, Watch};
use super::{DebugError, Debugger, SourcePlace};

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
        if let Some(condition) = &request.condition {
            self.evaluator
                .validate(condition)
                .map_err(DebugError::BadCondition)?;
        }
        let breakpoint = self.breakpoints.add(request, &self.program)?.clone();
        Ok(self.breakpoint_info(&breakpoint))
    }

    pub fn breakpoint_list(&self) -> Vec<BreakpointInfo> {
        self.breakpoints
            .set
            .iter()
            .map(|breakpoint| self.breakpoint_info(breakpoint))
            .collect()
    }

    fn breakpoint_info(&self, breakpoint: &Breakpoint) -> BreakpointInfo {
        let first_address = breakpoint.conditions.addresses.first();
        BreakpointInfo {
            number: breakpoint.number,
            request: breakpoint.request.clone(),
            place: first_address.map(|&address| self.place_of(address)),
            is_resolved: !breakpoint.conditions.is_empty(),
        }
    }
}
