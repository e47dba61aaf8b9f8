//! An [`Account`] of a step by each rule of the Krivine and ZINC machines. A state is written
//! `(E, S, L, C, D)`: the environment, the spine, the local stack, the code and the dump.

use crate::machines::account::{ADDED, Account, Part, Transition};

const FIGURE_5: &str = "Choi and Ohori, Fig. 5";
const FIGURE_9: &str = "Choi and Ohori, Fig. 9";
const BOTH_FIGURES: &str = "Choi and Ohori, Fig. 5 and Fig. 9";

// The indices of the panes.
const ENVIRONMENT: usize = 0;
const LOCALS: usize = 1;
const SPINE: usize = 2;
const DUMP: usize = 3;

/// How many entries from the top of each stack a rule names by themselves.
#[derive(Clone, Copy)]
struct Named {
    spine: usize,
    locals: usize,
    dump: usize,
}

const NONE: Named = Named {
    spine: 0,
    locals: 0,
    dump: 0,
};
const ONE_LOCAL: Named = Named { locals: 1, ..NONE };

/// Adds those of `E`, `S`, `L`, `C` and `D` that the left side of the rule has.
fn with_state(mut account: Account, step: &Transition, named: Named) -> Account {
    let panes = &step.before.panes;
    let components = [
        ("E", panes[ENVIRONMENT].braced()),
        ("S", panes[SPINE].below(named.spine, " · ")),
        ("L", panes[LOCALS].below(named.locals, " · ")),
        ("C", step.before.code.below(1, " · ")),
        ("D", panes[DUMP].below(named.dump, " · ")),
    ];
    for (letter, meaning) in components {
        let mut words = account.left.split(|next: char| !next.is_alphanumeric());
        if words.any(|word| word == letter) {
            account = account.letter(letter, meaning);
        }
    }
    account
}

/// The same for a rule that takes one value, `v`, off the local stack.
fn with_top(account: Account, step: &Transition, named: Named) -> Account {
    let account = account.letter("v", step.before.text(Part::Result));
    with_state(account, step, named)
}

/// The same for a rule that starts the closure on top of the local stack.
fn with_closure(account: Account, step: &Transition, named: Named) -> Account {
    let account = account
        .letter("E₀", step.before.captured())
        .letter("C₀", step.after.code.below(0, " · "));
    with_state(account, step, named)
}

/// The arguments that wait after the step.
fn spine(step: &Transition) -> String {
    step.after.panes[SPINE].below(0, ", ")
}

pub fn access(step: &Transition) -> Account {
    let name = step.before.text(Part::Variable);
    let value = step.after.plain(Part::Result);
    let sentence = format!("{name} is {value}, which goes on the local stack.");
    let form = ["(E{x : v}, S, L, Acc(x)·C, D)", "(E{x : v}, S, v·L, C, D)"];
    let account = Account::new(sentence, BOTH_FIGURES, form)
        .letter("x", name)
        .letter("v", value);
    with_state(account, step, NONE)
}

pub fn constant(step: &Transition) -> Account {
    let value = step.after.plain(Part::Result);
    let sentence = format!("The constant {value} goes on the local stack.");
    let form = ["(E, S, L, Const(c)·C, D)", "(E, S, c·L, C, D)"];
    let account = Account::new(sentence, "Choi and Ohori, sections 3.1 and 4.1", form);
    with_state(account.letter("c", value), step, NONE)
}

pub fn push(step: &Transition) -> Account {
    let sentence = format!(
        "{}, the value of {}, moves to the spine, to wait for its function. The spine is now {}.",
        step.before.plain(Part::Result),
        step.before.expression,
        spine(step)
    );
    let form = ["(E, S, v·L, Push·C, D)", "(E, v·S, L, C, D)"];
    with_top(Account::new(sentence, BOTH_FIGURES, form), step, ONE_LOCAL)
}

fn grabbed(step: &Transition, reason: &str, citation: &'static str) -> Account {
    let name = step.before.text(Part::Variable);
    let value = step.before.plain(Part::Operand);
    let sentence = format!("{reason}, so {name} takes {value} from the spine. No closure is made.");
    let form = ["(E, v·S, L, Grab(x)·C, D)", "(E{x : v}, S, L, C, D)"];
    let account = Account::new(sentence, citation, form)
        .letter("x", name)
        .letter("v", value);
    with_state(account, step, Named { spine: 1, ..NONE })
}

