//! `claimfreq validate`: how well a saved model predicts the claims of a file.

use std::path::{Path, PathBuf};

use claimfreq::load_model;

use crate::context::Context;
use crate::failure::Failure;
use crate::files::{check_stdin, source};
use crate::flags::{ReadArgs, ReportArgs, RowsArgs, ScoringArgs};

const EXAMPLES: &str = "\
Examples:
  claimfreq validate model.json next-year.csv
  claimfreq validate current.json next-year.csv --against proposed.json";

/// Check a saved model against the claims of a file: deviance, lift and the Gini index
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// A model saved by `regress --save`
    #[arg(value_name = "MODEL.json")]
    model: PathBuf,

    /// Policies with their claims, best ones that the model has not seen; - for standard input
    file: PathBuf,

    /// A second model, to compare with the first by a double lift
    #[arg(long, value_name = "MODEL.json")]
    against: Option<PathBuf>,

    /// Bands of the lift, and of each continuous variable
    #[arg(long, value_name = "N", default_value_t = 10)]
    #[arg(value_parser = clap::value_parser!(u16).range(2..=1000))]
    bands: u16,

    /// The column of claim counts [default: the model's response]
    #[arg(long, value_name = "EXPR")]
    count: Option<String>,

    /// The column that says how many policies a row stands for [default: the model's]
    #[arg(long, value_name = "EXPR")]
    weight: Option<String>,

    #[command(flatten)]
    rows: RowsArgs,

    #[command(flatten)]
    scoring: ScoringArgs,

    #[command(flatten)]
    report: ReportArgs,

    #[command(flatten)]
    reading: ReadArgs,
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<(), Failure> {
    let against = args.against.as_deref();
    let inputs: Vec<_> = [&*args.model, &args.file]
        .into_iter()
        .chain(against)
        .collect();
    check_stdin(&inputs)?;
    let report = args.report.check(&inputs)?;
    let model = load_model(source(&args.model))?;
    let rival = against.map(|path| load_model(source(path))).transpose()?;
    let names = [&args.model, against.unwrap_or(Path::new(""))].map(Path::to_string_lossy);
    let validation = claimfreq::validate(&model, args.reading.source(&args.file))
        .against(rival.as_ref())
        .names([&names[0], &names[1]])
        .bands(args.bands.into())
        .count(args.count.as_deref())
        .weight(args.weight.as_deref())
        .exposure(args.rows.exposure.as_deref())
        .strict(args.rows.strict)
        .unseen(args.scoring.unseen)
        .outside(args.scoring.outside)
        .run()?;
    context.show(&validation, report)
}
