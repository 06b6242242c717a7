//! The figures of a performance, on new data or on held-out policies.

use claimfreq_report::{Error, Figure};

use super::performance::Performance;

/// The lift, the Lorenz curves of `name`'s model and any `rival`, and each variable's figure.
///
/// # Errors
/// Fails only if the plotting library does.
pub fn figures(
    name: &str,
    performance: &Performance,
    rival: Option<(&str, &Performance)>,
) -> Result<Vec<Figure>, Error> {
    let models = [(name, performance)].into_iter().chain(rival);
    let curves: Vec<_> = models
        .map(|(name, performance)| (name, &performance.lorenz[..]))
        .collect();
    let mut figures = vec![Figure::lift(&performance.lift)?, Figure::lorenz(&curves)?];
    for variable in &performance.variables {
        let groups = variable.groups.iter();
        let groups: Vec<_> = groups
            .map(|group| (group.label.as_str(), &group.totals))
            .collect();
        figures.extend(Figure::actual_over_expected(&variable.variable, &groups)?);
    }
    Ok(figures)
}
