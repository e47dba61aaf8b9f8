//! The typed form of an instruction's mnemonic, which compilers emit and loaders decode.

use std::str::FromStr;

use crate::syntax::Prim;

/// What an instruction does. `Opcode` is the enum of one machine's own opcodes; every machine
/// also has an instruction for each primitive.
#[derive(Clone, Copy)]
pub enum Mnemonic<Opcode> {
    Opcode(Opcode),
    Prim(Prim),
}

impl<Opcode> From<Opcode> for Mnemonic<Opcode> {
    fn from(opcode: Opcode) -> Self {
        Mnemonic::Opcode(opcode)
    }
}

impl<Opcode: FromStr + Into<&'static str>> Mnemonic<Opcode> {
    /// The mnemonic that listings and traces write as `name`.
    pub fn named(name: &str) -> Option<Self> {
        match name.parse() {
            Ok(opcode) => Some(Mnemonic::Opcode(opcode)),
            Err(_) => Prim::named(name).map(Mnemonic::Prim),
        }
    }

    /// How listings and traces write it.
    pub fn name(self) -> &'static str {
        match self {
            Mnemonic::Opcode(opcode) => opcode.into(),
            Mnemonic::Prim(prim) => prim.name(),
        }
    }
}
