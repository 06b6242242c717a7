//! The other tests again, with the kernels held to each narrower vector width.
#![cfg(debug_assertions)]

use std::env::current_exe;
use std::process::Command;

use crate::support::{FAMILIES, fit, sample};

/// These are not run again. The simulations of `auto()` are long, and their kernels are those that the
/// oracles and the sweeps check.
const SKIPPED: [&str; 6] = [
    "--skip",
    "widths::",
    "--skip",
    "shrunk::simulated::",
    "--skip",
    "shrunk::screening::",
];

fn run(lanes: &str, arguments: &[&str]) -> String {
    let mut tests = Command::new(current_exe().unwrap());
    let output = tests
        .env("CLAIMFREQ_MAX_LANES", lanes)
        .args(arguments)
        .output()
        .unwrap();
    let text = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(output.status.success(), "at {lanes} lanes: {text}");
    text
}

#[test]
fn the_tests_pass_on_four_lanes() {
    assert!(run("4", &SKIPPED).contains("against_r::"));
}

#[test]
fn the_tests_pass_on_one_lane() {
    assert!(run("1", &SKIPPED).contains("against_r::"));
}

/// Each width sums in its own order, so the last bits show that it was used.
#[test]
#[cfg(target_arch = "x86_64")]
fn the_limit_takes_effect() {
    let bits = |lanes| {
        let text = run(lanes, &["--ignored", "--nocapture", "widths::print"]);
        text.split('|').nth(1).unwrap().to_owned()
    };
    let (eight, four) = (bits("8"), bits("4"));
    assert_eq!(four != bits("1"), pulp::x86::V3::is_available());
    assert_eq!(eight != four, pulp::x86::V4::is_available());
}

#[test]
#[ignore = "a part of the test above"]
#[expect(clippy::print_stdout, reason = "that test reads it")]
fn print_the_expected_claims() {
    let expected = fit(FAMILIES[1], "y ~ fuel + kw + ageman", &sample()).fitted();
    assert!(expected.iter().all(|claims| *claims > 0.0));
    println!("|{expected:?}|");
}
