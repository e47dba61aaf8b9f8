//! The walk back against a slow reference, which takes one step at a time and uses no compiled code.

use std::path::Path;

use proptest::prop_assert_eq;

use super::backward::Values;
use super::walk::Stretching;
pub use super::walk::collect;
use super::{Follower, Hop, Subject, same_place};
use crate::debugger::timeline::Timeline;
use crate::debugger::why::follower_of_failed_cast;
use crate::debugger::{Debugger, HeapMoves};
use crate::generate::Recipe;
use crate::generate::property::check_property;
use crate::machines::event_log::{Entry, EventLog};
use crate::machines::{Ending, MACHINES, Machine};
use crate::program::Unattended;
use crate::runtime::{IoLog, Place};
use crate::support::Deadline;
use crate::{Options, Program};

const REFERENCE_STRETCH: u64 = 1 << 13;
/// What every written program reads.
pub const INPUT: &str = "400 1.5 2.5";

pub fn options(casts: &str, machine: &str, merges: bool, max_steps: u64) -> Options {
    Options {
        casts: Some(casts.to_owned()),
        machine: Some(machine.to_owned()),
        merge: merges,
        max_steps: Some(max_steps),
        ..Options::default()
    }
}

/// The repository's programs that have hot loops, on the VM, under several cast systems.
pub fn written_programs(max_steps: u64) -> Vec<(String, Program)> {
    let mut files = Vec::new();
    for folder in ["benches/failures", "benches/programs", "tests/hot"] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
        for entry in std::fs::read_dir(folder).unwrap() {
            files.push(entry.unwrap().path());
        }
    }
    files.sort();

    let mut programs = Vec::new();
    for file in files {
        for (casts, merges) in [("sets", true), ("lazy-d", true), ("lazy-ud", false)] {
            if let Ok(program) = Program::open(&file, &options(casts, "vm", merges, max_steps)) {
                programs.push((format!("{} under {casts}", file.display()), program));
            }
        }
    }
    programs
}

