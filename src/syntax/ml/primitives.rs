//! The primitives that `.gcl` and `.grad` write as names, such as `fst` and `print`.
//!
//! They are not keywords: a variable of the same name shadows one. So the parser keeps track of the
//! scope of those variables, and of those that hide a [`Word`], and of no others.

use super::words::Word;
use super::{Parser, Token};
use crate::source::Span;
use crate::support::Symbol;
use crate::syntax::{Binder, ExprId, ExprKind, Lambda, Language, Literal, Prim};
use crate::types::Base;

/// A primitive that is applied like a function of one argument.
#[derive(Clone, Copy)]
pub(super) enum NamedPrimitive {
    /// `fst` or `snd`, by the index that it takes.
    Project(u32),
    /// `read_int`, whose argument is `()` though the operation has no operand.
    ReadInt,
    Ignore,
    Unary(Prim),
    /// An operation that only the prelude can name, which takes its operands as a written pair.
    Binary(Prim),
}

impl NamedPrimitive {
    fn named(name: &str, language: Language) -> Option<Self> {
        match (name, language) {
            ("fst", _) => Some(Self::Project(0)),
            ("snd", _) => Some(Self::Project(1)),
            ("succ", Language::Gcl) => Some(Self::Unary(Prim::Succ)),
            ("pred", Language::Gcl) => Some(Self::Unary(Prim::Pred)),
            ("not", Language::Grad) => Some(Self::Unary(Prim::Not)),
            ("print", Language::Grad) => Some(Self::Unary(Prim::Print)),
            ("ref", Language::Grad) => Some(Self::Unary(Prim::NewRef)),
            ("read_int", Language::Grad) => Some(Self::ReadInt),
            (_, Language::Grad) => Self::of_prelude(name),
            _ => None,
        }
    }

    /// The functions of the prelude that are one operation.
    pub(super) fn of_prelude(name: &str) -> Option<Self> {
        Some(match name {
            "ignore" => Self::Ignore,
            "failwith" => Self::Unary(Prim::Fail),
            "sqrt" => Self::Unary(Prim::Sqrt),
            "string_of_int" => Self::Unary(Prim::IntToString),
            "int_of_string" => Self::Unary(Prim::StringToInt),
            "float_of_int" => Self::Unary(Prim::IntToFloat),
            "int_of_float" => Self::Unary(Prim::FloatToInt),
            "print_string" => Self::Unary(Prim::PrintString),
            "print_int" => Self::Unary(Prim::PrintInt),
            "print_endline" => Self::Unary(Prim::PrintLine),
            "String.length" => Self::Unary(Prim::StringLength),
            _ => return None,
        })
    }
}

/// A scope to go back to: how many names were shadowed in it.
#[derive(Clone, Copy)]
pub(super) struct Scope(usize);

impl Parser<'_> {
    /// Notes that `name` is a variable from here on.
    pub(super) fn enter_variable(&mut self, name: Symbol) {
        let is_primitive = NamedPrimitive::named(&name.text(), self.ast.language).is_some();
        let is_word = name.text().parse::<Word>().is_ok();
        if (is_primitive || is_word) && !self.shadowed_names.contains(&name) {
            self.shadowed_names.push(name);
        }
    }

    pub(super) fn current_scope(&self) -> Scope {
        Scope(self.shadowed_names.len())
    }

    /// Forgets the variables that were entered since `scope` was current.
    pub(super) fn restore_scope(&mut self, scope: Scope) {
        self.shadowed_names.truncate(scope.0);
    }

    /// The primitive that the current token names, unless a variable shadows it.
    pub(super) fn current_primitive(&self) -> Option<NamedPrimitive> {
        if self.peek() != Token::Name {
            return None;
        }
        let name = self.current_text();
        let primitive = match name {
            "String.drop" if self.in_prelude => NamedPrimitive::Binary(Prim::StringDrop),
            "String.take" if self.in_prelude => NamedPrimitive::Binary(Prim::StringTake),
            _ => NamedPrimitive::named(name, self.ast.language)?,
        };
        if self.shadowed_names.contains(&Symbol::new(name)) {
            return None;
        }
        Some(primitive)
    }

    /// The expression `primitive operand`, which stands at `span`.
    pub(super) fn apply_primitive(
        &mut self,
        primitive: NamedPrimitive,
        operand: ExprId,
        span: Span,
    ) -> ExprKind {
        match primitive {
            NamedPrimitive::Project(index) => ExprKind::Project(operand, index),
            NamedPrimitive::ReadInt => self.read_int(operand, span),
            NamedPrimitive::Ignore => {
                let unit = self.ast.sugar(ExprKind::Literal(Literal::Unit), span);
                ExprKind::Sequence(operand, unit)
            }
            NamedPrimitive::Binary(prim) => match &self.ast[operand].kind {
                ExprKind::Tuple(operands) => ExprKind::Prim(prim, operands.clone()),
                _ => ExprKind::Prim(prim, vec![operand; 2]),
            },
            NamedPrimitive::Unary(prim) => ExprKind::Prim(prim, vec![operand]),
        }
    }

    /// Expands `read_int e` to `((e : Unit); ReadInt : Int)`.
    fn read_int(&mut self, operand: ExprId, span: Span) -> ExprKind {
        let unit = self.ast.base_type(Base::Unit, span);
        let operand = self.ast.sugar(ExprKind::Ascribe(operand, unit), span);
        let read = ExprKind::Prim(Prim::ReadInt, Vec::new());
        let read = self.ast.sugar(read, span);
        let sequence = self.ast.sugar(ExprKind::Sequence(operand, read), span);
        ExprKind::Ascribe(sequence, self.ast.base_type(Base::Int, span))
    }

    /// Expands a primitive that is not applied to `fun x -> primitive x`.
    pub(super) fn primitive_as_function(
        &mut self,
        primitive: NamedPrimitive,
        span: Span,
    ) -> ExprKind {
        let parameter = Binder::unannotated(Symbol::new("x"), span);
        let operand = self.ast.sugar(ExprKind::Variable(parameter.name), span);
        let body = self.apply_primitive(primitive, operand, span);
        ExprKind::Lambda(Box::new(Lambda {
            parameters: vec![parameter],
            result: None,
            own_type: None,
            header: span,
            body: self.ast.sugar(body, span),
        }))
    }
}
