//! Predicates: conditions of breakpoints that are simple enough to test without running code.
//!
//! A predicate may compute with numbers, compare constants, branch, and look into tuples,
//! references and vectors. It calls nothing, allocates nothing and never fails. Wherever the
//! condition itself might fail or need more, as on an overflow, the predicate has no value, and the
//! debugger evaluates the condition in full.

use crate::check::{CastProgram, Condition, TermId, TermKind, VarId};
use crate::machines::Runtime;
use crate::runtime::{Heap, SmallOp, Tag, Value, float_op, small_equal};
use crate::syntax::{Language, Prim};
use crate::types::{Base, Node, TypeGraph, TypeId};

/// A condition with more terms is left to the debugger. This also bounds the recursion here.
const MAX_TERMS: usize = 200;

/// `V` is what stands for a variable: its name, or where compiled code keeps it.
#[derive(Clone, Debug, PartialEq)]
pub enum Predicate<V> {
    /// Never a value in the heap.
    Constant(Value),
    Variable(V),
    /// A primitive on two numbers, or a test for equality.
    Binary(Prim, Box<[Self; 2]>),
    /// A Boolean, and the two branches.
    If(Box<[Self; 3]>),
    /// A tuple, and the index of a part.
    Project(Box<Self>, u32),
    /// An object with this tag, a reference or a vector, and the index of an element.
    Read(Tag, Box<[Self; 2]>),
    /// A cast, which is known to leave values with these tags as they are.
    Cast(Box<Self>, TagSet),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TagSet(u32);

impl TagSet {
    const NONE: TagSet = TagSet(0);

    fn of(tags: &[Tag]) -> TagSet {
        TagSet(tags.iter().map(|&tag| 1 << tag as u32).sum())
    }

    fn contains(self, tag: Tag) -> bool {
        self.0 >> tag as u32 & 1 != 0
    }

    /// Tags whose values all pass a cast to `ty` unchanged, in every system. It need not be all such
    /// tags.
    fn passing(ty: TypeId, types: &TypeGraph, language: Language) -> TagSet {
        let of_part = |&part: &TypeId| TagSet::passing(part, types, language).0;
        let is_top = |&part: &TypeId| matches!(types.head(part), Node::Dyn | Node::Any);
        // An alias is not looked into, so a recursive type ends the recursion.
        match &types.nodes()[ty] {
            Node::Dyn | Node::Any => TagSet::of(&[
                Tag::Int,
                Tag::Float,
                Tag::Bool,
                Tag::Unit,
                Tag::Char,
                Tag::Atom,
            ]),
            Node::Base(Base::Int) => TagSet::of(&[Tag::Int]),
            Node::Base(Base::Float) => TagSet::of(&[Tag::Float]),
            Node::Base(Base::Bool) => TagSet::of(&[Tag::Bool]),
            Node::Base(Base::Unit) => TagSet::of(&[Tag::Unit]),
            Node::Base(Base::Char) => TagSet::of(&[Tag::Char]),
            Node::AnyAtom => TagSet::of(&[Tag::Atom]),
            // Outside Grift, every tuple is a pair.
            Node::Tuple(parts) if language != Language::Grift && parts.iter().all(is_top) => {
                TagSet::of(&[Tag::Tuple])
            }
            Node::Union(parts) => TagSet(parts.iter().map(of_part).fold(0, |a, b| a | b)),
            Node::Intersection(parts) => TagSet(parts.iter().map(of_part).fold(!0, |a, b| a & b)),
            _ => TagSet::NONE,
        }
    }
}

/// Making a predicate.
impl Predicate<VarId> {
    /// `None` if the condition does more than a predicate can.
    pub fn of(condition: &CastProgram) -> Option<Self> {
        if condition.terms.len() > MAX_TERMS {
            return None;
        }
        Self::of_term(condition.root, condition)
    }

    fn of_term(term: TermId, condition: &CastProgram) -> Option<Self> {
        let part = |term| Self::of_term(term, condition);
        Some(match condition[term].kind {
            TermKind::Literal(ref literal) => Predicate::Constant(Heap::immediate(literal)?),
            TermKind::Variable(variable) => Predicate::Variable(variable),
            TermKind::Prim(prim, ref operands) => match operands[..] {
                [a] => Self::unary(prim, part(a)?)?,
                [a, b] => Self::binary(prim, part(a)?, part(b)?)?,
                _ => return None,
            },
            TermKind::If {
                test,
                subject,
                then,
                otherwise,
            } => {
                let test = match test {
                    Condition::True => part(subject)?,
                    Condition::Zero => Self::binary(Prim::Equal, part(subject)?, Self::int(0))?,
                    Condition::Is(_) => return None,
                };
                Predicate::If(Box::new([test, part(then)?, part(otherwise)?]))
            }
            TermKind::Project(tuple, index) => Predicate::Project(Box::new(part(tuple)?), index),
            TermKind::Cast(subject, site) => {
                let symbols = &condition.symbols;
                let target = symbols.sites[site].target;
                let tags = TagSet::passing(target, &symbols.types, symbols.language);
                Predicate::Cast(Box::new(part(subject)?), tags)
            }
            _ => return None,
        })
    }

    fn int(number: i64) -> Self {
        Predicate::Constant(Value::int(number))
    }

