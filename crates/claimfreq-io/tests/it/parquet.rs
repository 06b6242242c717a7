//! Parquet files written by pyarrow and polars.

use std::fs;

use claimfreq_io::{Column, Decimal, Frame, ReadOptions, Values, Warning};
use parquet::data_type::Int32Type;
use parquet::file::properties::{WriterProperties, WriterVersion};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;

use crate::support::fixtures::{assert_as_csv, path, read};
use crate::support::{message, open};

const FILES: [&str; 8] = [
    "pyarrow-none.parquet",
    "pyarrow-snappy.parquet",
    "pyarrow-gzip.parquet",
    "pyarrow-brotli.parquet",
    "pyarrow-lz4.parquet",
    "pyarrow-zstd.parquet",
    "pyarrow-typed.parquet",
    "polars.parquet",
];

#[test]
fn every_writer_type_and_compression_gives_the_values_of_the_csv_file() {
    for file in FILES {
        let frame = assert_as_csv(ReadOptions::new().open(path(file)), file);
        assert!(
            frame
                .places()
                .place(59)
                .to_string()
                .ends_with(&format!("{file}, row 60"))
        );
        assert_as_csv(open(fs::read(path(file)).unwrap()), file);
    }
}

#[test]
fn a_folder_is_its_parts_with_the_columns_that_its_names_stand_for() {
    let frame = assert_as_csv(ReadOptions::new().open(path("spark")), "spark");
    assert!(
        frame
            .places()
            .place(21)
            .to_string()
            .ends_with("part-00000.snappy.parquet, row 2")
    );
}

#[test]
fn stored_numbers_do_not_heed_the_decimal_mark() {
    let reader = ReadOptions::new()
        .decimal(Decimal::Comma)
        .open(path(FILES[0]))
        .unwrap();
    let years = read(reader).unwrap().numbers(2).values().to_vec();
    assert!(years.iter().all(|&years| years < 1.5) && years.iter().any(|&years| years > 1.0));
}

#[test]
fn a_list_is_refused_only_when_it_is_asked_for() {
    let reader = ReadOptions::new()
        .open(path("pyarrow-typed.parquet"))
        .unwrap();
    let error = message(reader.read(&[Column::numbers("drivers.list.element")]));
    assert!(error.contains("does not hold single numbers"), "{error}");
}

#[test]
fn folders_that_cannot_be_trusted_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let refusal = || message(ReadOptions::new().open(folder.path()).and_then(read));
    assert!(refusal().ends_with("it is a folder with no Parquet or CSV files"));

    fs::copy(path(FILES[0]), folder.path().join("a.parquet")).unwrap();
    let without_zone = path("spark/batch=0/zone=C%C3%B4te/part-00000.snappy.parquet");
    fs::copy(without_zone, folder.path().join("b.parquet")).unwrap();
    assert!(refusal().ends_with("b.parquet: it lacks the column zone, which the first part has"));

    fs::write(folder.path().join("b.parquet"), "").unwrap();
    assert!(refusal().contains("b.parquet: it is damaged"));

    fs::create_dir(folder.path().join("_delta_log")).unwrap();
    assert!(refusal().contains("may hold deleted rows"));
}

#[test]
fn a_page_that_claims_to_be_huge_is_refused_unread() {
    let mut file = fs::read(path("pyarrow-snappy.parquet")).unwrap();
    assert_eq!((file[4], file[6]), (0x15, 0x15));
    file[7..12].copy_from_slice(&[0xfe, 0xff, 0xff, 0xff, 0x0f]);
    assert!(message(open(file).and_then(read)).contains("more than the limit of 256 MiB"));
}

#[test]
fn damage_anywhere_is_never_a_panic() {
    for name in [
        "pyarrow-none.parquet",
        "pyarrow-typed.parquet",
        "polars.parquet",
    ] {
        let file = fs::read(path(name)).unwrap();
        for at in (0..file.len()).step_by(7) {
            assert!(open(&file[..at]).and_then(read).is_err());
            let mut damaged = file.clone();
            damaged[at] ^= [0x01, 0x80, 0xff, 0x10][at % 4];
            if let Ok(frame) = open(damaged).and_then(read) {
                assert_eq!(frame.rows(), 60);
            }
        }
    }
}

fn quirk(file: &str, columns: &[Column]) -> Frame {
    let reader = ReadOptions::new().open(path("quirks").join(file));
    reader
        .and_then(|reader| reader.read(columns))
        .unwrap_or_else(|error| panic!("{file}: {error}"))
}

