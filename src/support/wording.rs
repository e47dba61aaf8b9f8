//! Pieces of messages: numbers, plurals, text cut to length, and spelling suggestions.

/// Edit distance takes quadratic time, so longer words are not compared.
const MAX_COMPARED_BYTES: usize = 64;

/// The candidate that `word` is most likely a misspelling of, ignoring case.
///
/// One edit is allowed for every three characters, and at least one, but never so many that the
/// whole word could be replaced. Of equally close candidates, the one that sorts first wins.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if word.len() > MAX_COMPARED_BYTES {
        return None;
    }
    let length = word.chars().count();
    let max_distance = (length / 3).max(1).min(length.saturating_sub(1));
    let lowercase = word.to_lowercase();

    let mut close = Vec::new();
    for candidate in candidates {
        if candidate.len() > MAX_COMPARED_BYTES {
            continue;
        }
        let distance = strsim::osa_distance(&lowercase, &candidate.to_lowercase());
        if distance <= max_distance {
            close.push((distance, candidate));
        }
    }

    let (_, candidate) = close.into_iter().min()?;
    Some(candidate)
}

/// A number with its digits in groups of three: `1234567` as `1,234,567`.
pub fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        let digits_left = digits.len() - index;
        if index > 0 && digits_left.is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// A number and a noun that agrees with it: `1 cast`, `2 casts`.
pub fn counted(number: u64, noun: &str) -> String {
    let ending = if number == 1 { "" } else { "s" };
    format!("{} {noun}{ending}", grouped(number))
}

/// The first `max_chars` characters of `text`, and an ellipsis if there were more.
pub fn shortened(text: &str, max_chars: usize) -> String {
    match text.char_indices().nth(max_chars) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}
