//! New checkpoint files. Each appears whole and synced, or not at all.

use std::fs::File;
use std::path::Path;

use rusqlite::OpenFlags;
use tempfile::TempPath;

use super::file::{beside, check_pages, connect};
use super::{Fault, StoreError, format, open};
use crate::ledger::Ledger;

/// Writes all that a ledger holds to a new file.
pub fn create(path: &Path, ledger: &Ledger) -> Result<(), Fault> {
    write_whole(path, |draft| {
        format::lay_out(&connect(draft, OpenFlags::SQLITE_OPEN_READ_WRITE)?, ledger)
    })
}

/// Writes a consistent copy of a checkpoint, which may be in use, to a new file.
pub fn backup(path: &Path, copy: &Path) -> Result<(), StoreError> {
    let open = || {
        let source = open::warning_of_lost_log(path, open::reader)?;
        format::version(&source)?;
        check_pages(&source)?;
        source.execute_batch("COMMIT")?;
        Ok(source)
    };
    let source = open().map_err(|fault: Fault| fault.at(path))?;
    let vacuum = |draft: &Path| {
        let draft = std::path::absolute(draft)?;
        let name = draft.as_os_str().as_encoded_bytes();
        source.execute("VACUUM INTO CAST(? AS TEXT)", [name])?;
        Ok(())
    };
    write_whole(copy, vacuum).map_err(|fault| fault.at(copy))
}

/// Refuses a name that is taken, or that has a file which SQLite would apply to a new checkpoint.
pub fn check_vacant(path: &Path) -> Result<(), Fault> {
    if path.symlink_metadata().is_ok() {
        return Err(Fault::Exists);
    }
    match ["-wal", "-journal"]
        .into_iter()
        .find(|it| beside(path, it).exists())
    {
        Some(suffix) => Err(Fault::Orphan(suffix)),
        None => Ok(()),
    }
}

fn write_whole(path: &Path, write: impl FnOnce(&Path) -> Result<(), Fault>) -> Result<(), Fault> {
    check_vacant(path)?;
    let draft = beside(path, &format!("-draft-{:08x}", fastrand::u32(..)));
    let file = File::create_new(&draft)?;
    let draft = TempPath::try_from_path(draft)?;
    write(&draft)?;
    file.sync_all()?;
    draft
        .persist_noclobber(path)
        .map_err(|failed| failed.error)?;
    #[cfg(unix)]
    if let Some(directory) = std::path::absolute(path)?.parent() {
        File::open(directory)?.sync_all()?;
    }
    Ok(())
}
