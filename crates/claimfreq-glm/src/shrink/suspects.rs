//! Columns that `auto()` must not rate by: an identifier, and one that gives the claims away.

use std::ops::Range;

use claimfreq_terms::{Unit, Value};
use claimfreq_text::number::fixed;

use super::column::Column;
use crate::{Error, Portfolio};

/// With fewer values, chance can make a column look like an identifier.
const LEAST_VALUES: usize = 20;
/// With fewer rows that have claims, chance can make a column follow the claims.
const LEAST_ROWS: f64 = 10.0;
/// Rows mark the claims only if their frequency is over this multiple of that at the usual value.
/// An amount paid gives a far higher ratio, and under-dispersion alone does not.
const LEAK_FREQUENCY_RATIO: f64 = 4.0;
/// A column is proportional to the claims if the slope of its logarithm on theirs is in this range
/// about 1, and the R² is above `LEAST_R_SQUARED`. The varying size of claims leaves that much
/// noise in a total paid.
const PROPORTIONAL_SLOPES: Range<f64> = 0.7..1.4;
const LEAST_R_SQUARED: f64 = 0.7;
/// At a given exposure, the slope must be significant by this χ² on one degree of freedom, which
/// chance exceeds in 1.4% of columns.
const LEAST_CHI_SQUARE: f64 = 6.0;

/// How a value compares with the *usual* one, which is the commonest among the rows without claims.
#[derive(Clone, Copy, PartialEq)]
enum Relation {
    Same,
    Above,
    Below,
    /// Another label, or a value where the usual one is missing.
    Different,
}

/// Sums over some rows.
#[derive(Default)]
struct Totals {
    rows: f64,
    claim_free: f64,
    claims: f64,
    exposure: f64,
}

