//! The flags that say how a saved model is applied to a file.

use claimfreq::tariff::{Outside, Unseen};

use super::one_of;

#[derive(Debug, clap::Args)]
pub(crate) struct ScoringArgs {
    /// What to do with a level that the model has not seen
    #[arg(long, value_name = "WHAT", default_value = "error", requires = "model")]
    #[arg(value_parser = one_of([("error", Unseen::Error), ("base", Unseen::Base)]))]
    pub(crate) unseen: Unseen,

    /// What to do with a number outside the fitted range: extend the model, price the nearer end, or stop
    #[arg(
        long,
        value_name = "WHAT",
        default_value = "extend",
        requires = "model"
    )]
    #[arg(value_parser = one_of([("extend", Outside::Extend), ("clamp", Outside::Clamp), ("error", Outside::Error)]))]
    pub(crate) outside: Outside,
}

#[derive(Debug, clap::Args)]
pub(crate) struct RowsArgs {
    /// The column of exposure [default: the one that the model was fitted with]
    #[arg(long, value_name = "EXPR")]
    pub(crate) exposure: Option<String>,

    /// Make a row that cannot be used an error
    #[arg(long)]
    pub(crate) strict: bool,
}
