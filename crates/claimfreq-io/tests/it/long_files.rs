//! Files of many chunks and batches.

use std::fmt::Write;

use claimfreq_io::{Column, Error, Frame, ReadOptions};
use rayon::ThreadPoolBuilder;

use crate::support::{message, open, read};

const ROWS: usize = 60_000;

/// About 9 MB, in which every tenth row takes two lines.
fn file(amount: impl Fn(usize) -> &'static str) -> String {
    let (mut file, padding) = ("claims;remark;zone;amount\r\n".to_owned(), "x".repeat(130));
    for row in 0..ROWS {
        let remark = if row % 10 == 0 { "\"a;\r\n\"\"b\"" } else { "" };
        let (claims, zone, amount) = (row % 3, row / 7000, amount(row));
        write!(file, "{claims};{remark} {padding};z{zone};{amount}\r\n").unwrap();
    }
    file.replace(&format!("\" {padding}"), &format!("{padding}\""))
}

fn columns() -> [Column; 3] {
    [
        Column::counts("claims"),
        Column::labels("zone"),
        Column::numbers("amount"),
    ]
}

fn rows_of(frame: &Frame) -> impl Iterator<Item = (u64, Option<u32>, Option<f64>, u64)> {
    (0..frame.rows()).map(|row| {
        let line = frame.places().place(row).line();
        (
            frame.counts(0).values()[row],
            frame.labels(1).code(row),
            frame.numbers(2).get(row),
            line,
        )
    })
}

#[test]
fn whole_or_in_batches_and_on_any_threads_the_rows_are_the_same() {
    // The decimal mark shows only in the second batch, and the total stands far below the rows.
    let mut file = file(|row| if row == 40_000 { "0,5" } else { "1,234" });
    write!(file, "{}Total;{ROWS}", ";;;\r\n".repeat(60_000)).unwrap();
    file = file.replace("Total;", "Total;;;");
    let expected: Vec<_> = (0..ROWS)
        .map(|row| {
            let amount = if row == 40_000 { 0.5 } else { 1.234 };
            (
                row as u64 % 3,
                Some(row as u32 / 7000),
                Some(amount),
                (2 + row + row.div_ceil(10)) as u64,
            )
        })
        .collect();
    for threads in [1, 5] {
        ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| {
                assert!(rows_of(&read(&file, &columns()).unwrap()).eq(expected.iter().copied()));
                let batches: Vec<_> = open(&file)
                    .unwrap()
                    .batches(&columns())
                    .unwrap()
                    .map(Result::unwrap)
                    .collect();
                assert!(batches.len() > 1);
                assert!(
                    batches
                        .iter()
                        .flat_map(rows_of)
                        .eq(expected.iter().copied())
                );
            });
    }
}

#[test]
fn a_later_batch_cannot_change_the_decimal_mark() {
    let file = file(|row| if row == 59_999 { "0.5" } else { "0,5" });
    let expected = "d.csv, line 66001, column amount: \"0.5\" does not have the decimal mark of \"0,5\" in line 2";
    assert_eq!(message(read(&file, &columns())), expected);
    assert_eq!(
        message(
            open(&file)
                .unwrap()
                .batches(&columns())
                .unwrap()
                .last()
                .unwrap()
        ),
        expected
    );
}

#[test]
fn a_total_is_checked_against_every_batch() {
    let file = format!("id,y\n{}Total,2500001\n", "a,1\n".repeat(2_500_000));
    let error = message(open(file).unwrap().count_table_of("y", None));
    assert!(
        error.ends_with("the rows above add up to 2500000"),
        "{error}"
    );
}

#[test]
fn progress_ends_at_the_last_byte() {
    let (file, (sender, receiver)) = (file(|_| "1"), std::sync::mpsc::channel());
    let reader = open(&file)
        .unwrap()
        .on_progress(move |done, _| sender.send(done).unwrap());
    reader.read(&columns()).unwrap();
    let reports: Vec<_> = receiver.iter().collect();
    assert!(reports.len() > 1 && reports.is_sorted());
    assert_eq!(reports.last(), Some(&(file.len() as u64)));
}

#[test]
fn a_file_that_will_not_fit_is_refused_after_its_first_rows() {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    let text = format!("y\n{}not reached\n", "0\n".repeat(1_000_000));
    std::io::Write::write_all(&mut file, text.as_bytes()).unwrap();
    let read = |bytes| {
        let reader = ReadOptions::new().open(file.path()).unwrap();
        reader.max_memory(bytes).read(&[Column::counts("y")])
    };
    // A small count takes one byte, and one more while its column is built.
    let Err(Error::OutOfMemory { rows, needed, .. }) = read(1_000_000) else {
        panic!("the file was not refused");
    };
    assert!(
        (850_000..=1_000_010).contains(&rows) && needed / rows == 2,
        "{rows}, {needed}"
    );
    assert!(matches!(read(2_200_000), Err(Error::Cell { .. })));
}

/// The columns outgrow codes of one byte and of two, at different rows.
#[test]
fn a_whole_file_keeps_every_cell_however_many_are_different() {
    let cells = |row: usize| [row % 200, row / 300, row * 7 % 60_000, row * 3 % 150_001];
    let rows = 0..180_000;
    let mut file = "a,b,c,d,late\n".to_owned();
    for row in rows.clone() {
        let [a, b, c, d] = cells(row);
        let late = if row < 40_000 { "1" } else { "x" };
        writeln!(file, "{a},{b}.5,{c},k{d},{late}").unwrap();
    }
    let columns = [
        Column::counts("a"),
        Column::numbers("b"),
        Column::inferred("c"),
        Column::labels("d"),
        Column::inferred("late"),
    ];
    let frame = open(&file).unwrap().read(&columns).unwrap();
    for row in rows {
        let [a, b, c, d] = cells(row);
        assert_eq!(frame.counts(0).get(row), Some(a as u64));
        assert_eq!(frame.numbers(1).values()[row], b as f64 + 0.5);
        assert_eq!(frame.numbers(2).get(row), Some(c as f64));
        assert_eq!(frame.labels(3).get(row), Some(&*format!("k{d}")));
        assert_eq!(frame.labels(4).code(row), Some(u32::from(row >= 40_000)));
    }
    assert_eq!(frame.labels(3).levels().len(), 150_001);
    assert_eq!(frame.places().place(179_999).line(), 180_001);
}

#[test]
fn a_column_that_repeats_only_after_many_rows_keeps_its_levels_and_its_text() {
    let label = |row: usize| match row % 700 {
        650 => String::new(),
        code if code % 3 == 0 => format!("é{code}"),
        code => code.to_string(),
    };
    let rows = (0..ROWS).map(|row| format!("1,\"{}\",{}\n", label(row), row % 700));
    let file = format!("claims,id,size\n{}", String::from_iter(rows));
    let frame = read(
        file,
        &[
            Column::labels("id"),
            Column::text("id"),
            Column::inferred("size"),
        ],
    )
    .unwrap();
    assert_eq!(frame.labels(0).levels().len(), 699);
    assert_eq!(
        frame.labels(0).missing(),
        Vec::from_iter((650..ROWS).step_by(700))
    );
    for row in 0..ROWS {
        assert_eq!(frame.labels(0).get(row).unwrap_or_default(), label(row));
        assert_eq!(frame.text(1).get(row), label(row));
        assert_eq!(frame.numbers(2).get(row), Some((row % 700) as f64));
    }
}
