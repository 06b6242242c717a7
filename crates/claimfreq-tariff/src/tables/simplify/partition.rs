//! Cuts a sequence of relativities into runs whose means lose the least Poisson deviance, by
//! dynamic programming.

/// With more cells than this, a run may start only at this many evenly spaced cells, because the
/// time grows with the square of their number.
const MAX_STARTS: usize = 1000;
/// Preferring round ends may add at most this share to the least loss.
const ROUNDING_ALLOWANCE: f64 = 0.1;
/// A further run that gains less log-likelihood than this for each claim gains only rounding error.
const NEGLIGIBLE_GAIN: f64 = 1e-12;

/// The first cell of each of at most `most` runs, and the deviance that the runs' means are
/// expected to lose at a base frequency of 1. A cell is a positive exposure and a relativity. Two
/// cells or more give at least two runs, and a further run is added only if it lowers the loss.
///
/// Runs start at cells that are `is_round` where that adds at most a tenth to the least loss.
pub(super) fn partition(
    cells: &[(f64, f64)],
    most: usize,
    is_round: impl Fn(usize) -> bool,
) -> (Vec<usize>, f64) {
    let (starts, loss) = best_partition(cells, most, |_| 0.0);
    if starts.iter().skip(1).all(|&start| is_round(start)) {
        return (starts, loss);
    }
    let penalty = ROUNDING_ALLOWANCE * loss / (starts.len() - 1) as f64;
    best_partition(cells, most, |start| {
        if start == 0 || is_round(start) {
            0.0
        } else {
            penalty
        }
    })
}

/// The best partition when each start costs a `penalty` in deviance. The loss that it returns
/// leaves out the penalties.
fn best_partition(
    cells: &[(f64, f64)],
    most: usize,
    penalty: impl Fn(usize) -> f64,
) -> (Vec<usize>, f64) {
    let step = cells.len().div_ceil(MAX_STARTS).max(1);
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
    let saturated: f64 = cells
        .iter()
        .map(|&(exposure, relativity)| x_ln(exposure * relativity, relativity))
        .sum();

    let penalties: Vec<f64> = (0..parts.len()).map(|part| penalty(part * step)).collect();

    // `best[runs][end]` is the highest penalised log-likelihood of the first `end` parts in so many
    // runs, and the start of the last run.
    let mut best = vec![vec![(f64::NEG_INFINITY, 0); parts.len() + 1]; most.min(parts.len()) + 1];
    best[0][0].0 = 0.0;
    for end in 1..=parts.len() {
        let (mut exposure, mut claims) = (0.0, 0.0);
        for start in (0..end).rev() {
            (exposure, claims) = (exposure + parts[start].0, claims + parts[start].1);
            let of_run = x_ln(claims, claims / exposure) - penalties[start] / 2.0;
            for runs in 1..best.len() {
                let log_likelihood = best[runs - 1][start].0 + of_run;
                if log_likelihood > best[runs][end].0 {
                    best[runs][end] = (log_likelihood, start);
                }
            }
        }
    }
    let log_likelihood = |runs: usize| best[runs][parts.len()].0;
    let enough = log_likelihood(best.len() - 1) - NEGLIGIBLE_GAIN * total(cells).1;
    let runs = (2..best.len())
        .find(|&runs| log_likelihood(runs) >= enough)
        .unwrap_or(best.len() - 1);
    let (mut starts, mut end) = (vec![0; runs], parts.len());
    for run in (0..runs).rev() {
        end = best[run + 1][end].1;
        starts[run] = end * step;
    }
    let total_penalty: f64 = starts.iter().map(|&start| penalty(start)).sum();
    (
        starts,
        (2.0 * (saturated - log_likelihood(runs)) - total_penalty).max(0.0),
    )
}

#[cfg(test)]
mod tests {
    use super::partition;

    #[test]
    fn a_round_start_is_taken_if_it_costs_little() {
        let cells = |middle| [(1.0, 1.0), (1.0, middle), (1.0, 3.0)];
        assert_eq!(partition(&cells(1.85), 2, |_| true).0, [0, 2]);
        assert_eq!(partition(&cells(1.85), 2, |start| start == 1).0, [0, 1]);
        assert_eq!(partition(&cells(1.5), 2, |start| start == 1).0, [0, 2]);
    }

    #[test]
    fn no_other_two_cuts_lose_less() {
        let cells: Vec<_> = (0..12)
            .map(|k| (f64::from(1 + k * 7 % 5), 1.5 + f64::from(k).sin()))
            .collect();
        let loss = |run: &[(f64, f64)]| {
            let mean = run.iter().map(|(e, r)| e * r).sum::<f64>()
                / run.iter().map(|(e, _)| e).sum::<f64>();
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
        let found = partition(&cells, 3, |_| true);
        assert_eq!(found.0, starts);
        assert!((found.1 - least).abs() < 1e-12);
        assert_eq!(
            partition(&[(1.0, 2.0), (3.0, 2.0), (1.0, 0.0), (2.0, 0.0)], 4, |_| {
                true
            })
            .0,
            [0, 2]
        );
    }
}
