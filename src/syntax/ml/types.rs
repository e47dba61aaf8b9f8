//! The grammar of types, from the loosest form to the tightest.

use num_bigint::BigInt;

use super::{Parsed, Parser, Token};
use crate::source::{Diagnostic, Span};
use crate::support::{Symbol, deep};
use crate::syntax::{
    Alias, Erasure, Former, Operator, TypeExprId, TypeKind, TypeTerm, parse_integer,
};
use crate::types::{Base, Node};

fn built_in(name: &str) -> Option<Node> {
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
        self.ast.erasures.push(Erasure {
            span: self.ast[ty].span,
            replacement: "?",
        });
        Ok(Some(ty))
    }

    /// `Name(A, …) = T`.
    pub(super) fn alias(&mut self) -> Parsed<()> {
        let (name, span) = self.type_name()?;
        let parameters = match self.peek() {
            Token::Open => self.bracketed(Token::Close, |this| {
                this.separated(Token::Comma, |this| Ok(this.type_name()?.0))
            })?,
            _ => Vec::new(),
        };
        self.expect(Token::Equal)?;
        self.eat(Token::Bar);
        let body = self.type_expr()?;
        self.ast.aliases.push(Alias {
            name,
            span,
            parameters,
            body,
            built_in: false,
        });
        Ok(())
    }

    fn type_name(&mut self) -> Parsed<(Symbol, Span)> {
        if self.peek() == Token::Name && (built_in(self.word()).is_some() || self.word() == "Ref") {
            return Err(Diagnostic::error(
                format!("`{}` is a built-in type", self.word()),
                self.here(),
            ));
        }
        self.name()
    }

    pub(super) fn type_expr(&mut self) -> Parsed<TypeExprId> {
        let domain = self.union_type()?;
        if !self.eat(Token::Arrow) {
            return Ok(domain);
        }
        let result = self.nested(1, Self::type_expr)?;
        Ok(self.form(Former::Function, vec![domain, result]))
    }

    fn union_type(&mut self) -> Parsed<TypeExprId> {
        let alternatives = self.separated(Token::Bar, |this| {
            let alternatives = this.separated(Token::CirclePlus, Self::intersection_type)?;
            Ok(this.form(Former::GradualUnion, alternatives))
        })?;
        Ok(self.form(Former::Union, alternatives))
    }

    fn intersection_type(&mut self) -> Parsed<TypeExprId> {
        let mut parts = vec![self.pair_type()?];
        loop {
            if self.eat(Token::Ampersand) {
                parts.push(self.pair_type()?);
            } else if self.eat(Token::Backslash) {
                let excluded = self.pair_type()?;
                parts.push(self.ast.add_type(
                    TypeKind::Form(Former::Not, vec![excluded]),
                    self.ast[excluded].span,
                ));
            } else {
                return Ok(self.form(Former::Intersection, parts));
            }
        }
    }

    fn pair_type(&mut self) -> Parsed<TypeExprId> {
        let first = self.prefix_type()?;
        if !self.eat(Token::Star) {
            return Ok(first);
        }
        let second = deep(|| self.pair_type())?;
        Ok(self.form(Former::Tuple, vec![first, second]))
    }

    /// Several parts under `former`; one part stands for itself.
    fn form(&mut self, former: Former, parts: Vec<TypeExprId>) -> TypeExprId {
        match parts[..] {
            [first, .., last] => self.ast.add_type(
                TypeKind::Form(former, parts),
                self.ast[first].span.to(self.ast[last].span),
            ),
            _ => parts[0],
        }
    }

    fn prefix_type(&mut self) -> Parsed<TypeExprId> {
        let start = self.here();
        let kind = match self.peek() {
            Token::Open if self.peek_past(1) != Token::Close => {
                let inner = self.bracketed(Token::Close, Self::type_expr)?;
                self.ast.types[inner].span = self.since(start);
                return Ok(inner);
            }
            Token::Rec => {
                self.advance();
                let (name, _) = self.type_name()?;
                self.expect(Token::Dot)?;
                TypeKind::Rec(name, self.nested(1, Self::type_expr)?)
            }
            Token::Tilde => self.prefixed(Former::Not)?,
            Token::Name if self.word() == "Ref" => self.prefixed(Former::Ref)?,
            Token::Name if built_in(self.word()).is_none() => self.named_type()?,
            Token::Int | Token::Minus | Token::Dots => TypeKind::Leaf(self.range_type()?),
            _ => TypeKind::Leaf(self.leaf_type()?),
        };
        Ok(self.ast.add_type(kind, self.since(start)))
    }

    fn prefixed(&mut self, former: Former) -> Parsed<TypeKind> {
        self.advance();
        Ok(TypeKind::Form(
            former,
            vec![self.nested(1, Self::prefix_type)?],
        ))
    }

    fn leaf_type(&mut self) -> Parsed<Node> {
        let node = match self.peek() {
            Token::Question => Some(Node::Dyn),
            Token::Zero => Some(Node::Empty),
            Token::One => Some(Node::Any),
            Token::Nil => Some(Node::Base(Base::Unit)),
            Token::Open => {
                self.advance();
                Some(Node::Base(Base::Unit))
            }
            Token::Name => built_in(self.word()),
            Token::True | Token::False | Token::Atom => {
                Some(Node::Atom(Symbol::new(self.word().trim_start_matches('`'))))
            }
            _ => None,
        };
        let node = node.ok_or_else(|| self.unexpected("a type"))?;
        self.advance();
        Ok(node)
    }

    fn named_type(&mut self) -> Parsed<TypeKind> {
        let word = self.word();
        let (name, start) = self.name()?;
        if matches!(word, "true" | "false") {
            return Ok(TypeKind::Leaf(Node::Atom(name)));
        }
        let operands = match self.peek() {
            Token::Open => self.bracketed(Token::Close, |this| {
                this.separated(Token::Comma, Self::type_expr)
            })?,
            _ => Vec::new(),
        };
        let span = self.since(start);
        let (Some(terms), Some((operator, arity))) = (&mut self.query_terms, Operator::named(word))
        else {
            return Ok(TypeKind::Name(name, operands));
        };
        if operands.len() != arity {
            return Err(Diagnostic::error(
                format!(
                    "`{word}` takes {}",
                    crate::support::counted(arity as u64, "type")
                ),
                span,
            ));
        }
        let name = Symbol::new(&format!("({})", terms.len()));
        terms.push(TypeTerm {
            name,
            operator,
            operands,
            span,
        });
        Ok(TypeKind::Name(name, Vec::new()))
    }

    fn range_type(&mut self) -> Parsed<Node> {
        let low = self.bound()?;
        if self.eat(Token::Dots) {
            return Ok(Node::Range(low, self.bound()?));
        }
        match low {
            Some(only) => Ok(Node::Range(Some(only.clone()), Some(only))),
            None => Err(self.unexpected("a type")),
        }
    }

    fn bound(&mut self) -> Parsed<Option<BigInt>> {
        let negative = self.peek_past(1) == Token::Int && self.eat(Token::Minus);
        let magnitude = (self.peek() == Token::Int)
            .then(|| self.integer())
            .transpose()?;
        Ok(magnitude.map(|magnitude| if negative { -magnitude } else { magnitude }))
    }

    pub(super) fn integer(&mut self) -> Parsed<BigInt> {
        let number = parse_integer(&self.word().replace('_', ""))
            .ok_or_else(|| self.unexpected("an integer"))?;
        let span = self.advance();
        number.map_err(|message| Diagnostic::limit(message, span))
    }
}
