//! Writing a set of files whole or not at all.
//!
//! Files are written into a hidden folder on the destination's file system and renamed into place
//! together. Until then the destination is not touched, or even created.

mod scratch;

use anyhow::{Context, Result, bail, ensure};
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Component, Path, PathBuf};

use super::RESULT_FILES;
use scratch::Scratch;

/// A folder that is about to receive a set of files. Dropped without a commit, it leaves no trace.
pub struct Destination {
    /// As the user spelt it, for messages.
    shown: PathBuf,
    /// Absolute and free of links; it may not exist yet.
    folder: PathBuf,
    inputs: Vec<PathBuf>,
    // Declared before `scratch`, so that the files are closed before their folder is removed.
    staged: Vec<Staged>,
    scratch: Option<Scratch>,
}

impl Destination {
    /// Checks that `folder` can take the four result files without overwriting one of `inputs`.
    pub fn new(folder: &Path, inputs: &[&Path]) -> Result<Self> {
        Self::for_files(folder, &RESULT_FILES, inputs)
    }

    /// As [`Destination::new`], for files of other names.
    pub fn for_files(folder: &Path, names: &[impl AsRef<OsStr>], inputs: &[&Path]) -> Result<Self> {
        let destination = Self {
            shown: folder.to_owned(),
            folder: resolve(folder).with_context(|| cannot_write_in(folder))?,
            inputs: inputs.iter().map(|input| input.to_path_buf()).collect(),
            staged: Vec::new(),
            scratch: None,
        };
        // Only trying tells: permission bits say nothing of read-only mounts and quotas.
        let probe = tempfile::tempfile_in(existing_part(&destination.folder));
        probe
            .map_err(|error| io::Error::from(error.kind()))
            .with_context(|| cannot_write_in(folder))?;
        names.iter().try_for_each(|name| destination.check_replaceable(name.as_ref()))?;
        Ok(destination)
    }

    /// Starts the file `name`. It is buffered, and appears in the folder at the commit.
    pub fn stage(&mut self, name: impl AsRef<OsStr>) -> Result<&mut impl Write> {
        let name = name.as_ref();
        let shown = self.shown.join(name);
        ensure!(Path::new(name).file_name() == Some(name), "{} is no file name", name.display());
        self.check_replaceable(name)?;
        let scratch = match &mut self.scratch {
            Some(scratch) => scratch,
            empty => empty.insert(
                Scratch::new(existing_part(&self.folder))
                    .with_context(|| cannot_write_in(&self.shown))?,
            ),
        };
        ensure!(
            self.staged.iter().all(|file| file.name != name),
            "{} is written twice",
            shown.display()
        );
        let index = self.staged.len();
        let draft = scratch.path().join(format!("new-{index}"));
        let file = scratch::uninterrupted(|| File::create_new(&draft))
            .with_context(|| format!("cannot write {}", shown.display()))?;
        self.staged.push(Staged {
            name: name.to_owned(),
            shown,
            draft,
            earlier: scratch.path().join(format!("old-{index}")),
            writer: BufWriter::with_capacity(1 << 16, file),
            failure: None,
        });
        Ok(&mut self.staged[index])
    }

    /// Puts every staged file in place, or none of them.
    pub fn commit(mut self) -> Result<()> {
        self.staged.iter_mut().try_for_each(Staged::finish)?;
        self.staged.iter().try_for_each(|file| self.check_replaceable(&file.name))?;
        scratch::uninterrupted(|| self.install())
    }

    fn install(&self) -> Result<()> {
        let existing = existing_part(&self.folder);
        let mut attempted = 0;
        let outcome = fs::create_dir_all(&self.folder)
            .with_context(|| cannot_write_in(&self.shown))
            .and_then(|()| {
                self.staged.iter().try_for_each(|file| {
                    attempted += 1;
                    file.install(&self.folder.join(&file.name))
                        .with_context(|| format!("cannot replace {}", file.shown.display()))
                })
            });
        if outcome.is_err() {
            // Undo all that can be undone; the first error is the one worth reporting.
            for file in &self.staged[..attempted] {
                let _ = file.uninstall(&self.folder.join(&file.name));
            }
            for created in self.folder.ancestors().take_while(|&folder| folder != existing) {
                let _ = fs::remove_dir(created);
            }
        }
        outcome
    }

