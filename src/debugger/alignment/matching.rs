//! From a moment of one run to its [`Whereabouts`], and from those to a moment of another run.

use std::hash::{BuildHasher, Hash};
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::census::{Census, Page, Sequel, Sighting, Tally, Visit, page_of};
use super::landmarks::{LandmarkId, LandmarkName};
use crate::debugger::{Interruption, Moment, Phase};
use crate::machines::Purpose;
use crate::program::{Host, Program};
use crate::source::Span;

/// How many of the things that a segment does next are looked for in the other run.
const MAX_CUES: usize = 64;
/// How much of a piece of source tells it from others, in bytes.
const MAX_CUE_BYTES: usize = 120;
/// A run may never end, so a search gives up after this many times the other run's visits, and
/// [`SPARE_VISITS`] more.
const PATIENCE: u64 = 4;
const SPARE_VISITS: u64 = 1 << 20;

/// Something that a run does within a segment. It is known by its text, which outlasts an edit
/// elsewhere in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Cue {
    /// It starts on a line with this hash.
    Line(u64),
    /// It is at code for the source with this hash.
    Code(u64, Purpose),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Standing {
    AtVisit,
    Running,
    EndedWithValue,
    Failed,
}

/// A moment of a run, in terms of what the program does.
#[derive(Clone, Debug)]
pub struct Whereabouts {
    /// The landmark of the last visit, if there has been one.
    landmark: Option<LandmarkName>,
    visit: Visit,
    /// How many calls have returned since.
    returns: usize,
    /// What the segment does from here on, each with how often it has done the same before.
    cues: Vec<(Cue, usize)>,
    /// The hash of the line that it is on.
    line: u64,
    standing: Standing,
}

/// The moment of a run that comes nearest to some whereabouts.
#[derive(Clone, Copy, Debug)]
pub struct Counterpart {
    pub moment: Moment,
    /// False if this run never gets there.
    pub is_exact: bool,
}

/// A sighting, by its place in a page.
#[derive(Clone)]
struct Bookmark {
    page: Rc<Page>,
    index: usize,
}

impl Bookmark {
    fn sighting(&self) -> Sighting {
        self.page.sightings[self.index]
    }

    /// The first sighting of `page` that is `wanted`.
    fn first(page: &Rc<Page>, wanted: impl Fn(&Sighting) -> bool) -> Option<Bookmark> {
        let index = page.sightings.iter().position(wanted)?;
        let page = page.clone();
        Some(Bookmark { page, index })
    }

    fn last(page: Rc<Page>) -> Bookmark {
        let index = page.sightings.len() - 1;
        Bookmark { page, index }
    }

    /// What comes after it, if it is the last of its page.
    fn sequel(&self) -> Option<&Sequel> {
        (self.index + 1 == self.page.sightings.len()).then_some(&self.page.sequel)
    }

    fn is_failure(&self) -> bool {
        matches!(self.sequel(), Some(Sequel::Failure))
    }

    fn counterpart(&self, is_exact: bool) -> Counterpart {
        let moment = self.sighting().moment;
        Counterpart { moment, is_exact }
    }
}

/// Reading on through the pages.
impl Census {
    fn after(
        &mut self,
        at: &Bookmark,
        host: &mut dyn Host,
    ) -> Result<Option<Bookmark>, Interruption> {
        let (page, index) = match at.sequel() {
            None => (at.page.clone(), at.index + 1),
            Some(Sequel::Page(_)) => (self.page(at.page.number + 1, host)?, 0),
            Some(_) => return Ok(None),
        };
        Ok(Some(Bookmark { page, index }))
    }

    fn before(
        &mut self,
        at: &Bookmark,
        host: &mut dyn Host,
    ) -> Result<Option<Bookmark>, Interruption> {
        Ok(
            match (at.index.checked_sub(1), at.page.number.checked_sub(1)) {
                (Some(index), _) => Some(Bookmark {
                    page: at.page.clone(),
                    index,
                }),
                (None, Some(number)) => Some(Bookmark::last(self.page(number, host)?)),
                (None, None) => None,
            },
        )
    }

    /// `first`, and the sightings after it as long as they `belong`.
    fn run_from(
        &mut self,
        first: Bookmark,
        belongs: impl Fn(Sighting) -> bool,
        host: &mut dyn Host,
    ) -> Result<Vec<Bookmark>, Interruption> {
        let mut run = vec![first];
        while let Some(next) = self.after(&run[run.len() - 1], host)?
            && belongs(next.sighting())
        {
            run.push(next);
        }
        Ok(run)
    }
}

