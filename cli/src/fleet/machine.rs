//! Which machine this is, and the name that a worker on it has by default.

use std::fs;
use std::process::Command;

use minham_shared::{BadName, Machine, WorkerName};

/// Leaves room in a worker's name for what tells processes apart.
const STEM_BYTES: usize = 48;

/// The `--machine` option.
#[derive(Clone, Debug, clap::Args)]
pub struct MachineName {
    /// This computer's name; results are independent only if their machines differ [default: by boot id and host name]
    #[arg(long, env = "MINHAM_MACHINE", value_name = "NAME")]
    machine: Option<Machine>,
}

impl MachineName {
    pub fn identify(&self) -> Machine {
        let detect = || Machine::detected(&lasting_host_name(), &boot_id().unwrap_or_default());
        self.machine.clone().unwrap_or_else(detect)
    }

    /// `HOST-PID`, where a given name replaces the host's, which then stays out of the checkpoint.
    pub fn worker_name(&self) -> Result<WorkerName, BadName> {
        let given = self.machine.as_ref().map(Machine::name);
        worker_name(given, &present_host_name(), std::process::id())
    }
}

fn worker_name(machine: Option<&str>, host: &str, pid: u32) -> Result<WorkerName, BadName> {
    let cut = |text: &str, bytes| text[..text.floor_char_boundary(bytes)].to_owned();
    let host = host.replace(|c: char| !c.is_ascii_graphic(), "");
    let stem = cut(machine.unwrap_or(&host), STEM_BYTES);
    match (machine, pid) {
        // Each container of a machine has a process 1, and a host name of its own.
        (Some(_), 1) => cut(&format!("{stem}-{host}"), WorkerName::MAX_BYTES).parse(),
        _ => format!("{stem}-{pid}").parse(),
    }
}

fn present_host_name() -> String {
    let name = hostname::get().unwrap_or_default();
    name.to_string_lossy().into_owned()
}

/// The present name may have come from the network, and be another after a reboot.
fn lasting_host_name() -> String {
    let configured = if cfg!(target_os = "macos") {
        output_of("/usr/sbin/scutil", &["--get", "LocalHostName"])
    } else {
        fs::read_to_string("/etc/hostname").ok()
    };
    choose_host_name(&configured.unwrap_or_default(), &present_host_name())
}

/// The domain is left out, since it too changes with the network.
fn choose_host_name(configured: &str, present: &str) -> String {
    let short = |name: &str| name.split('.').next().unwrap_or(name).to_lowercase();
    let lines = configured.lines().map(str::trim);
    lines
        .filter(|line| !line.starts_with('#'))
        .map(short)
        .find(|name| !name.is_empty() && name != "localhost")
        .unwrap_or_else(|| short(present))
}

/// Containers share it with their host.
fn boot_id() -> Option<String> {
    if cfg!(target_os = "macos") {
        output_of("/usr/sbin/sysctl", &["-n", "kern.bootsessionuuid"])
    } else {
        fs::read_to_string("/proc/sys/kernel/random/boot_id").ok()
    }
}

fn output_of(program: &str, args: &[&str]) -> Option<String> {
    let output = Command::new(program).args(args).output().ok()?;
    String::from_utf8(output.stdout).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hosts_name_is_the_same_on_every_network() {
        for (configured, present) in [
            ("Node7\n", "dhcp-17.example.org"),
            ("# the name\n\nnode7.example.org\n", "node7"),
            ("localhost.localdomain\n", "node7.cluster"),
            ("", "NODE7"),
        ] {
            assert_eq!(choose_host_name(configured, present), "node7");
        }
    }

    #[test]
    fn default_names_tell_processes_apart_and_hide_a_named_host() {
        let name = |machine, pid| worker_name(machine, "a1b2", pid).unwrap().to_string();
        assert_eq!(name(None, 42), "a1b2-42");
        assert_eq!(name(Some("rack 2"), 42), "rack 2-42");
        assert_eq!(name(Some("rack 2"), 1), "rack 2-a1b2");
        assert!(name(Some(&"é".repeat(32)), u32::MAX).ends_with("é-4294967295"));
    }
}
