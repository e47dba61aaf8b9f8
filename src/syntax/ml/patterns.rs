//! The patterns of `.gcl` and `.grad`: a name, `()`, or a pair of patterns.
//!
//! The AST binds only names. So every pattern gets one variable for its whole value, and a pair is
//! *destructured* by further `let`s:
//!
//! ```text
//! fun (a, b) -> e
//! fun p -> let p = ExpectPair(p) in let a = fst p and b = snd p in e
//! ```

use super::{Parser, Token};
use crate::source::Span;
use crate::support::{Symbol, deep, shortened};
use crate::syntax::desugar::Item;
use crate::syntax::{Binder, Binding, ExprKind, Parsed, TypeConstructor, TypeKind};
use crate::types::Base;

/// The name of the variable that the pattern `()` binds.
const UNIT_NAME: &str = "()";

/// How many characters of a pair pattern's text go into the name of its variable.
const MAX_PAIR_NAME: usize = 24;

/// A parsed pattern.
pub(super) struct Pattern {
    /// The variable for the whole value.
    pub binder: Binder,
    /// For a pair, the patterns of its two parts.
    parts: Option<Box<[Pattern; 2]>>,
}

impl Pattern {
    fn variable(binder: Binder) -> Self {
        Pattern {
            binder,
            parts: None,
        }
    }

    pub fn is_pair(&self) -> bool {
        self.parts.is_some()
    }

    pub fn is_unit(&self) -> bool {
        &*self.binder.name.text() == UNIT_NAME
    }
}

impl Parser<'_> {
    pub(super) fn at_pattern(&self) -> bool {
        matches!(
            self.peek(),
            Token::Name | Token::OpenParen | Token::EmptyBrackets
        )
    }

    pub(super) fn pattern(&mut self) -> Parsed<Pattern> {
        let start = self.current_span();
        if self.at_nonempty_parentheses() {
            let mut pattern = self.bracketed(Token::CloseParen, Self::comma_separated_patterns)?;
            pattern.binder.span = self.span_since(start);
            return Ok(pattern);
        }

        let binder = match self.peek() {
            Token::OpenParen | Token::EmptyBrackets => self.unit_binder(),
            _ => Binder::unannotated(self.name()?, start),
        };
        Ok(Pattern::variable(binder))
    }

    /// The pattern `()`, which in `.grad` has the type `Unit`.
    fn unit_binder(&mut self) -> Binder {
        let start = self.current_span();
        self.advance_over_unit();
        let mut binder = Binder::unannotated(Symbol::new(UNIT_NAME), self.span_since(start));
        if !self.is_gcl() {
            binder.ty = Some(self.ast.base_type(Base::Unit, binder.span));
        }
        binder
    }

    /// `pattern [: T]`.
    pub(super) fn annotated_pattern(&mut self) -> Parsed<Pattern> {
        let mut pattern = self.pattern()?;
        if let Some(ty) = self.grad_annotation()? {
            pattern.binder.ty = Some(ty);
        }
        Ok(pattern)
    }

    /// What stands between a pattern's parentheses. `a, b, c` is `a, (b, c)`.
    fn comma_separated_patterns(&mut self) -> Parsed<Pattern> {
        let first = self.annotated_pattern()?;
        if !self.eat(Token::Comma) {
            return Ok(first);
        }
        let second = self.nested(Self::comma_separated_patterns)?;

        let span = self.span_since(first.binder.span);
        let mut binder = Binder::unannotated(self.pair_name(span), span);
        if let Some(first_type) = first.binder.ty
            && let Some(second_type) = second.binder.ty
        {
            let pair = TypeKind::Compound(TypeConstructor::Tuple, vec![first_type, second_type]);
            binder.ty = Some(self.ast.implied_type(pair, span));
        }
        Ok(Pattern {
            binder,
            parts: Some(Box::new([first, second])),
        })
    }

    /// The name of the variable for the pair pattern at `span`: its text, which is shown, and after
    /// a NUL its offset, which no other pattern shares.
    fn pair_name(&self, span: Span) -> Symbol {
        let text = shortened(&self.text[span.range()], MAX_PAIR_NAME);
        Symbol::new(&format!("({text})\0{}", span.start))
    }

    /// Puts the pattern's names in scope, and adds to `items` the `let`s that bind its parts.
    pub(super) fn destructure(&mut self, pattern: &Pattern, items: &mut Vec<Item>) {
        // `.gcl` inserts no casts, so it has no use for `ExpectPair`.
        if pattern.is_pair() && !self.is_gcl() {
            let Binder { name, span, .. } = pattern.binder;
            let whole = self.ast.sugar(ExprKind::Variable(name), span);
            items.push(Item::Let(vec![Binding {
                binder: Binder::unannotated(name, span),
                value: self.ast.sugar(ExprKind::ExpectPair(whole), span),
            }]));
        }
        self.destructure_checked(pattern, items);
    }

    /// Like [`Parser::destructure`], where the pattern's own variable needs no `ExpectPair`.
    pub(super) fn destructure_checked(&mut self, pattern: &Pattern, items: &mut Vec<Item>) {
        let Binder { name, span, .. } = pattern.binder;
        self.enter_variable(name);
        let Some(parts) = pattern.parts.as_deref() else {
            return;
        };

        let mut projections = Vec::new();
        for (index, part) in (0..).zip(parts) {
            let pair = self.ast.sugar(ExprKind::Variable(name), span);
            let projection = ExprKind::Project(pair, index);
            projections.push(Binding {
                binder: part.binder,
                value: self.ast.sugar(projection, part.binder.span),
            });
        }
        items.push(Item::Let(projections));

        for part in parts {
            deep(|| self.destructure(part, items));
        }
    }
}
