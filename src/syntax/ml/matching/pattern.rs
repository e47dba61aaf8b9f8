//! The patterns of `match`. From the loosest form to the tightest:
//!
//! ```text
//! p as x
//! p | p
//! p, p                     to the right
//! p :: p                   to the right
//! _    x    constant    (p)    (p : T)    [p; …]
//! ```

use rustc_hash::FxHashMap;

use crate::source::{Diagnostic, Span};
use crate::syntax::ml::words::Word;
use crate::syntax::ml::{Parser, Token};
use crate::syntax::{Binder, Literal, Parsed, TypeExprId};

/// How deep a pattern may be. Each part is reached from the whole value, so the expansion is
/// quadratic in this.
const MAX_DEPTH: usize = 200;

pub(super) struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
    /// How many patterns are nested in it at most, itself included.
    depth: usize,
}

pub(super) enum PatternKind {
    Wildcard,
    /// `p as x`. A name alone is `_ as x`.
    Named(Box<Pattern>, Binder),
    Constant(Literal),
    Pair(Box<[Pattern; 2]>),
    /// At least two alternatives.
    Either(Vec<Pattern>),
    /// `(p : T)`.
    Typed(Box<Pattern>, TypeExprId),
}

impl Pattern {
    fn new(kind: PatternKind, span: Span) -> Parsed<Self> {
        let mut pattern = Pattern {
            kind,
            span,
            depth: 1,
        };
        let deepest_part = pattern.parts().iter().map(|part| part.depth).max();
        pattern.depth += deepest_part.unwrap_or(0);
        if pattern.depth > MAX_DEPTH {
            let message = format!("this pattern is more than {MAX_DEPTH} levels deep");
            return Err(Diagnostic::limit(message, span));
        }
        Ok(pattern)
    }

    fn pair(first: Pattern, second: Pattern) -> Parsed<Self> {
        let span = first.span.to(second.span);
        Pattern::new(PatternKind::Pair(Box::new([first, second])), span)
    }

    /// `a, b, …, last`, which is `a, (b, (…, last))`.
    fn pairs(earlier: Vec<Pattern>, last: Pattern) -> Parsed<Self> {
        let mut from_the_right = earlier.into_iter().rev();
        from_the_right.try_fold(last, |rest, first| Pattern::pair(first, rest))
    }

    pub fn parts(&self) -> &[Pattern] {
        match &self.kind {
            PatternKind::Wildcard | PatternKind::Constant(_) => &[],
            PatternKind::Named(inner, _) | PatternKind::Typed(inner, _) => {
                std::slice::from_ref(inner)
            }
            PatternKind::Pair(parts) => &parts[..],
            PatternKind::Either(alternatives) => alternatives,
        }
    }

    /// The names that it binds. Each is bound once, and by every alternative of a `|`.
    pub fn binders(&self) -> Parsed<Vec<Binder>> {
        if let PatternKind::Either(alternatives) = &self.kind {
            return common_binders(alternatives);
        }

        let mut binders = Vec::new();
        for part in self.parts() {
            binders.extend(part.binders()?);
        }
        if let PatternKind::Named(_, binder) = self.kind {
            binders.push(binder);
        }

        let mut bound_at = FxHashMap::default();
        for binder in &binders {
            if let Some(earlier) = bound_at.insert(binder.name, binder.span) {
                let message = format!("`{}` is bound twice in this pattern", binder.name);
                return Err(Diagnostic::error(message, binder.span).and_at(earlier, "first here"));
            }
        }
        Ok(binders)
    }
}

fn common_binders(alternatives: &[Pattern]) -> Parsed<Vec<Binder>> {
    let first = &alternatives[0];
    let binders = first.binders()?;
    for other in &alternatives[1..] {
        let others = other.binders()?;
        for (bound, lacking, its_binders) in
            [(&binders, other, &others), (&others, first, &binders)]
        {
            let is_missing = |binder: &&Binder| its_binders.iter().all(|it| it.name != binder.name);
            if let Some(missing) = bound.iter().find(is_missing) {
                let message = format!("this alternative does not bind `{}`", missing.name);
                let error = Diagnostic::error(message, lacking.span);
                return Err(error.and_at(missing.span, "another one does"));
            }
        }
    }
    Ok(binders)
}

