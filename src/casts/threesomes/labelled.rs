//! Labelled types: the middle type of a threesome, with blame labels on it.
//!
//! After part 3 of Siek's "Interpretations of the Gradually-Typed Lambda Calculus".
//!
//! ```text
//! P, Q  ::=  ⋆  |  B^p  |  P →^p Q  |  P ×^p Q  |  I^p ; ⊥^ℓ
//! ```
//!
//! `I` is a *ground type*: a base type `B`, `? → ?` or `? × ?`. The label `p` may be absent. It is
//! blamed if the value does not have that ground type. `I^p ; ⊥^ℓ` makes that check, and then
//! blames `ℓ` whatever the value is.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::casts::Style;
use crate::casts::notation::{MAX_CAST_LENGTH, as_operand, distinct_rules};
use crate::check::SiteId;
use crate::support::{Interner, deep, index_type};
use crate::types::simple::aligned;
use crate::types::{Node, TypeGraph, TypeId};

/// How many rules are logged for one composition before it goes by its cache again. Without the
/// cache, composing types with shared parts can take exponential time.
const MAX_LOGGED_RULES: usize = 400;
/// An estimate of the memory of a labelled type, or of an entry of a cache.
const ENTRY_BYTES: usize = 64;

index_type!(
    /// An interned [`LabelledType`].
    pub LabelledId
);

/// `⋆`, which is the first type that is interned.
const UNKNOWN: LabelledId = LabelledId(0);

/// A ground type with its label, and what follows the check for it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct LabelledType {
    pub ground: TypeId,
    label: Option<SiteId>,
    pub body: Body,
}

/// What a labelled type asks of a value that has its ground type.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Body {
    /// A labelled type for each part of the ground type. A base type has none.
    Parts(Rc<[LabelledId]>),
    /// `⊥^label`: the value fails, because it must also have the ground type `expected`.
    Bottom {
        label: Option<SiteId>,
        expected: TypeId,
    },
}

