//! Noticing that the checkpoint was deleted, renamed or replaced under a run, and saving the work.
//!
//! SQLite goes on writing through its descriptors, so without this nobody would know.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use rusqlite::Connection;

use super::file;

/// The files of an open checkpoint, each with what tells it from another file of its name.
#[derive(Default)]
pub(super) struct Whereabouts {
    /// The database first.
    files: Vec<(PathBuf, FileId)>,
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
    pub fn of(path: &Path) -> std::io::Result<Self> {
        let (named, real) = (std::path::absolute(path)?, path.canonicalize()?);
        let mut files = vec![(named, identify(path)?)];
        for log in ["-wal", "-shm"].map(|suffix| file::with_suffix(&real, suffix)) {
            files.extend(identify(&log).ok().map(|id| (log, id)));
        }
        Ok(Self { files })
    }

    /// What has become of the first file that is not where it was.
    pub fn loss(&self) -> Option<String> {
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

    /// Copies all that is committed to a new file near the old one, and says where.
    pub fn rescue(&self, connection: &Connection) -> String {
        // This makes a renamed file whole, and leaves no log that a successor could take for its own.
        let _ = connection.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)");
        let (lost, _) = &self.files[0];
        let stem = lost.file_stem().unwrap_or_default().to_string_lossy();
        let name = format!("{stem}-rescued-{:08x}.db", fastrand::u32(..));
        let nearest = lost.ancestors().skip(1).find(|folder| folder.is_dir());
        let folders = (nearest.map(Path::to_owned).into_iter())
            .chain(std::env::current_dir().ok())
            .chain([std::env::temp_dir()]);
        let mut failures = Vec::new();
        for copy in folders.map(|folder| folder.join(&name)) {
            match file::copy(connection, &copy) {
                Ok(()) => {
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
}
