//! A date given as 20241231 would be taken for a number, and its differences for days.

use claimfreq_terms::internal::compact_date;
use claimfreq_terms::{Error, Policy, Portfolio};
use claimfreq_text::level;

use super::Checks;
use crate::input::InputKind;
use crate::model::Model;

pub(super) fn inputs(model: &Model) -> Vec<String> {
    let dates = model
        .inputs()
        .into_iter()
        .filter(|input| input.kind == InputKind::Dates);
    dates.map(|input| input.name).collect()
}

impl Checks {
    pub(crate) fn check_dates(&self, portfolio: &Portfolio<'_>) -> Result<(), Error> {
        self.dates.iter().try_for_each(|name| {
            let numbers = portfolio.numbers(name).unwrap_or_default().iter().copied();
            let labels = portfolio
                .levels(name)
                .into_iter()
                .flat_map(|(_, labels)| labels);
            refuse(
                name,
                numbers.chain(labels.filter_map(|label| level::number(label))),
            )
        })
    }

    #[inline]
    pub(crate) fn check_policy_dates(&self, policy: &Policy<'_>) -> Result<(), Error> {
        let number = |name: &str| {
            policy
                .number(name)
                .or_else(|| level::number(policy.label(name)?))
        };
        (self.dates.iter()).try_for_each(|name| refuse(name, number(name).into_iter()))
    }
}

fn refuse(column: &str, mut numbers: impl Iterator<Item = f64>) -> Result<(), Error> {
    match numbers.find_map(|number| Some((number, compact_date(number)?))) {
        Some((number, date)) => Err(Error::column(
            column,
            format!("holds {number} where the model needs a date; give the label {date}"),
        )),
        None => Ok(()),
    }
}
