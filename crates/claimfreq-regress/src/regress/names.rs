//! Columns whose name or values say that they are not what the model takes them for.

use std::collections::BTreeSet;

use claimfreq_formula::internal::Shrunk;
use claimfreq_formula::{Formula, Transform, Variable};
use claimfreq_glm::Portfolio;
use claimfreq_source::internal::name_words;
use claimfreq_source::{Log, WarningKind};
use claimfreq_terms::internal::Packed;

/// Words that name a place, a make or an identifier, whose numbers have no order.
const CODE_WORDS: [&str; 22] = [
    "brand",
    "canton",
    "cap",
    "county",
    "cp",
    "departement",
    "department",
    "dept",
    "district",
    "id",
    "insee",
    "make",
    "municipality",
    "occupation",
    "plz",
    "postal",
    "postleitzahl",
    "postnr",
    "province",
    "region",
    "state",
    "zip",
];
/// Words that end the name of what claims have cost.
const AMOUNT_WORDS: [&str; 9] = [
    "amount", "cost", "costs", "incurred", "loss", "losses", "paid", "payment", "payments",
];

/// Warns of a column of `auto(.)` whose name is that of a claim amount. In a small table of tariff
/// cells that all have claims, the values alone cannot show that it leaks the claims.
pub(super) fn warn_of_amounts(formula: &Formula, portfolio: &Portfolio<'_>, log: &mut Log) {
    let names_amount = |name: &str| {
        name_words(name)
            .last()
            .is_some_and(|word| AMOUNT_WORDS.contains(&word.as_str()))
    };
    for name in formula
        .shrunk()
        .iter()
        .flat_map(Shrunk::variables)
        .map(Variable::column)
    {
        if formula.is_from_dot(name)
            && names_amount(name)
            && portfolio.packed_numbers(name).is_some()
            && are_totals(portfolio)
        {
            let message = format!(
                "auto(.) takes {name} for a rating variable; if it is what the claims cost, write \
                 auto(. - {name}), and if it is known before them, name it in auto()"
            );
            log.warn(WarningKind::Assumption, message).column(name);
        }
    }
}

/// Where most rows have claims, they are totals and not policies.
pub(super) fn are_totals(portfolio: &Portfolio<'_>) -> bool {
    let claims = portfolio.claims().unwrap_or_default();
    2 * claims.iter().filter(|&&count| count > 0).count() > claims.len()
}

/// A slope or a curve through codes prices neighbouring numbers alike, which they are not.
pub(super) fn warn_of_codes(formula: &Formula, portfolio: &Portfolio<'_>, log: &mut Log) {
    for variable in formula.terms().iter().flat_map(|term| term.variables()) {
        let column = variable.column();
        // Bands and curves of codes are a deliberate use of their order.
        if *variable.transform() == Transform::Identity
            && let Some(values) = portfolio.packed_numbers(column)
            && are_codes(column, values)
        {
            let message = format!(
                "{column} looks like codes but is fitted as a slope; write factor({column}) or \
                 cred({column}) to give each its own relativity"
            );
            log.warn(WarningKind::CodesAsSlope, message).column(column);
        }
    }
}

fn are_codes(column: &str, rows: &Packed<'_, f64>) -> bool {
    let values = || rows.tally().map(|(value, _)| value);
    let is_whole = |value: f64| value.fract() == 0.0;
    let has_distinct = |least: usize| {
        let mut seen = BTreeSet::new();
        values().any(|value| seen.insert(value as i64) && seen.len() >= least)
    };
    // The last word says what a column holds: `region_density` is no code.
    let words = name_words(column);
    let last = words
        .iter()
        .rfind(|word| !["no", "nr", "num", "number"].contains(&word.as_str()));
    if last.is_some_and(|word| CODE_WORDS.contains(&word.as_str()) || word.ends_with("code")) {
        return values().all(is_whole) && has_distinct(3);
    }
    // Postcodes have four or five digits each, and start with every digit about as often. Weights,
    // years and sums insured crowd into the lower ones.
    let unit = if values().next() < Some(1e4) {
        1e3
    } else {
        1e4
    };
    let has_width = |value: f64| is_whole(value) && (unit..10.0 * unit).contains(&value);
    let share = |is: &dyn Fn(f64) -> bool| {
        let passing = rows.tally().filter(|&(value, _)| is(value));
        passing.map(|(_, rows)| rows).sum::<usize>() as f64 / rows.rows() as f64
    };
    values().all(has_width)
        && share(&|value| value < 3.0 * unit) > 0.1
        && share(&|value| value >= 7.0 * unit) > 0.2
        && share(&|value| value % 100.0 == 0.0) < 0.6
        && has_distinct(20)
}

#[cfg(test)]
mod tests {
    fn are_codes(column: &str, values: &[f64]) -> bool {
        super::are_codes(column, &values.to_vec().into())
    }

    #[test]
    fn codes_are_told_by_their_name_or_their_digits() {
        let few = [11.0, 24.0, 93.0];
        for name in [
            "postcode",
            "PostCode",
            "ZIP5",
            "Region",
            "district_no",
            "policyID",
        ] {
            assert!(are_codes(name, &few), "{name}");
        }
        for name in [
            "age",
            "region_density",
            "paid",
            "capacity",
            "zone",
            "number",
        ] {
            assert!(!are_codes(name, &few), "{name}");
        }
        assert!(!are_codes("region", &[0.0, 1.0]) && !are_codes("region", &[0.5, 1.0, 2.0]));

        let steps = |from: f64, step: f64| {
            (0..90)
                .map(|at| from + step * f64::from(at))
                .collect::<Vec<_>>()
        };
        assert!(are_codes("x", &steps(1010.0, 99.0)) && are_codes("x", &steps(10_115.0, 997.0)));
        // Years, engine volumes and round mileages.
        for values in [
            steps(1930.0, 1.0),
            steps(1001.0, 31.0),
            steps(10_000.0, 1000.0),
        ] {
            assert!(!are_codes("x", &values));
        }
    }
}
