//! From the bytes that an editor saved to text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes UTF-8, UTF-16 or Windows-1252. Gives `None` for a file that is not text.
pub fn decode(bytes: &[u8]) -> Option<String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let (text, _) = encoding.decode_without_bom_handling(&bytes[mark..]);
    (!text.contains('\0')).then(|| normalise(&text))
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    // Programs are mostly ASCII, so in UTF-16 most units have a zero half.
    let mostly_zero = |half: usize| {
        bytes.chunks_exact(2).filter(|unit| unit[half] == 0).count() * 4 > bytes.len()
    };
    if mostly_zero(1) {
        UTF_16LE
    } else if mostly_zero(0) {
        UTF_16BE
    } else if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// Drops a byte-order mark and DOS's end-of-file mark, and makes every line end `\n`.
pub(super) fn normalise(text: &str) -> String {
    text.trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}')
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}
