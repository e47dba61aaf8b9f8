//! A machine that takes paths and one that follows the rules must be in the same state wherever
//! the first comes to rest.

use std::any::Any;
use std::rc::Rc;

use crate::generate::Recipe;
use crate::machines::dump::{DumpEntry, StoredEntry};
use crate::machines::vm::Vm;
use crate::machines::{Address, Frame, Machine, Pause, StopConditions, Stops};
use crate::runtime::{IoLog, ValuePrinter};
use crate::{Options, Program, Stats};

fn program(name: &str, text: &str, casts: &str, merge: bool) -> Program {
    let options = Options {
        casts: Some(casts.to_owned()),
        merge,
        ..Options::default()
    };
    Program::load(name, text, &options).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// All that there is to see. Cast ids are left out, as recording may number casts differently.
fn state(program: &Program, machine: &dyn Machine) -> String {
    let vm: &Vm = (machine as &dyn Any).downcast_ref().unwrap();
    let (runtime, state) = (&vm.runtime, &vm.state);
    let show = |value: crate::runtime::Value| {
        let cast = Some(value.cast())
            .filter(|cast| cast.is_some())
            .map(|cast| runtime.casts.show(cast, program.style()));
        format!(
            "{} {cast:?} {}",
            ValuePrinter::new(&runtime.heap, runtime.language).show(value, 60),
            value.unmerged_count()
        )
    };
    let values: Vec<_> = state.slots[..state.top]
        .iter()
        .rev()
        .take(80)
        .copied()
        .map(show)
        .collect();
    let entry = |entry: &crate::machines::vm::caller::PackedEntry| match entry.unpack() {
        DumpEntry::Frame(caller) => format!("{caller:?}"),
        DumpEntry::Cast(cast) => show(cast),
    };
    let dump: Vec<_> = state
        .dump
        .entries
        .iter()
        .rev()
        .take(40)
        .map(entry)
        .collect();
    let pending: Vec<_> = machine
        .pending()
        .iter()
        .map(|content| content.value().map(show))
        .collect();
    let scope = machine.scope(Frame::Current).len();
    let summary = (
        machine.location(),
        machine.depths(),
        Stats::of(machine),
        runtime.casts.counters,
        runtime.heap.bytes(),
        runtime.io.digest.0,
        scope,
    );
    format!(
        "{summary:#?} {pending:#?} {values:#?} {dump:#?} {}",
        machine.ending().is_some()
    )
}

/// Gives how many steps were taken on paths, and how many in all.
fn race(program: &Program, input: &str, seed: u64) -> (u64, u64) {
    let [mut quick, mut plain] = [0; 2].map(|_| program.start(&IoLog::shared(input, true)));
    let (stops, mut rng, mut hurried) = (Stops::default(), fastrand::Rng::with_seed(seed), 0);
    while quick.ending().is_none() && quick.steps() < 150_000 {
        let before = quick.steps();
        quick.run_compiled(before + rng.u64(490..2_000), &stops);
        hurried += quick.steps() - before;
        if quick.steps() == before {
            quick.step(None).unwrap();
            if quick.ending().is_none() {
                continue;
            }
        }
        while plain.steps() < quick.steps() {
            plain.step(None).unwrap();
        }
        assert_eq!(
            state(program, &*quick),
            state(program, &*plain),
            "{}",
            program.source.text()
        );
    }
    (hurried, quick.steps())
}

#[test]
fn generated_programs_rest_in_the_states_of_the_rules() {
    let settings = [
        ("sets", Recipe::SETS),
        (
            "lazy-d",
            Recipe {
                references: true,
                ..Recipe::GRADUAL
            },
        ),
        (
            "eager-ud",
            Recipe {
                references: true,
                ..Recipe::GRADUAL
            },
        ),
        ("threesomes", Recipe::GRADUAL),
        (
            "unions",
            Recipe {
                unions: true,
                ..Recipe::GRADUAL
            },
        ),
        ("symbolic", Recipe::SETS),
    ];
    let (mut hurried, mut all) = (0, 0);
    for seed in 0..300 {
        let (casts, recipe) = settings[seed as usize % settings.len()];
        let text = Recipe {
            rounds: 40,
            lies: 200,
            ..recipe
        }
        .program(seed);
        let raced = race(&program("p.grad", &text, casts, seed % 7 != 0), "", seed);
        (hurried, all) = (hurried + raced.0, all + raced.1);
    }
    assert!(
        hurried > all / 2,
        "only {hurried} of {all} steps were taken on paths"
    );
}

fn files() -> impl Iterator<Item = (Program, &'static str)> {
    let folders = ["benches/programs", "examples", "tests/hot"]
        .map(|folder| format!("{}/{folder}", env!("CARGO_MANIFEST_DIR")));
    let paths = folders
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(folder).unwrap())
        .map(|entry| entry.unwrap().path());
    paths.flat_map(|path| {
        let input = if path.to_string_lossy().contains("benches") {
            "300"
        } else {
            "2 1.5 2.5"
        };
        let open = move |casts: &str| {
            Program::open(
                &path,
                &Options {
                    casts: Some(casts.to_owned()),
                    ..Options::default()
                },
            )
        };
        ["sets", "lazy-d", "unions"]
            .into_iter()
            .filter_map(move |casts| Some((open(casts).ok()?, input)))
    })
}

#[test]
fn written_programs_rest_in_the_states_of_the_rules() {
    let hurried = files()
        .filter(|(program, input)| race(program, input, 1).0 > 10_000)
        .count();
    assert!(hurried > 20, "only {hurried} programs ran on paths");
}

/// The first stops of a run, with no path taken where slices are short.
fn stops_of(program: &Program, input: &str, stops: &Stops, slice: u64) -> Vec<u64> {
    let (mut machine, mut found) = (program.start(&IoLog::shared(input, true)), Vec::new());
    while machine.ending().is_none() && machine.steps() < 12_000 {
        if let Pause::Stopped(_) = machine.run((machine.steps() + slice).min(12_000), stops) {
            found.push(machine.steps());
        }
    }
    found
}

#[test]
fn paths_pass_by_no_stop() {
    let mut rng = fastrand::Rng::with_seed(3);
    for (program, input) in files() {
        let rule = program.machine_kind.rules[rng.usize(1..10)];
        let all = [
            StopConditions {
                addresses: vec![Address(
                    rng.u32(..program.assembly.instructions.len() as u32),
                )],
                ..StopConditions::default()
            },
            StopConditions {
                opcodes: vec![["cast", "tca", "ret", "tap"][rng.usize(..4)]],
                ..StopConditions::default()
            },
            StopConditions {
                rules: vec![rule],
                dump_depths: vec![rng.usize(1..12)],
                ..StopConditions::default()
            },
            StopConditions {
                merges: true,
                ..StopConditions::default()
            },
        ];
        let by_depth = Stops {
            fewer_calls_than: 3,
            ..Stops::default()
        };
        for stops in all
            .map(|points| Stops {
                points: Rc::new(points),
                ..Stops::default()
            })
            .iter()
            .chain([&by_depth])
        {
            let [quick, plain] =
                [u64::MAX / 2, 100].map(|slice| stops_of(&program, input, stops, slice));
            assert_eq!(quick, plain, "{} {:?}", program.source.name(), stops.points);
        }
    }
}
