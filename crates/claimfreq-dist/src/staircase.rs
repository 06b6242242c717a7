//! Exact sampling of any unimodal law, by rejection under a staircase.

use std::fmt;
use std::sync::OnceLock;

use rand::distr::OpenClosed01;
use rand::{Rng, RngExt};

use crate::CountDistribution;

/// Steps that lie on or above the probabilities, built at the first draw.
///
/// The steps follow the law so closely that few draws need a probability to be evaluated.
#[derive(Clone, Default)]
pub(crate) struct Staircase(OnceLock<Vec<Step>>);

#[derive(Clone, Copy)]
struct Step {
    first: u64,
    last: u64,
    /// The logarithm of the largest probability on the step.
    ln_top: f64,
    /// The smallest probability on the step, over the largest.
    squeeze: f64,
    /// The area under this step and all before it.
    area: f64,
}

impl Staircase {
    pub(crate) fn draw<R: Rng + ?Sized>(&self, law: &dyn CountDistribution, rng: &mut R) -> u64 {
        let steps = self.0.get_or_init(|| build(law));
        loop {
            let area = rng.sample::<f64, _>(OpenClosed01) * steps[steps.len() - 1].area;
            let step = steps[steps.partition_point(|step| step.area < area)];
            if step.first == step.last {
                return step.first;
            }
            let (count, height) = (
                rng.random_range(step.first..=step.last),
                rng.sample::<f64, _>(OpenClosed01),
            );
            if height <= step.squeeze || height.ln() <= law.ln_pmf(count) - step.ln_top {
                return count;
            }
        }
    }
}

fn build(law: &dyn CountDistribution) -> Vec<Step> {
    let ((first, last), mode) = (law.support().into_inner(), mode(law));
    let mut steps = Vec::new();
    descend(law, mode, last, &mut steps);
    if mode > first {
        descend(law, mode - 1, first, &mut steps);
    }
    // The counts that a `u64` cannot hold.
    steps.push(Step {
        first: last,
        last,
        ln_top: 0.0,
        squeeze: 1.0,
        area: law.sf(last),
    });
    let mut total = 0.0;
    for step in &mut steps {
        total += step.area;
        step.area = total;
    }
    steps
}

/// Ternary search. A unimodal law's mode is within √3 standard deviations of its mean.
fn mode(law: &dyn CountDistribution) -> u64 {
    let (mut low, last) = law.support().into_inner();
    let mut high = ((law.mean() + 2.0 * law.variance().sqrt() + 2.0) as u64).min(last);
    while low < high {
        let third = (high - low) / 3;
        if law.ln_pmf(low + third) < law.ln_pmf(high - third) {
            low += third + 1;
        } else {
            high -= third + 1;
        }
    }
    low
}

/// Lays steps from `from` towards `end`, until the mass left is far below 2⁻⁵³.
fn descend(law: &dyn CountDistribution, from: u64, end: u64, steps: &mut Vec<Step>) {
    let towards = |x: u64, by: u64| if end < from { x - by } else { x + by };
    let (mut near, mut span) = (from, 0_u64);
    loop {
        let ln_top = law.ln_pmf(near);
        // Roughly the mass from here on. A step may be coarser where it is seldom drawn.
        let ln_share = ln_top + (near as f64).ln_1p();
        let allowed = (0.005 * (-0.5 * ln_share).exp()).clamp(0.02, 2.0);
        span = span
            .saturating_mul(2)
            .saturating_add(1)
            .min(near.abs_diff(end));
        let mut fall = ln_top - law.ln_pmf(towards(near, span));
        while span > 0 && fall > allowed {
            span /= 2;
            fall = ln_top - law.ln_pmf(towards(near, span));
        }
        let (far, area) = (towards(near, span), ln_top.exp() * (span as f64 + 1.0));
        steps.push(Step {
            first: near.min(far),
            last: near.max(far),
            ln_top,
            squeeze: (-fall).exp(),
            area,
        });
        if far == end || ln_share < -50.0 {
            return;
        }
        near = towards(far, 1);
    }
}

/// The steps are a cache, so they play no part in comparing two laws.
impl PartialEq for Staircase {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for Staircase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Staircase")
    }
}
