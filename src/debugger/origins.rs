//! Which casts of the program each cast in the state stems from, kept up as events go by.
//!
//! A cast system cannot tell this: `⟨?⟩` and `Int!` are the same wherever they were written.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::check::SiteId;
use crate::machines::{Address, Assembly};
use crate::runtime::{Event, Place, Tag};

/// Sorted.
pub type Sites = Rc<[SiteId]>;

#[derive(Default)]
pub struct Origins {
    known: FxHashMap<Place, Sites>,
    /// The heap as it was before the last collection.
    collected: FxHashMap<Place, Sites>,
    none: Sites,
}

fn joined([first, second]: &[Sites; 2]) -> Sites {
    let covers =
        |all: &Sites, some: &Sites| some.iter().all(|site| all.binary_search(site).is_ok());
    match (covers(first, second), covers(second, first)) {
        (true, _) => first.clone(),
        (_, true) => second.clone(),
        _ => sorted([&first[..], second].concat()),
    }
}

fn sorted(mut sites: Vec<SiteId>) -> Sites {
    sites.sort();
    sites.dedup();
    sites.into()
}

impl Origins {
    /// Takes in an event of the instruction at `address`. Gives the sites of its operands.
    pub fn see(&mut self, event: Event, address: Address, assembly: &Assembly) -> [Sites; 2] {
        let none = || self.none.clone();
        let at = |place| self.known.get(&place).cloned().unwrap_or_else(none);
        let (to, operands) = match event {
            Event::Copy { from, to } => (to, [at(from), none()]),
            Event::Make(to) => (to, [none(), none()]),
            Event::Wait(held) => (held.place, [at(held.place), none()]),
            Event::Split { whole, part, .. } => (part.place, [at(whole.place), none()]),
            Event::Merge {
                first,
                second,
                result,
                ..
            } => (result.place, [at(first.place), at(second.place)]),
            Event::Load(held) => (
                held.place,
                [
                    sorted(assembly.instructions[address].sites().collect()),
                    none(),
                ],
            ),
            Event::Apply {
                value,
                at: place,
                cast,
                ..
            } if value.is_bare(Tag::Closure) => (
                place,
                [
                    assembly.routines[value.routine()]
                        .annotation
                        .into_iter()
                        .collect(),
                    at(cast.place),
                ],
            ),
            Event::Apply {
                at: place, cast, ..
            } => (place, [at(place), at(cast.place)]),
            Event::Within(_) => return [none(), none()],
            Event::Collecting => {
                self.collected = self
                    .known
                    .extract_if(|place, _| matches!(place, Place::Heap(_)))
                    .collect();
                return [self.none.clone(), self.none.clone()];
            }
            Event::Relocate { from, to, length } => {
                let moved = (0..length).filter_map(|offset| {
                    Some((
                        Place::Heap(to + offset),
                        self.collected.remove(&Place::Heap(from + offset))?,
                    ))
                });
                self.known.extend(moved);
                return [self.none.clone(), self.none.clone()];
            }
        };
        // A constant is done with a cast once it has passed it.
        let is_spent = matches!(event, Event::Apply { value, result, .. } if !result.is_some() || !value.keeps_casts());
        if is_spent || operands.iter().all(|sites| sites.is_empty()) {
            self.known.remove(&to);
        } else {
            self.known.insert(to, joined(&operands));
        }
        operands
    }
}
