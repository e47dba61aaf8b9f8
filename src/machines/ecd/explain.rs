//! An [`Account`] of a step by each rule of the ECD machine. A state is written `(s, ρ, κ)`: the
//! statements, the environment and the dump. The paper writes `τ` for a cast.

use crate::machines::account::{ADDED, Account, Part, Transition};

/// The posts' tables have no numbers.
const PART_4: &str = "Siek, part 4, the last table";

// The indices of the panes.
const ENVIRONMENT: usize = 0;
const DUMP: usize = 1;

/// Adds `ρ`, and `κ` for the dump under its top `entries`.
fn with_state(account: Account, step: &Transition, entries: usize) -> Account {
    let panes = &step.before.panes;
    account
        .letter("ρ", panes[ENVIRONMENT].braced())
        .letter("κ", panes[DUMP].below(entries, " :: "))
}

/// The same for a definition `x = …; s`.
fn with_definition(account: Account, step: &Transition) -> Account {
    let account = account
        .letter("x", step.before.text(Part::Variable))
        .letter("s", step.before.rest_of_code());
    with_state(account, step, 0)
}

/// Adds the letters that the three calls share.
fn with_call(account: Account, step: &Transition) -> Account {
    let before = step.before;
    let (code, carried) = if step.splits() {
        let wrapper = "x2 = x1 : dom(c); return f(x2) : cod(c)";
        (wrapper.to_owned(), before.text(Part::Carried))
    } else {
        (before.callee_code(), "⊥, no cast".to_owned())
    };
    let environment = if step.splits() {
        format!("{{f = {}}}", before.plain(Part::Callee))
    } else {
        before.captured()
    };
    account
        .letter("e₁", before.plain(Part::Callee))
        .letter("e₂, v₂", before.text(Part::Operand))
        .letter("y", step.after.text(Part::Parameter))
        .letter("s′", code)
        .letter("ρ′", environment)
        .letter("τ⊥", carried)
}

/// What a call of a cast closure adds to the sentence.
fn wrapper(step: &Transition) -> String {
    if step.splits() {
        format!(
            " The callee is cast, so its wrapper starts. {}",
            step.split()
        )
    } else {
        String::new()
    }
}

pub fn call(step: &Transition) -> Account {
    let sentence = format!(
        "{}, and {} waits to bind {}.{} {}",
        step.call("calls"),
        step.before.function,
        step.before.text(Part::Variable),
        wrapper(step),
        step.dump_depth()
    );
    let form = [
        "(x = e₁(e₂); s, ρ, κ)",
        "(s′, ρ′[y := v₂, c := τ⊥], (ι, (x, s, ρ) :: κ))",
    ];
    with_definition(with_call(Account::new(sentence, PART_4, form), step), step)
}

pub fn tail(step: &Transition) -> Account {
    let sentence = format!(
        "{}, in the place of {}.{} {}",
        step.call("tail-calls"),
        step.before.function,
        wrapper(step),
        step.dump_depth()
    );
    let form = ["(return e₁(e₂), ρ, κ)", "(s′, ρ′[y := v₂, c := τ⊥], κ)"];
    with_state(
        with_call(Account::new(sentence, PART_4, form), step),
        step,
        0,
    )
}

pub fn cast_tail(step: &Transition) -> Account {
    let form = [
        "(return e₁(e₂) : τ₁, ρ, (τ₂, σ))",
        "(s′, ρ′[y := v₂, c := τ⊥], ((τ₁; τ₂), σ))",
    ];
    let before = step.before;
    let cast = before.plain(Part::Cast);
    let (waiting, composed, entries) = match step.join() {
        Some((_, waiting, Some(merged))) => (waiting, merged, 1),
        _ => ("ι", cast.as_str(), 0),
    };
    let account = Account::new(step.tail_cast() + &wrapper(step), PART_4, form)
        .letter("τ₁", &cast)
        .letter("τ₂", waiting)
        .letter("τ₁; τ₂", composed);
    with_call(account, step)
        .letter("ρ", before.panes[ENVIRONMENT].braced())
        .letter("σ", before.panes[DUMP].below(entries, " :: "))
}

