//! A program from its text to its outcome: the layers below, put together. Knows nothing of time
//! travel or terminals.

mod choice;
mod describe;
mod report;
mod runner;

use std::cell::RefCell;
use std::fmt;
use std::path::Path;
use std::rc::Rc;

pub use self::choice::choose;
pub use self::describe::Describer;
pub use self::report::{Blame, Outcome, Report, Stats, ValueKind};
pub use self::runner::{Host, InputSupply, Pacer, Progress, Unattended};
use crate::casts::{Casts, Merging, Style, System};
use crate::check::{CastProgram, Surroundings, Symbols, Variable, check, show_casts};
use crate::machines::{Assembly, BadCode, Machine, MachineKind, Runtime};
use crate::runtime::{Io, IoLog};
use crate::source::{
    Diagnostic, ErrorKind, FileError, MAX_SOURCE_BYTES, Paint, Position, Source, Span, read_text,
};
use crate::support::counted;
use crate::syntax::{Language, parse};
use crate::types::Notation;

/// How many of a file's errors are drawn.
const MOST_ERRORS_SHOWN: usize = 100;

/// How a program is to be loaded and run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The cast system, by name. The default is the first that has all the program's types.
    pub casts: Option<String>,
    /// The machine, by name. The default is `vm`.
    pub machine: Option<String>,
    /// The default follows the file's extension.
    pub language: Option<Language>,
    /// Whether casts merge. They do by default.
    pub merge: bool,
    /// The step at which a run is cut off.
    pub max_steps: Option<u64>,
    /// The memory that a run may hold, in bytes. The default is 2 GiB.
    pub max_memory: usize,
}

impl Default for Options {
    fn default() -> Self {
        Options {
            casts: None,
            machine: None,
            language: None,
            merge: true,
            max_steps: None,
            max_memory: 2 << 30,
        }
    }
}

/// Why nothing could run: one or more errors, and the text that they point into.
#[derive(Clone, Debug)]
pub struct Error {
    source: Rc<Source>,
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    pub(crate) fn new(source: &Rc<Source>, diagnostics: Vec<Diagnostic>) -> Self {
        Error {
            source: source.clone(),
            diagnostics,
        }
    }

    pub(crate) fn unplaced(kind: ErrorKind, message: impl Into<String>) -> Self {
        Diagnostic::unplaced(kind, message).into()
    }

    /// The first error, in one line.
    pub fn message(&self) -> &str {
        &self.diagnostics[0].message
    }

    /// Where the first error is, if it has a place.
    pub fn position(&self) -> Option<Position> {
        self.diagnostics[0]
            .span()
            .map(|span| self.source.position(span))
    }

    /// `static-error`, `unsupported` or `limit`.
    pub fn outcome(&self) -> &'static str {
        match self.kind() {
            ErrorKind::Static => "static-error",
            ErrorKind::Unsupported => "unsupported",
            ErrorKind::Limit => "limit",
        }
    }

    /// The line of each error, with its message. That quotes the line where `shown` has another.
    pub(crate) fn by_line(&self, shown: &Source) -> Vec<(usize, String)> {
        let note = |error: &Diagnostic| {
            let line = self.source.line_of(error.span()?);
            let (text, beside) = (
                self.source.slice(self.source.line_span(line)),
                line.min(shown.line_count()),
            );
            let now = if text == shown.slice(shown.line_span(beside)) {
                String::new()
            } else {
                format!(", in the new line {line}: {}", text.trim())
            };
            Some((beside, format!("{}{now}", error.message)))
        };
        self.diagnostics.iter().filter_map(note).collect()
    }

    pub(crate) fn kind(&self) -> ErrorKind {
        self.diagnostics[0].kind
    }

    pub(crate) fn render(&self, paint: Paint) -> String {
        let mut drawn: Vec<_> = self
            .diagnostics
            .iter()
            .take(MOST_ERRORS_SHOWN)
            .map(|error| error.render(&self.source, paint))
            .collect();
        if let Some(more @ 1..) = self.diagnostics.len().checked_sub(MOST_ERRORS_SHOWN) {
            drawn.push(format!("and {}", counted(more as u64, "more error")));
        }
        drawn.join("\n\n")
    }

    /// The object that `run --json` prints when nothing could run.
    pub fn to_json(&self) -> String {
        let error = |error: &Diagnostic| {
            let place = error.span().map(|span| self.source.position(span));
            serde_json::json!({ "message": error.message, "place": report::place_json(place), "notes": error.notes })
        };
        let errors: Vec<_> = self
            .diagnostics
            .iter()
            .take(MOST_ERRORS_SHOWN)
            .map(error)
            .collect();
        let place = report::place_json(self.position());
        serde_json::json!({ "outcome": self.outcome(), "message": self.message(), "place": place, "errors": errors, "output": "" }).to_string()
    }
}

