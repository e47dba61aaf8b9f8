//! The bytecode addresses at which the JIT's fragments (compiled lines of steps) start and end.

use crate::machines::Address;
use crate::machines::vm::code::Code;
use crate::machines::vm::instr::Instr;
use crate::support::Table;

/// An address's place in the control flow. One that is of several kinds counts as the last of them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum AddressKind {
    Ordinary,
    /// Two branches meet here. A fragment may end here, so that the code after it is compiled once.
    Join,
    /// Control comes back here from a call, or from a step that cannot be compiled.
    Resumption,
    /// The entry of a function or the head of a loop. Every cycle passes through one.
    Head,
}

impl AddressKind {
    pub fn of_every_address(code: &Code) -> Table<Address, AddressKind> {
        let mut kinds: Table<Address, _> =
            std::iter::repeat_n(AddressKind::Ordinary, code.instrs.len()).collect();
        for (address, instr) in code.instrs.iter() {
            match *instr {
                Instr::App { .. } => {
                    kinds[Address(address.0 + 1)].raise_to(AddressKind::Resumption);
                }
                Instr::Jump(target) => kinds[target].raise_to(AddressKind::Join),
                Instr::Next { head } => kinds[head].raise_to(AddressKind::Head),
                _ => {}
            }
        }
        for callee in code.callees.items() {
            kinds[callee.entry].raise_to(AddressKind::Head);
        }
        kinds
    }

    /// Notes that the address is also of the kind `other`.
    pub fn raise_to(&mut self, other: AddressKind) {
        *self = other.max(*self);
    }

    /// Whether it counts towards recording when the rules, not compiled code, get here.
    pub fn has_hot_counter(self) -> bool {
        self >= AddressKind::Resumption
    }
}
