//! A read-only view of a running coordinator.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::Sender;

use minham_shared::{FinishedLevel, LevelStatus, Status};
use tokio::sync::{Mutex, oneshot};

use crate::reactor::Event;
use crate::read_levels;

/// Draws finished levels as SVG, or says why it cannot.
pub type Plot = Arc<dyn Fn(&[FinishedLevel]) -> Result<String, String> + Send + Sync>;

/// The finished levels, and the totals that they were read for.
type Cache = (Vec<LevelStatus>, Arc<Vec<FinishedLevel>>);

/// Asks a running coordinator how it is doing.
#[derive(Clone)]
pub struct Watch {
    events: Sender<Event>,
    checkpoint: PathBuf,
    cache: Arc<Mutex<Cache>>,
}

impl Watch {
    pub(crate) fn new(events: Sender<Event>, checkpoint: PathBuf) -> Self {
        Self {
            events,
            checkpoint,
            cache: Arc::default(),
        }
    }

    /// The status, or `None` once the coordinator has stopped.
    pub async fn status(&self) -> Option<Status> {
        let (reply, answer) = oneshot::channel();
        self.events.send(Event::Status(reply)).ok()?;
        answer.await.ok()
    }

    /// The finished levels. The checkpoint is read again only when one of them changes.
    pub(crate) async fn levels(&self) -> Result<Arc<Vec<FinishedLevel>>, String> {
        let mut totals = self
            .status()
            .await
            .ok_or("the coordinator has stopped")?
            .levels;
        totals.retain(|level| level.done == level.total);
        let mut cache = self.cache.lock().await;
        if cache.0 != totals {
            let path = self.checkpoint.clone();
            let read = tokio::task::spawn_blocking(move || read_levels(&path)).await;
            let levels = read
                .map_err(|error| error.to_string())?
                .map_err(|error| error.to_string())?;
            // The status may be ahead of the file, and then the next call must read it again.
            totals.retain(|total| levels.finished.iter().any(|read| read.level.k() == total.k));
            *cache = (totals, Arc::new(levels.finished));
        }
        Ok(cache.1.clone())
    }
}
