//! Provenance read forwards: for every cast in the state, the sites of the program's casts that
//! went into it, kept up as the events go by.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::flow::{Flow, Operation, Source, Transfer};
use crate::check::SiteId;
use crate::machines::{Address, Assembly};
use crate::runtime::{Event, Place};

/// Sorted, and without repeats.
pub type Sites = Rc<[SiteId]>;

#[derive(Default)]
pub struct Origins {
    /// A place that holds no cast has no entry.
    by_place: FxHashMap<Place, Sites>,
    /// The entries for the heap, by their addresses before the last collection.
    before_collection: FxHashMap<Place, Sites>,
    /// Shared, so that the many moves of values without a cast allocate nothing.
    no_sites: Sites,
}

impl Origins {
    /// Takes in an event of the instruction at `address`. Gives the sites of its two sources.
    pub fn see(&mut self, event: Event, address: Address, assembly: &Assembly) -> [Sites; 2] {
        match Flow::of(event) {
            Some(Flow::Transfer(transfer)) => return self.transfer(&transfer, address, assembly),
            Some(Flow::Collection) => {
                self.before_collection = self
                    .by_place
                    .extract_if(|place, _| matches!(place, Place::Heap(_)))
                    .collect();
            }
            Some(Flow::Relocation(relocation)) => {
                for (before, after) in relocation.cells() {
                    if let Some(sites) = self.before_collection.remove(&before) {
                        self.by_place.insert(after, sites);
                    }
                }
            }
            None => {}
        }
        [self.no_sites.clone(), self.no_sites.clone()]
    }

    fn transfer(
        &mut self,
        transfer: &Transfer,
        address: Address,
        assembly: &Assembly,
    ) -> [Sites; 2] {
        let sites = transfer
            .sources
            .map(|source| self.sites_of(source, address, assembly));
        let is_spent = matches!(transfer.operation, Operation::Apply { stays: false, .. });
        if is_spent || sites.iter().all(|sites| sites.is_empty()) {
            self.by_place.remove(&transfer.to);
        } else {
            self.by_place
                .insert(transfer.to, union(&sites[0], &sites[1]));
        }
        sites
    }

    fn sites_of(&self, source: Option<Source>, address: Address, assembly: &Assembly) -> Sites {
        match source {
            Some(Source::Instruction) => sorted(assembly.instructions[address].sites().collect()),
            Some(Source::Annotation { routine, .. }) => {
                assembly.routines[routine].annotation.into_iter().collect()
            }
            _ => {
                let place = source.and_then(Source::place);
                let known = place.and_then(|place| self.by_place.get(&place));
                known.unwrap_or(&self.no_sites).clone()
            }
        }
    }
}

/// In a loop one side soon includes the other, and is then shared rather than copied.
fn union(first: &Sites, second: &Sites) -> Sites {
    let includes =
        |all: &Sites, some: &Sites| some.iter().all(|site| all.binary_search(site).is_ok());
    if includes(first, second) {
        first.clone()
    } else if includes(second, first) {
        second.clone()
    } else {
        sorted([&first[..], &second[..]].concat())
    }
}

fn sorted(mut sites: Vec<SiteId>) -> Sites {
    sites.sort();
    sites.dedup();
    sites.into()
}
