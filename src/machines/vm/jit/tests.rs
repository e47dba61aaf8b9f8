//! Differential tests of the JIT. A machine that runs compiled code and one that only follows the
//! rules must be in the same state wherever the first leaves compiled code, and must stop at the
//! same steps.

use std::any::Any;
use std::path::{Path, PathBuf};

use super::op::OpKind;
use super::operand::Register;
use super::snapshot::Source;
use crate::generate::Recipe;
use crate::machines::dump::{DumpEntry, StoredEntry};
use crate::machines::vm::Vm;
use crate::machines::vm::opcode::Opcode;
use crate::machines::{Address, Frame, Machine, Pause, StopConditions, Stops};
use crate::runtime::{IoLog, Value, ValuePrinter};
use crate::support::Id;
use crate::{Options, Program, Stats};

/// A program, and what it reads.
struct Case {
    program: Program,
    input: &'static str,
}

impl Case {
    fn of_text(text: &str, options: &Options) -> Case {
        let program = Program::load("p.grad", text, options)
            .unwrap_or_else(|error| panic!("{error}\n{text}"));
        Case { program, input: "" }
    }

    fn start(&self) -> Box<dyn Machine> {
        self.program.start(&IoLog::shared(self.input, true))
    }
}

fn with_casts(casts: &str) -> Options {
    Options {
        casts: Some(casts.to_owned()),
        ..Options::default()
    }
}

fn files_in(folder: &str) -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let entries = std::fs::read_dir(folder).unwrap();
    let mut files: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    files.sort();
    files
}

/// The repository's own programs, under several cast systems, with merging and without.
fn written_cases() -> Vec<Case> {
    let folders = [
        ("benches/programs", "300"),
        ("examples", "2 1.5 2.5"),
        ("tests/hot", "2 1.5 2.5"),
    ];
    let settings = [
        ("sets", true),
        ("lazy-d", true),
        ("unions", true),
        ("sets", false),
        ("eager-ud", false),
    ];
    let mut cases = Vec::new();
    for (folder, input) in folders {
        for file in files_in(folder) {
            for (casts, merge) in settings {
                let options = Options {
                    merge,
                    ..with_casts(casts)
                };
                if let Ok(program) = Program::open(&file, &options) {
                    cases.push(Case { program, input });
                }
            }
        }
    }
    cases
}

fn as_vm(machine: &dyn Machine) -> &Vm {
    (machine as &dyn Any).downcast_ref().unwrap()
}

/// All that there is to see of a machine, down to a fixed depth of its slots and its dump. Casts
/// are shown and their ids left out, as recording may number them differently.
fn describe(program: &Program, machine: &dyn Machine) -> String {
    let Vm { runtime, state, .. } = as_vm(machine);
    let show = |value: Value| {
        let text = ValuePrinter::new(&runtime.heap, runtime.language).show(value, 60);
        let count = value.unmerged_count();
        if value.cast().is_some() {
            let cast = runtime.casts.show(value.cast(), program.style());
            format!("{text} {cast} {count}")
        } else {
            format!("{text} {count}")
        }
    };

    let mut lines = vec![
        format!("{:?}", machine.location()),
        format!("{:?}", machine.depths()),
        format!("{:?}", Stats::of(machine)),
        format!("{:?}", runtime.casts.counters),
        format!("heap: {} bytes", runtime.heap.bytes()),
        format!("output: {:?}", runtime.io.digest.0),
        format!(
            "variables: {}",
            machine.window(0, Frame::Current, 0..0).total
        ),
        format!("ended: {}", machine.ending().is_some()),
    ];
    for instruction in machine.pending() {
        lines.push(format!("pending: {:?}", instruction.value().map(show)));
    }
    for &value in state.slots[..state.top].iter().rev().take(80) {
        lines.push(format!("slot: {}", show(value)));
    }
    for entry in state.dump.entries.iter().rev().take(40) {
        lines.push(match entry.unpack() {
            DumpEntry::Frame(caller) => format!("dump: {caller:?}"),
            DumpEntry::Cast(cast) => format!("dump: {}", show(cast)),
        });
    }
    lines.join("\n")
}

