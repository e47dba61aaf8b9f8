//! `profile` against a slow reference, which counts one step at a time and uses no compiled code.

use proptest::prop_assert_eq;

use super::costs::{Cost, CostCounter};
use super::{Profile, ranked_sites};
use crate::check::SiteId;
use crate::debugger::provenance::tests::{
    INPUT, collect, on_every_machine, recipes, written_programs,
};
use crate::debugger::{HeapMoves, Record};
use crate::generate::property::check_property;
use crate::program::{Program, Unattended};
use crate::runtime::IoLog;

#[derive(Debug, PartialEq)]
struct Figures {
    sites: Vec<(SiteId, String, Cost)>,
    cast_steps: u64,
    steps: u64,
}

fn profiled(program: &Program) -> Figures {
    let profile = Profile::of(program, &IoLog::shared(INPUT, true), 0, &mut Unattended);
    Figures {
        sites: profile.sites,
        cast_steps: profile.cast_steps,
        steps: profile.report.stats.steps,
    }
}

fn counted_step_by_step(program: &Program) -> Figures {
    let mut machine = program.start(&IoLog::shared(INPUT, true));
    let mut counter = CostCounter::new(program);
    while machine.ending().is_none() && Some(machine.steps()) < program.options.max_steps {
        let record = Record::of_step(&mut *machine, HeapMoves::Recorded).unwrap();
        counter.count_step(record.address, &record.events, 1);
        // Only long runs come to these by themselves, and neither may change a figure.
        if record.step.is_multiple_of(5_000) {
            counter.origins.tidy();
            let collection = collect(&mut *machine);
            counter.count_step(record.address, &collection, 1);
        }
    }
    Figures {
        sites: ranked_sites(program, &*machine, &counter.costs),
        cast_steps: counter.cast_steps,
        steps: machine.steps(),
    }
}

#[test]
fn written_programs_cost_what_the_reference_counts() {
    let mut cast_steps = 0;
    for (name, program) in written_programs(60_000) {
        let figures = profiled(&program);
        assert_eq!(figures, counted_step_by_step(&program), "{name}");
        cast_steps += figures.cast_steps;
    }
    assert!(cast_steps >= 100_000, "{cast_steps}");
}

#[test]
fn generated_programs_cost_what_the_reference_counts() {
    let mut cast_steps = 0;
    for (recipe, casts) in recipes() {
        check_property(15, &recipe.programs(), |expr| {
            for program in on_every_machine(&expr.source(), casts, 20_000) {
                let figures = profiled(&program);
                prop_assert_eq!(&figures, &counted_step_by_step(&program));
                cast_steps += figures.cast_steps;
            }
            Ok(())
        });
    }
    assert!(cast_steps >= 50_000, "{cast_steps}");
}
