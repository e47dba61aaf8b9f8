//! The grammar of the command line. The doc comments of the fields and the variants are the text of
//! `--help`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Args, Parser, ValueEnum};

use super::values::{parse_count, parse_size, parse_step_range};
use crate::casts::SYSTEMS;
use crate::machines::MACHINES;
use crate::program::Options;
use crate::syntax::Language;
use crate::tui::capabilities::enable_escape_sequences;

const AFTER_HELP: &str = "\
Examples:
  castscope                                 pick a tour or a built-in example
  castscope tour space                      a lesson on one of the papers
  castscope odd_even --versus no-merge      a run with merging beside one without
  castscope odd_even -b op:tca              debug one, and stop at each cast tail call
  castscope run odd_even --stats            run to the end, and print the counters
  castscope why far_failure                 explain a failure, and look for the mistake
  castscope debug far_failure -x continue -x why --batch
  castscope compare through_dynamic         every cast system, side by side
  castscope record sieve -o run.ron         save a run; `castscope run.ron` opens it
  castscope type 'Int -> Int <= Int -> Any'

FILE is a .gcl, .grad or .grift program, the name of a built-in example, or - for standard input.

Exit status: 0 a value; 1 blame or a run-time error; 2 nothing could run; 3 a limit was reached.";

/// A time-travelling debugger for space-efficient gradual typing machines
#[derive(Parser)]
#[command(name = "castscope", version, after_help = AFTER_HELP)]
pub struct Arguments {
    #[command(subcommand)]
    pub subcommand: Option<Subcommand>,
    /// A program or a .ron trace to debug; with none, pick an example
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub script: Script,
    #[command(flatten)]
    pub shared: SharedOptions,
}

#[derive(clap::Subcommand)]
pub enum Subcommand {
    /// Open the debugger on a program or a trace
    Debug {
        /// A program or a .ron trace; with none, pick an example
        file: Option<PathBuf>,
        #[command(flatten)]
        script: Script,
    },
    /// List the lessons on the papers, or open one
    Tour {
        /// vm, coercions, space, spines or unions
        name: Option<String>,
        #[command(flatten)]
        script: Script,
    },
    /// Run a program to its end
    Run {
        #[command(flatten)]
        program: ProgramArguments,
        /// Print the run's counters, to standard error
        #[arg(long)]
        stats: bool,
    },
    /// Run a program or a trace to its failure, and look for the mistake
    Why {
        #[command(flatten)]
        program: ProgramArguments,
        /// The steps that the experiments may take together [default: 24 times those to the failure,
        /// and at least 80,000,000]
        #[arg(long, value_name = "STEPS", value_parser = parse_count)]
        budget: Option<u64>,
    },
    /// Check a program, and print its type
    Check {
        /// The program
        file: PathBuf,
        /// Print the program with its inserted casts instead
        #[arg(long)]
        show_casts: bool,
    },
    /// Print a program's compiled code
    Disasm {
        /// The program
        file: PathBuf,
    },
    /// Run a program and save its trace, whatever the outcome
    Record {
        /// The program
        file: PathBuf,
        /// Where to write the trace
        #[arg(short, long, value_name = "TRACE.ron")]
        output: PathBuf,
        /// The steps to list one by one [default: the last 1,000]
        #[arg(long, value_name = "FIRST..LAST", value_parser = parse_step_range)]
        steps: Option<RangeInclusive<u64>>,
    },
    /// Open a trace in the debugger
    Replay {
        /// The trace
        #[arg(value_name = "TRACE.ron")]
        file: PathBuf,
        /// Run it again without a screen, and check that it goes as recorded
        #[arg(long)]
        verify: bool,
        #[command(flatten)]
        script: Script,
    },
    /// Run a program under every cast system that can
    Compare {
        #[command(flatten)]
        program: ProgramArguments,
        /// Compare the machines instead
        #[arg(long)]
        machines: bool,
    },
    /// Show what each cast of a program costs
    Profile {
        #[command(flatten)]
        program: ProgramArguments,
    },
    /// Time every mix of the top-level definitions with and without their annotations
    Lattice {
        #[command(flatten)]
        program: ProgramArguments,
        #[command(flatten)]
        options: LatticeOptions,
    },
    /// Answer a question about types and casts
    #[command(
        after_help = "A query is A <= B, A == B, A <~ B or a type. Types may use dom(T), apply(T, S), fst(T), snd(T), max(T) and min(T).\n\nUnder --casts, it may also be consistency A ~ B, precision A [= B, subtyping A <: B, meet(A, B), or cast(A, B) ; cast(B, C) ; ..., which prints the merged cast."
    )]
    Type {
        /// The query, or - to read one from each line of standard input
        #[arg(allow_hyphen_values = true)]
        query: String,
        /// Draw each type as its binary decision diagrams
        #[arg(long)]
        bdd: bool,
    },
    /// List the built-in examples, or print one
    Examples {
        /// The example to print
        name: Option<String>,
    },
    /// Print completions for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    Man,
}

