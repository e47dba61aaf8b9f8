//! Arguments and exit codes. Knows no semantics.

mod analyses;
mod arguments;
mod debugging;
mod running;
mod streams;

use std::cell::RefCell;
use std::io::{IsTerminal, stderr};
use std::path::Path;
use std::process::ExitCode;
use std::rc::Rc;

use clap::{CommandFactory, Parser};

use self::arguments::{Action, Arguments, Shared};
use self::streams::{complain, print, print_line};
use crate::examples::Example;
use crate::program::{Error, Outcome, Program, read_source};
use crate::runtime::IoLog;
use crate::source::{ErrorKind, FileError, Paint, Source, ascii, read_text, visible_lines};

/// The most that `--input` may hold.
const MAX_INPUT_BYTES: u64 = 256 << 20;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Status {
    Done = 0,
    Failed = 1,
    CannotRun = 2,
    Limit = 3,
}

impl Status {
    fn of_outcome(outcome: &Outcome) -> Status {
        match outcome {
            Outcome::Value { .. } => Status::Done,
            Outcome::Limit { .. } => Status::Limit,
            _ => Status::Failed,
        }
    }

    fn of_fault(kind: ErrorKind) -> Status {
        if kind == ErrorKind::Limit {
            Status::Limit
        } else {
            Status::CannotRun
        }
    }
}

type Finished = Result<Status, Error>;

fn usage(message: impl Into<String>) -> Error {
    Error::unplaced(ErrorKind::Static, message)
}

/// The whole of the `castscope` binary.
pub fn main() -> ExitCode {
    let Arguments {
        command,
        file,
        script,
        shared,
    } = Arguments::parse();
    let wants_json = match &command {
        Some(
            Action::Run { subject, .. }
            | Action::Compare { subject, .. }
            | Action::Profile { subject }
            | Action::Lattice { subject, .. },
        ) => subject.json,
        Some(Action::Replay { verify, script, .. }) => script.json && (*verify || !script.batch),
        _ => false,
    };
    let finished = match command {
        Some(_)
            if file.is_some()
                || script.batch
                || script.json
                || !script.breakpoints.is_empty()
                || !script.commands.is_empty() =>
        {
            Err(usage(
                "the command comes first, before the file and the debugger's options",
            ))
        }
        command => dispatch(command.unwrap_or(Action::Debug { file, script }), &shared),
    };
    let status = finished.unwrap_or_else(|error| {
        if wants_json {
            print_line(&error.to_json());
        }
        shared.report(&error)
    });
    ExitCode::from(status as u8)
}

fn dispatch(action: Action, shared: &Shared) -> Finished {
    match action {
        Action::Debug { file, script } => debugging::debug(file.as_deref(), &script, shared),
        Action::Run { subject, stats } => running::run(&subject, stats, shared),
        Action::Check { file, show_casts } => running::check(&file, show_casts, shared),
        Action::Disasm { file } => Ok(shared.print(&shared.load(&file)?.disassembly())),
        Action::Record {
            file,
            output,
            steps,
        } => running::record(&file, &output, steps, shared),
        Action::Replay {
            file,
            verify,
            script,
        } if verify || script.json && !script.batch => running::verify(&file, script.json, shared),
        Action::Replay { file, script, .. } => debugging::replay(&file, &script, shared),
        Action::Compare { subject, machines } => analyses::compare(&subject, machines, shared),
        Action::Profile { subject } => analyses::profile(&subject, shared),
        Action::Lattice { subject, sampling } => analyses::lattice(&subject, &sampling, shared),
        Action::Type { query } => analyses::type_query(&query, shared),
        Action::Examples { name: None } => Ok(shared.print(
            &Example::all()
                .map(|example| format!("{:28}{}\n", example.file, example.summary()))
                .collect::<String>(),
        )),
        Action::Examples { name: Some(name) } => {
            print(
                Example::named(&name)
                    .ok_or_else(|| Example::unknown(&name))?
                    .text,
            );
            Ok(Status::Done)
        }
        Action::Completions { shell } => generated(|text| {
            clap_complete::generate(shell, &mut Arguments::command(), "castscope", text)
        }),
        Action::Man => {
            generated(|text| drop(clap_mangen::Man::new(Arguments::command()).render(text)))
        }
    }
}

fn generated(write: impl FnOnce(&mut Vec<u8>)) -> Finished {
    let mut text = Vec::new();
    write(&mut text);
    print(&String::from_utf8_lossy(&text));
    Ok(Status::Done)
}

impl Shared {
    /// A file, or else the built-in example of that name.
    fn source(&self, file: &Path) -> Result<Rc<Source>, Error> {
        let example = file
            .to_str()
            .filter(|_| file.extension().is_none() && !file.exists())
            .and_then(Example::named);
        example.map_or_else(|| read_source(file), |example| Ok(example.source()))
    }

    fn load(&self, file: &Path) -> Result<Program, Error> {
        Program::of_source(self.source(file)?, &self.options())
    }

    /// With `--input` the io_log has all its input from the start.
    fn io_log(&self) -> Result<Rc<RefCell<IoLog>>, Error> {
        match self
            .input
            .as_deref()
            .map(|path| read_text(path, MAX_INPUT_BYTES))
        {
            None => Ok(IoLog::shared("", false)),
            Some(Err(FileError::Empty(_))) => Ok(IoLog::shared("", true)),
            Some(text) => Ok(IoLog::shared(&text?, true)),
        }
    }

    fn paint(&self) -> Paint {
        if self.color.applies(stderr().is_terminal()) {
            Paint::Coloured
        } else {
            Paint::Plain
        }
    }

    /// Prints our own text, as opposed to a program's.
    fn print(&self, text: &str) -> Status {
        let text = visible_lines(text);
        print(&if self.ascii { ascii(&text) } else { text });
        Status::Done
    }

    fn print_lines(&self, lines: &[String]) -> Status {
        self.print(&(lines.join("\n") + "\n"))
    }

    fn report(&self, error: &Error) -> Status {
        complain(&error.render(self.paint()));
        Status::of_fault(error.kind())
    }
}
