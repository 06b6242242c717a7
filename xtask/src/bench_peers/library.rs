//! Times an NB2 fit through the library. `bench-peers` runs this in a release build of the tasks.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result};
use claimfreq_glm::{Formula, Portfolio, Regression};

use super::workload;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    file: PathBuf,
    formula: String,
    exposure: String,
    runs: u32,
}

enum Column {
    Numbers(Vec<f64>),
    Levels(Vec<u32>, Vec<String>),
}

/// Prints the median seconds from columns in memory to coefficients with standard errors.
pub(crate) fn run(args: &Args) -> Result<()> {
    let formula: Formula = args.formula.parse()?;
    let mut reader = csv::Reader::from_path(&args.file)?;
    let header = reader.headers()?.clone();
    let records: Vec<_> = reader.records().collect::<Result<_, _>>()?;
    let cells = |name: &str| -> Result<Vec<&str>> {
        let at = header.iter().position(|known| known == name);
        let at = at.with_context(|| format!("there is no column {name}"))?;
        Ok(records.iter().map(|record| &record[at]).collect())
    };

    let claims = cells(formula.response())?.into_iter().map(str::parse);
    let claims: Vec<u64> = claims.collect::<Result<_, _>>()?;
    let exposure = cells(&args.exposure)?.into_iter().map(str::parse);
    let exposure: Vec<f64> = exposure.collect::<Result<_, _>>()?;
    let mut columns = BTreeMap::new();
    for variable in formula.terms().iter().flat_map(|term| term.variables()) {
        columns.insert(variable.column(), column(&cells(variable.column())?));
    }

    let seconds = workload::time(args.runs, || {
        let mut portfolio = Portfolio::new(&claims).with_exposure(&exposure)?;
        for (name, column) in &columns {
            portfolio = match column {
                Column::Numbers(values) => portfolio.with_numbers(name, values)?,
                Column::Levels(codes, labels) => portfolio.with_levels(name, codes, labels)?,
            };
        }
        Ok(Regression::new().fit(&formula, &portfolio)?.coefficients())
    })?;
    println!("{seconds}");
    Ok(())
}

fn column(cells: &[&str]) -> Column {
    if let Ok(values) = cells.iter().map(|cell| cell.parse()).collect() {
        return Column::Numbers(values);
    }
    let mut labels = cells.to_vec();
    labels.sort_unstable();
    labels.dedup();
    let codes = cells
        .iter()
        .map(|cell| labels.partition_point(|label| label < cell) as u32);
    Column::Levels(
        codes.collect(),
        labels.iter().map(ToString::to_string).collect(),
    )
}
