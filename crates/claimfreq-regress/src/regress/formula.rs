//! A formula against the file that it is fitted to.

use claimfreq_glm::{Formula, Model, Portfolio};
use claimfreq_source::{Error, Input, Log, WarningKind};

/// The columns that `.` may stand for, which neither the filter, one of `flags` nor a `fixed` table
/// reads, and then those that the formula names.
pub(super) fn columns(
    formula: &Formula,
    input: &Input,
    flags: [Option<&str>; 3],
    fixed: Option<&Model>,
) -> Result<Vec<String>, Error> {
    let flags = flags.into_iter().chain([input.filter()]).flatten();
    let mut taken: Vec<String> = flags.flat_map(|text| input.columns_of(text)).collect();
    let held: Vec<&str> = fixed.into_iter().flat_map(Model::tabled_columns).collect();
    let is_held = |name: &&str| {
        held.iter().any(|own| {
            input
                .spelling(own)
                .is_some_and(|own| Some(own) == input.spelling(name))
        })
    };
    let mut columns = formula
        .all_variables()
        .filter_map(|own| own.source().as_column());
    if let Some(name) = columns.find(is_held) {
        return Err(Error::usage(format!(
            "{name} has a fixed table, which a term of its own would undo; take it out of the formula"
        )));
    }
    taken.extend(held.iter().map(|&own| own.to_owned()));
    taken.extend(formula.mentions().map(str::to_owned));
    let taken: Vec<String> = taken.iter().filter_map(|own| input.spelling(own)).collect();
    let others = input.names().iter().filter(|name| !taken.contains(name));
    let mentioned = formula.mentions().filter(|name| input.has(name));
    Ok(others
        .cloned()
        .chain(mentioned.map(str::to_owned))
        .collect())
}

/// Between two numbers, `a/b` is more likely meant as a ratio than as nesting.
pub(super) fn warn_of_ratios(formula: &Formula, portfolio: &Portfolio<'_>, log: &mut Log) {
    for pair @ [a, b] in formula.nested() {
        let is_number = |own: &claimfreq_formula::Variable| {
            *own.transform() == claimfreq_formula::Transform::Identity
                && portfolio.packed_numbers(own.column()).is_some()
        };
        if pair.iter().all(is_number) {
            let message = format!("{a}/{b} is {a} + {a}:{b} in a formula; the ratio is I({a}/{b})");
            log.warn(WarningKind::Formula, message);
        }
    }
}
