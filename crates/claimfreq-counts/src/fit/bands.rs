//! Observed and expected counts in few enough classes to print.

use claimfreq_gof::Comparison;

#[derive(Debug, PartialEq)]
pub(super) struct Band {
    /// The claims that it covers: `2`, `3-5` or, for the last, `6+`.
    pub(super) label: String,
    pub(super) observed: u64,
    pub(super) expected: f64,
}

/// Every class if there are at most `most`. Otherwise each band takes an equal share of the
/// policies that remain, which keeps the first classes of a falling table apart.
pub(super) fn bands(comparison: &Comparison, most: usize) -> Vec<Band> {
    let (observed, first) = (comparison.observed(), comparison.first_count());
    let mut left: u64 = observed.iter().sum();
    let (mut bands, mut start, mut policies) = (Vec::new(), 0, 0);
    for (at, &count) in observed.iter().enumerate() {
        policies += count;
        let (room, is_last) = (most - bands.len(), at + 1 == observed.len());
        let is_full = room > 1 && policies >= left.div_ceil(room as u64);
        if is_last || is_full || observed.len() - start <= room {
            let (from, to) = (first + start as u64, first + at as u64);
            let label = match (is_last, from == to) {
                (true, _) => format!("{from}+"),
                (false, true) => from.to_string(),
                (false, false) => format!("{from}-{to}"),
            };
            let expected = comparison.expected()[start..=at].iter().sum();
            bands.push(Band {
                label,
                observed: policies,
                expected,
            });
            (left, start, policies) = (left - policies, at + 1, 0);
        }
    }
    bands
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(observed: &[u64], most: usize) -> String {
        let comparison = Comparison::from_counts(0, observed.to_vec(), vec![1.0; observed.len()]);
        let bands = bands(&comparison.unwrap(), most);
        assert_eq!(
            bands.iter().map(|band| band.observed).sum::<u64>(),
            observed.iter().sum::<u64>()
        );
        let labels: Vec<_> = bands.into_iter().map(|band| band.label).collect();
        labels.join(" ")
    }

    #[test]
    fn short_tables_keep_their_classes_and_long_ones_are_cut_by_policies() {
        assert_eq!(labels(&[90, 0, 9, 1], 4), "0 1 2 3+");
        assert_eq!(labels(&[900, 90, 9, 1, 0, 0, 1], 4), "0 1 2 3+");
        assert_eq!(labels(&[0, 1, 2, 7, 10, 7, 2, 1], 3), "0-3 4 5+");
    }
}
