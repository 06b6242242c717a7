//! Each product against plain sums over a matrix whose dummy columns are written out.

use claimfreq_design::{DesignMatrix, Error, Symmetric};

/// Enough for several chunks, and not a whole number of tiles.
const ROWS: usize = 20_011;
const TOWNS: usize = 40;

/// The matrix of a number, a small factor, a large factor and another number, and its columns.
fn matrix() -> (DesignMatrix<'static>, Vec<Vec<f64>>) {
    let numbers = |frequency: f64| Vec::from_iter((0..ROWS).map(|i| (frequency * i as f64).sin()));
    let zones = Vec::from_iter((0..ROWS).map(|row| (row % 3) as u32));
    let towns = Vec::from_iter((0..ROWS).map(|row| (row / 7 % TOWNS) as u32));
    let dummy = |codes: &[u32], level| codes.iter().map(|&c| f64::from(c == level)).collect();
    let mut columns = vec![vec![1.0; ROWS], numbers(1.0)];
    columns.extend((1..3).map(|level| dummy(&zones, level)));
    columns.extend((1..TOWNS as u32).map(|level| dummy(&towns, level)));
    columns.push(numbers(0.37));
    let matrix = (DesignMatrix::intercept(ROWS).with_numbers(numbers(1.0)))
        .and_then(|x| x.with_factor(&zones, 3))
        .and_then(|x| x.with_factor(&towns, TOWNS))
        .and_then(|x| x.with_numbers(numbers(0.37)));
    (matrix.unwrap(), columns)
}

fn weight(row: usize) -> f64 {
    1.5 + (row as f64 / 3.0).cos()
}

fn coefficients(count: usize) -> Vec<f64> {
    (0..count).map(|j| (j as f64).cos()).collect()
}

fn entries(size: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    Vec::from_iter((0..size * size).map(|k| entry(k % size, k / size)))
}

/// Compares relative to the largest expected value.
#[track_caller]
fn assert_close(got: &[f64], expected: &[f64]) {
    let largest = expected.iter().fold(0.0, |most, x| x.abs().max(most));
    assert_eq!(got.len(), expected.len());
    for (got, expected) in got.iter().zip(expected) {
        assert!(
            (got - expected).abs() < 1e-11 * largest,
            "{got}, {expected}"
        );
    }
}

#[test]
fn the_products_are_those_of_the_dense_matrix() {
    let (x, columns) = matrix();
    let (p, beta) = (columns.len(), coefficients(columns.len()));
    assert_eq!((x.rows(), x.columns()), (ROWS, p));
    let predictor = |row: usize| (0..p).map(|j| columns[j][row] * beta[j]).sum::<f64>();
    let predictors = Vec::from_iter((0..ROWS).map(predictor));
    assert_close(&x.times(&beta), &predictors);
    let bound = x.predictor_bound(&beta);
    assert!(predictors.iter().all(|value| value.abs() <= bound));
    // Each of the intercept and the four variables adds at most 1.
    assert!(bound <= 5.0);

    let sum = |a: usize, b: usize| {
        (0..ROWS)
            .map(|i| weight(i) * columns[a][i] * columns[b][i])
            .sum()
    };
    let totals = Vec::from_iter((0..p).map(|j| sum(0, j)));
    assert_close(&x.transpose_times(weight), &totals);
    let gram = x.gram(weight);
    assert_eq!(gram.diagonal_block(), 4..3 + TOWNS);
    assert_close(&entries(p, |a, b| gram.at(a, b)), &entries(p, sum));

    let (mut sparse, mut row) = (Vec::new(), vec![0.0; p]);
    x.row(100, &mut sparse);
    sparse.iter().for_each(|&(j, value)| row[j] = value);
    assert_eq!(
        row,
        Vec::from_iter(columns.iter().map(|column| column[100]))
    );
}

#[test]
fn least_squares_recovers_exact_coefficients_and_leaves_out_a_repeated_column() {
    let (x, columns) = matrix();
    let mut beta = coefficients(columns.len());
    let y = x.times(&beta);
    let x = x.with_numbers(&columns[1][..]).unwrap();
    let factorisation = x.gram(weight).factorise(|_| true, 1e-9);
    assert!(!factorisation.keeps(columns.len()));
    beta.push(0.0);
    let right = x.transpose_times(|row| weight(row) * y[row]);
    assert_close(&factorisation.solve(&right), &beta);
}

#[test]
fn the_clustered_sandwich_is_that_of_plain_sums() {
    let (x, columns) = matrix();
    let (p, rows) = (columns.len(), Vec::from_iter(0..ROWS));
    let groups = Vec::from_iter(rows.chunks(11));
    let multiple = |group: usize| (group % 4) as f64;
    let total = |rows: &[usize], j: usize| rows.iter().map(|&i| weight(i) * columns[j][i]).sum();
    let totals = |rows: &&[usize]| Vec::from_iter((0..p).map(|j| total(rows, j)));
    let sums: Vec<Vec<f64>> = groups.iter().map(totals).collect();
    let expected = entries(p, |a, b| {
        let terms = sums.iter().enumerate();
        terms.map(|(group, s)| multiple(group) * s[a] * s[b]).sum()
    });
    let meat = x.outer_products(groups.len(), |k| (groups[k], multiple(k)), weight);
    assert_close(&entries(p, |a, b| meat.at(a, b)), &expected);

    let bread = x.gram(weight).factorise(|_| true, 0.0).inverse();
    let half = entries(p, |a, b| {
        (0..p).map(|k| bread.at(a, k) * meat.at(k, b)).sum()
    });
    assert_close(&bread.times_matrix(&meat), &half);
    let whole = entries(p, |a, b| {
        (0..p).map(|k| half[k * p + a] * bread.at(k, b)).sum()
    });
    let sandwich = bread.sandwich(&meat);
    assert_close(&entries(p, |a, b| sandwich.at(a, b)), &whole);
}

#[test]
fn the_inverse_of_an_inverse_is_the_matrix() {
    let gram = matrix().0.gram(weight);
    let invert = |matrix: &Symmetric| matrix.factorise(|_| true, 0.0).inverse();
    let (back, p) = (invert(&invert(&gram)), gram.size());
    assert_close(
        &entries(p, |a, b| back.at(a, b)),
        &entries(p, |a, b| gram.at(a, b)),
    );
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    let x = matrix().0;
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
        let gram = pool.build().unwrap().install(|| x.gram(weight));
        entries(gram.size(), |a, b| gram.at(a, b))
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn bad_variables_are_refused_and_a_matrix_may_have_no_rows() {
    let x = || DesignMatrix::intercept(2);
    let short = x().with_numbers(vec![1.0]);
    assert!(matches!(short, Err(Error::Length { values: 1, .. })));
    let undefined = x().with_numbers(vec![1.0, f64::NAN]);
    assert!(matches!(undefined, Err(Error::NotFinite { row: 1, .. })));
    let unknown = x().with_factor(&[0, 2], 2);
    assert!(matches!(unknown, Err(Error::Code { row: 1, .. })));

    let empty = DesignMatrix::intercept(0).with_factor(&[], 0).unwrap();
    assert!(empty.times(&[1.0]).is_empty());
    assert_eq!(empty.gram(weight).at(0, 0), 0.0);
}
