//! `e is T`, which binds like `=`.
//!
//! At the end of the condition of an `if`, `is` may instead test the whole condition. That is the
//! same for `if x is Int`, and differs for `if let y = f x in y is Int` only in what it narrows.

use super::operators::Precedence;
use super::{Parser, Token};
use crate::source::{Diagnostic, Span};
use crate::syntax::{ExprId, Parsed};

impl Parser<'_> {
    /// Whether the current token is an `is` that is left for the `if` around it, to test its whole
    /// condition. `loosest` is the loosest operator that the expression being read may have.
    pub(super) fn is_tests_whole_condition(&mut self, loosest: Precedence) -> bool {
        let Some(tests_a_truth) = self.look_ahead(Self::test_before_then) else {
            return false;
        };
        if self.condition_has_test {
            return false;
        }

        let follows_connective = matches!(loosest, Precedence::And | Precedence::Or);
        if follows_connective && tests_a_truth {
            self.warn_of_whole_test();
        }
        !follows_connective || tests_a_truth
    }

    /// Reads `is T`. If `then` follows, tells whether `T` is `true` or `false`.
    fn test_before_then(&mut self) -> Option<bool> {
        self.advance();
        let is_truth =
            matches!(self.peek(), Token::True | Token::False) && self.peek_second() == Token::Then;
        self.type_expr().ok()?;
        (self.peek() == Token::Then).then_some(is_truth)
    }

    fn warn_of_whole_test(&mut self) {
        let keyword = self.current_span();
        // Each connective of a chain comes to the same `is`.
        if self.ast.warnings.last().and_then(Diagnostic::span) != Some(keyword) {
            let warning = Diagnostic::warning("this `is` tests the whole condition", keyword)
                .note("parentheses say which is meant: `(a && b) is true` or `a && (b is true)`");
            self.ast.warnings.push(warning);
        }
    }

    /// The type after `is`, and the test of `subject`, which starts at `start`.
    pub(super) fn type_test(&mut self, subject: ExprId, start: Span) -> Parsed<ExprId> {
        // An arrow cannot be tested for, and in a guard it is the arm's.
        let ty = if self.is_directly_in_arm() {
            self.union_type()?
        } else {
            self.type_expr()?
        };
        self.condition_has_test = true;
        Ok(self.ast.type_test(subject, ty, self.span_since(start)))
    }
}
