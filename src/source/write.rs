//! Writing a whole file, so that a failure loses nothing.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// What is at a path that is about to be written, once symbolic links have been followed.
pub enum Destination {
    /// Nothing yet.
    Free,
    /// A regular file that may be replaced, with its own path, which has no links in it.
    File(PathBuf),
    /// A device or a pipe, which is written to and never replaced.
    Stream,
    Folder,
    ReadOnlyFile,
    /// A symbolic link, with the target that does not exist.
    DanglingLink(PathBuf),
}

impl Destination {
    pub fn at(path: &Path) -> io::Result<Destination> {
        let metadata = match fs::metadata(path) {
            Ok(metadata) => metadata,
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            Err(_) if path.is_symlink() => {
                return Ok(Destination::DanglingLink(fs::read_link(path)?));
            }
            Err(_) => return Ok(Destination::Free),
        };

        if metadata.is_dir() {
            return Ok(Destination::Folder);
        }
        if !metadata.is_file() {
            return Ok(Destination::Stream);
        }
        // The superuser can open any file for writing, so the permissions are asked as well.
        if metadata.permissions().readonly() {
            return Ok(Destination::ReadOnlyFile);
        }
        // A rename needs leave to write only the folder, so it would replace another user's file.
        File::options().write(true).open(path)?;
        Ok(Destination::File(fs::canonicalize(path)?))
    }
}

/// Writes a temporary file beside `path` and renames it over `path`, so that a full disk or a kill
/// leaves the old file whole. The old file's permissions are kept. Through a symbolic link, it is
/// the target that is replaced. A read-only file and a dangling link are refused.
pub fn write_atomically(path: &Path, text: &str) -> io::Result<()> {
    match Destination::at(path)? {
        Destination::Free => write_and_rename(path, text, None),
        Destination::File(target) => write_and_rename(&target, text, Some(&fs::metadata(path)?)),
        Destination::Stream => fs::write(path, text),
        Destination::Folder => Err(io::ErrorKind::IsADirectory.into()),
        Destination::ReadOnlyFile => Err(io::ErrorKind::PermissionDenied.into()),
        Destination::DanglingLink(_) => Err(io::ErrorKind::NotFound.into()),
    }
}

/// `replaced` describes the file that is at `path`, if there is one.
fn write_and_rename(path: &Path, text: &str, replaced: Option<&Metadata>) -> io::Result<()> {
    let mut temporary = tempfile::Builder::new()
        .prefix(".castscope-")
        .make_in(folder_of(path), create_with_default_permissions)?;

    // These come first, so that the text of a private file is never open to others.
    if let Some(metadata) = replaced {
        #[cfg(unix)]
        copy_ownership(metadata, temporary.as_file());
        temporary
            .as_file()
            .set_permissions(metadata.permissions())?;
    }
    temporary.as_file_mut().write_all(text.as_bytes())?;
    temporary.as_file().sync_all()?;

    temporary.persist(path)?;
    Ok(())
}

/// Gives `file` the group and the owner in `metadata`, each if this user is allowed to.
#[cfg(unix)]
fn copy_ownership(metadata: &Metadata, file: &File) {
    use std::os::unix::fs::{MetadataExt, fchown};

    let _ = fchown(file, None, Some(metadata.gid()));
    let _ = fchown(file, Some(metadata.uid()), None);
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
