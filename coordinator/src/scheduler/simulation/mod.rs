//! The real scheduler and store under seeded schedules of crashes, hangs, delays, duplicates, late
//! arrivals, withdrawals and lies.
//!
//! At every commit, the ledger in memory must equal a reload, whatever is done must be right, and
//! no finished level may be lost without cause.

mod fleet;
mod setbacks;
mod world;

use std::time::Duration;

use fastrand::Rng;
use minham_shared::{Kind, Level, Overview};

use super::Policy;
use super::tests::Truth;
use fleet::{Fault, Host, Style};
use world::World;

/// `MINHAM_SCHEDULES` plays more.
const SCHEDULES: u64 = 250;

const MAX_STEPS: usize = 50_000;

/// The styles in which one machine never passes for two.
const TRUTHFUL: [Style; 3] = [Style::Named, Style::Rebooting, Style::Containers];

fn host(name: impl ToString, styles: &[Style], fault: Fault, rng: &mut Rng) -> Host {
    let is_late = rng.u32(..3) == 0;
    Host {
        name: name.to_string(),
        style: *rng.choice(styles).unwrap(),
        fault,
        processes: rng.usize(1..3),
        arrives_at: Duration::from_secs(u64::from(is_late) * rng.u64(..250)),
    }
}

fn sound_hosts(count: usize, styles: &[Style], rng: &mut Rng) -> Vec<Host> {
    let sound = |index| host(format!("sound{index}"), styles, Fault::None, rng);
    (0..count).map(sound).collect()
}

/// Sums over all the schedules, which show that they did what they are for.
#[derive(Debug, Default)]
struct Seen {
    schedules: u64,
    quarantines: u64,
    restarts: u64,
    checkers_killed: u64,
    results_withdrawn: u64,
    unfinished: u64,
}

