//! What a table would add to the log marginal likelihood, as one scoring step predicts it.

use claimfreq_numeric::internal::dot;
use faer::Mat;

use super::matrix::principal_directions;

/// The gain at the best prior variance.
#[derive(Default)]
pub(super) struct PredictedGain {
    pub(super) gain: f64,
    pub(super) variance: f64,
}

/// That of independent effects with this information and these scores.
pub(super) fn predicted_gain(information: &[f64], scores: &[f64]) -> PredictedGain {
    greatest(|variance| gain_at(variance, information, scores))
}

/// That of effects which the `basis` turns into cells with these weights and scores.
pub(super) fn predicted_gain_along(
    basis: &Mat<f64>,
    weights: &[f64],
    scores: &[f64],
) -> PredictedGain {
    let (information, directions) = principal_directions(basis, weights);
    let along = (0..information.len()).map(|j| dot(directions.col_as_slice(j), scores));
    predicted_gain(&information, &Vec::from_iter(along))
}

/// That of a factor's levels, with the intercept fitted anew. Taking them as independent of it would
/// charge a factor for its one large level, and so hide a rare one that matters.
pub(super) fn predicted_gain_of_levels(weights: &[f64], scores: &[f64]) -> PredictedGain {
    // The intercept's own gain, once effects of this variance have been integrated out.
    let of_intercept = |variance: f64| {
        let left = |values: &[f64]| -> f64 {
            let cells = values.iter().zip(weights);
            cells
                .map(|(value, weight)| value / (1.0 + variance * weight))
                .sum()
        };
        (left(scores).powi(2) / left(weights) - left(weights).ln()) / 2.0
    };
    let without = of_intercept(0.0);
    greatest(|variance| gain_at(variance, weights, scores) + of_intercept(variance) - without)
}

fn gain_at(variance: f64, information: &[f64], scores: &[f64]) -> f64 {
    let of_effect = |(weight, score): (&f64, &f64)| {
        score * score * variance / (1.0 + variance * weight) - (variance * weight).ln_1p()
    };
    information.iter().zip(scores).map(of_effect).sum::<f64>() / 2.0
}

/// The greatest gain over a grid of variances from 10⁻⁷ to about 3.
fn greatest(gain_at: impl Fn(f64) -> f64) -> PredictedGain {
    let variances = (-28..=2).map(|power| 10_f64.powf(f64::from(power) / 4.0));
    let at_variance = |variance| PredictedGain {
        gain: gain_at(variance),
        variance,
    };
    let higher =
        |best: PredictedGain, next: PredictedGain| if next.gain > best.gain { next } else { best };
    variances
        .map(at_variance)
        .fold(PredictedGain::default(), higher)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_beside_the_intercept_gain_what_their_contrasts_do() {
        let (weights, scores) = ([900.0, 30.0, 4.0], [-14.0, 5.0, 9.0]);
        let total: f64 = weights.iter().sum();
        let contrasts = Mat::from_fn(3, 3, |i, j| f64::from(i == j) - weights[j] / total);
        let expected = predicted_gain_along(&contrasts, &weights, &scores);
        let found = predicted_gain_of_levels(&weights, &scores);
        assert!((found.gain / expected.gain - 1.0).abs() < 1e-10);
        assert_eq!(found.variance, expected.variance);
    }
}