    fn unary(prim: Prim, operand: Self) -> Option<Self> {
        let boolean = |truth| Predicate::Constant(Value::bool(truth));
        match prim {
            Prim::Succ => Self::binary(Prim::Add, operand, Self::int(1)),
            Prim::Pred => Self::binary(Prim::Sub, operand, Self::int(1)),
            Prim::Not => Some(Predicate::If(Box::new([
                operand,
                boolean(false),
                boolean(true),
            ]))),
            Prim::Deref => Some(Predicate::Read(Tag::Ref, Box::new([operand, Self::int(0)]))),
            _ => None,
        }
    }

    fn binary(prim: Prim, a: Self, b: Self) -> Option<Self> {
        let operands = Box::new([a, b]);
        if prim == Prim::VectorGet {
            return Some(Predicate::Read(Tag::Vector, operands));
        }
        let can_have_value = |one| apply_binary(prim, one, one).is_some();
        let is_known = can_have_value(Value::int(1)) || can_have_value(Value::float(1.0));
        is_known.then_some(Predicate::Binary(prim, operands))
    }
}

#[inline(always)]
fn apply_binary(prim: Prim, a: Value, b: Value) -> Option<Value> {
    match prim {
        Prim::Equal => Some(Value::bool(small_equal(a, b)?)),
        Prim::NotEqual => Some(Value::bool(!small_equal(a, b)?)),
        Prim::Differ => Some(Value::int(i64::from(!small_equal(a, b)?))),
        _ if a.is(Tag::Int) && b.is(Tag::Int) => SmallOp::apply(prim, a.as_int(), b.as_int()),
        _ if a.is(Tag::Float) && b.is(Tag::Float) => float_op(prim, a.as_float(), b.as_float()),
        _ => None,
    }
}

/// Whether a condition with this value holds, if it is a truth value at all.
#[inline(always)]
pub fn truth(value: Value, language: Language) -> Option<bool> {
    if value.is(Tag::Bool) {
        Some(value.as_bool())
    } else if value.is(Tag::Int) && language == Language::Gcl {
        // As for its `if`: 0 is what `=` gives for equal.
        Some(value.as_int() == 0)
    } else {
        None
    }
}

impl<V: Copy> Predicate<V> {
    /// The same predicate with each variable replaced. `None` if one has no replacement.
    pub fn substitute<W>(
        &self,
        replace: &mut impl FnMut(V) -> Option<Predicate<W>>,
    ) -> Option<Predicate<W>> {
        let mut part = |part: &Self| part.substitute(replace);
        Some(match self {
            Predicate::Constant(value) => Predicate::Constant(*value),
            Predicate::Variable(variable) => replace(*variable)?,
            Predicate::Binary(prim, parts) => {
                Predicate::Binary(*prim, Box::new([part(&parts[0])?, part(&parts[1])?]))
            }
            Predicate::If(parts) => Predicate::If(Box::new([
                part(&parts[0])?,
                part(&parts[1])?,
                part(&parts[2])?,
            ])),
            Predicate::Project(tuple, index) => Predicate::Project(Box::new(part(tuple)?), *index),
            Predicate::Read(tag, parts) => {
                Predicate::Read(*tag, Box::new([part(&parts[0])?, part(&parts[1])?]))
            }
            Predicate::Cast(subject, tags) => Predicate::Cast(Box::new(part(subject)?), *tags),
        })
    }

    /// Whether the condition holds. `None` if it takes more than a predicate to tell.
    #[inline(always)]
    pub fn test(&self, read: impl Fn(V) -> Value + Copy, runtime: &Runtime) -> Option<bool> {
        truth(self.compound_value(read, &runtime.heap)?, runtime.language)
    }

    /// Most operands are constants and variables, which need no call.
    #[inline(always)]
    fn value(&self, read: impl Fn(V) -> Value + Copy, heap: &Heap) -> Option<Value> {
        match *self {
            Predicate::Constant(value) => Some(value),
            Predicate::Variable(variable) => Some(read(variable)),
            _ => self.compound_value(read, heap),
        }
    }

    #[inline(never)]
    fn compound_value(&self, read: impl Fn(V) -> Value + Copy, heap: &Heap) -> Option<Value> {
        match self {
            Predicate::Constant(value) => Some(*value),
            Predicate::Variable(variable) => Some(read(*variable)),
            Predicate::Binary(prim, operands) => {
                let [a, b] = &**operands;
                apply_binary(*prim, a.value(read, heap)?, b.value(read, heap)?)
            }
            Predicate::If(parts) => {
                let [test, then, otherwise] = &**parts;
                let test = test.value(read, heap).filter(|test| test.is(Tag::Bool))?;
                let branch = if test.as_bool() { then } else { otherwise };
                branch.value(read, heap)
            }
            Predicate::Project(tuple, index) => {
                let tuple = tuple.value(read, heap).filter(|tuple| tuple.is_tuple())?;
                heap.parts(tuple).get(*index as usize).copied()
            }
            Predicate::Read(tag, operands) => {
                let object = operands[0].value(read, heap)?;
                let index = operands[1].value(read, heap)?;
                // A cast on the object would apply to what is read.
                if !object.is_bare(*tag) || !index.is(Tag::Int) {
                    return None;
                }
                let index = usize::try_from(index.as_int()).ok()?;
                heap.parts(object).get(index).copied()
            }
            Predicate::Cast(subject, tags) => {
                let value = subject.value(read, heap)?;
                tags.contains(value.tag()).then_some(value)
            }
        }
    }
}
