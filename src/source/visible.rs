//! Making text safe for a terminal, and plain enough for one without Unicode.

/// A stand-in for a character that a terminal would obey or hide; any other is itself.
fn visible_char(character: char) -> char {
    match character {
        '\0'..='\u{1f}' => char::from_u32(0x2400 + character as u32).unwrap_or('�'),
        '\u{7f}' => '␡',
        '\u{80}'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '�',
        other => other,
    }
}

/// `text` on one line, with control characters shown.
pub fn visible(text: &str) -> String {
    text.chars().map(visible_char).collect()
}

/// `text` with control characters shown, except line breaks and tabs.
pub fn visible_lines(text: &str) -> String {
    text.chars()
        .map(|c| {
            if matches!(c, '\n' | '\t') {
                c
            } else {
                visible_char(c)
            }
        })
        .collect()
}

/// `text` with our own notation spelled in ASCII. Other characters stay as they are.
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

fn ascii_spelling(character: char) -> Option<&'static str> {
    Some(match character {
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
        'τ' => "t",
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
        '◆' => "m",
        '✗' => "X",
        '↑' => "^",
        '↓' => "v",
        '␛' => "^[",
        '␀'..='␡' | '�' => "?",
        _ => return None,
    })
}
