//! What a waiting call leaves on the VM's dump, and how the dump's entries are packed.
//!
//! A caller's variables and operands stay in the vector of slots, under its callee's, so its entry
//! only says where they are and where control goes on.

use super::jit::ids::{ExitId, FragmentId};
use crate::machines::Address;
use crate::machines::dump::{Dump, DumpEntry, StoredEntry};
use crate::runtime::{CastId, Value};

pub type VmDump = Dump<Caller, PackedEntry>;

/// Where one call's values are.
#[derive(Clone, Copy, Debug)]
pub struct FramePosition {
    /// The frame's first slot.
    pub base: usize,
    /// How many operands belong to the calls that wait beneath this one.
    pub operands_below: usize,
}

/// A call that waits for its callee's result.
#[derive(Clone, Copy, Debug)]
pub struct Caller {
    /// The address of the `app`.
    pub call: Address,
    /// How many casts β□ has left on the caller's stack for the result to go through.
    pub result_casts: u32,
    pub frame: FramePosition,
}

/// A call that was made by compiled code, and returns to compiled code. These are on the dump only
/// while the JIT runs: it turns each into a [`Caller`] before anything else looks.
#[derive(Clone, Copy)]
pub struct CompiledCaller {
    /// The side exit whose snapshot shows the caller just after the return.
    pub exit: ExitId,
    /// The fragment that starts at `exit`, or [`FragmentId::NONE`].
    pub fragment: FragmentId,
    pub frame: FramePosition,
}

/// An entry of the dump in four words, to make calls cheap and deep recursion small.
///
/// | entry | `tag` | `detail` | `payload` |
/// |---|---|---|---|
/// | [`Caller`] | `call` | `result_casts` | the frame's position |
/// | [`CompiledCaller`] | `fragment`, with `COMPILED` set | `exit` | the frame's position |
/// | waiting cast | `CAST` | its unmerged count | its id, and the depth of the nearest caller |
#[derive(Clone, Copy)]
pub struct PackedEntry {
    tag: u32,
    detail: u32,
    payload: [u32; 2],
}

const _: () = assert!(size_of::<PackedEntry>() == 16);

impl PackedEntry {
    const COMPILED: u32 = 1 << 31;
    const CAST: u32 = u32::MAX;

    #[inline(always)]
    fn with_frame(tag: u32, detail: u32, frame: FramePosition) -> PackedEntry {
        PackedEntry {
            tag,
            detail,
            payload: [frame.base as u32, frame.operands_below as u32],
        }
    }

    #[inline(always)]
    fn frame(self) -> FramePosition {
        let [base, operands_below] = self.payload;
        FramePosition {
            base: base as usize,
            operands_below: operands_below as usize,
        }
    }

    #[inline(always)]
    pub fn of_compiled(caller: CompiledCaller) -> PackedEntry {
        let tag = caller.fragment.0 | Self::COMPILED;
        PackedEntry::with_frame(tag, caller.exit.0, caller.frame)
    }

    #[inline(always)]
    pub fn compiled(self) -> Option<CompiledCaller> {
        let is_compiled = self.tag & Self::COMPILED != 0 && self.tag != Self::CAST;
        is_compiled.then(|| self.assume_compiled())
    }

    /// Reads the entry as a compiled caller, without testing that it is one. Any other entry gives
    /// a `fragment` beyond every op, so a return needs only the bounds check on that.
    #[inline(always)]
    pub fn assume_compiled(self) -> CompiledCaller {
        CompiledCaller {
            exit: ExitId(self.detail),
            fragment: FragmentId(self.tag ^ Self::COMPILED),
            frame: self.frame(),
        }
    }

    /// How many of `entries` are left once the casts on top of them are taken off.
    #[inline(always)]
    fn depth_of_top_caller(entries: &[PackedEntry]) -> usize {
        match entries.last() {
            Some(top) if top.tag == Self::CAST => top.payload[1] as usize,
            _ => entries.len(),
        }
    }
}

impl StoredEntry<Caller> for PackedEntry {
    #[inline(always)]
    fn of_frame(caller: Caller) -> Self {
        PackedEntry::with_frame(caller.call.0, caller.result_casts, caller.frame)
    }

    #[inline(always)]
    fn of_cast(cast: Value, beneath: &[Self]) -> Self {
        PackedEntry {
            tag: Self::CAST,
            detail: cast.unmerged_count(),
            payload: [cast.cast().0, Self::depth_of_top_caller(beneath) as u32],
        }
    }

    #[inline(always)]
    fn replace_cast(&mut self, cast: Value) {
        self.detail = cast.unmerged_count();
        self.payload[0] = cast.cast().0;
    }

    #[inline(always)]
    fn unpack(self) -> DumpEntry<Caller> {
        debug_assert!(self.compiled().is_none());
        match self.cast() {
            Some(cast) => DumpEntry::Cast(cast),
            None => DumpEntry::Frame(Caller {
                call: Address(self.tag),
                result_casts: self.detail,
                frame: self.frame(),
            }),
        }
    }

    #[inline(always)]
    fn cast(self) -> Option<Value> {
        (self.tag == Self::CAST).then(|| Value::operand(CastId(self.payload[0]), self.detail))
    }
}

impl VmDump {
    /// The index of the topmost caller among the lowest `depth` entries.
    pub fn top_caller_index(&self, depth: usize) -> Option<usize> {
        PackedEntry::depth_of_top_caller(&self.entries[..depth]).checked_sub(1)
    }

    /// How many casts wait above the topmost caller.
    pub fn casts_on_top(&self) -> usize {
        self.depth() - PackedEntry::depth_of_top_caller(&self.entries)
    }

    /// The topmost caller among the lowest `depth` entries.
    fn top_caller_within(&self, depth: usize) -> Option<Caller> {
        self.frame(self.top_caller_index(depth)?)
    }

    /// The caller that owns the operand at `height` from the bottom of the stack, given that the
    /// current call does not. A binary search, as the dump may have millions of entries.
    pub fn owner_of_operand(&self, height: usize) -> Option<Caller> {
        let mut low = 0;
        let mut high = self.depth();
        while low < high {
            let middle = low.midpoint(high) + 1;
            match self.top_caller_within(middle) {
                Some(caller) if caller.frame.operands_below > height => high = middle - 1,
                _ => low = middle,
            }
        }
        self.top_caller_within(low)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::Place;

    /// Callers with up to two operands each, and runs of casts between them.
    fn random_dump(rng: &mut fastrand::Rng) -> VmDump {
        let mut dump = VmDump::default();
        let mut operands_below = 0;
        for index in 0..rng.u32(..30) {
            if rng.bool() {
                dump.push_cast(Value::operand(CastId(1), 1), Place::Code, &mut ());
                continue;
            }
            let caller = Caller {
                call: Address(index),
                result_casts: 0,
                frame: FramePosition {
                    base: 0,
                    operands_below,
                },
            };
            dump.push_frame(caller, &mut ());
            operands_below += rng.usize(..=2);
        }
        dump
    }

    #[test]
    fn the_owner_of_an_operand_is_the_one_that_a_linear_search_finds() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let dump = random_dump(&mut rng);
            for height in 0..30 {
                let expected = (0..dump.depth())
                    .filter_map(|index| dump.frame(index))
                    .rfind(|caller| caller.frame.operands_below <= height);
                assert_eq!(
                    dump.owner_of_operand(height).map(|caller| caller.call),
                    expected.map(|caller| caller.call)
                );
            }
        }
    }
}
