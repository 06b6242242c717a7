//! `claimfreq compound`: the distribution of claims = events × claims per event.

use claimfreq::dist::Model;

use crate::context::Context;
use crate::failure::Failure;
use crate::flags::ReportArgs;

const EXAMPLES: &str = "\
Examples:
  claimfreq compound --events poisson:lambda=744 --per-event table:1=0.5,2=0.5
  claimfreq compound --events negbin:size=3,mu=12 --per-event logarithmic:p=0.25 \\
      --at 0,10,60 --quantile 0.995

`claimfreq dist --help` lists the models.";

/// Total claims when one event can cause several, and whether that may be neglected
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The number of events, as name:key=value,...
    #[arg(long, value_name = "MODEL")]
    events: Model,

    /// The claims of one event, as name:key=value,...
    #[arg(long, value_name = "MODEL")]
    per_event: Model,

    /// Totals to give the probabilities of
    #[arg(
        long,
        value_name = "X,...",
        value_delimiter = ',',
        allow_negative_numbers = true
    )]
    at: Vec<u64>,

    /// Levels to give the quantiles at [default without --at: 0.5,0.9,0.99,0.995]
    #[arg(
        long,
        value_name = "LEVEL,...",
        value_delimiter = ',',
        allow_negative_numbers = true
    )]
    quantile: Vec<f64>,

    #[command(flatten)]
    report: ReportArgs,
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<(), Failure> {
    let report = args.report.check(&[])?;
    let claims = claimfreq::compound(args.events.clone(), args.per_event.clone())
        .at(&args.at[..])
        .quantile(&args.quantile[..])
        .run()?;
    context.show(&claims, report)
}