impl fmt::Display for Error {
    /// In rustc's style, with the source underlined.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.render(Paint::Plain))
    }
}

impl std::error::Error for Error {}

#[doc(hidden)]
impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Error {
            source: Rc::new(Source::new("", "")),
            diagnostics: vec![diagnostic],
        }
    }
}

#[doc(hidden)]
impl From<FileError> for Error {
    fn from(error: FileError) -> Self {
        Error::unplaced(error.kind(), error.to_string())
    }
}

/// A checked and compiled program. Cloning one is cheap.
#[derive(Clone)]
pub struct Program {
    pub(crate) source: Rc<Source>,
    pub(crate) symbols: Rc<Symbols>,
    pub(crate) assembly: Rc<Assembly>,
    pub(crate) system: &'static System,
    pub(crate) machine_kind: &'static MachineKind,
    pub(crate) options: Options,
    /// The machine at step 0, of which every run is a copy.
    initial: Rc<dyn Machine>,
}

/// A program that has been checked, and not yet compiled.
pub(crate) struct Checked {
    pub source: Rc<Source>,
    pub program: CastProgram,
    pub system: &'static System,
    pub machine_kind: &'static MachineKind,
}

impl Checked {
    pub fn new(source: Rc<Source>, options: &Options) -> Result<Self, Error> {
        let located = |diagnostic| Error::new(&source, vec![diagnostic]);
        let ast = parse(&source, language_of(&source, options)?).map_err(located)?;
        let (kind, system, type_system) = choose(&ast, options).map_err(located)?;
        let program = check(&ast, type_system, Surroundings::none(ast.language))
            .map_err(|errors| Error::new(&source, errors))?;
        Ok(Checked {
            source,
            program,
            system,
            machine_kind: kind,
        })
    }

    pub fn compile(mut self, options: &Options) -> Result<Program, Error> {
        let located = |diagnostic| Error::new(&self.source, vec![diagnostic]);
        if self.system.family.type_system.is_none() && self.machine_kind.type_system.is_none() {
            self.program.erase_casts();
        }
        let assembly = (self.machine_kind.compile)(&mut self.program).map_err(|refusal| {
            // A program that no machine can run has an error, not a feature that this one lacks.
            let anywhere = Options {
                casts: None,
                machine: None,
                ..options.clone()
            };
            Checked::new(self.source.clone(), &anywhere)
                .err()
                .unwrap_or_else(|| located(refusal))
        })?;
        let program = Program::assemble(
            self.source.clone(),
            self.program.symbols,
            assembly,
            (self.machine_kind, self.system),
            options.clone(),
        )
        .map_err(|BadCode { address, problem }| {
            Error::unplaced(
                ErrorKind::Static,
                format!("the compiler made bad code at *{}: {problem}", address.0),
            )
        })?;
        if program
            .initial
            .runtime()
            .casts
            .shapes
            .borrow()
            .types
            .exhausted()
        {
            let first_cast = program
                .symbols
                .sites
                .items()
                .first()
                .map_or(Span::default(), |site| site.span);
            return Err(located(Diagnostic::limit(
                "the types of this program's casts are too costly to work with",
                first_cast,
            )));
        }
        Ok(program)
    }
}

pub(crate) fn language_of(source: &Source, options: &Options) -> Result<Language, Error> {
    options.language.or_else(|| Language::of_file(source.name())).ok_or_else(|| {
        let unknown = Diagnostic::unplaced(
            ErrorKind::Static,
            format!("cannot tell the language of `{}` from its name", source.name()),
        );
        unknown
            .note(
                "the extensions are .gcl, .grad and .grift; `--lang` names a language, and `replay` opens a .ron trace",
            )
            .into()
    })
}

pub(crate) fn read_source(path: &Path) -> Result<Rc<Source>, Error> {
    let name = if path == Path::new("-") {
        "<stdin>".to_owned()
    } else {
        path.display().to_string()
    };
    Ok(Rc::new(Source::new(
        &name,
        &read_text(path, MAX_SOURCE_BYTES)?,
    )))
}

