//! Making text safe to print. A program's text and output may hold characters that a terminal
//! would obey or hide, such as escape sequences; each is replaced by a visible stand-in.

/// The start of Unicode's Control Pictures block: `␀`, `␁`, … in the order of the C0 controls.
const CONTROL_PICTURES: u32 = 0x2400;

/// `text` on one line, with every control character shown.
pub fn visible(text: &str) -> String {
    text.chars().map(visible_char).collect()
}

/// `text` with control characters shown, except line breaks and tabs.
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub fn visible_lines(text: &str) -> String {
    text.chars()
        .map(|character| match character {
            '\n' | '\t' => character,
            _ => visible_char(character),
        })
        .collect()
}

/// The stand-in for `character`, or `character` itself if it is harmless.
fn visible_char(character: char) -> char {
    match character {
        // The C0 controls and DEL have pictures of their own.
        '\0'..='\u{1f}' => char::from_u32(CONTROL_PICTURES + u32::from(character)).unwrap_or('�'),
        '\u{7f}' => '␡',
        // The C1 controls.
        '\u{80}'..='\u{9f}' => '�',
        // The line and paragraph separators, and the controls that reorder bidirectional text.
        '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '�',
        _ => character,
    }
}
