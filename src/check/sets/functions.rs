//! Functions, plain and overloaded.

use super::{Checker, Expected, Typed};
use crate::check::{TermId, VarId};
use crate::source::Span;
use crate::syntax::{ExprId, Lambda};
use crate::types::sets::{Arrow, Ty};

impl Checker<'_> {
    pub(super) fn lambda(
        &mut self,
        expr: ExprId,
        lambda: &Lambda,
        hint: Option<Expected>,
    ) -> Typed {
        let arrows = match hint
            .map(|hint| self.store.inhabited_clauses(hint.ty))
            .as_deref()
        {
            Some([only]) => only.clone(),
            _ => Vec::new(),
        };
        let stated = lambda.parameters[0].ty.map(|ty| self.annotation(ty).ty);
        let wanted = hint.map_or(lambda.header, |hint| hint.wanted);
        let mut admits = |arrow: &Arrow| {
            stated.is_none_or(|ty| ty == Ty::DYN || self.store.subtype(arrow.domain, ty))
        };
        if arrows.len() > 1 && arrows.iter().all(&mut admits) {
            return self.overloaded(expr, lambda, &arrows, stated, wanted);
        }
        let arrow = if let [only] = arrows[..] {
            Some(only)
        } else {
            None
        };
        let domain = stated
            .or(arrow.map(|arrow| arrow.domain))
            .unwrap_or(Ty::DYN);
        let result = lambda
            .result
            .map(|ty| self.annotation(ty))
            .or(arrow.map(|arrow| Expected {
                ty: arrow.result,
                wanted,
            }));
        let (parameter, (body, result)) = self.body(lambda, domain, result);
        let ty = self.store.arrow(domain, result);
        let site = if stated.is_none() && arrow.is_some() {
            wanted
        } else {
            lambda.header
        };
        (self.function(expr, parameter, body, ty, site), ty)
    }

    fn body(&mut self, lambda: &Lambda, domain: Ty, result: Option<Expected>) -> (VarId, Typed) {
        let binder = lambda.parameters[0];
        let parameter = self.variable(binder, None, domain);
        self.builder.enter(binder, parameter);
        let typed = self.expression(lambda.body, result);
        self.builder.leave([binder]);
        (parameter, typed)
    }

    fn function(
        &mut self,
        expr: ExprId,
        parameter: VarId,
        body: TermId,
        ty: Ty,
        site: Span,
    ) -> TermId {
        let annotation = self.export(ty);
        self.builder.function(
            vec![parameter],
            body,
            Some((annotation, site)),
            self.ast[expr].span,
        )
    }

    /// Checked once for each arrow, and compiled once for them all.
    fn overloaded(
        &mut self,
        expr: ExprId,
        lambda: &Lambda,
        arrows: &[Arrow],
        stated: Option<Ty>,
        wanted: Span,
    ) -> Typed {
        let stated_result = lambda.result.map(|ty| self.annotation(ty));
        let mut needs_cast = false;
        for arrow in arrows {
            let (mark, result) = (
                self.builder.mark(),
                Expected {
                    ty: arrow.result,
                    wanted,
                },
            );
            let domain = self.store.inter(
                arrow.domain,
                stated.filter(|&ty| ty == Ty::DYN).unwrap_or(Ty::ANY),
            );
            let (_, typed) = self.body(lambda, domain, stated_result.or(Some(result)));
            self.use_at(typed, lambda.body, result);
            needs_cast |= self.builder.rewind(mark);
        }
        let domains: Vec<_> = arrows.iter().map(|arrow| arrow.domain).collect();
        let domain = self.store.union_of(&domains);
        let domain = self.store.inter(domain, Ty::DYN);
        let (outer, first_cast) = (
            std::mem::replace(&mut self.in_overload, true),
            self.builder.program.insertions.len(),
        );
        let (parameter, (body, _)) = self.body(lambda, domain, stated_result);
        self.in_overload = outer;
        let arrows: Vec<_> = arrows
            .iter()
            .map(|arrow| self.store.arrow(arrow.domain, arrow.result))
            .collect();
        let ty = self.store.inter_of(&arrows);
        let mut term = self.function(expr, parameter, body, ty, wanted);
        if needs_cast {
            term = self.cast((term, ty), expr, Expected { ty, wanted });
        }
        self.builder.comment_out_casts_from(first_cast);
        (term, ty)
    }
}
