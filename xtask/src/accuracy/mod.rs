//! The largest relative error of each law against high-precision values.

mod peer;

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use claimfreq_dist::{CountDistribution, Family, Model};
use serde::Deserialize;

use crate::workspace;

const FUNCTIONS: [&str; 3] = ["pmf", "cdf", "sf"];
const TOLERANCES: [f64; 3] = [1e-12, 1e-11, 1e-11];

/// Measure each distribution's pmf, cdf and sf against high-precision values
#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The reference values [default: fixtures/distributions/reference.tsv]
    file: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
enum Region {
    #[serde(rename = "ordinary")]
    Ordinary,
    #[serde(rename = "far tail")]
    FarTail,
    #[serde(rename = "near a limit")]
    NearLimit,
    #[serde(rename = "huge parameters")]
    Huge,
}

#[derive(Debug, Deserialize)]
struct Reference {
    model: Model,
    region: Region,
    x: u64,
    pmf: f64,
    cdf: f64,
    sf: f64,
}

/// The largest errors of the pmf, the cdf and the sf.
#[derive(Clone, Copy, Debug, Default)]
struct Errors([f64; 3]);

#[derive(Debug, Default)]
struct Group {
    points: usize,
    ours: Errors,
    statrs: Option<Errors>,
}

#[derive(Debug, Default)]
struct Measurement {
    groups: BTreeMap<(Family, Region), Group>,
    misses: Vec<String>,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let path = args.file.clone().unwrap_or_else(fixture);
    let references = read(&path).with_context(|| format!("cannot read {}", path.display()))?;
    let measurement = Measurement::of(&references);
    print!("{measurement}");
    measurement.verdict()
}

fn fixture() -> PathBuf {
    workspace::root().join("fixtures/distributions/reference.tsv")
}

fn read(path: &Path) -> Result<Vec<Reference>> {
    let reader = csv::ReaderBuilder::new().delimiter(b'\t').from_path(path)?;
    Ok(reader.into_deserialize().collect::<Result<_, _>>()?)
}

impl Errors {
    /// A reference that is not a normal double is passed over. A NaN is infinitely wrong.
    fn between(values: [f64; 3], reference: &Reference) -> Self {
        let exact = [reference.pmf, reference.cdf, reference.sf];
        Self(std::array::from_fn(|k| {
            match (values[k] - exact[k]).abs() / exact[k] {
                _ if !exact[k].is_normal() => 0.0,
                error if error.is_nan() => f64::INFINITY,
                error => error,
            }
        }))
    }

    fn include(&mut self, other: Self) {
        self.0 = std::array::from_fn(|k| self.0[k].max(other.0[k]));
    }
}

impl Group {
    fn include(&mut self, other: &Self) {
        self.points += other.points;
        self.ours.include(other.ours);
        if let Some(errors) = other.statrs {
            self.statrs.get_or_insert_default().include(errors);
        }
    }
}

impl Measurement {
    fn of(references: &[Reference]) -> Self {
        let mut measurement = Self::default();
        for reference in references {
            let (model, x) = (&reference.model, reference.x);
            let ours = Errors::between([model.pmf(x), model.cdf(x), model.sf(x)], reference);
            let statrs = peer::evaluate(model, x).map(|values| Errors::between(values, reference));
            let group = measurement
                .groups
                .entry((model.family(), reference.region))
                .or_default();
            group.include(&Group {
                points: 1,
                ours,
                statrs,
            });
            let missed = (0..3).filter(|&k| ours.0[k] > TOLERANCES[k]);
            let describe =
                |k: usize| format!("{model}: {}({x}) is off by {:.1e}", FUNCTIONS[k], ours.0[k]);
            measurement.misses.extend(missed.map(describe));
        }
        measurement
    }

    fn verdict(&self) -> Result<()> {
        ensure!(!self.groups.is_empty(), "there are no reference values");
        ensure!(
            self.misses.is_empty(),
            "an error exceeds its tolerance:\n{}",
            self.misses.join("\n")
        );
        Ok(())
    }
}

impl fmt::Display for Region {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Ordinary => "ordinary",
            Self::FarTail => "far tail",
            Self::NearLimit => "near a limit",
            Self::Huge => "huge parameters",
        })
    }
}

impl fmt::Display for Errors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|&error| match error {
            0.0 => write!(f, " 0 |"),
            f64::INFINITY => write!(f, " fails |"),
            _ => write!(f, " {error:.1e} |"),
        })
    }
}

/// Three Markdown tables: all laws by region, the laws that statrs has, and the others.
impl fmt::Display for Measurement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut regions = BTreeMap::<_, Group>::new();
        for ((_, region), group) in &self.groups {
            regions.entry(region).or_default().include(group);
        }
        writeln!(
            f,
            "| Region | Points | pmf | cdf | sf |\n|---|--:|--:|--:|--:|"
        )?;
        for (region, group) in regions {
            writeln!(f, "| {region} | {} |{}", group.points, group.ours)?;
        }
        writeln!(
            f,
            "\n| Law | Region | pmf | cdf | sf | statrs pmf | statrs cdf | statrs sf |"
        )?;
        writeln!(f, "|---|---|--:|--:|--:|--:|--:|--:|")?;
        for ((family, region), group) in &self.groups {
            if let Some(statrs) = group.statrs {
                writeln!(f, "| {family} | {region} |{}{statrs}", group.ours)?;
            }
        }
        writeln!(
            f,
            "\n| Law | Region | pmf | cdf | sf |\n|---|---|--:|--:|--:|"
        )?;
        let mut others = self
            .groups
            .iter()
            .filter(|(_, group)| group.statrs.is_none());
        others.try_for_each(|((family, region), group)| {
            writeln!(f, "| {family} | {region} |{}", group.ours)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_just_past_the_tolerance_fails_the_task() {
        let mut references = read(&fixture()).unwrap();
        references.truncate(3);
        assert!(Measurement::of(&references).verdict().is_ok());
        references[1].pmf *= 1.0 + 2e-12;
        let failure = Measurement::of(&references).verdict().unwrap_err();
        assert!(
            failure.to_string().contains("pmf(1) is off by 2.0e-12"),
            "{failure}"
        );
    }
}
