//! `let` in `.gcl` and `.grad`.
//!
//! A *group* is `let [rec] clause and clause …`, and a *clause* is `pattern [: T] = e` or
//! `name pattern… [: T] = e`. In `.gcl` a group is also recursive without `rec`, if it defines a
//! function with parameters or with an annotation.

use rustc_hash::FxHashMap;

use super::patterns::Pattern;
use super::primitives::Scope;
use super::{Parser, Token};
use crate::source::{Diagnostic, Span};
use crate::syntax::desugar::Item;
use crate::syntax::{Binding, Definition, Erasure, ExprId, ExprKind, Origin, Parsed, TypeExprId};

/// A parsed group, whose names are in scope.
pub(super) struct Group {
    /// The place of its `let`.
    pub keyword: Span,
    /// The group's own bindings, and then the `let`s that take its pair patterns apart.
    pub items: Vec<Item>,
    /// One for each clause, for the AST to list if the group is at the top level.
    pub definitions: Vec<Definition>,
    outer_scope: Scope,
}

/// One clause of a group.
struct Clause {
    pattern: Pattern,
    value: ExprId,
    span: Span,
    /// Whether it is a `.gcl` function that makes its group recursive.
    implies_rec: bool,
}

/// Whether the values of a group see its names.
#[derive(Clone, Copy, PartialEq)]
enum Recursion {
    Recursive,
    NonRecursive,
}

impl Parser<'_> {
    /// `let … in e`.
    pub(super) fn let_expression(&mut self) -> Parsed<ExprId> {
        let group = self.let_group()?;
        self.let_body(group)
    }

    /// Parses `in e` after a group, and gives the whole `let`.
    pub(super) fn let_body(&mut self, group: Group) -> Parsed<ExprId> {
        self.expect(Token::In)
            .map_err(|error| error.and_at(group.keyword, "for this `let`"))?;
        if self.is_at_top_level() {
            self.ast.definitions.extend(group.definitions);
        }

        let body = self.expression()?;
        self.restore_scope(group.outer_scope);

        let whole = self.nest_items(group.items, body, self.span_since(group.keyword));
        self.ast.exprs[whole].origin = Origin::Written;
        Ok(whole)
    }

    /// Wraps `body` in `items`, the first outermost.
    pub(super) fn nest_items(&mut self, items: Vec<Item>, body: ExprId, span: Span) -> ExprId {
        let mut rest = body;
        for item in items.into_iter().rev() {
            rest = self.ast.sugar(item.followed_by(rest), span);
        }
        rest
    }

    pub(super) fn let_group(&mut self) -> Parsed<Group> {
        let outer_scope = self.current_scope();
        let keyword = self.expect(Token::Let)?;
        let mut recursion = if self.eat(Token::Rec) {
            Recursion::Recursive
        } else {
            Recursion::NonRecursive
        };

        let mut clauses = Vec::new();
        loop {
            let clause = self.nested(|this| this.clause(recursion))?;
            if clause.implies_rec {
                recursion = Recursion::Recursive;
            }
            clauses.push(clause);
            if !self.eat(Token::And) {
                break;
            }
        }
        // In `.gcl`, a `let rec` that defines no function is a plain `let`.
        if self.is_gcl()
            && !clauses
                .iter()
                .any(|clause| self.ast.is_function(clause.value))
        {
            recursion = Recursion::NonRecursive;
        }
        if recursion == Recursion::Recursive {
            self.require_distinct_functions(&clauses)?;
        }

        let definition = |clause: &Clause| Definition {
            name: clause.pattern.binder.name,
            span: clause.span,
        };
        Ok(Group {
            keyword,
            items: self.bind_clauses(&clauses, recursion),
            definitions: clauses.iter().map(definition).collect(),
            outer_scope,
        })
    }

    /// Checks that the clauses of a recursive group define functions, each with its own name.
    fn require_distinct_functions(&self, clauses: &[Clause]) -> Parsed<()> {
        let mut defined_at = FxHashMap::default();
        for clause in clauses {
            if !self.ast.is_function(clause.value) {
                let message = "`let rec` defines functions only";
                return Err(Diagnostic::error(message, self.ast[clause.value].span));
            }
            let binder = clause.pattern.binder;
            if let Some(earlier) = defined_at.insert(binder.name, binder.span) {
                let message = format!("`{}` is defined twice in this `let rec`", binder.name);
                return Err(Diagnostic::error(message, binder.span).and_at(earlier, "first here"));
            }
        }
        Ok(())
    }

    /// Puts the names of the clauses in scope, and gives the items that bind them.
    fn bind_clauses(&mut self, clauses: &[Clause], recursion: Recursion) -> Vec<Item> {
        let mut bindings = Vec::new();
        let mut destructuring = Vec::new();
        for clause in clauses {
            let binder = clause.pattern.binder;
            let mut value = clause.value;
            // With no annotation to apply first, the value itself can be cast to a pair.
            if clause.pattern.is_pair() && binder.ty.is_none() {
                value = self.ast.sugar(ExprKind::ExpectPair(value), binder.span);
                self.destructure_checked(&clause.pattern, &mut destructuring);
            } else {
                self.destructure(&clause.pattern, &mut destructuring);
            }
            bindings.push(Binding { binder, value });
        }

        let mut items = vec![match recursion {
            Recursion::Recursive => Item::LetRec(bindings),
            Recursion::NonRecursive => Item::Let(bindings),
        }];
        items.append(&mut destructuring);
        items
    }

    /// A clause of a group, whose `recursion` is what the text so far says.
    fn clause(&mut self, recursion: Recursion) -> Parsed<Clause> {
        let start = self.current_span();
        if self.in_prelude {
            self.join_qualified_name();
        }
        let is_bare_name = self.peek() == Token::Name;
        let mut pattern = self.pattern()?;
        let has_parameters = is_bare_name && self.at_pattern();

        let mut implies_rec = self.is_gcl() && has_parameters;
        if implies_rec || recursion == Recursion::Recursive {
            self.enter_variable(pattern.binder.name);
        }

        let value = if has_parameters {
            self.named_function()?
        } else {
            let (annotation, value) = self.annotation_and_value()?;
            match annotation {
                None => value,
                Some(ty) if !self.is_gcl() => {
                    pattern.binder.ty = Some(ty);
                    value
                }
                // `.gcl` variables have no types. The annotation is a function's own, or a cast.
                Some(ty) if is_bare_name && self.ast.lambda(value).is_some() => {
                    implies_rec = true;
                    self.annotate_function(value, ty);
                    value
                }
                Some(_) if recursion == Recursion::Recursive && !self.ast.is_function(value) => {
                    value
                }
                Some(ty) => {
                    let span = self.ast[value].span;
                    self.ast.sugar(ExprKind::Cast(value, ty, None), span)
                }
            }
        };

        Ok(Clause {
            pattern,
            value,
            span: self.span_since(start),
            implies_rec,
        })
    }

    /// `[: T] = e`.
    fn annotation_and_value(&mut self) -> Parsed<(Option<TypeExprId>, ExprId)> {
        let colon = self.current_span();
        let erasure_index = self.ast.erasures.len();
        let annotation = self.annotation()?;
        let annotation_span = self.span_since(colon);
        self.expect(Token::Equal)?;
        let value = self.expression()?;

        // Here `: ?` would still make a cast, so erasing the annotation removes all of it.
        let is_function = self.ast.lambda(value).is_some();
        if annotation.is_some() && (is_function || self.is_gcl()) {
            self.ast.erasures[erasure_index] = Erasure {
                span: annotation_span,
                replacement: "",
            };
        }
        Ok((annotation, value))
    }
}
