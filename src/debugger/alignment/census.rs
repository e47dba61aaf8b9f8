//! Counting a run's visits to its landmarks, in a side run.
//!
//! The run is cut into *pages* of a fixed number of steps. A page can be *skimmed* at the speed of
//! compiled code, which gives only the [`Tally`] at its end, or *read* one step at a time, which
//! gives a [`Sighting`] of each moment. Tallies are kept at even distances, and so are the last few
//! pages that were read, so a motion near the last one runs nothing.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use super::landmarks::{LandmarkId, Landmarks, moment_of, point_reached};
use crate::debugger::stack::Stack;
use crate::debugger::timeline::{Timeline, WithoutInput};
use crate::debugger::{Interruption, Moment, Phase};
use crate::machines::{
    CodePoint, Countdown, Counting, Filter, HalfStep, Purpose, StopConditions, Stops,
};
use crate::program::{Host, Program};
use crate::source::Span;
use crate::support::{Id, Table};

/// Tests cross many pages in short runs.
const STEPS_PER_PAGE: u64 = if cfg!(test) { 16 } else { 4_096 };
const MAX_PAGES_KEPT: usize = 32;
/// The tallies that are kept have at most about this many counts together.
const MAX_COUNTS_KEPT: usize = 1 << 20;
const MAX_TALLIES_KEPT: usize = 4_096;
/// A search reads so many pages before it starts to skim, since its goal is most often near.
const PAGES_READ_FIRST: u64 = 2;

/// Page `n` has the moments of the steps after `n * STEPS_PER_PAGE`, and page 0 also has step 0.
pub type PageNumber = u64;

pub fn page_of(step: u64) -> PageNumber {
    step.saturating_sub(1) / STEPS_PER_PAGE
}

/// One arrival at a landmark.
#[derive(Clone, Copy, Debug, Default)]
pub struct Visit {
    /// `None` stands for the start of the run.
    pub landmark: Option<LandmarkId>,
    /// How many visits that landmark has had, and how many all have had, with this one.
    pub count: u64,
    pub total: u64,
    pub step: u64,
}

/// How often each landmark has been visited before a page.
#[derive(Clone)]
pub struct Tally {
    /// For each landmark, its count and the time of its last visit.
    visits: Table<LandmarkId, (u64, HalfStep)>,
    pub last: Visit,
    /// As in [`Sighting::depth`].
    pub depth: usize,
}

impl Tally {
    pub fn count(&self, landmark: LandmarkId) -> u64 {
        self.visits[landmark].0
    }
}

/// Where the program is at one moment.
#[derive(Clone, Copy)]
pub struct Sighting {
    pub moment: Moment,
    /// The last visit so far.
    pub visit: Visit,
    /// How many calls wait. A call that has not reached its body does not count yet.
    pub depth: usize,
    /// The point that has just been reached, if one has.
    pub point: Option<CodePoint>,
    pub span: Span,
    pub purpose: Purpose,
}

/// What comes after a page.
pub enum Sequel {
    /// Another page, which starts with this tally.
    Page(Rc<Tally>),
    Value,
    Failure,
    /// The program waits for input.
    Unknown,
}

pub struct Page {
    pub number: PageNumber,
    /// Never empty.
    pub sightings: Vec<Sighting>,
    pub sequel: Sequel,
}

pub struct Census {
    pub program: Program,
    pub landmarks: Landmarks,
    timeline: Timeline,
    /// Each counts down from the largest number, and is shared with the JIT through `stops`.
    counters: Table<LandmarkId, Rc<Countdown>>,
    stops: Stops,
    /// The page at whose start the machine and the counters are, if they are at one's start.
    at_start_of: Option<PageNumber>,
    /// The tally before every page whose number is a multiple of `spacing`, as far as is known.
    tallies: BTreeMap<PageNumber, Rc<Tally>>,
    spacing: u64,
    /// The pages that were read last, the latest first, each with the tally before it.
    pages: VecDeque<(Rc<Tally>, Rc<Page>)>,
}

