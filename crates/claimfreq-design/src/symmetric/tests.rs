use claimfreq_numeric::internal::dot;

use super::*;
use crate::cholesky::Cholesky;

const SIZE: usize = 12;
const BLOCK: Range<usize> = 2..9;

/// X′X of an intercept, a number, seven of a factor's eight dummies, and three more columns.
fn gram(last: impl Fn(usize) -> f64) -> Symmetric {
    let x = |row: usize, column: usize| match column {
        0 => 1.0,
        2..9 => f64::from(row % 8 == column - 1),
        11 => last(row),
        _ => ((row * column + 1) as f64).sin(),
    };
    Symmetric::with_diagonal_block(SIZE, BLOCK, |a, b| {
        (0..90).map(|row| x(row, a) * x(row, b)).sum()
    })
}

#[test]
fn elimination_gives_what_the_dense_factorisation_gives() {
    let gram = gram(|row| (row as f64).sqrt());
    let right = Mat::from_fn(SIZE, 2, |i, j| ((3 * i + j) as f64).cos());
    let assert_close =
        |a: &Mat<f64>, b: &Mat<f64>| assert!((a - b).norm_max() < 1e-12 * b.norm_max());
    assert_close(
        &gram.times_dense(right.as_ref()),
        &(gram.to_dense() * &right),
    );
    for left_out in [SIZE, 1, 4] {
        let dense = Cholesky::new(&gram.to_dense(), |j| j != left_out, 0.0).inverse();
        let factor = gram.factorise(|j| j != left_out, 0.0);
        let solutions = [0, 1].map(|j| factor.solve(right.col_as_slice(j)));
        assert_close(
            &Mat::from_fn(SIZE, 2, |i, j| solutions[j][i]),
            &(&dense * &right),
        );
        let mut inverse = factor.inverse();
        inverse.scale(3.0);
        let dense = dense * Scale(3.0);
        assert_close(&inverse.times_dense(right.as_ref()), &(&dense * &right));

        let x = &right.col_as_slice(0)[BLOCK];
        let distance = inverse.block_distance(x);
        let expected = dot(
            x,
            &Cholesky::new(&dense.get(BLOCK, BLOCK).to_owned(), |_| true, 0.0).solve(x),
        );
        assert_eq!(distance.is_none(), BLOCK.contains(&left_out));
        assert!(distance.is_none_or(|distance| (distance / expected - 1.0).abs() < 1e-12));
        assert_close(&inverse.to_dense(), &dense);
    }
}

#[test]
fn in_order_the_last_of_dependent_columns_is_left_out() {
    // The first column is the sum of two of the block's.
    let gram = gram(|row| f64::from(matches!(row % 8, 1 | 2)));
    let moved = |j| [11, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 0][j];
    let gram = Symmetric::with_diagonal_block(SIZE, BLOCK, |a, b| gram.at(moved(a), moved(b)));
    let left_out = |factor: Factorisation| Vec::from_iter((0..SIZE).filter(|&j| !factor.keeps(j)));
    assert_eq!(left_out(gram.factorise(|_| true, 1e-9)), [0]);
    assert_eq!(left_out(gram.factorise_in_order(|_| true, 1e-9)), [3]);
}

#[test]
fn sums_and_sandwiches_of_a_large_block_are_the_dense_ones() {
    let (size, block) = (63, 2..61);
    let gram = |weight: &dyn Fn(usize) -> f64| {
        let x = |row: usize, column: usize| match column {
            0 => 1.0,
            2..61 => f64::from(row % 60 == column - 1),
            _ => ((row * column + 1) as f64).sin(),
        };
        let entry = |a, b| {
            (0..400)
                .map(|row| weight(row) * x(row, a) * x(row, b))
                .sum()
        };
        Symmetric::with_diagonal_block(size, block.clone(), entry)
    };
    let (information, meat) = (gram(&|_| 1.0), gram(&|row| 0.2 + (row % 7) as f64));
    let inverse = |left_out| information.factorise(|j| j != left_out, 0.0).inverse();
    let x = Mat::from_fn(size, 1, |i, _| (i as f64).cos());
    let (whole, without) = (inverse(size), inverse(1));
    let breads = [
        (whole.clone(), whole.to_dense()),
        (whole.minus(&without), whole.to_dense() - without.to_dense()),
        (
            whole.plus_square(x.col_as_slice(0), 5.0),
            whole.to_dense() + &x * x.transpose() * Scale(0.2),
        ),
    ];
    for (index, (bread, dense)) in breads.into_iter().enumerate() {
        let (sandwich, expected) = (bread.sandwich(&meat), &dense * meat.to_dense() * &dense);
        assert_eq!(sandwich.diagonal_block(), block);
        assert!((bread.to_dense() - &dense).norm_max() < 1e-14);
        assert!((sandwich.to_dense() - &expected).norm_max() < 1e-10 * expected.norm_max());
        let trace = (&expected * meat.to_dense())
            .diagonal()
            .column_vector()
            .sum();
        assert!((sandwich.trace_of_product(&meat) / trace - 1.0).abs() < 1e-10);

        let levels = &x.col_as_slice(0)[block.clone()];
        let inner = expected.get(block.clone(), block.clone()).to_owned();
        let distance = dot(levels, &Cholesky::new(&inner, |_| true, 0.0).solve(levels));
        match sandwich.block_distance(levels) {
            Some(found) => assert!((found / distance - 1.0).abs() < 1e-10),
            // The difference of the two inverses has rank 1.
            None => assert_eq!(index, 1),
        }
    }
}