/// Plays every schedule, each with the hosts and the policy that `arrange` gives it.
fn play_all(
    steps: usize,
    arrange: impl Fn(&mut Policy, &mut Rng) -> Vec<Host>,
    judge: impl Fn(&World<'_>, &Overview),
) -> Seen {
    let truths = [Kind::All, Kind::Primes].map(|kind| Truth::new(kind, 7));
    let schedules = std::env::var("MINHAM_SCHEDULES").map_or(SCHEDULES, |it| it.parse().unwrap());
    let mut seen = Seen::default();
    for seed in 0..schedules {
        println!("schedule {seed}");
        let mut rng = Rng::with_seed(seed);
        let truth = &truths[rng.usize(..2)];
        let mut policy = Policy::of(truth.kind, Level::new(rng.u32(6..=7)).unwrap());
        let hosts = arrange(&mut policy, &mut rng);
        let mut world = World::new(rng, truth, policy, hosts);
        let overview = world.play(steps);
        let workers = overview.quarantined.iter();
        let convicted = workers.filter(|worker| !world.withdrawn.contains(&worker.name));
        for culprit in convicted.chain(&overview.quarantined_machines) {
            let is_faulty_referee =
                culprit.name == "(coordinator)" && world.hosts[0].fault != Fault::None;
            assert!(culprit.name.starts_with("faulty") || is_faulty_referee);
        }
        judge(&world, &overview);
        seen.schedules += 1;
        seen.quarantines += overview.quarantined_machines.len() as u64;
        seen.restarts += world.restarts;
        seen.checkers_killed += world.checkers_killed;
        seen.results_withdrawn += world.results_withdrawn as u64;
        seen.unfinished += u64::from(!overview.finished);
    }
    let mishaps = [seen.restarts, seen.results_withdrawn, seen.checkers_killed];
    assert!(
        mishaps.iter().all(|&count| count > seen.schedules),
        "{seen:?}"
    );
    seen
}

fn assert_finished(world: &World<'_>, overview: &Overview) {
    assert!(overview.finished, "the run is stuck: {overview:#?}");
    assert_eq!(overview.done(), overview.total());
    assert_eq!((overview.disputes, overview.set_aside.len()), (0, 0));
    if world.policy.double_check == 1.0 {
        assert!(overview.levels.iter().all(|it| it.confirmed == it.total));
    }
    if world.policy.independent {
        assert_eq!(overview.independent_total(), overview.total());
    }
}

#[test]
fn honest_workers_finish_at_any_setting_and_nobody_is_quarantined() {
    let arrange = |policy: &mut Policy, rng: &mut Rng| {
        policy.double_check = [0.0, 0.02, 0.5, 1.0][rng.usize(..4)];
        let styles = [TRUTHFUL.as_slice(), &[Style::Shifty, Style::Silent]].concat();
        let mut hosts = sound_hosts(rng.usize(1..4), &styles, rng);
        if !policy.kind.has_all_numbers() {
            let silent = hosts.iter_mut().filter(|host| host.style == Style::Silent);
            silent.for_each(|host| host.style = Style::Shifty);
        }
        hosts
    };
    assert_eq!(play_all(MAX_STEPS, arrange, assert_finished).quarantines, 0);
}

#[test]
fn with_full_double_checking_no_passing_fault_reaches_a_report() {
    let arrange = |policy: &mut Policy, rng: &mut Rng| {
        policy.double_check = 1.0;
        let mut hosts = sound_hosts(rng.usize(2..4), &TRUTHFUL, rng);
        hosts[0].processes = rng.usize(..2);
        for index in 0..rng.u32(1..4) {
            let fault = Fault::Passing(rng.f64());
            hosts.push(host(format!("faulty{index}"), &TRUTHFUL, fault, rng));
        }
        hosts
    };
    let seen = play_all(MAX_STEPS, arrange, assert_finished);
    assert!(seen.quarantines > seen.schedules, "{seen:?}");
}

/// One faulty machine with many processes, which may be the coordinator's or name no machine.
fn one_faulty_among(sound: usize, policy: &mut Policy, rng: &mut Rng) -> Vec<Host> {
    policy.independent = true;
    let mut hosts = sound_hosts(sound, &TRUTHFUL, rng);
    let fault = match rng.u32(..4) {
        0 => Fault::Passing(rng.f64()),
        _ => Fault::Lasting(2 * rng.u64(..12) + 1),
    };
    let mut faulty = host("faulty", &TRUTHFUL, fault, rng);
    faulty.processes = rng.usize(1..4);
    if rng.u32(..6) == 0 {
        // Workers of the first release share the machine with those that name it.
        let style = Style::Silent;
        hosts.push(Host {
            style,
            ..faulty.clone()
        });
    }
    hosts.insert(rng.usize(..=sound), faulty);
    if rng.bool() {
        hosts[0].processes = 0;
    }
    hosts
}

#[test]
fn with_independent_two_sound_machines_end_the_run_and_outvote_any_faulty_one() {
    let arrange = |policy: &mut Policy, rng: &mut Rng| one_faulty_among(2, policy, rng);
    let seen = play_all(MAX_STEPS, arrange, assert_finished);
    assert!(seen.quarantines > seen.schedules / 2, "{seen:?}");
}

#[test]
fn a_machine_that_hangs_holds_up_no_run_at_any_setting() {
    let arrange = |policy: &mut Policy, rng: &mut Rng| {
        policy.independent = rng.bool();
        policy.double_check = [0.02, 1.0][rng.usize(..2)];
        let mut hosts = sound_hosts(2, &TRUTHFUL, rng);
        // The coordinator's thread may be all that the second sound machine has.
        hosts[0].processes = rng.usize(..2);
        let fault = Fault::Hanging(2 * rng.u64(..12) + 1);
        hosts.push(host("faulty", &TRUTHFUL, fault, rng));
        hosts[2].processes = rng.usize(1..5);
        hosts
    };
    play_all(MAX_STEPS, arrange, assert_finished);
}

#[test]
fn with_independent_one_sound_machine_is_never_outvoted_and_the_run_says_what_it_lacks() {
    let arrange = |policy: &mut Policy, rng: &mut Rng| {
        policy.last_level = Level::new(6).unwrap();
        one_faulty_among(1, policy, rng)
    };
    let judge = |_: &World<'_>, overview: &Overview| {
        let says_why = overview.workers.is_empty() || !overview.waiting_for.is_empty();
        assert!(overview.finished || says_why, "{overview:#?}");
    };
    let seen = play_all(2000, arrange, judge);
    assert!(seen.unfinished > seen.schedules / 2, "{seen:?}");
}
