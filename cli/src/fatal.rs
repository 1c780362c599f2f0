//! Ends the process, with the cause, on what no thread can recover from: no memory, or a panic.
//!
//! A checkpoint survives this as it survives SIGKILL.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

/// The address space of the program itself, and of each thread that solves, in MiB.
const PROGRAM_MIB: usize = 256;
const THREAD_MIB: usize = 256;

/// Written in advance, since nothing can be allocated when it is needed.
static OUT_OF_MEMORY: OnceLock<String> = OnceLock::new();

/// The system's allocator, except that a refusal is an error message and not an abort or a panic.
struct ExitWhenFull;

#[global_allocator]
static ALLOCATOR: ExitWhenFull = ExitWhenFull;

// SAFETY: each method passes its arguments to the system's allocator and returns what that does,
// or does not return. None unwinds.
unsafe impl GlobalAlloc for ExitWhenFull {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are the ones that the system's allocator asks for.
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for `alloc`.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as for `alloc`, and the block came from the system's allocator.
        granted(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as for `realloc`.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        exit_for_memory();
    }
    block
}

#[cold]
fn exit_for_memory() -> ! {
    static SAID: AtomicBool = AtomicBool::new(false);
    let mut stderr = io::stderr().lock();
    if !SAID.swap(true, Ordering::Relaxed) {
        let line = OUT_OF_MEMORY
            .get()
            .map_or("error: out of memory\n", String::as_str);
        let _ = stderr.write_all(line.as_bytes());
    }
    // SAFETY: it only ends the process. Unlike `exit`, it runs no handler that might allocate.
    unsafe { libc::_exit(1) }
}

/// Call it before any thread starts. `as_line` gives an error the form that the logs have.
pub fn prepare_for_little_memory(as_line: impl FnOnce(&str) -> String) {
    let limit = memory_limit();
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if limit.is_some() {
        // SAFETY: no other thread runs. By default glibc reserves 64 MiB for each, which the limit counts.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
    let allowed = limit.map_or_else(String::new, |(flag, bytes)| {
        format!(", and `ulimit {flag}` allows {} MiB", bytes >> 20)
    });
    OUT_OF_MEMORY.get_or_init(|| {
        as_line(&format!(
            "out of memory: minham needs up to {} MiB with one thread and {THREAD_MIB} MiB for each \
             further one{allowed}; give it more, or lower --threads",
            PROGRAM_MIB + THREAD_MIB
        ))
    });
}

/// The tightest limit on this process's memory, with the flag of `ulimit` that sets it.
#[cfg(unix)]
fn memory_limit() -> Option<(&'static str, u64)> {
    use rustix::process::{Resource, getrlimit};
    let limits = [("-v", Resource::As), ("-d", Resource::Data)].into_iter();
    limits
        .filter_map(|(flag, resource)| Some((flag, getrlimit(resource).current?)))
        .min_by_key(|&(_, bytes)| bytes)
}

#[cfg(not(unix))]
fn memory_limit() -> Option<(&'static str, u64)> {
    None
}

/// For commands whose threads serve calls: a caller would repeat the one that panics for ever.
pub fn exit_on_panic() {
    std::panic::set_hook(Box::new(|panic| {
        let thread = std::thread::current();
        let name = thread.name().unwrap_or("unnamed");
        // Not through the logs, whose locks this thread may hold.
        let _ = writeln!(
            io::stderr(),
            "error: the thread {name} {panic}\nEvery acknowledged result is in the checkpoint."
        );
        std::process::exit(1);
    }));
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    #[test]
    fn a_panic_in_any_thread_ends_the_process() {
        const CHILD: &str = "PANIC_IN_A_THREAD";
        if std::env::var_os(CHILD).is_some() {
            super::exit_on_panic();
            let _survived = std::thread::spawn(|| panic!("a defect")).join();
            return;
        }
        let child = Command::new(std::env::current_exe().unwrap())
            .arg("a_panic_in_any_thread_ends_the_process")
            .env(CHILD, "")
            .output()
            .unwrap();
        assert_eq!(child.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&child.stderr).contains("a defect"));
    }
}