impl Census {
    /// `timeline` is a side run of `program` at step 0.
    pub fn new(program: &Program, timeline: Timeline) -> Census {
        let landmarks = Landmarks::of(program);
        let counters: Table<LandmarkId, _> = (0..landmarks.all.len())
            .map(|_| Rc::new(Countdown::new(u64::MAX)))
            .collect();
        let by_point = landmarks
            .points()
            .map(|(point, id)| (point, counters[id].clone()));
        let filter = Filter {
            place: StopConditions::at_points(landmarks.points().map(|(point, _)| point).collect()),
            predicate: None,
            counting: Counting::ByPoint(Rc::new(by_point.collect())),
        };

        let mut census = Census {
            program: program.clone(),
            landmarks,
            timeline,
            counters,
            stops: Stops::on(StopConditions {
                filters: vec![filter],
                ..StopConditions::default()
            }),
            at_start_of: Some(0),
            tallies: BTreeMap::new(),
            spacing: 1,
            pages: VecDeque::new(),
        };
        census.finish_page(0);
        census
    }

    fn stack(&self, phase: Phase) -> Stack<'_> {
        Stack {
            machine: &*self.timeline.machine,
            map: self.program.source_map(),
            phase,
        }
    }

    /// Counts the visit that this phase of the machine's step is, if it is one.
    fn count_visit(&self, phase: Phase) -> Option<LandmarkId> {
        let stack = self.stack(phase);
        let landmark = self.landmarks.reached(stack)?;
        self.counters[landmark].lets_through(moment_of(stack).half_step());
        Some(landmark)
    }

    fn sighting(&self, phase: Phase, visit: Visit) -> Sighting {
        let stack = self.stack(phase);
        let frame = stack.innermost();
        let depth = frame.level.depth + frame.level.inline;
        Sighting {
            moment: moment_of(stack),
            visit,
            depth: depth.saturating_sub(frame.spot.is_before_body.into()),
            point: point_reached(stack),
            span: frame.spot.span,
            purpose: frame.spot.purpose,
        }
    }

    /// Notes that the machine is at the start of the page `next`, and gives the tally there.
    fn finish_page(&mut self, next: PageNumber) -> Rc<Tally> {
        let counters = self.counters.items().iter();
        let visits: Table<LandmarkId, _> = counters
            .map(|counter| (u64::MAX - counter.remaining(), counter.counted_to()))
            .collect();
        let visited = visits.iter().filter(|(_, (count, _))| *count > 0);
        let latest = visited.max_by_key(|(_, (_, time))| *time);
        let last = latest.map_or_else(Visit::default, |(landmark, &(count, time))| Visit {
            landmark: Some(landmark),
            count,
            total: visits.items().iter().map(|(count, _)| count).sum(),
            step: time.step(),
        });
        let depth = self.sighting(Phase::Rest, last).depth;
        let tally = Rc::new(Tally {
            visits,
            last,
            depth,
        });

        self.at_start_of = Some(next);
        if next.is_multiple_of(self.spacing) {
            self.tallies.insert(next, tally.clone());
        }
        let capacity = (MAX_COUNTS_KEPT / self.counters.len().max(1)).clamp(2, MAX_TALLIES_KEPT);
        if self.tallies.len() > capacity {
            self.spacing *= 2;
            self.tallies
                .retain(|page, _| page.is_multiple_of(self.spacing));
        }
        tally
    }

    /// Puts the machine and the counters at the start of a page, before which the tally is this.
    fn start_page(
        &mut self,
        page: PageNumber,
        tally: &Tally,
        host: &mut dyn Host,
    ) -> Result<(), Interruption> {
        if self.at_start_of.take() == Some(page) {
            return Ok(());
        }
        self.timeline.jump_with_lead(page * STEPS_PER_PAGE, host)?;
        for (index, &(count, time)) in tally.visits.items().iter().enumerate() {
            self.counters[LandmarkId::at(index)].reset(u64::MAX - count, time);
        }
        Ok(())
    }

    /// The tally after the page, unless the run goes no further than that page.
    fn skim(
        &mut self,
        page: PageNumber,
        tally: &Tally,
        host: &mut dyn Host,
    ) -> Result<Option<Rc<Tally>>, Interruption> {
        let host = &mut WithoutInput(host);
        self.start_page(page, tally, host)?;
        let end = (page + 1) * STEPS_PER_PAGE;
        loop {
            match self.timeline.advance(end, &self.stops, host) {
                Ok(Some(_)) => {
                    self.count_visit(Phase::Passing);
                    self.count_visit(Phase::Rest);
                }
                Ok(None) if !self.timeline.is_at_end() => {
                    return Ok(Some(self.finish_page(page + 1)));
                }
                Ok(None) | Err(Interruption::NeedsInput) => return Ok(None),
                Err(interruption) => return Err(interruption),
            }
        }
    }

    fn read(
        &mut self,
        number: PageNumber,
        tally: &Rc<Tally>,
        host: &mut dyn Host,
    ) -> Result<Rc<Page>, Interruption> {
        if let Some(page) = self.kept_page(number) {
            return Ok(page);
        }
        self.start_page(number, tally, &mut WithoutInput(host))?;

        let mut visit = tally.last;
        let mut sightings = Vec::new();
        let end = (number + 1) * STEPS_PER_PAGE;
        let mut is_waiting = false;
        if number == 0 {
            sightings.push(self.sighting(Phase::Rest, visit));
        }
        while self.timeline.step() < end && !self.timeline.is_at_end() && !is_waiting {
            is_waiting = self.timeline.take_step().is_err();
            if !is_waiting {
                self.sight_step(&mut visit, &mut sightings);
            }
        }
        if sightings.is_empty() {
            sightings.push(self.sighting(Phase::Rest, visit));
        }

        let sequel = match self.timeline.is_at_end() {
            _ if is_waiting => Sequel::Unknown,
            true if self.timeline.fails => Sequel::Failure,
            true => Sequel::Value,
            false => Sequel::Page(self.finish_page(number + 1)),
        };
        let page = Rc::new(Page {
            number,
            sightings,
            sequel,
        });
        if !is_waiting {
            self.pages.truncate(MAX_PAGES_KEPT - 1);
            self.pages.push_front((tally.clone(), page.clone()));
        }
        Ok(page)
    }

    /// Adds the moments of the step that the machine has just taken.
    fn sight_step(&self, visit: &mut Visit, sightings: &mut Vec<Sighting>) {
        for phase in [Phase::Passing, Phase::Rest] {
            if phase == Phase::Passing && !self.stack(phase).has_passing() {
                continue;
            }
            if let Some(landmark) = self.count_visit(phase) {
                *visit = Visit {
                    landmark: Some(landmark),
                    count: u64::MAX - self.counters[landmark].remaining(),
                    total: visit.total + 1,
                    step: self.timeline.step(),
                };
            }
            let mut sighting = self.sighting(phase, *visit);
            // `terms` may merge casts between entering a call and reaching its body.
            if let Some(last) = sightings
                .last()
                .filter(|last| last.visit.total == visit.total)
            {
                sighting.depth = sighting.depth.min(last.depth);
            }
            sightings.push(sighting);
        }
    }

    fn kept_page(&mut self, number: PageNumber) -> Option<Rc<Page>> {
        let mut kept = self.pages.iter();
        let index = kept.position(|(_, page)| page.number == number)?;
        let entry = self.pages.remove(index)?;
        self.pages.push_front(entry.clone());
        Some(entry.1)
    }

    /// Reads the last page that `is_early` holds for, given its number and the tally before it. It
    /// must hold for page 0, and for every page before one that it holds for.
    pub fn last_page(
        &mut self,
        is_early: impl Fn(PageNumber, &Tally) -> bool,
        host: &mut dyn Host,
    ) -> Result<Rc<Page>, Interruption> {
        let of_pages = self.pages.iter().map(|(tally, page)| (page.number, tally));
        let spaced = self.tallies.iter().map(|(&number, tally)| (number, tally));
        let early = of_pages
            .chain(spaced)
            .filter(|&(number, tally)| number == 0 || is_early(number, tally));
        let (first, tally) = early
            .max_by_key(|&(number, _)| number)
            .expect("the tally before page 0 is always kept");

        let mut tally = tally.clone();
        let mut number = first;
        loop {
            let next = if number < first + PAGES_READ_FIRST {
                match &self.read(number, &tally, host)?.sequel {
                    Sequel::Page(next) => Some(next.clone()),
                    _ => None,
                }
            } else {
                self.skim(number, &tally, host)?
            };
            match next {
                Some(next) if is_early(number + 1, &next) => {
                    tally = next;
                    number += 1;
                }
                _ => return self.read(number, &tally, host),
            }
        }
    }

    /// The page with this number, or the last one if the run is shorter.
    pub fn page(
        &mut self,
        number: PageNumber,
        host: &mut dyn Host,
    ) -> Result<Rc<Page>, Interruption> {
        match self.kept_page(number) {
            Some(page) => Ok(page),
            None => self.last_page(|page, _| page <= number, host),
        }
    }
}
