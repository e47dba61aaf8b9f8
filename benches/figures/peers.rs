//! Programs without casts, against the same programs for other interpreters.

use std::path::Path;
use std::process::Command;

use crate::timing::{castscope, geometric_mean, in_benches, race};

/// The program, its name among the peers, and its size.
type Benchmark = (&'static str, &'static str, u64);

const GRAD: [Benchmark; 6] = [
    ("fib.grad", "fib", 35),
    ("tak.grad", "tak_curried", 8),
    ("trees.grad", "trees", 150),
    ("sieve.grad", "sieve", 1_500),
    ("odd_even.grad", "odd_even", 30_000_000),
    ("cast_acc.grad", "cast_acc", 10_000_000),
];
const GRIFT: [Benchmark; 5] = [
    ("fib.grift", "fib", 35),
    ("tak.grift", "tak", 9),
    ("trees.grift", "trees", 150),
    ("quicksort.grift", "quicksort", 500_000),
    ("nbody.grift", "nbody", 100_000),
];

#[derive(Clone, Copy)]
enum Peer {
    Lua,
    Python,
    Ocaml,
}

impl Peer {
    fn program(self) -> &'static str {
        ["lua5.4", "python3", "ocamlrun"][self as usize]
    }

    fn version(self) -> Option<String> {
        let (program, flag) = [
            ("lua5.4", "-v"),
            ("python3", "--version"),
            ("ocamlc", "-version"),
        ][self as usize];
        let output = Command::new(program).arg(flag).output().ok()?;
        String::from_utf8_lossy(&output.stdout)
            .split_whitespace()
            .find(|word| word.contains('.'))
            .map(str::to_owned)
    }

    fn command(self, name: &str, scratch: &Path) -> Command {
        let script = match self {
            Peer::Lua => in_benches(&format!("peers/{name}.lua")),
            Peer::Python => in_benches(&format!("peers/{name}.py")),
            Peer::Ocaml => {
                // Every OCaml function is curried. The compiler leaves files beside the source.
                let source = format!("{}.ml", name.trim_end_matches("_curried"));
                std::fs::copy(in_benches("peers").join(&source), scratch.join(&source))
                    .expect("the source is there");
                let compiled = Command::new("ocamlc")
                    .args([&source, "-o", name])
                    .current_dir(scratch)
                    .status();
                assert!(
                    compiled.is_ok_and(|status| status.success()),
                    "{source} compiles"
                );
                scratch.join(name)
            }
        };
        let mut command = Command::new(self.program());
        command.arg(script);
        command
    }
}

pub fn report() {
    let (scratch, mut peers, mut header) = (
        tempfile::tempdir().expect("a scratch folder"),
        Vec::new(),
        String::new(),
    );
    for peer in [Peer::Lua, Peer::Python, Peer::Ocaml] {
        let Some(version) = peer.version() else {
            println!("{} is not installed, and is left out.", peer.program());
            continue;
        };
        header += &format!(" {} {version} |", peer.program());
        peers.push(peer);
    }
    println!(
        "| program | castscope |{header}\n|---|--:|{}",
        "--:|".repeat(peers.len())
    );
    let cells = |ratios: Vec<f64>| {
        ratios
            .iter()
            .map(|ratio| format!(" {ratio:.2}× |"))
            .collect::<String>()
    };
    for (language, benchmarks) in [(".grad", &GRAD[..]), (".grift", &GRIFT)] {
        let mut columns = vec![Vec::new(); peers.len()];
        for &(program, name, size) in benchmarks {
            let others = peers.iter().map(|peer| peer.command(name, scratch.path()));
            let times = race(
                &mut [castscope("run", program, &["--casts", "erased"])]
                    .into_iter()
                    .chain(others)
                    .collect::<Vec<_>>(),
                size,
            );
            let ratios: Vec<_> = times[1..].iter().map(|time| time / times[0]).collect();
            columns
                .iter_mut()
                .zip(&ratios)
                .for_each(|(column, &ratio)| column.push(ratio));
            println!(
                "| `{program}` | {:.0} ms |{}",
                times[0] * 1e3,
                cells(ratios)
            );
        }
        println!(
            "| **{language}, geometric mean** | |{}",
            cells(
                columns
                    .iter()
                    .map(|column| geometric_mean(column))
                    .collect()
            )
        );
    }
}
