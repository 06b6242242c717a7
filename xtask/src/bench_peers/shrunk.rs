//! `auto()` beside LightGBM, and one-way tables beside mgcv's `bam`: time and held-out deviance.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use serde::Deserialize;
use serde_json::Value;

use super::ours::Claimfreq;
use super::peer::{Peers, script};
use super::workload::{self, Family, Workload, median};
use super::{Args, seconds};
use crate::workspace::{self, output};

/// Each of these fits takes seconds.
const RUNS: u32 = 3;

#[derive(Deserialize)]
struct Runs {
    seconds: Vec<f64>,
    /// The Poisson deviance of the held-out rows.
    deviance: f64,
}

pub(super) fn run(args: &Args, claimfreq: &Claimfreq, peers: &Peers) -> Result<()> {
    let model = workspace::target().join("bench-peers.json");
    let (learning, held_out) = (format!("{} != 0", args.fold), format!("{} == 0", args.fold));
    let ours = |terms: &[String]| {
        let work = Workload {
            runs: RUNS,
            ..args.workload(Family::Poisson, terms)
        };
        let mut fit = claimfreq.regress(&work);
        fit.args(["--where", &learning, "--save"]).arg(&model);
        let time = workload::time(RUNS, || output(&mut fit))?;
        let mut check = claimfreq.command("validate");
        check.args([&model, &args.file]);
        check.args(["--where", &held_out, "--format", "json"]);
        let check: Value = serde_json::from_str(&output(&mut check)?)?;
        let deviance = check["poisson_deviance"].as_f64();
        anyhow::Ok((time, deviance.context("validate gave no deviance")?))
    };
    let theirs = |program: &Path, name| {
        let mut command = Command::new(program);
        command
            .arg(script(name))
            .arg(RUNS.to_string())
            .arg(&args.file);
        command
            .args([&args.claims, &args.exposure, &args.fold])
            .args(&args.auto);
        let runs: Runs = serde_json::from_str(&output(&mut command)?)?;
        anyhow::Ok((median(runs.seconds), runs.deviance))
    };

    let variables = args.auto.join(", ");
    println!("| Work | Time | Deviance | Peer | Time | Deviance | Ratio |");
    println!("|---|--:|--:|---|--:|--:|--:|");
    for (name, options, peer, program, file) in [
        (
            "`auto()`",
            "",
            "LightGBM",
            peers.python.as_path(),
            "boosting.py",
        ),
        (
            "One-way tables",
            ", pairs=0",
            "`bam`",
            Path::new("Rscript"),
            "smooths.R",
        ),
    ] {
        let theirs = theirs(program, file)?;
        let ours = ours(&[format!("auto({variables}{options})")])?;
        let cells = |(time, deviance): (f64, f64)| format!("{} | {deviance:.1}", seconds(time));
        let ratio = theirs.0 / ours.0;
        println!(
            "| {name} | {} | {peer} | {} | {ratio:.1}× |",
            cells(ours),
            cells(theirs)
        );
    }
    Ok(())
}
