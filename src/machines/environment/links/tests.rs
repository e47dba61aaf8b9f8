//! Searching with skips, against a walk over every link.

use std::rc::Rc;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Environment, SKIP_INTERVAL};
use crate::check::VarId;
use crate::machines::binding_order::BindingOrder;
use crate::runtime::{Heap, Value};

const VARIABLES: u32 = 300;

/// Binds each variable to its position, and then has the collector move the links.
fn environment_of(variables: &[VarId], order: &BindingOrder) -> (Environment, Heap) {
    let mut heap = Heap::new(Rc::default(), usize::MAX);
    let mut environment = Environment::EMPTY;
    for (position, &variable) in (0..).zip(variables) {
        environment = environment.extended(variable, Value::int(position), &mut heap, order);
    }
    heap.collect(&mut (), |collection| collection.keep(&mut environment.0));
    (environment, heap)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(1983),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// The first variables are in the order of their ranks, as in compiled code. The others are in
    /// any order, as they may be in an edited trace.
    #[test]
    fn a_search_finds_the_innermost_binding(
        ids in vec(0..VARIABLES, 0..400),
        in_order in 0..500_usize,
    ) {
        let mut variables: Vec<VarId> = ids.iter().copied().map(VarId).collect();
        variables[..in_order.min(ids.len())].sort_by_key(|variable| variable.0);
        let all: Vec<VarId> = (0..VARIABLES).map(VarId).collect();
        let order = BindingOrder::of_binders(&all);
        let (environment, heap) = environment_of(&variables, &order);

        prop_assert_eq!(environment.depth(&heap) as usize, variables.len());
        for variable in all {
            let position = variables.iter().rposition(|&bound| bound == variable);
            let found = environment.search(variable, &heap, &order);
            prop_assert_eq!(found.map(|binding| binding.value.as_int() as usize), position);

            let mut bindings = environment.bindings(&heap);
            prop_assert_eq!(found, bindings.find(|binding| binding.variable == variable));
        }
    }
}

#[test]
fn a_few_skips_lead_to_within_an_interval_of_any_variable() {
    const LOG_INTERVALS: u32 = 10;
    let depth = SKIP_INTERVAL << LOG_INTERVALS;
    let variables: Vec<VarId> = (0..depth).map(VarId).collect();
    let order = BindingOrder::of_binders(&variables);
    let (environment, heap) = environment_of(&variables, &order);

    for variable in variables {
        let mut rest = environment;
        let mut skips = 0;
        while let Some(target) = rest.skip_towards(order.rank(variable), &heap) {
            rest = target;
            skips += 1;
        }
        assert!(skips <= 3 * LOG_INTERVALS, "{skips}");
        assert!(rest.depth(&heap) - variable.0 <= SKIP_INTERVAL);
    }
}
