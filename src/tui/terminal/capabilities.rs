//! What the environment says that the terminal can show.

use std::env;

/// The variables that choose the character encoding. The first that is set and not empty decides.
const LOCALE_VARIABLES: [&str; 3] = ["LC_ALL", "LC_CTYPE", "LANG"];

/// Whether the terminal prints lines only, and knows no escape sequences.
pub fn is_dumb() -> bool {
    env::var_os("TERM").is_some_and(|name| name == "dumb")
}

/// Whether the terminal is taken to show UTF-8: the locale names that encoding, or there is no
/// locale, as is usual on Windows and in containers.
pub fn shows_unicode() -> bool {
    for variable in LOCALE_VARIABLES {
        let locale = env::var_os(variable).unwrap_or_default();
        if !locale.is_empty() {
            let locale = locale.to_string_lossy().to_ascii_lowercase();
            return locale.contains("utf-8") || locale.contains("utf8");
        }
    }
    true
}

/// Switches on escape sequences, which a Windows console prints as text until it is told
/// otherwise. Gives whether the terminal obeys them.
pub fn enable_escape_sequences() -> bool {
    #[cfg(windows)]
    if !crossterm::ansi_support::supports_ansi() {
        return false;
    }
    !is_dumb()
}
