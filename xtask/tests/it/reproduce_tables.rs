//! `cargo xtask reproduce-tables` fails when a cell or a page is changed.

use std::fs;
use std::path::Path;
use std::process::Command;

/// Runs the task for one paper on a copy of its files, in one of which `old` has become `new`.
/// Returns what it complains of.
fn faults(paper: &str, file: &str, old: &str, new: &str) -> Option<String> {
    let (copy, root) = (
        tempfile::tempdir().unwrap(),
        Path::new(env!("CARGO_MANIFEST_DIR")).join(".."),
    );
    for folder in ["fixtures/papers", "docs/papers"] {
        fs::create_dir_all(copy.path().join(folder)).unwrap();
        for entry in fs::read_dir(root.join(folder)).unwrap() {
            let entry = entry.unwrap();
            fs::copy(
                entry.path(),
                copy.path().join(folder).join(entry.file_name()),
            )
            .unwrap();
        }
    }
    let text = fs::read_to_string(root.join(file)).unwrap();
    assert!(text.contains(old), "{file} has no {old:?}");
    fs::write(copy.path().join(file), text.replacen(old, new, 1)).unwrap();

    let mut task = Command::new(env!("CARGO_BIN_EXE_xtask"));
    let run = task
        .args(["reproduce-tables", paper, "--root"])
        .arg(copy.path())
        .output()
        .unwrap();
    (!run.status.success()).then(|| String::from_utf8(run.stderr).unwrap())
}

#[track_caller]
fn assert_cell_fails(paper: &str, old: &str, new: &str, cell: &str) {
    let faults =
        faults(paper, &format!("fixtures/papers/{paper}.csv"), old, new).expect("it passed");
    assert!(faults.contains(cell), "{faults}");
}

#[test]
fn unchanged_files_pass() {
    for paper in ["islam-consul", "kupper", "szymanska", "dropkin"] {
        assert_eq!(faults(paper, "docs/papers/README.md", "", ""), None);
    }
}

#[test]
fn a_perturbed_cell_fails_whatever_its_status() {
    assert_cell_fails(
        "islam-consul",
        "0.16134",
        "0.16137",
        "table 4.1, california-1964, theta",
    );
    assert_cell_fails("kupper", "415.0", "414.8", "table 8a, A1, chi2");
    assert_cell_fails("szymanska", "0.02734804", "0.02734807", "table 3, NA, S_r");
    assert_cell_fails(
        "islam-consul",
        "7.88",
        "7.00",
        "table 4.2, belgium-1975, bracketed chi2",
    );
}

#[test]
fn a_cell_cannot_be_excused_by_its_status() {
    let (old, new) = (
        "1.121,0.0005,reproduced,check,",
        "1.131,0.0005,erratum,check,a misprint",
    );
    assert_cell_fails("kupper", old, new, "table 3, 1961, mean");
}

#[test]
fn an_erratum_is_held_to_its_corrected_value() {
    let faults = faults(
        "islam-consul",
        "fixtures/papers/corrected.csv",
        "6.934317",
        "6.934318",
    );
    assert!(
        faults
            .unwrap()
            .contains("table 4.3, great-britain, bracketed chi2")
    );
}

#[test]
fn the_portfolios_parameters_are_computed_from_table_8() {
    assert_cell_fails(
        "szymanska",
        "0.00030703",
        "0.00030713",
        "table text, portfolio, alpha",
    );
}

#[test]
fn a_stale_page_fails() {
    let faults = faults("dropkin", "docs/papers/dropkin.md", "None.", "Some.");
    assert!(faults.unwrap().contains("docs/papers/dropkin.md is stale"));
}
