use crate::error::{non_negative, positive};
use crate::{Error, FTest};

/// The F test that groups have the same claims per unit of exposure, when exposures differ.
///
/// A group is a list of `(claims, exposure, policies)`. The variance of the claims in time `t` is
/// taken as proportional to `t (1 + ct)`, where `c` is `excess_variance`: `αμ` for a mixed Poisson
/// law with frequency `μ`, and 0 for a Poisson or compound Poisson law. `equal_frequencies` of
/// `claimfreq-fit` estimates it and calls this.
///
/// Each policy's own rate has the weight `w = t / (1 + ct)` in an analysis of variance. The scale
/// is estimated from squared residuals weighted by `w²`, as they are in the variance of a group's
/// mean, so a wrong `c` does little harm if the groups have similar exposures. Its degrees of
/// freedom are Satterthwaite's. With equal exposures this is [`equal_means`](crate::equal_means()).
///
/// # Errors
/// Fails if a group is empty, an exposure or a number of policies is not positive, or
/// `excess_variance` is negative.
pub fn equal_rates(
    groups: &[impl AsRef<[(u64, f64, f64)]>],
    excess_variance: f64,
) -> Result<FTest, Error> {
    let c = non_negative("the excess variance", excess_variance)?;
    let groups = groups.iter().map(|rows| Group::new(rows.as_ref(), c));
    let groups = groups.collect::<Result<Vec<_>, _>>()?;
    let sum = |term: &dyn Fn(&Group) -> f64| groups.iter().map(term).sum::<f64>();

    let centre = sum(&|g| g.weight * g.rate) / sum(&|g| g.weight);
    let df_between = groups.len().saturating_sub(1) as f64;
    let between = sum(&|g| g.weight * (g.rate - centre).powi(2)) / df_between;
    let divisor = sum(&|g| g.divisor);
    let within = sum(&|g| g.sum_of_squares) / divisor;
    let df_within = (divisor * divisor / sum(&|g| g.divisor_of_squares)).round();
    Ok(FTest::new(between / within, df_between, df_within))
}

/// A group's sums, in which `h = w / Σw` is a policy's leverage.
struct Group {
    /// `Σ w`.
    weight: f64,
    /// The weighted mean of the policies' rates.
    rate: f64,
    /// `Σ w² (y/t − rate)²`, over policies with `y` claims in time `t`.
    sum_of_squares: f64,
    /// `Σ w (1 − h)`, the expectation of that sum when the scale is 1.
    divisor: f64,
    /// `Σ w² (1 − h)`.
    divisor_of_squares: f64,
}

impl Group {
    fn new(rows: &[(u64, f64, f64)], c: f64) -> Result<Self, Error> {
        for &(_, exposure, policies) in rows {
            positive("an exposure", exposure)?;
            positive("a number of policies", policies)?;
        }
        let sum = |term: &dyn Fn(f64, f64) -> f64| {
            let of_row = |&(claims, t, policies): &(u64, f64, f64)| {
                policies * term(t / (1.0 + c * t), claims as f64 / t)
            };
            rows.iter().map(of_row).sum::<f64>()
        };
        let weight = positive("the size of a group", sum(&|w, _| w))?;
        let rate = sum(&|w, policy_rate| w * policy_rate) / weight;
        Ok(Self {
            weight,
            rate,
            sum_of_squares: sum(&|w, policy_rate| (w * (policy_rate - rate)).powi(2)),
            divisor: sum(&|w, _| w * (1.0 - w / weight)),
            divisor_of_squares: sum(&|w, _| w * w * (1.0 - w / weight)),
        })
    }
}
