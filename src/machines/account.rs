//! What one step did, in words: a sentence about it, and its rule with what each letter stood for.
//!
//! A step may move or free the values that it works on. So the debugger writes down a [`Scene`]
//! before the step and another after it, and the step's [`Rule`](super::Rule) makes an [`Account`]
//! of the two. Here is one on the VM:
//!
//! ```text
//! before     code: tca ⟨Bool⟩    stack: 3, λ odd ⋆    dump: ⟨?⟩, main 11:1
//! after      code: tap           stack: 3, λ odd ⋆    dump: ⟨Bool ∧ ?⟩, main 11:1
//! account    `odd (n - 1)` is a tail call under ⟨Bool⟩. That cast meets the ⟨?⟩ that waits …
//!            (tca κ̃; c, …) → (tap; c, …)   with κ̃ = ⟨Bool⟩, v = 3, …
//! ```

use std::fmt::Write;

use super::Depths;
use crate::runtime::Side;
use crate::support::grouped;

/// The citation of a rule for something that the paper's language lacks.
pub const ADDED: &str = "not in the paper";

/// The role of something in the next step, or in the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// The function that is called.
    Callee,
    /// A variable that the callee has captured, with its value.
    Captured,
    /// The callee's cast, or its own type if it has never been cast.
    Carried,
    /// An argument, an operand of a primitive, or the value that is cast, bound, tested or returned.
    Operand,
    /// An argument that has yet to be cast, of a call through a cast.
    Later,
    /// The cast that is pushed or applied, or that a tail call is under.
    Cast,
    /// A variable that is read, bound or dropped.
    Variable,
    /// The type that a conditional tests for.
    Test,
    /// A function that a new closure is made of.
    Function,
    /// The value that the last step left.
    Result,
    /// The variable that the last step bound.
    Parameter,
    /// The term that reduces next.
    Redex,
    /// The term that the last step gave.
    Reduct,
}

/// A part of the state, in words.
#[derive(Clone)]
pub struct Written {
    pub part: Part,
    /// As a pane shows it.
    pub text: String,
    /// The same without the casts that it carries.
    pub plain: String,
}

/// The first rows of a list, such as a stack from its top.
#[derive(Clone, Default)]
pub struct Listing {
    pub rows: Vec<String>,
    /// How many rows the whole list has.
    pub total: usize,
}

impl Listing {
    pub fn top(&self) -> &str {
        self.rows.first().map_or("∅", String::as_str)
    }

    /// The list without its first `skipped` rows, such as `3 . λ odd ⋆ . …`.
    pub fn below(&self, skipped: usize, separator: &str) -> String {
        if self.total <= skipped {
            return "∅".to_owned();
        }
        let mut rows: Vec<&str> = self.rows.iter().skip(skipped).map(String::as_str).collect();
        if self.total > self.rows.len() {
            rows.push("…");
        }
        rows.join(separator)
    }

    /// The list as an environment: `{n = 4, m = 5}`.
    pub fn braced(&self) -> String {
        match self.total {
            0 => "∅".to_owned(),
            _ => format!("{{{}}}", self.below(0, ", ")),
        }
    }
}

/// A machine's state at one step, in words, as far as one rule can reach into it.
#[derive(Clone)]
pub struct Scene {
    /// The source of what runs next, in backticks.
    pub expression: String,
    /// The function that it is in.
    pub function: String,
    /// The instructions from the next one to the end of their routine.
    pub code: Listing,
    /// One for each of the machine's panes.
    pub panes: Vec<Listing>,
    pub parts: Vec<Written>,
    pub depths: Depths,
    /// How many bytes the program has printed.
    pub written: usize,
}

impl Scene {
    fn all(&self, part: Part) -> impl Iterator<Item = &Written> {
        self.parts.iter().filter(move |known| known.part == part)
    }

    pub fn count(&self, part: Part) -> usize {
        self.all(part).count()
    }

    pub fn has(&self, part: Part) -> bool {
        self.count(part) > 0
    }

    /// All that has this role, or `∅`.
    pub fn text(&self, part: Part) -> String {
        listed(self.all(part).map(|known| known.text.as_str()))
    }

    /// The same without casts, for a sentence.
    pub fn plain(&self, part: Part) -> String {
        listed(self.all(part).map(|known| known.plain.as_str()))
    }

    /// The one with this index among those that have this role.
    pub fn nth(&self, part: Part, index: usize) -> &str {
        self.all(part).nth(index).map_or("∅", |known| &known.text)
    }

    /// The environment of the callee.
    pub fn captured(&self) -> String {
        if self.has(Part::Captured) {
            format!("{{{}}}", self.text(Part::Captured))
        } else {
            "∅".to_owned()
        }
    }

