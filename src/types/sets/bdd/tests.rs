//! BDDs against truth tables, on random formulas over a few literals.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Bdd, Bdds, Clause, Interval, Literal};
use crate::types::sets::budget::WORK_BUDGET;
use crate::types::sets::op::Op;

const LITERAL_COUNT: u32 = 5;

/// A value for each literal: bit `n` is that of `Literal(n)`.
#[derive(Clone, Copy)]
struct Assignment(u32);

impl Assignment {
    fn makes_true(self, literal: Literal) -> bool {
        self.0 & (1 << literal.0) != 0
    }
}

/// The reference for a Boolean function: its value under every assignment.
#[derive(Debug, PartialEq)]
struct TruthTable(Vec<bool>);

impl TruthTable {
    fn new(function: impl Fn(Assignment) -> bool) -> Self {
        let assignments = (0..1 << LITERAL_COUNT).map(Assignment);
        TruthTable(assignments.map(function).collect())
    }

    fn of_formula(formula: &Formula) -> Self {
        TruthTable::new(|assignment| formula.evaluate(assignment))
    }

    fn of_bdd(bdds: &Bdds, root: Bdd) -> Self {
        TruthTable::new(|assignment| {
            let mut bdd = root;
            while let Some(branch) = bdds.branch(bdd) {
                bdd = if assignment.makes_true(branch.literal) {
                    branch.high
                } else {
                    branch.low
                };
            }
            bdd == Bdd::TRUE
        })
    }

    fn of_clauses(clauses: &[Clause]) -> Self {
        TruthTable::new(|assignment| clauses.iter().any(|clause| satisfies(assignment, clause)))
    }

    fn implies(&self, other: &TruthTable) -> bool {
        let mut rows = self.0.iter().zip(&other.0);
        rows.all(|(&premise, &conclusion)| !premise || conclusion)
    }
}

fn satisfies(assignment: Assignment, clause: &Clause) -> bool {
    let is_true = |&literal: &Literal| assignment.makes_true(literal);
    clause.positive.iter().all(is_true) && !clause.negative.iter().any(is_true)
}

#[derive(Clone, Debug)]
enum Formula {
    Constant(bool),
    Literal(Literal),
    Apply(Op, Box<Formula>, Box<Formula>),
}

impl Formula {
    fn apply(op: Op, a: Formula, b: Formula) -> Formula {
        Formula::Apply(op, Box::new(a), Box::new(b))
    }

    fn evaluate(&self, assignment: Assignment) -> bool {
        match self {
            Formula::Constant(value) => *value,
            Formula::Literal(literal) => assignment.makes_true(*literal),
            Formula::Apply(Op::Or, a, b) => a.evaluate(assignment) || b.evaluate(assignment),
            Formula::Apply(Op::And, a, b) => a.evaluate(assignment) && b.evaluate(assignment),
            Formula::Apply(Op::AndNot, a, b) => a.evaluate(assignment) && !b.evaluate(assignment),
        }
    }

    fn build(&self, bdds: &mut Bdds) -> Bdd {
        match self {
            Formula::Constant(false) => Bdd::FALSE,
            Formula::Constant(true) => Bdd::TRUE,
            Formula::Literal(literal) => bdds.literal(*literal),
            Formula::Apply(op, a, b) => {
                let a = a.build(bdds);
                let b = b.build(bdds);
                bdds.apply(*op, a, b)
            }
        }
    }
}

/// Formulas whose operations are all among `ops`.
fn formula_over(ops: &'static [Op]) -> impl Strategy<Value = Formula> {
    let leaf = prop_oneof![
        1 => any::<bool>().prop_map(Formula::Constant),
        9 => (0..LITERAL_COUNT).prop_map(|index| Formula::Literal(Literal(index))),
    ];
    leaf.prop_recursive(6, 48, 2, move |operand| {
        (prop::sample::select(ops), operand.clone(), operand)
            .prop_map(|(op, a, b)| Formula::apply(op, a, b))
    })
}

fn formula() -> impl Strategy<Value = Formula> {
    formula_over(&[Op::Or, Op::And, Op::AndNot])
}

/// The same function built another way: as a disjunction with one clause for each true row.
fn build_row_by_row(bdds: &mut Bdds, table: &TruthTable) -> Bdd {
    let mut disjunction = Bdd::FALSE;
    for (row, &is_true) in table.0.iter().enumerate() {
        if is_true {
            let (positive, negative) = (0..LITERAL_COUNT)
                .map(Literal)
                .partition(|&literal| Assignment(row as u32).makes_true(literal));
            let clause = bdds.conjunction(&Clause { positive, negative });
            disjunction = bdds.apply(Op::Or, disjunction, clause);
        }
    }
    disjunction
}

fn is_reduced_and_ordered(bdds: &Bdds, bdd: Bdd) -> bool {
    let Some(branch) = bdds.branch(bdd) else {
        return true;
    };
    let is_good_child = |child| {
        let tests_older_literal = bdds
            .branch(child)
            .is_none_or(|below| below.literal < branch.literal);
        tests_older_literal && is_reduced_and_ordered(bdds, child)
    };
    branch.high != branch.low && is_good_child(branch.high) && is_good_child(branch.low)
}

