//! The representation of a value: two words, `Copy`, with room for a cast.
//!
//! ```text
//!         63                      32 31                 5 4     0
//! head   |      unmerged count      |       cast id      |  tag  |
//!                                    \_________ header _________/
//!
//! bits   |        an integer, a float, a character, …            |   an immediate value
//!        |     length or routine    |           address          |   a value in the heap
//! ```
//!
//! The *unmerged count* is the number of casts that the value would carry if casts did not merge.
//! A cast function or a guarded vector is the bare one with another head, so casting it allocates
//! nothing.

use crate::support::{Symbol, index_type};

const TAG_BITS: u32 = 5;
const TAG_MASK: u64 = (1 << TAG_BITS) - 1;
/// The address in the bits of a value in the heap.
const ADDRESS_MASK: u64 = u32::MAX as u64;

index_type!(
    /// A cast in the store of the running cast system.
    pub CastId
);
index_type!(
    /// The type of a monotonic cell's contents, in the store of the running cast system.
    pub HeapTypeId
);
index_type!(
    /// A compiled function.
    pub RoutineId
);

impl CastId {
    /// No cast, which is what a bare value carries.
    pub const NONE: CastId = CastId(0);
    /// Ids fit in this many bits.
    pub const BITS: u32 = 32 - TAG_BITS;

    /// Whether this is a cast, and not [`CastId::NONE`].
    #[inline(always)]
    pub fn is_some(self) -> bool {
        self != CastId::NONE
    }

    #[inline(always)]
    pub fn is_none(self) -> bool {
        self == CastId::NONE
    }
}

/// What a value's bits mean.
///
/// The order matters, since tags are tested by range: `Int..=String` are the constants, and
/// `Big..=Cell` point into the heap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tag {
    /// An integer that fits in 64 bits.
    Int,
    Float,
    Bool,
    Unit,
    Char,
    Atom,
    /// An integer that does not fit in 64 bits.
    Big,
    String,
    /// A tuple with no function anywhere in it.
    Tuple,
    /// A tuple with a function somewhere in it.
    TupleWithFunction,
    Closure,
    Ref,
    Vector,
    MonotonicRef,
    MonotonicVector,
    /// The box that holds a `letrec` variable that is not a function.
    Cell,
    /// A cast as an operand of an instruction. The cast is in the head, and the bits are zero.
    Cast,
    /// What a variable holds before it is defined.
    Unset,
    /// In the heap only: the first cell of a mutable object, whose bits are its serial number. A
    /// monotonic object has its heap type in the place of the unmerged count.
    Serial,
    /// In the heap only, during a collection: the forwarding address of a copied object.
    Forwarded,
}

/// A tag and a cast together: the lower half of a value's head.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Header(pub u32);

impl Header {
    /// The header of a `tag` that carries no cast.
    pub const fn bare(tag: Tag) -> Header {
        Header(tag as u32)
    }

    /// The value that has this header.
    #[inline(always)]
    pub fn on(self, bits: u64, unmerged_count: u32) -> Value {
        let head = u64::from(self.0) | u64::from(unmerged_count) << 32;
        Value { head, bits }
    }

    #[inline(always)]
    pub fn cast(self) -> CastId {
        CastId(self.0 >> TAG_BITS)
    }
}

/// A value of the running program, with the cast that it carries. The module's doc has its layout.
///
/// `==` compares the two words, so it tells whether two values in the heap are the same object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value {
    /// The tag, the cast and the unmerged count.
    pub head: u64,
    /// The payload, which the tag gives a meaning.
    pub bits: u64,
}

// The machines pass values in two registers, and the heap's size in bytes is reported to the user.
const _: () = assert!(size_of::<Value>() == 16);
const _: () = assert!(size_of::<Header>() == 4);
const _: () = assert!(size_of::<CastId>() == 4);
const _: () = assert!(Tag::Forwarded as u64 <= TAG_MASK);

/// Making values.
impl Value {
    pub const UNIT: Value = Value::new(Tag::Unit, 0);
    pub const UNSET: Value = Value::new(Tag::Unset, 0);

