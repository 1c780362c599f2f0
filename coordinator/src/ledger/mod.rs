//! The lasting state of a run, in memory. Each edit leaves a [`Change`] for the store to commit.

mod chunk;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use minham_shared::{Level, LevelStatus, Quarantine, SetAside, Span, Status, Tally};
use rangemap::RangeSet;

pub(crate) use chunk::{Chunk, Standing, Vote, WorkerId};

/// A result as the checkpoint holds it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Record {
    pub span: Span,
    pub worker: WorkerId,
    pub solver_version: u32,
    pub needs_check: bool,
    pub tally: Vec<u8>,
}

impl Record {
    pub fn encode(tally: &Tally) -> Vec<u8> {
        postcard::to_allocvec(tally).expect("a tally is plain data")
    }

    /// The tally, if it is a possible one.
    pub fn decode(&self) -> Option<Tally> {
        let tally: Tally = postcard::from_bytes(&self.tally).ok()?;
        tally.check(self.span).is_ok().then_some(tally)
    }

    pub fn vote(&self) -> Vote {
        Vote {
            worker: self.worker,
            fingerprint: Self::fingerprint(&self.tally),
        }
    }

    pub fn fingerprint(encoded: &[u8]) -> u64 {
        xxhash_rust::xxh3::xxh3_64(encoded)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Worker {
    pub name: String,
    /// Why it is quarantined.
    pub quarantine: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    Worker(WorkerId, Worker),
    Result(Record),
    /// A worker's results for a span no longer stand, and why.
    Strike(Span, WorkerId, &'static str),
    Doubt(Span),
    SetAside(SetAside),
    Progress(LevelStatus),
}

/// What a ledger is made from.
#[derive(Default)]
pub(crate) struct Contents {
    pub seed: u64,
    pub workers: Vec<Worker>,
    /// By start, rising and without overlap.
    pub chunks: Vec<(u64, Chunk)>,
    pub doubts: RangeSet<u64>,
    pub set_aside: BTreeMap<u64, u32>,
}

pub(crate) struct Ledger {
    /// Picks the chunks to double-check.
    pub seed: u64,
    workers: Vec<Worker>,
    ids: HashMap<String, WorkerId>,
    chunks: BTreeMap<u64, Chunk>,
    /// Ranges that have had a dispute. However they are cut later, two results must agree.
    doubts: RangeSet<u64>,
    set_aside: BTreeMap<u64, u32>,
    levels: Vec<LevelStatus>,
    disputes: u64,
    changes: Vec<Change>,
    changed_levels: BTreeSet<usize>,
}

fn span_of(start: u64, chunk: &Chunk) -> Span {
    Span::new(start, chunk.end).expect("a chunk is made from a span")
}

/// A level of which nothing is computed.
pub(crate) fn untouched(level: Level) -> LevelStatus {
    LevelStatus {
        k: level.k(),
        total: level.span().count(),
        done: 0,
        confirmed: 0,
    }
}

impl Ledger {
    pub fn new(
        Contents {
            seed,
            workers,
            mut chunks,
            doubts,
            set_aside,
        }: Contents,
    ) -> Self {
        let mut ledger = Self {
            seed,
            ids: workers
                .iter()
                .map(|worker| worker.name.clone())
                .zip(0..)
                .collect(),
            workers,
            chunks: BTreeMap::new(),
            doubts,
            set_aside,
            levels: Level::MAX.and_below().map(untouched).collect(),
            disputes: 0,
            changes: Vec::new(),
            changed_levels: BTreeSet::new(),
        };
        for (start, chunk) in &mut chunks {
            chunk.needs_check |= ledger.doubts.overlaps(&(*start..chunk.end));
            ledger.account(span_of(*start, chunk), chunk.standing(), 1);
        }
        ledger.changed_levels.clear();
        ledger.chunks = chunks.into_iter().collect();
        ledger
    }

    pub fn levels(&self) -> &[LevelStatus] {
        &self.levels
    }

    pub fn disputes(&self) -> u64 {
        self.disputes
    }

    pub fn worker(&self, id: WorkerId) -> &Worker {
        &self.workers[id as usize]
    }

    pub fn find_worker(&self, name: &str) -> Option<WorkerId> {
        self.ids.get(name).copied()
    }

    pub fn is_quarantined(&self, id: WorkerId) -> bool {
        self.worker(id).quarantine.is_some()
    }

    pub fn quarantined(&self) -> Vec<Quarantine> {
        let entry = |worker: &Worker| {
            let reason = worker.quarantine.clone()?;
            Some(Quarantine {
                name: worker.name.clone(),
                reason,
            })
        };
        self.workers.iter().filter_map(entry).collect()
    }

    /// The chunk with exactly these bounds.
    pub fn chunk(&self, span: Span) -> Option<&Chunk> {
        self.chunks
            .get(&span.start())
            .filter(|chunk| chunk.end == span.end())
    }

    /// The chunks that overlap `range`, rising.
    pub fn overlapping(&self, range: Range<u64>) -> impl Iterator<Item = (Span, &Chunk)> {
        let before = self.chunks.range(..range.start).next_back();
        let straddling = before.filter(|(_, chunk)| chunk.end > range.start);
        let all = straddling.into_iter().chain(self.chunks.range(range));
        all.map(|(&start, chunk)| (span_of(start, chunk), chunk))
    }

    /// The parts of `range` that no result covers.
    pub fn gaps(&self, range: Range<u64>) -> Vec<Range<u64>> {
        let (mut gaps, mut next) = (Vec::new(), range.start);
        for (span, _) in self.overlapping(range.clone()) {
            gaps.extend((next < span.start()).then_some(next..span.start()));
            next = span.end();
        }
        gaps.extend((next < range.end).then_some(next..range.end));
        gaps
    }

    /// The numbers of `range` that were ever set aside, with how often.
    pub fn set_aside_in(&self, range: Range<u64>) -> impl Iterator<Item = SetAside> {
        self.set_aside
            .range(range)
            .map(|(&n, &attempts)| SetAside { n, attempts })
    }

    /// The numbers set aside below `end` that are not done yet.
    pub fn open_set_aside(&self, end: u64) -> Vec<SetAside> {
        let is_done = |n| {
            self.overlapping(n..n + 1)
                .any(|(_, chunk)| chunk.standing().is_done())
        };
        let open = self.set_aside_in(0..end).filter(|hard| !is_done(hard.n));
        open.take(Status::MAX_SET_ASIDE).collect()
    }

    pub fn take_changes(&mut self) -> Vec<Change> {
        let levels = std::mem::take(&mut self.changed_levels);
        self.changes.extend(
            levels
                .into_iter()
                .map(|index| Change::Progress(self.levels[index])),
        );
        std::mem::take(&mut self.changes)
    }

    /// Has the totals of every level saved again.
    pub fn resave_progress(&mut self) {
        self.changed_levels.extend(0..self.levels.len());
    }

    pub fn enrol(&mut self, name: &str) -> WorkerId {
        self.find_worker(name).unwrap_or_else(|| {
            let id = self.workers.len() as WorkerId;
            let worker = Worker {
                name: name.to_owned(),
                quarantine: None,
            };
            self.changes.push(Change::Worker(id, worker.clone()));
            self.ids.insert(worker.name.clone(), id);
            self.workers.push(worker);
            id
        })
    }

    /// Adds a result, whose span must be a chunk's own or overlap none.
    pub fn record(&mut self, record: Record, on_trial: bool) {
        let (span, vote) = (record.span, record.vote());
        let mut chunk = self.take(span).unwrap_or_else(|| {
            let needs_check = record.needs_check || self.doubts.overlaps(&span.range());
            Chunk {
                on_trial,
                ..Chunk::new(span.end(), needs_check)
            }
        });
        self.changes.push(Change::Result(record));
        chunk.votes.push(vote);
        let disputed = chunk.standing() == Standing::Disputed;
        self.put(span, chunk);
        if disputed {
            self.doubt(span);
        }
    }

    /// Demands two results that agree for the span of a chunk, from now on.
    pub fn doubt(&mut self, span: Span) {
        self.doubts.insert(span.range());
        self.changes.push(Change::Doubt(span));
        if let Some(chunk) = self.take(span) {
            self.put(
                span,
                Chunk {
                    needs_check: true,
                    ..chunk
                },
            );
        }
    }

    /// Takes a worker's results for a span out of the reckoning.
    pub fn strike(&mut self, span: Span, worker: WorkerId, reason: &'static str) {
        if let Some(mut chunk) = self.take(span) {
            chunk.votes.retain(|vote| vote.worker != worker);
            self.changes.push(Change::Strike(span, worker, reason));
            self.put(span, chunk);
        }
    }

    /// Marks a worker as wrong. Its results stand until [`Self::strike_unsupported`].
    pub fn quarantine(&mut self, id: WorkerId, reason: String) {
        let worker = &mut self.workers[id as usize];
        if worker.quarantine.is_none() {
            tracing::warn!(worker = worker.name, "quarantined: {reason}");
            worker.quarantine = Some(reason);
            self.changes.push(Change::Worker(id, worker.clone()));
        }
    }

    /// Strikes each result of a quarantined worker that no sound one shares, and says where.
    pub fn strike_unsupported(&mut self) -> Vec<Span> {
        let mut unsupported = Vec::new();
        for (&start, chunk) in &self.chunks {
            for vote in chunk
                .votes
                .iter()
                .filter(|vote| self.is_quarantined(vote.worker))
            {
                let supports = |other: &Vote| {
                    other.fingerprint == vote.fingerprint && !self.is_quarantined(other.worker)
                };
                if !chunk.votes.iter().any(supports) {
                    unsupported.push((span_of(start, chunk), vote.worker));
                }
            }
        }
        for &(span, worker) in &unsupported {
            self.strike(span, worker, "its worker is quarantined");
        }
        unsupported.into_iter().map(|(span, _)| span).collect()
    }

    /// Notes that `n` has passed one more budget.
    pub fn set_aside(&mut self, n: u64) {
        let attempts = self.set_aside.entry(n).or_default();
        *attempts = attempts.saturating_add(1);
        self.changes.push(Change::SetAside(SetAside {
            n,
            attempts: *attempts,
        }));
    }

    fn take(&mut self, span: Span) -> Option<Chunk> {
        self.account(span, self.chunk(span)?.standing(), -1);
        self.chunks.remove(&span.start())
    }

    fn put(&mut self, span: Span, chunk: Chunk) {
        if !chunk.votes.is_empty() {
            self.account(span, chunk.standing(), 1);
            self.chunks.insert(span.start(), chunk);
        }
    }

    /// Adds a chunk to the totals, or with `sign` -1 takes it out.
    fn account(&mut self, span: Span, standing: Standing, sign: i64) {
        let add = |total: &mut u64, applies: bool, amount: u64| {
            *total = total.strict_add_signed(sign * i64::from(applies) * amount as i64);
        };
        let level = &mut self.levels[span.level().index()];
        add(&mut level.done, standing.is_done(), span.count());
        add(
            &mut level.confirmed,
            standing == Standing::Confirmed,
            span.count(),
        );
        add(&mut self.disputes, standing == Standing::Disputed, 1);
        self.changed_levels.insert(span.level().index());
    }
}
