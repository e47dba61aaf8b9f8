//! The consistency checker's rules for primitive operations.

use super::{BOOL, Checker, Expected, INT, Typed, UNIT};
use crate::check::{TermId, TermKind};
use crate::source::{Diagnostic, Span};
use crate::syntax::{ExprId, Prim};
use crate::types::{Node, TypeId};

/// The operands of one operation, which are cast in place to the types that it expects.
struct Operands<'a> {
    exprs: &'a [ExprId],
    /// The translation and type of each, before any cast.
    found: Vec<Typed>,
    /// The translation of each, with its cast if it has been given one.
    terms: Vec<TermId>,
    /// The whole operation.
    span: Span,
}

impl Checker<'_> {
    pub(super) fn prim(&mut self, prim: Prim, exprs: &[ExprId], span: Span) -> Typed {
        let found = self.infer_each(exprs);
        let mut operands = Operands {
            exprs,
            terms: found.iter().map(|operand| operand.term).collect(),
            found,
            span,
        };
        let result = self.apply_prim(prim, &mut operands);
        self.typed(TermKind::Prim(prim, operands.terms), result, span)
    }

    /// Casts the operands to the types that `prim` expects, and gives the type of its result.
    fn apply_prim(&mut self, prim: Prim, operands: &mut Operands) -> TypeId {
        if let Some((parameters, result)) = prim.signature() {
            for (index, &base) in parameters.iter().enumerate() {
                self.coerce_operand(operands, index, TypeId::of(base));
            }
            return TypeId::of(result);
        }

        match prim {
            Prim::Equal | Prim::NotEqual => {
                if let Some(ty) = self.comparison_type(operands) {
                    self.coerce_operand(operands, 0, ty);
                    self.coerce_operand(operands, 1, ty);
                }
                BOOL
            }
            Prim::NewRef => self.types().add(Node::Ref(operands.found[0].ty)),
            Prim::Deref => self.coerce_container(operands, Node::Ref),
            Prim::Assign => {
                let contents = self.coerce_container(operands, Node::Ref);
                self.coerce_operand(operands, 1, contents);
                UNIT
            }
            Prim::NewVector => {
                let vector = self.types().add(Node::Vector(operands.found[1].ty));
                self.coerce_operand(operands, 0, INT);
                vector
            }
            Prim::VectorGet => {
                let element = self.coerce_container(operands, Node::Vector);
                self.coerce_operand(operands, 1, INT);
                element
            }
            Prim::VectorSet => {
                let element = self.coerce_container(operands, Node::Vector);
                self.coerce_operand(operands, 1, INT);
                self.coerce_operand(operands, 2, element);
                UNIT
            }
            Prim::VectorLength => {
                self.coerce_container(operands, Node::Vector);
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
        container.parts[0]
    }

    /// The type at which `=` or `<>` compares its operands. `None` if that is left until run time,
    /// or if an operand was reported for being no constant.
    fn comparison_type(&mut self, operands: &Operands) -> Option<TypeId> {
        for (found, &expr) in operands.found.iter().zip(operands.exprs) {
            if !self.may_be_constant(found.ty) {
                let message = "`=` and `<>` compare constants only";
                let error = Diagnostic::error(message, self.ast[expr].span)
                    .saying(format!("this has type `{}`", self.show(found.ty)));
                self.builder.report(error);
                return None;
            }
        }

        let left = operands.found[0].ty;
        let right = operands.found[1].ty;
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
