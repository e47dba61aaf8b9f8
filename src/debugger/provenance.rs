//! Following a check or a value back through a run, by running it again with an observer.

use rustc_hash::FxHashMap;

use super::timeline::{Interruption, Record, Timeline};
use crate::casts::{Casts, Party};
use crate::check::SiteId;
use crate::machines::Address;
use crate::program::Host;
use crate::runtime::{CastId, Event, Place, PlacedCast, Side, Tag, Value};

/// The fewest steps that are looked at in one go.
const STRETCH: u64 = 1 << 15;
/// A cast without labels can stem from any number of others. No more are followed at once.
const MOST_THREADS: usize = 64;

/// What is being followed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Thread {
    Value,
    /// All that went into a cast.
    Cast,
    /// One check. `is_reversed` tells that its list has since been turned round by calls, so that
    /// of two copies of it the later one failed.
    Check {
        site: SiteId,
        party: Option<Party>,
        is_reversed: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Happening {
    Made,
    /// A cast of the program entered the state.
    Loaded,
    Applied,
    /// A first cast brought a function's own annotation into force.
    Woken,
    Waited,
    Merged,
    Split(Side),
}

/// All the times that one thing happened at one instruction.
#[derive(Clone, Copy, Debug)]
pub struct Hop {
    pub happening: Happening,
    pub address: Address,
    pub first: u64,
    pub last: u64,
    pub count: u64,
    /// The value concerned, the first time.
    pub value: Option<Value>,
}

#[derive(Default)]
pub struct Follower {
    threads: Vec<(Place, Thread)>,
    /// Those whose place the collection being undone has already changed.
    relocated: Vec<(Place, Thread)>,
    hops: FxHashMap<(Happening, Address), Hop>,
    step: u64,
    address: Address,
}

impl Follower {
    pub fn follow(&mut self, place: Place, thread: Thread) {
        if self.threads.len() < MOST_THREADS && !self.threads.contains(&(place, thread)) {
            self.threads.push((place, thread));
        }
    }

    /// Follows `thread` into whichever of two casts it comes from. Gives which were taken.
    pub fn choose(
        &mut self,
        thread: Thread,
        first: PlacedCast,
        second: PlacedCast,
        casts: &Casts,
    ) -> [bool; 2] {
        let taken = match thread {
            Thread::Check {
                site,
                party,
                is_reversed,
            } => {
                let has =
                    |cast: CastId| cast.is_some() && casts.sites(cast).contains(&(site, party));
                let is_second =
                    has(second.cast) && (is_reversed || !has(first.cast)) || !first.cast.is_some();
                [!is_second, is_second]
            }
            _ => [first.cast.is_some(), true],
        };
        [first, second]
            .into_iter()
            .zip(taken)
            .filter(|&(_, taken)| taken)
            .for_each(|(held, _)| self.follow(held.place, thread));
        taken
    }

    /// Goes back from the cursor until every thread has ended. The cursor is left anywhere.
    pub fn run(
        mut self,
        timeline: &mut Timeline,
        host: &mut dyn Host,
    ) -> Result<Vec<Hop>, Interruption> {
        // Each stretch costs a copy of the state, so it must be long enough to pay for one.
        let stretch = STRETCH
            .max(timeline.machine.checkpoint_bytes() as u64 / 256)
            .min(STRETCH << 5);
        let mut last = timeline.step();
        while last > 0 && !self.threads.is_empty() {
            let first = last.saturating_sub(stretch);
            if first - timeline.checkpoint_before(first) > 16 * stretch {
                timeline.jump_and_keep(first - 8 * stretch, host)?;
            }
            let records = timeline.records(first, last, true, host)?;
            records
                .iter()
                .rev()
                .for_each(|record| self.undo(record, &timeline.machine.runtime().casts));
            last = first;
        }
        let mut hops: Vec<_> = self.hops.into_values().collect();
        hops.sort_by_key(|hop| {
            (
                hop.first,
                hop.happening != Happening::Loaded,
                hop.happening == Happening::Merged,
                hop.address,
            )
        });
        Ok(hops)
    }

    fn note(&mut self, happening: Happening, value: Option<Value>) {
        let (step, address) = (self.step, self.address);
        let hop = self.hops.entry((happening, address)).or_insert(Hop {
            happening,
            address,
            first: step + 1,
            last: step,
            count: 0,
            value,
        });
        (hop.count, hop.first, hop.value) = (hop.count + u64::from(hop.first != step), step, value);
    }

    fn take(&mut self, place: Place, wanted: impl Fn(Thread) -> bool) -> Vec<Thread> {
        self.threads
            .extract_if(.., |&mut (at, thread)| at == place && wanted(thread))
            .map(|(_, thread)| thread)
            .collect()
    }

    fn undo(&mut self, record: &Record, casts: &Casts) {
        let is_cast = |thread| thread != Thread::Value;
        for (address, event) in record.located().collect::<Vec<_>>().into_iter().rev() {
            (self.step, self.address) = (record.step, address);
            match event {
                Event::Copy { from, to } => self
                    .take(to, |_| true)
                    .into_iter()
                    .for_each(|thread| self.follow(from, thread)),
                Event::Make(place) if self.take(place, |_| true).contains(&Thread::Value) => {
                    self.note(Happening::Made, None)
                }
                Event::Load(held) if !self.take(held.place, is_cast).is_empty() => {
                    self.note(Happening::Loaded, None)
                }
                Event::Wait(held) if self.threads.iter().any(|&(at, _)| at == held.place) => {
                    self.note(Happening::Waited, None)
                }
                Event::Apply {
                    value,
                    at,
                    cast,
                    carried,
                    merged,
                    ..
                } => {
                    for thread in self.take(at, is_cast) {
                        match self.choose(
                            thread,
                            PlacedCast {
                                cast: carried,
                                place: at,
                            },
                            cast,
                            casts,
                        ) {
                            [_, true] => self.note(Happening::Applied, Some(value)),
                            _ if value.is_bare(Tag::Closure) => {
                                self.note(Happening::Woken, Some(value))
                            }
                            _ if merged => self.note(Happening::Merged, Some(value)),
                            _ => {}
                        }
                    }
                    if value.is_bare(Tag::Closure) {
                        self.take(at, is_cast);
                    }
                }
                Event::Merge {
                    first,
                    second,
                    result,
                    ..
                } => {
                    for thread in self.take(result.place, is_cast) {
                        self.choose(thread, first, second, casts);
                        self.note(Happening::Merged, None);
                    }
                }
                Event::Split { whole, part, side } => {
                    for thread in self.take(part.place, is_cast) {
                        self.note(Happening::Split(side), None);
                        self.follow(
                            whole.place,
                            match (thread, side) {
                                (
                                    Thread::Check {
                                        site,
                                        party,
                                        is_reversed,
                                    },
                                    Side::Argument | Side::Write,
                                ) => Thread::Check {
                                    site,
                                    party: party.map(Party::other),
                                    is_reversed: !is_reversed,
                                },
                                _ => thread,
                            },
                        );
                    }
                }
                Event::Relocate { from, to, length } => {
                    let moved = |place| {
                        if let Place::Heap(address) = place {
                            address.checked_sub(to).filter(|&offset| offset < length)
                        } else {
                            None
                        }
                    };
                    let threads = self
                        .threads
                        .extract_if(.., |&mut (place, _)| moved(place).is_some());
                    self.relocated.extend(threads.filter_map(|(place, thread)| {
                        Some((Place::Heap(from + moved(place)?), thread))
                    }));
                }
                Event::Collecting => self.threads.append(&mut self.relocated),
                _ => {}
            }
        }
    }
}