/// From a moment to its whereabouts.
impl Census {
    pub fn whereabouts(
        &mut self,
        moment: Moment,
        host: &mut dyn Host,
    ) -> Result<Whereabouts, Interruption> {
        let moment = Moment {
            phase: moment.phase.min(Phase::Rest),
            ..moment
        };
        let page = self.page(page_of(moment.step), host)?;
        let here = Bookmark::first(&page, |sighting| sighting.moment >= moment)
            .unwrap_or_else(|| Bookmark::last(page));
        let Sighting { visit, depth, .. } = here.sighting();

        let visit_page = self.page(page_of(visit.step), host)?;
        let arrival = Bookmark::first(&visit_page, |sighting| sighting.visit.total == visit.total);
        let arrival = arrival.unwrap_or_else(|| here.clone()).sighting();
        let standing = match here.sequel() {
            Some(Sequel::Value) => Standing::EndedWithValue,
            Some(Sequel::Failure) => Standing::Failed,
            _ if arrival.moment == moment => Standing::AtVisit,
            _ => Standing::Running,
        };

        Ok(Whereabouts {
            landmark: visit.landmark.map(|id| self.landmarks.all[id].name),
            visit,
            returns: arrival.depth.saturating_sub(depth),
            line: line_hash(here.sighting(), &self.program),
            cues: self.cues_from(here, host)?,
            standing,
        })
    }

    fn cues_from(
        &mut self,
        here: Bookmark,
        host: &mut dyn Host,
    ) -> Result<Vec<(Cue, usize)>, Interruption> {
        let now = here.sighting();
        let is_in_segment = |sighting: Sighting| {
            sighting.visit.total == now.visit.total && sighting.depth == now.depth
        };
        let mut first = here;
        while let Some(earlier) = self.before(&first, host)?
            && is_in_segment(earlier.sighting())
        {
            first = earlier;
        }

        let mut counts: FxHashMap<Cue, usize> = FxHashMap::default();
        let mut cues = Vec::new();
        for bookmark in self.run_from(first, is_in_segment, host)? {
            let sighting = bookmark.sighting();
            for cue in cues_of(sighting, &self.program) {
                let count = counts.entry(cue).or_default();
                if sighting.moment >= now.moment && cues.len() < MAX_CUES {
                    cues.push((cue, *count));
                }
                *count += 1;
            }
        }
        Ok(cues)
    }
}

/// From whereabouts to a moment.
impl Census {
    pub fn counterpart(
        &mut self,
        wanted: &Whereabouts,
        host: &mut dyn Host,
    ) -> Result<Counterpart, Interruption> {
        let max_total = wanted.visit.total.saturating_mul(PATIENCE) + SPARE_VISITS;
        if wanted.standing == Standing::EndedWithValue {
            let last =
                Bookmark::last(self.last_page(|_, tally| tally.last.total < max_total, host)?);
            if matches!(last.page.sequel, Sequel::Value | Sequel::Failure) {
                return Ok(last.counterpart(!last.is_failure()));
            }
        }

        let arrival = match wanted.landmark.map(|name| self.landmarks.named(name)) {
            None => Bookmark::first(&self.page(0, host)?, |_| true),
            Some(None) => None,
            Some(Some(landmark)) => self.arrival(landmark, wanted.visit.count, max_total, host)?,
        };
        if let Some(arrival) = arrival {
            return self.within_stretch(arrival, wanted, host);
        }

        // As near as it comes is the visit with the same number among all, or else the end.
        let total = wanted.visit.total;
        let page = self.last_page(|_, tally| tally.last.total < total, host)?;
        let nearest = Bookmark::first(&page, |sighting| sighting.visit.total >= total);
        Ok(nearest
            .unwrap_or_else(|| Bookmark::last(page))
            .counterpart(false))
    }

    /// The `count`th visit to `landmark`, if it is among the first `max_total` of all.
    fn arrival(
        &mut self,
        landmark: LandmarkId,
        count: u64,
        max_total: u64,
        host: &mut dyn Host,
    ) -> Result<Option<Bookmark>, Interruption> {
        let is_early =
            |_, tally: &Tally| tally.count(landmark) < count && tally.last.total < max_total;
        let page = self.last_page(is_early, host)?;
        Ok(Bookmark::first(&page, |sighting| {
            sighting.visit.landmark == Some(landmark) && sighting.visit.count == count
        }))
    }

