//! What the three checkers share: scopes, errors, and the program under construction.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::annotations::Resolver;
use super::{
    CastNode, CastProgram, Function, Reason, SiteId, Spelling, Surroundings, Term, TermId,
    TermKind, VarId, Variable,
};
use crate::source::{Diagnostic, ErrorKind, Span};
use crate::support::{Symbol, Table, deep};
use crate::syntax::{Ast, Binder, Binding, ExprId, ExprKind, Lambda, Language, Origin, TypeExprId};
use crate::types::{Node, TypeId};

/// How the error for a name that is not in scope starts.
pub const UNBOUND: &str = "unbound name";
/// Past this many errors, no more work goes into suggesting names.
const MOST_SUGGESTIONS: usize = 20;

/// Where a variable got its type.
#[derive(Clone, Copy)]
struct Declaration {
    binder: Binder,
    value: Option<ExprId>,
}

/// A point to which the program can be wound back.
pub struct Mark(TermId, VarId, SiteId, usize);

pub struct Builder<'a> {
    pub ast: &'a Ast,
    pub program: CastProgram,
    pub errors: Vec<Diagnostic>,
    resolver: Resolver<'a>,
    scope: FxHashMap<Symbol, Vec<VarId>>,
    declarations: Table<VarId, Option<Declaration>>,
    /// The uses so far of each recursive function whose definition is being checked.
    recursive_uses: FxHashMap<VarId, Vec<TermId>>,
}

impl<'a> Builder<'a> {
    pub fn new(
        ast: &'a Ast,
        Surroundings {
            mut symbols,
            visible,
        }: Surroundings,
    ) -> Self {
        let mut errors = Vec::new();
        let resolver = Resolver::new(ast, &mut symbols.types, &mut errors);
        let scope = visible
            .into_iter()
            .map(|variable| (symbols.variables[variable].name, vec![variable]))
            .collect();
        let declarations = symbols.variables.iter().map(|_| None).collect();
        let program = CastProgram {
            symbols,
            terms: Table::default(),
            root: TermId(0),
            insertions: Vec::new(),
        };
        Builder {
            ast,
            program,
            errors,
            resolver,
            scope,
            declarations,
            recursive_uses: FxHashMap::default(),
        }
    }

    /// The variables that are in scope.
    pub fn visible(&self) -> Vec<VarId> {
        self.scope
            .values()
            .filter_map(|variables| variables.last().copied())
            .collect()
    }

    pub fn finish(
        mut self,
        root: TermId,
        ty: Option<TypeId>,
    ) -> Result<CastProgram, Vec<Diagnostic>> {
        if self.errors.is_empty() {
            (self.program.root, self.program.symbols.ty) = (root, ty);
            return Ok(self.program);
        }
        // A body that is checked at several types can fail at one place each time.
        self.errors
            .sort_by_key(|error| (error.kind != ErrorKind::Limit, error.span()));
        self.errors.dedup_by_key(|error| error.span());
        Err(self.errors)
    }

    pub fn resolve(&mut self, ty: TypeExprId) -> TypeId {
        self.resolver
            .resolve(ty, &mut self.program.symbols.types, &mut self.errors)
    }

    pub fn term(&mut self, kind: TermKind, span: Span) -> TermId {
        self.program.terms.push(Term { kind, span })
    }

    pub fn mark(&self) -> Mark {
        let CastProgram {
            symbols,
            terms,
            insertions,
            ..
        } = &self.program;
        Mark(
            terms.next_id(),
            symbols.variables.next_id(),
            symbols.sites.next_id(),
            insertions.len(),
        )
    }

    /// Forgets all that was built since `mark`, and tells whether a cast was inserted in it.
    pub fn rewind(&mut self, Mark(terms, variables, sites, insertions): Mark) -> bool {
        self.program.terms.truncate(terms);
        self.program.symbols.variables.truncate(variables);
        self.declarations.truncate(variables);
        self.program.symbols.sites.truncate(sites);
        self.recursive_uses
            .retain(|&variable, _| variable < variables);
        self.recursive_uses
            .values_mut()
            .for_each(|uses| uses.retain(|&term| term < terms));
        self.program.insertions.drain(insertions..).count() > 0
    }

