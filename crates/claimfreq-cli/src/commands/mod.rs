//! One module per command, each with its `Args` and its `run`.

mod completions;
mod compound;
mod dist;
mod examples;
mod explore;
mod fit;
mod merit;
mod predict;
mod rate;
mod regress;
mod scale;
mod simulate;
mod tariff;
mod validate;

use clap::Subcommand;

use crate::context::Context;
use crate::failure::Failure;

#[derive(Debug, Subcommand)]
#[allow(clippy::large_enum_variant, reason = "one value exists per process")]
pub(crate) enum Command {
    Explore(explore::Args),
    Fit(fit::Args),
    Regress(regress::Args),
    Validate(validate::Args),
    Tariff(tariff::Args),
    Predict(predict::Args),
    Merit(merit::Args),
    Rate(rate::Args),
    Scale(scale::Args),
    Dist(dist::Args),
    Compound(compound::Args),
    Examples(examples::Args),
    Simulate(simulate::Args),
    Completions(completions::Args),
}

impl Command {
    pub(crate) fn run(self, context: &Context) -> Result<(), Failure> {
        match self {
            Self::Explore(args) => explore::run(&args, context),
            Self::Fit(args) => fit::run(&args, context),
            Self::Regress(args) => regress::run(&args, context),
            Self::Validate(args) => validate::run(&args, context),
            Self::Tariff(args) => tariff::run(&args, context),
            Self::Predict(args) => predict::run(&args, context),
            Self::Merit(args) => merit::run(&args, context),
            Self::Rate(args) => rate::run(&args, context),
            Self::Scale(args) => scale::run(&args, context),
            Self::Dist(args) => dist::run(&args, context),
            Self::Compound(args) => compound::run(&args, context),
            Self::Examples(args) => examples::run(&args, context),
            Self::Simulate(args) => simulate::run(&args, context),
            Self::Completions(args) => completions::run(&args, context),
        }
    }
}
