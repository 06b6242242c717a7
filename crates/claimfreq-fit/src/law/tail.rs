//! The probability of an open class.

use claimfreq_numeric::internal::Jet;

/// Above this, one minus the head keeps all the digits that a fit needs.
const LARGE: f64 = 1e-6;

/// The terms summed beyond the open class's lower end are at most this many, plus that end again.
const MAX_TERMS: u64 = 400;

/// `ln P(X ≥ from)`, from the log-probabilities of a law that starts at `first < from`.
pub(super) fn ln_tail<const N: usize>(
    ln_pmf: &mut dyn FnMut(u64) -> Jet<N>,
    first: u64,
    from: u64,
) -> Jet<N> {
    let after_first = -ln_pmf(first).exp_m1();
    let complement = (first + 1..from).fold(after_first, |rest, k| rest - ln_pmf(k).exp());
    if complement.value > LARGE * after_first.value {
        return complement.ln();
    }

    let mut terms = Vec::new();
    let mut largest = f64::NEG_INFINITY;
    for claims in from..2 * from + MAX_TERMS {
        let term = ln_pmf(claims);
        if term.value < largest - 45.0 {
            break;
        }
        largest = largest.max(term.value);
        terms.push(term);
    }
    let sum = Jet::ln_sum_exp(terms.into_iter());

    // The sum falls short if the tail is very long or has a gap, and the complement then shows it.
    let k = from as f64 + 2.0;
    let rounding = 4.0 * f64::EPSILON * k * k.ln().max(4.0);
    if (complement.value - sum.value.exp()).abs() > rounding && complement.value > 0.0 {
        complement.ln()
    } else {
        sum
    }
}
