//! `claimfreq rate`: what each policy's record adds to its rating factors.

use std::path::PathBuf;

use crate::context::{Context, tail, write_all};
use crate::failure::Failure;
use crate::files::check_stdin;
use crate::flags::{ReadArgs, RowsArgs, ScoringArgs};

const EXAMPLES: &str = "\
Examples:
  claimfreq rate model.json history.csv --id policy
  claimfreq rate model.json history.csv --id policy --next renewals.csv --format csv > rated.csv";

/// Rate each policy by its rating factors and its own claims
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("set", |set| set.requires("next")))]
pub(crate) struct Args {
    /// A model saved by `regress --save`, or a rating table in CSV or xlsx
    #[arg(value_name = "MODEL")]
    model: PathBuf,

    /// A row per policy and period, in any order; - for standard input
    history: PathBuf,

    /// The column of policy ids [default: the one that the model was fitted with]
    #[arg(long, value_name = "COL")]
    id: Option<String>,

    /// The column of claim counts [default: the model's response]
    #[arg(long, value_name = "EXPR")]
    count: Option<String>,

    /// The policies' rows for the coming period, to add their expected claims
    #[arg(long, value_name = "FILE")]
    next: Option<PathBuf>,

    /// Probability of the credible intervals
    #[arg(
        long,
        value_name = "P",
        default_value_t = 0.95,
        allow_negative_numbers = true
    )]
    confidence: f64,

    #[command(flatten)]
    rows: RowsArgs,

    #[command(flatten)]
    scoring: ScoringArgs,

    #[command(flatten)]
    reading: ReadArgs,
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<(), Failure> {
    let inputs = [&*args.model, &args.history]
        .into_iter()
        .chain(args.next.as_deref());
    check_stdin(&inputs.collect::<Vec<_>>())?;
    let model = args.scoring.load([&*args.model])?.remove(0);
    let mut rating = claimfreq::rate(&model, args.reading.source(&args.history))
        .id(args.id.as_deref())
        .count(args.count.as_deref())
        .confidence(args.confidence)
        .exposure(args.rows.exposure.as_deref())
        .strict(args.rows.strict)
        .unseen(args.scoring.unseen)
        .outside(args.scoring.outside);
    if let Some(path) = &args.next {
        rating = rating.next(args.scoring.set(args.reading.source(path).filter(None)));
    }
    let rated = rating.run()?;
    context.stream(None, ("policies", rated.header()), |out| {
        let tail = tail(rated.summary, rated.selection, rated.warnings);
        write_all(out, rated.policies)?;
        Ok(tail)
    })
}