    /// Makes a variable that is not yet in scope.
    pub fn variable(&mut self, binder: Binder, value: Option<ExprId>, ty: Option<TypeId>) -> VarId {
        // What follows a NUL only tells the names of patterns apart.
        let name = binder
            .name
            .text()
            .split_once('\0')
            .map_or(binder.name, |(shown, _)| Symbol::new(shown));
        self.declarations.push(Some(Declaration { binder, value }));
        self.program.symbols.variables.push(Variable {
            name,
            span: binder.span,
            ty,
        })
    }

    pub fn enter(&mut self, binder: Binder, variable: VarId) {
        self.scope.entry(binder.name).or_default().push(variable);
    }

    /// Makes a variable and puts it in scope.
    pub fn declare(&mut self, binder: Binder, value: Option<ExprId>, ty: Option<TypeId>) -> VarId {
        let variable = self.variable(binder, value, ty);
        self.enter(binder, variable);
        variable
    }

    pub fn leave(&mut self, binders: impl IntoIterator<Item = Binder>) {
        for binder in binders {
            self.scope.get_mut(&binder.name).and_then(Vec::pop);
        }
    }

    pub fn lookup(&self, name: Symbol) -> Option<VarId> {
        self.scope.get(&name)?.last().copied()
    }

    /// A use of `name`. An unbound one is reported, and gives no variable.
    pub fn use_variable(&mut self, name: Symbol, span: Span) -> (TermId, Option<VarId>) {
        let variable = self.lookup(name);
        let term = self.term(
            variable.map_or(TermKind::Tuple(Vec::new()), TermKind::Variable),
            span,
        );
        match variable {
            Some(variable) => self
                .recursive_uses
                .get_mut(&variable)
                .into_iter()
                .for_each(|uses| uses.push(term)),
            None => self.errors.push(self.unbound(name, span)),
        }
        (term, variable)
    }

    fn unbound(&self, name: Symbol, span: Span) -> Diagnostic {
        let error = Diagnostic::error(format!("{UNBOUND} `{name}`"), span).saying("not in scope");
        if self.ast.language == Language::Gcl && matches!(&*name.text(), "true" | "false") {
            return error.note(format!("`.gcl` writes this Boolean as `{name}"));
        }
        let in_scope = self
            .scope
            .iter()
            .filter(|(_, variables)| !variables.is_empty())
            .map(|(name, _)| name.text());
        let names: Vec<_> = if self.errors.len() < MOST_SUGGESTIONS {
            in_scope.collect()
        } else {
            Vec::new()
        };
        error.suggesting(&name.text(), names.iter().map(|name| &**name))
    }

    pub fn function(
        &mut self,
        parameters: Vec<VarId>,
        body: TermId,
        annotation: Option<(TypeId, Span)>,
        span: Span,
    ) -> TermId {
        let annotation =
            annotation.map(|(ty, span)| self.site(ty, ty, span, None, Reason::Annotation));
        self.term(
            TermKind::Function(Box::new(Function {
                name: None,
                parameters,
                body,
                annotation,
            })),
            span,
        )
    }

    /// The term under any casts, and those casts, innermost first.
    fn under_casts(&self, mut term: TermId) -> (TermId, Vec<SiteId>) {
        let mut sites = Vec::new();
        while let TermKind::Cast(inner, site) = self.program[term].kind {
            sites.push(site);
            term = inner;
        }
        sites.reverse();
        (term, sites)
    }

    /// If `value` is a function, it is shown under the name of `variable`.
    fn name_function(&mut self, variable: VarId, value: TermId) {
        let (function, _) = self.under_casts(value);
        if let TermKind::Function(function) = &mut self.program.terms[function].kind {
            function.name = Some(self.program.symbols.variables[variable].name);
        }
    }

