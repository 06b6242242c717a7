//! The quirks of other programs' text, and the formats that are not read.

use std::io::Write;

use claimfreq_io::{Column, ReadOptions};
use flate2::write::GzEncoder;

use crate::support::{message, open, path, read};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn gzip_may_be_padded_with_zeros_but_not_with_other_bytes() {
    let file = [gzip(b"y\n3\n"), vec![0; 5], gzip(b"1\n"), vec![0; 70_000]].concat();
    assert_eq!(
        read(&file, &[Column::counts("y")])
            .unwrap()
            .counts(0)
            .values(),
        [3, 1]
    );
    assert!(read([&file[..], b"2\n"].concat(), &[Column::counts("y")]).is_err());
}

#[test]
fn a_backslash_escapes_a_quote_unless_it_ends_its_field() {
    for (written, expected) in [
        (r#""10\", wide""#, r#"10", wide"#),
        (r#""10\"""#, r#"10""#),
        (r#""\"GT\", \"S\" or \"X\"""#, r#""GT", "S" or "X""#),
        (r#""a\",""#, r#"a","#),
        (r#""C:\""#, r"C:\"),
        (r#""{""a"":""x\"",y""}""#, r#"{"a":"x\",y"}"#),
    ] {
        for delimiter in [",", " "] {
            let plain = format!("\"a\"{delimiter}\"b\"{delimiter}0\n").repeat(200);
            let file = format!(
                "x{delimiter}z{delimiter}y\n{plain}{written}{delimiter}{written}{delimiter}1\n"
            );
            let frame = read(
                file,
                &[Column::text("x"), Column::text("z"), Column::counts("y")],
            );
            let frame = frame.unwrap_or_else(|error| panic!("{written}: {error}"));
            assert_eq!(
                (
                    frame.text(0).get(200),
                    frame.text(1).get(200),
                    frame.counts(2).get(200)
                ),
                (expected, expected, Some(1))
            );
        }
    }
}

#[test]
fn the_files_of_statistical_packages_are_named_with_a_way_to_convert_them() {
    for (file, expected) in [
        (
            "stata-114.dta",
            "a Stata file; convert it in R with write.csv(haven::read_dta(",
        ),
        ("stata-118.dta", "a Stata file"),
        ("spss.sav", "an SPSS file"),
        ("spss.por", "an SPSS portable file"),
        ("sas.xpt", "a SAS transport file"),
    ] {
        let error = message(ReadOptions::new().open(path("quirks").join(file)));
        assert!(error.contains(expected), "{error}");
    }
    for (start, expected) in [
        (
            [&[0; 12][..], b"\xc2\xea\x81\x60\xb3\x14\x11\xcf"].concat(),
            "haven::read_sas(",
        ),
        (gzip(b"X\n\0\0\0\x03\0\x04\x04\x01"), "readRDS("),
        (gzip(b"RDX3\nX\n\0\0\0\x03"), "an R workspace"),
        (b"BZh91AY&SY".to_vec(), "bzip2"),
    ] {
        let error = message(open(start));
        assert!(error.contains(expected), "{error}");
    }
}
