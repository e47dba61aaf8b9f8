//! The ways in which a step can fail with no cast at fault.

use super::{Heap, Value, ValuePrinter};
use crate::syntax::Language;

/// How much of a wrong operand is quoted, in characters.
const MAX_OPERAND_LENGTH: usize = 80;

/// Why a primitive gives no value.
#[derive(Debug)]
pub enum Trap {
    /// The program is at fault, as in a division by zero.
    Error(String),
    /// The program asks for more than the implementation allows.
    Limit(String),
    OutOfMemory,
    /// The step can be taken once there is more input.
    NeedsInput,
}

impl Trap {
    /// An error such as "`+` expects an integer, and is given true".
    pub fn wrong_operand(
        operation: &str,
        expected: &str,
        found: Value,
        heap: &Heap,
        language: Language,
    ) -> Trap {
        let found = ValuePrinter::new(heap, language).show(found, MAX_OPERAND_LENGTH);
        Trap::Error(format!(
            "{operation} expects {expected}, and is given {found}"
        ))
    }
}
