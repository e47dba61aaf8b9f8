//! A value: two words, `Copy`, with room for a cast.

use crate::support::{Symbol, index_type};

index_type!(
    /// A cast in the store of the running cast system.
    pub CastId
);
index_type!(
    /// A compiled function.
    pub RoutineId
);

impl CastId {
    pub const NONE: CastId = CastId(0);
    /// Ids fit in this many bits.
    pub const BITS: u32 = 32 - TAG_BITS;

    #[inline(always)]
    pub fn is_some(self) -> bool {
        self != CastId::NONE
    }
}

const TAG_BITS: u32 = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tag {
    /// An integer that fits in 64 bits. No `Big` does.
    Int,
    Float,
    Bool,
    Unit,
    Char,
    Atom,
    Big,
    String,
    /// A tuple with no function anywhere in it.
    Tuple,
    /// A tuple with a function somewhere in it.
    TupleWithFunction,
    Closure,
    Ref,
    Vector,
    /// A `letrec` variable that is not a function.
    Cell,
    /// A cast as an operand.
    Cast,
    Unset,
    /// In the heap only: what tells one mutable object from another.
    Serial,
    /// In the heap only, while it is collected.
    Moved,
}

/// A tag and a cast together: the lower half of a value's head.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Header(pub u32);

impl Header {
    pub const fn bare(tag: Tag) -> Header {
        Header(tag as u32)
    }

    #[inline(always)]
    pub fn on(self, bits: u64, layers: u32) -> Value {
        Value {
            head: u64::from(self.0) | u64::from(layers) << 32,
            bits,
        }
    }

    #[inline(always)]
    pub fn cast(self) -> CastId {
        CastId(self.0 >> TAG_BITS)
    }
}

/// `head` is the tag (5 bits), the cast that the value carries (27 bits), and the number of casts
/// that it would carry without merging (32 bits). A cast function or a guarded vector is therefore
/// the bare one with another head, and casting allocates nothing.
///
/// For a heap object, `bits` is its address, with its length or routine in the upper half.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value {
    pub head: u64,
    pub bits: u64,
}

impl Value {
    pub const UNIT: Value = Value::new(Tag::Unit, 0);
    pub const UNSET: Value = Value::new(Tag::Unset, 0);

    #[inline(always)]
    pub const fn new(tag: Tag, bits: u64) -> Value {
        Value {
            head: tag as u64,
            bits,
        }
    }

    #[inline(always)]
    pub const fn int(number: i64) -> Value {
        Value::new(Tag::Int, number as u64)
    }

    #[inline(always)]
    pub const fn float(number: f64) -> Value {
        Value::new(Tag::Float, number.to_bits())
    }

    #[inline(always)]
    pub const fn bool(truth: bool) -> Value {
        Value::new(Tag::Bool, truth as u64)
    }

    pub const fn char(character: char) -> Value {
        Value::new(Tag::Char, character as u64)
    }

    pub fn atom(name: Symbol) -> Value {
        Value::new(Tag::Atom, name.to_bits().into())
    }

    /// A cast as an operand. `layers` is how many casts it would be without merging.
    #[inline(always)]
    pub fn operand(cast: CastId, layers: u32) -> Value {
        Value::new(Tag::Cast, 0).with_cast(cast, layers)
    }

    #[inline(always)]
    pub fn object(tag: Tag, address: usize, extra: u32) -> Value {
        Value::new(tag, address as u64 | u64::from(extra) << 32)
    }

    #[inline(always)]
    pub fn tag(self) -> Tag {
        use Tag::*;
        match self.head & ((1 << TAG_BITS) - 1) {
            0 => Int,
            1 => Float,
            2 => Bool,
            3 => Unit,
            4 => Char,
            5 => Atom,
            6 => Big,
            7 => String,
            8 => Tuple,
            9 => TupleWithFunction,
            10 => Closure,
            11 => Ref,
            12 => Vector,
            13 => Cell,
            14 => Cast,
            15 => Unset,
            16 => Serial,
            _ => Moved,
        }
    }

    #[inline(always)]
    pub fn is(self, tag: Tag) -> bool {
        self.head & ((1 << TAG_BITS) - 1) == tag as u64
    }

    /// Whether this is a `tag` that carries no cast.
    #[inline(always)]
    pub fn is_bare(self, tag: Tag) -> bool {
        self.head == tag as u64
    }

    #[inline(always)]
    pub fn is_tuple(self) -> bool {
        self.is(Tag::Tuple) || self.is(Tag::TupleWithFunction)
    }

    #[inline(always)]
    pub fn holds_function(self) -> bool {
        self.is(Tag::TupleWithFunction) || self.is(Tag::Closure)
    }

    /// Whether a cast stays on this value, to act when it is used.
    #[inline(always)]
    pub fn keeps_casts(self) -> bool {
        self.is(Tag::Closure) || self.is(Tag::Ref) || self.is(Tag::Vector)
    }

    /// Whether its bits are all there is to it, so that a collection leaves it alone.
    #[inline(always)]
    pub fn is_immediate(self) -> bool {
        !(Tag::Big as u64..=Tag::Cell as u64).contains(&self.bare().head)
    }

    pub fn is_constant(self) -> bool {
        self.tag() as u8 <= Tag::String as u8
    }

    #[inline(always)]
    pub fn cast(self) -> CastId {
        self.header().cast()
    }

    #[inline(always)]
    pub fn unmerged_count(self) -> u32 {
        (self.head >> 32) as u32
    }

    #[inline(always)]
    pub fn header(self) -> Header {
        Header(self.head as u32)
    }

    #[inline(always)]
    pub fn with_cast(self, cast: CastId, layers: u32) -> Value {
        let layers = if cast.is_some() { layers } else { 0 };
        let head = self.head & ((1 << TAG_BITS) - 1)
            | u64::from(cast.0 << TAG_BITS)
            | u64::from(layers) << 32;
        Value {
            head,
            bits: self.bits,
        }
    }

    #[inline(always)]
    pub fn bare(self) -> Value {
        self.with_cast(CastId::NONE, 0)
    }

    #[inline(always)]
    pub fn as_int(self) -> i64 {
        self.bits as i64
    }

    #[inline(always)]
    pub fn as_float(self) -> f64 {
        f64::from_bits(self.bits)
    }

    #[inline(always)]
    pub fn as_bool(self) -> bool {
        self.bits != 0
    }

    pub fn as_char(self) -> char {
        char::from_u32(self.bits as u32).unwrap_or(char::REPLACEMENT_CHARACTER)
    }

    pub fn as_atom(self) -> Symbol {
        Symbol::from_bits(self.bits as u32)
    }

    #[inline(always)]
    pub fn address(self) -> usize {
        self.bits as u32 as usize
    }

    /// The number of parts of a tuple, or of elements of a vector, reference or cell.
    #[inline(always)]
    pub fn length(self) -> usize {
        (self.bits >> 32) as usize
    }

    #[inline(always)]
    pub fn routine(self) -> RoutineId {
        RoutineId((self.bits >> 32) as u32)
    }
}

const _: () = assert!(size_of::<Value>() == 16);