/// What each subcommand takes that runs a program and reports on it.
#[derive(Args)]
pub struct ProgramArguments {
    /// The program
    pub file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

/// What the debugger is to do at its start.
#[derive(Args)]
pub struct Script {
    /// Set a breakpoint: 6, *34, odd, op:tca, rule:R-box, merge or dump>100
    #[arg(short = 'b', long = "break", value_name = "SPEC")]
    pub breakpoints: Vec<String>,
    /// Open a second run beside the first: a cast system, a machine or no-merge
    #[arg(long, value_name = "NAME")]
    pub versus: Option<String>,
    /// Run a debugger command first
    #[arg(short = 'x', long = "execute", value_name = "COMMAND")]
    pub commands: Vec<String>,
    /// Run the commands, print plain text, and exit
    #[arg(long)]
    pub batch: bool,
    /// With --batch, print one JSON object for each command. On `replay` without --batch: verify,
    /// and print the object that `run --json` would
    #[arg(long)]
    pub json: bool,
}

/// Which configurations `lattice` runs, or which one it writes out.
#[derive(Args)]
pub struct LatticeOptions {
    /// The most configurations to run; past it, a sample is drawn
    #[arg(
        long,
        value_name = "N",
        default_value_t = 256,
        value_parser = clap::value_parser!(u32).range(2..=1_000_000)
    )]
    pub sample: u32,
    /// The seed of the sample
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,
    /// Run nothing, and write out this configuration: a 1 or a 0 for each annotated definition
    #[arg(long, value_name = "BITS")]
    pub emit: Option<String>,
    /// Where to write it [default: standard output]
    #[arg(short, long, value_name = "FILE", requires = "emit")]
    pub output: Option<PathBuf>,
}

/// The options that go with every subcommand.
#[derive(Args)]
#[command(next_help_heading = "Shared options")]
pub struct SharedOptions {
    /// The cast system [default: the first that has all the program's types]
    #[arg(
        long,
        global = true,
        value_name = "NAME",
        ignore_case = true,
        hide_possible_values = false,
        value_parser = cast_system_names()
    )]
    pub casts: Option<String>,
    /// Let casts chain up on values and pile up on the dump
    #[arg(long, global = true)]
    pub no_merge: bool,
    /// The machine [default: vm]
    #[arg(
        long,
        global = true,
        value_name = "NAME",
        ignore_case = true,
        value_parser = machine_names()
    )]
    pub machine: Option<String>,
    /// The language, where the extension does not tell
    #[arg(
        long,
        global = true,
        value_name = "NAME",
        ignore_case = true,
        value_parser = Language::ALL.map(Language::name)
    )]
    pub lang: Option<String>,
    /// What the program reads [default: standard input, or a prompt in the debugger]
    #[arg(long, global = true, value_name = "FILE")]
    pub input: Option<PathBuf>,
    /// Stop after this many steps
    #[arg(long, global = true, value_name = "N", value_parser = parse_count)]
    pub max_steps: Option<u64>,
    /// Stop when the run holds more: bytes, or 512M, 2G [default: 2G]
    #[arg(long, global = true, value_name = "SIZE", value_parser = parse_size)]
    pub max_memory: Option<usize>,
    /// default, dark, light, high-contrast, monochrome, or a .ron file
    #[arg(long, global = true, value_name = "NAME|FILE")]
    pub theme: Option<String>,
    /// Draw and spell with ASCII only
    #[arg(long, global = true)]
    pub ascii: bool,
    /// When to use colour
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColourChoice,
}

/// When to use colour.
#[derive(Clone, Copy, ValueEnum)]
#[expect(clippy::doc_markdown, reason = "`--help` would print the backticks")]
pub enum ColourChoice {
    /// On a terminal, unless NO_COLOR is set, CLICOLOR is 0 or TERM is dumb
    Auto,
    Always,
    Never,
}

impl ColourChoice {
    /// Whether to use colour on a stream. If so, the terminal has been made ready for it.
    pub fn applies(self, is_terminal: bool) -> bool {
        match self {
            ColourChoice::Auto => is_terminal && !is_colour_unwanted() && enable_escape_sequences(),
            ColourChoice::Always => {
                enable_escape_sequences();
                true
            }
            ColourChoice::Never => false,
        }
    }
}

/// Whether the environment asks for no colour, by either of the two conventions.
fn is_colour_unwanted() -> bool {
    std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || std::env::var_os("CLICOLOR").is_some_and(|value| value == "0")
}

/// How a result is printed.
#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Text,
    Json,
}

impl Subcommand {
    /// Whether standard output is to hold exactly one JSON object, even after an error.
    pub fn prints_json_object(&self) -> bool {
        match self {
            Subcommand::Run { program, .. }
            | Subcommand::Why { program, .. }
            | Subcommand::Compare { program, .. }
            | Subcommand::Profile { program }
            | Subcommand::Lattice { program, .. } => program.json,
            Subcommand::Replay { verify, script, .. } => script.json && (*verify || !script.batch),
            _ => false,
        }
    }
}

impl ProgramArguments {
    pub fn format(&self) -> Format {
        if self.json {
            Format::Json
        } else {
            Format::Text
        }
    }
}

impl Script {
    pub fn format(&self) -> Format {
        if self.json {
            Format::Json
        } else {
            Format::Text
        }
    }

    /// Whether none of its options is given.
    pub fn is_empty(&self) -> bool {
        self.breakpoints.is_empty()
            && self.versus.is_none()
            && self.commands.is_empty()
            && !self.batch
            && !self.json
    }
}

impl SharedOptions {
    /// The options that say how a program is loaded and run.
    pub fn program_options(&self) -> Options {
        Options {
            casts: self.casts.clone(),
            machine: self.machine.clone(),
            language: self.lang.as_deref().and_then(Language::named),
            merge: !self.no_merge,
            max_steps: self.max_steps,
            max_memory: self.max_memory.unwrap_or(Options::default().max_memory),
            is_max_memory_explicit: self.max_memory.is_some(),
            ..Options::default()
        }
    }
}

fn cast_system_names() -> PossibleValuesParser {
    SYSTEMS
        .iter()
        .map(|system| PossibleValue::new(system.name).help(system.summary))
        .into()
}

fn machine_names() -> PossibleValuesParser {
    MACHINES
        .iter()
        .map(|kind| PossibleValue::new(kind.name).help(kind.summary))
        .into()
}