    fn check_replaceable(&self, name: &OsStr) -> Result<()> {
        let (target, shown) = (self.folder.join(name), self.shown.join(name));
        if let Some(input) = self.inputs.iter().find(|input| is_same_file(input, &target)) {
            bail!(
                "writing {} would overwrite the input {}: send the output elsewhere",
                shown.display(),
                input.display()
            );
        }
        ensure!(
            target.is_file() || !target.exists(),
            "cannot write {}: it exists and is not an ordinary file",
            shown.display()
        );
        Ok(())
    }
}

/// Writes one file whole or not at all, creating its folder, unless it is one of `inputs`.
pub fn write_file(path: &Path, inputs: &[&Path], bytes: &[u8]) -> Result<()> {
    let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
        bail!("cannot write {}: it names no file", path.display());
    };
    let mut destination = Destination::for_files(folder, &[name], inputs)?;
    destination.stage(name)?.write_all(bytes)?;
    destination.commit()
}

/// A file being written. It remembers a failed write, so that it can never be committed short.
struct Staged {
    name: OsString,
    shown: PathBuf,
    draft: PathBuf,
    /// Where the file that this one replaces waits until the whole set is in place.
    earlier: PathBuf,
    writer: BufWriter<File>,
    failure: Option<String>,
}

impl Staged {
    fn note<T>(&mut self, outcome: io::Result<T>) -> io::Result<T> {
        outcome.map_err(|error| {
            let message = format!("cannot write {}: {error}", self.shown.display());
            if error.kind() != io::ErrorKind::Interrupted {
                self.failure = Some(message.clone());
            }
            io::Error::new(error.kind(), message)
        })
    }

    fn finish(&mut self) -> Result<()> {
        if let Some(failure) = &self.failure {
            bail!("{failure}");
        }
        // Network file systems report a full disk only when the data is synced.
        let synced = self.writer.flush().and_then(|()| self.writer.get_ref().sync_data());
        Ok(self.note(synced)?)
    }

    fn install(&self, target: &Path) -> io::Result<()> {
        if let Ok(earlier) = fs::symlink_metadata(target) {
            if earlier.is_file() {
                // Some file systems have no permissions to keep.
                let _ = fs::set_permissions(&self.draft, earlier.permissions());
            }
            // With a link, a reader never finds the name missing.
            fs::hard_link(target, &self.earlier).or_else(|_| fs::rename(target, &self.earlier))?;
        }
        fs::rename(&self.draft, target)
    }

    fn uninstall(&self, target: &Path) -> io::Result<()> {
        if fs::symlink_metadata(&self.earlier).is_ok() {
            fs::rename(&self.earlier, target)
        } else if self.draft.exists() {
            Ok(())
        } else {
            fs::remove_file(target)
        }
    }
}

impl Write for Staged {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.writer.write(bytes);
        self.note(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        let flushed = self.writer.flush();
        self.note(flushed)
    }
}

fn cannot_write_in(folder: &Path) -> String {
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    format!("cannot write in the folder {}", folder.display())
}

/// Where `folder` is or will be, also when `..` follows a part that does not exist yet.
fn resolve(folder: &Path) -> Result<PathBuf> {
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

fn existing_part(folder: &Path) -> &Path {
    folder.ancestors().find(|part| part.exists()).unwrap_or(folder)
}

#[cfg(unix)]
fn is_same_file(first: &Path, second: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path| fs::metadata(path).map(|file| (file.dev(), file.ino()));
    matches!((identity(first), identity(second)), (Ok(a), Ok(b)) if a == b)
}

#[cfg(not(unix))]
fn is_same_file(first: &Path, second: &Path) -> bool {
    matches!((first.canonicalize(), second.canonicalize()), (Ok(a), Ok(b)) if a == b)
}

#[cfg(test)]
mod tests;
