//! Kupper's Tables 1 to 7b: accidents by the number of persons injured, and his F test.

use anyhow::{Context, Result};
use claimfreq_dist::{FrequencyTable, Gamma};
use claimfreq_gof::{GrandMean, GroupSummary, equal_means};

use super::examples::counts;
use super::kupper_models;
use super::page::Page;
use super::sheet::Sheet;

/// Table 2: accidents with injuries, accidents with damage to objects only, and petty cases.
const ACCIDENTS: [(&str, [f64; 3]); 2] = [
    ("1961", [2446.0, 3975.0, 2318.0]),
    ("1962", [2206.0, 4298.0, 2180.0]),
];
/// Table 4: vehicles in 1955 and at the last count.
const VEHICLES: [(&str, f64, f64); 2] = [
    ("motorcycles", 19_767.0, 17_027.0),
    ("bicycles", 108_847.0, 88_937.0),
];

pub(super) fn reproduce(sheet: &mut Sheet) -> Result<Page> {
    let dutch = counts("netherlands-1953")?;
    let accidents = dutch.policies() as f64;
    sheet.set(("1", "netherlands-1953", "accidents"), accidents)?;
    let single = 100.0 * dutch.frequency(1) as f64 / accidents;
    sheet.set(
        ("text", "netherlands-1953", "percent with one injured"),
        single,
    )?;
    for (year, kinds) in ACCIDENTS {
        sheet.set(("2", year, "total"), kinds.iter().sum())?;
    }
    for (kind, before, after) in VEHICLES {
        sheet.set(
            ("4", kind, "decrease in percent"),
            100.0 * (1.0 - after / before),
        )?;
    }
    for quarter in 1..=4 {
        totals(
            sheet,
            "6",
            &format!("Q{quarter}"),
            &counts(&format!("zurich-1962-q{quarter}"))?,
        )?;
    }
    for district in ["outer-1961", "outer-1962", "centre-1961", "centre-1962"] {
        let observed = counts(&format!("zurich-{district}"))?;
        totals(sheet, "7a", district, &observed)?;
        per_thousand(sheet, "7b", district, &observed)?;
    }
    let p_value = summers(sheet)?;
    for (df, percent) in [(2, 95), (2, 99), (3, 95), (3, 99)] {
        let key = (
            "text",
            "chi-square",
            &*format!("{percent}% limit on {df} df"),
        );
        sheet.set(key, chi_square_limit(df, percent)?)?;
    }
    let (parameters, neglect) = (kupper_models::fit(sheet)?, kupper_models::neglect()?);
    Ok(Page::new(include_str!("pages/kupper.md"))
        .with("p-value", format!("{p_value:.3}"))
        .with("parameters", parameters)
        .with("neglect", neglect))
}

/// Tables 3 and 5, and the test that the eight summers share one mean. Returns its p-value.
fn summers(sheet: &mut Sheet) -> Result<f64> {
    let (mut exact, mut rounded) = (Vec::new(), Vec::new());
    for year in 1955..=1962 {
        let (observed, year) = (
            counts(&format!("zurich-summer-{year}"))?,
            &*year.to_string(),
        );
        totals(sheet, "3", year, &observed)?;
        sheet.set(
            ("3", year, "variance"),
            kupper_models::sample_variance(&observed),
        )?;
        per_thousand(sheet, "5", year, &observed)?;
        exact.push(GroupSummary::from(&observed));
        let (mean, variance) = (
            sheet.printed(("3", year, "mean"))?,
            sheet.printed(("3", year, "variance"))?,
        );
        rounded.push(GroupSummary::new(observed.policies(), mean, variance)?);
    }
    let test = equal_means(&exact, GrandMean::Unweighted);
    let cell = sheet.set(
        ("text", "equal means", "F"),
        test.statistic.context("F is undefined")?,
    )?;
    cell.rounded = equal_means(&rounded, GrandMean::Unweighted).statistic;
    // The paper's limits are for 7 and infinitely many degrees of freedom.
    for percent in [95, 99] {
        let key = ("text", "equal means", &*format!("{percent}% limit"));
        sheet.set(key, chi_square_limit(7, percent)? / 7.0)?;
    }
    test.p_value.context("F has no p-value")
}

fn totals(sheet: &mut Sheet, table: &str, name: &str, observed: &FrequencyTable) -> Result<()> {
    let persons: u64 = observed
        .classes()
        .map(|(injured, accidents)| injured * accidents)
        .sum();
    sheet.set((table, name, "accidents"), observed.policies() as f64)?;
    sheet.set((table, name, "persons"), persons as f64)?;
    sheet.set((table, name, "mean"), observed.mean())?;
    Ok(())
}

/// A column scaled to 1000 accidents. The paper keeps that total by rounding up the entries with
/// the largest remainders.
fn per_thousand(
    sheet: &mut Sheet,
    table: &str,
    name: &str,
    observed: &FrequencyTable,
) -> Result<()> {
    let mut classes = [0; 5];
    for (injured, accidents) in observed.classes() {
        classes[injured.min(5) as usize - 1] += 1000 * accidents;
    }
    let total = observed.policies();
    let short = 1000 - classes.iter().map(|scaled| scaled / total).sum::<u64>();
    for (scaled, label) in classes.into_iter().zip(["1", "2", "3", "4", "5+"]) {
        if scaled > 0 {
            let ahead = classes
                .iter()
                .filter(|&other| other % total > scaled % total)
                .count();
            let rounded = scaled / total + u64::from((ahead as u64) < short);
            sheet
                .set((table, name, label), scaled as f64 / total as f64)?
                .rounded = Some(rounded as f64);
        }
    }
    Ok(())
}

fn chi_square_limit(df: u32, percent: u32) -> Result<f64> {
    Ok(Gamma::new(f64::from(df) / 2.0, 0.5)?.quantile(f64::from(percent) / 100.0)?)
}
