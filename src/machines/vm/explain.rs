//! An [`Account`] of a step by each of the VM's rules. A state is written `(c, e, s, d)`, as in
//! section 3.4 of the paper, with the top of each stack first.

use crate::machines::account::{ADDED, Account, Part, Transition};
use crate::runtime::Side;

const FIGURE_1: &str = "Castagna, Duboc, Lanvin and Siek, Fig. 1";

// The indices of the panes.
const ENVIRONMENT: usize = 0;
const STACK: usize = 1;
const DUMP: usize = 2;

/// Adds `c`, `e`, `s` and `d`, for a rule that names the top `operands` of the stack and the top
/// `entries` of the dump by themselves.
fn with_state(account: Account, step: &Transition, operands: usize, entries: usize) -> Account {
    let panes = &step.before.panes;
    account
        .letter("c", step.before.rest_of_code())
        .letter("e", panes[ENVIRONMENT].braced())
        .letter("s", panes[STACK].below(operands, " . "))
        .letter("d", panes[DUMP].below(entries, " . "))
}

/// Adds the letters that the six rules of a call share. `carried` is the one for the callee's cast.
fn with_call(account: Account, step: &Transition, carried: &'static str) -> Account {
    let before = step.before;
    let account = account
        .letter("v", before.text(Part::Operand))
        .letter("c′", before.callee_code())
        .letter("e′", before.captured())
        .letter(carried, before.text(Part::Carried));
    with_state(account, step, before.count(Part::Operand) + 1, 0)
}

/// The same for the three rules that split the callee's cast.
fn with_split(account: Account, step: &Transition) -> Account {
    let account = account
        .letter("τ₂^dom τ₂", step.half(Side::Argument))
        .letter("τ^dom τ", step.half(Side::Result));
    with_call(account, step, "⟨τ₁⟩^τ₂")
}

/// The same for a rule that takes one value, `v`, off the stack.
fn with_top(account: Account, step: &Transition, entries: usize) -> Account {
    let account = account.letter("v", step.before.panes[STACK].top());
    with_state(account, step, 1, entries)
}

pub fn push(step: &Transition) -> Account {
    let before = step.before;
    let expression = &before.expression;
    let value = step.after.plain(Part::Result);
    let sentence = if before.has(Part::Variable) {
        let name = before.text(Part::Variable);
        format!("{name} is {value}, which goes on the stack.")
    } else if before.has(Part::Cast) {
        format!("The cast {value} goes on the stack, to wait there for the value that it checks.")
    } else if before.has(Part::Function) {
        format!("{expression} becomes the closure {value}, which goes on the stack.")
    } else {
        format!("The constant {value} goes on the stack.")
    };
    let form = ["(push obj; c, e, s, d)", "(c, e, pushₑ(obj, s), d)"];
    let object = before.code.top().trim_start_matches("push ");
    let account = Account::new(sentence, FIGURE_1, form).letter("obj", object);
    with_state(account, step, 0, 0)
}

pub fn beta_star(step: &Transition) -> Account {
    let sentence = format!(
        "{}, and {} waits for the result. {}",
        step.call("calls"),
        step.before.function,
        step.dump_depth()
    );
    let form = [
        "(app; c, e, v.[c′, e′, κ]⋆.s, d)",
        "(c′, [c′, e′, κ]⋆.v.e′, s, (c, e).d)",
    ];
    with_call(Account::new(sentence, FIGURE_1, form), step, "κ")
}

pub fn beta_box(step: &Transition) -> Account {
    let sentence = format!("{}, through a cast. {}", step.call("calls"), step.split());
    let form = [
        "(app; c, e, v.[c′, e′, ⟨τ₁⟩^τ₂]□.s, d)",
        "(cast; app; cast; c, e, v.τ₂^dom τ₂.[c′, e′, ⟨τ₁⟩^τ₂]⋆.τ^dom τ.s, d)",
    ];
    with_split(Account::new(sentence, FIGURE_1, form), step)
}

pub fn tail_star(step: &Transition) -> Account {
    let sentence = format!(
        "{}, in the place of {}. {}",
        step.call("tail-calls"),
        step.before.function,
        step.dump_depth()
    );
    let form = [
        "(tap; c, e, v.[c′, e′, κ]⋆.s, d)",
        "(c′, [c′, e′, κ]⋆.v.e′, s, d)",
    ];
    with_call(Account::new(sentence, FIGURE_1, form), step, "κ")
}

pub fn tail_box(step: &Transition) -> Account {
    let sentence = format!(
        "{}, through a cast. {} So the tap becomes a tca.",
        step.call("tail-calls"),
        step.split()
    );
    let form = [
        "(tap; c, e, v.[c′, e′, ⟨τ₁⟩^τ₂]□.s, d)",
        "(cast; tca τ^dom τ; c, e, v.τ₂^dom τ₂.[c′, e′, ⟨τ₁⟩^τ₂]⋆.s, d)",
    ];
    with_split(Account::new(sentence, FIGURE_1, form), step)
}