    /// Names the code of the callee.
    pub fn callee_code(&self) -> String {
        format!("the code of {}", self.plain(Part::Callee))
    }

    /// The instructions after the next one.
    pub fn rest_of_code(&self) -> String {
        self.code.below(1, "; ")
    }
}

fn listed<'a>(texts: impl Iterator<Item = &'a str>) -> String {
    let texts: Vec<&str> = texts.collect();
    if texts.is_empty() {
        "∅".to_owned()
    } else {
        texts.join(", ")
    }
}

/// Something that a step did with casts, each of which is in its system's notation.
pub enum CastUse {
    Applied {
        cast: String,
        /// What the value carried, if that was merged with the cast.
        merged_with: Option<String>,
        /// What it carries now.
        result: Option<String>,
        /// Whether the value is one that cannot be checked at once, such as a function.
        is_deferred: bool,
    },
    /// Two casts became one, or without merging were chained.
    Joined {
        first: String,
        second: String,
        merged: Option<String>,
    },
    Split {
        part: String,
        side: Side,
    },
    /// A monotonic cell went from one heap type to another.
    Refined {
        from: String,
        to: String,
    },
}

/// One step, as its rule sees it.
pub struct Transition<'a> {
    pub before: &'a Scene,
    pub after: Scene,
    pub casts: Vec<CastUse>,
    /// What it printed.
    pub printed: String,
    /// Why it failed, if it did.
    pub failure: Option<String>,
    /// The value of the program, if this was its last step.
    pub value: Option<String>,
}

