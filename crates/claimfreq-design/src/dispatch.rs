//! The choice of vector instructions, at run time.

use pulp::{Arch, WithSimd};

/// Runs a kernel with the widest vector instructions that the processor has.
#[inline]
pub fn dispatch<K: WithSimd>(kernel: K) -> K::Output {
    arch().dispatch(kernel)
}

/// Runs plain code, which the compiler vectorises for those instructions if it is inlined.
#[inline]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    arch().dispatch(work)
}

#[cfg(not(debug_assertions))]
#[inline]
fn arch() -> Arch {
    Arch::new()
}

/// So that the tests can run at every width, a debug build takes no more numbers at once than
/// `CLAIMFREQ_MAX_LANES` says.
#[cfg(debug_assertions)]
fn arch() -> Arch {
    static ARCH: std::sync::LazyLock<Arch> = std::sync::LazyLock::new(|| {
        let most = std::env::var("CLAIMFREQ_MAX_LANES").ok();
        at_most(
            most.and_then(|most| most.parse().ok())
                .unwrap_or(usize::MAX),
        )
    });
    *ARCH
}

/// The widest instructions that take at most this many numbers at once.
pub fn at_most(lanes: usize) -> Arch {
    match (lanes, Arch::new()) {
        (..4, _) => Arch::Scalar,
        #[cfg(target_arch = "x86_64")]
        (..8, Arch::V4(wide)) => Arch::V3(*wide),
        (_, widest) => widest,
    }
}
