//! Plain consistency and the meet, over equirecursive types with gradual unions.
//!
//! These work on a [`TypeGraph`] directly. Recursion is handled by assuming the pair of types
//! under examination related when it is met again.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Base, Node, TypeGraph, TypeId};
use crate::support::deep;

/// Whether an `Int` may stand where a `Float` is expected, as in Herman, Tomb and Flanagan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Widening {
    Never,
    IntToFloat,
}

/// The parts of two nodes with the same constructor, side by side. `None` if their heads differ.
pub fn aligned(a: &Node, b: &Node) -> Option<Vec<(TypeId, TypeId)>> {
    let blank = |node: &Node| node.map(|_| TypeId::DYN);
    (blank(a) == blank(b)).then(|| a.children().into_iter().zip(b.children()).collect())
}

/// The meet of each pair of types so far. One that is being worked out is an `Err`, with the name
/// that it has been given if it mentions itself.
type Meets = FxHashMap<(TypeId, TypeId), Result<Option<TypeId>, Option<TypeId>>>;

impl TypeGraph {
    pub fn is_dyn(&self, id: TypeId) -> bool {
        self.unfold(id) == TypeId::DYN
    }

    /// The same constructor with `?` for every part.
    pub fn ground(&mut self, id: TypeId) -> TypeId {
        let ground = self.head(id).map(|_| TypeId::DYN);
        self.add(ground)
    }

    /// Whether two types unfold to the same tree.
    pub fn same(&self, a: TypeId, b: TypeId) -> bool {
        let (mut assumed, mut pending) = (FxHashSet::default(), vec![(a, b)]);
        while let Some((a, b)) = pending.pop() {
            let (a, b) = (self.unfold(a), self.unfold(b));
            if a != b && assumed.insert((a, b)) {
                let Some(parts) = aligned(&self[a], &self[b]) else {
                    return false;
                };
                pending.extend(parts);
            }
        }
        true
    }

    /// `from ∼ to`. With widening the relation is not symmetric.
    pub fn consistent(&self, from: TypeId, to: TypeId, widening: Widening) -> bool {
        self.consistent_given(from, to, widening, &mut FxHashMap::default())
    }

    fn consistent_given(
        &self,
        from: TypeId,
        to: TypeId,
        widening: Widening,
        known: &mut FxHashMap<(TypeId, TypeId), bool>,
    ) -> bool {
        let (from, to) = (self.unfold(from), self.unfold(to));
        if from == to || from == TypeId::DYN || to == TypeId::DYN {
            return true;
        }
        if let Some(&answer) = known.get(&(from, to)) {
            return answer;
        }
        known.insert((from, to), true);
        let mut holds = |from, to| deep(|| self.consistent_given(from, to, widening, known));
        let answer = match (&self[from], &self[to]) {
            (Node::Base(Base::Int), Node::Base(Base::Float)) => widening == Widening::IntToFloat,
            (Node::GradualUnion(alternatives), _) => {
                alternatives.iter().any(|&from| holds(from, to))
            }
            (_, Node::GradualUnion(alternatives)) => alternatives.iter().any(|&to| holds(from, to)),
            (node, other) => aligned(node, other).is_some_and(|parts| {
                parts
                    .iter()
                    .enumerate()
                    .all(|(index, &(from, to))| match node {
                        Node::Function(parameters, _) if index < parameters.len() => {
                            holds(to, from)
                        }
                        Node::Ref(_) | Node::Vector(_) => holds(from, to) && holds(to, from),
                        _ => holds(from, to),
                    })
            }),
        };
        known.insert((from, to), answer);
        answer
    }

    /// `a ⊓ b`: the least precise type that is as precise as both.
    pub fn meet(&mut self, a: TypeId, b: TypeId) -> Option<TypeId> {
        self.meet_given(a, b, &mut FxHashMap::default())
    }

    fn meet_given(&mut self, a: TypeId, b: TypeId, met: &mut Meets) -> Option<TypeId> {
        let key = (self.unfold(a), self.unfold(b));
        match met.get_mut(&key) {
            Some(Ok(done)) => return *done,
            Some(Err(declared)) => {
                return Some(*declared.get_or_insert_with(|| self.declare(None)));
            }
            None if key.1 == TypeId::DYN || self.same(a, b) => return Some(a),
            None if key.0 == TypeId::DYN => return Some(b),
            None => met.insert(key, Err(None)),
        };
        let mut result = deep(|| match (self[key.0].clone(), self[key.1].clone()) {
            (Node::GradualUnion(alternatives), _) => {
                let meets = alternatives
                    .into_iter()
                    .filter_map(|a| self.meet_given(a, b, met))
                    .collect();
                self.gradual_union(meets)
            }
            (_, Node::GradualUnion(alternatives)) => {
                let meets = alternatives
                    .into_iter()
                    .filter_map(|b| self.meet_given(a, b, met))
                    .collect();
                self.gradual_union(meets)
            }
            (node, other) => {
                let parts = aligned(&node, &other)?
                    .into_iter()
                    .map(|(a, b)| self.meet_given(a, b, met));
                let mut parts = parts.collect::<Option<Vec<_>>>()?.into_iter();
                Some(self.add(node.map(|part| parts.next().unwrap_or(part))))
            }
        });
        if let (Some(body), Some(&Err(Some(declared)))) = (result, met.get(&key)) {
            self.define(declared, body);
            result = Some(declared);
        }
        met.insert(key, Ok(result));
        result
    }

    /// The alternatives of a gradual union; any other type is its own only one.
    pub fn alternatives(&self, id: TypeId) -> Vec<TypeId> {
        let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![id]);
        while let Some(id) = pending.pop() {
            match self.head(id) {
                _ if !seen.insert(self.unfold(id)) => {}
                Node::GradualUnion(alternatives) => pending.extend(alternatives.iter().rev()),
                _ => found.push(id),
            }
        }
        found
    }

    /// `⊕` of the types, flat and without repeats. `None` if there are none.
    pub fn gradual_union(&mut self, types: Vec<TypeId>) -> Option<TypeId> {
        let mut alternatives = Vec::new();
        for alternative in types.into_iter().flat_map(|id| self.alternatives(id)) {
            if !alternatives
                .iter()
                .any(|&earlier| self.same(earlier, alternative))
            {
                alternatives.push(alternative);
            }
        }
        match alternatives[..] {
            [] => None,
            [only] => Some(only),
            _ => Some(self.add(Node::GradualUnion(alternatives))),
        }
    }

    /// The parts that a type has when it is used as the constructor `ground`: Toro and Tanter's
    /// lifted `dom` and `cod`, for any constructor. `None` if it cannot be one.
    pub fn parts_as(&mut self, id: TypeId, ground: &Node) -> Option<Vec<TypeId>> {
        let mut columns = vec![Vec::new(); ground.children().len()];
        let mut fits = false;
        for alternative in self.alternatives(id) {
            let node = if self.is_dyn(alternative) {
                ground
            } else {
                self.head(alternative)
            };
            if let Some(parts) = aligned(node, ground) {
                fits = true;
                columns
                    .iter_mut()
                    .zip(parts)
                    .for_each(|(column, (part, _))| column.push(part));
            }
        }
        let merged = |column: Vec<TypeId>| {
            if let [only] = column[..] {
                Some(only)
            } else {
                self.gradual_union(column)
            }
        };
        columns
            .into_iter()
            .map(merged)
            .collect::<Option<_>>()
            .filter(|_| fits)
    }
}
