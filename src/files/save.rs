//! Saving. At every moment a whole text is on disk, and the file keeps its links, owner and permissions.

use std::fs::{self, File, Metadata};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::paths::{folder_of, name, reason};

/// A longer chain of symbolic links is taken for a cycle.
const MOST_LINKS: usize = 40;

pub(crate) fn save(path: &Path, bytes: &[u8]) -> Result<(), String> {
    write(path, bytes).map_err(|error| format!("cannot save {}: {}", name(path), reason(&error)))
}

fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let target = behind_links(path)?;
    let Ok(old) = fs::metadata(&target) else { return replace(draft_beside(&target)?, &target, bytes) };
    if !old.is_file() {
        return Err(io::Error::other("it is not a plain file"));
    } else if old.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    match draft_beside(&target) {
        Ok(draft) if stands_in_for(&old, draft.as_file()) => replace(draft, &target, bytes),
        _ => overwrite(&target, bytes),
    }
}

/// The file that a path leads to, which need not exist yet.
fn behind_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(next) = fs::read_link(&path) else { return Ok(path) };
        path = folder_of(&path).join(next);
    }
    Err(io::Error::other("its links go round in a circle"))
}

/// Created like any file, so that a new one gets the user's usual permissions.
fn draft_beside(target: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new().prefix(".whilescope").make_in(folder_of(target), |draft| File::create_new(draft))
}

/// Gives the draft the old file's owner and permissions, and says whether it can now take its place.
/// It cannot if the old file has other names, which would keep the old text.
#[cfg(unix)]
fn stands_in_for(old: &Metadata, draft: &File) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    old.nlink() == 1
        && fchown(draft, Some(old.uid()), Some(old.gid())).is_ok()
        && draft.set_permissions(old.permissions()).is_ok()
}

/// Here the standard library tells neither a file's owner nor the number of its names.
#[cfg(not(unix))]
fn stands_in_for(_: &Metadata, _: &File) -> bool {
    false
}

/// All at once or not at all.
fn replace(mut draft: NamedTempFile, target: &Path, bytes: &[u8]) -> io::Result<()> {
    fill(draft.as_file_mut(), bytes)?;
    draft.persist(target).map(drop).map_err(|failure| failure.error)
}

/// Writes into the file itself. That can stop half way, so a whole copy stands by until it is done.
fn overwrite(target: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::options().write(true).open(target)?;
    let old_bytes = fs::read(target)?;
    let prefix = format!("{}.saving-", target.file_name().unwrap_or_default().to_string_lossy());
    let copy_in = |folder: &Path| tempfile::Builder::new().prefix(&prefix).tempfile_in(folder);
    let mut copy = copy_in(folder_of(target)).or_else(|_| copy_in(&std::env::temp_dir()))?;
    fill(copy.as_file_mut(), bytes)?;
    let Err(error) = fill(&mut file, bytes) else { return Ok(()) };
    if fill(&mut file, &old_bytes).is_ok() {
        return Err(error);
    }
    let (_, kept) = copy.keep().map_err(|failure| failure.error)?;
    Err(io::Error::other(format!("{}; it is half written, and the whole text is in {}", reason(&error), name(&kept))))
}

fn fill(file: &mut File, bytes: &[u8]) -> io::Result<()> {
    file.rewind()?;
    file.write_all(bytes)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}
