//! The runs of a sequence of relativities whose means lose the least Poisson deviance.

/// With more cells than this, runs start only at so many of them, evenly spaced.
const MOST_STARTS: usize = 1000;

/// Where each of at most `most` runs starts, and the expected deviance that their means lose at a
/// base frequency of 1. A cell is a positive exposure and a relativity. There are two runs or more
/// if there are two cells, and beyond that none that gains nothing.
pub(super) fn partition(cells: &[(f64, f64)], most: usize) -> (Vec<usize>, f64) {
    let step = cells.len().div_ceil(MOST_STARTS).max(1);
    let x_ln = |claims: f64, relativity: f64| {
        if claims > 0.0 {
            claims * relativity.ln()
        } else {
            0.0
        }
    };
    let total = |part: &[(f64, f64)]| {
        part.iter().fold((0.0, 0.0), |sum, (exposure, relativity)| {
            (sum.0 + exposure, sum.1 + exposure * relativity)
        })
    };
    let parts: Vec<(f64, f64)> = cells.chunks(step).map(total).collect();
    let exact: f64 = cells
        .iter()
        .map(|&(exposure, own)| x_ln(exposure * own, own))
        .sum();

    // By the number of runs and of the parts that they cover: the log-likelihood and the last start.
    let mut best = vec![vec![(f64::NEG_INFINITY, 0); parts.len() + 1]; most.min(parts.len()) + 1];
    best[0][0].0 = 0.0;
    for end in 1..=parts.len() {
        let (mut exposure, mut claims) = (0.0, 0.0);
        for start in (0..end).rev() {
            (exposure, claims) = (exposure + parts[start].0, claims + parts[start].1);
            let own = x_ln(claims, claims / exposure);
            for runs in 1..best.len() {
                let reached = best[runs - 1][start].0 + own;
                if reached > best[runs][end].0 {
                    best[runs][end] = (reached, start);
                }
            }
        }
    }
    let reached = |runs: usize| best[runs][parts.len()].0;
    let enough = reached(best.len() - 1) - 1e-12 * total(cells).1;
    let runs = (2..best.len())
        .find(|&runs| reached(runs) >= enough)
        .unwrap_or(best.len() - 1);
    let (mut starts, mut end) = (vec![0; runs], parts.len());
    for run in (0..runs).rev() {
        end = best[run + 1][end].1;
        starts[run] = end * step;
    }
    (starts, (2.0 * (exact - reached(runs))).max(0.0))
}

#[cfg(test)]
mod tests {
    use super::partition;

    #[test]
    fn no_other_two_cuts_lose_less() {
        let cells: Vec<_> = (0..12)
            .map(|k| (f64::from(1 + k * 7 % 5), 1.5 + f64::from(k).sin()))
            .collect();
        let loss = |run: &[(f64, f64)]| {
            let mean = run.iter().map(|own| own.0 * own.1).sum::<f64>()
                / run.iter().map(|own| own.0).sum::<f64>();
            run.iter()
                .map(|(e, r)| 2.0 * e * (r * (r / mean).ln() - r + mean))
                .sum::<f64>()
        };
        let cuts = (1..11).flat_map(|a| (a + 1..12).map(move |b| (a, b)));
        let losses = cuts.map(|(a, b)| {
            (
                vec![0, a, b],
                loss(&cells[..a]) + loss(&cells[a..b]) + loss(&cells[b..]),
            )
        });
        let (starts, least) = losses.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        let found = partition(&cells, 3);
        assert_eq!(found.0, starts);
        assert!((found.1 - least).abs() < 1e-12);
        assert_eq!(
            partition(&[(1.0, 2.0), (3.0, 2.0), (1.0, 0.0), (2.0, 0.0)], 4).0,
            [0, 2]
        );
    }
}
