//! Expands a pattern to the condition under which a value fits it, and the bindings of its names.

use super::pattern::{Pattern, PatternKind};
use crate::source::Span;
use crate::support::{Symbol, deep};
use crate::syntax::desugar::{Connective, if_true};
use crate::syntax::{
    Ast, Binding, ExprId, ExprKind, Literal, Prim, Test, TypeConstructor, TypeKind,
};
use crate::types::Node;

/// A part of the matched value: its variable, and the sides taken from it in turn.
#[derive(Clone)]
pub(super) struct Place {
    variable: Symbol,
    sides: Vec<u32>,
}

impl Place {
    pub fn of(variable: Symbol) -> Self {
        Place {
            variable,
            sides: Vec::new(),
        }
    }

    fn side(&self, side: u32) -> Self {
        let mut part = self.clone();
        part.sides.push(side);
        part
    }
}

impl Ast {
    /// The condition that the value at `place` fits `pattern`. `None` if every value does.
    pub(super) fn fits(&mut self, pattern: &Pattern, place: &Place) -> Option<ExprId> {
        let span = pattern.span;
        match &pattern.kind {
            PatternKind::Wildcard => None,
            PatternKind::Named(inner, _) => deep(|| self.fits(inner, place)),
            PatternKind::Constant(constant) => Some(self.equals(constant, place, span)),
            PatternKind::Pair(parts) => {
                let first = deep(|| self.fits(&parts[0], &place.side(0)));
                let second = deep(|| self.fits(&parts[1], &place.side(1)));
                let both = self.both(first, second, span);

                let any = self.implied_type(TypeKind::Leaf(Node::Any), span);
                let pair = TypeKind::Compound(TypeConstructor::Tuple, vec![any, any]);
                let test = Test::Shape(self.implied_type(pair, span));
                Some(self.passes(test, place, both, span))
            }
            PatternKind::Typed(inner, ty) => {
                let inner = deep(|| self.fits(inner, place));
                Some(self.passes(Test::Is(*ty), place, inner, span))
            }
            PatternKind::Either(alternatives) => {
                let mut later = None;
                for alternative in alternatives.iter().rev() {
                    let fits = self.fits_or_true(alternative, place);
                    later = Some(match later {
                        Some(later) => self.implied_connective(Connective::Or, fits, later, span),
                        None => fits,
                    });
                }
                later
            }
        }
    }

    fn fits_or_true(&mut self, pattern: &Pattern, place: &Place) -> ExprId {
        let fits = deep(|| self.fits(pattern, place));
        fits.unwrap_or_else(|| self.implied_truth(true, pattern.span))
    }

    /// `first && second`, where `None` is a condition that always holds.
    pub(super) fn both(
        &mut self,
        first: Option<ExprId>,
        second: Option<ExprId>,
        span: Span,
    ) -> Option<ExprId> {
        match (first, second) {
            (Some(first), Some(second)) => {
                Some(self.implied_connective(Connective::And, first, second, span))
            }
            _ => first.or(second),
        }
    }

    /// The condition that the value at `place` has the base type of `constant`, and equals it.
    fn equals(&mut self, constant: &Literal, place: &Place, span: Span) -> ExprId {
        let operands = vec![
            self.value_at(place, span),
            self.sugar(ExprKind::Literal(constant.clone()), span),
        ];
        let equal = self.sugar(ExprKind::Prim(Prim::Equal, operands), span);
        let base = constant.base().map_or(Node::AnyAtom, Node::Base);
        let test = Test::Shape(self.implied_type(TypeKind::Leaf(base), span));
        self.passes(test, place, Some(equal), span)
    }

    /// The condition that the value at `place` passes `test`, and then `further` holds.
    fn passes(&mut self, test: Test, place: &Place, further: Option<ExprId>, span: Span) -> ExprId {
        let conditional = ExprKind::If {
            test,
            subject: self.value_at(place, span),
            then: further.unwrap_or_else(|| self.implied_truth(true, span)),
            otherwise: self.implied_truth(false, span),
        };
        self.sugar(conditional, span)
    }

    fn value_at(&mut self, place: &Place, span: Span) -> ExprId {
        let mut value = self.sugar(ExprKind::Variable(place.variable), span);
        for &side in &place.sides {
            value = self.sugar(ExprKind::Project(value, side), span);
        }
        value
    }

    /// `body`, with the names of `pattern` bound to the parts of the value at `place`, which fits.
    pub(super) fn under_pattern(
        &mut self,
        pattern: &Pattern,
        place: &Place,
        body: ExprId,
    ) -> ExprId {
        let bindings = self.bindings(pattern, place);
        if bindings.is_empty() {
            return body;
        }
        self.sugar(ExprKind::Let(bindings, body), self[body].span)
    }

    fn bindings(&mut self, pattern: &Pattern, place: &Place) -> Vec<Binding> {
        match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Constant(_) => Vec::new(),
            PatternKind::Typed(inner, _) => deep(|| self.bindings(inner, place)),
            &PatternKind::Named(ref inner, binder) => {
                let mut bindings = deep(|| self.bindings(inner, place));
                let value = self.value_at(place, binder.span);
                bindings.push(Binding { binder, value });
                bindings
            }
            PatternKind::Pair(parts) => {
                let mut bindings = deep(|| self.bindings(&parts[0], &place.side(0)));
                bindings.extend(deep(|| self.bindings(&parts[1], &place.side(1))));
                bindings
            }
            PatternKind::Either(alternatives) => self.bindings_of_either(alternatives, place),
        }
    }

    /// Each name takes its value from the first alternative that fits.
    fn bindings_of_either(&mut self, alternatives: &[Pattern], place: &Place) -> Vec<Binding> {
        let mut later: Vec<Binding> = Vec::new();
        for alternative in alternatives.iter().rev() {
            let mut bindings = deep(|| self.bindings(alternative, place));
            for Binding { binder, value } in &mut bindings {
                if let Some(other) = later.iter().find(|other| other.binder.name == binder.name) {
                    let fits = self.fits_or_true(alternative, place);
                    *value = self.sugar(if_true(fits, *value, other.value), binder.span);
                }
            }
            later = bindings;
        }
        later
    }
}
