//! The commands around a fit, beside the few lines that a user would write in their place.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use serde::Deserialize;
use serde_json::Value;
use wait4::Wait4;

use super::args::Args;
use super::ours::Claimfreq;
use super::peer::{Peers, script};
use super::ratio::Ratio;
use super::workload::{self, Family, Workload, median};
use crate::workspace::{self, output};

/// The long file has the portfolio's rows this many times.
const COPIES: usize = 6;
/// The rows of the two wide files.
const WIDE_ROWS: usize = 20_000;
const NOISE_COLUMNS: usize = 90;
const DUMMIES: usize = 200;

pub(super) fn run(args: &Args, claimfreq: &Claimfreq, peers: &Peers) -> Result<Vec<Ratio>> {
    let folder = workspace::target().join("bench-commands");
    fs::create_dir_all(&folder)?;
    let [coefficients, model, predictions, parquet] =
        ["fit.json", "model.json", "predictions.csv", "long.parquet"].map(|name| folder.join(name));
    let on = |file: PathBuf, terms: &[String]| Workload {
        file,
        ..args.workload(Family::Negbin, terms)
    };
    let long = &on(long_file(&args.file, &folder)?, &args.narrow);
    let fit = output(
        claimfreq
            .regress(long)
            .args(["--format", "json", "--save"])
            .arg(&model),
    )?;
    fs::write(&coefficients, fit)?;

    // A peer's seconds count only if its result has the figure that claimfreq's has.
    let theirs = |peer: &str, name: &str, work: &Workload, out: &Path, figure: f64| {
        #[derive(Deserialize)]
        struct Runs {
            seconds: Vec<f64>,
            figure: f64,
        }
        let mut command = Command::new(&peers.python);
        command
            .arg(script("commands.py"))
            .args([peer, name, &work.runs.to_string()]);
        command.arg(&work.file).args([&work.claims, &work.exposure]);
        let runs: Runs = serde_json::from_str(&output(
            command.args([&coefficients, out]).args(&work.terms),
        )?)?;
        ensure!(
            (runs.figure / figure - 1.0).abs() < 1e-9,
            "{name}: {peer} gives {} and claimfreq {figure}",
            runs.figure
        );
        Ok(median(runs.seconds))
    };
    let ours = |command: &dyn Fn() -> Command| workload::time(args.runs, || output(&mut command()));
    let scoring = |name: &str| {
        let mut command = claimfreq.command(name);
        command.args([&model, &long.file]);
        command
    };
    let id = csv::Reader::from_path(&args.file)?.headers()?[0].to_owned();
    let predict = || {
        let mut command = scoring("predict");
        command.args(["--id", &id, "--output"]).arg(&predictions);
        command
    };
    let explore = |work: &Workload, by: &[String]| {
        let mut command = claimfreq.command("explore");
        command
            .arg(&work.file)
            .args(["--count", &work.claims, "--exposure", &work.exposure]);
        command.args(by.iter().flat_map(|term| ["--by", term]));
        command
    };
    let overall = |mut command: Command, key: &str| {
        let json: Value = serde_json::from_str(&output(command.args(["--format", "json"]))?)?;
        json["overall"][key]
            .as_f64()
            .with_context(|| format!("there is no overall {key}"))
    };
    let (expected, claims) = (
        overall(scoring("validate"), "expected")?,
        overall(explore(long, &long.terms), "claims")?,
    );

    let tabulate = |peer| theirs(peer, "explore", long, &predictions, claims);
    let faster = if tabulate("polars")? < tabulate("DuckDB")? {
        "polars"
    } else {
        "DuckDB"
    };
    theirs("polars", "parquet", long, &parquet, claims)?;
    let (noise, dummies) = wide_files(args, &folder)?;
    let noise = Workload {
        runs: args.runs.min(3),
        ..on(noise, &["auto(.)".to_owned()])
    };
    let noise_claims = overall(explore(&noise, &[]), "claims")?;
    let [all, all_but_one] = [".", ". - d0"].map(|terms| on(dummies.clone(), &[terms.to_owned()]));
    let usage = claimfreq
        .regress(&noise)
        .stdout(Stdio::null())
        .spawn()?
        .wait4()?;
    println!(
        "`auto(.)` on the noise takes {:.0} MB.",
        usage.rusage.maxrss as f64 / 1e6
    );

    Ok(vec![
        Ratio::measure(
            "`predict --id`, from CSV to CSV",
            "polars",
            || theirs("polars", "predict", long, &predictions, expected),
            || ours(&predict),
        )?,
        Ratio::measure(
            "`validate`",
            "polars",
            || theirs("polars", "validate", long, &predictions, expected),
            || ours(&|| scoring("validate")),
        )?,
        Ratio::measure(
            "`explore` by each variable",
            faster,
            || tabulate(faster),
            || ours(&|| explore(long, &long.terms)),
        )?,
        Ratio::measure(
            "`regress` from Parquet",
            "from CSV",
            || claimfreq.whole_process(long),
            || claimfreq.whole_process(&on(parquet.clone(), &args.narrow)),
        )?,
        Ratio::measure(
            "`auto(.)` on 90 columns of noise",
            "LightGBM",
            || theirs("LightGBM", "auto", &noise, &predictions, noise_claims),
            || claimfreq.whole_process(&noise),
        )?,
        Ratio::measure(
            "A full set of 200 dummies",
            "one left out",
            || claimfreq.whole_process(&all_but_one),
            || claimfreq.whole_process(&all),
        )?,
    ])
}

