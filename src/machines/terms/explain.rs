//! An [`Account`] of a step by each rule of the term machine. `E` is a term, `V` a value, `U` a
//! function and `k` a constant.

use crate::machines::account::{ADDED, Account, Part, Transition};
use crate::runtime::Side;

const FIGURE_9: &str = "Castagna, Duboc, Lanvin and Siek, Fig. 9";
const HERMAN_FIGURE_6: &str = "Herman, Tomb and Flanagan, Fig. 6, as E-CCAST";

fn reduct(step: &Transition) -> String {
    step.after.text(Part::Reduct)
}

/// `redex reduces to reduct.`
fn reduces(step: &Transition) -> String {
    format!(
        "{} reduces to {}.",
        step.before.text(Part::Redex),
        reduct(step)
    )
}

pub fn beta(step: &Transition) -> Account {
    let before = step.before;
    let callee = before.plain(Part::Callee);
    let sentence = format!(
        "{callee} is applied, and {} takes the place of {} in its body. That gives {}.",
        before.plain(Part::Operand),
        before.text(Part::Variable),
        reduct(step)
    );
    let form = ["(μ f x. E) V", "E[f := μ f x. E][x := V]"];
    Account::new(sentence, FIGURE_9, form)
        .letter("f", &callee)
        .letter("x", before.text(Part::Variable))
        .letter("E", format!("the body of {callee}"))
        .letter("V", before.text(Part::Operand))
}

pub fn beta_cast(step: &Transition) -> Account {
    let before = step.before;
    let sentence = format!("{}, through a cast. {}", step.call("calls"), step.split());
    let form = ["U⟨τ₁⟩^τ₂ V", "(U V⟨τₐ⟩^dom τₐ)⟨τᵣ⟩^dom τᵣ"];
    Account::new(sentence, FIGURE_9, form)
        .letter("U", before.plain(Part::Callee))
        .letter("⟨τ₁⟩^τ₂", before.text(Part::Carried))
        .letter("V", before.text(Part::Operand))
        .letter("⟨τₐ⟩^dom τₐ", step.half(Side::Argument))
        .letter("⟨τᵣ⟩^dom τᵣ", step.half(Side::Result))
}

pub fn beta_prim(step: &Transition) -> Account {
    Account::new(
        step.computed(&reduct(step)),
        FIGURE_9,
        ["o V", "apply(o, V)"],
    )
    .letter(
        "o",
        step.before.code.top().split(' ').next().unwrap_or_default(),
    )
    .letter("V", step.before.text(Part::Operand))
    .letter("apply(o, V)", reduct(step))
}

pub fn cast_constant(step: &Transition) -> Account {
    Account::new(
        step.cast_passed(),
        FIGURE_9,
        ["k⟨τ₁⟩^τ₂", "k, if k is in τ₁↑"],
    )
    .letter("k", step.before.text(Part::Operand))
    .letter("⟨τ₁⟩^τ₂", step.before.plain(Part::Cast))
}

pub fn cast_function(step: &Transition) -> Account {
    let form = ["U⟨τ₁⟩^τ₂⟨τ₃⟩^τ₄", "U⟨τ₁ ∧ τ₃⟩^(τ₂ ∧ τ₄)"];
    Account::new(step.cast_passed(), FIGURE_9, form)
        .letter("U", step.before.plain(Part::Operand))
        .letter("⟨τ₁⟩^τ₂", step.before.text(Part::Carried))
        .letter("⟨τ₃⟩^τ₄", step.before.plain(Part::Cast))
        .letter("U⟨τ₁ ∧ τ₃⟩^(τ₂ ∧ τ₄)", reduct(step))
}

/// The paper's rule of this name merges two casts on a pair, and leaves them until a projection.
pub fn cast_pair(step: &Transition) -> Account {
    let form = ["(V₁, V₂)⟨τ⟩", "(V₁⟨π₁ τ⟩, V₂⟨π₂ τ⟩)"];
    Account::new(
        step.cast_passed(),
        "not the paper's rule of this name",
        form,
    )
    .letter("(V₁, V₂)", step.before.text(Part::Operand))
    .letter("⟨τ⟩", step.before.plain(Part::Cast))
}

pub fn cast_fail(step: &Transition) -> Account {
    let form = ["V⟨τ₁⟩^τ₂", "Fail, if V is not in τ₁↑"];
    Account::new(step.cast_failed(), FIGURE_9, form)
        .letter("V", step.before.text(Part::Operand))
        .letter("⟨τ₁⟩^τ₂", step.before.plain(Part::Cast))
}

