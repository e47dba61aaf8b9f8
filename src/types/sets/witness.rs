//! Counterexamples to subtyping: a value, as text, that is in one type and not in another.
//!
//! The emptiness check records why each inhabited descriptor is inhabited. This follows those
//! records, and picks the simplest constant wherever one is called for.

use num_bigint::BigInt;

use super::constants::{Atoms, Ints, OpaqueBases};
use super::descriptor::{Constructor, Descriptor, DescriptorId};
use super::memo::{Emptiness, Inhabitant};
use super::store::{SetTypes, Ty};
use crate::support::{Symbol, deep, shortened};
use crate::types::{Base, Notation};

/// A value can be exponentially larger than its type, so its text is cut to this length.
const MAX_EXAMPLE_CHARS: usize = 400;

/// Writing stops at this length, which allows for characters of several bytes.
const MAX_EXAMPLE_BYTES: usize = 3 * MAX_EXAMPLE_CHARS;

impl SetTypes {
    /// A value in `a` and not in `b`, or `None` if `a ≤ b`. A function is written as `<fun : T>`.
    pub fn counterexample(&mut self, a: Ty, b: Ty) -> Option<String> {
        let difference = self.minus(a, b);
        let inhabited = self.inhabited_descriptor(difference)?;

        let mut text = String::new();
        self.write_example(inhabited, &mut text);
        Some(shortened(&text, MAX_EXAMPLE_CHARS))
    }

    /// Appends a value of a descriptor that has been found inhabited.
    fn write_example(&mut self, id: DescriptorId, text: &mut String) {
        if text.len() > MAX_EXAMPLE_BYTES {
            return;
        }
        let Some(Emptiness::Inhabited(inhabitant)) = self.emptiness.get(id).cloned() else {
            return;
        };

        match inhabitant {
            Inhabitant::Constant => {
                if let Some(constant) = self.example_constant(self.descriptors[id]) {
                    text.push_str(&constant);
                }
            }
            Inhabitant::Pair { first, second } => deep(|| {
                text.push('(');
                self.write_example(first, text);
                text.push_str(", ");
                self.write_example(second, text);
                text.push(')');
            }),
            Inhabitant::Function(clause) => {
                let ty = self.of_clause(Constructor::Arrow, &clause);
                text.push_str("<fun : ");
                text.push_str(&self.brief(ty, Notation::Source));
                text.push('>');
            }
        }
    }

    /// An integer if there is one, or else a Boolean, another atom, or any other constant.
    fn example_constant(&self, descriptor: Descriptor) -> Option<String> {
        if let Some(number) = nearest_to_zero(&self.ints[descriptor.ints]) {
            return Some(number.to_string());
        }

        let atoms = &self.atoms[descriptor.atoms];
        for boolean in Atoms::booleans() {
            if atoms.contains(boolean) {
                return Some(boolean.to_string());
            }
        }
        if let Some(atom) = example_atom(atoms) {
            return Some(format!("`{atom}"));
        }

        example_opaque(descriptor.opaque).map(str::to_owned)
    }
}

/// The member of least magnitude. Of `-n` and `n`, it is `-n`.
fn nearest_to_zero(ints: &Ints) -> Option<BigInt> {
    if ints.contains(&BigInt::ZERO) {
        return Some(BigInt::ZERO);
    }
    let ranges = ints.ranges().into_iter();
    let bounds = ranges.flat_map(|(low, high)| [low, high]).flatten();
    bounds.min_by_key(|bound| bound.magnitude().clone())
}

/// The first member by name of a finite set, or the first of `a0`, `a1`, … in a cofinite one.
fn example_atom(atoms: &Atoms) -> Option<Symbol> {
    if !atoms.is_cofinite() {
        return atoms.listed_by_name().first().copied();
    }
    // There is one more candidate than the set has exceptions.
    (0..=atoms.listed().len())
        .map(|number| Symbol::new(&format!("a{number}")))
        .find(|&candidate| atoms.contains(candidate))
}

fn example_opaque(bases: OpaqueBases) -> Option<&'static str> {
    match bases.members().next()? {
        Base::Unit => Some("()"),
        Base::Float => Some("0.5"),
        Base::Char => Some("'a'"),
        Base::String => Some("\"text\""),
        Base::Int | Base::Bool => None,
    }
}
