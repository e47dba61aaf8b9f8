//! The set-theoretic checker's rules for functions, each of which has one parameter.
//!
//! A function takes the types that its header leaves out from the type that its context expects. If
//! that is an intersection of arrows, such as `(Int -> Int) & (Bool -> Bool)`, the function is
//! *overloaded*: its body is checked once for each arrow, and translated once for them all.

use super::{Checker, Expected, Typed};
use crate::check::VarId;
use crate::check::builder::FunctionType;
use crate::source::Span;
use crate::syntax::{ExprId, Lambda};
use crate::types::sets::{Arrow, Ty};

/// The translation of a function's body, and the variable of its parameter.
#[derive(Clone, Copy)]
struct Body {
    parameter: VarId,
    result: Typed,
}

/// The types that an overloaded function is checked against.
struct Overloads<'a> {
    arrows: &'a [Arrow],
    /// The code that expects the arrows.
    expected_by: Span,
    /// The type that the function's own header gives its parameter.
    stated_domain: Option<Ty>,
    /// The type that the function's own header gives its result.
    stated_result: Option<Expected>,
}

impl Checker<'_> {
    /// The expression `expr`, which is `lambda`.
    pub(super) fn lambda(
        &mut self,
        expr: ExprId,
        lambda: &Lambda,
        hint: Option<Expected>,
    ) -> Typed {
        let arrows = self.hinted_arrows(hint);
        let expected_by = hint.map_or(lambda.header, |hint| hint.by);
        let stated_domain = lambda.parameters[0].ty.map(|ty| self.annotation(ty).ty);
        let is_overloaded = arrows.len() > 1 && self.accepts_every_domain(stated_domain, &arrows);
        let stated_result = lambda.result.map(|ty| self.annotation(ty));

        if is_overloaded {
            let overloads = Overloads {
                arrows: &arrows,
                expected_by,
                stated_domain,
                stated_result,
            };
            return self.overloaded(expr, lambda, &overloads);
        }

        let mut domain = stated_domain;
        let mut result = stated_result;
        let mut type_stated_at = lambda.header;
        if let [arrow] = arrows[..] {
            if domain.is_none() {
                domain = Some(arrow.domain);
                type_stated_at = expected_by;
            }
            if result.is_none() {
                result = Some(Expected {
                    ty: arrow.result,
                    by: expected_by,
                });
            }
        }
        let domain = domain.unwrap_or(Ty::DYN);

        let body = self.body(lambda, domain, result);
        let ty = self.store.arrow(domain, body.result.ty);
        self.function(expr, body, ty, type_stated_at)
    }

    /// The arrows of the hinted type, if the functions in it are those of one intersection.
    fn hinted_arrows(&mut self, hint: Option<Expected>) -> Vec<Arrow> {
        if let Some(hint) = hint
            && let [arrows] = &self.store.inhabited_clauses(hint.ty)[..]
        {
            return arrows.clone();
        }
        Vec::new()
    }

    /// Whether the parameter's annotation, if it has one, allows the domain of each arrow.
    fn accepts_every_domain(&mut self, stated_domain: Option<Ty>, arrows: &[Arrow]) -> bool {
        match stated_domain {
            Some(stated) if stated != Ty::DYN => arrows
                .iter()
                .all(|arrow| self.store.subtype(arrow.domain, stated)),
            _ => true,
        }
    }

    /// Translates the body, with the parameter at the type `domain`.
    fn body(&mut self, lambda: &Lambda, domain: Ty, expected: Option<Expected>) -> Body {
        let binder = lambda.parameters[0];
        let parameter = self.new_variable(binder, None, domain);
        self.builder.enter(binder, parameter);
        let result = self.expression(lambda.body, expected);
        self.builder.leave(&[binder]);
        Body { parameter, result }
    }

    /// Makes the function `expr`, which carries its type `ty` at run time.
    fn function(&mut self, expr: ExprId, body: Body, ty: Ty, stated_at: Span) -> Typed {
        let own_type = FunctionType {
            ty: self.export(ty),
            stated_at,
        };
        let term = self.builder.function(
            vec![body.parameter],
            body.result.term,
            Some(own_type),
            self.ast[expr].span,
        );
        Typed { term, ty }
    }

    fn overloaded(&mut self, expr: ExprId, lambda: &Lambda, overloads: &Overloads) -> Typed {
        // An arm that one arrow does not reach may be there for another.
        let earlier_warnings = self.warnings.len();
        let mut relies_on_casts = false;
        for &arrow in overloads.arrows {
            let before_trial = self.builder.mark();
            self.check_at_arrow(lambda, arrow, overloads);
            relies_on_casts |= self.builder.has_inserted_casts_since(before_trial);
            self.builder.rewind(before_trial);
        }

        self.warnings.truncate(earlier_warnings);

        // The one translation must serve every arrow, so its parameter is gradual, and is cast
        // wherever the body needs a particular type.
        let domains: Vec<_> = overloads.arrows.iter().map(|arrow| arrow.domain).collect();
        let domain = self.store.union_of(&domains);
        let domain = self.store.inter(domain, Ty::DYN);

        let before_body = self.builder.mark();
        let was_in_overloaded_body = std::mem::replace(&mut self.in_overloaded_body, true);
        let body = self.body(lambda, domain, overloads.stated_result);
        self.in_overloaded_body = was_in_overloaded_body;

        let mut arrow_types = Vec::new();
        for arrow in overloads.arrows {
            arrow_types.push(self.store.arrow(arrow.domain, arrow.result));
        }
        let ty = self.store.inter_of(&arrow_types);
        let by = overloads.expected_by;
        let mut function = self.function(expr, body, ty, by);

        // The casts that single arrows needed were discarded, so one cast enforces all the arrows.
        if relies_on_casts {
            function = self.cast(function, expr, Expected { ty, by });
        }
        self.builder.comment_out_casts_since(before_body);
        function
    }

    /// Checks the body of an overloaded function at one of its arrows.
    fn check_at_arrow(&mut self, lambda: &Lambda, arrow: Arrow, overloads: &Overloads) {
        // A parameter that is declared `?` stays gradual.
        let bound = if overloads.stated_domain == Some(Ty::DYN) {
            Ty::DYN
        } else {
            Ty::ANY
        };
        let domain = self.store.inter(arrow.domain, bound);
        let result = Expected {
            ty: arrow.result,
            by: overloads.expected_by,
        };

        let expected = overloads.stated_result.unwrap_or(result);
        let body = self.body(lambda, domain, Some(expected));
        self.coerce(body.result, lambda.body, result);
    }
}
