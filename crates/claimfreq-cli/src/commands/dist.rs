//! `claimfreq dist`: the probabilities, quantiles and random draws of one model.

use std::io::{self, Write};

use claimfreq::dist::{Family, Model};
use claimfreq::page::{Cell, Row};
use serde::Serialize;

use crate::context::{Context, Format, write_all};
use crate::failure::Failure;
use crate::notice::warn;

const EXAMPLES: &str = "\
Examples:
  claimfreq dist negbin:size=1.6,mu=0.1
  claimfreq dist pig:mu=0.155,alpha=1 --at 0,1,2,40 --quantile 0.995
  claimfreq dist table:1=0.6,5=0.4 --sample 1000 --seed 7 --format csv";

/// Probabilities, quantiles and random draws of a count distribution
#[derive(Debug, clap::Args)]
#[command(after_help = help())]
pub(crate) struct Args {
    /// The distribution, as name:key=value,...
    model: Model,

    /// Counts to give the probabilities of
    #[arg(
        long,
        value_name = "X,...",
        value_delimiter = ',',
        allow_negative_numbers = true
    )]
    #[arg(value_parser = parse_count)]
    at: Vec<u64>,

    /// Levels to give the quantiles at, from 0 to 1
    #[arg(
        long,
        value_name = "LEVEL,...",
        value_delimiter = ',',
        allow_negative_numbers = true
    )]
    quantile: Vec<f64>,

    /// Draw this many random counts
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = parse_count)]
    sample: Option<u64>,

    /// The same seed gives the same draws
    #[arg(long, value_name = "S", default_value_t = 1, requires = "sample")]
    seed: u64,
}

fn help() -> String {
    let line = |family: &Family| match family.parameter_names() {
        [] => format!("  {family:36}COUNT=PROBABILITY, ...\n"),
        names => format!("  {family:36}{}\n", names.join(", ")),
    };
    let models: String = Family::ALL.iter().map(line).collect();
    format!(
        "Models and their keys (mu is the mean before any shift or truncation):\n{models}\n{EXAMPLES}"
    )
}

/// Reads `1e6` and `2.0` too, as far as a double holds every whole number.
fn parse_count(text: &str) -> Result<u64, &'static str> {
    let is_exact = |number: &f64| number.fract() == 0.0 && (0.0..9e15).contains(number);
    let from_real = || {
        text.trim()
            .parse()
            .ok()
            .filter(is_exact)
            .map(|number| number as u64)
    };
    let count = text.trim().parse().ok().or_else(from_real);
    count.ok_or("it must be a whole number from 0 to 2^64 - 1, written in full above 9e15")
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<(), Failure> {
    let has_questions = !(args.at.is_empty() && args.quantile.is_empty());
    if has_questions && args.sample.is_some() && context.format == Format::Csv {
        return Err(Failure::usage(
            "a CSV file holds one table; ask for --sample apart from --at and --quantile",
        ));
    }
    let mut law = claimfreq::dist(args.model.clone())
        .at(&args.at[..])
        .quantile(&args.quantile[..])
        .sample(args.sample)
        .seed(args.seed)
        .run()?;
    let Some(draws) = law.sample.take() else {
        return context.show(&law, None);
    };
    warn(&law.warnings);
    if has_questions && context.format == Format::Table {
        writeln!(io::stdout(), "{law}")?;
    }
    context.stream(None, ("sample", vec!["claims".to_owned()]), |out| {
        write_all(out, draws.iter().map(Draw))?;
        Ok(law)
    })
}

#[derive(Serialize)]
struct Draw(u64);

impl Row for Draw {
    fn cells(&self) -> Vec<Cell> {
        vec![Cell::integer(self.0)]
    }
}