impl Parser<'_> {
    pub(super) fn match_pattern(&mut self) -> Parsed<Pattern> {
        let start = self.current_span();
        let mut alternatives = self.separated(Token::Bar, Self::tuple_pattern)?;
        let mut pattern = if alternatives.len() == 1 {
            alternatives.remove(0)
        } else {
            Pattern::new(PatternKind::Either(alternatives), self.span_since(start))?
        };

        while self.eat(Token::As) {
            pattern = self.named_pattern(pattern)?;
        }
        Ok(pattern)
    }

    /// `inner`, bound to the name that is the current token.
    fn named_pattern(&mut self, inner: Pattern) -> Parsed<Pattern> {
        let name_span = self.current_span();
        let binder = Binder::unannotated(self.name()?, name_span);
        let span = inner.span.to(name_span);
        Pattern::new(PatternKind::Named(Box::new(inner), binder), span)
    }

    fn tuple_pattern(&mut self) -> Parsed<Pattern> {
        self.paired_patterns(Token::Comma, Self::cons_pattern)
    }

    fn cons_pattern(&mut self) -> Parsed<Pattern> {
        self.paired_patterns(Token::DoubleColon, |this| {
            let part = this.primary_pattern()?;
            if this.peek() == Token::DoubleColon {
                this.ast.note_list(this.current_span());
            }
            Ok(part)
        })
    }

    /// One or more of `part`, with `separator` between them, in pairs nested to the right.
    fn paired_patterns(
        &mut self,
        separator: Token,
        part: impl Fn(&mut Self) -> Parsed<Pattern>,
    ) -> Parsed<Pattern> {
        let mut earlier = Vec::new();
        let mut last = part(self)?;
        while self.eat(separator) {
            earlier.push(std::mem::replace(&mut last, part(self)?));
        }
        Pattern::pairs(earlier, last)
    }

    fn primary_pattern(&mut self) -> Parsed<Pattern> {
        let start = self.current_span();
        let mut pattern = match self.peek() {
            _ if self.at_nonempty_parentheses() => {
                self.bracketed(Token::CloseParen, Self::typed_pattern)?
            }
            Token::OpenBracket => self.list_pattern()?,
            Token::Name if !self.at_name(Word::When) => self.name_pattern()?,
            _ => Pattern::new(PatternKind::Constant(self.constant_pattern()?), start)?,
        };
        pattern.span = self.span_since(start);
        Ok(pattern)
    }

    fn name_pattern(&mut self) -> Parsed<Pattern> {
        let name = self.current_text();
        let anything = Pattern::new(PatternKind::Wildcard, self.current_span())?;
        if name == "_" {
            self.advance();
            return Ok(anything);
        }
        // As a variable it would fit every value, which is never what an OCaml constructor means.
        if name.starts_with(char::is_uppercase) {
            let error = Diagnostic::error("`.grad` has no constructors", anything.span);
            return Err(error.note(format!(
                "write the atom `{name} alone, or (`{name}, x) with an argument, or test for a type \
                 with (x : {name})"
            )));
        }
        self.named_pattern(anything)
    }

    /// `p [: T]`.
    fn typed_pattern(&mut self) -> Parsed<Pattern> {
        let pattern = self.match_pattern()?;
        if !self.eat(Token::Colon) {
            return Ok(pattern);
        }
        let ty = self.type_expr()?;
        let span = self.span_since(pattern.span);
        Pattern::new(PatternKind::Typed(Box::new(pattern), ty), span)
    }

    fn list_pattern(&mut self) -> Parsed<Pattern> {
        let start = self.current_span();
        let elements = self.list_of(Self::match_pattern)?;
        let end = Pattern::new(PatternKind::Constant(Literal::Unit), self.span_since(start))?;
        Pattern::pairs(elements, end)
    }

    fn constant_pattern(&mut self) -> Parsed<Literal> {
        let is_negative = self.peek() == Token::Minus
            && matches!(self.peek_second(), Token::Int | Token::Float)
            && self.eat(Token::Minus);
        match self.peek() {
            Token::OpenParen | Token::EmptyBrackets => {
                self.advance_over_unit();
                Ok(Literal::Unit)
            }
            Token::Int if is_negative => Ok(Literal::int(-self.integer()?)),
            Token::Int => Ok(Literal::int(self.integer()?)),
            Token::True
            | Token::False
            | Token::Atom
            | Token::Float
            | Token::String
            | Token::Char => Ok(match self.other_literal()? {
                Literal::Float(number) if is_negative => Literal::Float(-number),
                literal => literal,
            }),
            _ => Err(self.unexpected("a pattern")),
        }
    }
}
