//! The two operations on coercions, compiling a cast and composing, each for one layer.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Checking, Clash, Coercion, Coercions, End, IDENTITY, Middle, Strategy};
use crate::check::SiteId;
use crate::runtime::CastId;
use crate::types::simple::{Widening, aligned};
use crate::types::{Base, Node, TypeId};

/// A coercion that is yet to be worked out.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Recipe {
    /// `C(source ⇒ℓ target)`.
    Between {
        source: TypeId,
        target: TypeId,
        site: SiteId,
        widening: Widening,
    },
    /// `c ; d ; …`, none of them the identity. It never has more than three.
    Sequence(Vec<CastId>),
}

impl Recipe {
    pub(super) fn sequence(coercions: impl IntoIterator<Item = CastId>) -> Recipe {
        Recipe::Sequence(
            coercions
                .into_iter()
                .filter(|&coercion| coercion != IDENTITY)
                .collect(),
        )
    }
}

impl Middle {
    /// Whether part `index` of `count` is applied against the flow of the value.
    fn is_contravariant(self, index: usize, count: usize) -> bool {
        self != Middle::Tuple && index + 1 < count
    }
}

impl Coercions {
    pub(super) fn between(
        &self,
        source: TypeId,
        target: TypeId,
        site: SiteId,
        widening: Widening,
    ) -> Recipe {
        match (self.types.unfold(source), self.types.unfold(target)) {
            (source, target) if source == target => Recipe::sequence([]),
            (source, target) => Recipe::Between {
                source,
                target,
                site,
                widening,
            },
        }
    }

    /// The outermost layer of what `recipe` stands for. The rules that are used go into `rules`.
    pub(super) fn layer(
        &mut self,
        recipe: &Recipe,
        rules: &mut Vec<&'static str>,
    ) -> Coercion<Recipe> {
        match *recipe {
            Recipe::Between {
                source,
                target,
                site,
                widening,
            } => self.compile(source, target, site, widening),
            Recipe::Sequence(ref coercions) => self.compose(coercions, rules),
        }
    }

    fn add_type(&mut self, node: Node) -> TypeId {
        Rc::make_mut(&mut self.types).add(node)
    }

    /// The type at which a value of type `ty` enters or leaves `?`.
    fn injectable(&mut self, ty: TypeId) -> TypeId {
        if self.strategy == Strategy::D {
            ty
        } else {
            self.add_type(self.types[ty].map(|_| TypeId::DYN))
        }
    }

    fn compile(
        &mut self,
        mut source: TypeId,
        mut target: TypeId,
        site: SiteId,
        widening: Widening,
    ) -> Coercion<Recipe> {
        let mut layer = Coercion::only(None, End::Open);
        if source == TypeId::DYN {
            source = self.injectable(target);
            layer.projection = Some((source, site));
        } else if target == TypeId::DYN {
            target = self.injectable(source);
            layer.end = End::Injection(target);
        }
        if let (Node::Tuple(parts), &Node::LongTuple(least)) =
            (&self.types[source], &self.types[target])
            && parts.len() >= least as usize
        {
            target = self.add_type(Node::Tuple(vec![TypeId::DYN; parts.len()]));
        }
        let (from, to) = (&self.types[source], &self.types[target]);
        let Some(mut parts) = aligned(from, to) else {
            if (from, to, widening)
                == (
                    &Node::Base(Base::Int),
                    &Node::Base(Base::Float),
                    Widening::IntToFloat,
                )
            {
                return Coercion {
                    middle: Middle::IntFloat,
                    ..layer
                };
            }
            return Coercion::only(
                None,
                End::Fail(Clash {
                    site,
                    found: source,
                    expected: target,
                    is_early: false,
                }),
            );
        };
        layer.middle = match from {
            Node::Function(..) => Middle::Function,
            Node::Tuple(_) => Middle::Tuple,
            Node::Ref(_) => Middle::Ref,
            Node::Vector(_) => Middle::Vector,
            _ => return layer,
        };
        if matches!(layer.middle, Middle::Ref | Middle::Vector) {
            parts.push(parts[0]);
        }
        let part = |(index, &(from, to)): (usize, &(TypeId, TypeId))| {
            let (from, to) = if layer.middle.is_contravariant(index, parts.len()) {
                (to, from)
            } else {
                (from, to)
            };
            self.between(from, to, site, widening)
        };
        Coercion {
            parts: parts.iter().enumerate().map(part).collect(),
            ..layer
        }
    }

