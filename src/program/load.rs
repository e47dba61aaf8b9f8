//! From text to a [`Program`]: read, parse, check, compile, and load the code into a machine.

use std::path::Path;
use std::rc::Rc;

use super::imports::with_imports;
use super::{Error, Options, Program, choose};
use crate::casts::{Casts, Merging, System};
use crate::check::{CastProgram, Surroundings, Symbols, check, show_casts, with_malformed_numbers};
use crate::machines::{Assembly, BadCode, Derivation, Guards, MachineKind, Runtime};
use crate::source::{Diagnostic, ErrorKind, FileError, MAX_SOURCE_BYTES, Source, Span, read_text};
use crate::syntax::{Language, missing_ocaml_behind, parse, with_prelude};

impl Program {
    /// Checks and compiles `text`. The extension of `name` gives the language. No file is
    /// read, so a Grift module that imports others needs [`Program::open`].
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

    /// The program's text with the inserted casts written out, which runs to the same result.
    pub fn with_casts(&self) -> Result<String, Error> {
        let checked = CheckedProgram::new(self.source.clone(), &self.options)?;
        let shown = show_casts(&checked.program, &self.source);
        Ok(self.source.with_text(&shown).own_text().to_owned())
    }

    /// What is doubtful in its text, in the order of the text.
    #[cfg(feature = "cli")]
    pub(crate) fn warnings(&self) -> Vec<Diagnostic> {
        let Ok(ast) = parse(
            &self.source,
            self.options.language.unwrap_or(self.symbols.language),
        ) else {
            return Vec::new();
        };
        let mut warnings = ast.warnings.clone();
        if let Ok((_, _, crate::check::TypeSystem::SetTheoretic)) = choose(&ast, &self.options) {
            warnings.extend(crate::check::narrowing_warnings(&ast));
        }
        warnings.retain(|warning| {
            warning
                .span()
                .is_none_or(|span| !self.source.is_in_prelude(span))
        });
        warnings.sort_by_key(Diagnostic::span);
        warnings
    }

    /// The typing derivation of its code, on a machine that has a type system of its own.
    pub(crate) fn derivation(&self) -> Option<Derivation> {
        self.machine_kind.type_system?;
        let checked = CheckedProgram::new(self.source.clone(), &self.options).ok()?;
        Derivation::of(checked.program)
    }

    /// Checks and compiles a text that has been read.
    pub(crate) fn of_source(source: Rc<Source>, options: &Options) -> Result<Program, Error> {
        CheckedProgram::new(source, options)?.compile(options)
    }

    /// Verifies compiled code, which may come from a trace, and loads it into a machine.
    pub(crate) fn assemble(
        source: Rc<Source>,
        symbols: Symbols,
        assembly: Assembly,
        (machine_kind, system): (&'static MachineKind, &'static System),
        mut options: Options,
    ) -> Result<Program, BadCode> {
        assembly.check_references(&symbols)?;

        let merging = if options.merge {
            Merging::On
        } else {
            Merging::Off
        };
        let casts = Casts::new(system, merging);
        let mut runtime = Runtime::new(casts, &symbols, &assembly, options.max_memory);
        runtime.guards = options.guards;
        let assembly = Rc::new(assembly);
        let initial = (machine_kind.load)(assembly.clone(), &symbols, runtime)?;

        options.language.get_or_insert(symbols.language);
        Ok(Program {
            source,
            symbols: Rc::new(symbols),
            assembly,
            system,
            machine_kind,
            options,
            initial: initial.into(),
            source_map: Rc::default(),
            syntax: Rc::default(),
        })
    }

    /// Refuses a program whose casts, as they were loaded, used up the budget for work on types.
    fn check_type_budget(&self) -> Result<(), Error> {
        let shapes = self.initial.runtime().casts.shapes.borrow();
        if !shapes.types.exhausted() {
            return Ok(());
        }
        let first_cast = self.symbols.sites.items().first();
        let diagnostic = Diagnostic::limit(
            "the types of this program's casts are too costly to work with",
            first_cast.map_or(Span::default(), |site| site.span),
        );
        Err(Error::new(&self.source, vec![diagnostic]))
    }
}

