//! Replacing a file whole or not at all, so that it survives a power cut: write a draft, sync it,
//! rename it, and sync the folder.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use super::files::{folder_of, irregular};

/// As many symbolic links in a row as Linux follows.
const MAX_LINKS: usize = 40;

/// A file beside its target, which takes the target's place when it is finished, and is removed if
/// it never is.
#[derive(Debug)]
pub struct Draft {
    path: PathBuf,
    target: PathBuf,
    /// That of the file which it replaces.
    old: Option<Metadata>,
}

impl Draft {
    /// Makes an empty draft of the file that `name` leads to, and opens it.
    pub fn create(name: &Path) -> io::Result<(Self, File)> {
        static DRAFTS: AtomicU64 = AtomicU64::new(0);
        let target = follow_links(name)?;
        let old = fs::metadata(name).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return Err(irregular());
        }
        let mut options = OpenOptions::new();
        options.write(true).create_new(true);
        // Nobody reads the draft who could not read the old file.
        #[cfg(unix)]
        if old.is_some() {
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        loop {
            let (process, number) = (std::process::id(), DRAFTS.fetch_add(1, Ordering::Relaxed));
            let path = target.with_file_name(format!(".marchland-{process}-{number}.tmp"));
            match options.open(&path) {
                // A process with the same number was killed, or runs in another container.
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                opened => return opened.map(|file| (Self { path, target, old }, file)),
            }
        }
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The file that it will replace, which is no symbolic link.
    pub fn target(&self) -> &Path {
        &self.target
    }

    /// Puts it in its target's place.
    pub fn finish(self) -> io::Result<()> {
        self.finish_after(|| Ok(()))
    }

    /// [`finish`](Self::finish), with a last step between the slow sync and the rename. What that
    /// step gives, such as a lock, is held until the rename is on the disk.
    pub fn finish_after<T>(self, last_step: impl FnOnce() -> io::Result<T>) -> io::Result<()> {
        let file = OpenOptions::new().write(true).open(&self.path)?;
        self.old.iter().for_each(|old| inherit(&file, old));
        file.sync_all()?;
        // Closed first: closing a file drops every lock that the process has on it, SQLite's too.
        drop(file);
        let _held = last_step()?;
        fs::rename(&self.path, &self.target)?;
        sync_folder(folder_of(&self.target))
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        // A finished draft is no longer there, and an unfinished one has an error to report already.
        let _ = fs::remove_file(&self.path);
    }
}

/// Writes a file whole or not at all.
pub fn replace(path: &Path, write: impl FnOnce(File) -> io::Result<()>) -> io::Result<()> {
    let (draft, file) = Draft::create(path)?;
    write(file)?;
    draft.finish()
}

/// Where a chain of symbolic links ends, which need not exist yet.
fn follow_links(name: &Path) -> io::Result<PathBuf> {
    let mut path = name.to_owned();
    for _ in 0..=MAX_LINKS {
        match fs::read_link(&path) {
            Ok(next) => path = folder_of(&path).join(next),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::new(ErrorKind::InvalidInput, "its symbolic links go round in a circle"))
}

/// Gives `file` the permissions and the owners of `old`, as far as it may: only root can give a
/// file away, and FAT has neither.
fn inherit(file: &File, old: &Metadata) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(file, None, Some(old.gid()));
        let _ = fchown(file, Some(old.uid()), None);
    }
    let _ = file.set_permissions(old.permissions());
}

/// Windows cannot open a folder as a file, and some file systems cannot sync one.
fn sync_folder(folder: &Path) -> io::Result<()> {
    use ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    if !cfg!(unix) {
        return Ok(());
    }
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Ok(())
        }
        result => result,
    }
}
