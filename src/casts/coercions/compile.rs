//! Compiling a cast between two types to a coercion: Siek's `C(A ⇒ℓ B)`.
//!
//! ```text
//! C(? ⇒ℓ B)               =  I?ℓ ; C(I ⇒ℓ B)      where I is the injectable type of B
//! C(A ⇒ℓ ?)               =  C(A ⇒ℓ I) ; I!       where I is the injectable type of A
//! C(A → B ⇒ℓ A' → B')     =  C(A' ⇒ℓ A) → C(B ⇒ℓ B')
//! C(A × B ⇒ℓ A' × B')     =  C(A ⇒ℓ A') × C(B ⇒ℓ B')
//! C(Ref A ⇒ℓ Ref B)       =  Ref C(B ⇒ℓ A) C(A ⇒ℓ B)
//! C(MRef A ⇒ℓ MRef B)     =  Refine B             or ι, if B is ?
//! C(A × B ⇒ℓ Tuple A')    =  (C(A ⇒ℓ A') × ι) take 1
//! C(Int ⇒ℓ Float)         =  IntFloat
//! C(A ⇒ℓ B)               =  Fail ℓ               if their constructors differ
//! ```
//!
//! Only the outermost node is worked out here. Its parts are left as [`Expression`]s, since on
//! recursive types these equations would not end.

use std::rc::Rc;

use super::expression::{Expression, TypeCast};
use super::normal_form::{Coercion, End, Middle, Mismatch, Projection};
use super::{BlameStrategy, Coercions};
use crate::casts::monotonic::Refinement;
use crate::types::simple::{Widening, aligned};
use crate::types::{Base, Node, TypeId};

impl Coercions {
    /// The outermost node of the coercion that does `cast`.
    pub(super) fn compile(&mut self, mut cast: TypeCast) -> Coercion<Expression> {
        // Take `?` off either side, which leaves a cast between two constructors.
        let mut coercion = Coercion::identity();
        if cast.source == TypeId::DYN {
            cast.source = self.injectable_type(cast.target);
            coercion.projection = Some(Projection {
                ty: cast.source,
                label: cast.label,
            });
        } else if cast.target == TypeId::DYN {
            cast.target = self.injectable_type(cast.source);
            coercion.end = End::Injection(cast.target);
        }
        cast.target = self.fix_tuple_length(cast.source, cast.target);

        let source = &self.types[cast.source];
        let target = &self.types[cast.target];
        if let (Node::MonotonicRef(_), &Node::MonotonicRef(ty))
        | (Node::MonotonicVector(_), &Node::MonotonicVector(ty)) = (source, target)
        {
            // A cell's heap type is as precise as its static type already.
            if !self.types.is_dyn(ty) && !self.types.same(cast.source, cast.target) {
                let refinement = Refinement {
                    ty: self.types.unfold(ty),
                    site: cast.label.site,
                };
                coercion.middle = Middle::Refine(self.heap_types.list([refinement]));
            }
            return coercion;
        }
        if let (Node::Tuple(parts), Node::Tuple(kept)) = (source, target)
            && (1..parts.len()).contains(&kept.len())
        {
            // A part that is dropped is cast to the type that it has.
            let targets = kept.iter().chain(&parts[kept.len()..]).copied();
            let part_types = parts.iter().copied().zip(targets).collect();
            coercion.middle = Middle::Narrow(kept.len() as u32);
            coercion.parts = self.compile_parts(coercion.middle, part_types, cast);
            return coercion;
        }
        if let Some(part_types) = aligned(source, target) {
            coercion.middle = middle_for(source);
            if coercion.has_middle() {
                coercion.parts = self.compile_parts(coercion.middle, part_types, cast);
            }
            return coercion;
        }

        let is_int_to_float =
            *source == Node::Base(Base::Int) && *target == Node::Base(Base::Float);
        if is_int_to_float && cast.widening == Widening::IntToFloat {
            coercion.middle = Middle::IntFloat;
            return coercion;
        }

        let mismatch = Mismatch {
            label: cast.label,
            found: cast.source,
            expected: cast.target,
            is_lifted: false,
        };
        Coercion::without_middle(None, End::Fail(mismatch))
    }

    /// The parts of the `middle` of the cast `whole`. `part_types` pairs each part of its source
    /// type with that part of its target type.
    fn compile_parts(
        &self,
        middle: Middle,
        mut part_types: Vec<(TypeId, TypeId)>,
        whole: TypeCast,
    ) -> Rc<[Expression]> {
        // The one element type gives two coercions, for writes and for reads.
        if matches!(middle, Middle::Ref | Middle::Vector) {
            part_types.push(part_types[0]);
        }

        let mut parts = Vec::new();
        for (index, &(source, target)) in part_types.iter().enumerate() {
            let mut part = TypeCast {
                source,
                target,
                ..whole
            };
            if middle.is_contravariant(index, part_types.len()) {
                std::mem::swap(&mut part.source, &mut part.target);
            }
            parts.push(Expression::cast(part, &self.types));
        }
        parts.into()
    }

    /// The type at which a value of type `ty` enters or leaves `?`. Under UD that is its ground
    /// type: the same constructor, with `?` for every part.
    fn injectable_type(&mut self, ty: TypeId) -> TypeId {
        match self.blame_strategy {
            BlameStrategy::D => ty,
            BlameStrategy::Ud => self.add_type(self.types[ty].map(|_| TypeId::DYN)),
        }
    }

    /// Taking a part of a `?` casts it to "a tuple of at least this length". If `target` is such
    /// a type and `source` is long enough, this is `? × … × ?` of `source`'s length. Otherwise it
    /// is `target`.
    fn fix_tuple_length(&mut self, source: TypeId, target: TypeId) -> TypeId {
        if let Node::Tuple(parts) = &self.types[source]
            && let Node::LongTuple(min_length) = self.types[target]
            && parts.len() >= min_length as usize
        {
            self.add_type(Node::Tuple(vec![TypeId::DYN; parts.len()]))
        } else {
            target
        }
    }

    fn add_type(&mut self, node: Node) -> TypeId {
        Rc::make_mut(&mut self.types).add(node)
    }
}

/// The middle of a coercion between two types that both have the constructor of `ty`.
fn middle_for(ty: &Node) -> Middle {
    match ty {
        Node::Function(..) => Middle::Function,
        Node::Tuple(_) => Middle::Tuple,
        Node::Ref(_) => Middle::Ref,
        Node::Vector(_) => Middle::Vector,
        _ => Middle::Identity,
    }
}
