//! Tables of policies by number of claims.

use crate::support::{message, messages, open, table};

#[test]
fn a_table_reads_the_same_however_it_is_typed() {
    for file in [
        "claims,policies\n0,96978\n1,9240\n2,704\n",
        "0,96978\n1,9240\n2,704",
        "Motor\n0,96978\n1,9240\n2,704\n",
        "Motor liability, 1975-76\n\nclaims,policies\n0,96978\n1,9240\n2,704\n\nTotal,106922\n",
        "Motor liability, 1975-76\nclaims,policies\n0,96978\n1,9240\n2,704\n",
        "Line,Motor\nYear,1975\n\nclaims,policies\n0,96978\n1,9240\n2,704\n",
        "claims,policies\n0,\"96,978\"\n1,\"9,240\"\n2,704\nTOTAL:,\"106,922\"\n",
        "claims,policies\n0,96978\n1,9240\n2,704\n,106922\n",
        "k;n\n0;96.978\n1;9.240\n2;704\nSumme;106.922\n",
        "0;96 978\n1;9\u{a0}240\n2;704\n",
        "k\tn\n0\t96'978\n1\t9'240\n2\t704\n",
        "Number of claims   Policies\n0                    96 978\n1                     9 240\n2                       704\n",
        "0 96978\n1 9240\n2 704\n",
        "claims policies\n0 96978\n1 9240\n2 704\nTotal 106922\n",
        "k,n\n2,700\n0.0,9.6978e+04\n1,9240\n2,4\n",
        "\"\",\"k\",\"n\"\n\"1\",\"0\",96978\n\"2\",\"1\",9240\n\"3\",\"2\",704\n\"4\",\"Sum\",106922\n",
        ",count\n0,96978\n1,9240\n2,704\n",
        "Table 1\nSource: B (1970)\n\nk   n\n0   96 978\n1    9 240\n2      704\n",
        "Motor,\n1975,\nk,n\n0,96978\n1,9240\n2,704\n",
        "   claims  policies\n0       0     96978\n1       1      9240\n2       2       704\n",
        "  claims policies\n1      0    96978\n2      1     9240\n3      2      704\n",
        ",,\n,0,96978\n,1,9240\n,2,704\n",
    ] {
        let table = table(file).unwrap_or_else(|error| panic!("{file}: {error}"));
        assert_eq!(table.classes(), [(0, 96978), (1, 9240), (2, 704)], "{file}");
        assert_eq!(
            (table.open_class(), table.warnings()),
            (None, &[][..]),
            "{file}"
        );
    }
}

#[test]
fn thousands_that_the_delimiter_does_not_vouch_for_get_a_warning() {
    let table = table("k\tn\n0\t96,978\n1\t704\n").unwrap();
    assert_eq!(table.classes(), [(0, 96978), (1, 704)]);
    assert_eq!(
        messages(table.warnings()),
        ["d.csv, line 2, column n: the mark in \"96,978\" was taken to group thousands"]
    );
}

#[test]
fn an_open_class_has_many_spellings() {
    for class in [
        "5+",
        "5 +",
        ">=5",
        ">= 5",
        "≥5",
        ">4",
        "5 or more",
        "5 Or More",
        "more than 4",
    ] {
        for file in [
            format!("k,n\n{class},3\n0,90\n"),
            format!("0    90\n{class}    3\n"),
        ] {
            let table = table(&file).unwrap_or_else(|error| panic!("{file}: {error}"));
            assert_eq!(table.classes(), [(0, 90), (5, 3)], "{file}");
            assert_eq!(table.open_class(), Some(5));
        }
    }
}

