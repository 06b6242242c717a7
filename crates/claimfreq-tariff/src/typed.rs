//! From the rows of a rating table, exported or typed, to tables that are looked up.

use std::collections::HashMap;

use claimfreq_terms::internal::{
    Computed, Expression, Holds, Key, MISSING, Need, OTHER, Scale, Span, Value, typed_number,
};

use crate::lookup::{Lookup, NO_PRICE};
use crate::tables::{Level, RatingTable};

/// One relativity.
#[doc(hidden)]
#[derive(Clone, Debug)]
#[expect(clippy::exhaustive_structs, reason = "not public API")]
pub struct TypedRow {
    pub line: u64,
    pub table: String,
    /// Each variable's name, its level, and the level's value if it has one.
    pub levels: Vec<(String, String, Option<f64>)>,
    /// Finite, and not negative.
    pub relativity: f64,
    pub exposure: Option<f64>,
}

/// A line, and what is wrong in it.
pub type Fault = (u64, String);

/// A table for each name and set of variables, in the order of their first rows.
///
/// # Errors
/// For a gap, an overlap, a repeated level or a missing combination of levels.
pub fn lookups(rows: &[TypedRow]) -> Result<Vec<Lookup>, Fault> {
    let (mut tables, mut places) = (Vec::<Vec<&TypedRow>>::new(), HashMap::new());
    for row in rows {
        let variables: Vec<&String> = row.levels.iter().map(|own| &own.0).collect();
        let place = *places
            .entry((&row.table, variables))
            .or_insert(tables.len());
        tables.resize(tables.len().max(place + 1), Vec::new());
        tables[place].push(row);
    }
    tables.iter().map(|rows| lookup(rows)).collect()
}

impl RatingTable {
    /// Not public API: its term, or else its variables with colons between them.
    #[doc(hidden)]
    pub fn name(&self) -> String {
        (self.term.clone()).unwrap_or_else(|| self.variables.join(":"))
    }

    /// Not public API: the table as it is read back from its file.
    #[doc(hidden)]
    pub fn lookup(&self) -> Result<Lookup, claimfreq_terms::Error> {
        let rows = self.cells.iter().map(|cell| TypedRow {
            line: 0,
            table: String::new(),
            levels: (self.variables.iter().zip(&cell.levels))
                .map(|(variable, own)| (variable.clone(), own.label.clone(), own.value))
                .collect(),
            relativity: cell.relativity,
            exposure: cell.exposure,
        });
        let (rows, term): (Vec<_>, _) = (rows.collect(), self.name());
        match lookup(&rows.iter().collect::<Vec<_>>()) {
            Ok(own) => Ok(Lookup { term, ..own }),
            Err((_, why)) => Err(claimfreq_terms::Error::parameter(format!(
                "table {term}: {why}"
            ))),
        }
    }
}

impl Lookup {
    /// The cell of each of the cells of the `table` that it was made from.
    pub fn order_of(&self, table: &RatingTable) -> Vec<usize> {
        let place = |sum: usize, (key, level): (&Key, &Level)| {
            let value = match (&key.scale, level.value) {
                (Scale::Points { .. }, Some(x)) => Value::Number(x),
                _ => Value::of_label(&level.label),
            };
            sum * key.size()
                + key
                    .position(&value)
                    .ok()
                    .flatten()
                    .map_or(0, |own| own.cell)
        };
        table
            .cells
            .iter()
            .map(|cell| self.keys.iter().zip(&cell.levels).fold(0, place))
            .collect()
    }
}

