//! What paths stand for, through links and folders that do not exist yet.

use anyhow::{Result, ensure};
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

/// Where `folder` is or will be, also when `..` follows a part that does not exist yet.
pub fn resolve(folder: &Path) -> Result<PathBuf> {
    let mut resolved = PathBuf::new();
    for part in std::path::absolute(Path::new(".").join(folder))?.components() {
        if part == Component::ParentDir {
            resolved.pop();
            continue;
        }
        resolved.push(part);
        if matches!(part, Component::Normal(_)) {
            match fs::symlink_metadata(&resolved) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                Err(error) => return Err(error.into()),
                Ok(_) => {
                    ensure!(resolved.is_dir(), "{} is not a folder", resolved.display());
                    resolved = resolved.canonicalize()?;
                }
            }
        }
    }
    Ok(resolved)
}

pub fn existing_part(folder: &Path) -> &Path {
    folder.ancestors().find(|part| part.exists()).unwrap_or(folder)
}

#[cfg(unix)]
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path| fs::metadata(path).map(|file| (file.dev(), file.ino()));
    matches!((identity(first), identity(second)), (Ok(a), Ok(b)) if a == b)
}

#[cfg(not(unix))]
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    matches!((first.canonicalize(), second.canonicalize()), (Ok(a), Ok(b)) if a == b)
}
