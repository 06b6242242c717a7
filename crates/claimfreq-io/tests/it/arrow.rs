//! Arrow record batches.

use std::sync::Arc;

use claimfreq_io::arrow_array::types::{
    ArrowPrimitiveType, Decimal256Type, Float16Type, Int8Type, Int32Type,
};
use claimfreq_io::arrow_array::*;
use claimfreq_io::{Column, Error, Frame, ReadOptions};

use crate::support::{message, messages};

fn batch(array: impl Array + 'static) -> RecordBatch {
    let lists = vec![Some([Some(1)]); array.len()];
    let unused = ListArray::from_iter_primitive::<Int32Type, _, _>(lists);
    let columns: [(_, ArrayRef, _); 2] = [
        ("x", Arc::new(array), true),
        ("list", Arc::new(unused), true),
    ];
    RecordBatch::try_from_iter_with_nullable(columns).unwrap()
}

fn read(batches: Vec<RecordBatch>, column: Column) -> Result<Frame, Error> {
    let schema = batches[0].schema();
    let batches = RecordBatchIterator::new(batches.into_iter().map(Ok), schema);
    ReadOptions::new()
        .open_arrow("data", batches)?
        .read(&[column])
}

#[test]
fn every_type_of_number_gives_its_value() {
    let half = <Float16Type as ArrowPrimitiveType>::Native::from_f64;
    let wide = <Decimal256Type as ArrowPrimitiveType>::Native::from_i128;
    for (batch, expected) in [
        (batch(Int8Array::from(vec![None, Some(-3)])), -3.0),
        (
            batch(UInt32Array::from(vec![None, Some(u32::MAX)])),
            4_294_967_295.0,
        ),
        (batch(UInt64Array::from(vec![None, Some(7)])), 7.0),
        (batch(Float16Array::from(vec![None, Some(half(0.1))])), 0.1),
        (batch(Float32Array::from(vec![f32::NAN, 0.1])), 0.1),
        (batch(Float64Array::from(vec![None, Some(1.234)])), 1.234),
        (batch(BooleanArray::from(vec![None, Some(true)])), 1.0),
        (
            batch(
                Decimal64Array::from(vec![None, Some(12)])
                    .with_precision_and_scale(9, -2)
                    .unwrap(),
            ),
            1200.0,
        ),
        (
            batch(
                Decimal128Array::from(vec![Some(1), None, Some(-1234)])
                    .with_precision_and_scale(9, 3)
                    .unwrap(),
            )
            .slice(1, 2),
            -1.234,
        ),
        (
            batch(
                Decimal256Array::from(vec![None, Some(wide(5))])
                    .with_precision_and_scale(60, 41)
                    .unwrap(),
            ),
            5e-41,
        ),
    ] {
        let frame = read(vec![batch], Column::numbers("x")).unwrap();
        assert_eq!(
            (frame.numbers(0).get(0), frame.numbers(0).get(1)),
            (None, Some(expected))
        );
    }
}

#[test]
fn every_type_of_label_gives_its_text() {
    let labels = || vec![None, Some("Côte")];
    let new_year = TimestampSecondArray::from(vec![None, Some(1_704_063_600)]);
    for (batch, expected) in [
        (batch(StringArray::from(labels())), Some("Côte")),
        (batch(LargeStringArray::from(labels())), Some("Côte")),
        (batch(StringViewArray::from(labels())), Some("Côte")),
        (
            batch(DictionaryArray::<Int8Type>::from_iter(labels())),
            Some("Côte"),
        ),
        (
            batch(DictionaryArray::<Int8Type>::from_iter([None::<&str>, None])),
            None,
        ),
        (batch(NullArray::new(2)), None),
        (
            batch(Date32Array::from(vec![None, Some(2_932_896)])),
            Some("9999-12-31"),
        ),
        (
            batch(Date64Array::from(vec![None, Some(-86_400_000)])),
            Some("1969-12-31"),
        ),
        (batch(new_year.clone()), Some("2023-12-31 23:00:00")),
        (
            batch(new_year.clone().with_timezone("Europe/Brussels")),
            Some("2024-01-01"),
        ),
        (
            batch(new_year.with_timezone("+05:30")),
            Some("2024-01-01 04:30:00"),
        ),
    ] {
        let frame = read(vec![batch], Column::labels("x")).unwrap();
        assert_eq!(
            (frame.labels(0).get(0), frame.labels(0).get(1)),
            (None, expected)
        );
    }
}

#[test]
fn rows_are_counted_across_batches() {
    let batches = |last| {
        [vec![1; 70_000], vec![], vec![0, last]]
            .map(|counts| batch(Int32Array::from(counts)))
            .to_vec()
    };
    let frame = read(batches(2), Column::counts("x")).unwrap();
    assert_eq!(frame.checked_counts(0).unwrap()[69_999..], [1, 0, 2]);
    assert_eq!(
        message(read(batches(-2), Column::counts("x"))),
        "data, row 70002, column x: \"-2\" is negative"
    );
}

#[test]
fn a_categorical_of_digits_gets_a_warning() {
    let zones = || vec![batch(DictionaryArray::<Int8Type>::from_iter(["5", "16"]))];
    assert_eq!(
        messages(read(zones(), Column::inferred("x")).unwrap().warnings()),
        [
            "column x is stored as categorical, but its levels are numbers and it was read as numbers"
        ]
    );
    assert_eq!(read(zones(), Column::labels("x")).unwrap().warnings(), []);
}

#[test]
fn a_list_and_a_batch_of_other_columns_are_refused() {
    let first = batch(Int32Array::from(vec![1]));
    assert!(
        message(read(vec![first.clone()], Column::numbers("list")))
            .contains("its column list does not hold single numbers")
    );
    let swapped = first.project(&[1, 0]).unwrap();
    assert_eq!(
        message(read(vec![first, swapped], Column::numbers("x"))),
        "cannot read data: a batch has other columns than the schema"
    );
}
