//! The running totals of one table.

use std::collections::{BTreeMap, HashMap};

use claimfreq_terms::{Error, Evaluated, Expression, Groups, Portfolio, Unit, Value};

use super::output::{FrequencyCell, FrequencyTable};

/// With more different numbers than this, a variable of a one-way or a two-way table is rounded up
/// to fewer digits, so that memory does not grow with the rows. A band's end is among the rounded
/// numbers, so its totals stay exact.
const MOST_NUMBERS: [usize; 2] = [8192, 1024];

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Atom {
    Number(u64),
    Label(String),
    Missing,
}

/// The different values of one variable so far.
#[derive(Debug)]
struct Axis {
    expression: Expression,
    atoms: Vec<Atom>,
    codes: HashMap<Atom, u32>,
    digits: usize,
}

#[derive(Debug)]
pub(super) struct Tally {
    pub(super) names: Vec<String>,
    axes: Vec<Axis>,
    /// The policies, exposure and claims by the atoms' codes. Its order is that of the sums.
    totals: BTreeMap<[u32; 2], [f64; 3]>,
}

/// The least number of so many significant digits that is not below `x`.
fn rounded_up(x: f64, digits: usize) -> f64 {
    let written = |x: f64| format!("{x:.*e}", digits - 1).parse().unwrap_or(x);
    match written(x) {
        nearest if nearest >= x => nearest,
        below => {
            let power = x.abs().log10().floor() - (digits - 1) as f64;
            written(below + 10_f64.powf(power))
        }
    }
}

impl Axis {
    fn code(&mut self, atom: Atom) -> u32 {
        let atom = match atom {
            Atom::Number(bits) if self.digits < 16 => {
                Atom::Number((rounded_up(f64::from_bits(bits), self.digits) + 0.0).to_bits())
            }
            _ => atom,
        };
        *self.codes.entry(atom).or_insert_with_key(|atom| {
            self.atoms.push(atom.clone());
            self.atoms.len() as u32 - 1
        })
    }

    fn count(&self, is: fn(&Atom) -> bool) -> usize {
        self.atoms.iter().filter(|own| is(own)).count()
    }
}

fn add<K: Ord>(totals: &mut BTreeMap<K, [f64; 3]>, key: K, own: [f64; 3]) {
    let sums = totals.entry(key).or_default();
    *sums = std::array::from_fn(|k| sums[k] + own[k]);
}

impl Tally {
    /// Of up to two variables, each with its name.
    pub(super) fn new(variables: Vec<(String, Expression)>) -> Self {
        let axis = |(name, expression)| {
            (
                name,
                Axis {
                    expression,
                    atoms: Vec::new(),
                    codes: HashMap::new(),
                    digits: 16,
                },
            )
        };
        let (names, axes) = variables.into_iter().map(axis).unzip();
        Self {
            names,
            axes,
            totals: BTreeMap::new(),
        }
    }

    pub(super) fn expressions(&self) -> impl Iterator<Item = &Expression> {
        self.axes.iter().map(|own| &own.expression)
    }

    pub(super) fn labels(&self) -> usize {
        self.axes
            .iter()
            .map(|axis| axis.count(|own| matches!(own, Atom::Label(_))))
            .sum()
    }

    pub(super) fn add(&mut self, portfolio: &Portfolio<'_>) -> Result<(), Error> {
        let mut keys = vec![[0; 2]; portfolio.rows()];
        for (at, axis) in self.axes.iter_mut().enumerate() {
            let expression = axis.expression.clone();
            let codes = Evaluated::new(&expression, portfolio)?.map(|value| {
                Ok(axis.code(match value {
                    Value::Number(x) => Atom::Number((x + 0.0).to_bits()),
                    Value::Missing => Atom::Missing,
                    _ => Atom::Label(value.clone().into_label().into_owned()),
                }))
            })?;
            keys.iter_mut()
                .zip(codes)
                .for_each(|(key, code)| key[at] = code);
        }
        for (row, (key, &claims)) in keys
            .into_iter()
            .zip(portfolio.claims().unwrap_or_default())
            .enumerate()
        {
            let weight = portfolio.weight(row);
            add(
                &mut self.totals,
                key,
                [
                    weight,
                    portfolio.total_exposure(row),
                    weight * claims as f64,
                ],
            );
        }
        for at in 0..self.axes.len() {
            let most = MOST_NUMBERS[self.axes.len() - 1];
            while self.axes[at].digits > 1
                && self.axes[at].count(|own| matches!(own, Atom::Number(_))) > most
            {
                self.coarsen(at);
            }
        }
        Ok(())
    }

    fn coarsen(&mut self, at: usize) {
        let axis = &mut self.axes[at];
        axis.digits = (axis.digits - 1).min(12);
        axis.codes.clear();
        let codes: Vec<u32> = std::mem::take(&mut axis.atoms)
            .into_iter()
            .map(|own| axis.code(own))
            .collect();
        for (mut key, sums) in std::mem::take(&mut self.totals) {
            key[at] = codes[key[at] as usize];
            add(&mut self.totals, key, sums);
        }
    }

    /// The cells that have rows, with the last variable changing fastest.
    pub(super) fn finish(
        self,
        bands: usize,
        confidence: f64,
    ) -> Result<FrequencyTable, claimfreq_source::Error> {
        let of_axis = |(at, axis): (usize, &Axis)| {
            let values = axis.atoms.iter().map(|atom| match atom {
                Atom::Number(bits) => (Value::Number(f64::from_bits(*bits)), 0.0),
                Atom::Label(label) => (Value::Text(label.into()), 0.0),
                Atom::Missing => (Value::Missing, 0.0),
            });
            let mut values: Vec<_> = values.collect();
            self.totals
                .iter()
                .for_each(|(key, sums)| values[key[at] as usize].1 += sums[1]);
            Groups::new(&values, bands / self.axes.len(), Unit::Number)
        };
        let axes: Vec<_> = self.axes.iter().enumerate().map(of_axis).collect();
        let mut cells = BTreeMap::<Vec<u32>, _>::new();
        for (key, sums) in &self.totals {
            add(
                &mut cells,
                axes.iter()
                    .zip(key)
                    .map(|(axis, &code)| axis.codes[code as usize])
                    .collect(),
                *sums,
            );
        }
        let cells = cells.into_iter().map(|(key, sums)| {
            let levels = axes
                .iter()
                .zip(&key)
                .map(|(axis, &line)| axis.labels[line as usize].clone());
            FrequencyCell::new(levels.collect(), sums, confidence)
        });
        Ok(FrequencyTable {
            cells: cells.collect::<Result<_, _>>()?,
            variables: self.names,
            lines: axes.into_iter().map(|axis| axis.labels).collect(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::rounded_up;

    #[test]
    fn rounding_goes_up_on_both_sides_of_zero() {
        for (x, up) in [
            (0.3, 0.3),
            (1234.0, 1300.0),
            (994.0, 1000.0),
            (-1264.0, -1200.0),
            (-99.6, -99.0),
            (0.0, 0.0),
        ] {
            assert_eq!(rounded_up(x, 2), up, "{x}");
        }
    }
}
