//! `auto()` beside LightGBM, and one-way tables beside mgcv's `bam`: time and held-out deviance.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use serde::Deserialize;
use serde_json::Value;

use super::args::Args;
use super::ours::Claimfreq;
use super::peer::{Peers, script};
use super::workload::{self, Family, Workload, median, seconds};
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
    let line = |name, ours: (f64, f64), peer, theirs: (f64, f64)| {
        let cells = |(time, deviance)| format!("{} | {deviance:.1}", seconds(time));
        let (ratio, ours, theirs) = (theirs.0 / ours.0, cells(ours), cells(theirs));
        println!("| {name} | {ours} | {peer} | {theirs} | {ratio:.1}× |");
    };

    println!("| Work | Time | Deviance | Peer | Time | Deviance | Ratio |");
    println!("|---|--:|--:|---|--:|--:|--:|");
    let boosting = theirs(&peers.python, "boosting.py")?;
    let auto = ours(&[format!("auto({})", args.auto.join(", "))])?;
    line("`auto()`", auto, "LightGBM", boosting);

    // The search starts from `s` of each number and `cred` of each factor, which are bam's terms.
    let found = claimfreq::load_model(&model)?;
    let terms = found
        .formula()
        .split(['~', '+'])
        .skip(1)
        .take(args.auto.len());
    let terms: Vec<String> = terms.map(str::to_owned).collect();
    let smooths = theirs(Path::new("Rscript"), "smooths.R")?;
    line("One-way tables", ours(&terms)?, "`bam`", smooths);
    Ok(())
}
