//! Large tables that are read at random.
//!
//! See "What is remembered" in `docs/algorithm.md`.

use std::sync::Arc;

use bytemuck::Zeroable;

/// A table of zeros for threads to share. Its pages cost nothing until they are touched.
pub(crate) fn shared_table<T: Zeroable>(length: usize) -> Arc<Vec<T>> {
    let table = bytemuck::zeroed_vec(length);
    ask_for_huge_pages(&table);
    Arc::new(table)
}

/// With small pages, finding the page of an entry takes longer than reading it.
#[cfg(target_os = "linux")]
fn ask_for_huge_pages<T>(table: &[T]) {
    const HUGE_PAGE: usize = 1 << 21;
    let start = table.as_ptr().cast::<u8>();
    let skipped = start.align_offset(HUGE_PAGE);
    let length = size_of_val(table).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    // SAFETY: the range is empty or lies within the table, and this advice changes no contents.
    // A refusal leaves the small pages.
    unsafe {
        let aligned = start.wrapping_add(skipped).cast_mut();
        libc::madvise(aligned.cast(), length, libc::MADV_HUGEPAGE);
    }
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages<T>(_: &[T]) {}
