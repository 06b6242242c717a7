//! The bases that turn independent effects into the cells of a smooth table.

use std::ops::Range;

use claimfreq_design::Symmetric;
use claimfreq_numeric::internal::dot;
use claimfreq_terms::internal::{Key, Scale};
use faer::Mat;

use super::matrix::{principal_directions, product};

/// The number of leading directions of the random bends that are kept. Bends are so smooth that
/// these hold all but 0.1% of their variance.
const BENDS: usize = 12;
/// A curve's tail is thin if it has less than this share of the exposure. The curve levels off
/// there, so that a trend is not followed through almost no data.
const THIN_SHARE: f64 = 0.005;
/// That share is clamped so that, at the mean frequency, it expects between these numbers of
/// claims. Fewer cannot show a trend, and more can.
const THIN_CLAIMS: [f64; 2] = [5.0, 100.0];
/// A two-way table keeps the leading directions that hold this share of its prior variance. The
/// many others would be shrunk to nearly 0.
const PAIR_VARIANCE: f64 = 0.98;
/// It keeps at most this many directions, since each is an effect in the dense system.
pub(super) const PAIR_DIRECTIONS: usize = 64;

/// A line, random steps and any random bends over a key's ordered cells, and a separate effect
/// for a missing value. Each part has mean 0 and mean variance 1 under the cells' `shares`.
///
/// Neighbouring cells are a distance of 1 apart. In a thin tail the distance shrinks with the share
/// that lies beyond, so the curve levels off. `claims` are those of the whole portfolio.
pub(super) fn curve(
    key: &Key,
    shares: &[f64],
    claims: f64,
    has_bends: bool,
) -> (Mat<f64>, Vec<Range<usize>>) {
    let (ordered, cells) = (key.ordinary(), key.size());
    let thin = THIN_SHARE.clamp(THIN_CLAIMS[0] / claims, THIN_CLAIMS[1] / claims);
    let (mut positions, mut distances) = (vec![0.0], Vec::new());
    for cell in 1..ordered {
        let [below, above] =
            [&shares[..cell], &shares[cell..ordered]].map(|side| side.iter().sum());
        distances.push((f64::min(below, above) / thin).min(1.0));
        positions.push(positions[cell - 1] + distances[cell - 1]);
    }
    let over = |width, entry: &dyn Fn(usize, usize) -> f64| {
        let cell = |i, j| if i < ordered { entry(i, j) } else { 0.0 };
        centred(Mat::from_fn(cells, width, cell), shares, ordered)
    };
    let mut parts = Vec::new();
    if ordered > 1 {
        parts.push(over(1, &|i, _| positions[i]));
    }
    if ordered > 2 {
        parts.push(over(ordered - 1, &|i, j| {
            f64::from(j < i) * distances[j].sqrt()
        }));
    }
    if ordered > 3 && has_bends {
        let bend = |i: usize, j: usize| (positions[i] - positions[j + 1]).max(0.0);
        let (mut bends, line) = (over(ordered - 2, &bend), &parts[0]);
        let weighted: Vec<f64> = (0..cells).map(|i| shares[i] * line[(i, 0)]).collect();
        for j in 0..bends.ncols() {
            let slope =
                dot(&weighted, bends.col_as_slice(j)) / dot(&weighted, line.col_as_slice(0));
            (0..cells).for_each(|i| bends[(i, j)] -= slope * line[(i, 0)]);
        }
        let leading = principal_directions(&bends, &vec![1.0; cells]).1;
        parts.push(leading.subcols(0, BENDS.min(leading.ncols())).to_owned());
    }
    if key.missing {
        parts.push(centred(
            Mat::from_fn(cells, 1, |i, _| f64::from(i == ordered)),
            shares,
            cells,
        ));
    }
    join(
        parts
            .into_iter()
            .map(|part| standardised(part, shares))
            .collect(),
        cells,
    )
}

/// One variable of a two-way table: the variances of its directions, and the directions.
pub(super) struct Margin(Vec<f64>, Mat<f64>);

impl Margin {
    /// Random steps for a number, and an effect for each level of a factor.
    pub(super) fn new(key: &Key, shares: &[f64]) -> Self {
        let cells = key.size();
        let independent = |first: usize| {
            let effect = |i, j| f64::from(i == first + j && shares[i] > 0.0);
            centred(Mat::from_fn(cells, cells - first, effect), shares, cells)
        };
        let basis = match key.scale {
            Scale::Levels { .. } => independent(0),
            _ => {
                join(
                    vec![
                        standardised(steps(key, shares), shares),
                        independent(key.ordinary()),
                    ],
                    cells,
                )
                .0
            }
        };
        let (variances, directions) = principal_directions(&standardised(basis, shares), shares);
        Self(variances, directions)
    }
}

