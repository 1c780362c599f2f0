//! A directory in which to start `minham` processes, which end with the test.

use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use minham_coordinator::{read_levels, read_status};
use minham_shared::{Level, Tally};
use minham_solver::Solver;
use rustix::process::{Pid, Signal, kill_process};

const MINHAM: &str = env!("CARGO_BIN_EXE_minham");

const PATIENCE: Duration = Duration::from_secs(120);

pub const WORKER: &str = "worker --coordinator-file url --threads 1";

pub fn wait_for<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(started.elapsed() < PATIENCE, "waited in vain for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// Has the program start with this action and mask for each signal that a test sends or causes.
fn set_signals(command: &mut Command, action: libc::sighandler_t, mask: libc::c_int) {
    use libc::{SIGCONT, SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
    // SAFETY: the calls are safe between fork and exec, and `sigemptyset` fills in the zeroed set.
    unsafe {
        command.pre_exec(move || {
            let mut set = std::mem::zeroed();
            libc::sigemptyset(&raw mut set);
            for signal in [SIGHUP, SIGINT, SIGTERM, SIGCONT, SIGXFSZ] {
                libc::signal(signal, action);
                libc::sigaddset(&raw mut set, signal);
            }
            libc::sigprocmask(mask, &raw const set, std::ptr::null_mut());
            Ok(())
        });
    }
}

#[test]
fn a_signal_arrives_even_if_the_tests_ignore_and_block_it() {
    for signal in [Signal::HUP, Signal::INT, Signal::TERM] {
        let (lab, mut command) = (Lab::new(), Command::new(MINHAM));
        set_signals(&mut command, libc::SIG_IGN, libc::SIG_BLOCK);
        let mut worker = lab.spawn(command, WORKER);
        worker.wait_for_log("starting");
        worker.signal(signal);
        worker.exits_with(128 + signal.as_raw());
    }
}

pub struct Lab {
    directory: tempfile::TempDir,
    started: AtomicU32,
}

pub struct Process {
    child: Child,
    out: PathBuf,
    log: PathBuf,
}

impl Lab {
    pub fn new() -> Self {
        Self {
            directory: tempfile::tempdir().unwrap(),
            started: AtomicU32::new(0),
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Starts a command line, whose leading `NAME=value` words are its whole environment.
    pub fn start(&self, line: &str) -> Process {
        self.spawn(Command::new(MINHAM), line)
    }

    /// The same from a shell that has run `setup`, such as `ulimit -n 64`.
    pub fn start_after(&self, setup: &str, line: &str) -> Process {
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", &format!("{setup} && exec \"$0\" \"$@\""), MINHAM]);
        self.spawn(shell, line)
    }

    /// Runs a line as a shell does when it is pasted, in another directory.
    pub fn paste(&self, line: &str) -> Process {
        let mut shell = Command::new("/bin/sh");
        let script = format!("minham() {{ exec \"$PROGRAM\" \"$@\"; }}; cd / && {line}");
        shell.args(["-c", &format!("PROGRAM=$0; {script}"), MINHAM]);
        self.spawn(shell, "MINHAM_THREADS=1")
    }

    fn spawn(&self, mut command: Command, line: &str) -> Process {
        let index = self.started.fetch_add(1, Ordering::Relaxed);
        let [out, log] = ["out", "log"].map(|kind| self.path(&format!("{index}.{kind}")));
        let variables: Vec<_> = line
            .split(' ')
            .map_while(|word| word.split_once('='))
            .collect();
        // The tests may themselves run under `nohup`, or as a shell's background job.
        set_signals(&mut command, libc::SIG_DFL, libc::SIG_UNBLOCK);
        let child = command
            .args(line.split(' ').skip(variables.len()))
            .env_clear()
            .envs(variables)
            .current_dir(&self.directory)
            .stdin(Stdio::null())
            .stdout(File::create(&out).unwrap())
            .stderr(File::create(&log).unwrap())
            .spawn()
            .unwrap();
        Process { child, out, log }
    }

    /// Starts a coordinator on a free port, and waits until its address is in the file `url`.
    pub fn coordinator(&self, options: &str) -> Process {
        let mut process = self.start(&format!(
            "coordinator --listen 127.0.0.1:0 --address-file url --linger 2 {options}"
        ));
        process.wait_for_log("listening on");
        process
    }

    pub fn url(&self) -> String {
        String::from_utf8(self.read("url"))
            .unwrap()
            .trim()
            .to_owned()
    }

    /// The standard output of a command that succeeds.
    pub fn succeed(&self, line: &str) -> String {
        self.start(line).exits_with(0)
    }

    /// Expects a command to fail, naming `cause`, and gives its standard output.
    pub fn fail(&self, line: &str, cause: &str) -> String {
        let mut process = self.start(line);
        let (code, log) = (process.wait(), process.log());
        assert!(
            matches!(code, Some(1 | 2)) && log.contains(cause),
            "{line}: {code:?}: {log}"
        );
        fs::read_to_string(&process.out).unwrap()
    }

    pub fn sql(&self, statement: &str) {
        rusqlite::Connection::open(self.path("minham.db"))
            .unwrap()
            .execute_batch(statement)
            .unwrap();
    }

    pub fn status(&self) -> minham_shared::Status {
        read_status(&self.path("minham.db")).unwrap()
    }

    pub fn wait_for_progress(&self, numbers: u64) {
        let goal = self.status().done() + numbers;
        wait_for("progress", || (self.status().done() >= goal).then_some(()));
    }

    /// The least level above everything that is done.
    pub fn next_level(&self) -> u32 {
        self.status()
            .levels
            .iter()
            .rfind(|level| level.done > 0)
            .map_or(1, |level| level.k + 1)
    }

    /// Compares the checkpoint's first levels, digests included, with an undisturbed computation.
    pub fn assert_right_up_to(&self, k: u32) {
        let (levels, mut solver) = (read_levels(&self.path("minham.db")).unwrap(), Solver::new());
        assert_eq!(levels.damaged, []);
        for level in Level::new(k).unwrap().and_below() {
            let found = &levels.finished[level.index()].tally;
            assert_eq!(
                Some(found),
                Tally::of(level.span(), &mut solver).as_ref(),
                "level {level}"
            );
        }
    }
}

impl Process {
    pub fn pid(&self) -> Pid {
        Pid::from_child(&self.child)
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(self.pid(), signal).unwrap();
    }

    pub fn log(&self) -> String {
        fs::read_to_string(&self.log).unwrap()
    }

    pub fn wait_for_log(&mut self, text: &str) {
        wait_for(text, || {
            let has_ended = self.child.try_wait().unwrap().is_some();
            let log = self.log();
            assert!(
                log.contains(text) || !has_ended,
                "it ended without {text:?}: {log}"
            );
            log.contains(text).then_some(())
        });
    }

    pub fn wait(&mut self) -> Option<i32> {
        wait_for("an exit", || self.child.try_wait().unwrap()).code()
    }

    /// Waits for the exit, and gives the standard output.
    pub fn exits_with(&mut self, code: i32) -> String {
        assert_eq!(self.wait(), Some(code), "{}", self.log());
        fs::read_to_string(&self.out).unwrap()
    }
}

impl Drop for Process {
    /// Sends SIGKILL.
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
