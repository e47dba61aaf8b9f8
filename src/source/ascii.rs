//! ASCII spellings of the symbols that castscope prints, for a terminal without Unicode.

/// `text` with castscope's notation spelled in ASCII: `⟨Int ∧ ?⟩` becomes `<Int & ?>`. Any other
/// character, such as one in a program's string, stays as it is.
pub fn ascii(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    for character in text.chars() {
        match ascii_spelling(character) {
            Some(spelling) => plain.push_str(spelling),
            None => plain.push(character),
        }
    }
    plain
}

/// The spelling of a symbol that castscope prints, or `None` for any other character.
fn ascii_spelling(character: char) -> Option<&'static str> {
    let spelling = match character {
        '⟨' => "<",
        '⟦' => "[[",
        '⟧' => "]]",
        '⟩' | '▶' => ">",
        '∧' => "&",
        '∨' => "|",
        '¬' => "~",
        '×' | '⋆' | '●' => "*",
        '→' => "->",
        '←' => "<-",
        '⇒' => "=>",
        '⇐' => "<=",
        '▷' => "|>",
        '∅' => "{}",
        'Δ' => "D",
        'Π' => "P",
        'Γ' => "G",
        'κ' => "k",
        'ρ' => "r",
        'σ' => "s",
        'τ' => "t",
        '′' => "'",
        '″' => "''",
        '\u{303}' => "~",
        '₀' => "0",
        '₁' => "1",
        '₂' => "2",
        '₃' => "3",
        '₄' => "4",
        'ₐ' => "a",
        'ₑ' => "e",
        'ᵣ' => "r",
        'π' => "pi",
        'ᵢ' => "i",
        'ₙ' => "n",
        '≠' => "/=",
        '⊤' => "T",
        '§' => "section ",
        'δ' => "delta",
        '⊕' => "(+)",
        '⊓' => "/\\",
        '⊢' => "|-",
        '∘' | '○' => "o",
        '□' => "#",
        '⊥' => "_|_",
        'β' => "b",
        'λ' => "\\",
        'ι' => "id",
        'μ' => "mu ",
        'ℓ' => "@",
        'Ω' => "Omega",
        '…' => "...",
        '·' => ".",
        '▸' => "+",
        '▾' | '━' => "=",
        '─' => "-",
        '│' | '┃' => "|",
        '┬' | '┼' | '├' | '┤' | '└' => "+",
        '┆' | '▒' => ":",
        '░' => ".",
        '▓' => "%",
        '¶' => "P",
        '◆' => "m",
        '✗' => "X",
        '↑' | '▲' => "^",
        '↓' => "v",
        // The stand-ins for control characters.
        '␛' => "^[",
        '␀'..='␡' | '�' => "?",
        _ => return None,
    };
    Some(spelling)
}
