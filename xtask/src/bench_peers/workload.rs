//! A regression to be timed.

use std::fmt::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Result;
use claimfreq_simulate::Simulation;

use crate::workspace;

/// claimfreq is timed for about as long as a fast peer's runs take, so that a brief load on the
/// machine affects both medians alike.
const WINDOW: Duration = Duration::from_secs(3);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Family {
    Poisson,
    Negbin,
}

impl Family {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Poisson => "poisson",
            Self::Negbin => "negbin",
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Workload {
    pub(super) file: PathBuf,
    pub(super) claims: String,
    pub(super) exposure: String,
    pub(super) family: Family,
    pub(super) terms: Vec<String>,
    pub(super) runs: u32,
}

impl Workload {
    /// A Poisson regression of 300,000 simulated policies, dealt in turn to 3,000 postcodes.
    pub(super) fn of_many_levels(runs: u32) -> Result<Self> {
        let mut text = "claims,exposure,postcode,age,fuel\n".to_owned();
        for row in Simulation::new().policies(300_000).rows()? {
            let (claims, exposure, postcode) = (row.claims, row.exposure, row.policy % 3_000);
            writeln!(
                text,
                "{claims},{exposure},p{postcode},{},{}",
                row.ageman, row.fuel
            )?;
        }
        let file = workspace::target().join("postcodes.csv");
        std::fs::write(&file, text)?;
        Ok(Self {
            file,
            claims: "claims".to_owned(),
            exposure: "exposure".to_owned(),
            family: Family::Poisson,
            terms: ["postcode", "age", "fuel"].map(String::from).to_vec(),
            runs,
        })
    }

    pub(super) fn formula(&self) -> String {
        format!("{} ~ {}", self.claims, self.terms.join(" + "))
    }

    /// The same work, with a fractional polynomial searched for in each of `columns`.
    pub(super) fn with_fp(&self, columns: &[String]) -> Self {
        let wrap = |term: &String| {
            if columns.contains(term) {
                format!("fp({term})")
            } else {
                term.clone()
            }
        };
        Self {
            terms: self.terms.iter().map(wrap).collect(),
            ..self.clone()
        }
    }
}

/// The median seconds of `runs` calls or more.
pub(super) fn time<T>(runs: u32, mut job: impl FnMut() -> Result<T>) -> Result<f64> {
    let (mut times, first) = (Vec::new(), Instant::now());
    while times.len() < runs as usize || first.elapsed() < WINDOW {
        let start = Instant::now();
        job()?;
        times.push(start.elapsed().as_secs_f64());
    }
    Ok(median(times))
}

/// Of an even number of times, the shorter of the middle two: a peer's first run is often slow.
pub(super) fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[(times.len() - 1) / 2]
}

/// A time as the tables show it.
pub(super) fn seconds(time: f64) -> String {
    match time {
        ..0.1 => format!("{:.1} ms", 1e3 * time),
        ..1.0 => format!("{:.0} ms", 1e3 * time),
        _ => format!("{time:.2} s"),
    }
}
