//! Reading the files that a Grift module imports.
//!
//! Only this reads them, and only from the directory of the file that is run. So a program that is
//! given as text, as that of a trace is, reads none.

use std::fs;
use std::path::{Path, PathBuf};

use crate::source::{FileError, MAX_SOURCE_BYTES, Source, read_text};
use crate::syntax::{Language, imported_files};

/// Why an import is not read.
#[derive(Debug, thiserror::Error)]
enum ImportError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error("`{0}` is a link to a file in another directory")]
    Elsewhere(String),
    #[error("`{0}` is not an ordinary file")]
    Special(String),
    #[error("the program's files together are larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20)]
    TooLarge,
}

/// `first`, which has been read from `path`, and all the files that it imports. The parser reports
/// any that could not be read.
pub fn with_imports(first: Source, path: &Path) -> Source {
    if Language::of_file(first.name()).is_some_and(|language| language != Language::Grift) {
        return first;
    }
    let mut pending = imported_files(first.text());
    if pending.is_empty() {
        return first;
    }
    pending.reverse();

    let mut imports: Vec<(String, Source)> = Vec::new();
    let mut unreadable = Vec::new();
    let mut bytes = first.text().len();
    while let Some(name) = pending.pop() {
        let is_known = first.file_named(&name).is_some()
            || imports.iter().any(|(known, _)| *known == name)
            || unreadable.iter().any(|(known, _)| *known == name);
        if is_known {
            continue;
        }
        match read_import(&path.with_file_name(&name), path, bytes) {
            Ok(file) => {
                bytes += file.text().len();
                pending.extend(imported_files(file.text()).into_iter().rev());
                imports.push((name, file));
            }
            Err(error) => unreadable.push((name, error.to_string())),
        }
    }
    let mut source = first.with_imports(&imports);
    source.unreadable_imports = unreadable;
    source
}

/// Reads a file for the program at `first`, whose files so far have so many `bytes`.
fn read_import(path: &Path, first: &Path, bytes: usize) -> Result<Source, ImportError> {
    let name = path.display().to_string();
    if let Ok(target) = fs::canonicalize(path) {
        // The first file may be a link itself, and its imports then links to the same place.
        let beside_first = fs::canonicalize(first.with_file_name(".")).ok();
        let allowed = [beside_first, real_directory(first)];
        if !allowed.contains(&real_directory(path)) {
            return Err(ImportError::Elsewhere(name));
        }
        // Reading a pipe could wait for good.
        if !target.is_file() && !target.is_dir() {
            return Err(ImportError::Special(name));
        }
    }
    let text = read_text(path, MAX_SOURCE_BYTES)?;
    if (bytes + text.len()) as u64 > MAX_SOURCE_BYTES {
        return Err(ImportError::TooLarge);
    }
    Ok(Source::new(&name, &text))
}

/// The directory that `file` is in, once links are followed.
fn real_directory(file: &Path) -> Option<PathBuf> {
    Some(fs::canonicalize(file).ok()?.parent()?.to_owned())
}
