//! `cargo xtask compatibility` cannot pass without the release.

use std::process::Command;

#[test]
fn a_commit_missing_from_the_history_fails() {
    let run = Command::new(env!("CARGO_BIN_EXE_xtask"))
        .args(["compatibility", "--commit", &"0".repeat(40)])
        .output()
        .unwrap();
    let message = String::from_utf8(run.stderr).unwrap();
    assert!(!run.status.success());
    assert!(message.contains("git fetch --unshallow"), "{message}");
}
