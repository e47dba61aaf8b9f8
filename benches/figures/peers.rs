//! Programs without casts, against the same programs for other interpreters, the *peers*. A ratio
//! is the peer's time over castscope's.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::timing::{bench_path, castscope, time_commands};

struct Benchmark {
    /// A file of `benches/programs`.
    program: &'static str,
    /// The name of its versions in `benches/peers`, without an extension.
    peer_program: &'static str,
    size: u64,
}

impl Benchmark {
    const fn new(program: &'static str, peer_program: &'static str, size: u64) -> Benchmark {
        Benchmark {
            program,
            peer_program,
            size,
        }
    }
}

const GRAD: [Benchmark; 6] = [
    Benchmark::new("fib.grad", "fib", 35),
    Benchmark::new("tak.grad", "tak_curried", 8),
    Benchmark::new("trees.grad", "trees", 150),
    Benchmark::new("sieve.grad", "sieve", 1_500),
    Benchmark::new("odd_even.grad", "odd_even", 30_000_000),
    Benchmark::new("cast_acc.grad", "cast_acc", 10_000_000),
];
const GRIFT: [Benchmark; 5] = [
    Benchmark::new("fib.grift", "fib", 35),
    Benchmark::new("tak.grift", "tak", 9),
    Benchmark::new("trees.grift", "trees", 150),
    Benchmark::new("quicksort.grift", "quicksort", 500_000),
    Benchmark::new("nbody.grift", "nbody", 100_000),
];

#[derive(Clone, Copy)]
enum Peer {
    Lua,
    Python,
    Ocaml,
}

impl Peer {
    fn interpreter(self) -> &'static str {
        match self {
            Peer::Lua => "lua5.4",
            Peer::Python => "python3",
            Peer::Ocaml => "ocamlrun",
        }
    }

    /// `None` if the peer is not installed.
    fn version(self) -> Option<String> {
        let output = match self {
            Peer::Lua => Command::new("lua5.4").arg("-v").output(),
            Peer::Python => Command::new("python3").arg("--version").output(),
            Peer::Ocaml => Command::new("ocamlc").arg("-version").output(),
        };
        let text = String::from_utf8(output.ok()?.stdout).ok()?;
        let number = text.split_whitespace().find(|word| word.contains('.'))?;
        Some(number.to_owned())
    }

    /// The command that runs the peer's version of a program.
    fn command(self, name: &str, scratch: &Path) -> Command {
        let script = match self {
            Peer::Lua => bench_path(&format!("peers/{name}.lua")),
            Peer::Python => bench_path(&format!("peers/{name}.py")),
            Peer::Ocaml => compile_ocaml(name, scratch),
        };
        let mut command = Command::new(self.interpreter());
        command.arg(script);
        command
    }
}

/// Compiles to bytecode in `scratch`, because the compiler leaves files beside the source.
fn compile_ocaml(name: &str, scratch: &Path) -> PathBuf {
    // Every OCaml function is curried, so a program has no separate curried version.
    let source = format!("{}.ml", name.trim_end_matches("_curried"));
    fs::copy(bench_path("peers").join(&source), scratch.join(&source))
        .expect("the source is there");

    let status = Command::new("ocamlc")
        .args([&source, "-o", name])
        .current_dir(scratch)
        .status()
        .expect("the compiler starts");
    assert!(status.success(), "{source} does not compile");
    scratch.join(name)
}

pub fn report() {
    let mut peers = Vec::new();
    let mut headings = Vec::new();
    for peer in [Peer::Lua, Peer::Python, Peer::Ocaml] {
        if let Some(version) = peer.version() {
            peers.push(peer);
            headings.push(format!(" {} {version} |", peer.interpreter()));
        } else {
            println!("{} is not installed, and is left out.", peer.interpreter());
        }
    }

    println!("| program | castscope |{}", headings.concat());
    println!("|---|--:|{}", "--:|".repeat(peers.len()));
    report_language(".grad", &GRAD, &peers);
    report_language(".grift", &GRIFT, &peers);
}

/// Prints a row for each benchmark, and one of means.
fn report_language(language: &str, benchmarks: &[Benchmark], peers: &[Peer]) {
    let scratch = tempfile::tempdir().expect("a scratch folder");
    let mut ratios_by_peer = vec![Vec::new(); peers.len()];

    for benchmark in benchmarks {
        let mut commands = vec![castscope("run", benchmark.program, "erased")];
        for peer in peers {
            commands.push(peer.command(benchmark.peer_program, scratch.path()));
        }
        let times = time_commands(&mut commands, benchmark.size);
        let own_time = times[0];

        print!("| `{}` | {:.0} ms |", benchmark.program, own_time * 1e3);
        for (peer_time, ratios) in times[1..].iter().zip(&mut ratios_by_peer) {
            let ratio = peer_time / own_time;
            print!(" {ratio:.2}× |");
            ratios.push(ratio);
        }
        println!();
    }

    print!("| **{language}, geometric mean** | |");
    for ratios in &ratios_by_peer {
        print!(" {:.2}× |", geometric_mean(ratios));
    }
    println!();
}

fn geometric_mean(ratios: &[f64]) -> f64 {
    let sum_of_logarithms: f64 = ratios.iter().map(|ratio| ratio.ln()).sum();
    (sum_of_logarithms / ratios.len() as f64).exp()
}
