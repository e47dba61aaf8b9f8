//! The translation to the cast language that checks scope and no types, and inserts no casts.
//!
//! It serves `.gcl`, where every cast is written out, and `.grad` on a machine that infers simple
//! types itself. No source type is known here, so every cast is from `?`.

use super::builder::{Builder, FunctionType, TermBinding};
use super::{CastProgram, Condition, TermId, TermKind, VarId, features};
use crate::source::{Diagnostic, Span};
use crate::support::{Symbol, counted, deep};
use crate::syntax::{
    Ast, Binder, Binding, ExprId, ExprKind, Lambda, Language, Prim, Test, TypeExprId, TypeKind,
};
use crate::types::{Node, TypeId};

/// Translates the builder's AST.
pub fn translate(builder: Builder) -> Result<CastProgram, Vec<Diagnostic>> {
    let ast = builder.ast;
    if ast.language == Language::Grad {
        require_simple_types(ast).map_err(|refusal| vec![refusal])?;
    }
    let mut translator = Translator { ast, builder };
    let root = translator.expression(ast.root);
    translator.builder.finish(root, None)
}

/// Refuses the first thing in the program that a simply typed language lacks.
fn require_simple_types(ast: &Ast) -> Result<(), Diagnostic> {
    let mut unsupported = Vec::new();
    for (feature, span) in features(ast) {
        unsupported.push((span, feature.description()));
    }
    for ty in ast.types.items() {
        if matches!(ty.kind, TypeKind::Leaf(Node::Dyn)) {
            unsupported.push((ty.span, "`?`"));
        }
    }
    for expr in ast.exprs.items() {
        if matches!(expr.kind, ExprKind::Cast(..)) {
            unsupported.push((expr.span, "casts"));
        }
    }

    let Some((span, what)) = unsupported.into_iter().min() else {
        return Ok(());
    };
    let message = format!("this machine runs simply typed programs, which have no {what}");
    Err(Diagnostic::unsupported(message, span).note("`--machine vm` runs it"))
}

/// The state of one translation.
struct Translator<'a> {
    ast: &'a Ast,
    builder: Builder<'a>,
}

