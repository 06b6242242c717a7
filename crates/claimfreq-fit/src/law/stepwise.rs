//! Laws in which each ratio `P(k) / P(k − 1)` follows from the one before.

use claimfreq_numeric::internal::Jet;

use super::Law;

pub(super) trait Recurrence<const N: usize>: Copy {
    /// The recurrence before its first step, and `ln P(0)`.
    fn start(mean: Jet<N>, shape: Jet<N>) -> (Self, Jet<N>);

    /// `P(k) / P(k − 1)`, for `k = 1, 2, ...` in turn.
    fn ratio(&mut self, k: f64) -> Jet<N>;
}

#[derive(Debug)]
pub(super) struct Stepwise<const N: usize, R> {
    frequency: Jet<N>,
    shape: Jet<N>,
    start: (R, Jet<N>),
    /// The recurrence and the log-probability at `claims`.
    state: (R, Jet<N>),
    claims: u64,
}

impl<const N: usize, R: Recurrence<N>> Stepwise<N, R> {
    pub(super) fn new(frequency: Jet<N>, shape: Jet<N>) -> Self {
        let start = R::start(frequency, shape);
        Self {
            frequency,
            shape,
            start,
            state: start,
            claims: 0,
        }
    }
}

impl<const N: usize, R: Recurrence<N>> Law<N> for Stepwise<N, R> {
    fn expose(&mut self, exposure: f64) {
        self.start = R::start(self.frequency * exposure, self.shape);
        (self.state, self.claims) = (self.start, 0);
    }

    fn ln_pmf(&mut self, claims: u64) -> Jet<N> {
        if claims < self.claims {
            (self.state, self.claims) = (self.start, 0);
        }
        let (recurrence, ln_pmf) = &mut self.state;
        for k in self.claims + 1..=claims {
            *ln_pmf += recurrence.ratio(k as f64).ln();
        }
        self.claims = claims;
        *ln_pmf
    }
}

/// With `β = αμ`: `(1 + 2β) k (k − 1) P(k) = β (k − 1)(2k − 3) P(k − 1) + μ² P(k − 2)`.
#[derive(Clone, Copy, Debug)]
pub(super) struct InverseGaussian<const N: usize> {
    /// `β / (1 + 2β)`.
    damping: Jet<N>,
    first_ratio: Jet<N>,
    ratio: Jet<N>,
}

impl<const N: usize> Recurrence<N> for InverseGaussian<N> {
    fn start(mean: Jet<N>, alpha: Jet<N>) -> (Self, Jet<N>) {
        let beta = alpha * mean;
        let root = (beta * 2.0 + 1.0).sqrt();
        let recurrence = Self {
            damping: beta / (beta * 2.0 + 1.0),
            first_ratio: mean / root,
            ratio: mean / root,
        };
        (recurrence, mean * -2.0 / (root + 1.0))
    }

    fn ratio(&mut self, k: f64) -> Jet<N> {
        if k > 1.0 {
            let carried = self.first_ratio * self.first_ratio / (self.ratio * (k - 1.0));
            self.ratio = (self.damping * (2.0 * k - 3.0) + carried) * k.recip();
        }
        self.ratio
    }
}

/// The three-term recurrence, carried as the ratio's excess over `p` so that nothing cancels.
#[derive(Clone, Copy, Debug)]
pub(super) struct PolyaAeppli<const N: usize> {
    p: Jet<N>,
    first_ratio: Jet<N>,
    excess: Jet<N>,
}

impl<const N: usize> Recurrence<N> for PolyaAeppli<N> {
    fn start(mean: Jet<N>, dispersion: Jet<N>) -> (Self, Jet<N>) {
        let q = (dispersion * 0.5 + 1.0).recip();
        let first_ratio = mean * q * q;
        let recurrence = Self {
            p: dispersion * q * 0.5,
            first_ratio,
            excess: first_ratio,
        };
        (recurrence, -mean * q)
    }

    fn ratio(&mut self, k: f64) -> Jet<N> {
        if k == 1.0 {
            return self.first_ratio;
        }
        let carried = self.p * self.excess / (self.p + self.excess) * (k - 2.0);
        self.excess = (self.first_ratio + carried) * k.recip();
        self.p + self.excess
    }
}
