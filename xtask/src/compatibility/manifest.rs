//! The manifest of one package that holds all of the release's programs.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::Deserialize;

use crate::workspace;

/// The profile is the workspace's, so that what cargo has already built is used again.
const HEAD: &str = r#"package = { name = "released", edition = "2024" }
workspace = {}
lib = { path = "lib.rs", test = false, bench = false }
lints.rust.warnings = "allow"
profile.dev = { opt-level = 1, debug = false }
"#;

/// A released package, as `cargo metadata` describes it.
#[derive(Debug, Deserialize)]
pub(super) struct Package {
    pub(super) name: String,
    manifest_path: PathBuf,
    dependencies: Vec<Dependency>,
    targets: Vec<Target>,
    features: BTreeMap<String, Vec<String>>,
}

#[derive(Debug, Deserialize)]
struct Dependency {
    name: String,
    req: String,
    path: Option<PathBuf>,
    uses_default_features: bool,
    features: Vec<String>,
}

#[derive(Debug, Deserialize)]
struct Target {
    name: String,
    kind: [String; 1],
    src_path: PathBuf,
}

impl Package {
    pub(super) fn all(released: &Path) -> Result<Vec<Self>> {
        #[derive(Deserialize)]
        struct Metadata {
            packages: Vec<Package>,
        }
        let mut cargo = workspace::cargo();
        cargo.args(["metadata", "--no-deps", "--format-version=1"]);
        let json = workspace::output(cargo.current_dir(released))?;
        Ok(serde_json::from_str::<Metadata>(&json)?.packages)
    }

    pub(super) fn is_library(&self) -> bool {
        self.targets.iter().any(|target| target.kind == ["lib"])
    }

    pub(super) fn folder(&self) -> PathBuf {
        self.manifest_path.with_file_name("")
    }
}

/// A manifest's section for each binary, example, benchmark and integration test.
pub(super) fn programs(packages: &[Package]) -> Vec<String> {
    let mut sections = Vec::new();
    for package in packages {
        for Target {
            name,
            kind,
            src_path,
        } in &package.targets
        {
            let section = match kind[0].as_str() {
                // The command is built on the hidden items of the crate `claimfreq`, which are exempt.
                "bin"
                    if package
                        .dependencies
                        .iter()
                        .any(|used| used.name == "claimfreq")
                        && package.name != "xtask" =>
                {
                    continue;
                }
                "bin" | "example" | "bench" => "example",
                // The other packages' tests run a binary, and call no library.
                "test" if package.is_library() => "test",
                _ => continue,
            };
            let name = format!("{}-{}-{name}", package.name, kind[0]);
            sections.push(format!(
                "[[{section}]]\nname = {name:?}\npath = {src_path:?}\n"
            ));
        }
    }
    sections
}

/// The libraries are those under `root`, with the released features and no others.
pub(super) fn write(packages: &[Package], programs: &[String], root: &Path) -> Result<String> {
    let mut text = format!("{HEAD}{}[dependencies]\n", programs.concat());
    let mut all_features = BTreeSet::new();
    for package in packages.iter().filter(|package| package.is_library()) {
        let (name, features) = (&package.name, Vec::from_iter(package.features.keys()));
        let path = root.join("crates").join(name);
        writeln!(
            text,
            "{name} = {{ path = {path:?}, features = {features:?} }}"
        )?;
        all_features.extend(features.into_iter().filter(|name| *name != "default"));
    }

    let mut external = BTreeMap::<_, Vec<_>>::new();
    for dependency in packages.iter().flat_map(|package| &package.dependencies) {
        if dependency.path.is_none() {
            external
                .entry(&dependency.name)
                .or_default()
                .push(dependency);
        }
    }
    for (name, uses) in external {
        let version = &uses[0].req;
        let default = uses.iter().any(|each| each.uses_default_features);
        let features = Vec::from_iter(uses.iter().flat_map(|each| &each.features));
        writeln!(
            text,
            "{name} = {{ version = {version:?}, default-features = {default}, features = {features:?} }}"
        )?;
    }

    // The released tests ask for their crate's features with `cfg`.
    writeln!(
        text,
        "[features]\ndefault = {:?}",
        Vec::from_iter(&all_features)
    )?;
    for feature in all_features {
        writeln!(text, "{feature} = []")?;
    }
    Ok(text)
}
