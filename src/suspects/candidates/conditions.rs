//! Edits of what decided which way the run went. The offender's trail has nothing of that.

use super::{Case, Proposal, constants, variables};
use crate::debugger::provenance::Trail;
use crate::syntax::{ExprId, ExprKind};

/// How many tests around one expression are looked at, and how many names and constants in each.
const MAX_TESTS: usize = 4;
const MAX_LEAVES: usize = 4;

/// In the tests of the conditionals around `expr`, and in the operation whose operand it is.
pub(super) fn around(expr: ExprId, case: Case) -> Vec<Proposal> {
    let syntax = case.syntax;
    let mut tests = Vec::new();
    let enclosing = std::iter::successors(Some(expr), |&inner| syntax.parent(inner));
    for (distance, outer) in enclosing.enumerate() {
        match syntax.ast[outer].kind {
            ExprKind::If { subject, .. } => tests.push(subject),
            ExprKind::Prim(..) if distance <= 1 => tests.push(outer),
            _ => {}
        }
    }

    let mut proposals = Vec::new();
    for &test in tests.iter().take(MAX_TESTS) {
        let mut leaves = Vec::new();
        add_leaves(test, case, &mut leaves, MAX_LEAVES);
        for &leaf in leaves.iter().take(MAX_LEAVES) {
            proposals.extend(variables::instead_of(leaf, Trail::Operand, case));
            proposals.extend(constants::in_test(leaf, case));
        }
    }
    proposals
}

/// The operands of `expr`, through at most `depth` operations.
fn add_leaves(expr: ExprId, case: Case, leaves: &mut Vec<ExprId>, depth: usize) {
    match &case.syntax.ast[expr].kind {
        ExprKind::Prim(_, operands) if depth > 0 => {
            for &operand in operands {
                add_leaves(operand, case, leaves, depth - 1);
            }
        }
        _ => leaves.push(expr),
    }
}
