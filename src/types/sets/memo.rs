//! What is known about the emptiness of descriptors, which is also what makes the emptiness check
//! end on recursive types.
//!
//! Values are finite, so a descriptor may be *assumed* empty while it is examined: `rec X. Int * X`
//! has no value. Every answer is monotone in those assumptions. An inhabitant that is found under
//! them is real, but an answer of "empty" may rest on one. So when an assumption is refuted, all
//! that was found empty since it was made is forgotten.

use rustc_hash::FxHashMap;

use super::bdd::Clause;
use super::descriptor::DescriptorId;

/// Why a descriptor is not empty.
#[derive(Clone, Debug)]
pub enum Inhabitant {
    /// It has an integer, an atom or another constant.
    Constant,
    /// It has the pairs of a value from each of these. They were found inhabited first, so
    /// following them never loops.
    Pair {
        first: DescriptorId,
        second: DescriptorId,
    },
    /// It has the functions of this clause of arrows.
    Function(Clause),
}

/// The answer for one descriptor.
#[derive(Clone, Debug)]
pub enum Emptiness {
    Empty,
    Inhabited(Inhabitant),
}

/// A descriptor that is assumed empty until [`EmptinessMemo::conclude`] is called.
#[derive(Clone, Copy)]
pub struct Assumption {
    descriptor: DescriptorId,
    /// Its index among the provisional answers.
    position: usize,
}

#[derive(Clone, Default)]
pub struct EmptinessMemo {
    answers: FxHashMap<DescriptorId, Emptiness>,
    /// The descriptors whose answer of "empty" is an assumption or may rest on one, oldest first.
    provisional: Vec<DescriptorId>,
}

impl EmptinessMemo {
    /// The answer that is known or assumed, if there is one.
    pub fn get(&self, descriptor: DescriptorId) -> Option<&Emptiness> {
        self.answers.get(&descriptor)
    }

    /// Starts the examination of `descriptor`.
    pub fn assume_empty(&mut self, descriptor: DescriptorId) -> Assumption {
        let position = self.provisional.len();
        self.provisional.push(descriptor);
        self.answers.insert(descriptor, Emptiness::Empty);
        Assumption {
            descriptor,
            position,
        }
    }

    /// Ends the innermost examination, with the inhabitant if one was found.
    pub fn conclude(&mut self, assumption: Assumption, inhabitant: Option<Inhabitant>) {
        if let Some(inhabitant) = inhabitant {
            for doubtful in self.provisional.drain(assumption.position..) {
                self.answers.remove(&doubtful);
            }
            self.answers
                .insert(assumption.descriptor, Emptiness::Inhabited(inhabitant));
        } else if assumption.position == 0 {
            // The outermost assumption has held, so all that rests on it is final.
            self.provisional.clear();
        }
    }
}