/// The rules that a composition has used, if they are wanted.
struct RuleLog(Option<Vec<&'static str>>);

impl RuleLog {
    fn push(&mut self, rule: &'static str) {
        if let Some(rules) = &mut self.0 {
            rules.push(rule);
        }
    }

    fn wants_more(&self) -> bool {
        matches!(&self.0, Some(rules) if rules.len() <= MAX_LOGGED_RULES)
    }
}

/// The labelled types of a run, with the plain types that they mention.
#[derive(Clone)]
pub struct LabelledTypes {
    /// Copies of the run share this until one adds a type.
    pub types: Rc<TypeGraph>,
    interned: Interner<LabelledId, LabelledType>,
    /// The results of [`LabelledTypes::compile`], by its arguments.
    compiled: FxHashMap<(TypeId, TypeId, SiteId), LabelledId>,
    /// The results of [`LabelledTypes::compose`], by its arguments.
    composed: FxHashMap<(LabelledId, LabelledId), LabelledId>,
}

impl LabelledTypes {
    pub fn new() -> Self {
        let mut interned = Interner::default();
        interned.intern(LabelledType {
            ground: TypeId::DYN,
            label: None,
            body: Body::Parts(Rc::new([])),
        });
        LabelledTypes {
            types: Rc::default(),
            interned,
            compiled: FxHashMap::default(),
            composed: FxHashMap::default(),
        }
    }

    pub fn get(&self, id: LabelledId) -> &LabelledType {
        &self.interned[id]
    }

    pub fn bytes(&self) -> usize {
        ENTRY_BYTES * (self.interned.len() + self.composed.len() + self.compiled.len())
    }

    /// Whether the part at `index` of the type `ground` is a function's domain.
    fn is_domain(&self, ground: TypeId, index: usize) -> bool {
        matches!(&self.types[ground], Node::Function(parameters, _) if index < parameters.len())
    }

    /// The parts of `ty`, seen as a `ground`. Those of `?` are all `?`.
    fn parts_as(&self, ty: TypeId, ground: TypeId) -> Vec<TypeId> {
        let ground = &self.types[ground];
        match aligned(self.types.head(ty), ground) {
            Some(parts) => parts.into_iter().map(|(part, _)| part).collect(),
            None => ground.children(),
        }
    }

    /// The source and the target of the cast on each part, for a cast from `source` to `target` of
    /// a value of the type `ground`. The cast on a domain goes the other way.
    pub fn part_casts(
        &self,
        source: TypeId,
        target: TypeId,
        ground: TypeId,
    ) -> Vec<(TypeId, TypeId)> {
        let sources = self.parts_as(source, ground);
        let targets = self.parts_as(target, ground);
        let mut casts = Vec::new();
        for (index, (source, target)) in sources.into_iter().zip(targets).enumerate() {
            if self.is_domain(ground, index) {
                casts.push((target, source));
            } else {
                casts.push((source, target));
            }
        }
        casts
    }

    /// `L(source ⇒ℓ target)`: the labelled type of a cast, where `site` is the label `ℓ`.
    pub fn compile(&mut self, source: TypeId, target: TypeId, site: SiteId) -> LabelledId {
        let is_projection = self.types.is_dyn(source);
        if is_projection && self.types.is_dyn(target) {
            return UNKNOWN;
        }
        let key = (source, target, site);
        if let Some(&known) = self.compiled.get(&key) {
            return known;
        }
        // This entry ends the recursion on a recursive type, which only stored bytecode can have.
        self.compiled.insert(key, UNKNOWN);

        let known_side = if is_projection { target } else { source };
        let ground = Rc::make_mut(&mut self.types).ground(known_side);
        let mut parts = Vec::new();
        for (part_source, part_target) in self.part_casts(source, target, ground) {
            parts.push(deep(|| self.compile(part_source, part_target, site)));
        }

        let compiled = self.interned.intern(LabelledType {
            ground,
            label: is_projection.then_some(site),
            body: Body::Parts(parts.into()),
        });
        self.compiled.insert(key, compiled);
        compiled
    }

    /// `first ; second`.
    pub fn compose(&mut self, first: LabelledId, second: LabelledId) -> LabelledId {
        self.compose_logged(first, second, &mut RuleLog(None))
    }

    /// The rules by which `first ; second` is worked out.
    pub fn composition_rules(
        &mut self,
        first: LabelledId,
        second: LabelledId,
    ) -> Vec<&'static str> {
        let mut log = RuleLog(Some(Vec::new()));
        self.compose_logged(first, second, &mut log);
        distinct_rules(log.0.unwrap_or_default())
    }

    fn compose_logged(
        &mut self,
        first: LabelledId,
        second: LabelledId,
        log: &mut RuleLog,
    ) -> LabelledId {
        if !log.wants_more()
            && let Some(&known) = self.composed.get(&(first, second))
        {
            return known;
        }
        if first == UNKNOWN {
            log.push("⋆ ; Q = Q");
            return second;
        }
        if second == UNKNOWN {
            log.push("P ; ⋆ = P");
            return first;
        }

        let p = self.interned[first].clone();
        let q = self.interned[second].clone();
        let body = match (&p.body, &q.body) {
            (Body::Bottom { .. }, _) => {
                log.push("(I ; ⊥) ; Q = I ; ⊥");
                return first;
            }
            _ if p.ground != q.ground => {
                log.push("I^p ; J^q = I^p ; ⊥^q");
                Body::Bottom {
                    label: q.label,
                    expected: q.ground,
                }
            }
            (_, Body::Bottom { .. }) => {
                log.push("I^p ; (I^q ; ⊥) = I^p ; ⊥");
                q.body
            }
            (Body::Parts(p_parts), Body::Parts(q_parts)) => {
                log.push(match self.types[p.ground] {
                    Node::Function(..) => "(P → Q) ; (P' → Q') = (P' ; P) → (Q ; Q')",
                    Node::Tuple(_) => "(P × Q) ; (P' × Q') = (P ; P') × (Q ; Q')",
                    _ => "B^p ; B^q = B^p",
                });
                let mut parts = Vec::new();
                for (index, (&p_part, &q_part)) in p_parts.iter().zip(q_parts.iter()).enumerate() {
                    parts.push(if self.is_domain(p.ground, index) {
                        deep(|| self.compose_logged(q_part, p_part, log))
                    } else {
                        deep(|| self.compose_logged(p_part, q_part, log))
                    });
                }
                Body::Parts(parts.into())
            }
        };

        let composed = self.interned.intern(LabelledType { body, ..p });
        self.composed.insert((first, second), composed);
        composed
    }

    /// `root` and all its parts, each once, from left to right.
    pub fn reachable(&self, root: LabelledId) -> Vec<&LabelledType> {
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            if !seen.insert(id) {
                continue;
            }
            let labelled = &self.interned[id];
            found.push(labelled);
            if let Body::Parts(parts) = &labelled.body {
                pending.extend(parts.iter().rev());
            }
        }
        found
    }

    /// Each label in `root`, with the ground type that it expects.
    pub fn labels(&self, root: LabelledId) -> Vec<(SiteId, TypeId)> {
        let mut labels = Vec::new();
        for labelled in self.reachable(root) {
            if let Some(site) = labelled.label {
                labels.push((site, labelled.ground));
            }
            if let Body::Bottom { label, expected } = labelled.body
                && let Some(site) = label
            {
                labels.push((site, expected));
            }
        }
        labels
    }

    /// The labelled type as the grammar above writes it, with `?` for `⋆`.
    pub fn show(&self, id: LabelledId, style: Style) -> String {
        let mut nodes_left = MAX_CAST_LENGTH;
        self.show_within(id, style, &mut nodes_left)
    }

    /// Once `nodes_left` is used up, the rest is `…`.
    fn show_within(&self, id: LabelledId, style: Style, nodes_left: &mut usize) -> String {
        if *nodes_left == 0 {
            return "…".to_owned();
        }
        *nodes_left -= 1;

        let superscript = |label: Option<SiteId>| match label {
            Some(site) => format!("^{}", style.label(site)),
            None => String::new(),
        };
        let labelled = &self.interned[id];
        let ground = as_operand(self.types.brief(labelled.ground, style.notation()));
        let own_label = superscript(labelled.label);
        match &labelled.body {
            Body::Bottom { label, .. } => format!("{ground}{own_label} ; ⊥{}", superscript(*label)),
            Body::Parts(parts) if parts.is_empty() => format!("{ground}{own_label}"),
            Body::Parts(parts) => {
                let is_function = self.is_domain(labelled.ground, 0);
                let operator = if is_function { '→' } else { '×' };
                let mut operands = Vec::new();
                for &part in parts.iter() {
                    operands.push(as_operand(self.show_within(part, style, nodes_left)));
                }
                operands.join(&format!(" {operator}{own_label} "))
            }
        }
    }
}