pub fn grab(step: &Transition) -> Account {
    grabbed(step, "The types say that an argument waits", FIGURE_5)
}

pub fn grab_abs(step: &Transition) -> Account {
    grabbed(step, "A test finds that an argument waits", FIGURE_9)
}

pub fn make_closure(step: &Transition) -> Account {
    let closure = step.after.plain(Part::Result);
    let sentence = format!(
        "The types say that no argument waits for {}, so it becomes the closure {closure}.",
        step.before.expression
    );
    let form = ["(E, S, L, MkCls(C₀)·C, D)", "(E, S, cls(E, C₀)·L, C, D)"];
    let account = Account::new(sentence, FIGURE_5, form);
    with_state(
        account.letter("C₀", format!("the code of {closure}")),
        step,
        NONE,
    )
}

pub fn install(step: &Transition) -> Account {
    let sentence = format!(
        "The code of {} starts on the spine {}, and {} waits for the result. {}",
        step.before.plain(Part::Callee),
        spine(step),
        step.before.function,
        step.dump_depth()
    );
    let form = [
        "(E, S, cls(E₀, C₀)·L, Install·C, D)",
        "(E₀, S, ∅, C₀, (E, L, C)·D)",
    ];
    with_closure(Account::new(sentence, FIGURE_5, form), step, ONE_LOCAL)
}

pub fn tail_install(step: &Transition) -> Account {
    let sentence = format!(
        "The code of {} starts on the spine {}, in the place of {}. {}",
        step.before.plain(Part::Callee),
        spine(step),
        step.before.function,
        step.dump_depth()
    );
    let form = ["(E, S, cls(E₀, C₀), TailInstall, D)", "(E₀, S, ∅, C₀, D)"];
    with_closure(Account::new(sentence, ADDED, form), step, ONE_LOCAL)
}

/// Where a result goes.
fn returned(step: &Transition, value: &str) -> String {
    match &step.value {
        Some(value) => format!("Nothing waits on the dump, so the run ends with {value}."),
        None => format!(
            "{value} goes back to {}, at {}. {}",
            step.after.function,
            step.after.expression,
            step.dump_depth()
        ),
    }
}

/// Adds the letters of the entry of the dump that a return resumes.
fn with_resumed(account: Account, step: &Transition) -> Account {
    if step.value.is_some() {
        return account;
    }
    let after = &step.after;
    let mut account = account.letter("E₀", after.panes[ENVIRONMENT].braced());
    if account.left.contains("S₀") {
        account = account.letter("S₀", after.panes[SPINE].below(0, " · "));
    }
    account
        .letter("L₀", after.panes[LOCALS].below(1, " · "))
        .letter("C₀", after.code.below(0, " · "))
}

fn return_by(step: &Transition, citation: &'static str, form: [&'static str; 2]) -> Account {
    let form = match step.value {
        Some(_) => ["(E, ∅, v·L, Return, ∅)", "v"],
        None => form,
    };
    let sentence = returned(step, &step.before.plain(Part::Result));
    let account = with_resumed(Account::new(sentence, citation, form), step);
    with_top(
        account,
        step,
        Named {
            dump: 1,
            ..ONE_LOCAL
        },
    )
}

pub fn ret(step: &Transition) -> Account {
    let form = [
        "(E, S, v·L, Return, (E₀, L₀, C₀)·D)",
        "(E₀, S, v·L₀, C₀, D)",
    ];
    return_by(step, FIGURE_5, form)
}

pub fn return_ret(step: &Transition) -> Account {
    let form = [
        "(E, ∅, v·L, Return, (E₀, S₀, L₀, C₀)·D)",
        "(E₀, S₀, v·L₀, C₀, D)",
    ];
    let mut account = return_by(step, FIGURE_9, form);
    account.sentence = format!("The spine is empty. {}", account.sentence);
    account
}

pub fn reduce(step: &Transition) -> Account {
    let sentence = format!(
        "{} is evaluated with an empty spine, and the old one waits with its code. {}",
        step.before.expression,
        step.dump_depth()
    );
    let form = [
        "(E, S, L, Reduce(C₀)·C, D)",
        "(E, ∅, ∅, C₀, (E, S, L, C)·D)",
    ];
    let account = Account::new(sentence, FIGURE_9, form);
    with_state(
        account.letter("C₀", step.after.code.below(0, " · ")),
        step,
        NONE,
    )
}

