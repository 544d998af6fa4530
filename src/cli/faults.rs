//! Turns the ways in which the process could die into messages and exit code 16.

use super::{Exit, console};
use crate::base::Error;

pub fn install() {
    // Whoever catches the panic decides whether the run goes on, so this only says where it was.
    std::panic::set_hook(Box::new(|panic| console::note(format_args!("lor {panic}"))));
    // SAFETY: `aborted` calls only `write` and `_exit`, which are allowed in a signal handler.
    unsafe {
        libc::signal(libc::SIGABRT, aborted as extern "C" fn(libc::c_int) as libc::sighandler_t);
        // A write past `ulimit -f` then fails as one to a full disk does.
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

pub fn panicked() -> Error {
    Error::bug("the run ended in a panic")
}

/// A failed allocation and a stack overflow both end here.
extern "C" fn aborted(_: libc::c_int) {
    const MESSAGE: &str = "ERROR: lor aborted. If memory ran out, --memory ends a run cleanly before it does. \
        Otherwise this is a bug in lor, not in your design: please report it\n";
    // SAFETY: the pointer and the length are those of a static string.
    unsafe {
        libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
        libc::_exit(Exit::ERROR.0.into());
    }
}
