//! `match` and `function` in `.grad`, which are expanded to a chain of conditionals:
//!
//! ```text
//! match e with (0, y) when y > 1 -> a | _ -> b
//!
//! let m = e in
//! if (m has the shape of a pair && fst m = 0) && (let y = snd m in y > 1) then let y = snd m in a
//! else if true then b
//! else NoMatch(m)
//! ```
//!
//! Narrowing then gives each arm the type that the earlier ones left, and finds a missed case.

mod coverage;
mod expansion;
mod pattern;

use self::expansion::Place;
use self::pattern::Pattern;
use super::words::Word;
use super::{Parser, Token};
use crate::source::{Diagnostic, Span};
use crate::support::Symbol;
use crate::syntax::{Binder, Binding, ExprId, ExprKind, Lambda, Parsed, Test};

/// `pattern [when guard] -> body`.
struct Arm {
    pattern: Pattern,
    guard: Option<ExprId>,
    body: ExprId,
}

impl Parser<'_> {
    /// `match e with arms`.
    pub(super) fn match_expression(&mut self) -> Parsed<ExprId> {
        let keyword = self.advance();
        let value = self.up_to(Word::With, keyword, Self::tuple_or_expression)?;
        let header = keyword.to(self.ast[value].span);
        let binder = matched_variable(header);
        let arms = self.arms(binder)?;
        let whole = ExprKind::Let(vec![Binding { binder, value }], arms);
        Ok(self.ast.written(whole, self.span_since(keyword)))
    }

    /// `function arms`.
    pub(super) fn function_by_cases(&mut self) -> Parsed<ExprId> {
        let keyword = self.advance();
        let binder = matched_variable(keyword);
        let lambda = Lambda {
            parameters: vec![binder],
            result: None,
            own_type: None,
            header: keyword,
            body: self.arms(binder)?,
        };
        let whole = ExprKind::Lambda(Box::new(lambda));
        Ok(self.ast.written(whole, self.span_since(keyword)))
    }

    /// `[|] arm | arm …`, as the conditionals that try them on the variable `matched`.
    fn arms(&mut self, matched: Binder) -> Parsed<ExprId> {
        // An `is` that ends the last arm belongs to it, even in the condition of an `if`.
        self.condition_has_test = true;
        self.eat(Token::Bar);
        let arms = self.in_arms(|this| this.separated(Token::Bar, Self::arm))?;

        let no_match = ExprKind::NoMatch {
            subject: self
                .ast
                .sugar(ExprKind::Variable(matched.name), matched.span),
            has_simple_type: coverage::has_simple_type(&arms),
        };
        let mut rest = self.ast.sugar(no_match, matched.span);
        let place = Place::of(matched.name);
        for arm in arms.iter().rev() {
            rest = self.try_arm(arm, &place, rest);
        }
        Ok(rest)
    }

    fn arm(&mut self) -> Parsed<Arm> {
        let pattern = self.match_pattern()?;
        let outer_scope = self.current_scope();
        for binder in pattern.binders()? {
            self.enter_variable(binder.name);
        }

        let mut guard = None;
        if self.at_name(Word::When) {
            self.advance();
            guard = Some(self.expression()?);
        }
        self.expect(Token::Arrow)
            .map_err(|error| error.and_at(pattern.span, "after this pattern"))?;
        let body = self.expression()?;
        // OCaml would take the comma into the arm, and here it would end the `match`.
        if self.peek() == Token::Comma {
            let error = Diagnostic::error("a `,` cannot follow an arm", self.current_span());
            return Err(error.note("put parentheses around the tuple, or around the `match`"));
        }
        self.restore_scope(outer_scope);
        Ok(Arm {
            pattern,
            guard,
            body,
        })
    }

    /// The conditional that takes `arm` if the value at `place` fits it, and else goes on to `rest`.
    fn try_arm(&mut self, arm: &Arm, place: &Place, rest: ExprId) -> ExprId {
        let span = arm.pattern.span;
        let fits = self.ast.fits(&arm.pattern, place);
        let guard = arm
            .guard
            .map(|guard| self.ast.under_pattern(&arm.pattern, place, guard));
        let condition = self.ast.both(fits, guard, span);

        let conditional = ExprKind::If {
            test: Test::Arm,
            subject: condition.unwrap_or_else(|| self.ast.implied_truth(true, span)),
            then: self.ast.under_pattern(&arm.pattern, place, arm.body),
            otherwise: rest,
        };
        self.ast.sugar(conditional, span)
    }
}

/// The variable for the value that the `match` or `function` at `span` takes apart.
fn matched_variable(span: Span) -> Binder {
    Binder::unannotated(Symbol::new(&format!("(matched)\0{}", span.start)), span)
}