impl Column<'_> {
    /// Whether the column numbers or names the rows.
    pub(super) fn is_identifier(&self, claims: &[u64]) -> bool {
        let (rows, share) = (claims.len(), self.size() as f64 / claims.len() as f64);
        // Rows that mostly have claims, or several on average, are totals of tariff cells. A rating
        // variable can have a different value in each of those.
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
        // By the birthday problem, n random whole numbers from a range below n²/20 would have some
        // ten repeats.
        share > 0.99 && range < (rows as f64).powi(2) / 20.0 && numbers().all(|x| x.fract() == 0.0)
    }

    /// Fails if the column can be known only after the claims, as the amount paid is.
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
        // An amount has one value, such as 0, in at least half of the rows without claims.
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
    /// strong a rating variable is, its rows are free of them at least as often as a Poisson of
    /// the same frequency is.
    fn marks_claims(
        &self,
        usual: usize,
        portfolio: &Portfolio<'_>,
        claims: &[u64],
    ) -> Option<String> {
        let values = &self.values.values;
        let relation =
            |code: usize| match self.number(&values[code]).zip(self.number(&values[usual])) {
                _ if code == usual => Relation::Same,
                Some((x, usual)) if x > usual => Relation::Above,
                Some((x, usual)) if x < usual => Relation::Below,
                Some(_) => Relation::Same,
                None => Relation::Different,
            };
        let relations = Vec::from_iter((0..self.size()).map(relation));
        let relation_of = |row: usize| relations[self.values.codes[row] as usize];
        let mut totals: [Totals; 4] = Default::default();
        for (row, &count) in claims.iter().enumerate() {
            let (sums, weight) = (
                &mut totals[relation_of(row) as usize],
                portfolio.weight(row),
            );
            sums.rows += weight;
            sums.claim_free += weight * f64::from(count == 0);
            sums.claims += weight * count as f64;
            sums.exposure += portfolio.total_exposure(row);
        }
        let frequency =
            |group: Relation| totals[group as usize].claims / totals[group as usize].exposure;
        let is_seldom_claim_free = |group: Relation| {
            let rows = (0..claims.len()).filter(|&row| relation_of(row) == group);
            let chance = |row| (-frequency(group) * portfolio.exposure_of(row)).exp();
            let expected: f64 = rows.map(|row| portfolio.weight(row) * chance(row)).sum();
            // The claim-free rows must be under half of those expected, and four standard
            // deviations below. On the scale of square roots, a Poisson count has a standard
            // deviation of ½.
            let observed = totals[group as usize].claim_free;
            2.0 * observed < expected && expected.sqrt() - observed.sqrt() > 2.0
        };
        let groups = [
            (Relation::Above, "above"),
            (Relation::Below, "below"),
            (Relation::Different, "not"),
        ];
        let (group, word) = groups.into_iter().find(|&(group, _)| {
            frequency(group) > LEAK_FREQUENCY_RATIO * frequency(Relation::Same)
                && is_seldom_claim_free(group)
        })?;
        let usual = match &values[usual] {
            Value::Missing => "missing".to_owned(),
            value => value.to_string(),
        };
        let Totals {
            rows, claim_free, ..
        } = totals[group as usize];
        Some(format!(
            "{} of the {} rows in which it is {word} {usual} have a claim",
            fixed(rows - claim_free, 0),
            fixed(rows, 0),
        ))
    }

    /// Whether the column is 0 in just the rows without claims, and differs between nearly all the
    /// others.
    fn is_zero_without_claims(&self, claims: &[u64]) -> Option<String> {
        let is_zero = |&code: &u32| self.values.values[code as usize] == Value::Number(0.0);
        let mut rows = self.values.codes.iter().zip(claims);
        let claimed = claims.iter().filter(|&&count| count > 0).count();
        let has_enough_values =
            claims.len() - claimed > 1 && self.size() as f64 > LEAST_ROWS.max(0.9 * claimed as f64);
        (has_enough_values && rows.all(|(code, &count)| is_zero(code) == (count == 0)))
            .then(|| "it is 0 in just the rows without claims".to_owned())
    }

    /// Whether the column is a sum over the claims, in rows that have many. Its logarithm then
    /// follows that of the claims with a slope near 1, also at a given exposure.
    fn follows_claims(&self, portfolio: &Portfolio<'_>, claims: &[u64]) -> Option<String> {
        self.unit.filter(Unit::is_number)?;
        let row = |row: usize| {
            let x = self.number(&self.values.values[self.values.codes[row] as usize])?;
            let figures = [x.abs(), claims[row] as f64, portfolio.exposure_of(row)];
            (x != 0.0).then_some(figures)
        };
        let claimed = (0..claims.len()).filter(|&row| claims[row] > 0);
        let rows = Vec::from_iter(claimed.filter_map(row));
        let count = rows.len() as f64;
        let covariance = log_covariance(&rows);
        let given_exposure = |a: usize, b: usize| {
            covariance[a][b]
                - covariance[a][EXPOSURE] * covariance[b][EXPOSURE]
                    / (covariance[EXPOSURE][EXPOSURE] + 1e-12)
        };
        let r_squared = |other: usize| {
            covariance[VALUE][other].powi(2)
                / (covariance[VALUE][VALUE] * covariance[other][other] + 1e-12)
        };
        let partial_r_squared = given_exposure(VALUE, CLAIMS).powi(2)
            / (given_exposure(VALUE, VALUE) * given_exposure(CLAIMS, CLAIMS) + 1e-12);
        let slope = covariance[VALUE][CLAIMS] / covariance[CLAIMS][CLAIMS];
        // At a given exposure the slope has to stay above ½, and be significant: the rows times the
        // partial R² is about χ² with one degree of freedom.
        let is_proportional = count >= LEAST_ROWS
            && PROPORTIONAL_SLOPES.contains(&slope)
            && r_squared(CLAIMS) > LEAST_R_SQUARED
            && given_exposure(VALUE, CLAIMS) > 0.5 * given_exposure(CLAIMS, CLAIMS)
            && partial_r_squared * count > LEAST_CHI_SQUARE;
        if !is_proportional {
            return None;
        }
        // Claims are also proportional to an honest measure of size that the exposure lacks, but
        // then they scatter about it at least as a Poisson does. Less scatter, by three standard
        // deviations of Pearson's χ², shows a leak.
        let total = |figure: usize| rows.iter().map(|row| row[figure]).sum::<f64>();
        let ratio = total(CLAIMS) / total(VALUE);
        let part =
            |row: &[f64; 3]| (row[CLAIMS] - ratio * row[VALUE]).powi(2) / (ratio * row[VALUE]);
        let pearson: f64 = rows.iter().map(part).sum();
        let lacks_noise = pearson < count - 3.0 * (2.0 * count).sqrt();
        (r_squared(EXPOSURE) > 0.5 || lacks_noise).then(|| {
            "it is in proportion to a row's claims, beyond what the exposure explains".to_owned()
        })
    }
}

/// The positions of a row's three figures.
const VALUE: usize = 0;
const CLAIMS: usize = 1;
const EXPOSURE: usize = 2;

/// The covariance matrix of the figures' logarithms, with each row weighted by its claims.
fn log_covariance(rows: &[[f64; 3]]) -> [[f64; 3]; 3] {
    let logs = Vec::from_iter(rows.iter().map(|row| (row[CLAIMS], row.map(f64::ln))));
    let total: f64 = logs.iter().map(|(claims, _)| claims).sum();
    let mean = |term: &dyn Fn(&[f64; 3]) -> f64| {
        logs.iter()
            .map(|(claims, row)| claims * term(row))
            .sum::<f64>()
            / total
    };
    let figures = [VALUE, CLAIMS, EXPOSURE];
    let means = figures.map(|figure| mean(&|row| row[figure]));
    figures.map(|a| figures.map(|b| mean(&|row| (row[a] - means[a]) * (row[b] - means[b]))))
}
