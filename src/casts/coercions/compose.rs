//! Composing coercions in normal form: Siek's `▷`, which is written `;` here.
//!
//! A normal form is `projection ; middle ; end`. When two are composed, the injection that ends the
//! first meets the projection that starts the second, and the two become the coercion between their
//! types, which this file calls the *bridge*. The middles that are left compose part by part.
//! Below, `j` is a projection, `f` and `g` are middles, `i` is an end, and `C(I ⇒ℓ J)` is the
//! coercion that the cast from `I` to `J` compiles to.
//!
//! ```text
//! (j ; f ; I!) ; (J?ℓ ; g ; i)  =  j ; (f ; C(I ⇒ℓ J) ; g) ; i
//!
//! (c → d) ; (c' → d')           =  (c' ; c) → (d ; d')
//! ```
//!
//! Only the outermost node is worked out here. Its parts, such as `c' ; c`, are left as
//! [`Expression`]s, since on cyclic coercions these equations would not end. A part is a sequence
//! of up to three coercions: one each from `f`, the bridge and `g`.

use rustc_hash::FxHashSet;

use super::expression::{Expression, TypeCast};
use super::hash_consing::IDENTITY;
use super::normal_form::{Coercion, End, Middle, Mismatch, Projection};
use super::{Checking, Coercions};
use crate::casts::notation::distinct_rules;
use crate::runtime::CastId;
use crate::types::TypeId;
use crate::types::simple::Widening;

/// The most middles that are composed at once. With this bound there are finitely many sequences,
/// so normalizing ends.
///
/// Two coercions give `f`, the bridge and `g`. Three give no more: the second is then a part of a
/// compiled cast, which brings either a middle of its own or one bridge that has a middle.
const MAX_MIDDLES: usize = 3;

impl Coercions {
    /// The outermost node of `coercions[0] ; coercions[1] ; …`. Adds the equations that it uses to
    /// `rules`, as text for the debugger to show.
    pub(super) fn compose(
        &mut self,
        coercions: &[CastId],
        rules: &mut Vec<&'static str>,
    ) -> Coercion<Expression> {
        // What has been composed so far is `projection ; middles ; end`. Of each coercion in
        // `middles`, only the middle and its parts count.
        let mut projection = None;
        let mut middles = Vec::new();
        let mut end = End::Identity;

        for &next in coercions {
            let next = self.store[next].clone();
            match (end, next.projection) {
                (End::Fail(_), _) => {
                    rules.push("Fail ; c = Fail");
                    break;
                }
                (End::Injection(injected), Some(next_projection)) => {
                    let bridge = self.bridge(injected, next_projection);
                    rules.push(bridge_rule(&bridge));
                    if let End::Fail(_) = bridge.end {
                        end = bridge.end;
                        break;
                    }
                    if let Some(mismatch) = self.eager_failure(&middles, &bridge) {
                        return Coercion::without_middle(projection, End::Fail(mismatch));
                    }
                    if bridge.has_middle() {
                        middles.push(bridge);
                    }
                }
                (End::Identity, Some(_)) if projection.is_none() => projection = next.projection,
                // In well-typed code, `next` has no projection here.
                _ => {}
            }
            end = next.end;
            if next.has_middle() {
                middles.push(next);
            }
        }

        if let Some(middle) = self.compose_refinements(&middles, rules) {
            return Coercion {
                middle,
                ..Coercion::without_middle(projection, end)
            };
        }
        // Under eager checking the middle stays, since a part of it may come to fail first.
        if self.checking == Checking::Lazy && matches!(end, End::Fail(_)) && !middles.is_empty() {
            rules.push("c ; Fail = Fail");
            middles.clear();
        }
        Coercion {
            projection,
            end,
            ..compose_middles(middles, rules)
        }
    }

    /// One middle for `middles`, if they refine a monotonic cell. It stays in front of a failure,
    /// since it may fail first.
    fn compose_refinements(
        &mut self,
        middles: &[Coercion],
        rules: &mut Vec<&'static str>,
    ) -> Option<Middle> {
        let mut refinements = Vec::new();
        for coercion in middles {
            if let Middle::Refine(list) = coercion.middle {
                refinements.extend(self.heap_types.refinements(list).iter());
            }
        }
        if refinements.is_empty() {
            return None;
        }
        if middles.len() > 1 {
            rules.push("Refine A ; Refine B = Refine A B");
        }
        Some(Middle::Refine(self.heap_types.list(refinements)))
    }

    /// The normal form of `I! ; J?ℓ`, which is `C(I ⇒ℓ J)`.
    fn bridge(&mut self, injected: TypeId, projection: Projection) -> Coercion {
        let cast = TypeCast {
            source: injected,
            target: projection.ty,
            label: projection.label,
            // A direct cast may turn an `Int` into a `Float`, but `Int! ; Float?ℓ` fails.
            widening: Widening::Never,
        };
        let bridge = self.normalize(Expression::cast(cast, &self.types));
        self.store[bridge].clone()
    }

