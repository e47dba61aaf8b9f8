//! Loading the program, and its input, as the shared options say.

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;

use super::arguments::SharedOptions;
use crate::examples::source_or_example;
use crate::program::{Error, Program};
use crate::runtime::IoLog;
use crate::source::read_input;

/// The most that the file of `--input` may hold.
const MAX_INPUT_BYTES: u64 = 256 << 20;

impl SharedOptions {
    /// Loads a program, and prints its warnings.
    pub fn load(&self, file: &Path) -> Result<Program, Error> {
        let program = Program::of_source(source_or_example(file)?, &self.program_options())?;
        let warnings = program.warnings();
        if !warnings.is_empty() {
            self.report(&Error::new(&program.source, warnings));
        }
        Ok(program)
    }

    /// The log of a new run's input and output. With `--input` it has all the input from the
    /// start. Otherwise input is asked of the host as the program reads.
    pub fn io_log(&self) -> Result<Rc<RefCell<IoLog>>, Error> {
        let input = match &self.input {
            None => String::new(),
            Some(path) => read_input(path, MAX_INPUT_BYTES)?,
        };
        let is_complete = self.input.is_some();
        Ok(IoLog::shared(&input, is_complete))
    }
}
