//! Reading and writing whole files, with errors that name the cause.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use super::{ErrorKind, decode};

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
    #[error("`{0}` is larger than the limit of {mib} MiB", mib = .1 >> 20)]
    TooLarge(String, u64),
    #[error("cannot read `{0}`: {1}")]
    Unreadable(String, io::Error),
}

impl FileError {
    pub fn kind(&self) -> ErrorKind {
        if matches!(self, FileError::TooLarge(..)) {
            ErrorKind::Limit
        } else {
            ErrorKind::Static
        }
    }
}

/// Reads and decodes a file of at most `most_bytes`. The path `-` is standard input.
pub fn read_text(path: &Path, most_bytes: u64) -> Result<String, FileError> {
    let from_stdin = path == Path::new("-");
    let name = if from_stdin {
        "standard input".to_owned()
    } else {
        path.display().to_string()
    };
    if path.is_dir() {
        return Err(FileError::Folder(name));
    }
    let mut bytes = Vec::new();
    let read = if from_stdin {
        io::stdin().take(most_bytes + 1).read_to_end(&mut bytes)
    } else {
        File::open(path).and_then(|file| file.take(most_bytes + 1).read_to_end(&mut bytes))
    };
    match read {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Err(FileError::Missing(name)),
        Err(error) => Err(FileError::Unreadable(name, error)),
        Ok(length) if length as u64 > most_bytes => Err(FileError::TooLarge(name, most_bytes)),
        Ok(_) => match decode(&bytes) {
            None => Err(FileError::Binary(name)),
            Some(text) if text.is_empty() => Err(FileError::Empty(name)),
            Some(text) => Ok(text),
        },
    }
}

/// Replaces a file in one move, so that a full disk or a kill leaves the old one whole.
pub fn write_atomically(path: &Path, text: &str) -> io::Result<()> {
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let old = fs::metadata(&path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A device or a pipe is written to, never replaced.
        return fs::write(path, text);
    }
    let folder = path
        .parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let create = |draft: &Path| File::options().write(true).create_new(true).open(draft);
    let mut draft = tempfile::Builder::new()
        .prefix(".castscope-")
        .make_in(folder, create)?;
    draft.as_file_mut().write_all(text.as_bytes())?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft
        .persist(path)
        .map(drop)
        .map_err(|failure| failure.error)
}