#[test]
fn wide_decimals_and_half_floats_are_numbers() {
    let frame = quirk(
        "types.parquet",
        &[Column::numbers("wide"), Column::numbers("half")],
    );
    assert_eq!(frame.numbers(0).values(), [1.5, -12_500.25]);
    assert_eq!(frame.numbers(1).values(), [0.1, 8192.0]);
}

#[test]
fn a_timestamp_is_shown_in_its_own_zone() {
    for (file, column) in [
        ("types.parquet", "start"),
        ("types.parquet", "cover.start"),
        ("fastparquet.parquet", "start"),
    ] {
        let frame = quirk(file, &[Column::labels(column)]);
        assert_eq!(
            frame.labels(0).levels(),
            ["2024-01-01", "2024-07-01"],
            "{file}, {column}"
        );
    }
}

#[test]
fn a_categorical_of_digits_gets_a_warning() {
    for file in ["types.parquet", "fastparquet.parquet"] {
        let frame = quirk(
            file,
            &[Column::inferred("claims"), Column::inferred("zone")],
        );
        assert_eq!(frame.numbers(1).values(), [5.0, 16.0]);
        assert_eq!(
            frame.warnings(),
            [Warning::CategoricalAsNumbers {
                column: "zone".into()
            }]
        );
    }
}

#[test]
fn a_zero_for_the_dictionarys_offset_or_the_files_rows_is_no_damage() {
    for file in ["dictionary-offset-zero.parquet", "rows-zero.parquet"] {
        assert_eq!(
            quirk(file, &[Column::counts("claims")]).counts(0).values(),
            [3, 1]
        );
    }
}

#[test]
fn a_duration_is_days_and_a_period_is_spelt_as_pandas_prints_it() {
    let read = |file: &str, column: Column| {
        let reader = ReadOptions::new().open(path(&format!("quirks/{file}.parquet")));
        reader.unwrap().read(&[column]).unwrap().into_parts().0
    };
    let days = [Values::Numbers(
        [Some(365.0), Some(1.5), None].into_iter().collect(),
    )];
    assert_eq!(
        read("durations-fastparquet", Column::inferred("cover")),
        days
    );
    for unit in ["s", "ms", "us", "ns"] {
        assert_eq!(read("times", Column::inferred(unit)), days, "{unit}");
    }
    for frequency in ["Y", "Y-JUN", "Q", "Q-MAR", "M", "W", "W-WED", "D"] {
        let printed = read("times", Column::inferred(format!("{frequency} text")));
        assert_eq!(
            read("times", Column::inferred(frequency)),
            printed,
            "{frequency}"
        );
    }
}

/// The writer gives up the dictionary when it has grown too large, part of the way through a row group.
#[test]
fn a_column_may_leave_its_dictionary_at_any_page() {
    let value =
        |row: i32| (row % 11 != 3).then_some(if row < 70_000 { row * 7 % 300 } else { row });
    for (version, sizes) in [
        (WriterVersion::PARQUET_1_0, [90_000, 10]),
        (WriterVersion::PARQUET_2_0, [500, 280_000]),
    ] {
        let schema = parse_message_type("message m { optional int32 x; }").unwrap();
        let properties = WriterProperties::builder().set_writer_version(version);
        let properties = properties.set_dictionary_page_size_limit(20_000).build();
        let mut file =
            SerializedFileWriter::new(Vec::new(), schema.into(), properties.into()).unwrap();
        let mut rows = 0;
        for size in sizes {
            let cells = (rows..rows + size).map(value);
            let levels = Vec::from_iter(cells.clone().map(|cell| i16::from(cell.is_some())));
            let mut group = file.next_row_group().unwrap();
            let mut column = group.next_column().unwrap().unwrap();
            let values = Vec::from_iter(cells.flatten());
            (column
                .typed::<Int32Type>()
                .write_batch(&values, Some(&levels), None))
            .unwrap();
            column.close().unwrap();
            group.close().unwrap();
            rows += size;
        }
        let reader = open(file.into_inner().unwrap()).unwrap();
        let frame = reader.read(&[Column::numbers("x")]).unwrap();
        let found = (0..frame.rows()).map(|row| frame.numbers(0).get(row));
        assert!(
            found.eq((0..rows).map(|row| value(row).map(f64::from))),
            "{version:?}"
        );
    }
}
