//! Totals and subtotals, recognised by their arithmetic.

use std::fmt::Write;

use claimfreq_io::{Column, Columns, ReadOptions, Totals};

use crate::support::{messages, open, open_with, read, table};

/// A policy's claims and its exposure in hundredths of a year.
type Policy = (u64, u64);

/// Seeded policies with about 0.15 claims each, most of them insured for a whole year.
fn policies(seed: u64, rows: usize) -> Vec<Policy> {
    let mut state = seed;
    let mut draw = |bound: u64| {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (state >> 33) % bound
    };
    let policy = |_| {
        let claims = [1, 1, 1, 1, 1, 2, 3].get(draw(70) as usize).copied();
        (claims.unwrap_or(0), (1 + draw(300)).min(100))
    };
    (0..rows).map(policy).collect()
}

fn line(label: &str, policies: &[Policy]) -> String {
    let (claims, years) = policies
        .iter()
        .fold((0, 0), |sum, policy| (sum.0 + policy.0, sum.1 + policy.1));
    format!("{label}{claims},{}\n", years as f64 / 100.0)
}

fn lines(label: &str, policies: &[Policy]) -> String {
    policies
        .iter()
        .map(|&policy| line(label, &[policy]))
        .collect()
}

/// Checks that just these policies are read, whole and streamed, and gives the warnings.
#[track_caller]
fn assert_reads(file: &str, policies: &[Policy]) -> Vec<String> {
    let expected: Vec<_> = policies.iter().map(|policy| policy.0).collect();
    let start = &file[..file.len().min(600)];
    let both = read(
        file,
        &[Column::counts("claims"), Column::non_negative("years")],
    )
    .unwrap();
    assert!(
        both.counts(0).values() == expected,
        "{:?} in {start}",
        both.warnings()
    );
    let batches = open(file)
        .unwrap()
        .batches(&[Column::counts("claims")])
        .unwrap();
    let batches: Vec<_> = batches.map(Result::unwrap).collect();
    let claims = batches.iter().flat_map(|frame| frame.counts(0).values());
    assert!(claims.eq(&expected), "claims alone: {start}");
    assert_eq!(batches.last().unwrap().warnings(), both.warnings());
    messages(both.warnings())
}

#[test]
fn a_last_row_of_sums_is_left_out_whatever_its_label() {
    for (seed, rows) in (0..30).zip([30, 200, 20_000].into_iter().cycle()) {
        let policies = policies(seed, rows);
        let told = format!(
            "d.csv, line {} holds the totals of the rows above and was left out",
            rows + 2
        );
        let bare = format!(
            "claims,years\n{}{}",
            lines("", &policies),
            line("", &policies)
        );
        assert_eq!(assert_reads(&bare, &policies), [&*told]);
        let label = ["Yekun,", "Итого,", "合計,", ",", "North,"][seed as usize % 5];
        let labelled = format!(
            "zone,claims,years\n{}{}",
            lines("North,", &policies),
            line(label, &policies)
        );
        assert_eq!(assert_reads(&labelled, &policies), [told]);
    }
}

#[test]
fn subtotals_are_left_out_however_small_their_groups() {
    for (seed, sizes) in (0..40).zip(
        [
            [20, 20, 20, 20],
            [1, 2, 30, 1],
            [9, 1, 20_000, 3],
            [3, 40, 1, 1],
        ]
        .iter()
        .cycle(),
    ) {
        let all = policies(seed, sizes.iter().sum());
        let (mut file, mut rest) = ("zone,claims,years\n".to_owned(), &all[..]);
        for (zone, &size) in sizes.iter().enumerate() {
            let group = rest.split_off(..size).unwrap();
            let label = [
                format!("z{zone} Total,"),
                format!("Yekun z{zone},"),
                ",".to_owned(),
            ];
            file += &(lines(&format!("z{zone},"), group) + &line(&label[seed as usize % 3], group));
        }
        file += &line("Everything,", &all);
        let told = format!(
            "rows that hold the sums of other rows were left out: 5, the first at d.csv, line {}",
            sizes[0] + 2
        );
        assert_eq!(assert_reads(&file, &all), [told]);
    }
}

#[test]
fn a_small_group_after_a_large_one_has_its_subtotal_left_out() {
    let all = policies(1, 30_002);
    let mut file = "id,sex,age,zone,claims,years\n".to_owned();
    for (zone, group) in all.chunks(30_000).enumerate() {
        file += &(lines(&format!("7,F,40,{zone},"), group)
            + &line(&format!(",,,{zone} Yekun,"), group));
    }
    assert_eq!(assert_reads(&file, &all).len(), 1);
}