fn long_file(portfolio: &Path, folder: &Path) -> Result<PathBuf> {
    let (text, file) = (fs::read_to_string(portfolio)?, folder.join("long.csv"));
    let (header, rows) = text.split_once('\n').context("the file has no rows")?;
    fs::write(
        &file,
        format!(
            "{header}\n{}",
            format!("{}\n", rows.trim_end()).repeat(COPIES)
        ),
    )?;
    Ok(file)
}

/// Two files with the claims and exposure of the portfolio's first rows. One has columns of noise, which
/// are in turn normal, whole numbers and factors. The other has a dummy for each level of a factor.
fn wide_files(args: &Args, folder: &Path) -> Result<(PathBuf, PathBuf)> {
    let (mut reader, rng) = (
        csv::Reader::from_path(&args.file)?,
        &mut ChaCha8Rng::seed_from_u64(1),
    );
    let names = reader.headers()?.clone();
    let [claims, exposure] = [&args.claims, &args.exposure].map(|name| {
        let position = names.iter().position(|known| known == name);
        position.with_context(|| format!("there is no column {name}"))
    });
    let (claims, exposure) = (claims?, exposure?);
    let header = |letter: char, count: usize| {
        let columns = String::from_iter((0..count).map(|k| format!(",{letter}{k}")));
        format!("{},{}{columns}", args.claims, args.exposure)
    };
    let (mut noise, mut dummies) = (header('x', NOISE_COLUMNS), header('d', DUMMIES));
    for record in reader.records().take(WIDE_ROWS) {
        let record = record?;
        for text in [&mut noise, &mut dummies] {
            write!(text, "\n{},{}", &record[claims], &record[exposure])?;
        }
        for column in 0..NOISE_COLUMNS {
            match column % 3 {
                0 => write!(noise, ",{:.4}", rng.sample::<f64, _>(StandardNormal)),
                1 => write!(noise, ",{}", rng.random_range(18..90)),
                _ => write!(noise, ",l{}", rng.random_range(0..2 + column / 3)),
            }?;
        }
        let level = rng.random_range(0..DUMMIES);
        dummies.extend((0..DUMMIES).map(|k| if k == level { ",1" } else { ",0" }));
    }
    let files = (folder.join("noise.csv"), folder.join("dummies.csv"));
    fs::write(&files.0, noise)?;
    fs::write(&files.1, dummies)?;
    Ok(files)
}