#[test]
fn faults_in_a_table_are_errors() {
    let overlap = "only the last class may be open";
    for (file, expected) in [
        ("k,n\n0,9\n2+,3\n4,1\n", format!("line 4, column k: \"4\" overlaps the class 2; {overlap}")),
        ("k,n\n0,9\n2,3\n2+,1\n", format!("line 4, column k: \"2+\" overlaps the class 2; {overlap}")),
        ("k,n\n1,96,978\n2,9,240\n", "line 2 has 3 fields where the table has 2".into()),
("k n\n1 96 978\n2 9 240\n", "line 2 has 3 fields where the table has 2".into()),
("k,n\n2+,3\n3+,1\n", format!("line 3, column k: \"3+\" overlaps the class 2; {overlap}")),
        ("k,n\n0,9\n1-2,3\n3,1\n", "line 3, column k: \"1-2\" is not a number".into()),
        ("O,90\n1,9\n2,1\n", "line 1, column V1: \"O\" is not a number".into()),
        ("k,n\nnone,90\n1,9\n2,1\n", "line 2, column k: \"none\" is not a number".into()),
        ("k,n\nzero,90\n\n1,9\n2,1\n", "line 2, column k: \"zero\" is not a number".into()),
        ("k;n\n0;2.000\n1;1.000\n", "line 2, column n: \"2.000\" could be 2 or 2000".into()),
        (
            "k,n\n0,90\n1,9\nTotal,100\n",
            "line 4, column n: \"100\" stands in a row of totals, but the rows above add up to 99".into(),
        ),
        (
            "k,n\n0,9e15\n0,9e15\n",
            "line 3, column n: \"9000000000000000\" takes a count past the limit of 9007199254740991".into(),
        ),
    ] {
        assert_eq!(message(table(file)), format!("d.csv, {expected}"));
    }
    assert_eq!(
        message(table("a,b,c\n1,2,3\n")),
        "d.csv is not a two-column table of claims and policies; its columns are a, b, c"
    );
}

#[test]
fn rows_are_counted_or_weighted_and_those_left_out_are_told() {
    let file = "id,y,w\n1,0,5\n2,1,2\n3,0,1\n4,NA,7\n5,2,\n";
    let rows = open(file).unwrap().count_table_of("y", None).unwrap();
    assert_eq!(rows.classes(), [(0, 2), (1, 1), (2, 1)]);
    let weighted = open(file).unwrap().count_table_of("y", Some("w")).unwrap();
    assert_eq!(weighted.classes(), [(0, 6), (1, 2)]);
    assert_eq!(
        messages(weighted.warnings()),
        [
            "rows with a missing value were left out: 2 (policies: 7, claims: 2), the first at d.csv, line 5"
        ]
    );
}

#[test]
fn a_header_that_could_be_data_gets_a_warning() {
    let table = table("claims,1975\n0,90\n1,9\n").unwrap();
    assert_eq!(table.classes(), [(0, 90), (1, 9)]);
    assert_eq!(
        messages(table.warnings()),
        ["d.csv, line 1 was taken for the header, though it has a number in it"]
    );
}

#[test]
fn an_identifier_named_as_the_count_is_refused() {
    let ids: String = (0..=100_000).map(|id| format!("{id}\n")).collect();
    assert_eq!(
        message(
            open(format!("id\n{ids}"))
                .unwrap()
                .count_table_of("id", None)
        ),
        "d.csv, column id: more than the limit of 100000 different values"
    );
}

#[test]
fn a_table_may_lie_across_the_page_or_have_its_policies_first() {
    for file in [
        "claims,0,1,2\npolicies,96978,9240,704\n",
        "0,1,2\n96978,9240,704",
        "Motor, 1975\n\nk;0;1;2;Total\nn;96 978;9 240;704;106 922\nSource: accounts\n",
        "Number of claims    0      1     2\nNumber of policies  96978  9240  704\n",
        "    0     1     2 \n96978  9240   704 \n",
        "\t0\t1\t2\npolicies\t96978\t9240\t704\n",
        "policies,96978,9240,704\nclaims,0,1,2\n",
        "policies,claims\n96978,0\n9240,1\n704,2\n",
        "Policies with so many claims,Claims\n96978,0\n9240,1\n704,2\n106922,Total\n",
        "Verträge;Schäden\n96978;0\n9240;1\n704;2\n",
        "claim frequency,policies with claims\n0,96978\n1,9240\n2,704\n",
    ] {
        let table = table(file).unwrap_or_else(|error| panic!("{file}: {error}"));
        assert_eq!(
            (table.classes(), table.warnings()),
            (&[(0, 96978), (1, 9240), (2, 704)][..], &[][..]),
            "{file}"
        );
    }
    assert_eq!(table("k,0,1,2+\nn,90,9,1\n").unwrap().open_class(), Some(2));
    assert_eq!(
        message(table("k,0,1,2\nn,90,9.5,1\n")),
        "d.csv, field 3, column n: \"9.5\" is not a whole number"
    );
    assert_eq!(
        open("a,b,c\n0,1,2\n5,3,1\n").unwrap().names(),
        ["a", "b", "c"]
    );
    assert_eq!(
        table("policy,claims\n1,0\n2,3\n").unwrap().classes(),
        [(1, 0), (2, 3)]
    );
}
