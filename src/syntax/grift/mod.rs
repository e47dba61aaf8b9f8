//! The parser of Grift's language.

mod forms;
mod names;
mod reader;
mod types;

use rustc_hash::FxHashMap;

use self::reader::{Datum, read};
use super::ast::Item;
use super::{Ast, Binder, Binding, Definition, Language};
use crate::source::{Diagnostic, Span};
use crate::support::Symbol;

type Parsed<T> = Result<T, Diagnostic>;

pub fn parse_program(text: &str) -> Parsed<Ast> {
    let data = read(text)?;
    let mut parser = Parser {
        ast: Ast::new(Language::Grift),
        variables: FxHashMap::default(),
    };
    let (mut items, mut defined, mut rest) = (Vec::new(), FxHashMap::default(), &data[..]);
    while let Some(first) = rest.first() {
        // Neighbouring function definitions are one `letrec`.
        let functions: Vec<_> = rest
            .iter()
            .map_while(|datum| parser.function_definition(datum))
            .collect();
        let (taken, later) = rest.split_at(functions.len().max(1));
        let item = if functions.is_empty() {
            parser.item(first)?
        } else {
            parser.functions(&functions)?
        };
        if let Item::Let(bindings) | Item::LetRec(bindings) = &item {
            for (Binding { binder, .. }, datum) in bindings.iter().zip(taken) {
                once(&mut defined, binder)?;
                parser.ast.definitions.push(Definition {
                    name: binder.name,
                    span: datum.span,
                });
            }
        }
        items.push((item, first.span));
        rest = later;
    }
    let end = data.last().map_or(Span::default(), |last| last.span);
    Ok(parser.ast.finish(items, end))
}

pub fn parse_expression(text: &str, ast: Ast, bound: &[Symbol]) -> Parsed<Ast> {
    let mut parser = Parser {
        ast,
        variables: bound.iter().map(|&name| (name, 1)).collect(),
    };
    match &read(text)?[..] {
        [only] => parser.ast.root = parser.expression(only)?,
        [_, second, ..] => return Err(Diagnostic::error("expected one expression", second.span)),
        [] => return Err(Diagnostic::error("expected an expression", Span::default())),
    }
    Ok(parser.ast)
}

struct Parser {
    ast: Ast,
    /// How many bindings of each name are in scope. A variable hides a keyword or a primitive.
    variables: FxHashMap<Symbol, usize>,
}

/// `(define (name parameters…) rest…)`.
struct FunctionDefinition<'a> {
    name: &'a Datum,
    parameters: &'a [Datum],
    header: Span,
    rest: &'a [Datum],
    span: Span,
}

impl Parser {
    /// The keyword or primitive that `datum` names, unless a variable hides it.
    fn keyword(&self, datum: &Datum) -> Option<std::rc::Rc<str>> {
        datum
            .symbol()
            .filter(|name| self.variables.get(name).is_none_or(|&count| count == 0))
            .map(Symbol::text)
    }

    fn definition<'a>(&self, datum: &'a Datum) -> Option<&'a [Datum]> {
        let (head, rest) = datum.list()?.split_first()?;
        (&*self.keyword(head)? == "define").then_some(rest)
    }

    fn function_definition<'a>(&self, datum: &'a Datum) -> Option<FunctionDefinition<'a>> {
        let (header, rest) = self.definition(datum)?.split_first()?;
        let (name, parameters) = header.list()?.split_first()?;
        Some(FunctionDefinition {
            name,
            parameters,
            header: header.span,
            rest,
            span: datum.span,
        })
    }

    fn functions(&mut self, definitions: &[FunctionDefinition]) -> Parsed<Item> {
        let binders = definitions
            .iter()
            .map(|definition| self.binder(definition.name, None))
            .collect::<Parsed<Vec<_>>>()?;
        self.enter(&binders)?;
        let binding = |(binder, definition): (Binder, &FunctionDefinition)| {
            let lambda = self.lambda(
                definition.parameters,
                definition.header,
                definition.rest,
                definition.span,
            )?;
            Ok(Binding {
                binder,
                value: self.ast.sugar(lambda, definition.span),
            })
        };
        binders
            .into_iter()
            .zip(definitions)
            .map(binding)
            .collect::<Parsed<_>>()
            .map(Item::LetRec)
    }

    fn item(&mut self, datum: &Datum) -> Parsed<Item> {
        let Some(parts) = self.definition(datum) else {
            return self.expression(datum).map(Item::Expression);
        };
        let (binder, value) = self.binding_parts(parts, datum.span)?;
        let value = self.expression(value)?;
        self.enter(&[binder])?;
        Ok(Item::Let(vec![Binding { binder, value }]))
    }

    fn enter(&mut self, binders: &[Binder]) -> Parsed<()> {
        let mut seen = FxHashMap::default();
        for binder in binders {
            // `_` names what is not used, and may name several things.
            if &*binder.name.text() != "_" {
                once(&mut seen, binder)?;
            }
            *self.variables.entry(binder.name).or_default() += 1;
        }
        Ok(())
    }

    fn within<T>(
        &mut self,
        binders: &[Binder],
        inside: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        self.enter(binders)?;
        let parsed = inside(self)?;
        binders
            .iter()
            .for_each(|binder| *self.variables.entry(binder.name).or_insert(1) -= 1);
        Ok(parsed)
    }
}

fn once(seen: &mut FxHashMap<Symbol, Span>, binder: &Binder) -> Parsed<()> {
    match seen.insert(binder.name, binder.span) {
        Some(first) => Err(Diagnostic::error(
            format!("`{}` is defined twice", binder.name),
            binder.span,
        )
        .and_at(first, "first here")),
        None => Ok(()),
    }
}

fn malformed(shape: &str, span: Span) -> Diagnostic {
    Diagnostic::error(format!("expected `{shape}`"), span)
}
