//! A watch as it is kept across runs: its expression, and which variables its names stand for.
//!
//! Variable ids mean nothing in a program that has been edited, so a variable is described by its
//! name, by what binds it, and by how many of that name come before it there.

use crate::check::{Binder, VarId};
use crate::debugger::Moment;
use crate::program::Program;

/// All that is needed to set a watch again.
#[derive(Clone, Debug, PartialEq)]
pub struct WatchRequest {
    pub expression: String,
    pub enabled: bool,
    pub variables: Vec<WatchedVariable>,
    /// Which call its local variables belong to. This holds only within one run.
    pub anchor: Anchor,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Anchor {
    /// They are those of this entry of the backtrace, at this moment.
    Frame { moment: Moment, number: usize },
    /// They are the first that come into scope after this step.
    FirstAfter(u64),
}

impl Anchor {
    /// The same, unless that is past `last_step`, as it can be in a trace that was made by hand.
    pub fn at_most(self, last_step: u64) -> Anchor {
        match self {
            Anchor::Frame { moment, .. } if moment.step > last_step => {
                Anchor::FirstAfter(last_step)
            }
            _ => self,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct WatchedVariable {
    pub name: String,
    pub owner: Owner,
    /// How many variables of this name and owner come before it.
    pub earlier: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Owner {
    TopLevel,
    /// It is local to a function of this name.
    Function(String),
    /// It is whichever local variable of its name comes into scope first.
    Undecided,
}

fn owner_of(binder: Binder, program: &Program) -> Owner {
    if binder.is_top_level {
        return Owner::TopLevel;
    }
    let function = &program.source_map().functions[binder.function];
    Owner::Function(function.name.to_string())
}

/// The variables called `name`, in the order of the source.
pub(super) fn binders_named<'a>(
    name: &'a str,
    program: &'a Program,
) -> impl Iterator<Item = Binder> + 'a {
    let binders = program.source_map().scopes.binders();
    binders.filter(move |binder| &*program.symbols.variables[binder.variable].name.text() == name)
}

impl WatchedVariable {
    pub(super) fn describe(variable: VarId, program: &Program) -> WatchedVariable {
        let name = program.symbols.variables[variable].name.to_string();
        let mut earlier_owners = Vec::new();
        let mut owner = Owner::Undecided;
        for binder in binders_named(&name, program) {
            if binder.variable == variable {
                owner = owner_of(binder, program);
                break;
            }
            earlier_owners.push(owner_of(binder, program));
        }
        earlier_owners.retain(|earlier| *earlier == owner);
        WatchedVariable {
            name,
            owner,
            earlier: earlier_owners.len(),
        }
    }

    /// The variables of `program` that it may be: one, unless its owner is undecided or it is gone.
    pub(super) fn candidates(&self, program: &Program) -> Vec<VarId> {
        let binders = binders_named(&self.name, program);
        let found: Vec<Binder> = match &self.owner {
            Owner::Undecided => binders.filter(|binder| !binder.is_top_level).collect(),
            owner => {
                let of_owner = binders.filter(|&binder| owner_of(binder, program) == *owner);
                of_owner.skip(self.earlier).take(1).collect()
            }
        };
        found.iter().map(|binder| binder.variable).collect()
    }
}

impl WatchRequest {
    /// Whether it names a variable that is not top level.
    pub fn has_locals(&self) -> bool {
        let is_local = |variable: &WatchedVariable| variable.owner != Owner::TopLevel;
        self.variables.iter().any(is_local)
    }
}
