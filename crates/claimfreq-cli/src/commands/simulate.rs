//! `claimfreq simulate`: a seeded portfolio whose true claim frequencies are known.

use std::path::PathBuf;

use crate::context::{Context, Format, tail, write_all};
use crate::failure::Failure;
use crate::files::OutputFile;

const EXAMPLES: &str = "\
The portfolio is data to read back, so it is written as CSV unless --format is json.

Examples:
  claimfreq simulate --policies 100000 > portfolio.csv
  claimfreq simulate --years 4 --seed 7 --truth --output panel.csv";

/// Write a simulated motor portfolio whose true claim frequencies are known
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub(crate) struct Args {
    /// Number of policies
    #[arg(long, value_name = "N", default_value_t = 61_900)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    policies: u64,

    /// Years, and so rows, per policy
    #[arg(long, value_name = "N", default_value_t = 1)]
    years: u32,

    /// Variance of the hidden risk level; 0 gives Poisson counts
    #[arg(long, default_value_t = 1.2)]
    alpha: f64,

    /// The same seed gives the same portfolio
    #[arg(long, default_value_t = 1)]
    seed: u64,

    /// Add each row's true expected claims and its policy's hidden risk level
    #[arg(long)]
    truth: bool,

    /// Write the rows to this file: CSV, or by its name .parquet, .xlsx or .csv.gz
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<(), Failure> {
    let output = OutputFile::check("--output", args.output.as_deref(), &[])?;
    let portfolio = claimfreq::simulate()
        .policies(args.policies)
        .years(args.years)
        .alpha(args.alpha)
        .seed(args.seed)
        .truth(args.truth)
        .run()?;
    let format = match context.format {
        Format::Json => Format::Json,
        _ => Format::Csv,
    };
    Context { format, ..*context }.stream(output, ("rows", portfolio.header()), |out| {
        write_all(out, portfolio.rows())?;
        Ok(tail((), None, Vec::new()))
    })
}
