//! `cargo xtask bench-scale`: time and peak memory of whole commands on simulated portfolios.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};
use wait4::Wait4;

use crate::workspace;

const NINE_VARIABLES: &str =
    "claims ~ agecar + volume + kw + ageman + nocit + company + gender + fuel + region";

/// The memory bounds hold up to this many rows.
const BOUNDED_ROWS: u64 = 10_000_000;

/// Time is linear if a row of the largest file costs at most this many times one of the smallest.
const MAX_GROWTH: f64 = 1.5;

struct Workload {
    name: &'static str,
    /// Run in a folder that holds `rows.csv`, after the workloads above.
    args: &'static [&'static str],
    max_megabytes: f64,
}

const WORKLOADS: [Workload; 4] = [
    Workload {
        name: "fit",
        args: &["fit", "rows.csv", "--count", "claims"],
        max_megabytes: 100.0,
    },
    Workload {
        name: "fit, with exposure and groups",
        args: &[
            "fit",
            "rows.csv",
            "--count",
            "claims",
            "--exposure",
            "exposure",
            "--by",
            "region",
        ],
        max_megabytes: 100.0,
    },
    Workload {
        name: "regress, NB2 with nine variables",
        args: &[
            "regress",
            "rows.csv",
            NINE_VARIABLES,
            "--exposure",
            "exposure",
            "--save",
            "model.json",
        ],
        max_megabytes: 500.0,
    },
    Workload {
        name: "predict",
        args: &[
            "predict",
            "model.json",
            "rows.csv",
            "--id",
            "policy",
            "--format",
            "csv",
        ],
        max_megabytes: 100.0,
    },
];

/// Measure time and peak memory on simulated portfolios, and fail if memory passes its bound or time is not linear
#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The sizes of the portfolios
    #[arg(long, value_delimiter = ',', default_value = "1000000,10000000")]
    rows: Vec<u64>,

    /// Runs of each command; the shortest time and the highest peak are kept
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,

    /// Measure this binary, instead of building the release one
    #[arg(long, value_name = "FILE")]
    binary: Option<std::path::PathBuf>,
}

#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    megabytes: f64,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let binary = match &args.binary {
        Some(binary) => binary.canonicalize()?,
        None => workspace::release_binary("claimfreq-cli", "claimfreq")?,
    };
    let folder = workspace::target().join("bench-scale");
    fs::create_dir_all(&folder)?;
    let mut sizes = args.rows.clone();
    sizes.sort_unstable();

    println!("| Command | Rows | File, MB | Seconds | ns a row | Peak, MB |");
    println!("|---|--:|--:|--:|--:|--:|");
    let (mut misses, mut first_rates) = (Vec::new(), [None; WORKLOADS.len()]);
    for rows in sizes {
        measure(
            &binary,
            &folder,
            &[
                "simulate",
                "--policies",
                &rows.to_string(),
                "--output",
                "rows.csv",
            ],
            1,
        )?;
        let file = fs::metadata(folder.join("rows.csv"))?.len() as f64 / 1e6;
        for (
            Workload {
                name,
                args: line,
                max_megabytes,
            },
            first_rate,
        ) in WORKLOADS.iter().zip(&mut first_rates)
        {
            let Cost { seconds, megabytes } = measure(&binary, &folder, line, args.runs)?;
            let rate = 1e9 * seconds / rows as f64;
            println!("| {name} | {rows} | {file:.0} | {seconds:.2} | {rate:.0} | {megabytes:.0} |");
            if rows <= BOUNDED_ROWS && megabytes > *max_megabytes {
                misses.push(format!(
                    "{name} takes {megabytes:.0} MB on {rows} rows; the bound is {max_megabytes}"
                ));
            }
            let growth = rate / *first_rate.get_or_insert(rate);
            if growth > MAX_GROWTH {
                misses.push(format!(
                    "{name} takes {growth:.1} times as long a row on {rows} rows"
                ));
            }
        }
    }
    fs::remove_dir_all(&folder)?;
    ensure!(misses.is_empty(), "{}", misses.join("; "));
    println!(
        "\nEvery peak is under its bound, and no time per row grew more than {MAX_GROWTH} times."
    );
    Ok(())
}

fn measure(binary: &Path, folder: &Path, args: &[&str], runs: u32) -> Result<Cost> {
    let mut cost = Cost {
        seconds: f64::INFINITY,
        megabytes: 0.0,
    };
    for _ in 0..runs {
        let start = Instant::now();
        let usage = Command::new(binary)
            .args(args)
            .current_dir(folder)
            .stdout(Stdio::null())
            .spawn()?
            .wait4()?;
        ensure!(
            usage.status.success(),
            "claimfreq {} ended with {}",
            args[0],
            usage.status
        );
        cost.seconds = cost.seconds.min(start.elapsed().as_secs_f64());
        cost.megabytes = cost.megabytes.max(usage.rusage.maxrss as f64 / 1e6);
    }
    Ok(cost)
}