pub fn cast_tail_star(step: &Transition) -> Account {
    let form = [
        "(tca κ̃; c, e, v.[c′, e′, κ]⋆.s, d)",
        "(tap; c, e, v.[c′, e′, κ]⋆.s, dump(κ̃, d))",
    ];
    let account = Account::new(step.tail_cast(), FIGURE_1, form)
        .letter("κ̃", step.before.plain(Part::Cast))
        .letter("dump(κ̃, d)", step.after.panes[DUMP].below(0, " . "));
    with_call(account, step, "κ")
}

pub fn cast_tail_box(step: &Transition) -> Account {
    let cast = step.before.plain(Part::Cast);
    let fate = match step.join() {
        Some((_, _, Some(merged))) => format!("merges with the call's own {cast}, into {merged}"),
        _ => format!("goes in front of the call's own {cast}"),
    };
    let sentence = format!(
        "{}, through a cast. {} The last {fate}.",
        step.call("tail-calls"),
        step.split()
    );
    let form = [
        "(tca κ̃; c, e, v.[c′, e′, ⟨τ₁⟩^τ₂]□.s, d)",
        "(cast; tca (κ̃ ∘ τ^dom τ); c, e, v.τ₂^dom τ₂.[c′, e′, ⟨τ₁⟩^τ₂]⋆.s, d)",
    ];
    with_split(
        Account::new(sentence, FIGURE_1, form).letter("κ̃", cast),
        step,
    )
}

pub fn return_star(step: &Transition) -> Account {
    let before = step.before;
    let sentence = format!(
        "{} returns {} to {}. {}",
        before.function,
        before.plain(Part::Result),
        step.after.function,
        step.dump_depth()
    );
    let form = ["(ret; c, e, v.s, (c′, e′).d)", "(c′, e′, v.s, d)"];
    let account = Account::new(sentence, FIGURE_1, form)
        .letter("c′", step.after.code.below(0, "; "))
        .letter("e′", step.after.panes[ENVIRONMENT].braced());
    with_top(account, step, 1)
}

pub fn return_box(step: &Transition) -> Account {
    let before = step.before;
    let cast = step.after.plain(Part::Cast);
    let sentence = format!(
        "{} is to return {}, but {cast} waits for that on the dump. The cast moves to the stack, \
         to be applied first.",
        before.function,
        before.plain(Part::Result),
    );
    let form = ["(ret; c, e, v.s, κ̃.d)", "(cast; ret; c, e, v.κ̃.s, d)"];
    let account = Account::new(sentence, FIGURE_1, form).letter("κ̃", cast);
    with_top(account, step, 1)
}

fn with_cast(account: Account, step: &Transition) -> Account {
    let account = account
        .letter("v", step.before.text(Part::Operand))
        .letter("κ̃", step.before.plain(Part::Cast));
    with_state(account, step, 2, 0)
}

pub fn cast(step: &Transition) -> Account {
    let form = ["(cast; c, e, v.κ̃.s, d)", "(c, e, v′.s, d)"];
    // Of several arguments, the first that is still to be cast is cast first.
    let stack = &step.after.panes[STACK];
    let row = 2 * step.after.count(Part::Later);
    let result = stack.rows.get(row).map_or("…", String::as_str);
    let account = Account::new(step.cast_passed(), FIGURE_1, form).letter("v′", result);
    with_cast(account, step)
}

pub fn refine(step: &Transition) -> Account {
    let form = [
        "(cast; c, e, v.κ̃.s, d)",
        "(c, e, v.s, d), with H ⊓ T for the heap type H",
    ];
    let sentence = format!(
        "{} passes {}, and is not wrapped.{}",
        step.before.plain(Part::Operand),
        step.before.plain(Part::Cast),
        step.refined()
    );
    let (from, to) = step.refinements().next().unwrap_or_default();
    let account = Account::new(sentence, ADDED, form)
        .letter("H", from)
        .letter("H ⊓ T", to);
    with_cast(account, step)
}

pub fn cast_fail(step: &Transition) -> Account {
    let form = ["(cast; c, e, v.κ̃.s, d)", "(∅, ∅, Ω.s, (c, e).d)"];
    let account = Account::new(step.cast_failed(), FIGURE_1, form).letter("Ω", step.reason());
    with_cast(account, step)
}

pub fn bind(step: &Transition) -> Account {
    let sentence = format!(
        "{} leaves the stack, and is bound to {}.",
        step.before.plain(Part::Result),
        step.before.text(Part::Variable)
    );
    let form = ["(let; c, e, v.s, d)", "(c, v.e, s, d)"];
    with_top(Account::new(sentence, FIGURE_1, form), step, 0)
}

