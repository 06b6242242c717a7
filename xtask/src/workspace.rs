//! Places in the workspace, and running other programs from it.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

/// The top of the repository.
pub(crate) fn root() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

/// Where cargo builds.
pub(crate) fn target() -> PathBuf {
    env::var_os("CARGO_TARGET_DIR").map_or_else(|| root().join("target"), PathBuf::from)
}

/// The cargo that runs this task.
pub(crate) fn cargo() -> Command {
    Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

/// Builds a package's binary in the default release profile, and gives its path.
pub(crate) fn release_binary(package: &str, binary: &str) -> Result<PathBuf> {
    let mut cargo = cargo();
    cargo.args([
        "build",
        "--release",
        "--package",
        package,
        "--manifest-path",
    ]);
    output(cargo.arg(root().join("Cargo.toml")))?;
    Ok(target()
        .join("release")
        .join(binary)
        .with_extension(env::consts::EXE_EXTENSION))
}

/// Runs a program to a successful end and gives its standard output. Its standard error shows.
pub(crate) fn output(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let run = command.stderr(Stdio::inherit()).output();
    let run = run.with_context(|| format!("cannot run {program}"))?;
    ensure!(run.status.success(), "{program} ended with {}", run.status);
    Ok(String::from_utf8(run.stdout)?)
}
