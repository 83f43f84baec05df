//! Finding and reading files.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub use super::draft::{Draft, replace};
use super::{Grouped, text};

/// A file's extension in lower case, or nothing.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// The folder that a file is in, which is `.` for a bare name.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Opens a regular file, and gives its length. A pipe or a device might block, or never end.
pub fn open(path: &Path) -> io::Result<(File, u64)> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(irregular());
    }
    Ok((File::open(path)?, metadata.len()))
}

/// All of a regular file of at most `limit` bytes.
pub fn read(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let (file, len) = open(path)?;
    read_stream(file, len, limit)
}

/// All of a stream of at most `limit` bytes, which is expected to have `len`.
pub fn read_stream(stream: impl Read, len: u64, limit: u64) -> io::Result<Vec<u8>> {
    let too_large = |size: String| {
        let message = format!("it has {size} bytes, and the limit is {}", Grouped(limit));
        Err(io::Error::new(io::ErrorKind::FileTooLarge, message))
    };
    if len > limit {
        return too_large(Grouped(len).to_string());
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(usize::try_from(len).unwrap_or(usize::MAX)).map_err(|_| {
        let message = format!("there is not enough memory for its {} bytes", Grouped(len));
        io::Error::new(io::ErrorKind::OutOfMemory, message)
    })?;
    if stream.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit {
        return too_large(format!("over {}", Grouped(limit)));
    }
    Ok(bytes)
}

/// The file that `owner` refers to by `name`, which was often written under other rules for paths:
/// with backslashes, in another case or encoding, or in a folder that only its author has.
pub fn find_beside(owner: &Path, name: &str) -> Option<PathBuf> {
    let (folder, name) = (folder_of(owner), name.trim_matches('"'));
    let slashed = name.replace('\\', "/");
    let parts = || slashed.split('/').filter(|part| !part.is_empty());
    let is_file = |path: &PathBuf| path.is_file();
    let as_written = [name, &slashed].map(|name| folder.join(name)).into_iter().find(is_file);
    as_written
        .or_else(|| {
            parts().try_fold(folder.to_owned(), |path, part| entry_in(&path, part)).filter(is_file)
        })
        .or_else(|| entry_in(folder, parts().next_back()?).filter(is_file))
}

/// The entry of `folder` that is called `name`, in any case.
fn entry_in(folder: &Path, name: &str) -> Option<PathBuf> {
    let wanted = name.to_lowercase();
    let is_it = |found: &OsStr| text::narrow(found.as_encoded_bytes()).to_lowercase() == wanted;
    Some(folder.join(name)).filter(|path| path.exists()).or_else(|| {
        let entries = folder.read_dir().ok()?.flatten();
        entries.filter(|entry| is_it(&entry.file_name())).map(|entry| entry.path()).min()
    })
}

/// The error for a folder, a pipe or a device.
pub fn irregular() -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, "it is not a regular file")
}
