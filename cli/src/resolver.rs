//! Name look-ups in a binary that has glibc linked in.

use std::ffi::{c_char, c_int};

unsafe extern "C" {
    fn __nss_configure_lookup(database: *const c_char, services: *const c_char) -> c_int;
}

/// Keeps to `/etc/hosts` and DNS. For any other service in `nsswitch.conf`, glibc would load a
/// module that was built for the node's glibc, and that can crash ours.
pub fn use_built_in_services() {
    // SAFETY: both strings end in NUL and are only read.
    unsafe { __nss_configure_lookup(c"hosts".as_ptr(), c"files dns".as_ptr()) };
}
