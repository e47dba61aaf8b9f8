//! Reading whole files, with errors that name the cause.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::decode::decode;
use super::diagnostic::ErrorKind;
use super::input::decode_input;

/// Why a file could not be read as text. The first field is the file's name, as messages show it.
#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error("`{0}` does not exist")]
    Missing(String),
    #[error("`{0}` is a folder, not a file")]
    Folder(String),
    #[error("`{0}` is empty")]
    Empty(String),
    #[error("`{0}` is a binary file, not text")]
    Binary(String),
    /// The second field is the limit, in bytes.
    #[error("`{0}` is larger than the limit of {mib} MiB", mib = .1 >> 20)]
    TooLarge(String, u64),
    #[error("cannot read `{0}`: {1}")]
    Unreadable(String, io::Error),
}

impl FileError {
    pub fn kind(&self) -> ErrorKind {
        match self {
            FileError::TooLarge(..) => ErrorKind::Limit,
            _ => ErrorKind::Static,
        }
    }
}

/// Reads and decodes a file of at most `max_bytes`. The path `-` is standard input.
pub fn read_text(path: &Path, max_bytes: u64) -> Result<String, FileError> {
    match decode(&read_bytes(path, max_bytes)?) {
        None => Err(FileError::Binary(shown_name(path))),
        Some(text) if text.is_empty() => Err(FileError::Empty(shown_name(path))),
        Some(text) => Ok(text),
    }
}

/// Reads a file of at most `max_bytes` as a program's input, which may be empty and may hold any
/// character. The path `-` is standard input.
#[cfg_attr(not(feature = "cli"), expect(dead_code))]
pub fn read_input(path: &Path, max_bytes: u64) -> Result<String, FileError> {
    Ok(decode_input(&read_bytes(path, max_bytes)?))
}

fn read_bytes(path: &Path, max_bytes: u64) -> Result<Vec<u8>, FileError> {
    let name = shown_name(path);
    if path.is_dir() {
        return Err(FileError::Folder(name));
    }

    // One byte past the limit is enough to tell that the file is too large.
    let bytes = match read_prefix(path, max_bytes + 1) {
        Ok(bytes) => bytes,
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            return Err(FileError::Missing(name));
        }
        Err(error) => return Err(FileError::Unreadable(name, error)),
    };
    if bytes.len() as u64 > max_bytes {
        return Err(FileError::TooLarge(name, max_bytes));
    }
    Ok(bytes)
}

fn shown_name(path: &Path) -> String {
    if is_standard_input(path) {
        "standard input".to_owned()
    } else {
        path.display().to_string()
    }
}

fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

/// The first `length` bytes of a file, or all of a shorter one.
fn read_prefix(path: &Path, length: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if is_standard_input(path) {
        io::stdin().take(length).read_to_end(&mut bytes)?;
    } else {
        File::open(path)?.take(length).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}
