//! The flags that name a portfolio's claim counts.

use std::path::PathBuf;

use claimfreq::Source;

use super::reading::ReadArgs;

#[derive(Debug, clap::Args)]
#[command(group = clap::ArgGroup::new("counted").arg("count"))]
pub(crate) struct CountsArgs {
    /// A table of claims then policies, or a file of policies with --count; `-` is standard input
    pub(crate) file: Option<PathBuf>,

    /// A published table in place of FILE; `claimfreq examples` lists them
    #[arg(long, value_name = "NAME", conflicts_with_all = ["file", "count", "weight", "exposure", "where"])]
    example: Option<String>,

    /// The column of claim counts
    #[arg(long, value_name = "EXPR")]
    pub(crate) count: Option<String>,

    /// The column that says how many policies a row stands for
    #[arg(long, value_name = "EXPR", requires = "counted")]
    pub(crate) weight: Option<String>,

    /// The column of each policy's time at risk; estimates are then per unit of it
    #[arg(long, value_name = "EXPR", requires = "counted")]
    pub(crate) exposure: Option<String>,

    #[command(flatten)]
    reading: ReadArgs,
}

impl CountsArgs {
    pub(crate) fn source(&self) -> Option<Source> {
        let file = self.file.as_deref().map(|path| self.reading.source(path));
        file.or(self.example.as_deref().map(Source::example))
    }
}
