//! The peers: installing them, and running the scripts that time them.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use clap::ValueEnum;
use serde::Deserialize;

use super::workload::{Family, Workload, median};
use crate::workspace::{self, output};

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub(super) enum Peer {
    Rustystats,
    Glum,
    ScikitLearn,
    Statsmodels,
    R,
    /// Our own Python package, which the peers' script times too.
    #[value(skip)]
    Claimfreq,
}

impl fmt::Display for Peer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Rustystats => "rustystats",
            Self::Glum => "glum",
            Self::ScikitLearn => "scikit-learn",
            Self::Statsmodels => "statsmodels",
            Self::R => "R",
            Self::Claimfreq => "claimfreq",
        })
    }
}

/// A peer's median seconds, and what it found.
#[derive(Debug)]
pub(super) struct Timing {
    pub(super) whole: f64,
    pub(super) fit: f64,
    pub(super) estimates: BTreeMap<String, Option<f64>>,
}

pub(super) struct Peers {
    chosen: Vec<Peer>,
    pub(super) python: PathBuf,
}

impl Peers {
    /// Installs the Python peers in a virtual environment under `target/`.
    pub(super) fn install(asked: &[Peer]) -> Result<Self> {
        let folder = workspace::target().join("peers");
        let python = folder.join(if cfg!(windows) {
            "Scripts/python.exe"
        } else {
            "bin/python"
        });
        if !python.exists() {
            output(Command::new("python3").args(["-m", "venv"]).arg(&folder))?;
        }
        output(pip(&python).arg("-r").arg(script("requirements.txt")))?;

        let mut chosen = asked.to_vec();
        if chosen.is_empty() {
            let has_r = Command::new("Rscript").arg("--version").output().is_ok();
            chosen.extend(
                Peer::value_variants()
                    .iter()
                    .filter(|peer| has_r || **peer != Peer::R),
            );
        }
        Ok(Self { chosen, python })
    }

    /// Builds this checkout's Python package, and installs it beside the peers.
    pub(super) fn install_package(&self) -> Result<()> {
        let package = workspace::root().join("crates/claimfreq-python");
        output(
            pip(&self.python)
                .args(["--no-deps", "--force-reinstall"])
                .arg(package),
        )
        .map(drop)
    }

    /// glum and scikit-learn do not estimate α, so they are peers for the Poisson only.
    pub(super) fn of(&self, family: Family) -> impl Iterator<Item = Peer> {
        let fits = move |peer: &Peer| {
            family == Family::Poisson || !matches!(peer, Peer::Glum | Peer::ScikitLearn)
        };
        self.chosen.iter().copied().filter(fits)
    }

    pub(super) fn time(&self, peer: Peer, work: &Workload) -> Result<Timing> {
        #[derive(Deserialize)]
        struct Runs {
            whole: Vec<f64>,
            fit: Vec<f64>,
            estimates: BTreeMap<String, Option<f64>>,
        }

        let (program, name) = match peer {
            Peer::R => ("Rscript".into(), "peers.R"),
            _ => (self.python.clone(), "peers.py"),
        };
        let mut command = Command::new(program);
        command
            .arg(script(name))
            .args([&peer.to_string(), work.family.name()]);
        command.arg(work.runs.to_string()).arg(&work.file);
        command
            .args([&work.claims, &work.exposure])
            .args(&work.terms);
        let Runs {
            whole,
            fit,
            estimates,
        } = serde_json::from_str(&output(&mut command)?)?;
        Ok(Timing {
            whole: median(whole),
            fit: median(fit),
            estimates,
        })
    }
}

fn pip(python: &Path) -> Command {
    let mut pip = Command::new(python);
    pip.args([
        "-m",
        "pip",
        "install",
        "--quiet",
        "--disable-pip-version-check",
    ]);
    pip
}

pub(super) fn script(name: &str) -> PathBuf {
    workspace::root().join("xtask/src/bench_peers").join(name)
}