/// A program that has been type-checked and has its casts, and is not yet compiled.
struct CheckedProgram {
    source: Rc<Source>,
    program: CastProgram,
    system: &'static System,
    machine_kind: &'static MachineKind,
}

impl CheckedProgram {
    fn new(source: Rc<Source>, options: &Options) -> Result<Self, Error> {
        let language = language_of(&source, options)?;
        let extended = (language == Language::Grad).then(|| with_prelude(&source));
        let source = extended.flatten().map_or(source, Rc::new);

        let located = |diagnostic| Error::new(&source, vec![diagnostic]);
        let explained = |diagnostics: Vec<Diagnostic>| {
            if language == Language::Grad
                && let Some(first) = diagnostics.first()
                && let Some(cause) = missing_ocaml_behind(first, source.text())
            {
                return located(cause);
            }
            let diagnostics = with_malformed_numbers(diagnostics, source.text(), language);
            Error::new(&source, diagnostics)
        };

        let ast = parse(&source, language).map_err(|error| explained(vec![error]))?;
        let (machine_kind, system, type_system) = choose(&ast, options).map_err(located)?;
        let program =
            check(&ast, type_system, Surroundings::none(ast.language)).map_err(explained)?;
        Ok(CheckedProgram {
            source,
            program,
            system,
            machine_kind,
        })
    }

    fn generate_code(&mut self) -> Result<Assembly, Diagnostic> {
        if self.system.family.type_system.is_none() && self.machine_kind.type_system.is_none() {
            self.program.erase_casts();
        }
        (self.machine_kind.compile)(&mut self.program)
    }

    fn compile(mut self, options: &Options) -> Result<Program, Error> {
        let mut assembly = self
            .generate_code()
            .map_err(|refusal| self.explain_refusal(refusal, options))?;

        // Only a source map needs these, and it compiles the program again.
        assembly.origins.clear();
        let program = Program::assemble(
            self.source,
            self.program.symbols,
            assembly,
            (self.machine_kind, self.system),
            Options {
                guards: Guards::default(),
                ..options.clone()
            },
        )
        .map_err(|BadCode { address, problem }| {
            let message = format!("the compiler made bad code at *{}: {problem}", address.0);
            Error::unplaced(ErrorKind::Static, message)
        })?;
        program.check_type_budget()?;
        Ok(program)
    }

    /// The error for a program that the machine's compiler refuses. If it does not check under the
    /// default machine and cast system either, that error is the one to mend, and is given instead.
    fn explain_refusal(&self, refusal: Diagnostic, options: &Options) -> Error {
        let defaults = Options {
            casts: None,
            machine: None,
            ..options.clone()
        };
        match CheckedProgram::new(self.source.clone(), &defaults) {
            Ok(_) => Error::new(&self.source, vec![refusal]),
            Err(error) => error,
        }
    }
}

/// The language that the options name, or else the one of the file's extension.
pub(crate) fn language_of(source: &Source, options: &Options) -> Result<Language, Error> {
    let name = source.name();
    if let Some(language) = options.language.or_else(|| Language::of_file(name)) {
        return Ok(language);
    }
    let message = format!("cannot tell the language of `{name}` from its name");
    let diagnostic = Diagnostic::unplaced(ErrorKind::Static, message).note(
        "the extensions are .gcl, .grad and .grift; `--lang` names a language, \
         and `replay` opens a .ron trace",
    );
    Err(diagnostic.into())
}

/// Reads a program's file, and any that it imports. The path `-` is the standard input.
pub(crate) fn read_source(path: &Path) -> Result<Rc<Source>, Error> {
    let name = if path == Path::new("-") {
        "<stdin>".to_owned()
    } else {
        path.display().to_string()
    };
    let text = read_text(path, MAX_SOURCE_BYTES)?;
    Ok(Rc::new(with_imports(Source::new(&name, &text), path)))
}

/// The terms of a program's source, and the code that they compile to under its setting.
pub(super) fn compile_again(program: &Program) -> Option<(CastProgram, Assembly)> {
    let mut checked = CheckedProgram::new(program.source.clone(), &program.options).ok()?;
    let assembly = checked.generate_code().ok()?;
    Some((checked.program, assembly))
}
