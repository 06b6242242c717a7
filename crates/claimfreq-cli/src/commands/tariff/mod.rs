//! `claimfreq tariff`: a saved model as rating tables.

mod points;

use std::path::PathBuf;

use self::points::Points;
use crate::context::Context;
use crate::failure::Failure;
use crate::files::{OutputFile, check_stdin};
use crate::flags::{ReadArgs, ReportArgs, RowsArgs, ScoringArgs};

const EXAMPLES: &str = "\
Examples:
  claimfreq tariff model.json
  claimfreq tariff model.json --bands age=25,40,60 --grid power=40:200:20 --output tariff.csv
  claimfreq tariff model.json --max-bands 8 --balance policies.csv --output tariff.xlsx";

/// Turn a saved model into a base frequency and tables of relativities
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("alpha", |alpha| alpha.hide(true)))]
#[command(group = clap::ArgGroup::new("of_rows").args(["exposure", "strict", "set", "where"]).multiple(true).requires("balance"))]
pub(crate) struct Args {
    /// A model saved by `regress --save`, or a rating table in CSV or xlsx
    #[arg(value_name = "MODEL")]
    model: PathBuf,

    /// List a continuous variable at these values, or at FROM:TO:STEP; may be repeated
    #[arg(long, value_name = "COL=X,Y,..")]
    grid: Vec<Points>,

    /// List a continuous variable in bands that end at these values; may be repeated
    #[arg(long, value_name = "COL=X,Y,..")]
    bands: Vec<Points>,

    /// The coverage of the intervals
    #[arg(
        long,
        value_name = "LEVEL",
        default_value_t = 0.95,
        allow_negative_numbers = true
    )]
    confidence: f64,

    /// Cut every other variable to at most so many bands or groups of levels, those that lose least
    #[arg(long, value_name = "N")]
    max_bands: Option<usize>,

    /// Set the base so that the tables give this file's actual claims
    #[arg(long, value_name = "FILE")]
    balance: Option<PathBuf>,

    /// Its column of claim counts [default: the model's response]
    #[arg(long, value_name = "EXPR", requires = "balance")]
    count: Option<String>,

    /// Its column that says how many policies a row stands for [default: the model's]
    #[arg(long, value_name = "EXPR", requires = "balance")]
    weight: Option<String>,

    #[command(flatten)]
    rows: RowsArgs,

    #[command(flatten)]
    scoring: ScoringArgs,

    /// Also write the tables to this file: CSV, or by its name .xlsx, .parquet or .csv.gz
    #[arg(long, value_name = "FILE", help_heading = "Files to write")]
    output: Option<PathBuf>,

    #[command(flatten)]
    report: ReportArgs,

    #[command(flatten)]
    reading: ReadArgs,
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<(), Failure> {
    let inputs = Vec::from_iter([&*args.model].into_iter().chain(args.balance.as_deref()));
    check_stdin(&inputs)?;
    let output = OutputFile::check("--output", args.output.as_deref(), &inputs)?;
    let report = args.report.check(&inputs)?;
    OutputFile::check_distinct(&[output.as_ref(), report.as_ref()])?;
    let model = args.scoring.load([&*args.model])?.remove(0);
    let mut tariff = claimfreq::tariff(&model)
        .confidence(args.confidence)
        .max_bands(args.max_bands)
        .count(args.count.as_deref())
        .exposure(args.rows.exposure.as_deref())
        .weight(args.weight.as_deref())
        .strict(args.rows.strict)
        .unseen(args.scoring.unseen)
        .outside(args.scoring.outside);
    if let Some(path) = &args.balance {
        tariff = tariff.balance(args.scoring.set(args.reading.source(path)));
    }
    for Points { column, values } in &args.grid {
        tariff = tariff.grid(column, &values[..]);
    }
    for Points { column, values } in &args.bands {
        tariff = tariff.bands(column, &values[..]);
    }
    let tariff = tariff.run()?;
    if let Some(file) = output {
        file.write_table(|out, format| Ok(tariff.write(out, format, context.guard)?))?;
    }
    context.show(&tariff, report)
}
