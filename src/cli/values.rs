//! Parsing the values of options: counts, sizes and ranges of steps.

use std::ops::RangeInclusive;

use thiserror::Error;

/// Why an option's value is refused.
#[derive(Debug, Error)]
pub enum ValueError {
    #[error("expected a whole number")]
    NotCount,
    #[error("expected a number of bytes, or a size such as 512M or 2G")]
    NotSize,
    #[error("expected a range such as 100..200")]
    NotRange,
    #[error("the range is empty")]
    EmptyRange,
}

/// A whole number, whose digits may be grouped: `1000`, `1_000` or `1,000`.
pub fn parse_count(text: &str) -> Result<u64, ValueError> {
    let digits = text.replace(['_', ','], "");
    digits.parse().map_err(|_| ValueError::NotCount)
}

/// A number of bytes, with a binary unit or none: `4096`, `512M`, `2gb` or `2 GiB`.
pub fn parse_size(text: &str) -> Result<usize, ValueError> {
    let text = text.to_ascii_uppercase();
    let digits = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let unit = &text[digits.len()..];
    let unit_bytes: u64 = match unit.trim_end_matches('B').trim_end_matches('I') {
        "" => 1,
        "K" => 1 << 10,
        "M" => 1 << 20,
        "G" => 1 << 30,
        "T" => 1 << 40,
        _ => return Err(ValueError::NotSize),
    };

    let count = parse_count(digits.trim()).map_err(|_| ValueError::NotSize)?;
    let bytes = count.checked_mul(unit_bytes).ok_or(ValueError::NotSize)?;
    usize::try_from(bytes).map_err(|_| ValueError::NotSize)
}

/// `FIRST..LAST`, with both included. Either may be left out.
pub fn parse_step_range(text: &str) -> Result<RangeInclusive<u64>, ValueError> {
    let (first, last) = text.split_once("..").ok_or(ValueError::NotRange)?;
    let first = match first {
        "" => 1,
        digits => parse_count(digits)?,
    };
    let last = match last {
        "" => u64::MAX,
        digits => parse_count(digits)?,
    };
    if first > last {
        return Err(ValueError::EmptyRange);
    }
    Ok(first..=last)
}
