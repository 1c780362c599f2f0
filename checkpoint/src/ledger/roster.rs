//! The workers and machines of a run, which of them are one machine, and which were found wrong.

use std::collections::{BTreeMap, HashMap};

use minham_shared::{Machine, Quarantine};

/// The name of the coordinator's own thread.
pub const REFEREE_NAME: &str = "(coordinator)";

/// A worker's place in the roster, and its key in the checkpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct WorkerId(pub(crate) u32);

/// An identity's place in the roster, and its key in the checkpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct IdentityId(pub(crate) u32);

/// A physical machine, as far as that can be told: the first of the identities that are linked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct MachineId(IdentityId);

/// One way in which a machine has identified itself. A reboot or a container makes another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identity {
    pub machine: Machine,
    /// Why the machine is quarantined, with all its identities.
    pub quarantine: Option<String>,
}

/// A name on one identity. The same name elsewhere is another worker.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Worker {
    pub name: String,
    pub identity: Option<IdentityId>,
    /// Why it is quarantined. Without an identity, that bars the name on every machine.
    pub quarantine: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Roster {
    identities: Vec<Identity>,
    /// The machine of each identity.
    machines: Vec<MachineId>,
    by_identity: HashMap<Machine, IdentityId>,
    by_name: HashMap<String, IdentityId>,
    by_boot_id: HashMap<String, IdentityId>,
    /// For each quarantined machine, its first identity that says why.
    found_wrong: BTreeMap<MachineId, IdentityId>,
    workers: Vec<Worker>,
    worker_ids: HashMap<(String, Option<IdentityId>), WorkerId>,
}

impl Roster {
    pub fn worker(&self, id: WorkerId) -> &Worker {
        &self.workers[id.0 as usize]
    }

    pub fn workers(&self) -> impl ExactSizeIterator<Item = (WorkerId, &Worker)> {
        (0..self.workers.len() as u32)
            .map(WorkerId)
            .zip(&self.workers)
    }

    /// By their ids.
    pub fn identities(&self) -> &[Identity] {
        &self.identities
    }

    pub fn is_referee(&self, id: WorkerId) -> bool {
        self.worker(id).name == REFEREE_NAME
    }

    pub fn machine_of(&self, id: WorkerId) -> Option<MachineId> {
        Some(self.machines[self.worker(id).identity?.0 as usize])
    }

    pub fn machine_name(&self, MachineId(first): MachineId) -> &str {
        self.identities[first.0 as usize].machine.name()
    }

    pub fn find_identity(&self, machine: &Machine) -> Option<IdentityId> {
        self.by_identity.get(machine).copied()
    }

    pub fn find_worker(&self, name: &str, machine: Option<&Machine>) -> Option<WorkerId> {
        let identity = match machine {
            Some(machine) => Some(self.find_identity(machine)?),
            None => None,
        };
        self.worker_ids.get(&(name.to_owned(), identity)).copied()
    }

    /// The known machines that share the name or the boot id of `machine`: at most two.
    pub fn linked_to(&self, machine: &Machine) -> impl Iterator<Item = MachineId> {
        let by_boot_id = machine.boot_id().and_then(|id| self.by_boot_id.get(id));
        let linked = self
            .by_name
            .get(machine.name())
            .into_iter()
            .chain(by_boot_id);
        linked.map(|&identity| self.machines[identity.0 as usize])
    }

    /// Why a machine is quarantined.
    pub fn verdict_on(&self, machine: MachineId) -> Option<&str> {
        let identity = &self.identities[self.found_wrong.get(&machine)?.0 as usize];
        identity.quarantine.as_deref()
    }

    pub fn is_on_wrong_machine(&self, id: WorkerId) -> bool {
        let machine = self.machine_of(id);
        machine.is_some_and(|machine| self.found_wrong.contains_key(&machine))
    }

    /// Whether the worker or its machine is quarantined.
    pub fn is_barred(&self, id: WorkerId) -> bool {
        self.worker(id).quarantine.is_some() || self.is_on_wrong_machine(id)
    }

    /// Why a name is quarantined on every machine.
    pub fn verdict_on_name(&self, name: &str) -> Option<&str> {
        self.worker(self.find_worker(name, None)?)
            .quarantine
            .as_deref()
    }

    /// The workers that were found wrong themselves, each name once.
    pub fn quarantined_workers(&self) -> Vec<Quarantine> {
        let mut listed = Vec::<Quarantine>::new();
        for Worker {
            name, quarantine, ..
        } in &self.workers
        {
            if let Some(reason) = quarantine
                && listed.iter().all(|entry| entry.name != *name)
            {
                let (name, reason) = (name.clone(), reason.clone());
                listed.push(Quarantine { name, reason });
            }
        }
        listed
    }

    pub fn quarantined_machines(&self) -> Vec<Quarantine> {
        let entry = |&machine| {
            Some(Quarantine {
                name: self.machine_name(machine).to_owned(),
                reason: self.verdict_on(machine)?.to_owned(),
            })
        };
        self.found_wrong.keys().filter_map(entry).collect()
    }

    /// Adds a new identity, which may show that two machines are one.
    pub fn add_identity(&mut self, identity: Identity) -> IdentityId {
        let id = IdentityId(self.identities.len() as u32);
        let linked: Vec<_> = self.linked_to(&identity.machine).collect();
        let own = linked.iter().copied().min().unwrap_or(MachineId(id));
        let absorbed = linked.into_iter().find(|&other| other != own);
        self.machines.push(own);
        if let Some(absorbed) = absorbed {
            let relabelled = self.machines.iter_mut().filter(|id| **id == absorbed);
            relabelled.for_each(|id| *id = own);
        }
        let machine = &identity.machine;
        self.by_identity.insert(machine.clone(), id);
        self.by_name.insert(machine.name().to_owned(), id);
        self.by_boot_id
            .extend(machine.boot_id().map(|boot_id| (boot_id.to_owned(), id)));
        let changes_verdicts = absorbed.is_some() || identity.quarantine.is_some();
        self.identities.push(identity);
        if changes_verdicts {
            self.index_verdicts();
        }
        id
    }

    pub fn add_worker(&mut self, worker: Worker) -> WorkerId {
        let id = WorkerId(self.workers.len() as u32);
        self.worker_ids
            .insert((worker.name.clone(), worker.identity), id);
        self.workers.push(worker);
        id
    }

    /// Gives the row to save, unless the worker is quarantined already.
    pub(super) fn bar_worker(&mut self, id: WorkerId, reason: &str) -> Option<Worker> {
        let worker = &mut self.workers[id.0 as usize];
        worker.quarantine.is_none().then(|| {
            worker.quarantine = Some(reason.to_owned());
            worker.clone()
        })
    }

    /// Gives the row to save, unless the machine is quarantined already.
    pub(super) fn bar_machine(
        &mut self,
        machine: MachineId,
        reason: &str,
    ) -> Option<(IdentityId, Identity)> {
        if self.found_wrong.contains_key(&machine) {
            return None;
        }
        let MachineId(first) = machine;
        self.identities[first.0 as usize].quarantine = Some(reason.to_owned());
        self.index_verdicts();
        Some((first, self.identities[first.0 as usize].clone()))
    }

    fn index_verdicts(&mut self) {
        self.found_wrong.clear();
        for ((id, identity), &machine) in (0..)
            .map(IdentityId)
            .zip(&self.identities)
            .zip(&self.machines)
        {
            if identity.quarantine.is_some() {
                self.found_wrong.entry(machine).or_insert(id);
            }
        }
    }
}
