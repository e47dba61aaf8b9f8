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
use crate::source::Diagnostic;
use crate::support::{Symbol, deep};
use crate::syntax::{Alias, Parsed, TypeConstructor, TypeExprId, TypeKind};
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

    fn union_type(&mut self) -> Parsed<TypeExprId> {
        let alternatives = self.separated(Token::Bar, Self::gradual_union_type)?;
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

    /// `low..high`, where either bound may be left out, or a single integer.
    fn range_type(&mut self) -> Parsed<Node> {
        let low = self.range_bound()?;
        if self.eat(Token::DotDot) {
            let high = self.range_bound()?;
            return Ok(Node::Range(low, high));
        }
        match low {
            Some(only) => Ok(Node::Range(Some(only.clone()), Some(only))),
            None => Err(self.unexpected("a type")),
        }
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
