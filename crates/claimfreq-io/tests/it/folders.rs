//! Folders of parts.

use std::fs;

use claimfreq_io::{Column, Error, Frame, ReadOptions};
use tempfile::TempDir;

use crate::support::message;

fn folder(files: &[(&str, &[u8])]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    folder
}

fn read(folder: &TempDir, inner: &str, columns: &[&str]) -> Result<Frame, Error> {
    let columns: Vec<_> = columns.iter().copied().map(Column::counts).collect();
    ReadOptions::new()
        .open(folder.path().join(inner))?
        .read(&columns)
}

#[test]
fn csv_parts_are_joined_by_the_names_of_their_columns() {
    let folder = folder(&[
        ("README.txt", b"Policies by year"),
        ("_SUCCESS", b""),
        ("year=2023/part-0.csv", b"claims,age\n1,30\n0,40\n"),
        ("year=2023/part-1.csv", b""),
        ("year=2023/part-2.csv", b"claims,age\n"),
        ("year=2024/part-0", b"age,claims\n50,2\n"),
    ]);
    let frame = read(&folder, "", &["year", "claims", "age"]).unwrap();
    assert_eq!(frame.counts(0).values(), [2023, 2023, 2024]);
    assert_eq!(frame.counts(1).values(), [1, 0, 2]);
    assert_eq!(
        (frame.counts(2).values(), frame.warnings()),
        (&[30, 40, 50][..], &[][..])
    );
    assert!(
        frame
            .places()
            .place(2)
            .to_string()
            .ends_with("part-0, line 2")
    );
    assert_eq!(read(&folder, "", &["year"]).unwrap().rows(), 3);
}

#[test]
fn each_part_may_end_in_its_own_total() {
    let part = b"zone,claims,years\nA,1,1\nA,0,1\nB,2,1\nTotal,3,3\n";
    let frame = read(
        &folder(&[("a.csv", part), ("b.csv", part)]),
        "",
        &["claims"],
    )
    .unwrap();
    assert_eq!(frame.counts(0).values(), [1, 0, 2, 1, 0, 2]);
}

#[test]
fn parts_that_disagree_are_refused() {
    for (second, expected) in [
        (
            &b"1,30\n"[..],
            "b.csv: it lacks the column claims, which the first part has",
        ),
        (
            b"claims;age\n1;30\n",
            "b.csv: it has another delimiter than the first part",
        ),
    ] {
        let folder = folder(&[("a.csv", b"claims,age\n1,30\n"), ("b.csv", second)]);
        assert!(message(read(&folder, "", &["claims"])).ends_with(expected));
    }
}

#[test]
fn a_partition_of_a_table_with_a_log_is_refused() {
    for log in [
        "_delta_log/0.json",
        ".hoodie/0.commit",
        "metadata/v1.metadata.json",
    ] {
        let folder = folder(&[(log, b"{}"), ("data/year=2024/part-0.csv", b"claims\n1\n")]);
        let error = message(read(&folder, "data/year=2024", &["claims"]));
        assert!(
            error.contains("it is part of") && error.contains("may hold deleted rows"),
            "{error}"
        );
    }
}

#[cfg(feature = "parquet")]
#[test]
fn parquet_parts_may_have_any_name() {
    let part = fs::read(crate::support::path("pyarrow-gzip.parquet")).unwrap();
    let folder = folder(&[
        ("2023.parquet.gzip", &part),
        ("2024_$folder$", b""),
        ("2025", b""),
        ("export.csv", b"claims\n1\n"),
        ("part-0.c000", &part),
        ("part-0.parquet.crc", b"crc"),
    ]);
    let frame = read(&folder, "", &["claims"]).unwrap();
    assert_eq!(frame.rows(), 120);
    assert!(
        matches!(frame.warnings(), [claimfreq_io::Warning::FilesLeftOut { first, files: 1 }] if first.ends_with("export.csv"))
    );
}
