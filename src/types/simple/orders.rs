//! Two orders on gradual types: precision, and the subtyping of part 1 of Siek's "Interpretations of
//! the Gradually-Typed Lambda Calculus".

use rustc_hash::FxHashSet;

use super::structure::aligned;
use crate::support::deep;
use crate::types::{Node, TypeGraph, TypeId};

/// The most types without `⊕` that one with it is taken apart into.
const MAX_COMBINATIONS: usize = 1 << 14;

/// The types that go into `?` as they are.
#[derive(Clone, Copy, PartialEq)]
pub enum Injectable {
    /// Siek's D.
    AnyType,
    /// Siek's UD.
    GroundTypes,
}

impl TypeGraph {
    /// `a ⊑ b`: whether `b` stands for every static type that `a` does. `None` if the gradual unions
    /// of `a` have too many combinations. No recursive type may have one.
    pub fn as_precise(&mut self, a: TypeId, b: TypeId) -> Option<bool> {
        let combinations = self.combinations(a)?;
        let is_covered = |&a: &TypeId| self.covers(a, b, &mut FxHashSet::default());
        Some(combinations.iter().all(is_covered))
    }

    /// The types that `ty` is for each choice of alternatives.
    fn combinations(&mut self, ty: TypeId) -> Option<Vec<TypeId>> {
        if !self
            .within(ty)
            .any(|node| matches!(node, Node::GradualUnion(_)))
        {
            return Some(vec![ty]);
        }
        let node = self.head(ty).clone();
        let mut of_children = Vec::new();
        for child in node.children() {
            of_children.push(deep(|| self.combinations(child))?);
        }
        if let Node::GradualUnion(_) = node {
            return Some(of_children.concat()).filter(|all| all.len() <= MAX_COMBINATIONS);
        }

        let mut counts = of_children.iter().map(Vec::len);
        let count = counts
            .try_fold(1, usize::checked_mul)
            .filter(|&count| count <= MAX_COMBINATIONS)?;
        let mut combinations = Vec::new();
        for mut number in 0..count {
            // The digits of `number` choose for each child in turn.
            let mut choices = of_children.iter();
            let combination = node.map(|child| {
                choices.next().map_or(child, |choices| {
                    let choice = choices[number % choices.len()];
                    number /= choices.len();
                    choice
                })
            });
            combinations.push(self.add(combination));
        }
        Some(combinations)
    }

    /// `a ⊑ b`, where `a` has no gradual union. The pairs that are `assumed` hold.
    fn covers(&self, a: TypeId, b: TypeId, assumed: &mut FxHashSet<(TypeId, TypeId)>) -> bool {
        let (a, b) = (self.unfold(a), self.unfold(b));
        if b == TypeId::DYN || !assumed.insert((a, b)) {
            return true;
        }
        let holds = deep(|| match &self[b] {
            Node::GradualUnion(alternatives) => {
                alternatives.iter().any(|&b| self.covers(a, b, assumed))
            }
            node => aligned(&self[a], node).is_some_and(|children| {
                children
                    .into_iter()
                    .all(|(a, b)| self.covers(a, b, assumed))
            }),
        });
        if !holds {
            assumed.remove(&(a, b));
        }
        holds
    }

    /// `source <: target`: the cast between them is never blamed.
    pub fn is_safe_cast(&mut self, source: TypeId, target: TypeId, injectable: Injectable) -> bool {
        let mut assumed = FxHashSet::default();
        let mut pending = vec![(source, target)];
        while let Some((source, target)) = pending.pop() {
            let (source, target) = (self.unfold(source), self.unfold(target));
            if source == target || !assumed.insert((source, target)) {
                continue;
            }
            if target == TypeId::DYN {
                if injectable == Injectable::GroundTypes {
                    pending.push((source, self.ground(source)));
                }
                continue;
            }

            let Some(children) = aligned(&self[source], &self[target]) else {
                return false;
            };
            for (index, (from, to)) in children.into_iter().enumerate() {
                match &self[source] {
                    Node::Function(parameters, _) if index < parameters.len() => {
                        pending.push((to, from));
                    }
                    Node::Ref(_) => pending.extend([(from, to), (to, from)]),
                    _ => pending.push((from, to)),
                }
            }
        }
        true
    }
}
