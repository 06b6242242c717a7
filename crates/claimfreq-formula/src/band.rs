//! One band of numbers.

use std::fmt;

/// The numbers between two ends, either of which may be infinite. It displays as `<=25`, `(25,40]`
/// or `>40`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Band {
    /// The lower end.
    pub low: f64,
    /// The upper end.
    pub high: f64,
    /// Whether the lower end belongs to it.
    pub includes_low: bool,
    /// Whether the upper end belongs to it.
    pub includes_high: bool,
}

impl Band {
    /// Not public API: the band between two ends, each with whether it belongs to the band.
    #[doc(hidden)]
    pub fn new((low, includes_low): (f64, bool), (high, includes_high): (f64, bool)) -> Self {
        Self {
            low,
            high,
            includes_low,
            includes_high,
        }
    }

    /// Whether `number` is in it.
    pub fn contains(self, number: f64) -> bool {
        let [least, greatest] = self.extremes();
        (least..=greatest).contains(&number)
    }

    /// Not public API: the least and the greatest float in it.
    #[doc(hidden)]
    pub fn extremes(self) -> [f64; 2] {
        let least = if self.includes_low {
            self.low
        } else {
            self.low.next_up()
        };
        let greatest = if self.includes_high {
            self.high
        } else {
            self.high.next_down()
        };
        [least, greatest]
    }

    /// Not public API: its label, with each end as `spell` writes it.
    #[doc(hidden)]
    pub fn label(self, spell: impl Fn(f64) -> String) -> String {
        let (above, open) = if self.includes_low {
            (">=", '[')
        } else {
            (">", '(')
        };
        let (below, close) = if self.includes_high {
            ("<=", ']')
        } else {
            ("<", ')')
        };
        match (self.low, self.high) {
            (f64::NEG_INFINITY, high) => format!("{below}{}", spell(high)),
            (low, f64::INFINITY) => format!("{above}{}", spell(low)),
            (low, high) => format!("{open}{},{}{close}", spell(low), spell(high)),
        }
    }
}

impl fmt::Display for Band {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.label(|end| end.to_string()))
    }
}
