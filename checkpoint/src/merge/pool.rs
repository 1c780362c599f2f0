//! The union of some ledgers. Each part is a least or a greatest, so no order of adding matters.

use std::collections::BTreeMap;

use minham_shared::{Machine, Span};

use crate::ledger::{
    BARRED, Contents, Identity, Ledger, Roster, Terms, VERSION_WITHDRAWN, Vote, Worker, WorkerId,
};
use crate::store::Fault;

/// What a worker is called in any checkpoint.
type WorkerKey = (String, Option<Machine>);

pub(super) struct Pool {
    /// Its roster and its struck results are made last.
    contents: Contents,
    /// Each with why it is quarantined.
    machines: BTreeMap<Machine, Option<String>>,
    /// The same, after the number that its results have here.
    workers: BTreeMap<WorkerKey, (WorkerId, Option<String>)>,
    /// Sorted, each once.
    results: Vec<((Span, Vote), Copies)>,
}

/// A worker can make one result twice, and make it again after it was struck.
#[derive(Clone, Default)]
struct Copies {
    /// The most that any input has, struck or not.
    made: u32,
    struck: u32,
    /// Whether any input has one that stands.
    stood: bool,
    reason: Option<Box<str>>,
}

impl Pool {
    pub fn new(terms: Terms) -> Self {
        Self {
            contents: Contents::new(terms),
            machines: BTreeMap::new(),
            workers: BTreeMap::new(),
            results: Vec::new(),
        }
    }

    pub fn add(&mut self, ledger: Ledger) -> Result<(), Fault> {
        let (mut input, standing) = ledger.into_parts();
        self.add_settings(&input)?;
        let numbers = self.add_roster(&input.roster);
        let renumbered = |(span, mut vote): (Span, Vote)| {
            vote.worker = numbers[vote.worker.0 as usize];
            (span, vote)
        };
        let one = Copies {
            made: 1,
            stood: true,
            ..Copies::default()
        };
        let struck = std::mem::take(&mut input.struck).into_iter();
        let struck = struck.map(|(result, reasons)| {
            let copies = Copies {
                made: reasons.len() as u32,
                struck: reasons.len() as u32,
                stood: false,
                reason: reasons.into_iter().min().map(Into::into),
            };
            (result, copies)
        });
        let all = standing.map(|result| (result, one.clone())).chain(struck);
        let mut results: Vec<_> = all.map(|(it, copies)| (renumbered(it), copies)).collect();
        combine(&mut results, |a, b| a + b);
        self.results.append(&mut results);
        drop(results);
        combine(&mut self.results, u32::max);
        Ok(())
    }

    fn add_settings(&mut self, input: &Contents) -> Result<(), Fault> {
        let Contents {
            terms,
            doubts,
            set_aside,
            withdrawn,
            ..
        } = &mut self.contents;
        if input.terms.kind != terms.kind {
            return Err(Fault::Unlike(input.terms.kind, terms.kind));
        }
        terms.seed = terms.seed.min(input.terms.seed);
        terms.last_level = terms.last_level.max(input.terms.last_level);
        terms.independent |= input.terms.independent;
        for (range, doubt) in input.doubts.iter() {
            doubts.insert(range, doubt);
        }
        for (&n, &attempts) in &input.set_aside {
            let most = set_aside.entry(n).or_default();
            *most = attempts.max(*most);
        }
        withdrawn.extend(&input.withdrawn);
        Ok(())
    }

    /// Gives the number that each of its workers has here.
    fn add_roster(&mut self, roster: &Roster) -> Vec<WorkerId> {
        for identity in roster.identities() {
            let known = self.machines.entry(identity.machine.clone()).or_default();
            keep_least(known, identity.quarantine.clone());
        }
        let add = |(_, worker): (_, &Worker)| {
            let identity = worker
                .identity
                .map(|id| &roster.identities()[id.0 as usize]);
            let key = (worker.name.clone(), identity.map(|it| it.machine.clone()));
            let fresh = (WorkerId(self.workers.len() as u32), None);
            let (number, quarantine) = self.workers.entry(key).or_insert(fresh);
            keep_least(quarantine, worker.quarantine.clone());
            *number
        };
        roster.workers().map(add).collect()
    }

    /// The ledger, and how many results it leaves out that stood in some input.
    pub fn into_ledger(self) -> (Ledger, usize) {
        let mut contents = self.contents;
        for (machine, quarantine) in self.machines {
            contents.roster.add_identity(Identity {
                machine,
                quarantine,
            });
        }
        let mut ids = vec![WorkerId(0); self.workers.len()];
        for ((name, machine), (number, quarantine)) in self.workers {
            let identity = machine.and_then(|machine| contents.roster.find_identity(&machine));
            ids[number.0 as usize] = contents.roster.add_worker(Worker {
                name,
                identity,
                quarantine,
            });
        }
        let (mut standing, mut left_out) = (Vec::with_capacity(self.results.len()), 0);
        for ((span, mut vote), mut copies) in self.results {
            vote.worker = ids[vote.worker.0 as usize];
            if let Some(reason) = ban_on(&vote, &contents) {
                copies.struck = copies.made;
                copies.reason.get_or_insert(reason.into());
            }
            left_out += usize::from(copies.stood && copies.struck == copies.made);
            for _ in 0..copies.struck {
                contents.note_struck(
                    span,
                    vote.clone(),
                    copies.reason.as_deref().unwrap_or_default(),
                );
            }
            let count = (copies.made - copies.struck) as usize;
            standing.extend(std::iter::repeat_n((span, vote), count));
        }
        (Ledger::new(contents, standing), left_out)
    }
}

/// Why no result of this worker or solver counts.
fn ban_on(vote: &Vote, contents: &Contents) -> Option<&'static str> {
    let roster = &contents.roster;
    let name = &roster.worker(vote.worker).name;
    if roster.is_barred(vote.worker) || roster.verdict_on_name(name).is_some() {
        return Some(BARRED);
    }
    let is_withdrawn = contents.withdrawn.contains(&vote.solver_version);
    is_withdrawn.then_some(VERSION_WITHDRAWN)
}

/// Sorts the results, and makes one entry of equal ones, whose counts `join` gives.
fn combine(results: &mut Vec<((Span, Vote), Copies)>, join: fn(u32, u32) -> u32) {
    results.sort_by(|a, b| a.0.cmp(&b.0));
    results.dedup_by(|(result, more), (kept, copies)| {
        if result == kept {
            copies.made = join(copies.made, more.made);
            copies.struck = join(copies.struck, more.struck);
            copies.stood |= more.stood;
            keep_least(&mut copies.reason, more.reason.take());
        }
        result == kept
    });
}

fn keep_least<T: Ord>(known: &mut Option<T>, other: Option<T>) {
    *known = known.take().into_iter().chain(other).min();
}
