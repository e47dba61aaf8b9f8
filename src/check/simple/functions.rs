//! The consistency checker's rules for functions and calls.

use super::uses::Matched;
use super::{Checker, Expected, Typed};
use crate::check::{TermKind, TypeSystem};
use crate::source::{Diagnostic, Span};
use crate::support::counted;
use crate::syntax::{ExprId, Lambda};
use crate::types::{Node, TypeId};

/// What the context of a function says about it.
struct Signature {
    parameters: Vec<TypeId>,
    result: Option<Expected>,
}

impl Checker<'_> {
    /// A function. The types that its header leaves out are taken from `declared`. Failing that, a
    /// parameter has the type `?`, and the result has the body's type.
    pub(super) fn lambda(
        &mut self,
        lambda: &Lambda,
        declared: Option<Expected>,
        span: Span,
    ) -> Typed {
        let mut signature = self.signature(declared, lambda.parameters.len());

        let mut parameters = Vec::new();
        for (&binder, ty) in lambda.parameters.iter().zip(&mut signature.parameters) {
            if let Some(annotation) = binder.ty {
                *ty = self.builder.resolve(annotation);
            }
            parameters.push(self.builder.declare(binder, None, Some(*ty)));
        }
        if let Some(annotation) = lambda.result {
            signature.result = Some(self.annotation(annotation));
        }

        let body = match signature.result {
            Some(result) => self.check_declared(lambda.body, result),
            None => self.infer(lambda.body),
        };
        self.builder.leave(&lambda.parameters);

        let node = Node::Function(signature.parameters, body.ty);
        Typed {
            term: self.builder.function(parameters, body.term, None, span),
            ty: self.types().add(node),
        }
    }

    /// The parts of `declared`, if it is the type of a function with `arity` parameters.
    fn signature(&mut self, declared: Option<Expected>, arity: usize) -> Signature {
        if let Some(declared) = declared
            && let Node::Function(parameters, result) = self.types().head(declared.ty)
            && parameters.len() == arity
        {
            return Signature {
                parameters: parameters.clone(),
                result: Some(Expected {
                    ty: *result,
                    by: declared.by,
                }),
            };
        }
        Signature {
            parameters: vec![TypeId::DYN; arity],
            result: None,
        }
    }

    pub(super) fn call(&mut self, callee: ExprId, arguments: &[ExprId], span: Span) -> Typed {
        let found_callee = self.infer(callee);
        let found_arguments = self.infer_each(arguments);
        let function = self.coerce_to_function(found_callee, callee, &found_arguments, span);

        let mut terms = Vec::new();
        for (index, found) in found_arguments.into_iter().enumerate() {
            let parameter = Expected {
                ty: function.parts[index],
                by: self.builder.parameter_declared_at(callee, index),
            };
            terms.push(self.coerce(found, arguments[index], parameter));
        }

        let result = function.parts[arguments.len()];
        self.typed(TermKind::Call(function.term, terms), result, span)
    }

    /// Casts `found`, the translation of `callee`, to a function that takes as many arguments as
    /// the call at `span` gives it.
    fn coerce_to_function(
        &mut self,
        found: Typed,
        callee: ExprId,
        arguments: &[Typed],
        span: Span,
    ) -> Matched {
        // A callee of type `?` is cast to `A… -> ?` for the arguments' own types, so they need no
        // casts. Toro and Tanter instead match it with `?… -> ?`, like any other type.
        if self.types().is_dyn(found.ty) && self.type_system != TypeSystem::GradualUnions {
            let parameters = arguments.iter().map(|argument| argument.ty).collect();
            let function = Node::Function(parameters, TypeId::DYN);
            let parts = function.children();
            let ty = self.types().add(function);
            let term = self.coerce(found, callee, Expected { ty, by: span });
            return Matched { term, parts };
        }

        let ground = Node::Function(vec![TypeId::DYN; arguments.len()], TypeId::DYN);
        if self.types().parts_as(found.ty, &ground).is_some() {
            return self.coerce_to_constructor(found, callee, &ground, span);
        }

        self.report_not_callable(callee, found.ty, arguments.len());
        Matched {
            term: found.term,
            parts: ground.children(),
        }
    }

    fn report_not_callable(&mut self, callee: ExprId, ty: TypeId, argument_count: usize) {
        let message = match self.types().head(ty) {
            Node::Function(parameters, _) => {
                let takes = counted(parameters.len() as u64, "argument");
                format!("this function takes {takes}, and is given {argument_count}")
            }
            _ => "this is not a function, and cannot be called".to_owned(),
        };
        let error = Diagnostic::error(message, self.ast[callee].span)
            .saying(format!("this has type `{}`", self.show(ty)));
        self.builder.report(error);
    }
}
