//! The warning for a chain of operators that cast-machine groups otherwise than `.gcl` does.

use super::Parser;
use super::Token;
use super::operators::{Precedence, cast_machine_operator, gcl_operator};
use crate::source::{Diagnostic, Span};
use crate::support::shortened;

/// How much of an operand, and of a whole grouping, a warning shows.
const MAX_OPERAND_LENGTH: usize = 24;
const MAX_GROUPING_LENGTH: usize = 160;

/// An infix operator, with the operand or for a cast the type that follows it.
pub(super) struct Link {
    pub token: Token,
    pub operator: Span,
    pub operand: Span,
}

/// A chain in postfix order.
#[derive(PartialEq)]
enum Postfix {
    /// The operand of the link with this index.
    Operand(usize),
    Operator(usize),
}

/// The chain after its first operand, under a table whose operators all group to the left.
fn postfix(links: &[Link], precedence: impl Fn(Token) -> Option<Precedence>) -> Vec<Postfix> {
    let mut order = Vec::new();
    let mut waiting: Vec<usize> = Vec::new();
    for (index, link) in links.iter().enumerate() {
        let binds_first =
            |earlier: &mut usize| precedence(links[*earlier].token) >= precedence(link.token);
        while let Some(earlier) = waiting.pop_if(binds_first) {
            order.push(Postfix::Operator(earlier));
        }
        order.push(Postfix::Operand(index));
        // Nothing takes the type of a cast for an operand.
        if link.token == Token::Percent {
            order.push(Postfix::Operator(index));
        } else {
            waiting.push(index);
        }
    }
    order.extend(waiting.into_iter().rev().map(Postfix::Operator));
    order
}

impl Parser<'_> {
    /// Warns if the two tables give different trees for `first` followed by `links`.
    pub(super) fn compare_groupings(&mut self, first: Span, links: &[Link]) {
        let ours = postfix(links, |token| Some(gcl_operator(token)?.1));
        let theirs = postfix(links, |token| Some(cast_machine_operator(token)?.1));
        if ours == theirs {
            return;
        }
        let ours = self.parenthesised(first, links, &ours);
        let theirs = self.parenthesised(first, links, &theirs);
        let warning = Diagnostic::warning(
            "cast-machine groups these operators otherwise",
            self.span_since(first),
        )
        .note(format!("here it is `{ours}`"))
        .note(format!(
            "cast-machine, and `--lang cast-machine`, read `{theirs}`"
        ));
        self.ast.warnings.push(warning);
    }

    fn parenthesised(&self, first: Span, links: &[Link], order: &[Postfix]) -> String {
        let operand = |span: Span| shortened(&self.text[span.range()], MAX_OPERAND_LENGTH);
        let mut texts = vec![operand(first)];
        for (position, item) in order.iter().enumerate() {
            match *item {
                Postfix::Operand(index) => texts.push(operand(links[index].operand)),
                Postfix::Operator(index) => {
                    let right = texts.pop().unwrap_or_default();
                    let left = texts.pop().unwrap_or_default();
                    let operator = &self.text[links[index].operator.range()];
                    let text =
                        shortened(&format!("{left} {operator} {right}"), MAX_GROUPING_LENGTH);
                    let is_whole = position + 1 == order.len();
                    texts.push(if is_whole { text } else { format!("({text})") });
                }
            }
        }
        texts.pop().unwrap_or_default()
    }
}
