//! Columns that `auto()` must not rate by: an identifier, and one that gives the claims away.

use claimfreq_terms::internal::Value;

use super::column::Column;
use crate::{Error, Portfolio};

/// With fewer rows, chance can make a column look like either.
const LEAST_ROWS: usize = 20;

impl Column<'_> {
    /// Whether it numbers or names the rows or the policies.
    pub(super) fn is_identifier(&self, claims: &[u64]) -> bool {
        let (rows, share) = (claims.len(), self.size() as f64 / claims.len() as f64);
        // Where most rows have claims they are totals, and a column may well name each.
        if self.size() < LEAST_ROWS || claims.iter().filter(|&&own| own > 0).count() > rows / 2 {
            return false;
        }
        let name = self.variable.column();
        let lower = name.to_lowercase();
        let is_named = lower
            .split(|c: char| !c.is_alphabetic())
            .any(|word| word == "id")
            || name.starts_with("ID")
            || name.ends_with("ID")
            || name.ends_with("Id")
            || lower.starts_with("polic") && !lower.contains("age") && !lower.contains("premium");
        if !self.is_numeric {
            return share > 0.5 || (is_named && share > 0.1);
        }
        let numbers: Vec<f64> = self
            .values
            .values
            .iter()
            .filter_map(|own| own.number().ok())
            .collect();
        let (min, max) = (numbers.iter()).fold((f64::MAX, f64::MIN), |(min, max), x| {
            (x.min(min), x.max(max))
        });
        // Drawn at random, so many numbers from so short a range would repeat.
        let is_serial = share > 0.99 && max - min < (rows as f64).powi(2) / 20.0;
        numbers.iter().all(|x| x.fract() == 0.0) && (is_serial || (is_named && share > 0.1))
    }

    /// Fails if the rows that depart from its commonest value are, near enough, rows with claims.
    pub(super) fn check_leak(
        &self,
        portfolio: &Portfolio<'_>,
        claims: &[u64],
    ) -> Result<(), Error> {
        let mut rows = vec![0_usize; self.size()];
        self.values
            .codes
            .iter()
            .for_each(|&code| rows[code as usize] += 1);
        let commonest = (0..rows.len()).max_by_key(|&code| rows[code]).unwrap_or(0);
        let sum = |of: &dyn Fn(usize) -> f64| (0..claims.len()).map(of).sum::<f64>();
        let frequency = sum(&|row| portfolio.weight(row) * claims[row] as f64)
            / sum(&|row| portfolio.total_exposure(row));
        let others: Vec<usize> = (0..claims.len())
            .filter(|&row| self.values.codes[row] as usize != commonest)
            .collect();
        let claimed = others.iter().filter(|&&row| claims[row] > 0).count();
        if claimed < LEAST_ROWS || (claimed as f64) < 0.95 * others.len() as f64 {
            return Ok(());
        }
        // Fleets have claims too, but then their exposure says so.
        let chance = |&row: &usize| {
            -(-frequency * portfolio.exposure().map_or(1.0, |own| own[row])).exp_m1()
        };
        if others.iter().map(chance).sum::<f64>() > 0.5 * others.len() as f64 {
            return Ok(());
        }
        let (name, usual) = (self.variable.column(), &self.values.values[commonest]);
        let usual = if *usual == Value::Missing {
            "missing".to_owned()
        } else {
            usual.to_string()
        };
        Err(Error::column(
            name,
            format!(
                "gives the claims away: {claimed} of the {} rows in which it is not {usual} have a claim. \
             Leave it out, as in auto(. - {})",
                others.len(),
                self.variable
            ),
        ))
    }
}
