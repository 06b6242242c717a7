//! A workbook written by openpyxl.

use std::fs;
use std::io::{Cursor, Read, Write};

use claimfreq_io::{Column, Decimal, Frame, ReadOptions, Warning};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::support::fixtures::{assert_as_csv, path, read};
use crate::support::{message, messages, open, open_with};

fn workbook() -> Vec<u8> {
    fs::read(path("openpyxl.xlsx")).unwrap()
}

/// The workbook with the XML of its sheet of policies changed.
fn edited(edit: impl Fn(&mut Vec<u8>)) -> Vec<u8> {
    let mut archive = ZipArchive::new(Cursor::new(workbook())).unwrap();
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).unwrap();
        if part.name_raw() == b"xl/worksheets/sheet2.xml" {
            let mut xml = Vec::new();
            part.read_to_end(&mut xml).unwrap();
            edit(&mut xml);
            let stored =
                SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
            writer
                .start_file("xl/worksheets/sheet2.xml", stored)
                .unwrap();
            writer.write_all(&xml).unwrap();
        } else {
            writer.raw_copy_file(part).unwrap();
        }
    }
    writer.finish().unwrap().into_inner()
}

#[test]
fn the_first_sheet_with_a_table_gives_the_values_of_the_csv_file() {
    assert_as_csv(ReadOptions::new().open(path("openpyxl.xlsx")), "file");
    let frame = assert_as_csv(open(workbook()), "stream");
    assert_eq!(
        frame.places().place(0).to_string(),
        "d.csv (sheet Policies), line 4"
    );
    assert_eq!(
        messages(frame.warnings()),
        [
            "read d.csv (sheet Policies); the workbook also has Read me, Table",
            "d.csv (sheet Policies), line 64 holds the totals of the rows above and was left out",
        ]
    );

    let with_comma = open_with(&ReadOptions::new().decimal(Decimal::Comma), workbook());
    assert_eq!(
        with_comma.and_then(read).unwrap().numbers(2),
        frame.numbers(2)
    );
}

#[test]
fn a_sheet_is_chosen_by_name_or_position() {
    for sheet in ["table", "3"] {
        let reader = open_with(&ReadOptions::new().sheet(sheet), workbook()).unwrap();
        assert_eq!(reader.names(), ["Number of claims", "Policies"]);
        let table = reader.count_table().unwrap();
        assert_eq!(table.classes(), [(0, 96978), (1, 9240), (2, 756)]);
        assert_eq!((table.open_class(), table.warnings()), (Some(2), &[][..]));
    }
    let options = ReadOptions::new().sheet("4");
    assert_eq!(
        message(open_with(&options, workbook())),
        "the sheet cannot be \"4\": d.csv has Read me, Policies, Table"
    );
    assert_eq!(
        message(open_with(&options, "a\n1\n")),
        "the sheet cannot be \"4\": d.csv is not a workbook"
    );
}