fn lookup(rows: &[&TypedRow]) -> Result<Lookup, Fault> {
    let first = rows.first().ok_or((0, "it has no level".to_owned()))?;
    let axes = (0..first.levels.len()).map(|at| axis(rows, at));
    let (keys, cells): (Vec<Key>, Vec<_>) = axes.collect::<Result<_, _>>()?;
    let number = |row: &TypedRow| {
        let parts = keys.iter().zip(&cells).zip(&row.levels);
        parts.fold(0_usize, |sum, ((key, cells), own)| {
            sum.saturating_mul(key.size())
                .saturating_add(cells[&*own.1])
        })
    };
    let mut found: HashMap<usize, &TypedRow> = HashMap::new();
    for row in rows {
        if let Some(earlier) = found.insert(number(row), row) {
            let levels: Vec<_> = row
                .levels
                .iter()
                .map(|own| format!("{} {}", own.0, own.1))
                .collect();
            return Err((
                row.line,
                format!(
                    "{} is in line {} already",
                    levels.join(" with "),
                    earlier.line
                ),
            ));
        }
    }
    let mut lookup = Lookup {
        term: first.table.clone(),
        keys,
        effects: Vec::new(),
        variances: vec![0.0; rows.len()],
        exposure: Vec::new(),
    };
    for cell in 0..lookup
        .keys
        .iter()
        .map(Key::size)
        .fold(1, usize::saturating_mul)
    {
        let Some(row) = found.get(&cell) else {
            let levels = lookup.keys.iter().zip(lookup.levels(cell));
            let levels: Vec<_> = levels
                .map(|(key, own)| format!("{} {}", key.name(), own.label))
                .collect();
            return Err((
                first.line,
                format!(
                    "the table that starts here has no row for {}",
                    levels.join(" with ")
                ),
            ));
        };
        lookup.effects.push(row.relativity.ln().max(NO_PRICE));
        lookup.exposure.push(row.exposure.unwrap_or(0.0));
    }
    Ok(lookup)
}

/// A level of one variable, where it first stands.
struct Entry<'a> {
    line: u64,
    label: &'a str,
    value: Option<f64>,
}

/// The key of the variable at this position, and the cell of each label.
fn axis<'a>(rows: &[&'a TypedRow], at: usize) -> Result<(Key, HashMap<&'a str, usize>), Fault> {
    let (mut cells, mut entries) = (HashMap::new(), Vec::new());
    for row in rows {
        let (line, (_, label, value)) = (row.line, &row.levels[at]);
        if cells.insert(&**label, 0).is_none() && label != MISSING && label != OTHER {
            entries.push(Entry {
                line,
                label,
                value: *value,
            });
        }
    }
    let (name, other) = (&rows[0].levels[at].0, cells.contains_key(OTHER));
    let has_values = entries.iter().any(|own| own.value.is_some());
    let is_exported = rows.iter().all(|row| row.exposure.is_some());
    let are_numbers = entries.iter().all(|own| typed_number(own.label).is_some());
    let spans: Option<Vec<Span>> = entries.iter().map(|own| Span::parse(own.label)).collect();
    let scale = match spans {
        // Every number would fall into `(other)`.
        Some(_) if other && (has_values || !are_numbers && !is_exported) => {
            let line = rows
                .iter()
                .find(|row| row.levels[at].1 == OTHER)
                .map_or(0, |row| row.line);
            return Err((
                line,
                format!(
                    "{name} has bands or points, which do not go with {OTHER}; write a band such as >40"
                ),
            ));
        }
        _ if other => None,
        _ if are_numbers => has_values.then(|| points(&mut entries, name)).transpose()?,
        // An exported factor's labels may look like bands without being meant as such.
        Some(spans) => match bands(&mut entries, spans, name) {
            Err(_) if !has_values && is_exported => None,
            scale => Some(scale?),
        },
        None => match entries
            .iter()
            .find(|own| has_values && Span::parse(own.label).is_none())
        {
            Some(Entry { line, label, .. }) => {
                return Err((
                    *line,
                    format!(
                        "{name} {label} is no number and no band, such as <=25, (25,40] or >40"
                    ),
                ));
            }
            None => None,
        },
    };
    // Bands without values also take a column of labels, such as 18-24, and so read it as text.
    let need = if has_values && scale.is_some() {
        Need::Numbers
    } else {
        Need::Text
    };
    let levels = || {
        entries
            .iter()
            .map(|own| own.label.to_owned())
            .collect::<Vec<_>>()
            .into()
    };
    let key = Key {
        computed: computed(name, need),
        scale: scale.unwrap_or_else(|| Scale::Levels {
            levels: levels(),
            other,
        }),
        missing: cells.contains_key(MISSING),
    };
    cells.extend([(MISSING, key.ordinary()), (OTHER, key.size() - 1)]);
    cells.extend(entries.iter().map(|own| own.label).zip(0..));
    Ok((key, cells))
}

