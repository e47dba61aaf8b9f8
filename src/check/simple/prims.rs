//! The consistency checker's rules for primitive operations.

use super::{BOOL, Checker, Expected, INT, Typed, UNIT};
use crate::check::builder::ORDERED_BASES;
use crate::check::{TermId, TermKind};
use crate::source::{Diagnostic, Span};
use crate::syntax::{ExprId, Language, Prim};
use crate::types::{Base, Node, TypeId};

/// The operands of one operation, which are cast in place to the types that it expects.
struct Operands<'a> {
    exprs: &'a [ExprId],
    /// The translation and type of each, before any cast.
    found: Vec<Typed>,
    /// The translation of each, with its cast if it has been given one.
    terms: Vec<TermId>,
    /// The whole operation.
    span: Span,
    /// The type of the contents of the reference or vector that it makes or uses.
    contents: Option<TypeId>,
}

impl Checker<'_> {
    pub(super) fn prim(&mut self, prim: Prim, exprs: &[ExprId], span: Span) -> Typed {
        let found = self.infer_each(exprs);
        let mut operands = Operands {
            exprs,
            terms: found.iter().map(|operand| operand.term).collect(),
            found,
            span,
            contents: None,
        };
        if let Some(base) = self.ordered_base(prim, &operands) {
            self.coerce_operand(&mut operands, 0, TypeId::of(base));
            self.coerce_operand(&mut operands, 1, TypeId::of(base));
            let terms = [operands.terms[0], operands.terms[1]];
            let term = self.builder.ordering(prim, base, terms, span);
            return Typed { term, ty: BOOL };
        }

        let result = self.apply_prim(prim, &mut operands);
        let typed = self.typed(TermKind::Prim(prim, operands.terms), result, span);
        if let Some(contents) = operands.contents
            && prim.is_monotonic()
            && prim != Prim::MonotonicLength
        {
            self.builder.note_access(typed.term, contents);
        }
        typed
    }

    /// The type at which `.grad`'s `<` or its kin compares, if an operand has one other than `Int`.
    fn ordered_base(&mut self, prim: Prim, operands: &Operands) -> Option<Base> {
        if prim.float_ordering().is_none() || self.ast.language != Language::Grad {
            return None;
        }
        ORDERED_BASES.into_iter().find(|&base| {
            let mut found = operands.found.iter();
            found.any(|operand| self.types().same(operand.ty, TypeId::of(base)))
        })
    }

    /// Casts the operands to the types that `prim` expects, and gives the type of its result.
    fn apply_prim(&mut self, prim: Prim, operands: &mut Operands) -> TypeId {
        if let Some((parameters, result)) = prim.signature() {
            for (index, &base) in parameters.iter().enumerate() {
                self.coerce_operand(operands, index, TypeId::of(base));
            }
            // `failwith` gives no value, and can be used at any type.
            return if prim == Prim::Fail {
                TypeId::DYN
            } else {
                TypeId::of(result)
            };
        }

        let [reference, vector]: [fn(TypeId) -> Node; 2] = if prim.is_monotonic() {
            [Node::MonotonicRef, Node::MonotonicVector]
        } else {
            [Node::Ref, Node::Vector]
        };
        match prim.guarded_twin() {
            Prim::Equal | Prim::NotEqual => {
                if let Some(ty) = self.comparison_type(operands) {
                    self.coerce_operand(operands, 0, ty);
                    self.coerce_operand(operands, 1, ty);
                }
                BOOL
            }
            Prim::NewRef => self.new_container(operands, reference),
            Prim::Deref => self.coerce_container(operands, reference),
            Prim::Assign => {
                let contents = self.coerce_container(operands, reference);
                self.coerce_operand(operands, 1, contents);
                UNIT
            }
            Prim::NewVector => {
                let vector = self.new_container(operands, vector);
                self.coerce_operand(operands, 0, INT);
                vector
            }
            Prim::VectorGet => {
                let element = self.coerce_container(operands, vector);
                self.coerce_operand(operands, 1, INT);
                element
            }
            Prim::VectorSet => {
                let element = self.coerce_container(operands, vector);
                self.coerce_operand(operands, 1, INT);
                self.coerce_operand(operands, 2, element);
                UNIT
            }
            Prim::VectorLength => {
                self.coerce_container(operands, vector);
                INT
            }
            // `print` takes a value of any type.
            _ => UNIT,
        }
    }

    fn coerce_operand(&mut self, operands: &mut Operands, index: usize, ty: TypeId) {
        let expected = Expected {
            ty,
            by: operands.span,
        };
        operands.terms[index] = self.coerce(operands.found[index], operands.exprs[index], expected);
    }

    /// The type of a new reference or vector, which is filled with the last operand.
    fn new_container(
        &mut self,
        operands: &mut Operands,
        constructor: fn(TypeId) -> Node,
    ) -> TypeId {
        let contents = operands.found[operands.found.len() - 1].ty;
        operands.contents = Some(contents);
        self.types().add(constructor(contents))
    }

    /// Casts the first operand to a reference or a vector, and gives the type of its contents.
    fn coerce_container(
        &mut self,
        operands: &mut Operands,
        constructor: fn(TypeId) -> Node,
    ) -> TypeId {
        let ground = constructor(TypeId::DYN);
        let container = self.coerce_to_constructor(
            operands.found[0],
            operands.exprs[0],
            &ground,
            operands.span,
        );
        operands.terms[0] = container.term;
        operands.contents = Some(container.parts[0]);
        container.parts[0]
    }

    /// The type at which `=` or `<>` compares its operands. `None` if that is left until run time,
    /// or if an operand was reported for being neither constant nor pair.
    fn comparison_type(&mut self, operands: &Operands) -> Option<TypeId> {
        let (left, right) = (operands.found[0].ty, operands.found[1].ty);
        let is_pair = |ty| matches!(self.types().head(ty), Node::Tuple(_));
        if [left, right].into_iter().any(is_pair) {
            let by = self.ast[operands.exprs[0]].span;
            self.require_consistent(operands.exprs[1], right, Expected { ty: left, by });
            return None;
        }

        for (found, &expr) in operands.found.iter().zip(operands.exprs) {
            if !self.may_be_constant(found.ty) {
                let message = "`=` and `<>` compare only constants and pairs";
                let error = Diagnostic::error(message, self.ast[expr].span)
                    .saying(format!("this has type `{}`", self.show(found.ty)));
                self.builder.report(error);
                return None;
            }
        }

        // `Int` and `Float` have no meet, but the one may widen to the other.
        let wider = if self.consistent(left, right) {
            right
        } else {
            left
        };
        let ty = self.types().meet(left, right).unwrap_or(wider);
        if self.types().is_dyn(ty) {
            None
        } else {
            Some(ty)
        }
    }

    /// Whether the type, or an alternative of its gradual union, is one without parts.
    fn may_be_constant(&mut self, ty: TypeId) -> bool {
        let types = self.types();
        let mut alternatives = types.alternatives(ty).into_iter();
        alternatives.any(|alternative| types.head(alternative).children().is_empty())
    }
}