    /// Under eager checking, the failure of `f ; bridge`, where `f` is the one middle so far.
    /// It fails if a part does, which is *lifted* to the whole by rules such as `Fail → c = Fail`.
    ///
    /// Eager composition is associative only up to the label that it blames. Siek composes
    /// `(f ; bridge) ; g`, so a failure of the first two must be found before `g` is looked at.
    /// Cyclic parts are left out, since normalizing them here could come back to this very point.
    fn eager_failure(&mut self, middles: &[Coercion], bridge: &Coercion) -> Option<Mismatch> {
        let [before] = middles else {
            return None;
        };
        if self.checking == Checking::Lazy || before.parts.len() != bridge.parts.len() {
            return None;
        }
        let mut all_parts = before.parts.iter().chain(bridge.parts.iter());
        if all_parts.any(|&part| self.store.is_cyclic(part)) {
            return None;
        }

        for part in compose_parts(&[before.clone(), bridge.clone()]) {
            let part = self.normalize(part);
            if let Some(mismatch) = self.store[part].as_failure() {
                return Some(mismatch.lifted());
            }
        }
        None
    }

    /// The rules that normalize `first ; second`, for the debugger to show. Normalizing is
    /// memoized, so this composes every node again to see them.
    pub(super) fn composition_rules(&mut self, first: CastId, second: CastId) -> Vec<&'static str> {
        if self.runs.is_run(second) {
            return vec!["adjacent casts compose in the order in which they apply"];
        }
        let whole = Expression::sequence([self.runs.composition(first), second]);
        let mut rules = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![whole.clone()];
        while let Some(expression) = pending.pop() {
            if let Expression::Sequence(coercions) = &expression
                && coercions.len() > 1
                && seen.insert(expression.clone())
            {
                let node = self.compose(coercions, &mut rules);
                pending.extend(node.parts.iter().rev().cloned());
            }
        }

        let composed = self.normalize(whole);
        if let End::Fail(mismatch) = self.store[composed].end
            && mismatch.is_lifted
        {
            rules.push("Fail → c = Fail");
        }

        if !rules.is_empty() {
            distinct_rules(rules)
        } else if first == IDENTITY || second == IDENTITY {
            vec!["ι ; c = c"]
        } else {
            vec!["already in normal form"]
        }
    }
}

/// The rule by which an injection and a projection became `bridge`.
fn bridge_rule(bridge: &Coercion) -> &'static str {
    match bridge.end {
        End::Fail(_) => "I! ; J? = Fail",
        _ if bridge.has_middle() => "I! ; J? = C(I ⇒ J)",
        _ => "I! ; I? = ι",
    }
}

/// The middles of `middles` composed into one, as a coercion with no projection and no end.
fn compose_middles(
    mut middles: Vec<Coercion>,
    rules: &mut Vec<&'static str>,
) -> Coercion<Expression> {
    let Some(first) = middles.first() else {
        return Coercion::identity();
    };
    let mut middle = first.middle;
    let part_count = first.parts.len();

    // Only ill-typed stored bytecode can give middles of different shapes, or too many.
    middles.retain(|other| {
        let are_on_tuples = other.middle.is_on_tuple() && middle.is_on_tuple();
        are_on_tuples || (other.middle == middle && other.parts.len() == part_count)
    });
    middles.truncate(MAX_MIDDLES);
    // A tuple ends up as short as the last to narrow it leaves it.
    for other in &middles {
        if let Middle::Narrow(_) = other.middle {
            middle = other.middle;
        }
    }

    if middles.len() > 1 {
        rules.push(match middle {
            Middle::Function => "(c → d) ; (c' → d') = (c' ; c) → (d ; d')",
            Middle::Tuple | Middle::Narrow(_) => "(c × d) ; (c' × d') = (c ; c') × (d ; d')",
            _ => "Ref c d ; Ref c' d' = Ref (c' ; c) (d ; d')",
        });
    }
    Coercion {
        projection: None,
        middle,
        parts: compose_parts(&middles).into(),
        end: End::Identity,
    }
}

/// The parts of the composition of `middles`, which all have one shape. Each is the sequence of
/// that part of them all, in the order in which a value passes through. A part of a tuple that one
/// of them drops meets none of the later ones.
fn compose_parts(middles: &[Coercion]) -> Vec<Expression> {
    let middle = middles[0].middle;
    let part_count = middles[0].parts.len();

    let mut parts = Vec::with_capacity(part_count);
    for index in 0..part_count {
        let sequence = middles
            .iter()
            .filter_map(|coercion| coercion.parts.get(index).copied());
        if middle.is_contravariant(index, part_count) {
            parts.push(Expression::sequence(sequence.rev()));
        } else {
            parts.push(Expression::sequence(sequence));
        }
    }
    parts
}
