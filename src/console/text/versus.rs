//! The answer of `diverge`, as a sentence.

use crate::debugger::{Deed, Stop, Verdict};
use crate::program::Outcome;
use crate::support::shortened;

/// How much of a value or a message is quoted, in characters.
const MAX_QUOTED: usize = 120;

/// `setting` is that of the first run, and `stop` has the second's.
pub fn verdict(verdict: &Verdict, setting: &str, stop: &Stop) -> String {
    match verdict {
        Verdict::Diverged(divergence) => {
            let other = stop.other.as_ref().map_or("", |other| &other.setting);
            let [first, second] = divergence.deeds.each_ref().map(deed);
            format!(
                "the runs diverge: under {setting} the program {first}; under {other} it {second}"
            )
        }
        Verdict::Alike(outcome) => format!(
            "the runs never diverge: they make the same calls and print the same, and each {}",
            ending(outcome)
        ),
        Verdict::AlikeUntilLimit => "the runs do not diverge before the limit on steps".to_owned(),
        Verdict::AlikeUntilInput => "the runs do not diverge before they wait for input".to_owned(),
    }
}

fn deed(deed: &Deed) -> String {
    match deed {
        Deed::Calls {
            function,
            arguments,
        } if arguments.is_empty() => format!("calls {function}"),
        Deed::Calls {
            function,
            arguments,
        } => {
            let bindings = arguments
                .iter()
                .map(|(name, value)| format!("{name} = {value}"));
            format!(
                "calls {function} with {}",
                bindings.collect::<Vec<_>>().join(", ")
            )
        }
        Deed::Prints(text) => format!("prints {text:?}"),
        Deed::Ends(outcome) => ending(outcome),
        Deed::GoesOn => "goes on".to_owned(),
    }
}

fn ending(outcome: &Outcome) -> String {
    let text = shortened(outcome.text(), MAX_QUOTED);
    match outcome {
        Outcome::Value { .. } => format!("ends with the value {text}"),
        Outcome::Blame {
            blame: Some(blame), ..
        } => format!("fails, and blames the cast at {} ({text})", blame.position),
        _ => format!("fails ({text})"),
    }
}
