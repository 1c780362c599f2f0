//! Logs the turns of a run, each once: a level that is finished, and a machine that is needed.

use minham_shared::{LevelStatus, Overview};

/// The levels below this one all end within a second of the start.
const FIRST_NOTABLE_LEVEL: u32 = 24;

pub(crate) struct Herald {
    /// For each level of the run.
    finished: Vec<bool>,
    needs: Vec<String>,
}

impl Herald {
    pub fn new(at_start: &Overview) -> Self {
        let levels = at_start.levels.iter();
        Self {
            finished: levels.map(|level| level.done == level.total).collect(),
            needs: Vec::new(),
        }
    }

    pub fn note_level(&mut self, LevelStatus { k, done, total, .. }: LevelStatus) {
        let Some(finished) = self.finished.get_mut(k as usize - 1) else {
            return;
        };
        let was_finished = *finished;
        *finished = done == total;
        if was_finished || !*finished {
            return;
        }
        if k < FIRST_NOTABLE_LEVEL {
            tracing::debug!("level {k} is finished");
        } else {
            tracing::info!("level {k} is finished");
        }
    }

    pub fn note_needs(&mut self, needs: Vec<String>) {
        for need in needs.iter().filter(|need| !self.needs.contains(need)) {
            tracing::warn!("waiting for {need}");
        }
        self.needs = needs;
    }
}