/// A name is an expression if it is spelt as one is written out, or in backticks.
fn computed(name: &str, need: Need) -> Computed {
    let parsed = name.parse::<Expression>().ok();
    let is_meant = |own: &Expression| {
        own.columns().len() > 0 && (own.to_string() == name || name.starts_with('`'))
    };
    let expression = (parsed.filter(is_meant))
        .unwrap_or_else(|| Expression::of_column(name.to_owned(), 0..name.len()));
    let sources = expression.needs(need).into_iter().map(|need| match need {
        Need::Presence => Holds::Anything,
        Need::Text | Need::Any => Holds::Levels,
        Need::Ordered | Need::Numbers => Holds::Numbers,
        Need::Dates => Holds::Dates,
    });
    Computed {
        sources: sources.collect(),
        expression,
    }
}

/// Sorts the entries.
fn points(entries: &mut [Entry<'_>], name: &str) -> Result<Scale, Fault> {
    let number = |own: &Entry<'_>| typed_number(own.label).unwrap_or_default() + 0.0;
    entries.sort_by(|a, b| number(a).total_cmp(&number(b)));
    for (at, own @ Entry { line, label, value }) in entries.iter().enumerate() {
        // A spreadsheet keeps fewer digits of a number than of a text.
        if let Some(value) = value.filter(|value| (value - number(own)).abs() > 1e-6 * value.abs())
        {
            return Err((
                *line,
                format!("{name} {label} has the value {value}; make the two agree"),
            ));
        }
        if let Some(earlier) = entries[..at]
            .last()
            .filter(|earlier| number(earlier) == number(own))
        {
            return Err((
                *line,
                format!("{name} {label} is in line {} already", earlier.line),
            ));
        }
    }
    Ok(Scale::Points {
        values: entries.iter().map(number).collect(),
    })
}

/// Sorts the entries, if they are bands that follow each other.
fn bands(entries: &mut Vec<Entry<'_>>, spans: Vec<Span>, name: &str) -> Result<Scale, Fault> {
    let mut order: Vec<usize> = (0..spans.len()).collect();
    order.sort_by(|&a, &b| spans[a].ends()[0].total_cmp(&spans[b].ends()[0]));
    let mut each = entries.iter().zip(&spans);
    if let Some((own, _)) =
        each.find(|(_, span)| span.ends()[0] > span.ends()[1] || spans.len() == 1)
    {
        let why = if spans.len() == 1 {
            "is the only band"
        } else {
            "is an empty band"
        };
        return Err((own.line, format!("{name} {} {why}", own.label)));
    }
    // Where each band but the first starts, and whether that number is its own.
    let start = |&[a, b]: &[usize; 2]| {
        let (below, above) = (spans[a], spans[b]);
        let is_next_whole = below.closed[1]
            && above.closed[0]
            && below.high.fract() == 0.0
            && above.low == below.high + 1.0;
        let (earlier, own) = (&entries[a], &entries[b]);
        let trouble = match below.ends()[1].next_up() - above.ends()[0] {
            _ if is_next_whole => return Ok((above.low, true)),
            0.0 => return Ok((above.low, above.closed[0])),
            ..0.0 => "leaves a gap after",
            _ => "overlaps",
        };
        Err((
            own.line,
            format!(
                "{name} {} {trouble} {}, in line {}",
                own.label, earlier.label, earlier.line
            ),
        ))
    };
    let starts: Vec<(f64, bool)> = order.array_windows().map(start).collect::<Result<_, _>>()?;
    let left_closed = starts.iter().all(|own| own.1);
    let end = |&(x, is_own): &(f64, bool)| {
        if is_own && !left_closed {
            x.next_down()
        } else {
            x
        }
    };
    let (least, most) = (spans[order[0]].low, spans[order[order.len() - 1]].high);
    let place: HashMap<&str, usize> = order
        .iter()
        .map(|&own| entries[own].label)
        .zip(0..)
        .collect();
    entries.sort_by_key(|own| place[own.label]);
    Ok(Scale::Bands {
        breaks: starts.iter().map(end).collect(),
        left_closed,
        means: entries
            .iter()
            .map(|own| own.value)
            .collect::<Option<_>>()
            .unwrap_or_default(),
        range: (least.is_finite() || most.is_finite())
            .then(|| [least.max(f64::MIN), most.min(f64::MAX)]),
    })
}
