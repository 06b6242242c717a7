//! `claimfreq explore`: claim frequency by one or two variables.

use std::path::PathBuf;

use crate::context::Context;
use crate::failure::Failure;
use crate::flags::{ReadArgs, ReportArgs};

const EXAMPLES: &str = "\
Examples:
  claimfreq explore policies.csv --count claims --exposure years --id policy --report look.html
  claimfreq explore policies.csv --count claims --exposure years --by age --by zone:fuel";

/// Tabulate policies, exposure, claims and frequency by one or two variables
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Policies with their claims: text, xlsx or Parquet; - for standard input
    file: PathBuf,

    /// The column of claim counts
    #[arg(long, value_name = "EXPR")]
    count: String,

    /// The column of each policy's time at risk
    #[arg(long, value_name = "EXPR")]
    exposure: Option<String>,

    /// The column that says how many policies a row stands for
    #[arg(long, value_name = "EXPR")]
    weight: Option<String>,

    /// A table of this variable, or of two as in zone:age; may be repeated [default: every column]
    #[arg(long, value_name = "EXPR[:EXPR]")]
    by: Vec<String>,

    /// The column of policy numbers, to count repeated policies and rows
    #[arg(long, value_name = "COL")]
    id: Option<String>,

    /// The most bands of a number; half as many in a two-way table
    #[arg(long, value_name = "N", default_value_t = 20)]
    bands: usize,

    /// The coverage of the limits
    #[arg(
        long,
        value_name = "LEVEL",
        default_value_t = 0.95,
        allow_negative_numbers = true
    )]
    confidence: f64,

    /// Make a row that cannot be used an error
    #[arg(long)]
    strict: bool,

    #[command(flatten)]
    report: ReportArgs,

    #[command(flatten)]
    reading: ReadArgs,
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<(), Failure> {
    let report = args.report.check(&[&args.file])?;
    let look = claimfreq::explore(args.reading.source(&args.file), &args.count)
        .exposure(args.exposure.as_deref())
        .weight(args.weight.as_deref())
        .id(args.id.as_deref())
        .bands(args.bands)
        .confidence(args.confidence)
        .strict(args.strict);
    let look = args.by.iter().fold(look, |look, by| look.by(by));
    context.show(&look.run()?, report)
}