/// The leading products of two margins' directions, minus what rows and columns alone explain under
/// the cells' `weights`.
pub(super) fn pair([first, second]: [&Margin; 2], weights: &[f64]) -> Mat<f64> {
    let all = (0..first.0.len()).flat_map(|a| (0..second.0.len()).map(move |b| (a, b)));
    let mut products: Vec<_> = all.map(|(a, b)| (first.0[a] * second.0[b], a, b)).collect();
    products.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut left = PAIR_VARIANCE * products.iter().map(|&(variance, ..)| variance).sum::<f64>();
    products.retain(|(variance, ..)| {
        let is_kept = left > 0.0;
        left -= variance;
        is_kept
    });
    products.truncate(PAIR_DIRECTIONS);
    let across = second.1.nrows();
    let basis = Mat::from_fn(weights.len(), products.len(), |cell, j| {
        first.1[(cell / across, products[j].1)] * second.1[(cell % across, products[j].2)]
    });
    without_margins(basis, weights, across)
}

/// Replaces each column of `basis` by its residual from a weighted fit of row and column effects.
/// The table has `across` cells in a row.
pub(super) fn without_margins(basis: Mat<f64>, weights: &[f64], across: usize) -> Mat<f64> {
    let down = weights.len() / across;
    let is_in = |cell: usize, j: usize| j == cell / across || j == down + cell % across;
    let margins = Mat::from_fn(weights.len(), down + across, |cell, j| {
        f64::from(is_in(cell, j))
    });
    let weighted = Mat::from_fn(down + across, weights.len(), |j, cell| {
        weights[cell] * margins[(cell, j)]
    });
    let mut gram = product(weighted.as_ref(), margins.as_ref());
    // A small ridge picks the smallest of the fits that differ only in empty cells.
    (0..down + across).for_each(|j| gram[(j, j)] *= 1.0 + 1e-7);
    let gram = Symmetric::from_fn(down + across, |i, j| gram[(i, j)]);
    let (factor, totals) = (
        gram.factorise(|_| true, 0.0),
        product(weighted.as_ref(), basis.as_ref()),
    );
    let mut rest = basis;
    for j in 0..rest.ncols() {
        let fit = factor.solve(totals.col_as_slice(j));
        for cell in 0..weights.len() {
            // A level without rows keeps no effect.
            let (row, column) = (cell / across, down + cell % across);
            let is_known = factor.keeps(row) && factor.keeps(column);
            rest[(cell, j)] = if is_known {
                rest[(cell, j)] - fit[row] - fit[column]
            } else {
                0.0
            };
        }
    }
    rest
}

/// A column for each step between two neighbouring cells.
fn steps(key: &Key, shares: &[f64]) -> Mat<f64> {
    let ordered = key.ordinary();
    let step = |i, j| f64::from(j < i && i < ordered);
    centred(Mat::from_fn(key.size(), ordered - 1, step), shares, ordered)
}

/// Centres each column over its first `cells` entries, with the `shares` as weights.
fn centred(mut basis: Mat<f64>, shares: &[f64], cells: usize) -> Mat<f64> {
    let total: f64 = shares[..cells].iter().sum();
    for j in 0..basis.ncols() {
        let column = &mut basis.col_as_slice_mut(j)[..cells];
        let mean = dot(column, shares) / total;
        column.iter_mut().for_each(|x| *x -= mean);
    }
    basis
}

/// Scales a basis so that independent effects of variance 1 give the cells a mean variance of 1.
fn standardised(basis: Mat<f64>, shares: &[f64]) -> Mat<f64> {
    let squares = |j| {
        (0..basis.nrows())
            .map(|i| shares[i] * basis[(i, j)].powi(2))
            .sum::<f64>()
    };
    let variance: f64 = (0..basis.ncols()).map(squares).sum();
    if variance > 0.0 {
        basis * faer::Scale(variance.sqrt().recip())
    } else {
        basis
    }
}

/// The parts side by side, and the columns of each.
fn join(parts: Vec<Mat<f64>>, cells: usize) -> (Mat<f64>, Vec<Range<usize>>) {
    let (mut all, mut ranges) = (
        Mat::zeros(cells, parts.iter().map(Mat::ncols).sum()),
        Vec::new(),
    );
    for part in parts {
        let start = ranges.last().map_or(0, |last: &Range<usize>| last.end);
        all.subcols_mut(start, part.ncols()).copy_from(&part);
        ranges.push(start..start + part.ncols());
    }
    (all, ranges)
}