pub fn merge(step: &Transition) -> Account {
    let (inner, outer, merged) = step.join().unwrap_or_default();
    let merged = merged.unwrap_or_default();
    let term = step.before.text(Part::Operand);
    let sentence = format!(
        "{inner} and {outer} are next to each other around {term}, so they first become {merged}. {}",
        step.depth_of("context")
    );
    Account::new(
        sentence,
        HERMAN_FIGURE_6,
        ["⟨c⟩(⟨d⟩ t)", "⟨nc⟩ t, if d; c = nc"],
    )
    .letter("t", term)
    .letter("d", inner)
    .letter("c", outer)
    .letter("nc", merged)
}

pub fn cast_deref(step: &Transition) -> Account {
    let guard = step.half(Side::Read);
    let sentence = format!(
        "{} reads a reference that carries a cast. It becomes a plain read, inside {guard}.",
        step.before.expression
    );
    let citation = "Herman, Tomb and Flanagan, Fig. 6";
    Account::new(sentence, citation, ["!(⟨Ref c d⟩ a)", "⟨d⟩ !a"])
        .letter("⟨Ref c d⟩ a", step.before.nth(Part::Operand, 0))
        .letter("⟨d⟩", guard)
}

pub fn cast_assign(step: &Transition) -> Account {
    let guard = step.half(Side::Write);
    let sentence = format!(
        "{} writes a reference that carries a cast. It becomes a plain write, of the value under {guard}.",
        step.before.expression
    );
    let citation = "Herman, Tomb and Flanagan, Fig. 6, with () as the result";
    Account::new(sentence, citation, ["(⟨Ref c d⟩ a) := v", "a := ⟨c⟩ v"])
        .letter("⟨Ref c d⟩ a", step.before.nth(Part::Operand, 0))
        .letter("v", step.before.nth(Part::Operand, 1))
        .letter("⟨c⟩", guard)
}

pub fn pair(step: &Transition) -> Account {
    let sentence = format!(
        "Both parts of {} are values, and so is the pair.",
        reduct(step)
    );
    Account::new(sentence, ADDED, ["(V₁, V₂)", "the value (V₁, V₂)"])
        .letter("V₁", step.before.nth(Part::Operand, 0))
        .letter("V₂", step.before.nth(Part::Operand, 1))
}

pub fn project(step: &Transition) -> Account {
    Account::new(reduces(step), FIGURE_9, ["πᵢ (V₁, V₂)", "Vᵢ"])
        .letter("(V₁, V₂)", step.before.text(Part::Operand))
        .letter("Vᵢ", reduct(step))
}

pub fn bind(step: &Transition) -> Account {
    let before = step.before;
    let name = before.text(Part::Variable);
    let sentence = format!(
        "{} takes the place of {name}. That gives {}.",
        before.plain(Part::Operand),
        reduct(step)
    );
    Account::new(sentence, ADDED, ["let x = V in E", "E[x := V]"])
        .letter("x", name)
        .letter("V", before.text(Part::Operand))
        .letter("E[x := V]", reduct(step))
}

pub fn rec(step: &Transition) -> Account {
    let form = ["let rec f… = U… in E", "E[f… := U…]"];
    Account::new(step.made_recursive(), ADDED, form)
        .letter("f…", step.before.text(Part::Variable))
        .letter("E[f… := U…]", reduct(step))
}

pub fn branch(step: &Transition) -> Account {
    let before = step.before;
    let subject = before.plain(Part::Operand);
    let test = if before.has(Part::Test) {
        format!("{subject} is tested for {}", before.text(Part::Test))
    } else {
        format!("The condition is {subject}")
    };
    let sentence = format!("{test}, so the conditional becomes {}.", reduct(step));
    Account::new(
        sentence,
        ADDED,
        ["if V then E₁ else E₂", "Eᵢ, where V chooses i"],
    )
    .letter("V", before.text(Part::Operand))
    .letter("Eᵢ", reduct(step))
}

pub fn sequence(step: &Transition) -> Account {
    let value = step.before.plain(Part::Operand);
    let sentence = format!(
        "Nothing uses {value}, so it is dropped. That leaves {}.",
        reduct(step)
    );
    Account::new(sentence, ADDED, ["V; E", "E"])
        .letter("V", value)
        .letter("E", reduct(step))
}

pub fn error(step: &Transition) -> Account {
    Account::new(
        step.stuck(),
        ADDED,
        ["E", "an error, if no other rule applies"],
    )
    .letter("E", step.before.text(Part::Redex))
}
