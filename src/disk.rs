//! Writing a user's file so that nothing is lost, and naming what goes wrong.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// The same for every name of one file.
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or(path.into())
}

/// Leaves the file with either its old contents or all the new ones, by writing them beside it and
/// then renaming.
pub fn write_atomically(path: &Path, contents: &[u8]) -> io::Result<()> {
    // Renaming onto a symbolic link would replace the link, and not the file that it names.
    let path = identity(path);
    if path.metadata().is_ok_and(|old| !old.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
    let permissions = fs::metadata(&path).ok().map(|old| old.permissions());
    if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
    }
    let draft = path.with_file_name(format!(".miniml-{}.tmp", std::process::id()));
    let mut file = fs::File::create_new(&draft)?;
    let written = file.write_all(contents).and_then(|()| {
        permissions.map_or(Ok(()), |old| file.set_permissions(old))?;
        file.sync_all()?;
        fs::rename(&draft, &path)
    });
    written.inspect_err(|_| _ = fs::remove_file(&draft))
}

/// The system's words for a failure, without its number.
pub fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    text.split_once(" (os error").map_or(&*text, |(words, _)| words).to_owned()
}
