//! A peer's time over claimfreq's.

use anyhow::Result;

use super::workload::seconds;

/// A shared machine can halve its speed for seconds on end, so one turn each decides no ratio.
const ROUNDS: usize = 5;

/// One line of the summary.
pub(super) struct Ratio {
    work: &'static str,
    ours: f64,
    peer: String,
    theirs: f64,
    /// The least and the greatest ratio of a round.
    range: [f64; 2],
}

impl Ratio {
    /// Times the peer and claimfreq in turns, and keeps the round with the median ratio.
    pub(super) fn measure(
        work: &'static str,
        peer: impl ToString,
        theirs: impl Fn() -> Result<f64>,
        ours: impl Fn() -> Result<f64>,
    ) -> Result<Self> {
        let round = |_| Ok((theirs()?, ours()?));
        let mut rounds = (0..ROUNDS).map(round).collect::<Result<Vec<_>>>()?;
        let ratio = |(theirs, ours): (f64, f64)| theirs / ours;
        rounds.sort_by(|&a, &b| ratio(a).total_cmp(&ratio(b)));
        let (theirs, ours) = rounds[ROUNDS / 2];
        Ok(Self {
            work,
            ours,
            peer: peer.to_string(),
            theirs,
            range: [rounds[0], rounds[ROUNDS - 1]].map(ratio),
        })
    }
}

pub(super) fn summarise(ratios: &[Ratio]) {
    println!("\n| Work | claimfreq | Peer | Ratio | Range |");
    println!("|---|--:|---|--:|--:|");
    for Ratio {
        work,
        ours,
        peer,
        theirs,
        range: [least, most],
    } in ratios
    {
        let ratio = theirs / ours;
        let places = if ratio < 5.0 { 2 } else { 1 };
        let (ours, theirs) = (seconds(*ours), seconds(*theirs));
        println!(
            "| {work} | {ours} | {peer}, {theirs} | {ratio:.places$}× | {least:.places$} to {most:.places$} |"
        );
    }
}
