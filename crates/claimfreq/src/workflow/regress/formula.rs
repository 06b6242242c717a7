//! A formula against the file that it is fitted to.

use claimfreq_glm::{Formula, Model, Portfolio};

use crate::Error;
use crate::input::Input;
use crate::warning::{Log, WarningKind};

/// The formula with `.` as the columns that neither the filter, one of `flags` nor a `fixed` table reads.
pub(super) fn expand(
    formula: &Formula,
    input: &Input,
    flags: [Option<&str>; 3],
    fixed: Option<&Model>,
    log: &mut Log,
) -> Result<Formula, Error> {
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
    let names: Vec<&str> = others.map(String::as_str).chain(mentioned).collect();
    let formula = (formula.expand(&names)).map_err(|error| input.unknown_column(&error))?;
    for warning in formula.warnings() {
        log.warn(WarningKind::Formula, warning);
    }
    Ok(formula)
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
