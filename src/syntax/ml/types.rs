//! The grammar of types in `.gcl` and `.grad`, and of aliases. From the loosest form to the
//! tightest:
//!
//! ```text
//! A -> B                   to the right
//! A | B
//! A ⊕ B
//! A & B    A \ B
//! A * B                    to the right
//! ~A    Ref A    rec X. A    Name(A, …)    1..9    `atom    Int    ?    (A)
//! ```

use num_bigint::BigInt;

use super::{Parser, Token};
use crate::source::{Diagnostic, Span};
use crate::support::{Symbol, deep};
use crate::syntax::{Alias, Ast, Parsed, TypeConstructor, TypeExprId, TypeKind};
use crate::types::{Base, Node};

/// The type that a reserved name stands for.
fn built_in_type(name: &str) -> Option<Node> {
    match name {
        "Dyn" => Some(Node::Dyn),
        "Any" => Some(Node::Any),
        "Empty" => Some(Node::Empty),
        "Atom" => Some(Node::AnyAtom),
        "Fun" => Some(Node::AnyFunction),
        _ => Base::ALL
            .into_iter()
            .find(|base| base.name() == name)
            .map(Node::Base),
    }
}

impl Parser<'_> {
    /// `: T`, if it is there.
    pub(super) fn annotation(&mut self) -> Parsed<Option<TypeExprId>> {
        if !self.eat(Token::Colon) {
            return Ok(None);
        }
        let ty = self.type_expr()?;
        self.ast.add_erasure(self.ast[ty].span, "?");
        Ok(Some(ty))
    }

    /// `: T`, if it is there, in a place where only `.grad` allows it.
    pub(super) fn grad_annotation(&mut self) -> Parsed<Option<TypeExprId>> {
        if self.is_gcl() {
            Ok(None)
        } else {
            self.annotation()
        }
    }

    /// `type [rec] alias and …`. An alias may be recursive with or without the `rec`.
    pub(super) fn aliases(&mut self) -> Parsed<()> {
        self.expect(Token::Type)?;
        self.eat(Token::Rec);
        let aliases = self.separated(Token::And, Self::alias)?;
        self.ast.aliases.extend(aliases);
        Ok(())
    }

    /// `Name(A, …) = [|] T`.
    fn alias(&mut self) -> Parsed<Alias> {
        let span = self.current_span();
        let name = self.new_type_name()?;
        let parameters = self.optional_arguments(Self::new_type_name)?;
        self.expect(Token::Equal)?;
        self.eat(Token::Bar);
        Ok(Alias {
            name,
            span,
            parameters,
            body: self.type_expr()?,
            built_in: false,
        })
    }

    /// The name of an alias or of a type variable, where it is introduced.
    fn new_type_name(&mut self) -> Parsed<Symbol> {
        let name = self.current_text();
        if self.peek() == Token::Name && (built_in_type(name).is_some() || name == "Ref") {
            let message = format!("`{name}` is a built-in type");
            return Err(Diagnostic::error(message, self.current_span()));
        }
        self.name()
    }

    pub(super) fn type_expr(&mut self) -> Parsed<TypeExprId> {
        let domain = self.union_type()?;
        if !self.eat(Token::Arrow) {
            return Ok(domain);
        }
        let result = self.nested(Self::type_expr)?;
        Ok(self.infix_type(TypeConstructor::Function, vec![domain, result]))
    }

    /// A type as `parse` reads it, if one is there and all its names are those of types.
    pub(super) fn known_type(
        &mut self,
        parse: fn(&mut Self) -> Parsed<TypeExprId>,
    ) -> Option<TypeExprId> {
        // Most names are no type's, and need no attempt.
        let text = self.current_text();
        let is_type_name =
            |ast: &Ast, name: Symbol| ast.aliases.iter().any(|alias| alias.name == name);
        if self.peek() == Token::Name
            && built_in_type(text).is_none()
            && !is_type_name(&self.ast, Symbol::new(text))
        {
            return None;
        }
        self.speculate(|this| {
            let earlier = this.ast.types.len();
            let ty = parse(this).ok()?;
            let kinds = || this.ast.types.items()[earlier..].iter().map(|ty| &ty.kind);
            let is_bound = |name| {
                kinds().any(|kind| matches!(kind, TypeKind::Rec(variable, _) if *variable == name))
            };
            let is_known = |kind: &TypeKind| match *kind {
                TypeKind::Name(name, _) => is_type_name(&this.ast, name) || is_bound(name),
                _ => true,
            };
            kinds().all(is_known).then_some(ty)
        })
    }

    /// `⟨T⟩`, or the VM paper's `⟨T⟩^S`. In `.grad`, a `^` that no type follows joins two strings.
    pub(super) fn cast_in_angles(&mut self) -> Parsed<TypeExprId> {
        let ty = self.bracketed(Token::CloseAngle, Self::type_expr)?;
        let is_string = matches!(self.ast[ty].kind, TypeKind::Leaf(Node::Base(Base::String)));
        if self.peek() != Token::Caret {
            return Ok(ty);
        }
        if self.peek_second() == Token::Bottom {
            self.advance();
            let bottom = self.advance();
            return Ok(self.without_functions(ty, bottom));
        }
        if self.is_gcl() || !is_string {
            let exponent = self.speculate(|this| {
                this.advance();
                this.known_type(Self::prefix_type)
            });
            self.ast
                .exponents
                .extend(exponent.map(|exponent| (ty, exponent)));
        }
        Ok(ty)
    }

    /// `ty \ Fun`, which is what the exponent `⊥` at `span` leaves of it.
    fn without_functions(&mut self, ty: TypeExprId, span: Span) -> TypeExprId {
        let functions = self
            .ast
            .implied_type(TypeKind::Leaf(Node::AnyFunction), span);
        let others = TypeKind::Compound(TypeConstructor::Not, vec![functions]);
        let others = self.ast.implied_type(others, span);
        let both = TypeKind::Compound(TypeConstructor::Intersection, vec![ty, others]);
        self.ast.implied_type(both, self.ast[ty].span)
    }

    /// In an arm of a `match`, a `|` at the start of a line begins the next arm.
    pub(super) fn union_type(&mut self) -> Parsed<TypeExprId> {
        let mut alternatives = vec![self.gradual_union_type()?];
        while !(self.is_directly_in_arm() && self.starts_line()) && self.eat(Token::Bar) {
            alternatives.push(self.gradual_union_type()?);
        }
        Ok(self.infix_type(TypeConstructor::Union, alternatives))
    }

    fn gradual_union_type(&mut self) -> Parsed<TypeExprId> {
        let alternatives = self.separated(Token::CirclePlus, Self::intersection_type)?;
        Ok(self.infix_type(TypeConstructor::GradualUnion, alternatives))
    }

    /// `A & B`, and `A \ B`, which is `A & ~B`.
    fn intersection_type(&mut self) -> Parsed<TypeExprId> {
        let mut parts = vec![self.pair_type()?];
        loop {
            if self.eat(Token::Ampersand) {
                parts.push(self.pair_type()?);
            } else if self.eat(Token::Backslash) {
                let excluded = self.pair_type()?;
                let span = self.ast[excluded].span;
                let negation = self
                    .ast
                    .compound_type(TypeConstructor::Not, vec![excluded], span);
                parts.push(negation);
            } else {
                return Ok(self.infix_type(TypeConstructor::Intersection, parts));
            }
        }
    }

    fn pair_type(&mut self) -> Parsed<TypeExprId> {
        let first = self.prefix_type()?;
        if !self.eat(Token::Star) {
            return Ok(first);
        }
        let second = deep(|| self.pair_type())?;
        Ok(self.infix_type(TypeConstructor::Tuple, vec![first, second]))
    }

    /// The type that an infix `constructor` makes of `parts`. A single part stands for itself.
    fn infix_type(&mut self, constructor: TypeConstructor, parts: Vec<TypeExprId>) -> TypeExprId {
        let [first, .., last] = parts[..] else {
            return parts[0];
        };
        let span = self.ast[first].span.to(self.ast[last].span);
        self.ast.compound_type(constructor, parts, span)
    }

    /// A type that has no infix operator outside brackets, except in the body of a `rec`.
    fn prefix_type(&mut self) -> Parsed<TypeExprId> {
        let start = self.current_span();
        if self.at_nonempty_parentheses() {
            let inner = self.bracketed(Token::CloseParen, Self::type_expr)?;
            self.ast.types[inner].span = self.span_since(start);
            return Ok(inner);
        }

        let kind = match self.peek() {
            Token::Rec => self.recursive_type()?,
            Token::Tilde => self.unary_type(TypeConstructor::Not)?,
            Token::Name if self.current_text() == "Ref" => self.unary_type(TypeConstructor::Ref)?,
            Token::Name => self.named_type()?,
            Token::Int | Token::Minus | Token::DotDot => TypeKind::Leaf(self.range_type()?),
            Token::OpenParen | Token::EmptyBrackets => {
                self.advance_over_unit();
                TypeKind::Leaf(Node::Base(Base::Unit))
            }
            _ => TypeKind::Leaf(self.single_token_type()?),
        };
        Ok(self.ast.add_type(kind, self.span_since(start)))
    }

    /// `rec X. T`.
    fn recursive_type(&mut self) -> Parsed<TypeKind> {
        self.expect(Token::Rec)?;
        let variable = self.new_type_name()?;
        self.expect(Token::Dot)?;
        let body = self.nested(Self::type_expr)?;
        Ok(TypeKind::Rec(variable, body))
    }

    /// `~T` or `Ref T`.
    fn unary_type(&mut self, constructor: TypeConstructor) -> Parsed<TypeKind> {
        self.advance();
        let operand = self.nested(Self::prefix_type)?;
        Ok(TypeKind::Compound(constructor, vec![operand]))
    }

    fn single_token_type(&mut self) -> Parsed<Node> {
        let node = match self.peek() {
            Token::Question => Node::Dyn,
            Token::EmptyType => Node::Empty,
            Token::AnyType => Node::Any,
            Token::True | Token::False | Token::Atom => {
                Node::Atom(Symbol::new(self.current_text().trim_start_matches('`')))
            }
            _ => return Err(self.unexpected("a type")),
        };
        self.advance();
        Ok(node)
    }

    /// A built-in type, a type variable, or an alias with its arguments.
    fn named_type(&mut self) -> Parsed<TypeKind> {
        let start = self.current_span();
        let text = self.current_text();
        if let Some(node) = built_in_type(text) {
            self.advance();
            return Ok(TypeKind::Leaf(node));
        }

        let name = self.name()?;
        // These are names in `.gcl`, but as types they are still the Booleans.
        if matches!(text, "true" | "false") {
            return Ok(TypeKind::Leaf(Node::Atom(name)));
        }
        let arguments = self.optional_arguments(Self::type_expr)?;
        self.alias_or_operator(name, arguments, self.span_since(start))
    }

    /// `low..high`, where either bound may be left out, or a single integer. `.gcl` also has `1--9`.
    fn range_type(&mut self) -> Parsed<Node> {
        let low = self.range_bound()?;
        if self.eat(Token::DotDot) || (low.is_some() && self.eat_range_dashes()) {
            let high = self.range_bound()?;
            return Ok(Node::Range(low, high));
        }
        match low {
            Some(only) => Ok(Node::Range(Some(only.clone()), Some(only))),
            None => Err(self.unexpected("a type")),
        }
    }

    /// Consumes the `--` of a range, which has a bound and no space on each side.
    fn eat_range_dashes(&mut self) -> bool {
        let dashes = |this: &mut Self| {
            let has_dashes = (0..2).all(|_| this.is_attached() && this.eat(Token::Minus));
            let has_bound = matches!(
                (this.peek(), this.peek_second()),
                (Token::Int, _) | (Token::Minus, Token::Int)
            );
            (has_dashes && has_bound && this.is_attached()).then_some(())
        };
        self.is_gcl() && self.speculate(dashes).is_some()
    }

    /// An integer, perhaps negative, if one is there.
    fn range_bound(&mut self) -> Parsed<Option<BigInt>> {
        match (self.peek(), self.peek_second()) {
            (Token::Int, _) => Ok(Some(self.integer()?)),
            (Token::Minus, Token::Int) => {
                self.advance();
                Ok(Some(-self.integer()?))
            }
            _ => Ok(None),
        }
    }
}
