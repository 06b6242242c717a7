//! The runs of a sequence of relativities whose means lose the least Poisson deviance.

/// With more cells than this, runs start only at so many of them, evenly spaced.
const MOST_STARTS: usize = 1000;
/// The share of the least loss that round ends may add.
const ROUNDING: f64 = 0.1;

/// Where each of at most `most` runs starts, and the expected deviance that their means lose at a
/// base frequency of 1. A cell is a positive exposure and a relativity. There are two runs or more
/// if there are two cells, and beyond that none that gains nothing.
///
/// Runs start at cells that are `is_round` where that adds at most a tenth to the least loss.
pub(super) fn partition(
    cells: &[(f64, f64)],
    most: usize,
    is_round: impl Fn(usize) -> bool,
) -> (Vec<usize>, f64) {
    let (starts, loss) = cheapest(cells, most, |_| 0.0);
    if starts.iter().skip(1).all(|&start| is_round(start)) {
        return (starts, loss);
    }
    let toll = ROUNDING * loss / (starts.len() - 1) as f64;
    cheapest(cells, most, |start| {
        if start == 0 || is_round(start) {
            0.0
        } else {
            toll
        }
    })
}

/// The same with a `toll` in deviance for each start, which the loss that it gives leaves out.
fn cheapest(cells: &[(f64, f64)], most: usize, toll: impl Fn(usize) -> f64) -> (Vec<usize>, f64) {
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

    let tolls: Vec<f64> = (0..parts.len()).map(|part| toll(part * step)).collect();

    // By the number of runs and of the parts that they cover: the log-likelihood and the last start.
    let mut best = vec![vec![(f64::NEG_INFINITY, 0); parts.len() + 1]; most.min(parts.len()) + 1];
    best[0][0].0 = 0.0;
    for end in 1..=parts.len() {
        let (mut exposure, mut claims) = (0.0, 0.0);
        for start in (0..end).rev() {
            (exposure, claims) = (exposure + parts[start].0, claims + parts[start].1);
            let own = x_ln(claims, claims / exposure) - tolls[start] / 2.0;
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
    let paid: f64 = starts.iter().map(|&start| toll(start)).sum();
    (starts, (2.0 * (exact - reached(runs)) - paid).max(0.0))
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