    /// A value that carries no cast.
    #[inline(always)]
    pub const fn new(tag: Tag, bits: u64) -> Value {
        let head = tag as u64;
        Value { head, bits }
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

    /// `cast` as an operand. It is the result of merging `unmerged_count` casts.
    #[inline(always)]
    pub fn operand(cast: CastId, unmerged_count: u32) -> Value {
        Value::new(Tag::Cast, 0).with_cast(cast, unmerged_count)
    }

    /// A value in the heap. A closure has a routine, and any other object a length.
    #[inline(always)]
    pub fn object(tag: Tag, address: usize, length_or_routine: u32) -> Value {
        Value::new(tag, address as u64 | u64::from(length_or_routine) << 32)
    }

    /// This value, carrying `cast` in place of its own. With no cast, the count is zero.
    #[inline(always)]
    pub fn with_cast(self, cast: CastId, unmerged_count: u32) -> Value {
        let unmerged_count = if cast.is_some() { unmerged_count } else { 0 };
        let header = self.head & TAG_MASK | u64::from(cast.0 << TAG_BITS);
        let head = header | u64::from(unmerged_count) << 32;
        Value { head, ..self }
    }

    /// This value without its cast.
    #[inline(always)]
    pub fn bare(self) -> Value {
        self.with_cast(CastId::NONE, 0)
    }

    /// This value in the heap, once its object has moved to `address`.
    #[inline(always)]
    pub(super) fn with_address(self, address: usize) -> Value {
        let bits = self.bits & !ADDRESS_MASK | address as u64;
        Value { bits, ..self }
    }
}

/// Reading the head.
impl Value {
    #[inline(always)]
    pub fn tag(self) -> Tag {
        match self.head & TAG_MASK {
            0 => Tag::Int,
            1 => Tag::Float,
            2 => Tag::Bool,
            3 => Tag::Unit,
            4 => Tag::Char,
            5 => Tag::Atom,
            6 => Tag::Big,
            7 => Tag::String,
            8 => Tag::Tuple,
            9 => Tag::TupleWithFunction,
            10 => Tag::Closure,
            11 => Tag::Ref,
            12 => Tag::Vector,
            13 => Tag::MonotonicRef,
            14 => Tag::MonotonicVector,
            15 => Tag::Cell,
            16 => Tag::Cast,
            17 => Tag::Unset,
            18 => Tag::Serial,
            _ => Tag::Forwarded,
        }
    }

    #[inline(always)]
    pub fn header(self) -> Header {
        Header(self.head as u32)
    }

    /// The cast that this value carries, or that this operand is.
    #[inline(always)]
    pub fn cast(self) -> CastId {
        self.header().cast()
    }

    /// How many casts this value would carry if casts did not merge.
    #[inline(always)]
    pub fn unmerged_count(self) -> u32 {
        (self.head >> 32) as u32
    }

    /// Whether this is a `tag`, with or without a cast.
    #[inline(always)]
    pub fn is(self, tag: Tag) -> bool {
        self.head & TAG_MASK == tag as u64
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

    /// Whether this is a tuple of two parts.
    #[inline(always)]
    pub fn is_pair(self) -> bool {
        self.is_tuple() && self.length() == 2
    }

    /// Whether this is a function, or a tuple with one somewhere in it.
    #[inline(always)]
    pub fn holds_function(self) -> bool {
        self.is(Tag::TupleWithFunction) || self.is(Tag::Closure)
    }

    /// Whether a cast stays on this value as a proxy, to act when it is called, read or written.
    #[inline(always)]
    pub fn keeps_casts(self) -> bool {
        self.is(Tag::Closure) || self.is(Tag::Ref) || self.is(Tag::Vector)
    }

    /// Whether this is a reference, guarded or monotonic.
    #[inline(always)]
    pub fn is_reference(self) -> bool {
        self.is(Tag::Ref) || self.is(Tag::MonotonicRef)
    }

    /// Whether this is a vector, guarded or monotonic.
    #[inline(always)]
    pub fn is_vector(self) -> bool {
        self.is(Tag::Vector) || self.is(Tag::MonotonicVector)
    }

    /// Whether this is a reference or a vector that has a heap type.
    #[inline(always)]
    pub fn is_monotonic(self) -> bool {
        self.is(Tag::MonotonicRef) || self.is(Tag::MonotonicVector)
    }

    /// Whether this value points to nothing in the heap, so that a collection leaves it alone.
    #[inline(always)]
    pub fn is_immediate(self) -> bool {
        let heap_tags = Tag::Big as u64..=Tag::Cell as u64;
        !heap_tags.contains(&(self.head & TAG_MASK))
    }

    /// Whether the two are one object or one constant, under one cast.
    pub fn is_same(self, other: Value) -> bool {
        self.header() == other.header() && self.bits == other.bits
    }

    /// Whether a literal can spell this value.
    pub fn is_constant(self) -> bool {
        self.tag() as u8 <= Tag::String as u8
    }
}

/// Reading the bits. None of these checks the tag.
impl Value {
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

    /// The index of an object's first cell, or of a big integer's or a string's blob.
    #[inline(always)]
    pub fn address(self) -> usize {
        (self.bits & ADDRESS_MASK) as usize
    }

    /// The number of parts of a tuple, or of elements of a vector, reference or cell.
    #[inline(always)]
    pub fn length(self) -> usize {
        (self.bits >> 32) as usize
    }

    /// The code of a closure.
    #[inline(always)]
    pub fn routine(self) -> RoutineId {
        RoutineId((self.bits >> 32) as u32)
    }
}
