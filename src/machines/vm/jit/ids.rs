//! The two kinds of index into the JIT's tables.

use crate::machines::Address;
use crate::support::index_type;

index_type!(
    /// A fragment, by the index of its first op in the one vector that holds all ops.
    pub FragmentId
);
index_type!(
    /// A state that compiled code can leave in, and that a fragment can start from.
    ///
    /// The first ids are the bytecode's addresses, each standing for the machine about to run that
    /// instruction with every slot in place. The later ids are side exits, which have snapshots.
    pub ExitId
);

impl FragmentId {
    /// No fragment. It lies beyond every op, so the bounds check of a look-up also tests for it.
    /// It is small enough to be packed into a dump entry.
    pub const NONE: FragmentId = FragmentId((1 << 31) - 2);
}

impl ExitId {
    #[inline(always)]
    pub fn of(address: Address) -> ExitId {
        ExitId(address.0)
    }

    /// The address, for an id that is one.
    pub fn address(self) -> Address {
        Address(self.0)
    }
}
