//! Reading and writing whole files, with errors that name the cause.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use super::decode::decode;
use super::diagnostic::ErrorKind;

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
    let name = if is_standard_input(path) {
        "standard input".to_owned()
    } else {
        path.display().to_string()
    };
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

    match decode(&bytes) {
        None => Err(FileError::Binary(name)),
        Some(text) if text.is_empty() => Err(FileError::Empty(name)),
        Some(text) => Ok(text),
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

/// Writes a temporary file beside `path` and renames it over `path`, so that a full disk or a kill
/// leaves the old file whole. The old file's permissions are kept.
pub fn write_atomically(path: &Path, text: &str) -> io::Result<()> {
    // Through a symbolic link, it is the target that is replaced.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let existing = fs::metadata(&path).ok();
    if existing
        .as_ref()
        .is_some_and(|metadata| !metadata.is_file())
    {
        // A device or a pipe is written to, never replaced.
        return fs::write(path, text);
    }

    let mut temporary = tempfile::Builder::new()
        .prefix(".castscope-")
        .make_in(folder_of(&path), create_with_default_permissions)?;
    temporary.as_file_mut().write_all(text.as_bytes())?;
    if let Some(metadata) = existing {
        temporary
            .as_file()
            .set_permissions(metadata.permissions())?;
    }
    temporary.as_file().sync_all()?;

    temporary.persist(path)?;
    Ok(())
}

/// The folder that holds `path`, which is `.` for a bare file name.
fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(parent) if !parent.as_os_str().is_empty() => parent,
        _ => Path::new("."),
    }
}

/// `tempfile`'s own way to create a file would make it readable by its owner alone.
fn create_with_default_permissions(path: &Path) -> io::Result<File> {
    File::options().write(true).create_new(true).open(path)
}
