//! Columns that `auto()` must not rate by: an identifier, and one that gives the claims away.

use claimfreq_terms::internal::{Unit, Value};
use claimfreq_text::number::fixed;

use super::column::Column;
use crate::{Error, Portfolio};

/// With fewer values, chance can make a column look like an identifier.
const LEAST_VALUES: usize = 20;
/// With fewer rows, chance can make a column follow the claims.
const LEAST_ROWS: f64 = 10.0;

/// Sums over some rows.
#[derive(Default)]
struct Totals {
    rows: f64,
    claim_free: f64,
    claims: f64,
    exposure: f64,
}

impl Column<'_> {
    /// Whether it numbers or names the rows.
    pub(super) fn is_identifier(&self, claims: &[u64]) -> bool {
        let (rows, share) = (claims.len(), self.size() as f64 / claims.len() as f64);
        // Rows that mostly have claims, or several on average, are totals. A column may well name each.
        let claimed = claims.iter().filter(|&&count| count > 0).count();
        let are_totals = claimed > rows / 2 || claims.iter().sum::<u64>() > 2 * rows as u64;
        if self.size() < LEAST_VALUES || are_totals {
            return false;
        }
        if self.unit != Some(Unit::Number) {
            return self.unit.is_none() && share > 0.5;
        }
        let numbers = || {
            self.values
                .values
                .iter()
                .filter_map(|value| self.number(value))
        };
        let range = numbers().fold(f64::MIN, f64::max) - numbers().fold(f64::MAX, f64::min);
        // Drawn at random, so many numbers from so short a range would repeat.
        share > 0.99 && range < (rows as f64).powi(2) / 20.0 && numbers().all(|x| x.fract() == 0.0)
    }

    /// Fails if it can be known only after the claims, as the amount paid is.
    pub(super) fn check_leak(
        &self,
        portfolio: &Portfolio<'_>,
        claims: &[u64],
    ) -> Result<(), Error> {
        let mut claim_free = vec![0.0; self.size()];
        for row in (0..claims.len()).filter(|&row| claims[row] == 0) {
            claim_free[self.values.codes[row] as usize] += portfolio.weight(row);
        }
        let usual = (0..self.size()).max_by(|&a, &b| claim_free[a].total_cmp(&claim_free[b]));
        let usual = usual.unwrap_or_default();
        // The rows without claims have one amount, such as 0, apart from a few corrections.
        if 2.0 * claim_free[usual] < claim_free.iter().sum() {
            return Ok(());
        }
        let marks = || self.marks_claims(usual, portfolio, claims);
        let evidence = (marks().or_else(|| self.follows_claims(portfolio, claims)))
            .or_else(|| self.is_zero_without_claims(claims));
        let Some(evidence) = evidence else {
            return Ok(());
        };
        let variable = self.variable;
        let term = if self.unit.is_some() { "s" } else { "cred" };
        let reason = format!(
            "gives the claims away: {evidence}. Leave it out, as in auto(. - {variable}). If it is \
             known before the claims, write {term}({variable}) outside auto()"
        );
        Err(Error::column(variable.column(), reason))
    }

    /// Whether the rows on one side of the `usual` value are too seldom free of claims. However
    /// strong a rating variable is, its rows are free of them at least as often as a Poisson at
    /// their own frequency is.
    fn marks_claims(
        &self,
        usual: usize,
        portfolio: &Portfolio<'_>,
        claims: &[u64],
    ) -> Option<String> {
        let values = &self.values.values;
        let side = |code: usize| match self.number(&values[code]).zip(self.number(&values[usual])) {
            _ if code == usual => 0,
            Some((x, usual)) if x > usual => 1,
            Some((x, usual)) if x < usual => 2,
            Some(_) => 0,
            None => 3,
        };
        let sides = Vec::from_iter((0..self.size()).map(side));
        let side_of = |row: usize| sides[self.values.codes[row] as usize];
        let mut totals: [Totals; 4] = Default::default();
        for (row, &count) in claims.iter().enumerate() {
            let (sums, weight) = (&mut totals[side_of(row)], portfolio.weight(row));
            sums.rows += weight;
            sums.claim_free += weight * f64::from(count == 0);
            sums.claims += weight * count as f64;
            sums.exposure += portfolio.total_exposure(row);
        }
        let frequency = |side: usize| totals[side].claims / totals[side].exposure;
        let is_marked = |&side: &usize| {
            let rows = (0..claims.len()).filter(|&row| side_of(row) == side);
            let chance = |row| (-frequency(side) * portfolio.exposure_of(row)).exp();
            let expected: f64 = rows.map(|row| portfolio.weight(row) * chance(row)).sum();
            // On the scale of square roots, a Poisson count has a standard deviation of ½.
            let observed = totals[side].claim_free;
            2.0 * observed < expected && expected.sqrt() - observed.sqrt() > 2.0
        };
        let mut candidates = (1..4).filter(|&side| frequency(side) > 4.0 * frequency(0));
        let side = candidates.find(is_marked)?;
        let usual = match &values[usual] {
            Value::Missing => "missing".to_owned(),
            value => value.to_string(),
        };
        let Totals {
            rows, claim_free, ..
        } = totals[side];
        Some(format!(
            "{} of the {} rows in which it is {} {usual} have a claim",
            fixed(rows - claim_free, 0),
            fixed(rows, 0),
            ["above", "below", "not"][side - 1]
        ))
    }

    /// Whether it is 0 in just the rows without claims, and differs between nearly all the others.
    fn is_zero_without_claims(&self, claims: &[u64]) -> Option<String> {
        let is_zero = |&code: &u32| self.values.values[code as usize] == Value::Number(0.0);
        let mut rows = self.values.codes.iter().zip(claims);
        let claimed = claims.iter().filter(|&&count| count > 0).count();
        let is_plain =
            claims.len() - claimed > 1 && self.size() as f64 > LEAST_ROWS.max(0.9 * claimed as f64);
        (is_plain && rows.all(|(code, &count)| is_zero(code) == (count == 0)))
            .then(|| "it is 0 in just the rows without claims".to_owned())
    }

    /// Whether it is a total over the claims of rows that have many. Its logarithm then follows
    /// theirs with a slope near 1, also at a given exposure.
    fn follows_claims(&self, portfolio: &Portfolio<'_>, claims: &[u64]) -> Option<String> {
        self.unit.filter(Unit::is_number)?;
        let row = |row: usize| {
            let x = self.number(&self.values.values[self.values.codes[row] as usize])?;
            let figures = [x.abs(), claims[row] as f64, portfolio.exposure_of(row)];
            (x != 0.0).then_some(figures)
        };
        let claimed = (0..claims.len()).filter(|&row| claims[row] > 0);
        let rows = Vec::from_iter(claimed.filter_map(row));
        let sum = |term: &dyn Fn(&[f64; 3]) -> f64| rows.iter().map(term).sum::<f64>();
        let (count, total) = (rows.len() as f64, sum(&|row| row[1]));
        // The moments of the three logarithms, with each row weighted by its claims.
        let means = [0, 1, 2].map(|k| sum(&|row| row[1] * row[k].ln()) / total);
        let covariance = |a: usize, b: usize| {
            sum(&|row| row[1] * (row[a].ln() - means[a]) * (row[b].ln() - means[b])) / total
        };
        let given_exposure = |a: usize, b: usize| {
            covariance(a, b) - covariance(a, 2) * covariance(b, 2) / (covariance(2, 2) + 1e-12)
        };
        let squared = |moment: &dyn Fn(usize, usize) -> f64, other: usize| {
            moment(0, other).powi(2) / (moment(0, 0) * moment(other, other) + 1e-12)
        };
        let is_proportional = count >= LEAST_ROWS
            && (0.7..1.4).contains(&(covariance(0, 1) / covariance(1, 1)))
            && squared(&covariance, 1) > 0.7
            && given_exposure(0, 1) > 0.5 * given_exposure(1, 1)
            && squared(&given_exposure, 1) * count > 6.0;
        if !is_proportional {
            return None;
        }
        // Claims are also in proportion to a measure of size that the exposure lacks. But then
        // they keep a Poisson's noise about it.
        let ratio = total / sum(&|row| row[0]);
        let pearson = sum(&|row| (row[1] - ratio * row[0]).powi(2) / (ratio * row[0]));
        let lacks_noise = pearson < count - 3.0 * (2.0 * count).sqrt();
        (squared(&covariance, 2) > 0.5 || lacks_noise).then(|| {
            "it is in proportion to a row's claims, beyond what the exposure explains".to_owned()
        })
    }
}
