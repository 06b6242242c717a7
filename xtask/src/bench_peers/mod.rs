//! `cargo xtask bench-peers`: claimfreq and its peers on the same regressions, in one run.

pub(crate) mod library;
mod ours;
mod peer;
mod shrunk;
mod workload;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use self::ours::Claimfreq;
use self::peer::{Peer, Peers};
use self::workload::{Family, Workload};

/// Estimates agree when none is further from ours than this many standard errors.
const AGREEMENT: f64 = 0.05;

/// Time claimfreq beside rustystats, glum, scikit-learn, statsmodels, LightGBM and R
///
/// The default columns are those of the Belgian portfolio `beMTPL97`.
#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// A CSV file with a row for each policy
    file: PathBuf,
    /// The column of claim counts
    #[arg(long, default_value = "nclaims")]
    claims: String,
    /// The column of exposures
    #[arg(long, default_value = "expo")]
    exposure: String,
    /// The narrow model's terms: columns, or factor(column)
    #[arg(
        long,
        value_delimiter = ',',
        default_value = "coverage,sex,fuel,use,fleet,ageph,power,agec,bm"
    )]
    narrow: Vec<String>,
    /// The wide model's terms
    #[arg(long, value_delimiter = ',')]
    #[arg(
        default_value = "coverage,sex,fuel,use,fleet,ageph,power,agec,factor(bm),factor(district)"
    )]
    wide: Vec<String>,
    /// The narrow model's terms that get fp() in the search
    #[arg(long, value_delimiter = ',', default_value = "ageph,power,agec,bm")]
    fp: Vec<String>,
    /// The peers of the first four regressions [default: all, R only where it is installed]
    #[arg(long, value_delimiter = ',')]
    peers: Vec<Peer>,
    /// Runs of each, whose median counts; a slow peer stops sooner, and claimfreq goes on for 3 s
    #[arg(long, default_value_t = 11, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Compare auto() of these variables with LightGBM and with mgcv's bam, in place of the rest
    #[arg(long, value_delimiter = ',')]
    auto: Vec<String>,
    /// With --auto, the column that is 0 in the rows to hold out
    #[arg(long, default_value = "fold")]
    fold: String,
}

impl Args {
    fn workload(&self, family: Family, terms: &[String]) -> Workload {
        Workload {
            file: self.file.clone(),
            claims: self.claims.clone(),
            exposure: self.exposure.clone(),
            family,
            terms: terms.to_vec(),
            runs: self.runs,
        }
    }
}

/// One line of the summary.
struct Ratio {
    work: &'static str,
    ours: f64,
    peer: Peer,
    theirs: f64,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    ensure!(args.file.is_file(), "{} is not a file", args.file.display());
    let claimfreq = Claimfreq::build()?;
    let peers = Peers::install(&args.peers)?;
    if !args.auto.is_empty() {
        return shrunk::run(args, &claimfreq, &peers);
    }
    let work = |family, terms| args.workload(family, terms);
    let workloads = [
        ("NB2, narrow", work(Family::Negbin, &args.narrow)),
        ("NB2, wide", work(Family::Negbin, &args.wide)),
        ("Poisson, narrow", work(Family::Poisson, &args.narrow)),
        ("Poisson, wide", work(Family::Poisson, &args.wide)),
    ];

    println!(
        "| Work | Peer | Read and fit | claimfreq | Ratio | Largest gap, in standard errors |"
    );
    println!("|---|---|--:|--:|--:|--:|");
    let mut ratios = Vec::new();
    for (name, work) in &workloads {
        let (peer, theirs, ours) = fastest(name, work, &peers, &claimfreq)?;
        ratios.push(Ratio {
            work: name,
            ours,
            peer,
            theirs,
        });
    }

    // The last two rows compare with rustystats. It is timed again, since the speed of a machine drifts.
    let (narrow, peer) = (&workloads[0].1, Peer::Rustystats);
    let fit_alone = claimfreq.fit_alone(narrow)?;
    let timing = peers.time(peer, narrow)?;
    let search = claimfreq.whole_process(&narrow.with_fp(&args.fp))?;
    let last = [
        (
            "NB2, narrow, the fit alone through the library",
            fit_alone,
            timing.fit,
        ),
        (
            "NB2, narrow, with `fp()`, against the plain fit",
            search,
            timing.whole,
        ),
    ];
    ratios.extend(last.map(|(work, ours, theirs)| Ratio {
        work,
        ours,
        peer,
        theirs,
    }));
    summarise(&ratios);
    Ok(())
}

/// Prints each peer's line, and gives the fastest of those that reach the same estimates, with its
/// seconds and ours. A shared machine's speed drifts, so ours are taken anew after each peer.
fn fastest(
    name: &str,
    work: &Workload,
    peers: &Peers,
    claimfreq: &Claimfreq,
) -> Result<(Peer, f64, f64)> {
    let (reference, mut agreeing) = (claimfreq.reference(work)?, Vec::new());
    for peer in peers.of(work.family) {
        let Ok(timing) = peers.time(peer, work) else {
            println!("| {name} | {peer} | | | | failed |");
            continue;
        };
        let (theirs, ours) = (timing.whole, claimfreq.whole_process(work)?);
        let gap = reference.largest_gap(&timing.estimates);
        let remark = if gap <= AGREEMENT { "" } else { ", disagrees" };
        let times = format!(
            "{} | {} | {:.1}×",
            seconds(theirs),
            seconds(ours),
            theirs / ours
        );
        println!("| {name} | {peer} | {times} | {gap:.0e}{remark} |");
        if gap <= AGREEMENT {
            agreeing.push((peer, theirs, ours));
        }
    }
    let fastest = agreeing.into_iter().min_by(|a, b| a.1.total_cmp(&b.1));
    fastest.with_context(|| format!("{name}: no peer agrees with claimfreq's estimates"))
}

fn summarise(ratios: &[Ratio]) {
    println!("\n| Work | claimfreq | Peer | Ratio |");
    println!("|---|--:|---|--:|");
    for Ratio {
        work,
        ours,
        peer,
        theirs,
    } in ratios
    {
        let ratio = theirs / ours;
        let (ours, theirs) = (seconds(*ours), seconds(*theirs));
        println!("| {work} | {ours} | {peer}, {theirs} | {ratio:.1}× |");
    }
}

fn seconds(time: f64) -> String {
    match time {
        ..0.1 => format!("{:.1} ms", 1e3 * time),
        ..1.0 => format!("{:.0} ms", 1e3 * time),
        _ => format!("{time:.2} s"),
    }
}
