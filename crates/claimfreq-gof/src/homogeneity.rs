use std::collections::BTreeMap;

use claimfreq_dist::FrequencyTable;

use crate::chi_square::pearson_term;
use crate::error::require;
use crate::pooling::{spans, starts_by_threshold};
use crate::{ChiSquareTest, Comparison, Error, Pooling};

/// Pearson's test that groups share one distribution, whatever it is.
///
/// Classes are merged as by [`Pooling::MinExpected`](crate::Pooling::MinExpected) until the smallest
/// group expects `min_expected` policies in each, and from the lowest open class on.
///
/// # Errors
/// Fails if there is no group, or `min_expected` is negative or not finite.
pub fn homogeneity(groups: &[&FrequencyTable], min_expected: f64) -> Result<ChiSquareTest, Error> {
    require(
        "the number of groups",
        0.0,
        !groups.is_empty(),
        "at least 1",
    )?;
    let open = groups.iter().filter_map(|group| group.open_class()).min();
    let class_of = |claims: u64| claims.min(open.unwrap_or(u64::MAX));
    let mut totals = BTreeMap::new();
    for (claims, policies) in groups.iter().flat_map(|group| group.classes()) {
        *totals.entry(class_of(claims)).or_insert(0.0) += policies as f64;
    }
    let (counts, totals): (Vec<u64>, Vec<f64>) = totals.into_iter().unzip();
    let policies: f64 = totals.iter().sum();
    let share = |group: &FrequencyTable| group.policies() as f64 / policies;

    let smallest = groups.iter().map(|group| share(group)).fold(1.0, f64::min);
    let least_expected: Vec<_> = totals.iter().map(|total| total * smallest).collect();
    let starts = starts_by_threshold(&least_expected, min_expected)?;
    let pooled: Vec<f64> = spans(&starts, totals.len())
        .map(|span| totals[span].iter().sum())
        .collect();

    let mut statistic = 0.0;
    for group in groups {
        let mut observed = vec![0.0; starts.len()];
        for (claims, policies) in group.classes() {
            let class = starts.partition_point(|&start| counts[start] <= class_of(claims)) - 1;
            observed[class] += policies as f64;
        }
        for (count, total) in observed.iter().zip(&pooled) {
            statistic += pearson_term(*count, total * share(group));
        }
    }
    let df = (groups.len() - 1) * (starts.len() - 1);
    Ok(ChiSquareTest::new(statistic, df as i64, starts.len()))
}

/// Pearson's test that groups differ only as their exposures make them.
///
/// Each group comes compared with one model of the whole portfolio, at the group's own exposures.
/// Those expected counts are scaled to the observed totals of every group and class, which cancels
/// a misfit that all groups share. With equal exposures this is the test of [`homogeneity`].
///
/// # Errors
/// Fails if there is no group, the groups start at different counts, or `min_expected` is negative
/// or not finite.
pub fn adjusted_homogeneity(
    groups: &[&Comparison],
    min_expected: f64,
) -> Result<ChiSquareTest, Error> {
    require(
        "the number of groups",
        0.0,
        !groups.is_empty(),
        "at least 1",
    )?;
    let shortest = groups
        .iter()
        .map(|group| group.expected().len())
        .min()
        .unwrap_or(1);
    let mut least_expected = vec![f64::INFINITY; shortest];
    for group in groups {
        for (least, (_, expected)) in least_expected
            .iter_mut()
            .zip(group.pooled(&Pooling::Classes(shortest))?)
        {
            *least = least.min(expected);
        }
    }
    let first = groups[0].first_count();
    let starts = starts_by_threshold(&least_expected, min_expected)?;
    let pooling = Pooling::Starts(starts.iter().map(|&at| first + at as u64).collect());
    let pooled = groups.iter().map(|group| group.pooled(&pooling));
    let mut cells = pooled.collect::<Result<Vec<_>, _>>()?;

    scale_to_margins(&mut cells);
    let statistic = cells
        .iter()
        .flatten()
        .map(|&(observed, expected)| pearson_term(observed, expected))
        .sum();
    let occupied = (0..starts.len())
        .filter(|&class| cells.iter().any(|row| row[class].0 > 0.0))
        .count();
    let df = (groups.len() - 1) * (occupied - 1);
    Ok(ChiSquareTest::new(statistic, df as i64, occupied))
}

/// Iterative proportional fitting of a table of `(observed, expected)` pairs.
fn scale_to_margins(rows: &mut [Vec<(f64, f64)>]) {
    /// Tables near independence, as these are, converge in about ten rounds.
    const MAX_ROUNDS: usize = 1_000;

    /// Scales one row or column to its observed total, and tells whether it was there already.
    fn scale(mut line: Vec<&mut (f64, f64)>) -> bool {
        let observed: f64 = line.iter().map(|cell| cell.0).sum();
        let expected: f64 = line.iter().map(|cell| cell.1).sum();
        if expected > 0.0 {
            line.iter_mut()
                .for_each(|cell| cell.1 *= observed / expected);
        }
        (observed - expected).abs() <= 1e-13 * observed
    }

    for _ in 0..MAX_ROUNDS {
        let mut converged = true;
        for class in 0..rows[0].len() {
            converged &= scale(rows.iter_mut().map(|row| &mut row[class]).collect());
        }
        for row in rows.iter_mut() {
            converged &= scale(row.iter_mut().collect());
        }
        if converged {
            break;
        }
    }
}
