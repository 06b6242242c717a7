//! Why a price should not be taken on trust.

use std::fmt;

use claimfreq_text::number::count;
use serde::Serialize;

/// The most levels or ranges that a doubt keeps.
const KEPT: usize = 20;
/// The most that its message names.
const SHOWN: usize = 5;

/// A reason to distrust some prices. A list has one for each kind and set of columns, however
/// many rows are affected, and is empty for sound prices.
///
/// `Display` gives a sentence for a log or a warning.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Doubt {
    /// What is doubtful.
    pub kind: DoubtKind,
    /// The columns concerned.
    pub columns: Vec<String>,
    /// The first 20 levels or ranges concerned, such as `tatra`, `taxi:petrol` or `above 60`.
    pub at: Vec<String>,
    /// The number of rows affected; 0 for a doubt about a model or its tables.
    pub rows: usize,
    /// The first of those rows, counted from 0.
    pub first_row: Option<usize>,
}

/// The kinds of [`Doubt`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DoubtKind {
    /// A level or a combination of levels had no claims, and is priced at 0.
    ZeroPrice,
    /// Other coefficients would fit the data as well and give another price.
    Undetermined,
    /// A number is outside the fitted range, and the model was extended to it.
    Outside,
    /// A number is outside the fitted range, and the nearer end was priced in its place.
    Clamped,
    /// Between two neighbouring observed values, a curve is over twice as high as at both, or
    /// under half as high.
    WildBetweenValues,
    /// Within a stretch that holds under 1% of the exposure, a curve is over three times as high
    /// as beside the stretch, or under a twentieth as high, and that ratio's logarithm has a
    /// standard error above 0.1.
    WildWhereThin,
    /// A robust standard error rests on one row, or on one policy of a panel. The fit leaves that
    /// no residual, so the interval is too narrow.
    OneRow,
}

impl Doubt {
    /// Adds the doubts of a `batch` to those of the `rows_before` rows that came before it.
    pub fn merge(
        doubts: &mut Vec<Self>,
        batch: impl IntoIterator<Item = Self>,
        rows_before: usize,
    ) {
        for doubt in batch {
            let position = position_of(doubts, doubt.kind, &doubt.columns);
            let known = &mut doubts[position];
            let first_row = doubt.first_row.map(|row| row + rows_before);
            known.first_row = known.first_row.into_iter().chain(first_row).min();
            known.rows += doubt.rows;
            doubt.at.into_iter().for_each(|at| known.add(|| at));
        }
        sort(doubts);
    }

    fn add(&mut self, at: impl FnOnce() -> String) {
        if self.at.len() < KEPT {
            let at = at();
            if !self.at.contains(&at) {
                self.at.push(at);
            }
        }
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns = self.columns.join(":");
        let mut at = self.at[..self.at.len().min(SHOWN)].join(", ");
        if self.at.len() > SHOWN {
            at += " and others";
        }
        match self.kind {
            DoubtKind::ZeroPrice => {
                write!(
                    f,
                    "`{columns}` is priced at 0 for {at}, which had no claims"
                )
            }
            DoubtKind::Undetermined => write!(
                f,
                "the data do not determine the price for {at} of `{columns}`, so it is arbitrary \
                 and has no interval"
            ),
            DoubtKind::Outside => write!(
                f,
                "`{columns}` is outside the fitted range ({at}), so its price is extrapolated"
            ),
            DoubtKind::Clamped => write!(
                f,
                "`{columns}` is outside the fitted range ({at}), so it is priced at the nearer end"
            ),
            DoubtKind::WildBetweenValues => write!(
                f,
                "the curve in `{columns}` runs wild between observed values: {at}"
            ),
            DoubtKind::WildWhereThin => write!(
                f,
                "the curve in `{columns}` runs wild where exposure is thin: {at}"
            ),
            DoubtKind::OneRow => write!(
                f,
                "the robust error for {at} of `{columns}` rests on one row or policy, so its \
                 interval is too narrow"
            ),
        }?;
        match self.rows {
            0 => Ok(()),
            1 => write!(f, " (1 row)"),
            rows => write!(f, " ({} rows)", count(rows as u64)),
        }
    }
}

/// Told a doubt's kind and columns, and how to name its level or range.
pub(crate) trait Note: FnMut(DoubtKind, &[String], &dyn Fn() -> String) {}

impl<F: FnMut(DoubtKind, &[String], &dyn Fn() -> String)> Note for F {}

/// Doubts as they are found. Those of one kind and set of columns must come in the order of rows.
#[derive(Default)]
pub(crate) struct Doubts {
    found: Vec<Doubt>,
    /// The last row that each has counted.
    last_rows: Vec<Option<usize>>,
}

impl Doubts {
    /// Records doubts about one row, or about none.
    #[inline]
    pub(crate) fn of(&mut self, row: Option<usize>) -> impl Note {
        move |kind, columns: &[String], at: &dyn Fn() -> String| self.add(row, kind, columns, at)
    }

    #[cold]
    fn add(
        &mut self,
        row: Option<usize>,
        kind: DoubtKind,
        columns: &[String],
        at: &dyn Fn() -> String,
    ) {
        let position = position_of(&mut self.found, kind, columns);
        self.last_rows.resize(self.found.len(), None);
        let doubt = &mut self.found[position];
        doubt.add(at);
        doubt.first_row = doubt.first_row.or(row);
        doubt.rows += usize::from(std::mem::replace(&mut self.last_rows[position], row) != row);
    }

    #[inline]
    pub(crate) fn finish(mut self) -> Vec<Doubt> {
        sort(&mut self.found);
        self.found
    }
}

/// Where the doubt of this kind and these columns stands. An empty one is added if there is none.
fn position_of(doubts: &mut Vec<Doubt>, kind: DoubtKind, columns: &[String]) -> usize {
    let is_same = |doubt: &Doubt| doubt.kind == kind && doubt.columns == columns;
    doubts.iter().position(is_same).unwrap_or_else(|| {
        doubts.push(Doubt {
            kind,
            columns: columns.to_vec(),
            at: Vec::new(),
            rows: 0,
            first_row: None,
        });
        doubts.len() - 1
    })
}

#[inline]
fn sort(doubts: &mut [Doubt]) {
    doubts.sort_unstable_by(|a, b| (a.kind, &a.columns).cmp(&(b.kind, &b.columns)));
}