    /// `let` over `body`, for each variable and its value in turn.
    pub fn lets(&mut self, bound: Vec<(VarId, TermId)>, body: TermId, span: Span) -> TermId {
        bound
            .into_iter()
            .rev()
            .fold(body, |body, (variable, value)| {
                self.name_function(variable, value);
                self.term(TermKind::Let(variable, value, body), span)
            })
    }

    /// Puts a recursive function in scope. [`Builder::let_rec`] completes it.
    pub fn declare_recursive(&mut self, binding: &Binding, ty: Option<TypeId>) -> VarId {
        let variable = self.declare(binding.binder, Some(binding.value), ty);
        self.recursive_uses.insert(variable, Vec::new());
        variable
    }

    /// A recursive name is bound to the bare closure, so casts on the definition move to its uses.
    pub fn let_rec(&mut self, mut bound: Vec<(VarId, TermId)>, body: TermId, span: Span) -> TermId {
        for (variable, value) in &mut bound {
            self.name_function(*variable, *value);
            let (function, sites) = self.under_casts(*value);
            *value = function;
            let uses = self.recursive_uses.remove(variable).unwrap_or_default();
            let symbols = &mut self.program.symbols;
            if let (Some(ty), Some(&innermost)) =
                (&mut symbols.variables[*variable].ty, sites.first())
            {
                *ty = symbols.sites[innermost].source;
            }
            for (&site, &term) in sites
                .iter()
                .flat_map(|site| uses.iter().map(move |term| (site, term)))
            {
                let inner = self.program.terms.push(self.program[term].clone());
                self.program.terms[term].kind = TermKind::Cast(inner, site);
            }
        }
        if bound.is_empty() {
            body
        } else {
            self.term(TermKind::LetRec(bound, body), span)
        }
    }

    /// The type that a recursive binding declares: its annotation, or what its function's header
    /// says, with `?` for the rest.
    pub fn recursive_type(&mut self, binding: &Binding) -> TypeId {
        match (binding.binder.ty, self.ast.lambda(binding.value)) {
            (Some(ty), _) => self.resolve(ty),
            (None, Some(lambda)) => self.signature(lambda),
            (None, None) => TypeId::DYN,
        }
    }

    fn signature(&mut self, lambda: &Lambda) -> TypeId {
        let parameters = lambda
            .parameters
            .iter()
            .map(|binder| binder.ty.map_or(TypeId::DYN, |ty| self.resolve(ty)))
            .collect();
        let result = match (lambda.result, self.ast.lambda(lambda.body)) {
            (Some(ty), _) => self.resolve(ty),
            (None, Some(inner)) if self.ast.language == Language::Grad => {
                deep(|| self.signature(inner))
            }
            (None, _) => TypeId::DYN,
        };
        self.program
            .symbols
            .types
            .add(Node::Function(parameters, result))
    }

    fn site(
        &mut self,
        source: TypeId,
        target: TypeId,
        span: Span,
        label: Option<Rc<str>>,
        reason: Reason,
    ) -> SiteId {
        self.program.symbols.sites.push(CastNode {
            source,
            target,
            span,
            label,
            reason,
        })
    }

    /// The cast that the expression `whole` asks for.
    pub fn written_cast(
        &mut self,
        term: TermId,
        source: TypeId,
        ty: TypeExprId,
        label: Option<Rc<str>>,
        whole: Span,
    ) -> TermId {
        let target = self.resolve(ty);
        let site = self.site(source, target, self.ast[ty].span, label, Reason::Written);
        self.term(TermKind::Cast(term, site), whole)
    }

