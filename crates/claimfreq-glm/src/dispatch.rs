//! The choice of vector instructions, at run time.

use pulp::{Arch, WithSimd};

/// Runs a kernel with the widest vector instructions that the processor has.
#[inline]
pub(crate) fn dispatch<K: WithSimd>(kernel: K) -> K::Output {
    arch().dispatch(kernel)
}

/// Runs plain code, which the compiler vectorises for those instructions if it is inlined.
#[inline]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    arch().dispatch(work)
}

#[cfg(not(debug_assertions))]
fn arch() -> Arch {
    Arch::new()
}

/// So that the tests can run at every width, a debug build takes no more numbers at once than
/// `CLAIMFREQ_MAX_LANES` says.
#[cfg(debug_assertions)]
fn arch() -> Arch {
    static ARCH: std::sync::LazyLock<Arch> = std::sync::LazyLock::new(|| {
        let most = std::env::var("CLAIMFREQ_MAX_LANES").ok();
        match (most.and_then(|most| most.parse().ok()), Arch::new()) {
            (Some(1), _) => Arch::Scalar,
            #[cfg(target_arch = "x86_64")]
            (Some(4), Arch::V4(wide)) => Arch::V3(*wide),
            (_, widest) => widest,
        }
    });
    *ARCH
}

#[cfg(all(test, debug_assertions))]
mod tests {
    use pulp::Simd;

    use super::*;

    struct Width;

    impl WithSimd for Width {
        type Output = usize;

        fn with_simd<S: Simd>(self, _: S) -> usize {
            S::F64_LANES
        }
    }

    #[test]
    fn the_width_is_the_widest_that_is_allowed() {
        let most = std::env::var("CLAIMFREQ_MAX_LANES").map_or(usize::MAX, |most| most.parse().unwrap());
        assert_eq!(dispatch(Width), Arch::new().dispatch(Width).min(most));
    }
}
