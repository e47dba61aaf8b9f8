//! Which expressions of the source a *hop*, one event in a value's history, is about.
//!
//! On the machines `ecd` and `terms`, variables and constants are operands within an instruction, so
//! a hop's address alone does not say.

use crate::check::VarId;
use crate::debugger::Debugger;
use crate::debugger::provenance::{Happening, Hop};
use crate::runtime::Passage;
use crate::source::Span;
use crate::syntax::{ExprId, ExprKind, Index};

impl Debugger {
    /// The expressions whose value `hop` is about. There are several where it cannot be told which
    /// of an instruction's operands it was.
    pub(super) fn expressions_of(&self, hop: &Hop, syntax: &Index) -> Vec<ExprId> {
        let span = self.span_of(hop);
        let here = syntax.at(span);
        match hop.happening {
            Happening::Made if self.program.assembly.instructions[hop.address].holds_operands() => {
                let mut makers = here.to_vec();
                makers.extend(self.held_operands(hop, syntax).filter(|&operand| {
                    matches!(
                        syntax.ast[operand].kind,
                        ExprKind::Literal(_) | ExprKind::Lambda(_)
                    )
                }));
                makers
            }
            Happening::Passed(Passage::Variable(variable)) => self.uses_at(hop, variable, syntax),
            Happening::Passed(passage @ (Passage::IntoCall(_) | Passage::AsArgument)) => {
                argument_at(syntax, span, passage).into_iter().collect()
            }
            Happening::Passed(passage @ (Passage::IntoTuple(_) | Passage::IntoCell)) => {
                let stored = |&expr: &ExprId| match (&syntax.ast[expr].kind, passage) {
                    (ExprKind::Tuple(parts), Passage::IntoTuple(index)) => {
                        parts.get(index as usize)
                    }
                    (ExprKind::Prim(_, operands), Passage::IntoCell) => operands.last(),
                    _ => None,
                };
                here.iter().filter_map(stored).copied().collect()
            }
            _ => here.to_vec(),
        }
    }

    /// The one constant among the expressions of `hop` that is written as `value`, if there is one.
    pub(super) fn constant_of(&self, hop: &Hop, value: &str, syntax: &Index) -> Option<ExprId> {
        let mut constants = self.expressions_of(hop, syntax);
        constants.retain(|&expr| {
            let expr = &syntax.ast[expr];
            matches!(expr.kind, ExprKind::Literal(_))
                && self.program.source.slice(expr.span) == value
        });
        constants.sort();
        constants.dedup();
        constants.first().copied().filter(|_| constants.len() == 1)
    }

    /// The expressions that the instruction of `hop` may hold as operands: the parts of its own
    /// expression, and those that the source map has at its address, such as the branches of a conditional.
    fn held_operands(&self, hop: &Hop, syntax: &Index) -> impl Iterator<Item = ExprId> {
        let here = syntax.at(self.span_of(hop));
        let is_part = |&expr: &ExprId| {
            let parent = syntax.parent(syntax.with_casts(expr));
            parent.is_some_and(|parent| here.contains(&parent))
        };
        let mut operands: Vec<ExprId> =
            syntax.expressions.iter().copied().filter(is_part).collect();
        for (point, spot) in self.program.source_map().spots() {
            if point.address == hop.address && point.operand.is_some() {
                operands.extend(syntax.at(spot.span));
            }
        }
        operands.sort();
        operands.dedup();
        operands.into_iter()
    }

    fn uses_at(&self, hop: &Hop, variable: VarId, syntax: &Index) -> Vec<ExprId> {
        let declared_at = self.program.symbols.variables[variable].span;
        let is_use = |&expr: &ExprId| {
            let declaration = syntax.declaration_of(expr);
            declaration.is_some_and(|known| known.binder.span == declared_at)
        };
        let here = syntax.at(self.span_of(hop)).iter().copied();
        let uses: Vec<ExprId> = here.filter(is_use).collect();
        if uses.is_empty() {
            self.held_operands(hop, syntax).filter(is_use).collect()
        } else {
            uses
        }
    }
}

/// The argument that `passage` is about, for an instruction at `span`.
pub(super) fn argument_at(syntax: &Index, span: Span, passage: Passage) -> Option<ExprId> {
    let mut here = syntax.at(span).iter().copied();
    match passage {
        Passage::IntoCall(index) => here.find_map(|expr| match &syntax.ast[expr].kind {
            ExprKind::Call(_, arguments) => arguments.get(index as usize).copied(),
            _ => None,
        }),
        _ => here.next(),
    }
}