impl Program {
    /// Checks and compiles `text`. The extension of `name` gives the language.
    pub fn load(name: &str, text: &str, options: &Options) -> Result<Program, Error> {
        if text.len() as u64 > MAX_SOURCE_BYTES {
            return Err(FileError::TooLarge(name.to_owned(), MAX_SOURCE_BYTES).into());
        }
        Self::of_source(Rc::new(Source::new(name, text)), options)
    }

    /// Loads a file, in whatever encoding it was saved.
    pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<Program, Error> {
        Self::of_source(read_source(path.as_ref())?, options)
    }

    pub(crate) fn of_source(source: Rc<Source>, options: &Options) -> Result<Program, Error> {
        Checked::new(source, options)?.compile(options)
    }

    /// Checks compiled code, and loads it.
    pub(crate) fn assemble(
        source: Rc<Source>,
        symbols: Symbols,
        assembly: Assembly,
        (kind, system): (&'static MachineKind, &'static System),
        options: Options,
    ) -> Result<Program, BadCode> {
        assembly.check_references(&symbols)?;
        let casts = Casts::new(
            system,
            if options.merge {
                Merging::On
            } else {
                Merging::Off
            },
        );
        let runtime = Runtime::new(casts, &symbols, &assembly, options.max_memory);
        let assembly = Rc::new(assembly);
        let initial = (kind.load)(assembly.clone(), &symbols, runtime)?.into();
        let options = Options {
            language: Some(symbols.language),
            ..options
        };
        Ok(Program {
            source,
            symbols: Rc::new(symbols),
            assembly,
            system,
            machine_kind: kind,
            options,
            initial,
        })
    }

    /// The name of the cast system that it runs under.
    pub fn casts(&self) -> &'static str {
        self.system.name
    }

    /// The static type of its result.
    pub fn static_type(&self) -> String {
        self.symbols
            .types
            .show(self.symbols.ty.unwrap_or_default(), self.notation())
    }

    /// The program's text with the inserted casts written out, which runs to the same result.
    pub fn with_casts(&self) -> Result<String, Error> {
        Checked::new(self.source.clone(), &self.options)
            .map(|checked| show_casts(&checked.program, &self.source))
    }

    /// The compiled code, as `disasm` prints it.
    pub fn disassembly(&self) -> String {
        Describer {
            program: self,
            machine: &*self.initial,
        }
        .listing()
    }

    pub(crate) fn start(&self, io_log: &Rc<RefCell<IoLog>>) -> Box<dyn Machine> {
        let mut machine = self.initial.checkpoint();
        machine.runtime_mut().io = Io::new(io_log.clone());
        machine
    }

    /// `sets, merged`, with the machine if it is not the default.
    pub(crate) fn setting(&self) -> String {
        let machine = (!std::ptr::eq(self.machine_kind, crate::machines::MACHINES[0]))
            .then(|| format!(", on {}", self.machine_kind.name));
        let merging = self.system.family.type_system.map(|_| {
            if self.options.merge {
                ", merged"
            } else {
                ", unmerged"
            }
        });
        [
            self.system.name,
            merging.unwrap_or_default(),
            &machine.unwrap_or_default(),
        ]
        .concat()
    }

    /// A machine that types its programs itself does so with spines.
    pub(crate) fn notation(&self) -> Notation {
        self.machine_kind
            .type_system
            .map_or(self.symbols.language.notation(), |_| Notation::Spine)
    }

    /// On such a machine, the judgement for the program and the type of each of its variables.
    pub(crate) fn typing(&self) -> Vec<String> {
        if self.machine_kind.type_system.is_none() {
            return Vec::new();
        }
        let variable = |variable: &Variable| {
            let ty = self
                .symbols
                .types
                .brief(variable.ty.unwrap_or_default(), self.notation());
            format!(
                "  {} : {ty}  (at {})",
                variable.name,
                self.position(variable.span)
            )
        };
        let mut variables = self.symbols.variables.items().to_vec();
        variables.sort_by_key(|variable| variable.span);
        let judgement = format!("∅ | ∅ ▷ program : {}", self.static_type());
        [judgement]
            .into_iter()
            .chain(variables.iter().map(variable))
            .collect()
    }

    pub(crate) fn style(&self) -> Style<'_> {
        Style {
            source: &self.source,
            symbols: &self.symbols,
        }
    }

    pub(crate) fn position(&self, span: Span) -> Position {
        self.source.position(span)
    }
}
