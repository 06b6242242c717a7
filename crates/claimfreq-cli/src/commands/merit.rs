//! `claimfreq merit`: what each record of years and claims should pay.

use claimfreq::workflow::merit::Plan;

use crate::context::Context;
use crate::failure::Failure;
use crate::flags::{PriorArgs, ReportArgs, named, one_of};

const EXAMPLES: &str = "\
Examples:
  claimfreq merit --example belgium-1975
  claimfreq merit policies.csv --count claims --exposure years --prior pig
  claimfreq merit --shape 1.6 --rate 16 --years 1,2.5,7 --claims 0,1,4 --details
  claimfreq merit three-years.csv --period 3 --plan claim-free";

/// Tabulate what each record of years and claims should pay
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub(crate) struct Args {
    /// Lengths of the record, whole or not
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        default_value = "0,1,2,3,4,5,6,7"
    )]
    years: Vec<f64>,

    /// Numbers of claims in the record
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        default_value = "0,1,2,3,4"
    )]
    claims: Vec<u64>,

    /// The kind of plan to show; the JSON holds both
    #[arg(long, default_value = "period", value_parser = one_of([
        (named("period", "By the claims in a fixed experience period"), Plan::Period),
        (named("claim-free", "By the years since the last claim"), Plan::ClaimFree),
    ]))]
    plan: Plan,

    /// List each record's share, credible interval and claim probabilities
    #[arg(long)]
    details: bool,

    /// Years to come that the claim probabilities cover; implies --details [default: 1]
    #[arg(long, value_name = "YEARS")]
    horizon: Option<f64>,

    /// Probability of the credible intervals; implies --details [default: 0.95]
    #[arg(long, value_name = "P")]
    confidence: Option<f64>,

    #[command(flatten)]
    prior: PriorArgs,

    #[command(flatten)]
    report: ReportArgs,
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<(), Failure> {
    let counts = &args.prior.counts;
    let report = args.report.check(counts.file.as_deref().as_slice())?;
    let table = claimfreq::merit(args.prior.drivers()?)
        .count(counts.count.as_deref())
        .weight(counts.weight.as_deref())
        .exposure(counts.exposure.as_deref())
        .prior(args.prior.prior)
        .method(args.prior.method)
        .period(args.prior.period)
        .years(&args.years[..])
        .claims(&args.claims[..])
        .plan(args.plan)
        .details(args.details)
        .horizon(args.horizon)
        .confidence(args.confidence)
        .run()?;
    context.show(&table, report)
}
