//! A program's source map and the index of its syntax. Each is made when the debugger first asks, so
//! a plain run does not pay for them.

use std::rc::Rc;

use super::Program;
use super::load::compile_again;
use crate::machines::{Assembly, Operand, SourceMap};
use crate::syntax::{Index, parse};

impl Program {
    pub(crate) fn source_map(&self) -> &SourceMap {
        self.source_map.get_or_init(|| {
            // The terms are not kept, and a trace never had them.
            match compile_again(self) {
                Some((terms, code)) if is_same_code(&code, &self.assembly) => {
                    SourceMap::new(&terms, &code, &self.source)
                }
                _ => SourceMap::without_source(&self.assembly, &self.source),
            }
        })
    }

    /// `None` if the source does not parse, as that of an edited trace may not.
    pub(crate) fn syntax(&self) -> Option<&Index> {
        let index = || parse(&self.source, self.dialect()).ok().map(Index::of);
        self.syntax.get_or_init(index).as_ref()
    }

    /// The same program with other code, which must take the same steps at the same addresses.
    pub(crate) fn with_code(&self, code: Assembly) -> Option<Program> {
        let program = Program::assemble(
            self.source.clone(),
            (*self.symbols).clone(),
            code,
            (self.machine_kind, self.system),
            self.options.clone(),
        );
        Some(Program {
            source_map: Rc::clone(&self.source_map),
            ..program.ok()?
        })
    }
}

/// Whether the two have the same instructions, over the same variables, in the same routines.
fn is_same_code(one: &Assembly, other: &Assembly) -> bool {
    let entries = |code: &Assembly| -> Vec<_> {
        let routines = code.routines.items().iter();
        routines.map(|routine| routine.entry).collect()
    };
    let mut instructions = one
        .instructions
        .items()
        .iter()
        .zip(other.instructions.items());
    one.instructions.len() == other.instructions.len()
        && entries(one) == entries(other)
        && instructions.all(|(one, other)| {
            let variables = one.operands.iter().map(Operand::variable);
            one.opcode == other.opcode
                && one.span == other.span
                && variables.eq(other.operands.iter().map(Operand::variable))
        })
}