#[test]
fn subtotals_may_be_nested() {
    let all = policies(2, 120);
    let mut file = "region,town,claims,years\n".to_owned();
    for (region, in_region) in all.chunks(40).enumerate() {
        for (town, in_town) in in_region.chunks(10).enumerate() {
            file += &lines(&format!("r{region},t{town},"), in_town);
            file += &line(&format!("r{region},,"), in_town);
        }
        file += &line(",,", in_region);
    }
    file += &line(",,", &all);
    assert_eq!(
        assert_reads(&file, &all),
        ["rows that hold the sums of other rows were left out: 16, the first at d.csv, line 12"]
    );
}

#[test]
fn a_total_may_stand_above_its_rows() {
    for rows in [40, 700_000] {
        let all = policies(3, rows);
        let file = format!(
            "zone,claims,years\n{}{}",
            line("Yekun,", &all),
            lines("North,", &all)
        );
        assert_eq!(
            assert_reads(&file, &all),
            ["rows that hold the sums of other rows were left out: 1, the first at d.csv, line 2"]
        );
    }
}

#[test]
fn a_total_may_have_a_mean_and_a_rounded_sum() {
    let file = format!(
        "age,claims,years\n{}41.5,12,4\n",
        "40,1,0.333\n43,1,0.333\n".repeat(6)
    );
    assert_eq!(assert_reads(&file, &[(1, 0); 12]).len(), 1);
}

#[test]
fn a_total_in_memory_or_under_a_table_of_counts_is_left_out_and_told() {
    let data = Columns::new().counts("claims", [1, 1, 0, 1, 2, 1, 1, 3, 1, 11]);
    let counts = ReadOptions::new()
        .open_columns("data", data)
        .unwrap()
        .count_table_of("claims", None)
        .unwrap();
    assert_eq!(counts.classes(), [(0, 1), (1, 6), (2, 1), (3, 1)]);
    assert_eq!(
        messages(counts.warnings()),
        ["data, row 10 holds the totals of the rows above and was left out"]
    );

    for (total, warnings) in [("Yekun,106974", 0), ("10,106974", 1)] {
        let counts = table(format!("k,n\n0,96978\n1,9240\n2,704\n3,43\n4,9\n{total}\n")).unwrap();
        assert_eq!(
            (counts.classes().last(), counts.warnings().len()),
            (Some(&(4, 9)), warnings)
        );
    }
}

#[test]
fn a_small_file_that_happens_to_end_in_a_sum_survives() {
    for (file, is_open) in [
        ("claims,years,age\n10,100,20\n20,100,40\n30,100,60\n", false),
        ("claims,years\n1,1\n0,1\n1,1\n1,1\n0,1\n3,1\n", false),
        ("claims\n0\n1\n0\n1\n", false),
        ("claims\n1\n1\n2\n", false),
        ("claims\n1\n2\n3\n4\n5\n15\n", true),
        (
            "zone,claims,years\nA,5,50\nB,10,100\nC,15,150\nD,30,300\n",
            true,
        ),
    ] {
        let frame = read(file, &[Column::counts("claims")]).unwrap();
        let last = file.lines().count();
        assert_eq!(frame.rows(), last - 1, "{file}");
        let told = is_open
            .then(|| format!("d.csv, line {last} may be a row of totals, but was read as data"));
        assert_eq!(messages(frame.warnings()), Vec::from_iter(told), "{file}");
    }
}

#[test]
fn portfolios_without_totals_lose_no_row_and_get_no_warning() {
    for seed in 0..1500 {
        let all = policies(seed, 10 + seed as usize % 200);
        let mut file = "cover,claims,years,age\n".to_owned();
        for (row, &policy) in all.iter().enumerate() {
            let pick = (seed as usize + 7 * row + policy.1 as usize) % 11;
            let cover = ["Basic,", "Basic plus,", "Part total,", ","]
                .get(pick)
                .unwrap_or(&"Basic,");
            writeln!(
                file,
                "{},{}",
                line(cover, &[policy]).trim_end(),
                20 + 5 * pick
            )
            .unwrap();
        }
        let frame = read(&file, &[Column::counts("claims")]).unwrap();
        assert_eq!(
            (frame.rows(), frame.warnings()),
            (all.len(), &[][..]),
            "{file}"
        );
    }
}

