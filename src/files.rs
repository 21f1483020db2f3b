//! Reading and writing whole files, with the file's name in every error.

use std::fs::{self, File};
use std::io::{BufReader, Write};
use std::path::Path;

use crate::{Error, Result};

/// Opens `path` and hands it to `parse`.
pub(crate) fn read<T>(path: &Path, parse: impl FnOnce(BufReader<File>) -> Result<T>) -> Result<T> {
    let file = File::open(path).map_err(Error::from);
    file.and_then(|file| parse(BufReader::new(file))).map_err(|error| error.about(path.display()))
}

/// Replaces the file at `path` in one step: a reader sees the old contents or the new.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    replace(path, bytes).map_err(|error| Error::from(error).about(path.display()))
}

fn replace(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // A pipe or device must be written to, not renamed over.
        return fs::write(path, bytes);
    }
    // A symbolic link keeps pointing at the file that is replaced.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    let mut draft = tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?;
    if let Some(metadata) = existing {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    draft.write_all(bytes)?;
    draft.as_file().sync_all()?;
    draft.persist(&path)?;
    Ok(())
}
