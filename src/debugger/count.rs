//! Numbers as people type them in commands.

use super::DebugError;

/// Reads a count, whose digits may be grouped as in `1_000` or `1,000`.
pub fn parse_count(text: &str) -> Result<u64, DebugError> {
    let text = text.trim();
    let digits = text.replace(['_', ','], "");
    digits
        .parse()
        .map_err(|_| DebugError::NotANumber(text.to_owned()))
}

/// Reads a line, an address or the number of a row. None of these reaches 2³², so a larger number
/// is read as the largest, and is then refused as out of range.
pub fn parse_index(text: &str) -> Result<usize, DebugError> {
    let count = parse_count(text)?;
    Ok(count.min(u32::MAX.into()) as usize)
}