    /// Wraps `term`, the translation of `expr`, in a cast that `wanted` calls for.
    pub fn insert_cast(
        &mut self,
        term: TermId,
        expr: ExprId,
        (source, target): (TypeId, TypeId),
        wanted: Span,
    ) -> TermId {
        let span = self.ast[expr].span;
        let site = self.site(
            source,
            target,
            span,
            None,
            Reason::Inserted {
                wanted,
                given: self.origin(expr),
            },
        );
        let spelling = match self.ast[expr].origin {
            Origin::Written
                if self.ast.lambda(expr).is_some() && self.ast.language == Language::Grad =>
            {
                Spelling::Ascribed
            }
            Origin::Written if self.ast.is_open_ended(expr) => Spelling::Bracketed,
            Origin::Written => Spelling::Plain,
            Origin::LaterParameter => Spelling::LaterParameter,
            Origin::Sugar => Spelling::Comment,
        };
        self.program.insertions.push((site, spelling));
        self.term(TermKind::Cast(term, site), span)
    }

    /// Leaves the casts inserted since the `first` one to be shown as comments.
    pub fn comment_out_casts_from(&mut self, first: usize) {
        self.program.insertions[first..]
            .iter_mut()
            .for_each(|(_, spelling)| *spelling = Spelling::Comment);
    }

    /// The place where the binder's type is stated, or the binder itself.
    pub fn stated_at(&self, binder: Binder) -> Span {
        binder.ty.map_or(binder.span, |ty| self.ast[ty].span)
    }

    /// Where the type of `expr` was declared, if that is elsewhere.
    pub fn origin(&self, expr: ExprId) -> Option<Span> {
        let (declaration, calls) = self.declaration_of(expr)?;
        let result = calls
            .checked_sub(1)
            .and_then(|last| self.nth_lambda(declaration, last)?.result);
        Some(result.map_or(self.stated_at(declaration.binder), |ty| self.ast[ty].span))
    }

    /// Where the type of a parameter of `callee` was declared.
    pub fn parameter_origin(&self, callee: ExprId, index: usize) -> Span {
        let lambda = self.ast.lambda(callee).or_else(|| {
            self.declaration_of(callee)
                .and_then(|(declared, calls)| self.nth_lambda(declared, calls))
        });
        let parameter = lambda.and_then(|lambda| lambda.parameters.get(index));
        parameter
            .map(|&binder| self.stated_at(binder))
            .or_else(|| self.origin(callee))
            .unwrap_or(self.ast[callee].span)
    }

    /// The variable that `expr` calls, and how many times over.
    fn declaration_of(&self, mut expr: ExprId) -> Option<(Declaration, usize)> {
        const MOST_CALLS: usize = 64;
        for calls in 0..MOST_CALLS {
            match self.ast[expr].kind {
                ExprKind::Call(callee, _) => expr = callee,
                ExprKind::Variable(name) => {
                    return Some((self.declarations[self.lookup(name)?]?, calls));
                }
                _ => break,
            }
        }
        None
    }

    /// The function that takes the arguments of call number `calls`, if its header gives the type.
    fn nth_lambda(&self, declaration: Declaration, calls: usize) -> Option<&'a Lambda> {
        let first = self.ast.lambda(
            declaration
                .value
                .filter(|_| declaration.binder.ty.is_none())?,
        )?;
        (0..calls).try_fold(first, |lambda, _| self.ast.lambda(lambda.body))
    }

    /// The error for `expr`, whose type is `found` where `wanted` asks for `expected`.
    pub fn mismatch(&self, expr: ExprId, found: &str, expected: &str, wanted: Span) -> Diagnostic {
        let span = self.ast[expr].span;
        let mut error = Diagnostic::error(format!("expected `{expected}`, found `{found}`"), span)
            .saying(format!("this has type `{found}`"));
        if wanted != span && wanted.start != wanted.end {
            error = error.and_at(wanted, format!("`{expected}` is expected because of this"));
        }
        match self.origin(expr).filter(|&origin| origin != wanted) {
            Some(origin) => error.and_at(origin, format!("`{found}` comes from here")),
            None => error,
        }
    }
}
