//! The consistency checker's rules for variables and the forms that bind them: `let`, `letrec` and
//! Grift's `repeat`.

use super::{Checker, Expected, INT, Typed};
use crate::check::builder::TermBinding;
use crate::check::{Loop, TermId, TermKind, VarId};
use crate::source::Span;
use crate::support::Symbol;
use crate::syntax::{Binder, Binding, ExprId, Prim, Repeat};
use crate::types::TypeId;

impl Checker<'_> {
    /// A use of a variable. An unbound one has the type `?`, so that no further error follows.
    pub(super) fn variable(&mut self, name: Symbol, span: Span) -> Typed {
        let (term, variable) = self.builder.use_variable(name, span);
        let Some(variable) = variable else {
            let ty = TypeId::DYN;
            return Typed { term, ty };
        };

        let ty = self.type_of(variable);
        if self.cells.contains(&variable) {
            self.typed(TermKind::Prim(Prim::ForceCell, vec![term]), ty, span)
        } else {
            Typed { term, ty }
        }
    }

    fn type_of(&self, variable: VarId) -> TypeId {
        self.builder.variable(variable).ty.unwrap_or(TypeId::DYN)
    }

    /// Checks the value of a binding and makes its variable, which is not yet in scope.
    fn binding(&mut self, Binding { binder, value }: Binding) -> TermBinding {
        let found = match binder.ty {
            Some(ty) => {
                let declared = self.annotation(ty);
                self.check_declared(value, declared)
            }
            None => self.infer(value),
        };
        TermBinding {
            variable: self
                .builder
                .new_variable(binder, Some(value), Some(found.ty)),
            value: found.term,
        }
    }

    /// A `let`, none of whose values sees its variables.
    pub(super) fn let_form(&mut self, bindings: &[Binding], body: ExprId, span: Span) -> Typed {
        let mut translated = Vec::new();
        for &binding in bindings {
            translated.push(self.binding(binding));
        }

        for (binding, translation) in bindings.iter().zip(&translated) {
            self.builder.enter(binding.binder, translation.variable);
        }
        let body = self.infer(body);
        self.builder.leave_bindings(bindings);

        Typed {
            term: self.builder.lets(&translated, body.term, span),
            ty: body.ty,
        }
    }

    /// A `letrec`. The cast language binds only functions recursively, so any other value goes
    /// through a cell:
    ///
    /// ```text
    /// letrec f = fun …, x = e in body
    /// let x = NewCell in let rec f = fun … in FillCell(x, e); body
    /// ```
    pub(super) fn let_rec(&mut self, bindings: &[Binding], body: ExprId, span: Span) -> Typed {
        let mut variables = Vec::new();
        for binding in bindings {
            variables.push(self.declare_recursive(binding));
        }

        let mut functions = Vec::new();
        let mut cells = Vec::new();
        for (&binding, variable) in bindings.iter().zip(variables) {
            let value = self.recursive_value(binding, self.type_of(variable));
            if self.cells.contains(&variable) {
                cells.push(TermBinding { variable, value });
            } else {
                functions.push(TermBinding { variable, value });
            }
        }

        let body = self.infer(body);
        self.builder.leave_bindings(bindings);

        let term = self.fill_cells(&cells, body.term);
        let term = self.builder.let_rec(&functions, term, span);
        let term = self.allocate_cells(&cells, term, span);
        Typed { term, ty: body.ty }
    }

    /// Puts a variable of a `letrec` in scope, as a function or as a cell.
    fn declare_recursive(&mut self, binding: &Binding) -> VarId {
        let ty = Some(self.builder.recursive_type(binding));
        if self.ast.is_function(binding.value) {
            return self.builder.declare_recursive(binding, ty);
        }
        let cell = self
            .builder
            .declare(binding.binder, Some(binding.value), ty);
        self.cells.insert(cell);
        cell
    }

    /// Translates the value of a `letrec` binding whose variable has the type `ty`.
    fn recursive_value(&mut self, Binding { binder, value }: Binding, ty: TypeId) -> TermId {
        let by = self.builder.stated_at(binder);
        let declared = Expected { ty, by };
        match self.ast.lambda(value) {
            // `ty` was read from this function's header, so it needs no cast.
            Some(lambda) if binder.ty.is_none() => {
                let span = self.ast[value].span;
                self.lambda(lambda, Some(declared), span).term
            }
            _ => self.check_declared(value, declared).term,
        }
    }

    /// The term that stores each value in its cell, in order, and then runs `body`.
    fn fill_cells(&mut self, cells: &[TermBinding], body: TermId) -> TermId {
        let mut rest = body;
        for binding in cells.iter().rev() {
            let span = self.builder.variable(binding.variable).span;
            let cell = self
                .builder
                .term(TermKind::Variable(binding.variable), span);
            let fill = TermKind::Prim(Prim::FillCell, vec![cell, binding.value]);
            let fill = self.builder.term(fill, span);
            rest = self.builder.term(TermKind::Sequence(fill, rest), span);
        }
        rest
    }

    /// The term that binds each variable to an empty cell, and then runs `body`.
    fn allocate_cells(&mut self, cells: &[TermBinding], body: TermId, span: Span) -> TermId {
        let mut empty_cells = Vec::new();
        for binding in cells {
            let new_cell = TermKind::Prim(Prim::NewCell, Vec::new());
            empty_cells.push(TermBinding {
                variable: binding.variable,
                value: self.builder.term(new_cell, span),
            });
        }
        self.builder.lets(&empty_cells, body, span)
    }

    /// A loop, whose body and result have the type of its accumulator.
    pub(super) fn repeat(&mut self, repeat: &Repeat, span: Span) -> Typed {
        let integer = Expected {
            ty: INT,
            by: repeat.index.span,
        };
        let start = self.check(repeat.start, integer);
        let stop = self.check(repeat.stop, integer);
        let accumulator = self.binding(repeat.accumulator);
        let ty = self.type_of(accumulator.variable);

        let limit_binder = Binder {
            name: Symbol::new("(stop)"),
            ..repeat.index
        };
        let limit = self.builder.new_variable(limit_binder, None, Some(INT));

        let accumulator_binder = repeat.accumulator.binder;
        let index = self.builder.declare(repeat.index, None, Some(INT));
        self.builder.enter(accumulator_binder, accumulator.variable);
        let by = self.builder.stated_at(accumulator_binder);
        let body = self.check(repeat.body, Expected { ty, by });
        self.builder.leave(&[repeat.index, accumulator_binder]);

        let translated = Loop {
            index,
            limit,
            accumulator: accumulator.variable,
            start,
            stop,
            initial: accumulator.value,
            body,
        };
        self.typed(TermKind::Repeat(Box::new(translated)), ty, span)
    }
}
