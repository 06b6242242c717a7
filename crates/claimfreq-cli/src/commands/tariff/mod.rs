//! `claimfreq tariff`: a saved model as rating tables.

mod points;

use std::path::PathBuf;

use claimfreq::Outcome;

use self::points::Points;
use crate::context::{Context, warn_of_guard};
use crate::failure::Failure;
use crate::files::{OutputFile, source};

const EXAMPLES: &str = "\
Examples:
  claimfreq tariff model.json
  claimfreq tariff model.json --bands age=25,40,60 --grid power=40:200:20 --output tariff.csv";

/// Turn a saved model into a base frequency and tables of relativities
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// A model saved by `regress --save`
    #[arg(value_name = "MODEL.json")]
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

    /// Also write the tables to this file, as CSV for a rating engine
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<(), Failure> {
    let output = OutputFile::check("--output", args.output.as_deref(), &[&args.model])?;
    let model = claimfreq::load_model(source(&args.model))?;
    let mut tariff = claimfreq::tariff(&model).confidence(args.confidence);
    for Points { column, values } in &args.grid {
        tariff = tariff.grid(column, &values[..]);
    }
    for Points { column, values } in &args.bands {
        tariff = tariff.bands(column, &values[..]);
    }
    let tariff = tariff.run()?;
    if let Some(file) = output {
        warn_of_guard(file.write(|out| Ok(tariff.table().write_csv(out, context.guard)?))?);
    }
    context.show(&tariff, None)
}
