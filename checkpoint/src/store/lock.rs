//! Makes one process the only writer of a checkpoint.
//!
//! The locks are on files beside it, since SQLite has its own use for locks on the checkpoint.
//! The files are left there: removing one would let two processes lock two files of one name.

use std::fs::{File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use rusqlite::Connection;

use super::Fault;
use super::file::beside;
use super::header::Header;
use super::open;

/// The right to write, until it is dropped.
///
/// It has two locks. `fcntl` reaches across the nodes of GPFS, where `flock` does not, and `flock`
/// is the one that programs of checkpoint format 1 take. Each has its own file, since on NFS the two kinds conflict.
pub(super) struct Lock {
    checkpoint: PathBuf,
    _fcntl: File,
    _flock: File,
}

impl Lock {
    /// Locks a checkpoint before SQLite opens it, and undoes a write that a crash cut short.
    pub fn take(path: &Path) -> Result<Self, Fault> {
        open::warning_of_lost_log(path, Self::take_silently)
    }

    /// The same for a caller who reports a lost log itself.
    pub fn take_silently(path: &Path) -> Result<Self, Fault> {
        open::check_exists(path)?;
        // A file that is not ours gets no lock files.
        Header::at(path)?;
        let lock = Self::take_name(path)?;
        open::check_company(path)?;
        open::roll_back(path)?;
        Ok(lock)
    }

    /// The same, but the checkpoint may be yet to make.
    pub fn take_or_reserve(path: &Path) -> Result<Self, Fault> {
        match Self::take(path) {
            Err(Fault::Missing) => Self::take_name(path),
            taken => taken,
        }
    }

    /// A read of one moment of the checkpoint.
    pub fn snapshot(&self) -> Result<Connection, Fault> {
        open::in_place(&self.checkpoint)
    }

    fn take_name(path: &Path) -> Result<Self, Fault> {
        let open = |suffix| {
            let mut options = File::options();
            options.append(true).create(true).open(beside(path, suffix))
        };
        // `flock` comes first, since it also keeps out the rest of this process. Closing any
        // descriptor of the other file there would release the `fcntl` lock.
        let flock = open("-lock")?;
        flock.try_lock().map_err(refusal)?;
        let fcntl = open("-lock-fcntl")?;
        try_fcntl_lock(&fcntl).map_err(refusal)?;
        Ok(Self {
            checkpoint: path.to_owned(),
            _fcntl: fcntl,
            _flock: flock,
        })
    }
}

fn refusal(error: TryLockError) -> Fault {
    match error {
        TryLockError::WouldBlock => Fault::InUse,
        TryLockError::Error(error) => Fault::Io(io::Error::other(format!(
            "its file system gives no lock ({error}); keep the checkpoint on one that does"
        ))),
    }
}

#[cfg(unix)]
fn try_fcntl_lock(file: &File) -> Result<(), TryLockError> {
    use rustix::fs::{FlockOperation, fcntl_lock};
    use rustix::io::Errno;
    fcntl_lock(file, FlockOperation::NonBlockingLockExclusive).map_err(|errno| match errno {
        Errno::AGAIN | Errno::ACCESS => TryLockError::WouldBlock,
        other => TryLockError::Error(other.into()),
    })
}

#[cfg(not(unix))]
fn try_fcntl_lock(_: &File) -> Result<(), TryLockError> {
    Ok(())
}