    /// Siek's `▷`, over a sequence: each injection meets the projection after it, and the middles
    /// that are left compose part by part.
    fn compose(&mut self, coercions: &[CastId], rules: &mut Vec<&'static str>) -> Coercion<Recipe> {
        let (mut layer, mut middles) = (Coercion::only(None, End::Open), Vec::<Coercion>::new());
        for &next in coercions {
            let next = self.table[next].clone();
            match (layer.end, next.projection) {
                (End::Fail(_), _) => {
                    rules.push("Fail ; c = Fail");
                    break;
                }
                (End::Injection(injected), Some((projected, site))) => {
                    // Nothing widens through `?`.
                    let bridge =
                        self.make(self.between(injected, projected, site, Widening::Never));
                    let bridge = self.table[bridge].clone();
                    rules.push(match bridge.end {
                        End::Fail(_) => "I! ; J? = Fail",
                        _ if bridge.middle == Middle::Identity => "I! ; I? = ι",
                        _ => "I! ; J? = C(I ⇒ J)",
                    });
                    if let End::Fail(_) = bridge.end {
                        layer.end = bridge.end;
                        break;
                    }
                    if let Some(failure) = self.fails_with_bridge(&middles, &bridge) {
                        return Coercion::only(layer.projection, End::Fail(failure));
                    }
                    middles.extend((bridge.middle != Middle::Identity).then_some(bridge));
                }
                (End::Open, Some(projection)) => {
                    layer.projection = layer.projection.or(Some(projection))
                }
                _ => {}
            }
            layer.end = next.end;
            middles.extend((next.middle != Middle::Identity).then_some(next));
        }
        if let (End::Fail(_), Checking::Lazy, false) =
            (layer.end, self.checking, middles.is_empty())
        {
            rules.push("c ; Fail = Fail");
            middles.clear();
        }
        let Some(first) = middles.first().cloned() else {
            return layer;
        };
        // Only tampered code can put middles of different shapes in a row.
        middles.retain(|middle| {
            (middle.middle, middle.parts.len()) == (first.middle, first.parts.len())
        });
        middles.truncate(3);
        if middles.len() > 1 {
            rules.push(match first.middle {
                Middle::Function => "(c → d) ; (c' → d') = (c' ; c) → (d ; d')",
                Middle::Tuple => "(c × d) ; (c' × d') = (c ; c') × (d ; d')",
                _ => "Ref c d ; Ref c' d' = Ref (c' ; c) (d ; d')",
            });
        }
        Coercion {
            middle: first.middle,
            parts: part_sequences(&middles).collect(),
            ..layer
        }
    }

    /// Eager composition is associative only up to the label, and the paper composes `f ▷ bridge` first.
    fn fails_with_bridge(&mut self, middles: &[Coercion], bridge: &Coercion) -> Option<Clash> {
        let [before] = middles else { return None };
        let is_finite = !before
            .parts
            .iter()
            .chain(&*bridge.parts)
            .any(|part| self.is_cyclic.contains(part));
        if self.checking == Checking::Lazy || before.parts.len() != bridge.parts.len() || !is_finite
        {
            return None;
        }
        let parts: Vec<_> = part_sequences(&[before.clone(), bridge.clone()]).collect();
        let failure = parts.into_iter().find_map(|part| {
            let part = self.make(part);
            self.table[part].bare_failure()
        });
        failure.map(|clash| Clash {
            is_early: true,
            ..clash
        })
    }

    pub(super) fn rules_used(&mut self, first: CastId, second: CastId) -> Vec<&'static str> {
        let (mut rules, mut seen, mut pending) = (
            Vec::new(),
            FxHashSet::default(),
            vec![Recipe::sequence([first, second])],
        );
        while let Some(recipe) = pending.pop() {
            if matches!(&recipe, Recipe::Sequence(coercions) if coercions.len() > 1)
                && seen.insert(recipe.clone())
            {
                pending.extend(self.layer(&recipe, &mut rules).parts.iter().rev().cloned());
            }
        }
        let merged = self.make(Recipe::sequence([first, second]));
        if matches!(self.table[merged].end, End::Fail(clash) if clash.is_early) {
            rules.push("Fail → c = Fail");
        }
        if rules.is_empty() {
            rules.push(if first == IDENTITY || second == IDENTITY {
                "ι ; c = c"
            } else {
                "already in normal form"
            });
        }
        let mut named = FxHashSet::default();
        rules.retain(|&rule| named.insert(rule));
        rules
    }
}

/// For each part of middles of one shape, that part of them all, in the order in which they apply.
fn part_sequences(middles: &[Coercion]) -> impl Iterator<Item = Recipe> {
    let (middle, count) = (middles[0].middle, middles[0].parts.len());
    (0..count).map(move |index| {
        let parts = middles.iter().map(|middle| middle.parts[index]);
        if middle.is_contravariant(index, count) {
            Recipe::sequence(parts.rev())
        } else {
            Recipe::sequence(parts)
        }
    })
}