    fn within_stretch(
        &mut self,
        arrival: Bookmark,
        wanted: &Whereabouts,
        host: &mut dyn Host,
    ) -> Result<Counterpart, Interruption> {
        if wanted.standing == Standing::AtVisit {
            return Ok(arrival.counterpart(true));
        }
        let total = arrival.sighting().visit.total;
        let depth = arrival.sighting().depth.saturating_sub(wanted.returns);
        let first = self.after_returns(arrival, depth, host)?;
        if first.sighting().depth != depth {
            return Ok(first.counterpart(!first.is_failure()));
        }

        let is_in_segment =
            |sighting: Sighting| sighting.visit.total == total && sighting.depth >= depth;
        let segment = self.run_from(first, is_in_segment, host)?;
        let last = &segment[segment.len() - 1];
        let fails_alike =
            last.is_failure() && line_hash(last.sighting(), &self.program) == wanted.line;
        if fails_alike && wanted.standing == Standing::Failed {
            return Ok(last.counterpart(true));
        }
        Ok(match first_match(&wanted.cues, &segment, &self.program) {
            Some(matched) => matched.counterpart(true),
            None => last.counterpart(!last.is_failure()),
        })
    }

    /// The first sighting of the stretch from `arrival` with at most `depth` calls waiting, or else
    /// its last.
    fn after_returns(
        &mut self,
        arrival: Bookmark,
        depth: usize,
        host: &mut dyn Host,
    ) -> Result<Bookmark, Interruption> {
        let total = arrival.sighting().visit.total;
        let mut at = arrival;
        // A million returns are skimmed. A call that is given only some of its arguments is a
        // return too, and one more than `depth` allows for it.
        if at.sighting().depth > depth + 1 {
            let is_early = |_, tally: &Tally| {
                tally.last.total < total || tally.last.total == total && tally.depth > depth + 1
            };
            let page = self.last_page(is_early, host)?;
            if page.number > at.page.number && page.sightings[0].visit.total == total {
                at = Bookmark { page, index: 0 };
            }
        }
        while at.sighting().depth > depth
            && let Some(next) = self.after(&at, host)?
            && next.sighting().visit.total == total
        {
            at = next;
        }
        Ok(at)
    }
}

/// Where `segment` does the first of `cues` that it does at all.
fn first_match<'a>(
    cues: &[(Cue, usize)],
    segment: &'a [Bookmark],
    program: &Program,
) -> Option<&'a Bookmark> {
    let mut occasions: FxHashMap<Cue, Vec<&Bookmark>> = FxHashMap::default();
    for bookmark in segment {
        for cue in cues_of(bookmark.sighting(), program) {
            occasions.entry(cue).or_default().push(bookmark);
        }
    }
    // An instruction may take fewer steps here. Then this run is at what comes after it.
    cues.iter()
        .find_map(|(cue, earlier)| occasions.get(cue)?.get(*earlier).copied())
}

fn cues_of(sighting: Sighting, program: &Program) -> impl Iterator<Item = Cue> {
    let source = &program.source;
    let text = |span: Span| {
        let text = source.slice(span).trim_start();
        let line = &text[..text.floor_char_boundary(MAX_CUE_BYTES)];
        line.lines().next().unwrap_or_default()
    };
    let map = program.source_map();
    let lines = sighting
        .point
        .map_or(&[][..], |point| map.lines_entered_at(point));
    let entered = lines
        .iter()
        .map(move |&line| Cue::Line(hash(text(source.line_span(line)))));

    // The rest of the line tells one `n` from another.
    let span = sighting.span;
    let rest_of_line = Span {
        start: span.start,
        end: source.line_span(source.line_of(span)).end.max(span.start),
    };
    let code = hash((text(span), text(rest_of_line)));
    entered.chain([Cue::Code(code, sighting.purpose)])
}

fn line_hash(sighting: Sighting, program: &Program) -> u64 {
    let source = &program.source;
    hash(
        source
            .slice(source.line_span(source.line_of(sighting.span)))
            .trim(),
    )
}

fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}
