//! From the bytes that an editor saved to text, whatever the encoding and the line breaks.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

const BYTE_ORDER_MARK: char = '\u{feff}';

/// Ctrl-Z, with which DOS editors end a file.
const DOS_END_OF_FILE: char = '\u{1a}';

/// Decodes UTF-8, UTF-16 or Windows-1252, and normalises the line breaks. Gives `None` for a file
/// that is not text, which is one with a NUL character.
pub(super) fn decode(bytes: &[u8]) -> Option<String> {
    let (encoding, content) = match Encoding::for_bom(bytes) {
        Some((encoding, mark_length)) => (encoding, &bytes[mark_length..]),
        None => (guess_encoding(bytes), bytes),
    };
    let (text, _had_errors) = encoding.decode_without_bom_handling(content);
    if text.contains('\0') {
        return None;
    }
    Some(normalise(&text))
}

/// The likeliest encoding of a file that has no byte-order mark.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    guess_utf16(bytes).unwrap_or_else(|| utf8_or_windows_1252(bytes))
}

/// The byte order of text that looks like UTF-16. Programs and their input are mostly ASCII, so the
/// high byte of most code units is zero.
pub(super) fn guess_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    if is_zero_in_most_units(bytes, 1) {
        Some(UTF_16LE)
    } else if is_zero_in_most_units(bytes, 0) {
        Some(UTF_16BE)
    } else {
        None
    }
}

pub(super) fn utf8_or_windows_1252(bytes: &[u8]) -> &'static Encoding {
    if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// Whether more than half of the two-byte units have a zero at `offset`, which is 0 or 1.
fn is_zero_in_most_units(bytes: &[u8], offset: usize) -> bool {
    let units = bytes.chunks_exact(2);
    let zeros = units.filter(|unit| unit[offset] == 0).count();
    zeros * 4 > bytes.len()
}

/// Drops a byte-order mark and DOS's end-of-file mark, and makes every line break `\n`.
pub(super) fn normalise(text: &str) -> String {
    text.trim_start_matches(BYTE_ORDER_MARK)
        .trim_end_matches(DOS_END_OF_FILE)
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}