/// Each clause that is `clause` with one literal dropped.
fn weakenings(clause: &Clause) -> Vec<Clause> {
    let mut weakenings = Vec::new();
    for &dropped in clause.positive.iter().chain(&clause.negative) {
        let mut weaker = clause.clone();
        weaker.positive.retain(|&literal| literal != dropped);
        weaker.negative.retain(|&literal| literal != dropped);
        weakenings.push(weaker);
    }
    weakenings
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn operations_agree_with_truth_tables(formula in formula()) {
        let mut bdds = Bdds::default();
        let bdd = formula.build(&mut bdds);
        prop_assert_eq!(TruthTable::of_bdd(&bdds, bdd), TruthTable::of_formula(&formula));
    }

    #[test]
    fn results_are_reduced_and_ordered(formula in formula()) {
        let mut bdds = Bdds::default();
        let bdd = formula.build(&mut bdds);
        prop_assert!(is_reduced_and_ordered(&bdds, bdd));
    }

    #[test]
    fn a_function_has_one_id_however_it_is_built(formula in formula()) {
        let mut bdds = Bdds::default();
        let direct = formula.build(&mut bdds);
        let row_by_row = build_row_by_row(&mut bdds, &TruthTable::of_formula(&formula));
        prop_assert_eq!(direct, row_by_row);
    }

    #[test]
    fn building_a_formula_again_stores_nothing(formula in formula()) {
        let mut bdds = Bdds::default();
        let first = formula.build(&mut bdds);
        let entries = bdds.entry_count();
        prop_assert_eq!(formula.build(&mut bdds), first);
        prop_assert_eq!(bdds.entry_count(), entries);
    }

    #[test]
    fn clauses_denote_the_function_and_are_sorted(formula in formula()) {
        let mut bdds = Bdds::default();
        let bdd = formula.build(&mut bdds);
        let clauses = bdds.clauses(bdd);

        prop_assert_eq!(TruthTable::of_clauses(&clauses), TruthTable::of_formula(&formula));
        prop_assert!(clauses.is_sorted());
        for clause in clauses.iter() {
            prop_assert!(clause.positive.is_sorted() && clause.negative.is_sorted());
        }
    }

    #[test]
    fn a_formula_without_negation_has_clauses_without_negation(
        formula in formula_over(&[Op::Or, Op::And]),
    ) {
        let mut bdds = Bdds::default();
        let bdd = formula.build(&mut bdds);
        for clause in bdds.clauses(bdd).iter() {
            prop_assert!(clause.negative.is_empty(), "{:?}", clause);
        }
    }

    #[test]
    fn clauses_of_an_interval_lie_in_it_and_are_irredundant(
        lower in formula(),
        optional in formula(),
    ) {
        let upper = Formula::apply(Op::Or, lower.clone(), optional);
        let mut bdds = Bdds::default();
        let interval = Interval {
            lower: lower.build(&mut bdds),
            upper: upper.build(&mut bdds),
        };
        let clauses = bdds.clauses_between(interval);

        let required = TruthTable::of_formula(&lower);
        let allowed = TruthTable::of_formula(&upper);
        let covered = TruthTable::of_clauses(&clauses);
        prop_assert!(required.implies(&covered));
        prop_assert!(covered.implies(&allowed));

        for (index, clause) in clauses.iter().enumerate() {
            let mut others = clauses.to_vec();
            others.remove(index);
            let is_redundant = required.implies(&TruthTable::of_clauses(&others));
            prop_assert!(!is_redundant, "{:?} can be dropped", clause);

            for weaker in weakenings(clause) {
                let would_do = TruthTable::of_clauses(&[weaker]).implies(&allowed);
                prop_assert!(!would_do, "{:?} has a needless literal", clause);
            }
        }
    }
}

#[test]
fn a_very_deep_diagram_does_not_overflow_the_stack() {
    let clause = Clause {
        positive: (0..30_000).map(Literal).collect(),
        negative: Vec::new(),
    };
    let mut bdds = Bdds::default();
    let bdd = bdds.conjunction(&clause);

    let complement = bdds.apply(Op::AndNot, Bdd::TRUE, bdd);
    assert_eq!(bdds.apply(Op::Or, bdd, complement), Bdd::TRUE);
    assert_eq!(*bdds.clauses(bdd), [clause]);
}

#[test]
fn work_is_charged_and_an_exhausted_budget_is_not_refilled() {
    let mut bdds = Bdds::default();
    let p = bdds.literal(Literal(0));
    let q = bdds.literal(Literal(1));
    assert!(bdds.budget.spend(WORK_BUDGET - 1));
    bdds.budget.refill();
    assert!(bdds.budget.spend(WORK_BUDGET - 1));

    bdds.apply(Op::Or, p, q);
    assert!(bdds.budget.exhausted());

    bdds.budget.refill();
    assert!(bdds.budget.exhausted());
}
