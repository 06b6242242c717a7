//! claimfreq's side: the release binary as a whole process, and the library's fit alone.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};
use serde::Deserialize;

use super::workload::{self, Workload};
use crate::workspace;

pub(super) struct Claimfreq {
    binary: PathBuf,
    tasks: PathBuf,
}

impl Claimfreq {
    pub(super) fn build() -> Result<Self> {
        Ok(Self {
            binary: workspace::release_binary("claimfreq-cli", "claimfreq")?,
            tasks: workspace::release_binary("xtask", "xtask")?,
        })
    }

    pub(super) fn command(&self, name: &str) -> Command {
        let mut command = Command::new(&self.binary);
        command.arg(name);
        command
    }

    pub(super) fn regress(&self, work: &Workload) -> Command {
        let mut command = self.command("regress");
        command.arg(&work.file).arg(work.formula());
        command.args(["--family", work.family.name(), "--exposure", &work.exposure]);
        command
    }

    /// Seconds from starting the process to its exit, with its default output.
    pub(super) fn whole_process(&self, work: &Workload) -> Result<f64> {
        workload::time(work.runs, || {
            let run = self.regress(work).output()?;
            ensure!(
                run.status.success(),
                "{}",
                String::from_utf8_lossy(&run.stderr)
            );
            Ok(())
        })
    }

    /// Seconds of an NB2 fit through the library, on columns that are in memory.
    pub(super) fn fit_alone(&self, work: &Workload) -> Result<f64> {
        let mut command = Command::new(&self.tasks);
        command.arg("time-fit").arg(&work.file).arg(work.formula());
        command.arg(&work.exposure).arg(work.runs.to_string());
        Ok(workspace::output(&mut command)?.trim().parse()?)
    }

    pub(super) fn reference(&self, work: &Workload) -> Result<Reference> {
        let json = workspace::output(self.regress(work).args(["--format", "json"]))?;
        Ok(serde_json::from_str(&json)?)
    }
}

/// Our estimates, which a peer's must match for its time to count.
#[derive(Debug, Deserialize)]
pub(super) struct Reference {
    coefficients: Vec<Coefficient>,
    alpha: Option<f64>,
    alpha_std_error: Option<f64>,
}

#[derive(Debug, Deserialize)]
struct Coefficient {
    term: String,
    estimate: Option<f64>,
    std_error: Option<f64>,
}

impl Reference {
    /// The largest difference in standard errors, infinite if the peer lacks an estimate.
    pub(super) fn largest_gap(&self, theirs: &BTreeMap<String, Option<f64>>) -> f64 {
        let terms = self.coefficients.iter();
        let terms = terms.map(|ours| (ours.term.as_str(), ours.estimate, ours.std_error));
        let gaps = terms.chain([("alpha", self.alpha, self.alpha_std_error)]);
        gaps.filter_map(|(term, estimate, std_error)| {
            let (estimate, std_error) = (estimate?, std_error?);
            let theirs = theirs.get(term).copied().flatten().unwrap_or(f64::INFINITY);
            Some((theirs - estimate).abs() / std_error)
        })
        .fold(0.0, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{from_value, json};

    use super::Reference;

    #[test]
    fn a_wrong_or_missing_estimate_is_a_gap() {
        let ours: Reference = from_value(json!({
            "coefficients": [{"term": "age", "estimate": 1.0, "std_error": 0.5}],
            "alpha": 2.0, "alpha_std_error": 0.25,
        }))
        .unwrap();
        let gap = |theirs| ours.largest_gap(&from_value(theirs).unwrap());
        assert_eq!(gap(json!({"age": 1.25, "alpha": 2.0})), 0.5);
        assert_eq!(gap(json!({"age": 1.0, "alpha": 1.0})), 4.0);
        assert_eq!(gap(json!({"age": null, "alpha": 2.0})), f64::INFINITY);
        assert_eq!(gap(json!({"age": 1.0})), f64::INFINITY);
    }
}
