//! A regression to be timed.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Result;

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