/// Phrases that the machines' sentences share.
impl Transition<'_> {
    /// How the depth of the dump has changed, and what merging saves there. `name` is what the
    /// machine calls its dump.
    pub fn depth_of(&self, name: &str) -> String {
        let Depths {
            dump,
            unmerged_dump,
            ..
        } = self.after.depths;
        let verb = if dump == self.before.depths.dump {
            "stays"
        } else {
            "is now"
        };
        let depth = match dump {
            0 => "empty".to_owned(),
            _ => format!("{} deep", grouped(dump as u64)),
        };
        if unmerged_dump > dump as u64 {
            let unmerged = grouped(unmerged_dump);
            format!("The {name} {verb} {depth}; unmerged it would be {unmerged}.")
        } else {
            format!("The {name} {verb} {depth}.")
        }
    }

    pub fn dump_depth(&self) -> String {
        self.depth_of("dump")
    }

    /// `` `f 1` calls λ f with 1 ``.
    pub fn call(&self, verb: &str) -> String {
        let before = self.before;
        let arguments = if before.has(Part::Operand) {
            before.plain(Part::Operand)
        } else {
            "no argument".to_owned()
        };
        let callee = before.plain(Part::Callee);
        format!("{} {verb} {callee} with {arguments}", before.expression)
    }

    /// The first two casts that were joined, and what they merged into if they did.
    pub fn join(&self) -> Option<(&str, &str, Option<&str>)> {
        self.casts.iter().find_map(|used| match used {
            CastUse::Joined {
                first,
                second,
                merged,
            } => Some((first.as_str(), second.as_str(), merged.as_deref())),
            _ => None,
        })
    }

    /// What became of the cast of a tail call.
    pub fn tail_cast(&self) -> String {
        let fate = match self.join() {
            Some((_, waiting, Some(merged))) => format!(
                "That cast meets the {waiting} that waits on the dump, and they become {merged}."
            ),
            _ => "That cast goes to the dump, to wait for the result.".to_owned(),
        };
        format!(
            "{} is a tail call under {}. {fate} {}",
            self.before.expression,
            self.before.plain(Part::Cast),
            self.dump_depth()
        )
    }

    /// The parts that were split off a cast for this side.
    pub fn half(&self, wanted: Side) -> String {
        listed(self.casts.iter().filter_map(|used| match used {
            CastUse::Split { part, side } if *side == wanted => Some(part.as_str()),
            _ => None,
        }))
    }

    pub fn splits(&self) -> bool {
        let is_split = |used: &CastUse| matches!(used, CastUse::Split { .. });
        self.casts.iter().any(is_split)
    }

    /// How the cast of the callee was split.
    pub fn split(&self) -> String {
        let result = self.half(Side::Result);
        match self.before.count(Part::Operand) {
            0 => format!("Its cast leaves {result} for the result."),
            count => format!(
                "Its cast splits into {} for the argument{} and {result} for the result.",
                self.half(Side::Argument),
                if count == 1 { "" } else { "s" }
            ),
        }
    }

    /// What the cast did to the operand, which passed it.
    pub fn cast_passed(&self) -> String {
        let value = self.before.plain(Part::Operand);
        let cast = self.before.plain(Part::Cast);
        let applications = self.casts.iter().filter_map(|used| match used {
            CastUse::Applied {
                cast,
                merged_with,
                result,
                is_deferred,
            } => Some((cast, merged_with, result, *is_deferred)),
            _ => None,
        });
        let has_parts = applications.clone().count() > 1;
        let own = applications.clone().find(|(applied, ..)| **applied == cast);

        let mut sentence = match own {
            Some((_, Some(carried), Some(result), _)) => format!(
                "{value} takes on {cast}. That merges with the {carried} that it has, into {result}."
            ),
            Some((_, Some(carried), None, _)) => {
                format!("{value} passes {cast}, which cancels the {carried} that it had.")
            }
            Some((_, None, Some(result), true)) => {
                format!("{value} cannot be checked until it is used, so it now carries {result}.")
            }
            Some((_, None, Some(result), false)) if *result == cast => {
                format!("{value} passes {cast}, and keeps it as a tag.")
            }
            Some((_, None, Some(result), false)) => {
                format!("{value} passes {cast}, and is tagged {result}.")
            }
            _ => format!("{value} passes {cast}."),
        };
        if has_parts {
            sentence += " Its parts get their own casts.";
        }
        sentence
    }

    /// The old and the new heap type of each monotonic cell that was refined.
    pub fn refinements(&self) -> impl Iterator<Item = (&str, &str)> {
        self.casts.iter().filter_map(|used| match used {
            CastUse::Refined { from, to } => Some((from.as_str(), to.as_str())),
            _ => None,
        })
    }

    /// A sentence for each of those, with a space before it.
    pub fn refined(&self) -> String {
        let mut sentences = String::new();
        for (from, to) in self.refinements() {
            let _ = write!(
                sentences,
                " A cell's heap type goes from {from} to {to}, for every alias."
            );
        }
        sentences
    }

    pub fn cast_failed(&self) -> String {
        let before = self.before;
        if before.has(Part::Cast) {
            format!(
                "The cast {} fails: {}.",
                before.plain(Part::Cast),
                self.reason()
            )
        } else {
            format!(
                "{} goes through a cast, which fails: {}.",
                before.expression,
                self.reason()
            )
        }
    }

    /// Why the step failed.
    pub fn reason(&self) -> &str {
        self.failure.as_deref().unwrap_or_default()
    }

    /// A run-time error.
    pub fn stuck(&self) -> String {
        let expression = &self.before.expression;
        format!("No rule applies to {expression}: {}.", self.reason())
    }

    /// What a primitive did with its operands, given its `result`.
    pub fn computed(&self, result: &str) -> String {
        let before = self.before;
        let mut sentence = before.expression.clone();
        if before.has(Part::Operand) {
            let _ = write!(sentence, " takes {} and", before.plain(Part::Operand));
        }
        if !self.printed.is_empty() {
            let _ = write!(sentence, " prints {:?}, and", self.printed);
        }
        let _ = write!(sentence, " gives {result}.");

        for (side, name) in [(Side::Read, "read"), (Side::Write, "write")] {
            let guard = self.half(side);
            if guard != "∅" {
                let _ = write!(sentence, " The {name} goes through {guard}.");
            }
        }
        sentence + &self.refined()
    }

    /// Which way a conditional went.
    pub fn branched(&self) -> String {
        let before = self.before;
        let subject = before.plain(Part::Operand);
        let test = if before.has(Part::Test) {
            format!("{subject} is tested for {}", before.text(Part::Test))
        } else {
            format!("The condition is {subject}")
        };
        format!("{test}, so the run goes on at {}.", self.after.expression)
    }

    pub fn jumped(&self) -> String {
        let next = &self.after.expression;
        format!("This branch is done, so the run skips the other and goes on at {next}.")
    }

    /// The closures of a `let rec`.
    pub fn made_recursive(&self) -> String {
        let names = self.before.text(Part::Variable);
        match self.before.count(Part::Variable) {
            1 => format!("{names} becomes a closure that can call itself."),
            _ => format!("{names} become closures that can call one another."),
        }
    }
}

/// What one step did.
#[derive(Clone, Debug)]
pub struct Account {
    pub sentence: String,
    /// Where the rule is from.
    pub citation: &'static str,
    /// The two sides of the rule, in its paper's notation.
    pub left: &'static str,
    pub right: &'static str,
    /// What each letter of the rule stood for.
    pub letters: Vec<(&'static str, String)>,
}

impl Account {
    pub fn new(
        sentence: String,
        citation: &'static str,
        [left, right]: [&'static str; 2],
    ) -> Account {
        Account {
            sentence,
            citation,
            left,
            right,
            letters: Vec::new(),
        }
    }

    pub fn letter(mut self, letter: &'static str, meaning: impl Into<String>) -> Account {
        self.letters.push((letter, meaning.into()));
        self
    }
}
