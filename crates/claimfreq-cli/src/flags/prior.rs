//! The flags that give or fit the risk level of a new driver.

use claimfreq::fit::Method;
use claimfreq::merit::RiskLevel;
use claimfreq::workflow::{Drivers, PriorLaw};

use super::counts::CountsArgs;
use super::{named, one_of};
use crate::failure::Failure;

const FITTING: [&str; 8] = [
    "file", "example", "count", "weight", "exposure", "method", "period", "where",
];

#[derive(Debug, clap::Args)]
pub(crate) struct PriorArgs {
    /// Shape r of the gamma risk level, in place of data
    #[arg(long, value_name = "R", requires = "rate", conflicts_with_all = FITTING)]
    #[arg(help_heading = "Prior")]
    shape: Option<f64>,

    /// Its rate a, in years; the mean frequency is r/a
    #[arg(long, value_name = "A", requires = "shape", conflicts_with_all = FITTING)]
    #[arg(help_heading = "Prior")]
    rate: Option<f64>,

    /// The law of the risk level [default: gamma]
    #[arg(long, help_heading = "Prior", value_parser = one_of([
        (named("gamma", "Gamma, which makes the claims negative binomial"), PriorLaw::Gamma),
        (named("pig", "Inverse Gaussian, which makes them Poisson-inverse Gaussian"), PriorLaw::Pig),
    ]))]
    pub(crate) prior: Option<PriorLaw>,

    /// How to fit it to the data [default: mle]
    #[arg(long, help_heading = "Prior")]
    #[arg(value_parser = one_of([("mle", Method::MaximumLikelihood), ("moments", Method::Moments)]))]
    pub(crate) method: Option<Method>,

    /// Years that the counts cover, or that one unit of --exposure stands for [default: 1]
    #[arg(long, value_name = "YEARS", help_heading = "Prior")]
    pub(crate) period: Option<f64>,

    #[command(flatten)]
    pub(crate) counts: CountsArgs,
}

impl PriorArgs {
    pub(crate) fn drivers(&self) -> Result<Drivers, Failure> {
        if let (Some(shape), Some(rate)) = (self.shape, self.rate) {
            return Ok(RiskLevel::gamma(shape, rate)
                .map_err(Failure::usage)?
                .into());
        }
        let missing = "the prior is missing; give a FILE of claim counts, --example NAME, or --shape and --rate";
        Ok(self
            .counts
            .source()
            .ok_or_else(|| Failure::usage(missing))?
            .into())
    }
}
