//! The columns of a fractional polynomial: Valecký's equation (6).

use claimfreq_text::number::tidy;
use serde::{Deserialize, Serialize};

/// The powers of x + `shift` that are a fractional polynomial's columns.
#[expect(clippy::exhaustive_structs, reason = "not public API")]
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Powers {
    /// What is added to x to make it positive.
    pub shift: f64,
    /// They ascend. The power 0 stands for the logarithm, and a repeated power gives the column
    /// before it times the logarithm.
    pub powers: Vec<f64>,
}

impl Powers {
    /// The shift that makes the different `values` positive. It is 0 if they already are, and
    /// otherwise lifts the least of them to the smallest gap between two.
    pub fn default_shift(values: &[f64]) -> f64 {
        /// The shift is rounded to 7 digits if that changes it by at most this share of the gap.
        const NOISE: f64 = 1e-10;
        let mut sorted = values.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        let gap = sorted
            .windows(2)
            .map(|pair| pair[1] - pair[0])
            .reduce(f64::min);
        let Some(&min) = sorted.first().filter(|&&min| min <= 0.0) else {
            return 0.0;
        };
        let shift = gap.unwrap_or(1.0) - min;
        // Subtracting decimals leaves noise, such as 0.00019999999999953388 for 0.0002.
        let rounded: f64 = format!("{shift:.6e}").parse().unwrap_or(shift);
        let is_noise = (rounded - shift).abs() <= NOISE * (shift + min);
        let shift = if is_noise { rounded } else { shift };
        // A gap too small to survive the subtraction would leave the least value at 0.
        shift.max((-min).next_up())
    }

    pub(crate) fn is_linear(&self) -> bool {
        self.powers == [1.0]
    }

    /// The value of one column at `x`.
    pub fn evaluate(&self, column: usize, x: f64) -> f64 {
        let x = x + self.shift;
        let (power, logs) = self.exponents(column);
        x.powf(power) * if logs == 0 { 1.0 } else { x.ln().powi(logs) }
    }

    /// The column's name, with its shift rounded, as in `(age+1)^2*log(age+1)`.
    pub(crate) fn name(&self, column: usize, variable: &str) -> String {
        self.text(column, variable, tidy(self.shift))
    }

    /// The column as an expression that gives its values to the last digit.
    pub fn expression(&self, column: usize, variable: &str) -> String {
        self.text(column, variable, self.shift)
    }

    fn text(&self, column: usize, variable: &str, shift: f64) -> String {
        let (bare, wrapped) = if shift == 0.0 {
            (variable.to_owned(), variable.to_owned())
        } else {
            (
                format!("{variable}{shift:+}"),
                format!("({variable}{shift:+})"),
            )
        };
        let (power, logs) = self.exponents(column);
        let raised = [(wrapped, power), (format!("log({bare})"), f64::from(logs))];
        let factors = raised.into_iter().filter(|&(_, power)| power != 0.0);
        let factors = factors.map(|(base, power)| {
            if power == 1.0 {
                base
            } else {
                format!("{base}^{power}")
            }
        });
        factors.collect::<Vec<_>>().join("*")
    }

    /// The exponents of x and of ln x in a column.
    fn exponents(&self, column: usize) -> (f64, i32) {
        let power = self.powers[column];
        let repeats = self.powers[..column]
            .iter()
            .filter(|&&earlier| earlier == power)
            .count();
        (power, repeats as i32 + i32::from(power == 0.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shift_lifts_the_least_value_to_the_smallest_gap() {
        assert_eq!(Powers::default_shift(&[3.0, 0.5]), 0.0);
        assert_eq!(Powers::default_shift(&[4.0, -3.0, 2.0]), 5.0);
        assert_eq!(Powers::default_shift(&[0.0, 4.0901, 4.0903]), 0.0002);
        assert_eq!(Powers::default_shift(&[0.0, 1.0 / 3.0]), 1.0 / 3.0);
        assert!(Powers::default_shift(&[-1.0, 0.0, 1e-30]) > 1.0);
    }
}
