//! The term that a state stands for, with values in the place of variables.

use super::step::Redex;
use super::{Focus, Node, Terms};
use crate::machines::dump::DumpEntry;
use crate::machines::environment::Environment;
use crate::machines::{Content, Operand, Row};
use crate::runtime::{Place, Value};
use crate::support::grouped;
use crate::syntax::Prim;

/// How much of the context, and how deep into a subterm, is spelled out.
const NEAR_FRAMES: usize = 12;
const NEAR_DEPTH: usize = 3;

type Phrase = Vec<Content>;

fn text(text: &str) -> Phrase {
    vec![Content::Text(text.to_owned())]
}

/// A term, and whether it needs parentheses to be an operand.
struct Printed(Phrase, bool);

impl Printed {
    fn value(value: Value) -> Printed {
        Printed(
            vec![Content::Value(value)],
            value.keeps_casts() || value.cast().is_some(),
        )
    }

    fn tight(self) -> Phrase {
        if self.1 {
            [text("("), self.0, text(")")].concat()
        } else {
            self.0
        }
    }

    fn under_cast(self, cast: Content) -> Printed {
        Printed([self.tight(), vec![cast]].concat(), false)
    }

    fn marked(self) -> Printed {
        Printed([text("⟦"), self.0, text("⟧")].concat(), self.1)
    }
}

fn symbol(opcode: &str) -> Option<&'static str> {
    use Prim::*;
    Some(match Prim::named(opcode)? {
        Add => "+",
        Sub => "-",
        Mul => "*",
        Div => "/",
        Mod => "mod",
        FloatAdd => "+.",
        FloatSub => "-.",
        FloatMul => "*.",
        FloatDiv => "/.",
        Less => "<",
        LessOrEqual => "<=",
        Greater => ">",
        GreaterOrEqual => ">=",
        Equal | Differ => "=",
        NotEqual => "<>",
        Concat => "^",
        Assign => ":=",
        _ => return None,
    })
}

/// A cast in a term does not say how many were merged into it.
fn cast(operand: Value) -> Content {
    Content::Value(Value::operand(operand.cast(), 1))
}

impl Terms {
    fn subterm(&self, operand: &Operand, environment: Environment, depth: usize) -> Printed {
        let bound = operand
            .variable()
            .and_then(|variable| environment.find(variable, &self.runtime.heap));
        match (operand, bound, depth.checked_sub(1)) {
            (Operand::Name(_), Some((value, _)), _) => Printed::value(value),
            (Operand::Target(_), _, None) => Printed(text("…"), false),
            (&Operand::Target(address), _, Some(depth)) => self.node(
                Node {
                    address,
                    environment,
                    base: 0,
                },
                Vec::new(),
                depth,
            ),
            _ => Printed(
                vec![Content::Operand(operand.clone())],
                matches!(operand, Operand::Routine(_)),
            ),
        }
    }

    /// A node, of whose operands the first are `given`.
    fn node(&self, node: Node, given: Vec<Printed>, depth: usize) -> Printed {
        let line = &self.assembly.instructions[node.address];
        let skipped = if line.opcode == "rec" {
            line.operands.len() - 1
        } else {
            given.len()
        };
        let rest = line.operands[skipped..]
            .iter()
            .map(|operand| self.subterm(operand, node.environment, depth));
        let mut parts = given.into_iter().chain(rest);
        let mut next = || parts.next().unwrap_or(Printed(Vec::new(), false));
        let phrase = match (line.opcode, symbol(line.opcode)) {
            ("cast", _) => return next().under_cast(cast(self.casts[node.address])),
            ("pair", _) => {
                return Printed(
                    [text("("), next().0, text(", "), next().0, text(")")].concat(),
                    false,
                );
            }
            ("app", _) => [next().tight(), text(" "), next().tight()].concat(),
            ("seq", _) => [next().0, text("; "), next().0].concat(),
            ("let", _) => {
                let (value, variable) = (next().0, next().0);
                [
                    text("let "),
                    variable,
                    text(" = "),
                    value,
                    text(" in "),
                    next().0,
                ]
                .concat()
            }
            ("rec", _) => {
                let names =
                    line.recursive_bindings()
                        .take(NEAR_FRAMES)
                        .flat_map(|(variable, _)| {
                            [Content::Variable(variable), Content::Text(" ".to_owned())]
                        });
                [text("let rec "), names.collect(), text("= … in "), next().0].concat()
            }
            ("if" | "ifz", _) => [
                text("if "),
                next().0,
                text(" then "),
                next().0,
                text(" else "),
                next().0,
            ]
            .concat(),
            ("ifis", _) => [
                text("if "),
                next().0,
                text(" is "),
                next().0,
                text(" then "),
                next().0,
                text(" else "),
                next().0,
            ]
            .concat(),
            (_, Some(symbol)) => {
                [next().tight(), text(&format!(" {symbol} ")), next().tight()].concat()
            }
            (name, None) => line.operands.iter().fold(text(name), |phrase, _| {
                [phrase, text(" "), next().tight()].concat()
            }),
        };
        Printed(phrase, true)
    }

