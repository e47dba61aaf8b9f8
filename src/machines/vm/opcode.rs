//! The VM's opcodes, and the mnemonics by which listings and traces name them.

use strum::{EnumString, IntoStaticStr, VariantNames};

use crate::syntax::Prim;

/// Every opcode but those of the primitives. Its mnemonic is its name in lower case, and traces
/// store that, so it never changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr, VariantNames)]
#[strum(serialize_all = "lowercase", const_into_str)]
pub enum Opcode {
    /// Pushes a constant, a variable, a new closure or a cast.
    Push,
    /// A call.
    App,
    /// A tail call.
    Tap,
    /// A tail call whose result is to be cast.
    Tca,
    /// Applies the cast under the top of the stack to the value on top.
    Cast,
    Ret,
    /// Names the value on top of the stack.
    Let,
    /// Ends the scope of the innermost variable.
    End,
    /// Makes and names a group of recursive functions.
    Rec,
    Pop,
    Pair,
    Tuple,
    Fst,
    Snd,
    Proj,
    /// Branches on a Boolean.
    If,
    /// Branches on whether a value is zero.
    Ifz,
    /// Branches on whether a value has a type.
    Ifis,
    Jump,
    /// The test at the head of a counted loop.
    Loop,
    /// The end of a counted loop's body.
    Next,
    Halt,
}

/// Whatever a mnemonic can name.
#[derive(Clone, Copy)]
pub enum Operation {
    Opcode(Opcode),
    Prim(Prim),
    /// Stands for the body of a function that belongs to another machine. Only a probe's code has
    /// it, so it is not an [`Opcode`], which a trace or a breakpoint may name.
    Foreign,
}

impl Operation {
    const FOREIGN: &str = "foreign";

    pub fn named(mnemonic: &str) -> Option<Operation> {
        if let Ok(opcode) = mnemonic.parse() {
            Some(Operation::Opcode(opcode))
        } else if mnemonic == Self::FOREIGN {
            Some(Operation::Foreign)
        } else {
            Prim::named(mnemonic).map(Operation::Prim)
        }
    }

    pub fn mnemonic(self) -> &'static str {
        match self {
            Operation::Opcode(opcode) => opcode.into(),
            Operation::Prim(prim) => prim.name(),
            Operation::Foreign => Self::FOREIGN,
        }
    }
}

impl From<Opcode> for Operation {
    fn from(opcode: Opcode) -> Self {
        Operation::Opcode(opcode)
    }
}
