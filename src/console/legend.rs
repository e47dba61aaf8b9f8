//! The legend: what each symbol on the screen means.

/// One entry of the legend.
pub struct Symbol {
    /// As the legend shows it.
    pub sign: &'static str,
    /// A text uses the symbol if it has one of these. Empty for one that is never in a row's text.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    marks: &'static [&'static str],
    pub meaning: &'static str,
}

const fn symbol(
    sign: &'static str,
    marks: &'static [&'static str],
    meaning: &'static str,
) -> Symbol {
    Symbol {
        sign,
        marks,
        meaning,
    }
}

pub const LEGEND: &[Symbol] = &[
    symbol("▶", &[], "what runs next, or the selected caller"),
    symbol("▷", &[], "in the source, where the second run is"),
    symbol("*", &[], "in a margin, what the last step changed"),
    symbol("≠", &["≠"], "a row that differs between the two runs"),
    symbol("● ○", &["●", "○"], "a breakpoint, and a disabled one"),
    symbol(
        "▸ ▾",
        &["▸", "▾"],
        "a value that Enter unfolds, and one that is unfolded",
    ),
    symbol(
        "┆ × 9",
        &["┆"],
        "the rows above, 9 more times. Enter shows some",
    ),
    symbol("…", &["…"], "more than there is room for"),
    symbol(
        "━ ┃ ─",
        &[],
        "on the timeline, the past, this step and the future",
    ),
    symbol("◆", &["◆"], "on the timeline, a merge"),
    symbol(
        "░ ▒ ▓",
        &[],
        "on the timeline, few to many merges or stops. In Space, ░ is what merging saves",
    ),
    symbol(
        "▁ ▄ █ ▲",
        &[],
        "in Space, the size at each step, and this step",
    ),
    symbol("¶", &["¶"], "on the timeline, a note"),
    symbol(
        "✗",
        &["✗"],
        "a failure, or the place that is suspected of it",
    ),
    symbol(
        "?",
        &["?"],
        "the unknown type, whose values are checked at run time",
    ),
    symbol(
        "⟨τ⟩",
        &["⟨"],
        "a cast to the type τ. In the source, one that the checker inserted",
    ),
    symbol(
        "⟨τ⟩^σ",
        &["⟩^"],
        "a cast on a function, whose arguments must fit the exponent σ",
    ),
    symbol(
        "c · d",
        &["⟩ · "],
        "two casts that have not merged, the outer one first",
    ),
    symbol(
        "A → B",
        &["→"],
        "a function from A to B. In a coercion, the parts for argument and result",
    ),
    symbol(
        "A ∧ B",
        &["∧"],
        "the values that are in both types. Set-theoretic casts merge by it",
    ),
    symbol("A ∨ B", &["∨"], "the values that are in either type"),
    symbol("¬A", &["¬"], "the values that are not in A"),
    symbol(
        "A × B",
        &[" × "],
        "a pair. In a coercion, the parts for its two sides",
    ),
    symbol(
        "A ⊕ B",
        &["⊕"],
        "a gradual union: one of the two, and the run checks which",
    ),
    symbol(
        "A ⊓ B",
        &["⊓"],
        "the meet, which is as precise as both types",
    ),
    symbol(
        "⊤ ⊥",
        &["⊤", "⊥"],
        "all values, and none. As an exponent, ⊥ is no function; in a threesome, failure",
    ),
    symbol("ι", &["ι"], "the identity coercion, which does nothing"),
    symbol(
        "Int!",
        &["!"],
        "an injection: an Int is tagged, and becomes a ?",
    ),
    symbol(
        "Int?ℓ3:14",
        &["?ℓ", "?\""],
        "a projection: a ? must have the tag Int, or the label is blamed",
    ),
    symbol(
        "ℓ3:14",
        &["ℓ"],
        "a blame label: the cast at line 3, column 14",
    ),
    symbol("c ; d", &[" ; "], "the coercion c, and then d"),
    symbol(
        "Fail",
        &["Fail"],
        "a coercion that blames its label, whatever the value",
    ),
    symbol(
        "A =[M]⇒ B",
        &["]⇒"],
        "a threesome from A to B, whose values must fit the middle type M",
    ),
    symbol(
        "B ⇐[M]= A",
        &["⇐"],
        "a cast from A to B, where M is the meet of every type on the way",
    ),
    symbol("μx. c", &["μ"], "a cast that contains itself, as x"),
    symbol("λ f", &["λ"], "a closure of the function f"),
    symbol(
        "⋆",
        &["⋆"],
        "a closure that has never been cast, or a rule for one",
    ),
    symbol(
        "□",
        &["□"],
        "a closure that carries a cast, or a rule for one",
    ),
    symbol(
        "β t c R",
        &["β"],
        "in a rule's name: a call, a tail call, a tail call under a cast, a return",
    ),
    symbol("δ", &["δ"], "the rule that applies a primitive"),
    symbol(
        "1 c0 g0",
        &[],
        "a variable's index: in the frame, in the closure, at the top level",
    ),
    symbol(
        "tap ← tca",
        &["←"],
        "in the code, what a rule has put in the place of an instruction",
    ),
    symbol("*34", &[], "the address of an instruction"),
    symbol("%1", &["%"], "on ecd, the name of an intermediate value"),
    symbol("⟦ ⟧", &["⟦"], "the redex, which reduces next"),
    symbol("∅", &["∅"], "an empty stack, environment or code"),
    symbol(
        "Ω",
        &["Ω"],
        "the mark that a failed cast leaves on the stack",
    ),
    symbol(
        "Γ | Δ ▷ M : τ",
        &["▷"],
        "with the variables Γ and arguments of the types Δ, M gives a τ",
    ),
    symbol(
        "Δ Π",
        &["Δ", "Π"],
        "the types of the spine and of the local stack, top first",
    ),
    symbol(
        "[A, B] -> C",
        &["] ->"],
        "a function that takes a spine of two arguments at once",
    ),
];

/// The symbols that `text` uses.
#[cfg(feature = "cli")]
pub fn symbols_in(text: &str) -> impl Iterator<Item = &'static Symbol> {
    let is_used = move |symbol: &&Symbol| symbol.marks.iter().any(|mark| text.contains(mark));
    LEGEND.iter().filter(is_used)
}
