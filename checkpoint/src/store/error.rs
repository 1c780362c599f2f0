//! What can be wrong with a checkpoint.

use std::io;
use std::path::{Path, PathBuf};

use minham_shared::Kind;
use rusqlite::ErrorCode;

use super::FORMAT_VERSION;

/// Why a checkpoint cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("{}: {fault}", path.display())]
pub struct StoreError {
    path: PathBuf,
    fault: Fault,
}

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("there is no such checkpoint")]
    Missing,
    #[error("the file is empty; restore a backup, or remove it to start a new run")]
    Empty,
    #[error("this is not a minham checkpoint, or its header is damaged; it was left as it was")]
    Foreign,
    #[error(
        "the checkpoint has format {0}, written by a newer minham; this one reads formats up to {FORMAT_VERSION}"
    )]
    Newer(i32),
    #[error("the checkpoint is in use by another coordinator, or by a command that changes it")]
    InUse,
    #[error(
        "the checkpoint is truncated or damaged ({0}); it was left as it was: restore a backup"
    )]
    Corrupt(String),
    #[error("the checkpoint is damaged ({0}); it was left as it was: run `minham verify --repair`")]
    Rows(String),
    #[error(
        "{stale} is not this file's: an earlier run left it there, and the checkpoint has been replaced since. \
         Nothing was changed; move {stale} away, and repeat the command",
        stale = .0.display()
    )]
    Stranger(PathBuf),
    #[error("its {0} file is there without it; put the checkpoint back, or move that file away")]
    Orphan(&'static str),
    #[error("it was overwritten")]
    Overwritten,
    #[error("it is a run over {0}, and the first input is one over {1}")]
    Unlike(Kind, Kind),
    #[error("there is nothing to merge")]
    NoInput,
    #[error("it already exists")]
    Exists,
    #[error("no worker of this run is named {0:?}")]
    NoSuchWorker(String),
    #[error("no machine of this run is named {0:?}")]
    NoSuchMachine(String),
    #[error(
        "the checkpoint is of a run over {0}; it was left as it was: resume it {flag} --primes, or give another --db",
        flag = if .0.has_all_numbers() { "without" } else { "with" }
    )]
    OtherKind(Kind),
    #[error("the checkpoint holds the primes only, and this needs a run over all n")]
    OnlyPrimes,
    #[error("{0}")]
    Sqlite(rusqlite::Error),
    #[error("{0}")]
    Io(#[from] io::Error),
}

impl StoreError {
    /// Whether the checkpoint is sound, but of the other kind than was asked for.
    pub fn is_of_other_kind(&self) -> bool {
        matches!(
            self.fault,
            Fault::OtherKind(_) | Fault::OnlyPrimes | Fault::Unlike(..)
        )
    }
}

impl Fault {
    pub fn at(self, path: &Path) -> StoreError {
        StoreError {
            path: path.to_owned(),
            fault: self,
        }
    }
}

impl From<rusqlite::Error> for Fault {
    fn from(error: rusqlite::Error) -> Self {
        use rusqlite::Error::{IntegralValueOutOfRange, InvalidColumnType, QueryReturnedNoRows};
        let misshapen = matches!(
            error,
            IntegralValueOutOfRange(..) | InvalidColumnType(..) | QueryReturnedNoRows
        );
        match error.sqlite_error_code() {
            Some(ErrorCode::NotADatabase) => Self::Foreign,
            code if misshapen || code == Some(ErrorCode::DatabaseCorrupt) => {
                Self::Corrupt(error.to_string())
            }
            _ => Self::Sqlite(error),
        }
    }
}
