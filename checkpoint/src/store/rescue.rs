//! Noticing that the checkpoint was deleted, renamed, replaced or overwritten under a run, and
//! saving the work.
//!
//! SQLite goes on writing through its descriptors, so without this nobody would know.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use rusqlite::Connection;

use super::create;
use super::file::beside;
use super::header::{Header, Writing};
use crate::ledger::Ledger;

/// The files of an open checkpoint, each with what tells it from another file of its name.
pub(super) struct Whereabouts {
    /// The database first.
    files: Vec<(PathBuf, FileId)>,
    /// Held open for as long as SQLite's connection, whose locks a close would release.
    database: File,
    /// As this process last left it, or `None` once the file is known to be another.
    header: Option<Header>,
    _writing: Writing,
}

type FileId = (u64, u64);

/// It must not open the file: closing any descriptor of it would drop SQLite's locks.
fn identify(path: &Path) -> std::io::Result<FileId> {
    let metadata = fs::metadata(path)?;
    #[cfg(unix)]
    let id = {
        use std::os::unix::fs::MetadataExt;
        (metadata.dev(), metadata.ino())
    };
    #[cfg(not(unix))]
    let id = (metadata.is_file().into(), 0);
    Ok(id)
}

impl Whereabouts {
    /// The checkpoint must be open, with its write-ahead log.
    pub fn of(path: &Path, writing: Writing) -> std::io::Result<Self> {
        let mut files = vec![(std::path::absolute(path)?, identify(path)?)];
        for log in ["-wal", "-shm"].map(|suffix| beside(path, suffix)) {
            files.extend(identify(&log).ok().map(|id| (log, id)));
        }
        let database = File::open(path)?;
        Ok(Self {
            files,
            header: Some(Header::of(&database)?),
            database,
            _writing: writing,
        })
    }

    /// Whether something else has written into the file itself, as `cp` does.
    pub fn is_overwritten(&self) -> bool {
        let differs = |left: &Header| Header::of(&self.database).is_ok_and(|now| now != *left);
        self.header.as_ref().is_none_or(differs)
    }

    pub fn note_overwritten(&mut self) {
        self.header = None;
    }

    /// Moves what the log holds into the file, which changes at no other time.
    pub fn fold_log(&mut self, connection: &Connection) {
        if self.is_overwritten() {
            return;
        }
        // If this fails, the log keeps it all.
        let _ = connection.execute_batch("PRAGMA wal_checkpoint(PASSIVE)");
        if let Ok(header) = Header::of(&self.database) {
            self.header = Some(header).filter(Header::has_log);
        }
    }

    /// What has become of the first file that is not what it was.
    pub fn loss(&self) -> Option<String> {
        if self.is_overwritten() {
            let path = self.files[0].0.display();
            return Some(format!(
                "{path} was overwritten or replaced by another file during the run"
            ));
        }
        self.files.iter().find_map(|(path, id)| {
            let fate = match identify(path).map_err(|error| error.kind()) {
                Ok(found) if found != *id => "was replaced by another file",
                Err(
                    ErrorKind::NotFound
                    | ErrorKind::NotADirectory
                    | ErrorKind::StaleNetworkFileHandle,
                ) => match path.parent().is_some_and(Path::is_dir) {
                    true => "was deleted or renamed",
                    false => "went with its folder, which was deleted or renamed",
                },
                // A passing failure of the file system is for the commit to report.
                Ok(_) | Err(_) => return None,
            };
            Some(format!("{} {fate} during the run", path.display()))
        })
    }

    /// Writes the ledger to a new file near the old one, and says where.
    pub fn rescue(&self, connection: &Connection, ledger: &Ledger) -> String {
        let is_overwritten = self.is_overwritten();
        if !is_overwritten {
            // This makes a renamed file whole, and leaves no log that a successor could take for its own.
            let _ = connection.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)");
        }
        let (lost, _) = &self.files[0];
        let stem = lost.file_stem().unwrap_or_default().to_string_lossy();
        let name = format!("{stem}-rescued-{:08x}.db", fastrand::u32(..));
        let nearest = lost.ancestors().skip(1).find(|folder| folder.is_dir());
        let folders = (nearest.map(Path::to_owned).into_iter())
            .chain(std::env::current_dir().ok())
            .chain([std::env::temp_dir()]);
        let mut failures = Vec::new();
        for copy in folders.map(|folder| folder.join(&name)) {
            match create(&copy, ledger) {
                Ok(()) => {
                    if is_overwritten {
                        self.remove_log();
                    }
                    let copy = copy.display();
                    return format!(
                        "all finished work is saved in {copy}: give that as --db to go on"
                    );
                }
                Err(fault) => failures.push(fault.at(&copy).to_string()),
            }
        }
        format!(
            "the finished work could not be saved ({})",
            failures.join("; ")
        )
    }

    /// The file that has taken the checkpoint's place must not get its log.
    fn remove_log(&self) {
        for (path, id) in &self.files[1..] {
            if identify(path).is_ok_and(|found| found == *id) {
                let _ = fs::remove_file(path);
            }
        }
    }
}
