//! What the first bytes of SQLite's files say, read without SQLite, which believes any log or
//! journal that has the right name. The offsets are those of its documented file format.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Fault;
use super::file::{APPLICATION_ID, beside};

/// The start of a database, and its length.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Header {
    bytes: Vec<u8>,
    length: u64,
}

/// The checkpoints that this process writes.
static WRITTEN: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn written() -> MutexGuard<'static, Vec<PathBuf>> {
    WRITTEN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps [`Header::at`] from opening a checkpoint, since closing it would release SQLite's locks.
pub(super) struct Writing(PathBuf);

impl Writing {
    pub fn begin(path: &Path) -> Self {
        let real = beside(path, "");
        written().push(real.clone());
        Self(real)
    }
}

impl Drop for Writing {
    fn drop(&mut self) {
        written().retain(|path| *path != self.0);
    }
}

impl Header {
    /// The header of a checkpoint, unless this process writes it.
    pub fn at(path: &Path) -> Result<Option<Self>, Fault> {
        let written = written();
        if written.contains(&beside(path, "")) {
            return Ok(None);
        }
        let header = Self::of(&File::open(path)?)?;
        match word(&header.bytes, 68) == Some(APPLICATION_ID.cast_unsigned()) {
            true => Ok(Some(header)),
            false => Err(Fault::Foreign),
        }
    }

    pub fn of(file: &File) -> io::Result<Self> {
        Ok(Self {
            length: file.metadata()?.len(),
            bytes: bytes_at(file, 0, 100)?,
        })
    }

    /// Whether changes go to a log. A run that ends in order takes that mark off.
    pub fn has_log(&self) -> bool {
        self.bytes.get(18) == Some(&2)
    }

    /// The log or journal beside the checkpoint that cannot be its own, if there is one.
    pub fn stranger_beside(&self, path: &Path) -> io::Result<Option<&'static str>> {
        let open = |suffix| File::open(beside(path, suffix)).ok();
        if let Some(log) = open("-wal")
            && self.disowns_log(&log)?
        {
            return Ok(Some("-wal"));
        }
        match open("-journal") {
            Some(journal) if self.disowns_journal(&journal)? => Ok(Some("-journal")),
            _ => Ok(None),
        }
    }

    /// A checkpoint never shrinks, so it is no longer than its log's last commit says.
    fn disowns_log(&self, log: &File) -> io::Result<bool> {
        const HEAD: u64 = 32;
        const FRAME_HEAD: u64 = 24;
        let head = bytes_at(log, 0, HEAD)?;
        let (Some(page_size), Some(salt)) = (word(&head, 8), head.get(16..24)) else {
            return Ok(false);
        };
        let mut pages = None;
        for start in (HEAD..).step_by(FRAME_HEAD as usize + page_size as usize) {
            let frame = bytes_at(log, start, FRAME_HEAD)?;
            if frame.get(8..16) != Some(salt) {
                break;
            }
            pages = word(&frame, 4).filter(|&pages| pages > 0).or(pages);
        }
        let is_outgrown = |pages| u64::from(pages) * u64::from(page_size) < self.length;
        Ok(!self.has_log() || pages.is_some_and(is_outgrown))
    }

    /// The journal of a run's start or end keeps the first page, whose count of changes is then the
    /// file's, or one less.
    fn disowns_journal(&self, journal: &File) -> io::Result<bool> {
        const CHANGES: usize = 24;
        let Some(sector) = word(&bytes_at(journal, 0, 24)?, 20) else {
            return Ok(false);
        };
        let kept = bytes_at(journal, sector.into(), 100)?;
        let counts = word(&kept, 4 + CHANGES).zip(word(&self.bytes, CHANGES));
        Ok(word(&kept, 0) == Some(1)
            && counts.is_some_and(|(then, now)| now.wrapping_sub(then) > 1))
    }
}

/// Up to `count` bytes.
fn bytes_at(mut file: &File, start: u64, count: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(start))?;
    file.take(count).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn word(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?))
}