#[test]
fn a_workbook_that_claims_too_much_or_too_little_is_refused_unread() {
    for (size, expected) in [
        (0xf000_0000_u32, "more than the limit of 2048 MiB"),
        (10, "it is damaged"),
    ] {
        let mut file = workbook();
        let entry = file
            .windows(4)
            .position(|bytes| bytes == b"PK\x01\x02")
            .unwrap();
        file[entry + 24..entry + 28].copy_from_slice(&size.to_le_bytes());
        let error = message(open(file));
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn damage_to_the_archive_is_an_error_or_harmless() {
    let file = workbook();
    let whole = open(&file).and_then(read).unwrap();
    for at in (0..file.len()).step_by(17) {
        assert!(open(&file[..at]).and_then(read).is_err());
        let mut damaged = file.clone();
        damaged[at] ^= 0x10;
        if let Ok(frame) = open(damaged).and_then(read) {
            assert_eq!(frame.counts(1), whole.counts(1), "byte {at}");
        }
    }
}

#[test]
fn a_long_sheet_is_read_to_its_end_or_to_its_fault() {
    let with_rows = |last: &str| {
        edited(|xml| {
            let rows = "<row><c><v>1</v></c><c><v>1234567</v></c></row>".repeat(20_000);
            *xml = format!("<worksheet><sheetData>{rows}{last}</sheetData></worksheet>").into();
        })
    };
    let table = open(with_rows("")).unwrap().count_table().unwrap();
    assert_eq!(table.classes(), [(1, 20_000 * 1_234_567)]);
    let broken = open(with_rows("<row><c r=\"A7\"><v>1</v></c></row>")).unwrap();
    assert_eq!(
        message(broken.count_table()),
        "cannot read d.csv (sheet Policies): it is damaged (a cell is out of place)"
    );
}

#[test]
fn damage_to_a_sheet_is_never_a_panic() {
    let refused = (0..3000).step_by(17).filter(|&at| {
        let file = edited(|xml| xml[at] = b"9Z<\"-"[at % 5]);
        open(file).and_then(read).is_err()
    });
    assert!(refused.count() > 0);
}

fn quirk(options: ReadOptions, file: &str, columns: &[Column]) -> Frame {
    let bytes = fs::read(path("quirks").join(file)).unwrap();
    open_with(&options, bytes).unwrap().read(columns).unwrap()
}

#[test]
fn a_formula_that_was_never_calculated_is_missing_and_told() {
    for file in ["formulas-xlsxwriter.xlsx", "formulas-openpyxl.xlsx"] {
        let frame = quirk(ReadOptions::new(), file, &[Column::numbers("age")]);
        assert_eq!(
            (frame.numbers(0).get(0), frame.numbers(0).missing()),
            (Some(0.0), &[1, 2][..])
        );
        assert!(
            matches!(frame.warnings(), [Warning::UncalculatedFormulas { first, rows: 2, .. }] if first.line() == 3)
        );
    }
    let given = quirk(
        ReadOptions::new(),
        "formulas-xlsxwriter.xlsx",
        &[Column::counts("given")],
    );
    assert_eq!(
        (given.checked_counts(0).unwrap(), given.warnings()),
        (&[0, 2, 0][..], &[][..])
    );
}

#[test]
fn an_error_cell_is_missing_and_told() {
    let frame = quirk(
        ReadOptions::new().missing(["?"]),
        "cells.xlsx",
        &[Column::labels("zone")],
    );
    assert_eq!(
        (frame.labels(0).levels(), frame.labels(0).missing()),
        (&["A".to_owned()][..], &[1][..])
    );
    assert_eq!(frame.warnings()[0].kind(), "formula-errors");
}

#[test]
fn a_stored_number_keeps_its_digits() {
    let columns = [Column::labels("litres"), Column::numbers("litres")];
    let frame = quirk(
        ReadOptions::new().missing(["9.999"]),
        "cells.xlsx",
        &columns,
    );
    assert_eq!(frame.labels(0).levels(), ["1.234"]);
    assert_eq!(frame.numbers(1).missing(), [2]);
    let frame = quirk(
        ReadOptions::new().decimal(Decimal::Comma),
        "cells.xlsx",
        &columns,
    );
    assert_eq!(frame.labels(0).level_numbers().unwrap(), [1.234, 9.999]);
}

#[test]
fn a_unit_in_a_format_does_not_make_a_date() {
    let frame = quirk(
        ReadOptions::new(),
        "cells.xlsx",
        &[Column::numbers("distance"), Column::labels("start")],
    );
    assert_eq!(frame.numbers(0).values(), [12_500.0; 3]);
    assert_eq!(frame.labels(1).levels(), ["2024-01-31"]);
}

#[test]
fn a_merged_cell_has_its_value_in_every_row() {
    let frame = quirk(
        ReadOptions::new(),
        "merged.xlsx",
        &[
            Column::labels("zone"),
            Column::numbers("year"),
            Column::counts("claims"),
        ],
    );
    assert_eq!(frame.checked_labels(0).unwrap().codes(), [0, 0, 0, 1, 1]);
    assert_eq!(
        frame.checked_numbers(1).unwrap(),
        [2023.0, 2023.0, 2024.0, 2023.0, 2023.0]
    );
    assert_eq!(
        (frame.counts(2).missing(), frame.warnings()),
        (&[4][..], &[][..])
    );
    let added = quirk(ReadOptions::new(), "merged.xlsx", &[Column::counts("year")]);
    assert_eq!(
        added.warnings(),
        [Warning::MergedAmounts {
            column: "year".into()
        }]
    );
}

#[test]
fn the_two_times_of_a_part_may_differ() {
    let mut file = workbook();
    let archive = &mut ZipArchive::new(Cursor::new(workbook())).unwrap();
    for index in 0..archive.len() {
        file[archive.by_index(index).unwrap().header_start() as usize + 10] ^= 1;
    }
    assert_as_csv(open(file), "times");
}

#[test]
fn a_serial_that_is_no_date_is_missing() {
    let reader = ReadOptions::new()
        .open(path("quirks/serials.xlsx"))
        .unwrap();
    let frame = reader.read(&[Column::labels("start")]).unwrap();
    assert_eq!(frame.labels(0).levels(), ["2024-01-01", "9999-12-31"]);
    assert_eq!(frame.labels(0).missing(), [1, 2, 3, 5]);
}