pub fn grab_clo(step: &Transition) -> Account {
    let name = step.before.text(Part::Variable);
    let sentence = format!(
        "A test finds no argument for {name}, so the rest of the function becomes a closure. {}",
        returned(step, &step.after.plain(Part::Result))
    );
    let form = match step.value {
        Some(_) => ["(E, ∅, L, Grab(x)·C, ∅)", "cls(E, Grab(x)·C)"],
        None => [
            "(E, ∅, L, Grab(x)·C, (E₀, S₀, L₀, C₀)·D)",
            "(E₀, S₀, cls(E, Grab(x)·C)·L₀, C₀, D)",
        ],
    };
    let account = Account::new(sentence, FIGURE_9, form).letter("x", name);
    with_state(with_resumed(account, step), step, Named { dump: 1, ..NONE })
}

pub fn return_ins(step: &Transition) -> Account {
    let sentence = format!(
        "The spine still has {}, so the result {} is not returned: its code starts.",
        spine(step),
        step.before.plain(Part::Callee)
    );
    let form = ["(E, v·S, cls(E₀, C₀)·L, Return, D)", "(E₀, v·S, L, C₀, D)"];
    let account =
        Account::new(sentence, FIGURE_9, form).letter("v", step.before.panes[SPINE].top());
    with_closure(
        account,
        step,
        Named {
            spine: 1,
            ..ONE_LOCAL
        },
    )
}

pub fn primitive(step: &Transition) -> Account {
    let result = step.after.plain(Part::Result);
    let form = [
        "(E, S, v…·L, op·C, D)",
        "(E, S, v′·L, C, D), where v′ = op(v…)",
    ];
    let account = Account::new(step.computed(&result), ADDED, form)
        .letter("op", step.before.code.top())
        .letter("v…", step.before.text(Part::Operand))
        .letter("v′", result);
    let locals = step.before.count(Part::Operand);
    with_state(account, step, Named { locals, ..NONE })
}

pub fn bind(step: &Transition) -> Account {
    let name = step.before.text(Part::Variable);
    let value = step.before.plain(Part::Result);
    let sentence = format!("{value} leaves the local stack, and is bound to {name}.");
    let form = ["(E, S, v·L, Let(x)·C, D)", "(E{x : v}, S, L, C, D)"];
    with_top(
        Account::new(sentence, ADDED, form).letter("x", name),
        step,
        ONE_LOCAL,
    )
}

pub fn rec(step: &Transition) -> Account {
    let form = [
        "(E, S, L, Rec(f…)·C, D)",
        "(E′, S, L, C, D), where E′ binds each f to a closure over E′",
    ];
    let account = Account::new(step.made_recursive(), ADDED, form)
        .letter("f…", step.before.text(Part::Variable))
        .letter("E′", step.after.panes[ENVIRONMENT].braced());
    with_state(account, step, NONE)
}

pub fn pop(step: &Transition) -> Account {
    let sentence = format!(
        "Nothing uses {}, the value of {}, so it is dropped.",
        step.before.plain(Part::Result),
        step.before.expression
    );
    let form = ["(E, S, v·L, Pop·C, D)", "(E, S, L, C, D)"];
    with_top(Account::new(sentence, ADDED, form), step, ONE_LOCAL)
}

pub fn branch(step: &Transition) -> Account {
    let form = [
        "(E, S, v·L, If(C₀)·C, D)",
        "(E, S, L, C′, D), where v chooses C′ from C and C₀",
    ];
    let account = Account::new(step.branched(), ADDED, form)
        .letter("If(C₀)", step.before.code.top())
        .letter("C′", step.after.code.below(0, " · "));
    with_top(account, step, ONE_LOCAL)
}

pub fn jump(step: &Transition) -> Account {
    let form = ["(E, S, L, Jump(C₀), D)", "(E, S, L, C₀, D)"];
    let account = Account::new(step.jumped(), ADDED, form);
    with_state(
        account.letter("C₀", step.after.code.below(0, " · ")),
        step,
        NONE,
    )
}

pub fn error(step: &Transition) -> Account {
    let form = ["(E, S, L, op·C, D)", "wrong, if no other rule applies"];
    let account = Account::new(step.stuck(), BOTH_FIGURES, form);
    with_state(account.letter("op", step.before.code.top()), step, NONE)
}
