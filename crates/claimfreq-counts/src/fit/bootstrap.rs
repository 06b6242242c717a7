//! The test of each fit against simulated tables.

use claimfreq_gof::Bootstrap;
use claimfreq_source::internal::Observer;
use claimfreq_source::{Log, WarningKind};

use super::analysis::Analysis;
use super::groups::Groups;

/// Tests every fit of the portfolio, and the best of each group.
pub(super) fn run(
    bootstrap: Bootstrap,
    portfolio: &mut Analysis,
    groups: Option<&mut Groups>,
    mut observer: Observer<'_>,
    log: &mut Log,
) {
    let sample = &portfolio.sample.data;
    let mut jobs: Vec<_> = portfolio.fits.iter_mut().map(|fit| (fit, sample)).collect();
    for group in groups.into_iter().flat_map(|groups| &mut groups.groups) {
        let Analysis { fits, sample, .. } = &mut group.analysis;
        jobs.extend(fits.first_mut().map(|best| (best, &sample.data)));
    }
    let total = jobs.len() as u64;
    for (done, (tested, sample)) in (0..).zip(jobs) {
        (observer.0)(done, Some(total));
        if tested.checks.comparison.is_none() {
            continue;
        }
        match tested.fit.bootstrap(sample, &bootstrap) {
            Ok(test) => tested.bootstrap = Some(test),
            Err(cause) => {
                let message = format!("no bootstrap for {}: {cause}", tested.fit.family());
                log.warn(WarningKind::NotComputed, message);
            }
        }
    }
}