#[test]
fn a_row_of_sums_whose_count_is_wrong_is_kept_and_told() {
    let file = format!("zone,claims,years\n{}Yekun,41,40\n", "A,1,1\n".repeat(40));
    let frame = read(file, &[Column::counts("claims")]).unwrap();
    assert_eq!(frame.rows(), 41);
    assert_eq!(
        messages(frame.warnings()),
        ["d.csv, line 42 may be a row of totals, but was read as data"]
    );
}

/// Each policy has a cover and a zone, in either order and sometimes sorted by cover.
#[test]
fn no_ordinary_file_loses_a_row_whatever_its_labels() {
    const COVERS: [&str; 8] = [
        "Casco",
        "Casco total",
        "RC",
        "Total loss",
        "Casco plus",
        "",
        "Sum insured",
        "Totaal verlies",
    ];
    for seed in 0..6000 {
        let rows = [2, 3, 4, 6, 9, 14, 30, 400][seed as usize % 8];
        let (all, draws) = (policies(seed, rows), policies(!seed, 3 * rows));
        let covers = 2 + seed as usize / 8 % 7;
        let mut cells: Vec<_> = (0..rows)
            .map(|row| {
                let draw = draws[3 * row..][..3]
                    .iter()
                    .map(|policy| policy.0 + policy.1)
                    .sum::<u64>() as usize
                    + row;
                (COVERS[draw % covers], ["A", "B", "C"][draw / 7 % 3])
            })
            .collect();
        if seed % 5 == 0 {
            cells.sort_unstable();
        }
        let mut file = "first,second,claims,years\n".to_owned();
        for (&(cover, zone), &policy) in cells.iter().zip(&all) {
            let labels = if seed % 3 == 0 {
                format!("{zone},{cover},")
            } else {
                format!("{cover},{zone},")
            };
            file += &line(&labels, &[policy]);
        }
        let warnings = assert_reads(&file, &all);
        assert!(warnings.is_empty() || rows < 6, "{warnings:?} in {file}");
    }
}

#[test]
fn subtotals_that_leave_a_row_open_are_kept_and_told() {
    let all = policies(4, 61);
    let mut file = "zone,claims,years\n".to_owned();
    for (zone, group) in all[..60].chunks(20).enumerate() {
        file += &(lines(&format!("z{zone},"), group) + &line(&format!("z{zone} Total,"), group));
    }
    file += &lines("z3,", &all[60..]);
    let frame = read(file, &[Column::counts("claims")]).unwrap();
    assert_eq!(frame.rows(), 64);
    assert_eq!(
        messages(frame.warnings()),
        ["d.csv, line 22 may be a row of totals, but was read as data"]
    );
}

#[test]
fn a_short_sum_under_an_empty_label_is_kept_and_told() {
    let frame = read(
        "zone,claims,years\nA,10,100\nB,20,200\n,30,300\n",
        &[Column::counts("claims")],
    )
    .unwrap();
    assert_eq!(frame.rows(), 3);
    assert_eq!(
        messages(frame.warnings()),
        ["d.csv, line 4 may be a row of totals, but was read as data"]
    );
}

#[test]
fn totals_are_data_if_the_options_say_so() {
    let all = policies(5, 40);
    for total in [
        line("Total,", &all),
        line(",", &all),
        "Total,99,1\n".to_owned(),
    ] {
        let file = format!("zone,claims,years\n{}{total}", lines("A,", &all));
        let reader = open_with(&ReadOptions::new().totals(Totals::Keep), file).unwrap();
        let frame = reader.read(&[Column::counts("claims")]).unwrap();
        assert_eq!((frame.rows(), frame.warnings()), (41, &[][..]));
    }
}

#[test]
fn rounded_subtotals_far_down_are_found_by_the_labels_that_are_read() {
    let mut file = "zone,years\n".to_owned();
    for (zone, rows) in [40_000, 3, 700, 2].into_iter().enumerate() {
        file += &format!("z{zone},0.3333\n").repeat(rows);
        writeln!(file, "z{zone} Total,{:.3}", 0.3333 * rows as f64).unwrap();
    }
    let frame = read(
        file,
        &[Column::labels("zone"), Column::non_negative("years")],
    )
    .unwrap();
    assert_eq!(frame.labels(0).levels(), ["z0", "z1", "z2", "z3"]);
}