pub fn ret(step: &Transition) -> Account {
    let before = step.before;
    let value = before.plain(Part::Operand);
    let is_cast = before.has(Part::Cast);
    let mut sentence = match &step.value {
        Some(_) => format!("Nothing else waits, so the run ends with {value}."),
        None => format!(
            "{} returns {value} to {}. {}",
            before.function,
            step.after.function,
            step.dump_depth()
        ),
    };
    if is_cast {
        sentence = format!("{} {sentence}", step.cast_passed());
    }
    let form = [
        "(return e, ρ, (τ, (x, s, ρ′) :: κ))",
        "(s, ρ′[x := v′], κ), where v′ = cast(e, τ)",
    ];
    let cast = if is_cast {
        before.plain(Part::Cast)
    } else {
        "ι".to_owned()
    };
    let entries = usize::from(is_cast);
    let result = step.value.clone();
    let account = Account::new(sentence, PART_4, form)
        .letter("e", before.text(Part::Operand))
        .letter("τ", cast)
        .letter(
            "v′",
            result.unwrap_or_else(|| step.after.text(Part::Result)),
        )
        .letter(
            "(x, s, ρ′)",
            before.panes[DUMP]
                .rows
                .get(entries)
                .map_or("∅", String::as_str),
        );
    with_state(account, step, entries + 1)
}

fn with_cast(account: Account, step: &Transition) -> Account {
    let account = account
        .letter("e", step.before.text(Part::Operand))
        .letter("τ", step.before.plain(Part::Cast));
    with_definition(account, step)
}

pub fn cast(step: &Transition) -> Account {
    let form = [
        "(x = e : τ; s, ρ, κ)",
        "(s, ρ[x := v′], κ), where v′ = cast(e, τ)",
    ];
    let account =
        Account::new(step.cast_passed(), PART_4, form).letter("v′", step.after.text(Part::Result));
    with_cast(account, step)
}

pub fn blame(step: &Transition) -> Account {
    let form = if step.before.has(Part::Variable) {
        ["(x = e : τ; s, ρ, κ)", "blame, where cast(e, τ) fails"]
    } else {
        [
            "(return e, ρ, (τ, (x, s, ρ′) :: κ))",
            "blame, where cast(e, τ) fails",
        ]
    };
    with_cast(Account::new(step.cast_failed(), PART_4, form), step)
}

pub fn operation(step: &Transition) -> Account {
    let name = step.before.text(Part::Variable);
    let result = step.after.plain(Part::Result);
    let sentence = format!("{} That is bound to {name}.", step.computed(&result));
    let form = [
        "(x = op(e…); s, ρ, κ)",
        "(s, ρ[x := v], κ), where v = δ(op, e…)",
    ];
    let mnemonic = step.before.code.top().split(' ').next().unwrap_or_default();
    let account = Account::new(sentence, PART_4, form)
        .letter("op", mnemonic)
        .letter("e…", step.before.text(Part::Operand))
        .letter("v", step.after.text(Part::Result));
    with_definition(account, step)
}

pub fn bind(step: &Transition) -> Account {
    let sentence = format!(
        "{} is bound to {}.",
        step.after.plain(Part::Result),
        step.before.text(Part::Variable)
    );
    let form = ["(x = e; s, ρ, κ)", "(s, ρ[x := e], κ)"];
    let account = Account::new(sentence, ADDED, form).letter("e", step.after.text(Part::Result));
    with_definition(account, step)
}

pub fn rec(step: &Transition) -> Account {
    let form = [
        "(rec x…; s, ρ, κ)",
        "(s, ρ′, κ), where ρ′ binds each x to a closure over ρ′",
    ];
    let account = Account::new(step.made_recursive(), ADDED, form)
        .letter("ρ′", step.after.panes[ENVIRONMENT].braced());
    with_definition(account, step)
}

pub fn branch(step: &Transition) -> Account {
    let form = [
        "(if e else s′; s, ρ, κ)",
        "(s″, ρ, κ), where e chooses s″ from s and s′",
    ];
    let account = Account::new(step.branched(), ADDED, form)
        .letter("e", step.before.text(Part::Operand))
        .letter("s", step.before.rest_of_code())
        .letter("s″", step.after.code.below(0, "; "));
    with_state(account, step, 0)
}

pub fn jump(step: &Transition) -> Account {
    let account = Account::new(step.jumped(), ADDED, ["(jump s′, ρ, κ)", "(s′, ρ, κ)"])
        .letter("s′", step.after.code.below(0, "; "));
    with_state(account, step, 0)
}

pub fn error(step: &Transition) -> Account {
    let form = ["(s, ρ, κ)", "an error, if no other rule applies"];
    let account = Account::new(step.stuck(), ADDED, form).letter("s", step.before.code.top());
    with_state(account, step, 0)
}