    /// The node's operands that are values, the last of which is just under `end`.
    fn values_of(&self, node: Node, end: usize) -> Vec<Printed> {
        self.state.operands[node.base..end]
            .iter()
            .map(|&value| Printed::value(value))
            .collect()
    }

    fn focus(&self, focus: Focus, depth: usize) -> Printed {
        match focus {
            Focus::Value(value) => Printed::value(value),
            Focus::Term {
                parent,
                index,
                environment,
            } => self.subterm(
                &self.assembly.instructions[parent].operands[index],
                environment,
                depth + 1,
            ),
            Focus::Ready(node) => {
                self.node(node, self.values_of(node, self.state.operands.len()), depth)
            }
        }
    }

    /// The whole term with its next redex marked, and what is far from that folded.
    fn whole(&self) -> Phrase {
        let entries = &self.state.context.entries;
        let marked_at = match self.redex() {
            Some(Redex::Casts) => 2,
            Some(Redex::Cast(_)) => 1,
            Some(Redex::Node(_)) => 0,
            None => usize::MAX,
        };
        let mut end = if let Focus::Ready(node) = self.state.focus {
            node.base
        } else {
            self.state.operands.len()
        };
        let mut term = self.focus(self.state.focus, NEAR_DEPTH);
        for (distance, entry) in entries.iter().rev().take(NEAR_FRAMES).enumerate() {
            term = if distance == marked_at {
                term.marked()
            } else {
                term
            };
            term = match *entry {
                DumpEntry::Cast(operand) => term.under_cast(cast(operand)),
                DumpEntry::Frame(node) => {
                    let given = self
                        .values_of(node, std::mem::replace(&mut end, node.base))
                        .into_iter()
                        .chain([term])
                        .collect();
                    self.node(node, given, NEAR_DEPTH.saturating_sub(distance / 2))
                }
            };
        }
        let term = if entries.len() == marked_at {
            term.marked()
        } else {
            term
        };
        match entries.len().saturating_sub(NEAR_FRAMES) {
            0 => term.0,
            far => [
                text("… "),
                term.tight(),
                text(&format!(" … within {} more", grouped(far as u64))),
            ]
            .concat(),
        }
    }

    /// The term, and the rule and the result of the last step.
    pub(super) fn term_rows(&self) -> Vec<Row> {
        let result = self.state.last.map(|(rule, focus, merged)| {
            // The operands of a node that was ready have moved on since.
            let result = if let Focus::Ready(_) = focus {
                Printed(text("…"), false)
            } else {
                self.focus(focus, NEAR_DEPTH)
            };
            [
                text(&format!("{} gave  ", rule.name)),
                merged
                    .into_iter()
                    .fold(result, |result, merged| result.under_cast(cast(merged)))
                    .0,
            ]
            .concat()
        });
        [self.whole(), text("")]
            .into_iter()
            .chain(result)
            .map(|phrase| Row::of(Content::Phrase(phrase), Some(Place::Code)))
            .collect()
    }
}
