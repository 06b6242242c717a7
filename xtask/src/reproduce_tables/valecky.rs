//! Valecký's tables. His portfolio is private, so only the identities between cells can be checked.

use anyhow::{Result, ensure};
use claimfreq_dist::FrequencyTable;
use claimfreq_gof::{aic, bic};

use super::page::{Page, Table};
use super::sheet::Sheet;
use super::valecky_simulated::{self, MODELS, POLICIES};

pub(super) fn reproduce(sheet: &mut Sheet) -> Result<Page> {
    let policies = POLICIES as f64;
    for variable in ["company", "gender"] {
        let ones = (sheet.printed(("1", variable, "mean"))? * policies).round() as u64;
        let variance = FrequencyTable::new([POLICIES - ones, ones])?.variance();
        sheet.cell(("1", variable, "sd"))?.rounded =
            Some((variance * policies / (policies - 1.0)).sqrt());
    }
    for variable in ["agecar", "volume", "kw", "ageman", "nocit"] {
        check_moments(sheet, variable)?;
        let degree = selected_degree(sheet, variable)?;
        let cell = sheet.cell(("2", variable, "powers"))?;
        cell.is_contradicted = cell.printed.split(';').count() != degree;
    }
    let page = Page::new(include_str!("pages/valecky.md")).with("criteria", criteria(sheet)?);
    valecky_simulated::add_tables(page, sheet)
}

/// Any distribution has its variance within Bhatia and Davis's bound and its kurtosis above Pearson's.
fn check_moments(sheet: &mut Sheet, variable: &str) -> Result<()> {
    let mut read = |quantity| sheet.printed(("1", variable, quantity));
    let (mean, sd, skew) = (read("mean")?, read("sd")?, read("skew")?);
    let is_possible = sd * sd <= (read("max")? - mean) * (mean - read("min")?)
        && read("kurtosis")? >= skew * skew + 1.0;
    ensure!(
        is_possible,
        "no variable has the moments printed for {variable}"
    );
    Ok(())
}

/// The number of powers that the closed test at 5% selects from a row's printed p-values.
fn selected_degree(sheet: &mut Sheet, variable: &str) -> Result<usize> {
    let mut rejects = |test| -> Result<bool> {
        let printed = &sheet.cell(("2", variable, test))?.printed;
        Ok(printed.trim_start_matches('<').parse::<f64>()? < 0.05)
    };
    Ok(
        match [
            rejects("inclusion")?,
            rejects("fp2-vs-linear")?,
            rejects("fp2-vs-fp1")?,
        ] {
            [false, ..] => 0,
            [true, true, true] => 2,
            _ => 1,
        },
    )
}

/// What AIC, BIC and the pseudo R² of Table 3 imply about each other.
fn criteria(sheet: &mut Sheet) -> Result<Table> {
    let mut table = Table::new([
        "",
        "k at n = 61,900",
        "BIC at the nearest whole k",
        "n at that k",
        "null log-likelihood",
    ]);
    for model in MODELS {
        let mut read = |quantity| sheet.printed(("3", model, quantity));
        let gap = read("bic")? - read("aic")?;
        let implied = gap / (bic(0.0, 1, POLICIES) - aic(0.0, 1));
        let parameters = implied.round() as usize;
        let log_likelihood = (aic(0.0, parameters) - read("aic")?) / 2.0;
        let entries = [
            format!("{implied:.3}"),
            format!("{:.2}", bic(log_likelihood, parameters, POLICIES)),
            format!("{:.0}", (gap / implied.round() + 2.0).exp()),
            format!("{:.0}", log_likelihood / (1.0 - read("pseudo-r2")?)),
        ];
        table.push(model, entries);
    }
    Ok(table)
}
