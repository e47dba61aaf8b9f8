//! The 64-bit Fowler–Noll–Vo hash, FNV-1a.

const OFFSET_BASIS: u64 = 0xcbf2_9ce4_8422_2325;
const PRIME: u64 = 0x0100_0000_01b3;

/// The hash of the bytes fed in so far.
///
/// Traces store these hashes and files are named after them, so the function must be the same in
/// every version and on every platform. The standard library's hashers do not promise that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fnv(pub u64);

impl Default for Fnv {
    fn default() -> Self {
        Fnv(OFFSET_BASIS)
    }
}

impl Fnv {
    /// Feeds in `bytes`.
    pub fn bytes(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(PRIME);
        }
    }

    /// Feeds in the eight bytes of `number`, least significant first.
    pub fn number(&mut self, number: u64) {
        self.bytes(&number.to_le_bytes());
    }
}