/// How much of a run was compiled code. A comparison that ran none would show nothing.
struct Coverage {
    compiled_steps: u64,
    all_steps: u64,
}

/// Runs a case with the JIT and without, in slices of random length, and compares the two machines
/// after each stay in compiled code and at the end.
fn compare_with_rules(case: &Case, seed: u64) -> Coverage {
    const MAX_STEPS: u64 = 150_000;
    let mut with_jit = case.start();
    let mut by_rules = case.start();
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut compiled_steps = 0;
    let stops = Stops::default();

    while with_jit.ending().is_none() && with_jit.steps() < MAX_STEPS {
        let before = with_jit.steps();
        // A few slices are too short for compiled code to start.
        let slice = rng.u64(1..2_000);
        with_jit.run_compiled(before + slice, &stops);
        compiled_steps += with_jit.steps() - before;
        if with_jit.steps() == before {
            with_jit.step(None).unwrap();
            if with_jit.ending().is_none() {
                continue;
            }
        }

        while by_rules.steps() < with_jit.steps() {
            by_rules.step(None).unwrap();
        }
        assert_eq!(
            describe(&case.program, &*with_jit),
            describe(&case.program, &*by_rules),
            "{}",
            case.program.source.text()
        );
    }
    Coverage {
        compiled_steps,
        all_steps: with_jit.steps(),
    }
}

#[test]
fn generated_programs_leave_compiled_code_in_the_states_of_the_rules() {
    let with_references = Recipe {
        references: true,
        ..Recipe::GRADUAL
    };
    let with_unions = Recipe {
        unions: true,
        ..Recipe::GRADUAL
    };
    let settings = [
        ("sets", Recipe::SETS),
        ("lazy-d", with_references),
        ("eager-ud", with_references),
        ("threesomes", Recipe::GRADUAL),
        ("unions", with_unions),
        ("symbolic", Recipe::SETS),
    ];

    let mut compiled_steps = 0;
    let mut all_steps = 0;
    for seed in 0..300 {
        let (casts, recipe) = settings[seed as usize % settings.len()];
        let recipe = Recipe {
            rounds: 40,
            lies: 200,
            ..recipe
        };
        let options = Options {
            merge: seed % 7 > 2,
            ..with_casts(casts)
        };
        let coverage = compare_with_rules(&Case::of_text(&recipe.program(seed), &options), seed);
        compiled_steps += coverage.compiled_steps;
        all_steps += coverage.all_steps;
    }
    assert!(
        compiled_steps > all_steps / 2,
        "only {compiled_steps} of {all_steps} steps were compiled"
    );
}

#[test]
fn written_programs_leave_compiled_code_in_the_states_of_the_rules() {
    let mut well_covered = 0;
    for case in written_cases() {
        if compare_with_rules(&case, 1).compiled_steps > 10_000 {
            well_covered += 1;
        }
    }
    assert!(
        well_covered > 20,
        "only {well_covered} programs ran compiled code for long"
    );
}

#[test]
fn chains_of_every_length_run_as_compiled_code() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/hot");
    for (file, casts) in [
        ("chains.grad", "sets"),
        ("chains.grad", "lazy-d"),
        ("chains.grad", "threesomes"),
        ("chains.grift", "lazy-ud"),
        ("chains.grift", "eager-d"),
    ] {
        let options = Options {
            merge: false,
            ..with_casts(casts)
        };
        let program = Program::open(folder.join(file), &options).unwrap();
        let coverage = compare_with_rules(&Case { program, input: "" }, 2);
        assert!(
            coverage.all_steps > 50_000 && coverage.compiled_steps > coverage.all_steps * 2 / 3,
            "{file} under {casts}: {} of {} steps were compiled",
            coverage.compiled_steps,
            coverage.all_steps
        );
    }
}

