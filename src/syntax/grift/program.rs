//! The top level of a `.grift` file: definitions and expressions.
//!
//! Function definitions that stand next to each other are one `letrec`, so they may call each
//! other. `(define x e)` is a `let` over the rest of the file.

use super::bindings::{FunctionParts, binder};
use super::datum::Datum;
use super::parser::{DistinctNames, Parser};
use crate::source::Span;
use crate::syntax::desugar::{Item, TopLevelItem};
use crate::syntax::{Ast, Binding, Definition, Parsed};

/// `(define (name parameter…) [: T] body…)`.
struct FunctionDefinition<'a> {
    name: &'a Datum,
    function: FunctionParts<'a>,
}

impl Parser {
    /// Parses `data` as a whole file.
    pub(super) fn program(mut self, data: &[Datum]) -> Parsed<Ast> {
        let mut items = Vec::new();
        let mut defined = DistinctNames::default();
        let mut rest = data;
        while let Some(first) = rest.first() {
            let (item, after) = self.item(rest)?;
            if let Item::Let(bindings) | Item::LetRec(bindings) = &item {
                for (binding, datum) in bindings.iter().zip(rest) {
                    defined.add(binding.binder)?;
                    self.ast.definitions.push(Definition {
                        name: binding.binder.name,
                        span: datum.span,
                    });
                }
            }
            let span = first.span;
            items.push(TopLevelItem { item, span });
            rest = after;
        }

        let end = data.last().map_or(Span::default(), |last| last.span);
        Ok(self.ast.with_items(items, end))
    }

    /// The item that `data` starts with, and the data after it. `data` is not empty.
    fn item<'a>(&mut self, data: &'a [Datum]) -> Parsed<(Item, &'a [Datum])> {
        let functions: Vec<_> = data
            .iter()
            .map_while(|datum| self.as_function_definition(datum))
            .collect();
        if !functions.is_empty() {
            let item = self.function_definitions(&functions)?;
            return Ok((item, &data[functions.len()..]));
        }

        let first = &data[0];
        let item = match self.as_definition(first) {
            Some(parts) => self.value_definition(parts, first.span)?,
            None => Item::Expression(self.expression(first)?),
        };
        Ok((item, &data[1..]))
    }

    /// What follows the keyword, if `datum` is `(define …)`.
    fn as_definition<'a>(&self, datum: &'a Datum) -> Option<&'a [Datum]> {
        let (head, rest) = datum.list()?.split_first()?;
        self.is_keyword(head, "define").then_some(rest)
    }

    fn as_function_definition<'a>(&self, datum: &'a Datum) -> Option<FunctionDefinition<'a>> {
        let (header, after_header) = self.as_definition(datum)?.split_first()?;
        let (name, parameters) = header.list()?.split_first()?;
        let function = FunctionParts {
            parameters,
            header: header.span,
            after_header,
            span: datum.span,
        };
        Some(FunctionDefinition { name, function })
    }

    fn function_definitions(&mut self, definitions: &[FunctionDefinition]) -> Parsed<Item> {
        let mut binders = Vec::new();
        for definition in definitions {
            binders.push(binder(definition.name, None)?);
        }
        self.enter(&binders)?;

        let mut bindings = Vec::new();
        for (binder, definition) in binders.into_iter().zip(definitions) {
            let function = self.function(&definition.function)?;
            let value = self.ast.sugar(function, definition.function.span);
            bindings.push(Binding { binder, value });
        }
        Ok(Item::LetRec(bindings))
    }

    /// `name [: T] value`, after `define`.
    fn value_definition(&mut self, parts: &[Datum], span: Span) -> Parsed<Item> {
        let (binder, value) = self.binder_and_value(parts, span)?;
        let value = self.expression(value)?;
        self.enter(&[binder])?;
        Ok(Item::Let(vec![Binding { binder, value }]))
    }
}
