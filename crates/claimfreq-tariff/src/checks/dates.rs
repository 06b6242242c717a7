//! Refuses a date that is written as a number, such as 20241231. The difference of two such numbers
//! would be taken for a number of days.

use claimfreq_terms::{Error, Policy, Portfolio};
use claimfreq_text::date::compact_date;
use claimfreq_text::level;

use crate::input::{Input, InputKind};

/// The names of the inputs that hold dates.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct DateInputs(Vec<String>);

impl DateInputs {
    pub(super) fn new(inputs: Vec<Input>) -> Self {
        let dates = inputs
            .into_iter()
            .filter(|input| input.kind == InputKind::Dates);
        Self(dates.map(|input| input.name).collect())
    }

    pub(crate) fn check_portfolio(&self, portfolio: &Portfolio<'_>) -> Result<(), Error> {
        self.0.iter().try_for_each(|name| {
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
    pub(crate) fn check_policy(&self, policy: &Policy<'_>) -> Result<(), Error> {
        let number = |name: &str| {
            policy
                .number(name)
                .or_else(|| level::number(policy.label(name)?))
        };
        self.0
            .iter()
            .try_for_each(|name| refuse(name, number(name).into_iter()))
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
