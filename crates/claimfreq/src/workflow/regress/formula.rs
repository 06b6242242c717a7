//! A formula against the file that it is fitted to.

use claimfreq_glm::{Formula, Portfolio};

use crate::Error;
use crate::input::Input;
use crate::warning::{Log, WarningKind};

/// The formula with `.` as the columns that neither the filter nor one of `flags` reads.
pub(super) fn expand(
    formula: &Formula,
    input: &Input,
    flags: [Option<&str>; 3],
    log: &mut Log,
) -> Result<Formula, Error> {
    let flags = flags.into_iter().chain([input.filter()]).flatten();
    let mut taken: Vec<String> = flags.flat_map(|text| input.columns_of(text)).collect();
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
                && portfolio.numbers(own.column()).is_some()
        };
        if pair.iter().all(is_number) {
            let message = format!("{a}/{b} is {a} + {a}:{b} in a formula; the ratio is I({a}/{b})");
            log.warn(WarningKind::Formula, message);
        }
    }
}
