//! Running the library without the interpreter's lock, so that Ctrl-C stops it and no panic escapes.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use claimfreq::numeric::internal::interrupt;
use pyo3::prelude::*;

use crate::failure::Failure;

/// How often the waiting thread lets Python handle signals.
const POLL: Duration = Duration::from_millis(20);

/// As much as a main thread has.
const STACK_BYTES: usize = 8 << 20;

/// Runs `work` on threads of its own, by default one for each core.
///
/// A pool that outlived the call would have no threads in a forked child, which would then hang.
/// After Ctrl-C this returns at once, and the threads unwind at their next [`interrupt::check`].
pub(crate) fn run<T: Send + 'static>(
    py: Python<'_>,
    threads: Option<usize>,
    work: impl FnOnce() -> Result<T, Failure> + Send + 'static,
) -> PyResult<T> {
    if let Some(threads @ (0 | 1025..)) = threads {
        let message = format!("threads is {threads}; it must be from 1 to 1024");
        return Err(Failure::usage(message).into());
    }
    let flag = Arc::new(AtomicBool::new(false));
    let watched = Arc::clone(&flag);
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0))
        .thread_name(|_| "claimfreq".to_owned())
        .stack_size(STACK_BYTES)
        .start_handler(move |_| interrupt::watch(Arc::clone(&watched)))
        .build()
        .map_err(|error| Failure::usage(format!("cannot start threads: {error}")))?;
    let (sender, mut receiver) = mpsc::channel();
    pool.spawn(move || _ = sender.send(guarded(work)));
    loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(POLL)) {
            Ok(result) => return Ok(result?),
            Err(RecvTimeoutError::Timeout) => {
                let signals = py.check_signals();
                signals.inspect_err(|_| flag.store(true, Ordering::Relaxed))?;
            }
            Err(lost) => return Err(Failure::internal(lost).into()),
        }
    }
}

/// Runs `work` on this thread, and turns a panic into an error.
pub(crate) fn guarded<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let cause = text.or_else(|| panic.downcast_ref::<&str>().copied());
        Err(Failure::internal(format_args!(
            "a fault in claimfreq itself: {}",
            cause.unwrap_or("a panic")
        )))
    })
}

/// An observer of the library's progress, at which Ctrl-C takes effect.
pub(crate) fn checkpoint(_done: u64, _total: Option<u64>) {
    interrupt::check();
}
