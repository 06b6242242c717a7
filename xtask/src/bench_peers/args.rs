//! The flags of the task.

use std::path::PathBuf;

use super::peer::Peer;
use super::workload::{Family, Workload};

/// Time claimfreq beside rustystats, glum, scikit-learn, statsmodels, LightGBM, polars, DuckDB and R
///
/// The default columns are those of the Belgian portfolio `beMTPL97`.
#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// A CSV file with a row for each policy, and an id in its first column
    pub(super) file: PathBuf,
    /// The column of claim counts
    #[arg(long, default_value = "nclaims")]
    pub(super) claims: String,
    /// The column of exposures
    #[arg(long, default_value = "expo")]
    pub(super) exposure: String,
    /// The narrow model's terms: columns, or factor(column)
    #[arg(
        long,
        value_delimiter = ',',
        default_value = "coverage,sex,fuel,use,fleet,ageph,power,agec,bm"
    )]
    pub(super) narrow: Vec<String>,
    /// The wide model's terms
    #[arg(long, value_delimiter = ',')]
    #[arg(
        default_value = "coverage,sex,fuel,use,fleet,ageph,power,agec,factor(bm),factor(district)"
    )]
    pub(super) wide: Vec<String>,
    /// The narrow model's terms that get fp() in the search
    #[arg(long, value_delimiter = ',', default_value = "ageph,power,agec,bm")]
    pub(super) fp: Vec<String>,
    /// The peers of the first four regressions [default: all, R only where it is installed]
    #[arg(long, value_delimiter = ',')]
    pub(super) peers: Vec<Peer>,
    /// Runs of each, whose median counts; a slow peer stops sooner, and claimfreq goes on for 3 s
    #[arg(long, default_value_t = 11, value_parser = clap::value_parser!(u32).range(1..))]
    pub(super) runs: u32,
    /// Time only the commands around the fits: predict, validate, explore, Parquet and wide files
    #[arg(long, conflicts_with = "auto")]
    pub(super) commands: bool,
    /// Compare auto() of these variables with LightGBM and with mgcv's bam, in place of the rest
    #[arg(long, value_delimiter = ',')]
    pub(super) auto: Vec<String>,
    /// With --auto, the column that is 0 in the rows to hold out
    #[arg(long, default_value = "fold")]
    pub(super) fold: String,
}

impl Args {
    pub(super) fn workload(&self, family: Family, terms: &[String]) -> Workload {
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
