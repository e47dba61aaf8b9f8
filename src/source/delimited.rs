//! Finding the end of quoted text and of nested comments, which programs and RON files both have.
//! Lengths are in bytes.

/// The length of the quoted text that `text` starts with, quotes included. A backslash escapes what
/// follows it. `None` if the quote is never closed.
pub fn quoted_length(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let quote = *bytes.first()?;
    let mut offset = 1;
    loop {
        match *bytes.get(offset)? {
            byte if byte == quote => return Some(offset + 1),
            b'\\' => offset += 2,
            _ => offset += 1,
        }
    }
}

/// The length of the comment that `text` starts with, and which may have others inside it. `None`
/// if it is never closed.
pub fn nested_comment_length(text: &str, opening: &str, closing: &str) -> Option<usize> {
    let mut depth = 1_usize;
    let mut offset = opening.len();
    while depth > 0 {
        let rest = text.as_bytes().get(offset..)?;
        if rest.starts_with(opening.as_bytes()) {
            depth += 1;
            offset += opening.len();
        } else if rest.starts_with(closing.as_bytes()) {
            depth -= 1;
            offset += closing.len();
        } else {
            offset += 1;
        }
    }
    Some(offset)
}
