//! `cargo xtask bench-peers`: claimfreq and its peers on the same work, in one run.

mod args;
mod commands;
pub(crate) mod library;
mod ours;
mod peer;
mod ratio;
mod shrunk;
mod workload;

use anyhow::{Context, Result, ensure};

pub(crate) use self::args::Args;
use self::ours::Claimfreq;
use self::peer::{Peer, Peers, Timing};
use self::ratio::{Ratio, summarise};
use self::workload::{Family, Workload, seconds};

/// Estimates agree when none is further from ours than this many standard errors.
const AGREEMENT: f64 = 0.05;

pub(crate) fn run(args: &Args) -> Result<()> {
    ensure!(args.file.is_file(), "{} is not a file", args.file.display());
    let claimfreq = Claimfreq::build()?;
    let peers = Peers::install(&args.peers)?;
    if !args.auto.is_empty() {
        return shrunk::run(args, &claimfreq, &peers);
    }
    if args.commands {
        summarise(&commands::run(args, &claimfreq, &peers)?);
        return Ok(());
    }
    peers.install_package()?;
    let work = |family, terms| args.workload(family, terms);
    let workloads = [
        ("NB2, narrow", work(Family::Negbin, &args.narrow)),
        ("NB2, wide", work(Family::Negbin, &args.wide)),
        ("Poisson, narrow", work(Family::Poisson, &args.narrow)),
        ("Poisson, wide", work(Family::Poisson, &args.wide)),
        (
            "Poisson, a factor of 3,000 levels",
            Workload::of_many_levels(args.runs)?,
        ),
    ];

    println!(
        "| Work | Peer | Read and fit | claimfreq | Ratio | Largest gap, in standard errors |"
    );
    println!("|---|---|--:|--:|--:|--:|");
    let (mut ratios, mut narrow) = (Vec::new(), None);
    for (index, (name, work)) in workloads.iter().enumerate() {
        // The other peers would form the 900 million entries of the last design.
        let chosen = match index + 1 == workloads.len() {
            true => vec![Peer::Glum],
            false => peers.of(work.family).collect(),
        };
        let agreeing = race(name, work, &chosen, &peers, &claimfreq)?;
        let peer = fastest(name, &agreeing, |timing| timing.whole)?;
        let theirs = || Ok(peers.time(peer, work)?.whole);
        ratios.push(Ratio::measure(name, peer, theirs, || {
            claimfreq.whole_process(work)
        })?);
        narrow.get_or_insert(agreeing);
    }

    let ((name, work), agreeing) = (&workloads[0], narrow.unwrap_or_default());
    let peer = fastest(name, &agreeing, |timing| timing.whole)?;
    ratios.push(Ratio::measure(
        "NB2, narrow, with `fp()`, against the plain fit",
        peer,
        || Ok(peers.time(peer, work)?.whole),
        || claimfreq.whole_process(&work.with_fp(&args.fp)),
    )?);

    let package = peers.time(Peer::Claimfreq, work)?;
    let gap = claimfreq.reference(work)?.largest_gap(&package.estimates);
    ensure!(
        gap < 1e-9,
        "the Python package is {gap} standard errors from the command"
    );
    let peer = fastest(name, &agreeing, |timing| timing.fit)?;
    let fit_of = |peer| Ok(peers.time(peer, work)?.fit);
    ratios.push(Ratio::measure(
        "NB2, narrow, from a polars frame in Python",
        peer,
        || fit_of(peer),
        || fit_of(Peer::Claimfreq),
    )?);
    ratios.push(Ratio::measure(
        "NB2, narrow, the fit alone from Rust slices",
        peer,
        || fit_of(peer),
        || claimfreq.fit_alone(work),
    )?);
    summarise(&ratios);
    summarise(&commands::run(args, &claimfreq, &peers)?);
    Ok(())
}

/// A peer that reaches our estimates, with its seconds.
type Lap = (Peer, Timing);

/// Prints each peer's line. A shared machine's speed drifts, so ours are taken anew after each peer.
fn race(
    name: &str,
    work: &Workload,
    chosen: &[Peer],
    peers: &Peers,
    claimfreq: &Claimfreq,
) -> Result<Vec<Lap>> {
    let (reference, mut agreeing) = (claimfreq.reference(work)?, Vec::new());
    for &peer in chosen {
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
            agreeing.push((peer, timing));
        }
    }
    Ok(agreeing)
}

fn fastest(name: &str, laps: &[Lap], time: fn(&Timing) -> f64) -> Result<Peer> {
    let fastest = laps.iter().min_by(|a, b| time(&a.1).total_cmp(&time(&b.1)));
    fastest
        .map(|lap| lap.0)
        .with_context(|| format!("{name}: no peer agrees with claimfreq's estimates"))
}
