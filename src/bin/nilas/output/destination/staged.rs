//! One file on its way into a destination.

use super::scratch::{Scratch, uninterrupted};
use anyhow::{Context, Result, bail};
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// A file being written. It remembers a failed write, so that it can never be committed short.
pub struct Staged {
    pub(super) name: OsString,
    /// Its final path as the user spelt it, for messages.
    pub(super) shown: PathBuf,
    pub(super) draft: PathBuf,
    /// Where the file that this one replaces waits until the whole set is in place.
    earlier: PathBuf,
    pub(super) writer: BufWriter<File>,
    failure: Option<String>,
    /// Whether all that was written is on the disk.
    is_synced: bool,
}

impl Staged {
    /// Starts the `index`th draft in `scratch`.
    pub(super) fn new(
        name: &OsStr,
        shown: PathBuf,
        scratch: &Scratch,
        index: usize,
    ) -> Result<Self> {
        let [draft, earlier] =
            ["new", "old"].map(|age| scratch.path().join(format!("{age}-{index}")));
        let file = uninterrupted(|| File::create_new(&draft))
            .with_context(|| format!("cannot write {}", shown.display()))?;
        let writer = BufWriter::with_capacity(1 << 16, file);
        Ok(Self {
            name: name.into(),
            shown,
            draft,
            earlier,
            writer,
            failure: None,
            is_synced: false,
        })
    }

    fn note<T>(&mut self, outcome: io::Result<T>) -> io::Result<T> {
        outcome.map_err(|error| {
            let message = format!("cannot write {}: {error}", self.shown.display());
            if error.kind() != io::ErrorKind::Interrupted {
                self.failure = Some(message.clone());
            }
            io::Error::new(error.kind(), message)
        })
    }

    pub(super) fn finish(&mut self) -> Result<()> {
        if let Some(failure) = &self.failure {
            bail!("{failure}");
        }
        // Network file systems report a full disk only when the data is synced.
        if !self.is_synced {
            let synced = self.writer.flush().and_then(|()| self.writer.get_ref().sync_data());
            self.note(synced)?;
            self.is_synced = true;
        }
        Ok(())
    }

    pub(super) fn install(&self, target: &Path) -> io::Result<()> {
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

    pub(super) fn uninstall(&self, target: &Path) -> io::Result<()> {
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
        self.is_synced = false;
        let written = self.writer.write(bytes);
        self.note(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        let flushed = self.writer.flush();
        self.note(flushed)
    }
}