pub fn end(step: &Transition) -> Account {
    let before = step.before;
    let sentence = format!(
        "{} goes out of scope. The result, {}, stays on the stack.",
        before.text(Part::Variable),
        before.plain(Part::Result)
    );
    let form = ["(end; c, v.e, s, d)", "(c, e, s, d)"];
    Account::new(sentence, FIGURE_1, form)
        .letter("v", before.text(Part::Operand))
        .letter("c", before.rest_of_code())
        .letter("e", step.after.panes[ENVIRONMENT].braced())
        .letter("s", before.panes[STACK].below(0, " . "))
        .letter("d", before.panes[DUMP].below(0, " . "))
}

pub fn rec(step: &Transition) -> Account {
    let form = ["(rec f…; c, e, s, d)", "(c, f….e, s, d)"];
    let account = Account::new(step.made_recursive(), ADDED, form)
        .letter("f…", step.before.text(Part::Variable));
    with_state(account, step, 0, 0)
}

/// A rule that replaces its operands on the stack by its result.
fn operation(step: &Transition, form: [&'static str; 2]) -> Account {
    let sentence = step.computed(&step.after.plain(Part::Result));
    let account = Account::new(sentence, ADDED, form)
        .letter("o", step.before.code.top())
        .letter("v…", step.before.text(Part::Operand))
        .letter("v′", step.after.text(Part::Result));
    with_state(account, step, step.before.count(Part::Operand), 0)
}

pub fn tuple(step: &Transition) -> Account {
    operation(
        step,
        ["(o; c, e, v….s, d)", "(c, e, v′.s, d), where v′ = (v…)"],
    )
}

pub fn project(step: &Transition) -> Account {
    operation(
        step,
        [
            "(o; c, e, v….s, d)",
            "(c, e, v′.s, d), where v′ is a part of v…",
        ],
    )
}

pub fn primitive(step: &Transition) -> Account {
    operation(
        step,
        ["(o; c, e, v….s, d)", "(c, e, v′.s, d), where v′ = δ(o, v…)"],
    )
}

pub fn branch(step: &Transition) -> Account {
    let form = [
        "(if c′; c, e, v.s, d)",
        "(c″, e, s, d), where v chooses c″ from c and c′",
    ];
    let account = Account::new(step.branched(), ADDED, form)
        .letter("if c′", step.before.code.top())
        .letter("c″", step.after.code.below(0, "; "));
    with_top(account, step, 0)
}

pub fn jump(step: &Transition) -> Account {
    let form = ["(jump c′; c, e, s, d)", "(c′, e, s, d)"];
    let account =
        Account::new(step.jumped(), ADDED, form).letter("c′", step.after.code.below(0, "; "));
    with_state(account, step, 0, 0)
}

pub fn pop(step: &Transition) -> Account {
    let before = step.before;
    let sentence = format!(
        "Nothing uses {}, the value of {}, so it is dropped.",
        before.plain(Part::Result),
        before.expression
    );
    let form = ["(pop; c, e, v.s, d)", "(c, e, s, d)"];
    with_top(Account::new(sentence, ADDED, form), step, 0)
}

pub fn test_loop(step: &Transition) -> Account {
    let index = step.before.nth(Part::Operand, 0);
    let limit = step.before.nth(Part::Operand, 1);
    let sentence = format!(
        "The loop's index is {index} and its limit {limit}, so the run goes on at {}.",
        step.after.expression
    );
    let form = [
        "(loop c′; c, e, s, d)",
        "(c″, e, s, d), where c″ is c if i < n, and else c′",
    ];
    let account = Account::new(sentence, ADDED, form)
        .letter("loop c′", step.before.code.top())
        .letter("i", index)
        .letter("n", limit)
        .letter("c″", step.after.code.below(0, "; "));
    with_state(account, step, 0, 0)
}

pub fn next(step: &Transition) -> Account {
    let index = step.after.nth(Part::Operand, 0);
    let sentence = format!(
        "This turn of the loop gives {}, and the index counts on to {index}.",
        step.before.plain(Part::Result)
    );
    let form = [
        "(next c′; c, e, v.s, d)",
        "(c′, e′, s, d), where e′ has v and the next index",
    ];
    let account = Account::new(sentence, ADDED, form)
        .letter("c′", step.after.code.below(0, "; "))
        .letter("e′", step.after.panes[ENVIRONMENT].braced());
    with_top(account, step, 0)
}

pub fn error(step: &Transition) -> Account {
    let form = ["(o; c, e, s, d)", "an error, if no other rule applies"];
    let account = Account::new(step.stuck(), ADDED, form).letter("o", step.before.code.top());
    with_state(account, step, 0, 0)
}