impl Translator<'_> {
    fn expression(&mut self, expr: ExprId) -> TermId {
        deep(|| self.form(expr))
    }

    fn expressions(&mut self, exprs: &[ExprId]) -> Vec<TermId> {
        exprs.iter().map(|&expr| self.expression(expr)).collect()
    }

    fn form(&mut self, expr: ExprId) -> TermId {
        let ast = self.ast;
        let span = ast[expr].span;
        let kind = match &ast[expr].kind {
            ExprKind::Literal(literal) => TermKind::Literal(literal.clone()),
            ExprKind::Call(callee, arguments) => match self.array_form(expr) {
                Some((prim, operands)) => TermKind::Prim(prim, self.expressions(&operands)),
                None => TermKind::Call(self.expression(*callee), self.expressions(arguments)),
            },
            ExprKind::Prim(prim, operands) => TermKind::Prim(*prim, self.expressions(operands)),
            ExprKind::Tuple(parts) => TermKind::Tuple(self.expressions(parts)),
            ExprKind::Project(pair, index) => TermKind::Project(self.expression(*pair), *index),
            ExprKind::Sequence(first, second) => {
                TermKind::Sequence(self.expression(*first), self.expression(*second))
            }
            ExprKind::If {
                test: Test::Shape(_),
                then,
                ..
            } => return self.expression(*then),
            ExprKind::If { then, .. } if ast.is_last_arm(expr) => return self.expression(*then),
            ExprKind::NoMatch { .. } => unreachable!("the arms cover their type"),
            ExprKind::If {
                test,
                subject,
                then,
                otherwise,
            } => TermKind::If {
                test: match test {
                    Test::Zero => Condition::Zero,
                    // `.gcl` has no type tests, and `require_simple_types` refuses them in `.grad`.
                    _ => Condition::True,
                },
                subject: self.expression(*subject),
                then: self.expression(*then),
                otherwise: self.expression(*otherwise),
            },
            &ExprKind::Variable(name) if let Some(prim) = self.array_primitive(name) => {
                let takes = counted(prim.arity() as u64, "operand");
                self.builder
                    .report(Diagnostic::error(format!("`{name}` takes {takes}"), span));
                TermKind::Tuple(Vec::new())
            }
            ExprKind::Variable(name) => {
                let (term, _) = self.builder.use_variable(*name, span);
                return term;
            }
            ExprKind::Lambda(lambda) => return self.lambda(lambda, span),
            ExprKind::ExpectPair(pair) => return self.expression(*pair),
            ExprKind::Ascribe(inner, ty) => return self.annotated(*inner, *ty),
            ExprKind::Let(bindings, body) => return self.let_form(bindings, *body, span),
            ExprKind::LetRec(bindings, body) => return self.let_rec(bindings, *body, span),
            ExprKind::Cast(inner, ty, label) => {
                let inner = self.expression(*inner);
                return self
                    .builder
                    .written_cast(inner, TypeId::DYN, *ty, label.clone(), span);
            }
            ExprKind::Repeat(_) => unreachable!("only Grift has loops"),
        };
        self.builder.term(kind, span)
    }

    /// The operation on arrays that `name` is in `.gcl`, unless a variable hides it.
    fn array_primitive(&self, name: Symbol) -> Option<Prim> {
        let prim = match &*name.text() {
            "make" => Prim::NewArray,
            "get" => Prim::ArrayGet,
            "set" => Prim::ArraySet,
            _ => return None,
        };
        (self.ast.language == Language::Gcl && self.builder.lookup(name).is_none()).then_some(prim)
    }

    /// The operation and its operands, if `call` is `make n`, `get a i` or `set a i v`. They parse
    /// as calls, since only here is it known which names a recursive `let` binds.
    fn array_form(&self, call: ExprId) -> Option<(Prim, Vec<ExprId>)> {
        let mut operands = Vec::new();
        let mut head = call;
        while let ExprKind::Call(callee, arguments) = &self.ast[head].kind
            && operands.len() < Prim::ArraySet.arity()
        {
            operands.insert(0, *arguments.first()?);
            head = *callee;
        }
        let ExprKind::Variable(name) = self.ast[head].kind else {
            return None;
        };
        let prim = self.array_primitive(name)?;
        (prim.arity() == operands.len()).then_some((prim, operands))
    }

    /// An annotation on an expression is kept as a cast, for the machine's inference to read.
    fn annotated(&mut self, expr: ExprId, ty: TypeExprId) -> TermId {
        let inner = self.expression(expr);
        self.builder
            .written_cast(inner, TypeId::DYN, ty, None, self.ast[expr].span)
    }

    /// Puts a variable in scope, with the type of its annotation if it has one.
    fn declare(&mut self, binder: Binder) -> VarId {
        let ty = binder.ty.map(|ty| self.builder.resolve(ty));
        self.builder.declare(binder, None, ty)
    }

    fn lambda(&mut self, lambda: &Lambda, span: Span) -> TermId {
        let mut parameters = Vec::new();
        for &binder in &lambda.parameters {
            parameters.push(self.declare(binder));
        }
        let body = match lambda.result {
            Some(result) => self.annotated(lambda.body, result),
            None => self.expression(lambda.body),
        };
        self.builder.leave(&lambda.parameters);

        // Every `.gcl` function carries a type at run time.
        let own_type = match lambda.own_type {
            _ if self.ast.language != Language::Gcl => None,
            Some(ty) => Some(FunctionType {
                ty: self.builder.resolve(ty),
                stated_at: self.ast[ty].span,
            }),
            None => Some(FunctionType {
                ty: TypeId::DYN,
                stated_at: lambda.header,
            }),
        };
        self.builder.function(parameters, body, own_type, span)
    }

    fn let_form(&mut self, bindings: &[Binding], body: ExprId, span: Span) -> TermId {
        let mut values = Vec::new();
        for binding in bindings {
            values.push(self.expression(binding.value));
        }

        let mut translated = Vec::new();
        for (binding, value) in bindings.iter().zip(values) {
            let variable = self.declare(binding.binder);
            translated.push(TermBinding { variable, value });
        }

        let body = self.expression(body);
        self.builder.leave_bindings(bindings);
        self.builder.lets(&translated, body, span)
    }

    fn let_rec(&mut self, bindings: &[Binding], body: ExprId, span: Span) -> TermId {
        let mut variables = Vec::new();
        for binding in bindings {
            let ty = binding.binder.ty.map(|ty| self.builder.resolve(ty));
            variables.push(self.builder.declare_recursive(binding, ty));
        }

        let mut translated = Vec::new();
        for (binding, variable) in bindings.iter().zip(variables) {
            let value = self.expression(binding.value);
            translated.push(TermBinding { variable, value });
        }

        let body = self.expression(body);
        self.builder.leave_bindings(bindings);
        self.builder.let_rec(&translated, body, span)
    }
}
