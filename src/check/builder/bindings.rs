//! Makes the terms that bind variables: functions, `let` and `let rec`.

use super::Builder;
use crate::check::{CastNode, Function, Reason, SiteId, TermId, TermKind, VarId};
use crate::source::Span;
use crate::support::deep;
use crate::syntax::{Binding, Lambda, Language};
use crate::types::{Node, TypeId};

/// A variable, and the translation of the value that it is bound to.
#[derive(Clone, Copy)]
pub struct TermBinding {
    pub variable: VarId,
    pub value: TermId,
}

/// A function's own type, and the place that states it.
#[derive(Clone, Copy)]
pub struct FunctionType {
    pub ty: TypeId,
    pub stated_at: Span,
}

impl Builder<'_> {
    /// Makes a function. Given `own_type`, it gets a site that records that type for run time.
    pub fn function(
        &mut self,
        parameters: Vec<VarId>,
        body: TermId,
        own_type: Option<FunctionType>,
        span: Span,
    ) -> TermId {
        let annotation = own_type.map(|own_type| self.annotation_site(own_type));
        let function = Function {
            name: None,
            parameters,
            body,
            annotation,
        };
        self.term(TermKind::Function(Box::new(function)), span)
    }

    fn annotation_site(&mut self, own_type: FunctionType) -> SiteId {
        self.program.symbols.sites.push(CastNode {
            source: own_type.ty,
            target: own_type.ty,
            span: own_type.stated_at,
            label: None,
            reason: Reason::Annotation,
            exponent: None,
        })
    }

    /// Wraps `body` in one `let` for each binding, the first outermost.
    pub fn lets(&mut self, bindings: &[TermBinding], body: TermId, span: Span) -> TermId {
        let later = bindings.iter().skip(1).map(|binding| binding.variable);
        self.program.bound_in_parallel.extend(later);
        let mut term = body;
        for &binding in bindings.iter().rev() {
            self.name_function(binding);
            term = self.term(TermKind::Let(binding.variable, binding.value, term), span);
        }
        term
    }

    /// Puts a recursive function in scope, and records its uses until [`Builder::let_rec`].
    pub fn declare_recursive(&mut self, binding: &Binding, ty: Option<TypeId>) -> VarId {
        let variable = self.declare(binding.binder, Some(binding.value), ty);
        self.recursive_uses.insert(variable, Vec::new());
        variable
    }

    /// Wraps `body` in a `let rec` of functions that [`Builder::declare_recursive`] declared.
    pub fn let_rec(&mut self, bindings: &[TermBinding], body: TermId, span: Span) -> TermId {
        if bindings.is_empty() {
            return body;
        }

        let mut functions = Vec::new();
        for &binding in bindings {
            self.name_function(binding);
            let function = self.move_casts_to_uses(binding);
            functions.push((binding.variable, function));
        }
        self.term(TermKind::LetRec(functions, body), span)
    }

    /// A machine binds a recursive name to a bare closure. So `let rec f = (fun … as T) in … f …`
    /// becomes `let rec f = fun … in … (f as T) …`. Gives the bare function.
    fn move_casts_to_uses(&mut self, binding: TermBinding) -> TermId {
        let (function, sites) = self.strip_casts(binding.value);
        let uses = self
            .recursive_uses
            .remove(&binding.variable)
            .unwrap_or_default();

        let symbols = &mut self.program.symbols;
        if let Some(ty) = &mut symbols.variables[binding.variable].ty
            && let Some(&innermost) = sites.first()
        {
            *ty = symbols.sites[innermost].source;
        }

        // Other terms already refer to each use, so the cast takes its id and the use moves.
        for site in sites {
            for &term in &uses {
                let moved = self.program.terms.push(self.program[term].clone());
                self.program.terms[term].kind = TermKind::Cast(moved, site);
            }
        }
        function
    }

    /// The term under any casts, and those casts, innermost first.
    fn strip_casts(&self, mut term: TermId) -> (TermId, Vec<SiteId>) {
        let mut sites = Vec::new();
        while let TermKind::Cast(inner, site) = self.program[term].kind {
            sites.push(site);
            term = inner;
        }
        sites.reverse();
        (term, sites)
    }

    /// If the bound value is a function, gives it the variable's name.
    fn name_function(&mut self, binding: TermBinding) {
        let (value, _) = self.strip_casts(binding.value);
        if let TermKind::Function(function) = &mut self.program.terms[value].kind {
            function.name = Some(self.program.symbols.variables[binding.variable].name);
        }
    }

    /// The type that a recursive binding declares: its annotation, or what its function's header
    /// says, with `?` for the rest.
    pub fn recursive_type(&mut self, binding: &Binding) -> TypeId {
        match (binding.binder.ty, self.ast.lambda(binding.value)) {
            (Some(ty), _) => self.resolve(ty),
            (None, Some(lambda)) => self.header_type(lambda),
            (None, None) => TypeId::DYN,
        }
    }

    /// The type of a function, read from its annotations alone. In `.grad` the header of
    /// `let rec f x y` spans several nested functions.
    fn header_type(&mut self, lambda: &Lambda) -> TypeId {
        let mut parameters = Vec::new();
        for binder in &lambda.parameters {
            parameters.push(match binder.ty {
                Some(ty) => self.resolve(ty),
                None => TypeId::DYN,
            });
        }

        let result = match (lambda.result, self.ast.lambda(lambda.body)) {
            (Some(ty), _) => self.resolve(ty),
            (None, Some(inner)) if self.ast.language == Language::Grad => {
                deep(|| self.header_type(inner))
            }
            (None, _) => TypeId::DYN,
        };
        self.types().add(Node::Function(parameters, result))
    }
}
