//! Breakpoints and watches, to and from the form that traces and remembered files share.

use super::format as stored;
use crate::debugger::{
    Anchor, DebugError, Moment, Owner, Phase, Request, Spec, WatchRequest, WatchedVariable,
};

pub fn store_breakpoint(request: &Request) -> stored::Breakpoint {
    stored::Breakpoint {
        at: request.spec.to_string(),
        condition: request.condition.clone(),
        after: request.after,
        enabled: request.enabled,
        log: request.log.clone(),
        once: request.once,
    }
}

pub fn restore_breakpoint(breakpoint: &stored::Breakpoint) -> Result<Request, DebugError> {
    Ok(Request {
        spec: Spec::parse(&breakpoint.at)?,
        condition: breakpoint.condition.clone(),
        after: breakpoint.after,
        enabled: breakpoint.enabled,
        log: breakpoint.log.clone(),
        once: breakpoint.once,
    })
}

pub fn store_watch(request: &WatchRequest) -> stored::Watch {
    let variable = |variable: &WatchedVariable| stored::WatchedVariable {
        name: variable.name.clone(),
        owner: match &variable.owner {
            Owner::TopLevel => stored::Owner::TopLevel,
            Owner::Function(name) => stored::Owner::Function(name.clone()),
            Owner::Undecided => stored::Owner::Undecided,
        },
        earlier: variable.earlier,
    };
    stored::Watch {
        expression: request.expression.clone(),
        enabled: request.enabled,
        variables: request.variables.iter().map(variable).collect(),
        anchor: match request.anchor {
            Anchor::Frame { moment, number } => stored::Anchor::Frame {
                step: moment.step,
                passing: moment.phase == Phase::Passing,
                frame: number,
            },
            Anchor::FirstAfter(step) => stored::Anchor::FirstAfter(step),
        },
    }
}

pub fn restore_watch(watch: &stored::Watch) -> WatchRequest {
    let variable = |variable: &stored::WatchedVariable| WatchedVariable {
        name: variable.name.clone(),
        owner: match &variable.owner {
            stored::Owner::TopLevel => Owner::TopLevel,
            stored::Owner::Function(name) => Owner::Function(name.clone()),
            stored::Owner::Undecided => Owner::Undecided,
        },
        earlier: variable.earlier,
    };
    WatchRequest {
        expression: watch.expression.clone(),
        enabled: watch.enabled,
        variables: watch.variables.iter().map(variable).collect(),
        anchor: match watch.anchor {
            stored::Anchor::Frame {
                step,
                passing,
                frame,
            } => {
                let phase = if passing { Phase::Passing } else { Phase::Rest };
                Anchor::Frame {
                    moment: Moment { step, phase },
                    number: frame,
                }
            }
            stored::Anchor::FirstAfter(step) => Anchor::FirstAfter(step),
        },
    }
}
