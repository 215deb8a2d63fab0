//! Emptying a scratch folder between runs.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::{fs, io};

/// Removes all that a run left, following no link. Nested folders are first moved to the top, so
/// that no depth or mode can keep one from going.
pub(super) fn empty(folder: &Path) -> io::Result<()> {
    let unlock = |path: &Path| fs::set_permissions(path, fs::Permissions::from_mode(0o700));
    let mut moved = 0u64;
    loop {
        let mut entries = fs::read_dir(folder)?.peekable();
        if entries.peek().is_none() {
            return Ok(());
        }
        for entry in entries.collect::<io::Result<Vec<_>>>()? {
            if !entry.file_type()?.is_dir() {
                fs::remove_file(entry.path())?;
                continue;
            }
            unlock(&entry.path())?;
            for inner in fs::read_dir(entry.path())?.collect::<io::Result<Vec<_>>>()? {
                if inner.file_type()?.is_dir() {
                    unlock(&inner.path())?;
                }
                let free_name = std::iter::repeat_with(|| {
                    moved += 1;
                    folder.join(format!(".{moved}"))
                })
                .find(|path| path.symlink_metadata().is_err());
                fs::rename(inner.path(), free_name.expect("the names never run out"))?;
            }
            fs::remove_dir(entry.path())?;
        }
    }
}
