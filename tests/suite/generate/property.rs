//! Runs a property on random inputs, and shrinks the first input that fails.
//!
//! ```text
//! let mut blamed = 0;
//! let cases = check_property(400, &Recipe::SETS.programs(), |program| {
//!     let merged = run(&program.source(), "sets");
//!     let unmerged = run(&program.source(), "sets unmerged");
//!     prop_assert_eq!(verdict(&merged), verdict(&unmerged));
//!     blamed += u32::from(!is_value(&merged));
//!     Ok(())
//! });
//! assert!(blamed >= cases / 10);
//! ```
//!
//! Every run draws the same inputs, and writes no file. Two environment variables change the draw:
//!
//! | variable | meaning | default |
//! |---|---|---|
//! | `CASTSCOPE_TEST_SCALE` | multiplies each property's number of cases | 1 |
//! | `CASTSCOPE_TEST_SEED` | the seed | 1 |

use std::cell::RefCell;
use std::env;

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestCaseResult, TestError, TestRunner};

/// How many smaller inputs are tried before the smallest failing one so far is reported.
const MAX_SHRINK_ATTEMPTS: u32 = 50_000;

/// An input on which a property fails, shrunk as far as it goes.
pub struct Counterexample<T> {
    pub input: T,
    pub reason: String,
}

/// Panics with a shrunk counterexample unless `property` holds for `cases` inputs. Returns the
/// number of cases that were run, so that the caller can check that enough were of interest.
///
/// A property may fail by panicking, but `prop_assert!` keeps the output short while it shrinks.
#[track_caller]
pub fn check_property<S: Strategy>(
    cases: u32,
    inputs: &S,
    property: impl FnMut(S::Value) -> TestCaseResult,
) -> u32 {
    let cases = cases.saturating_mul(setting("CASTSCOPE_TEST_SCALE"));
    if let Some(Counterexample { input, reason }) = find_counterexample(cases, inputs, property) {
        panic!("{reason}\n\nThe smallest failing input found is:\n{input:#?}\n");
    }
    cases
}

/// Tries `property` on up to `cases` inputs.
pub fn find_counterexample<S: Strategy>(
    cases: u32,
    inputs: &S,
    property: impl FnMut(S::Value) -> TestCaseResult,
) -> Option<Counterexample<S::Value>> {
    let mut runner = TestRunner::new(Config {
        cases,
        rng_seed: RngSeed::Fixed(setting("CASTSCOPE_TEST_SEED").into()),
        failure_persistence: None,
        max_shrink_iters: MAX_SHRINK_ATTEMPTS,
        ..Config::default()
    });

    // proptest takes an `Fn`, and a property that counts its cases is an `FnMut`.
    let property = RefCell::new(property);
    match runner.run(inputs, |input| property.borrow_mut()(input)) {
        Ok(()) => None,
        Err(TestError::Fail(reason, input)) => Some(Counterexample {
            input,
            reason: reason.to_string(),
        }),
        Err(TestError::Abort(reason)) => panic!("the property could not be tested: {reason}"),
    }
}

/// The number in an environment variable, or 1 if it is not set.
fn setting(variable: &str) -> u32 {
    let Ok(text) = env::var(variable) else {
        return 1;
    };
    match text.parse() {
        Ok(number @ 1..) => number,
        _ => panic!("{variable} must be a positive whole number, and is `{text}`"),
    }
}
