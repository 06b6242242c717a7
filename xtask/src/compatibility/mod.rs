//! `cargo xtask compatibility`: compiles code written against the release with today's crates.
//!
//! cargo-semver-checks reports an item as removed when it moves to another crate behind a
//! re-export. The compiler follows re-exports, so it is the judge here.

mod api;
mod doctests;
mod item;
mod manifest;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use self::manifest::Package;
use crate::workspace;

/// The released commits, from the oldest.
const RELEASES: [&str; 2] = ["d921364", "0614b62"];

/// Compile each release's public API, programs, tests and documentation against today's crates
#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// A released commit; may be repeated
    #[arg(long, default_values = RELEASES)]
    commit: Vec<String>,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    args.commit.iter().try_for_each(|commit| check(commit))
}

fn check(commit: &str) -> Result<()> {
    let root = workspace::root().canonicalize()?;
    let git = || {
        let mut git = Command::new("git");
        git.arg("-C").arg(&root);
        git
    };
    workspace::output(git().args(["cat-file", "-e", &format!("{commit}^{{commit}}")]))
        .with_context(|| {
            format!(
                "the released commit {commit} is not in this repository's history; \
                 in a shallow clone, run `git fetch --unshallow`"
            )
        })?;

    let scratch = std::path::absolute(workspace::target().join("compatibility").join(commit))?;
    let (released, archive) = (scratch.join("released"), scratch.join("released.tar"));
    if scratch.exists() {
        fs::remove_dir_all(&scratch)?;
    }
    fs::create_dir_all(&released)?;
    workspace::output(git().args(["archive", commit, "--output"]).arg(&archive))?;
    workspace::output(
        Command::new("tar")
            .arg("-xf")
            .arg(&archive)
            .arg("-C")
            .arg(&released),
    )?;

    let packages = Package::all(&released)?;
    let (mut uses, mut examples) = (Vec::new(), Vec::new());
    for package in packages.iter().filter(|package| package.is_library()) {
        let (name, folder) = (package.name.replace('-', "_"), package.folder());
        let sources = rust_files(&folder.join("src"))?;
        uses.extend(api::uses(&name, &folder.join("src"), &sources)?);
        for file in sources.iter().chain([&folder.join("README.md")]) {
            examples.extend(doctests::in_file(file, commit)?);
        }
    }
    ensure!(!uses.is_empty(), "commit {commit} has no public item");
    let programs = manifest::programs(&packages);
    fs::write(scratch.join("api.rs"), modules(&uses))?;
    fs::write(scratch.join("doctests.rs"), modules(&examples))?;
    fs::write(scratch.join("lib.rs"), "mod api;\nmod doctests;\n")?;
    let manifest = manifest::write(&packages, &programs, &root)?;
    fs::write(scratch.join("Cargo.toml"), manifest)?;
    fs::copy(root.join("Cargo.lock"), scratch.join("Cargo.lock"))?;

    let mut check = workspace::cargo();
    check.args(["check", "--all-targets", "--keep-going", "--manifest-path"]);
    check.arg(scratch.join("Cargo.toml"));
    workspace::output(check.arg("--target-dir").arg(workspace::target()))
        .with_context(|| format!("code written against {commit} no longer compiles"))?;
    println!(
        "Release {commit} compiles against today's crates: {} uses of its public items, \
         {} examples from its documentation, and {} programs, benchmarks and test suites.",
        uses.len(),
        examples.len(),
        programs.len()
    );
    Ok(())
}

/// Puts each piece of code in a module of its own.
fn modules(pieces: &[String]) -> String {
    let module = |(at, code)| format!("mod m{at} {{\n{code}\n}}\n");
    pieces.iter().enumerate().map(module).collect()
}

fn rust_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            files.extend(rust_files(&path)?);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}
