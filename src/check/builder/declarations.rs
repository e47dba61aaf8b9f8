//! Finds the annotation that an expression has its type from, so that type errors and blame can
//! point at it.
//!
//! Given `let f (x : Int) : Bool = …`, the type of `f 1` is declared at `Bool`, and that of its
//! parameter at `Int`.

use super::Builder;
use crate::source::{Diagnostic, Span};
use crate::support::shortened;
use crate::syntax::{Binder, ExprId, ExprKind, Lambda};

/// How many arguments of a curried call are looked through to find the function's name.
const MAX_CURRIED_CALLS: usize = 64;

/// How many characters of a type go into the headline of an error. Its labels have more.
const MAX_HEADLINE_TYPE: usize = 48;

/// The syntax that introduced a variable.
#[derive(Clone, Copy)]
pub(super) struct Declaration {
    pub binder: Binder,
    /// The expression that a `let` binds it to. `None` for a parameter.
    pub value: Option<ExprId>,
}

/// A variable that is called some number of times: `f` has no calls, and `f a b` has two.
#[derive(Clone, Copy)]
struct AppliedVariable {
    declaration: Declaration,
    calls: usize,
}

impl<'a> Builder<'a> {
    /// The place of the binder's annotation, or of the binder itself if it has none.
    pub fn stated_at(&self, binder: Binder) -> Span {
        match binder.ty {
            Some(ty) => self.ast[ty].span,
            None => binder.span,
        }
    }

    /// Where the type of `expr` is declared, if it is a variable or a call of one.
    pub fn type_declared_at(&self, expr: ExprId) -> Option<Span> {
        let AppliedVariable { declaration, calls } = self.as_applied_variable(expr)?;
        if calls > 0
            && let Some(last_called) = self.lambda_after(declaration, calls - 1)
            && let Some(result) = last_called.result
        {
            return Some(self.ast[result].span);
        }
        Some(self.stated_at(declaration.binder))
    }

    /// Where the type of parameter `index` of `callee` is declared, or the nearest place known.
    pub fn parameter_declared_at(&self, callee: ExprId, index: usize) -> Span {
        if let Some(lambda) = self.lambda_called_by(callee)
            && let Some(&parameter) = lambda.parameters.get(index)
        {
            return self.stated_at(parameter);
        }
        self.type_declared_at(callee)
            .unwrap_or(self.ast[callee].span)
    }

    /// The function in the text that a call of `callee` enters, where the syntax shows it.
    fn lambda_called_by(&self, callee: ExprId) -> Option<&'a Lambda> {
        if let Some(lambda) = self.ast.lambda(callee) {
            return Some(lambda);
        }
        let applied = self.as_applied_variable(callee)?;
        self.lambda_after(applied.declaration, applied.calls)
    }

    fn as_applied_variable(&self, mut expr: ExprId) -> Option<AppliedVariable> {
        for calls in 0..MAX_CURRIED_CALLS {
            match self.ast[expr].kind {
                ExprKind::Call(callee, _) => expr = callee,
                ExprKind::Variable(name) => {
                    let declaration = self.declarations[self.lookup(name)?]?;
                    return Some(AppliedVariable { declaration, calls });
                }
                _ => return None,
            }
        }
        None
    }

    /// The inner function that is left of a curried function after `calls` calls. `None` if the
    /// variable has an annotation, since its type then comes from there and not from the headers.
    fn lambda_after(&self, declaration: Declaration, calls: usize) -> Option<&'a Lambda> {
        if declaration.binder.ty.is_some() {
            return None;
        }
        let mut lambda = self.ast.lambda(declaration.value?)?;
        for _ in 0..calls {
            lambda = self.ast.lambda(lambda.body)?;
        }
        Some(lambda)
    }

    /// The error for `expr`, whose type is `found` where the code at `expected_by` expects
    /// `expected`. It points at the source of each type.
    pub fn mismatch(
        &self,
        expr: ExprId,
        found: &str,
        expected: &str,
        expected_by: Span,
    ) -> Diagnostic {
        let span = self.ast[expr].span;
        let [brief_expected, brief_found] =
            [expected, found].map(|ty| shortened(ty, MAX_HEADLINE_TYPE));
        let headline = format!("expected `{brief_expected}`, found `{brief_found}`");
        let mut error =
            Diagnostic::error(headline, span).saying(format!("this has type `{found}`"));

        // A context with no text worth pointing at gives an empty span.
        if expected_by != span && expected_by.start != expected_by.end {
            let label = format!("`{expected}` is expected because of this");
            error = error.and_at(expected_by, label);
        }
        if let Some(declared_at) = self.type_declared_at(expr)
            && declared_at != expected_by
        {
            error = error.and_at(declared_at, format!("`{found}` comes from here"));
        }
        error
    }
}
