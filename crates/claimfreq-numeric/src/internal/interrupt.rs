//! Stopping a long computation from outside, as Ctrl-C does in an interpreter.
//!
//! Whoever owns the threads gives each of them a flag. Long loops [`check`] it and unwind, so that
//! no signature has to carry an error that only a host can cause.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

thread_local! {
    static FLAG: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

/// Makes this thread stop at its next [`check`] once `flag` is set.
pub fn watch(flag: Arc<AtomicBool>) {
    FLAG.with(|slot| _ = slot.set(flag));
}

/// Unwinds, without calling the panic hook, if this thread watches a flag that is set.
#[inline]
pub fn check() {
    if FLAG.with(|slot| slot.get().is_some_and(|flag| flag.load(Ordering::Relaxed))) {
        std::panic::resume_unwind(Box::new("interrupted"));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_watching_thread_stops_and_only_once_the_flag_is_set() {
        let stops = |is_set: Option<bool>| {
            let work = move || {
                is_set.inspect(|&is_set| watch(Arc::new(is_set.into())));
                check();
            };
            std::thread::spawn(work).join().is_err()
        };
        assert_eq!(
            [None, Some(false), Some(true)].map(stops),
            [false, false, true]
        );
    }
}