/// Kinds of generated program, each with a cast system for it. Their loops get hot.
pub fn recipes() -> [(Recipe, &'static str); 4] {
    let recipes = [
        (Recipe::SETS, "sets"),
        (Recipe::REFERENCES, "lazy-d"),
        (Recipe::FUNCTIONS, "lazy-ud"),
        (Recipe::UNIONS, "unions"),
    ];
    recipes.map(|(mut recipe, casts)| {
        recipe.rounds = 40;
        recipe.lies = 100;
        (recipe, casts)
    })
}

/// `source` on every machine that can run it, with merging and without.
pub fn on_every_machine(source: &str, casts: &str, max_steps: u64) -> Vec<Program> {
    let mut programs = Vec::new();
    for machine in MACHINES {
        for merges in [true, false] {
            let options = options(casts, machine.name, merges, max_steps);
            if let Ok(program) = Program::load("p.grad", source, &options) {
                programs.push(program);
            }
        }
    }
    programs
}

/// The hops of the walk, from a record of every step.
fn reference_walk(timeline: &Timeline, start: impl FnOnce(&dyn Machine) -> Follower) -> Vec<Hop> {
    let mut last = timeline.step();
    let timeline = &mut timeline.fork();
    let records_before = |last: u64, timeline: &mut Timeline| {
        let first = last.saturating_sub(REFERENCE_STRETCH);
        timeline.jump(first, &mut Unattended).unwrap();
        timeline.machine.collect_garbage(None);
        let records = timeline.records_to(last, HeapMoves::Recorded, &mut Unattended);
        records.unwrap()
    };

    let mut records = records_before(last, timeline);
    let mut follower = start(&*timeline.machine);
    loop {
        let casts = &timeline.machine.runtime().casts;
        for record in records.iter().rev() {
            let events = &record.events;
            follower.undo_step(record.step, record.address, events, Values::Actual, casts);
        }
        last = last.saturating_sub(REFERENCE_STRETCH);
        if last == 0 || follower.followed.is_empty() {
            follower.undo_start(&*timeline.machine);
            return follower.into_hops();
        }
        records = records_before(last, timeline);
        if let Some(record) = records.last_mut() {
            record.events.extend(collect(&mut *timeline.machine));
        }
    }
}

/// What to follow from the cursor.
#[derive(Clone, Copy, Debug)]
enum Question {
    /// The check that has failed, and the value that it refused.
    Failure,
    /// This subject, at so many of the first slots, entries of the dump and live cells.
    Everything(Subject, u32),
}

impl Question {
    fn follower(self, machine: &dyn Machine) -> Follower {
        let Question::Everything(subject, count) = self else {
            let Some(Ending::Blame(rejection)) = machine.ending() else {
                return Follower::default();
            };
            let check = &rejection.failure.check;
            let subject = check.site.map_or(Subject::Cast, |site| Subject::Check {
                site,
                party: check.party,
                is_reversed: false,
            });
            let value = Subject::Value {
                trail: super::Trail::Value,
                leads: 3,
            };
            return follower_of_failed_cast(subject, value, machine);
        };

        let mut collected = machine.checkpoint();
        collected.collect_garbage(None);
        let mut follower = Follower::default();
        for index in 0..count {
            follower.follow(subject, Place::Slot(index));
            follower.follow(subject, Place::Dump(index));
            if let Some(cell) = same_place(Place::Heap(index), &*collected, machine) {
                follower.follow(subject, cell);
            }
        }
        follower
    }
}

fn described(hops: &[Hop], debugger: &Debugger) -> Vec<String> {
    let mut lines = Vec::new();
    for hop in hops {
        let value = hop
            .value
            .map(|value| debugger.describer().past_value(value));
        let steps = hop.first_step..=hop.last_step;
        lines.push(format!(
            "{:?} {:?} at {:?}, {} times in {steps:?}, on {value:?}",
            hop.trail, hop.happening, hop.address, hop.count
        ));
    }
    lines
}

/// The answers of the walk and of the reference, at the end of the run or at a random step.
#[derive(Default)]
struct Answers {
    walked: Vec<(String, Vec<String>)>,
    expected: Vec<(String, Vec<String>)>,
    /// How many hops happened more often than the rules alone would have seen them.
    hot_hops: usize,
}

fn answers(program: &Program, rng: &mut fastrand::Rng) -> Answers {
    let mut debugger = Debugger::new(program.clone(), IoLog::shared(INPUT, true));
    debugger.go_to(u64::MAX, &mut Unattended);
    let end = debugger.step();
    let questions = [
        (end, Question::Failure),
        (rng.u64(..=end), Question::Everything(Subject::VALUE, 12)),
        // Thirty of each kind of place are more than can be followed at once.
        (
            rng.u64(..=end),
            Question::Everything(Subject::Cast, rng.u32(6..30)),
        ),
    ];

    let mut answers = Answers::default();
    for (step, question) in questions {
        debugger.go_to(step, &mut Unattended);
        let stretching = Stretching {
            first_length: 1 << rng.u32(4..14),
            log_bytes: 1 << rng.u32(14..22),
        };
        let start = |machine: &dyn Machine| question.follower(machine);
        let walked = debugger
            .past()
            .walk_back_in(stretching, &mut Unattended, start)
            .unwrap();
        let expected = reference_walk(&debugger.timeline, start);

        let name = format!("{question:?} at step {step}, with {stretching:?}");
        answers.hot_hops += expected.iter().filter(|hop| hop.count > 20).count();
        answers
            .walked
            .push((name.clone(), described(&walked, &debugger)));
        answers
            .expected
            .push((name, described(&expected, &debugger)));
    }
    answers
}

#[test]
fn the_walk_agrees_with_the_reference_on_written_programs() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut hot_hops = 0;
    for (name, program) in written_programs(20_000) {
        let answers = answers(&program, &mut rng);
        assert_eq!(answers.walked, answers.expected, "{name}");
        hot_hops += answers.hot_hops;
    }
    assert!(hot_hops >= 20, "{hot_hops}");
}

#[test]
fn the_walk_agrees_with_the_reference_on_generated_programs() {
    let mut hops = 0;
    for (recipe, casts) in recipes() {
        check_property(10, &(recipe.programs(), 0..u64::MAX), |(expr, seed)| {
            let mut rng = fastrand::Rng::with_seed(seed);
            for program in on_every_machine(&expr.source(), casts, 6_000) {
                let answers = answers(&program, &mut rng);
                prop_assert_eq!(&answers.walked, &answers.expected);
                hops += answers
                    .walked
                    .iter()
                    .map(|(_, hops)| hops.len())
                    .sum::<usize>();
            }
            Ok(())
        });
    }
    assert!(hops >= 1_000, "{hops}");
}

/// Without this, the comparisons above might be of the rules with themselves.
#[test]
fn most_steps_of_a_hot_loop_are_logged_by_compiled_code() {
    let mut programs = written_programs(20_000);
    programs.retain(|(name, _)| name.contains("failures") && !name.ends_with("lazy-ud"));
    assert!(programs.len() >= 5);
    for (name, program) in programs {
        let mut machine = program.start(&IoLog::shared("100000", true));
        let mut log = EventLog::default();
        log.run(&mut *machine, 50_000, usize::MAX, Deadline::NEVER)
            .unwrap();

        let is_step = |entry: &&Entry| matches!(entry, Entry::Step { .. });
        let by_rules = log.entries.iter().filter(is_step).count();
        assert!(by_rules < 5_000, "{name}: {by_rules}");
    }
}
