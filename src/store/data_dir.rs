//! Claiming a data directory: its lock and its format number.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use super::{Result, StoreError};

/// The data format that this build reads and writes.
const FORMAT: u32 = 1;

pub fn exists(dir: &Path) -> bool {
    dir.join("FORMAT").is_file()
}

/// Locks a data directory for this process, and checks or records its format.
pub fn claim(dir: &Path) -> Result<fs::File> {
    let refuse = |why: String| StoreError::Unusable(format!("the data directory {} {why}", dir.display()));
    let lock = fs::create_dir_all(dir)
        .and_then(|()| fs::File::options().create(true).append(true).open(dir.join("LOCK")))
        .map_err(|error| refuse(format!("cannot be opened: {error}")))?;
    lock.try_lock().map_err(|error| match error {
        fs::TryLockError::WouldBlock => refuse("is in use by another localoss process".into()),
        fs::TryLockError::Error(error) => refuse(format!("cannot be locked: {error}")),
    })?;
    let marker = dir.join("FORMAT");
    let text = match fs::read_to_string(&marker) {
        Err(error) if error.kind() == ErrorKind::NotFound => String::new(),
        other => other?,
    };
    match text.trim().parse::<u32>() {
        Ok(FORMAT) => {}
        Ok(newer) if newer > FORMAT => {
            return Err(refuse(format!("has format {newer}, from a newer localoss; this one reads format {FORMAT}")));
        }
        _ if text.is_empty() => fs::write(&marker, format!("{FORMAT}\n"))?,
        _ => return Err(refuse("has a FORMAT file that localoss did not write".into())),
    }
    Ok(lock)
}
