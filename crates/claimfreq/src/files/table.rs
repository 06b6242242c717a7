//! A rating table, as `tariff` exports it or as somebody typed it.

use claimfreq_io::{Column, Warning};
use claimfreq_tariff::Model;
use claimfreq_tariff::internal::{TypedRow, lookups, table_model};
use claimfreq_terms::internal::typed_number;

use crate::{Error, Source};

/// The `table` of the row that holds the base frequency.
pub(crate) const BASE: &str = "(Base)";

/// The columns of a table's first, second or later variable.
pub(crate) fn columns_of(position: usize) -> [String; 3] {
    ["variable", "level", "value"].map(|name| match position {
        1 => name.to_owned(),
        _ => format!("{name}_{position}"),
    })
}

/// Reads a table. Without a base row, its base frequency is `otherwise` if there is one.
pub(crate) fn read_table(source: Source, otherwise: Option<f64>) -> Result<Model, Error> {
    let Source {
        name,
        data,
        options,
        ..
    } = source;
    let reader = data.open(&name, &options);
    let reader = reader.ok_or_else(|| Error::usage(format!("{name} is not a file")))?;
    let needed = ["table", "variable", "level", "relativity"];
    let reader = match reader {
        Err(error @ claimfreq_io::Error::Io { .. }) => return Err(error.into()),
        Ok(reader) if needed.iter().all(|own| reader.has(own)) => reader,
        _ => {
            let saved = match otherwise {
                None => "a saved model, as `regress --save` writes one, nor ",
                Some(_) => "",
            };
            return Err(Error::data(format!(
                "{name} is not {saved}a rating table with the columns {}",
                needed.join(", ")
            )));
        }
    };
    let keys: Vec<_> = (1..)
        .map(columns_of)
        .take_while(|own| reader.has(&own[0]))
        .collect();
    let names = ["table", "relativity", "exposure"]
        .into_iter()
        .chain(keys.iter().flatten().map(String::as_str));
    let names: Vec<&str> = names.filter(|own| reader.has(own)).collect();
    let frame = reader.read(&names.iter().copied().map(Column::text).collect::<Vec<_>>())?;
    let is_loss = |own: &&Warning| {
        matches!(
            own,
            Warning::RowsLeftOut { .. }
                | Warning::TotalsLeftOut { .. }
                | Warning::FormulaErrors { .. }
                | Warning::UncalculatedFormulas { .. }
        )
    };
    if let Some(warning) = frame.warnings().iter().find(is_loss) {
        return Err(Error::data(format!(
            "{warning}; a rating table has to be whole"
        )));
    }

    let refuse = |line: u64, why: &str| Error::data(format!("{name}, line {line}: {why}"));
    let (mut base, mut rows) = (None, Vec::new());
    for row in 0..frame.rows() {
        let line = frame.places().place(row).line();
        let cell = |column: &str| {
            let at = names.iter().position(|own| *own == column);
            at.map_or("", |at| unguarded(frame.text(at).get(row).trim()))
        };
        if names.iter().all(|own| cell(own).is_empty()) {
            continue;
        }
        let typed = cell("relativity");
        let relativity = match typed.strip_suffix('%') {
            Some(percent) => typed_number(percent).map(|own| own / 100.0),
            None => typed_number(typed),
        };
        let relativity = match relativity {
            Some(relativity @ 0.0..) => relativity,
            Some(_) => return Err(refuse(line, &format!("the relativity {typed} is negative"))),
            None => {
                return Err(refuse(
                    line,
                    &format!("the relativity {typed:?} is not a number"),
                ));
            }
        };
        let mut levels = Vec::new();
        for [variable, level, value] in &keys {
            match (cell(variable), cell(level)) {
                ("", "") => {}
                ("", _) | (_, "") => {
                    return Err(refuse(
                        line,
                        &format!("{variable} and {level} need each other"),
                    ));
                }
                (variable, level) => levels.push((
                    variable.to_owned(),
                    level.to_owned(),
                    typed_number(cell(value)),
                )),
            }
        }
        let table = cell("table");
        let is_base = table.trim_matches(['(', ')']).eq_ignore_ascii_case("base");
        match (levels.is_empty(), base) {
            (true, _) if !is_base => {
                return Err(refuse(
                    line,
                    &format!("only the row of {BASE} has no variable"),
                ));
            }
            (true, Some((earlier, _))) => {
                return Err(refuse(
                    line,
                    &format!("the base is in line {earlier} already"),
                ));
            }
            (true, None) if relativity == 0.0 => {
                return Err(refuse(line, "the base frequency is 0"));
            }
            (true, None) => base = Some((line, relativity)),
            (false, _) => rows.push(TypedRow {
                line,
                table: match table {
                    "" => levels
                        .iter()
                        .map(|own| &*own.0)
                        .collect::<Vec<_>>()
                        .join(":"),
                    _ => table.to_owned(),
                },
                levels,
                relativity,
                exposure: typed_number(cell("exposure")).filter(|own| *own >= 0.0),
            }),
        }
    }
    let lookups = lookups(&rows).map_err(|(line, why)| refuse(line, &why))?;
    let base = base.map(|own| own.1).or(otherwise).ok_or_else(|| {
        Error::data(format!("{name} has no base frequency; add a row with {BASE} as its table and that frequency as its relativity"))
    })?;
    Ok(table_model(base, lookups)?)
}

/// Without the apostrophe that keeps a spreadsheet from running a label.
fn unguarded(text: &str) -> &str {
    let rest = text.strip_prefix('\'');
    rest.filter(|rest| rest.trim_start().starts_with(['=', '+', '-', '@']))
        .unwrap_or(text)
}
