//! `claimfreq examples`: the published tables that `--example` names.

use crate::context::Context;
use crate::failure::Failure;

const EXAMPLES: &str = "\
Examples:
  claimfreq examples
  claimfreq examples belgium-1958 --format csv > belgium.csv";

/// List the published tables of claim counts that are built in, or show one
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The table to show, with its counts and notes
    name: Option<String>,
}

pub(crate) fn run(args: &Args, context: &Context) -> Result<(), Failure> {
    match &args.name {
        Some(name) => context.show(&claimfreq::example(name)?, None),
        None => context.show(&claimfreq::examples(), None),
    }
}