#[test]
fn code_is_recorded_anew_once_it_keeps_failing_its_guards() {
    let text =
        "let rec spin (n : Int) (x : ?) : ? = if n = 0 then x else spin (n - 1) (x as Int | Bool)
        ;; let flag = spin 100 true in spin 40000 1";
    let case = Case::of_text(text, &Options::default());
    let mut with_jit = case.start();
    while with_jit.ending().is_none() {
        with_jit.run(with_jit.steps() + 10_000, &Stops::default());
    }
    // Once is enough, since the new code is for integers.
    assert_eq!(as_vm(&*with_jit).jit.staleness.renewals, 1);

    let mut by_rules = case.start();
    while by_rules.ending().is_none() {
        by_rules.step(None).unwrap();
    }
    assert_eq!(
        describe(&case.program, &*with_jit),
        describe(&case.program, &*by_rules)
    );
}

/// The steps at which the start of a run stops, when it is run `slice` steps at a time.
fn steps_stopped_at(case: &Case, stops: &Stops, slice: u64) -> Vec<u64> {
    const MAX_STEPS: u64 = 12_000;
    let mut machine = case.start();
    let mut found = Vec::new();
    while machine.ending().is_none() && machine.steps() < MAX_STEPS {
        let until = machine.steps().saturating_add(slice).min(MAX_STEPS);
        if let Pause::Stopped(_) = machine.run(until, stops) {
            found.push(machine.steps());
        }
    }
    found
}

/// One of each kind of stop.
fn random_stops(program: &Program, rng: &mut fastrand::Rng) -> Vec<Stops> {
    let address = Address::at(rng.usize(..program.assembly.instructions.len()));
    let opcode = [Opcode::Cast, Opcode::Tca, Opcode::Ret, Opcode::Tap][rng.usize(..4)];
    let rule = program.machine_kind.rules[rng.usize(1..10)];
    let on = Stops::on;
    vec![
        on(StopConditions {
            addresses: vec![address],
            ..StopConditions::default()
        }),
        on(StopConditions {
            opcodes: vec![opcode.into()],
            ..StopConditions::default()
        }),
        on(StopConditions {
            rules: vec![rule],
            dump_depths: vec![rng.usize(1..12)],
            ..StopConditions::default()
        }),
        on(StopConditions {
            merges: true,
            ..StopConditions::default()
        }),
        Stops {
            fewer_calls_than: 3,
            ..Stops::default()
        },
    ]
}

#[test]
fn compiled_code_misses_no_stop() {
    let too_short_for_the_jit = 1;
    let mut rng = fastrand::Rng::with_seed(3);
    for case in written_cases() {
        for stops in random_stops(&case.program, &mut rng) {
            assert_eq!(
                steps_stopped_at(&case, &stops, u64::MAX),
                steps_stopped_at(&case, &stops, too_short_for_the_jit),
                "{} {:?}",
                case.program.source.name(),
                stops.conditions
            );
        }
    }
}

#[test]
fn the_example_in_the_module_docs_compiles_as_they_say() {
    let text = "let rec down (n : Int) : Int = if n < 1 then 0 else down (n - 1) ;; down 1000";
    let mut machine = Case::of_text(text, &Options::default()).start();
    machine.run(u64::MAX, &Stops::default());
    let Vm { jit, code, .. } = as_vm(&*machine);

    let [guard, subtraction, .., last] = &jit.ops[..] else {
        panic!("too little was compiled");
    };
    let n = Register(1);
    assert!(matches!(subtraction.kind, OpKind::AddConstant(operand, -1) if operand.register == n));
    assert_eq!(subtraction.destination, n);
    assert!(matches!(last.kind, OpKind::Jump(..)));

    let OpKind::GuardWithin(operand, interval, branch) = &guard.kind else {
        panic!("the fragment does not start with the guard");
    };
    assert_eq!(operand.register, n);
    assert_eq!(interval.low, 1);

    let snapshot = &jit.side_exit(branch.otherwise.exit).unwrap().snapshot;
    let registers: Vec<_> = snapshot.sources().map(Source::whole_register).collect();
    assert_eq!(registers, [Some(Register(0)), Some(n)]);
    assert_eq!(snapshot.counts.steps, 4);
    assert_eq!(snapshot.pc.0, code.callees.items()[1].entry.0 + 4);
}
