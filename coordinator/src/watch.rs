//! A read-only view of a running coordinator.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::Sender;

use minham_shared::{LevelStatus, Overview};
use tokio::sync::{Mutex, oneshot};

use crate::reactor::Event;
use crate::{Results, read_results};

/// The finished levels, and the totals that they were read for.
type Cache = Option<(Vec<(LevelStatus, u64)>, Arc<Results>)>;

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

    /// The overview, or `None` once the coordinator has stopped.
    pub async fn overview(&self) -> Option<Overview> {
        let (reply, answer) = oneshot::channel();
        self.events.send(Event::Overview(reply)).ok()?;
        answer.await.ok()
    }

    /// The finished levels. The checkpoint is read again only when one of them changes.
    pub(crate) async fn results(&self) -> Result<Arc<Results>, String> {
        let overview = self.overview().await.ok_or("the coordinator has stopped")?;
        let levels = overview.status.levels.into_iter().zip(overview.independent);
        let mut totals: Vec<_> = levels.filter(|(it, _)| it.done == it.total).collect();
        let mut cache = self.cache.lock().await;
        if let Some((_, results)) = cache.as_ref().filter(|(read_for, _)| *read_for == totals) {
            return Ok(results.clone());
        }
        let path = self.checkpoint.clone();
        let read = tokio::task::spawn_blocking(move || read_results(&path)).await;
        let results = read.map_err(|error| error.to_string())?;
        let results = Arc::new(results.map_err(|error| error.to_string())?);
        // The overview may be ahead of the file, and then the next call must read it again.
        totals.retain(|(total, independent)| {
            let read = results.levels.iter().find(|it| it.level.k() == total.k);
            read.is_some_and(|it| (it.confirmed, it.independent) == (total.confirmed, *independent))
        });
        *cache = Some((totals, results.clone()));
        Ok(results)
    }
}
