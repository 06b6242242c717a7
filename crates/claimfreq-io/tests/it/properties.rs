//! Seeded property tests.

use claimfreq_io::{Column, ReadOptions, Warning};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::support::{open, open_with, read};

const TOKENS: &[&[u8]] = &[
    b",",
    b",",
    b";",
    b"\t",
    b" ",
    b"  ",
    b"|",
    b"\n",
    b"\n",
    b"\r",
    b"\r\n",
    b"\"",
    b"\"\"",
    b"\\\"",
    b"0",
    b"1",
    b"12",
    b"1,234",
    b"1.234",
    b"0.5",
    b"5+",
    b"-",
    b"---",
    b"NA",
    b"a",
    b"b c",
    b"Total",
    b"sep=",
    b"# ",
    b"=",
    b"\xe9",
    b"\xc2\xa0",
    b"\xef\xbb\xbf",
    b"\xff\xfe",
    b"\0",
    b"1e308",
];

/// Reads every column in every way, for the panics that might raise.
pub(crate) fn read_every_way(options: &ReadOptions, file: &[u8]) {
    let Ok(reader) = open_with(options, file) else {
        return;
    };
    let names = reader.names().to_vec();
    let _ = reader.count_table();
    let kinds: [fn(String) -> Column; 4] = [
        Column::counts,
        Column::inferred,
        Column::labels,
        Column::text,
    ];
    for kind in kinds {
        let columns: Vec<_> = names.iter().cloned().map(kind).collect();
        if let Ok(frame) = open_with(options, file).and_then(|reader| reader.read(&columns)) {
            assert!(frame.places().place(frame.rows() - 1).line() >= frame.rows() as u64);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        cases: 1000,
        ..ProptestConfig::default()
    })]

    #[test]
    fn arbitrary_bytes_never_panic(file in vec(any::<u8>(), 0..200)) {
        read_every_way(&ReadOptions::new(), &file);
    }

    #[test]
    fn jumbled_tables_never_panic(tokens in vec(select(TOKENS), 0..40), skip in 0..3_u64) {
        read_every_way(&ReadOptions::new(), &tokens.concat());
        read_every_way(&ReadOptions::new().skip(skip), &tokens.concat());
    }

    #[test]
    fn what_the_csv_crate_writes_comes_back(
        rows in vec((0..1000_u64, "[a-c]([a-c ,;|\t\n\"\\\\é]{0,30}[a-c\"\\\\])?", -1e9..1e9_f64), 1..20),
        delimiter in select(&b",;\t|"[..]),
        is_windows: bool,
    ) {
        let terminator = if is_windows { csv::Terminator::CRLF } else { csv::Terminator::Any(b'\n') };
        let mut writer = csv::WriterBuilder::new().delimiter(delimiter).terminator(terminator).from_writer(Vec::new());
        writer.write_record(["n", "label", "x"]).unwrap();
        rows.iter().for_each(|row| writer.serialize(row).unwrap());
        let columns = [Column::counts("n"), Column::text("label"), Column::numbers("x")];
        let frame = read(writer.into_inner().unwrap(), &columns).unwrap();
        prop_assert_eq!(frame.rows(), rows.len());
        for (row, (count, label, number)) in rows.iter().enumerate() {
            prop_assert_eq!(frame.counts(0).get(row), Some(*count));
            prop_assert_eq!(frame.text(1).get(row), label);
            prop_assert_eq!(frame.numbers(2).get(row), Some(*number));
        }
    }

    #[test]
    fn no_row_under_a_header_is_lost_in_silence(
        rows in vec((select(&["0", "12", "NA", "", "x", "a b", "Total"][..]), select(&["1", "NA", "y", "c d"][..])), 1..8),
    ) {
        let lines: String = rows.iter().map(|(first, second)| format!("{first},{second}\n")).collect();
        let reader = open(format!("claims,zone\n{lines}")).unwrap();
        prop_assert_eq!(reader.names(), ["claims", "zone"]);
        let frame = reader.read(&[Column::text("zone")]);
        let told = |warning: &Warning| match warning {
            Warning::TotalLeftOut { .. } => 1,
            Warning::TotalsLeftOut { rows, .. } => *rows as usize,
            _ => 0,
        };
        match frame {
            Ok(frame) => prop_assert_eq!(frame.rows() + frame.warnings().iter().map(told).sum::<usize>(), rows.len()),
            Err(_) => prop_assert!(matches!(rows[..], [("Total", _)])),
        }
    }
}
