use crate::Error;

/// A parameter of a [`CustomFamily`](crate::CustomFamily): its name, its starting value and the open
/// interval in which it lies.
#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub(super) name: String,
    pub(super) start: f64,
    low: f64,
    high: f64,
}

impl Parameter {
    /// A parameter between `low` and `high`, either of which may be infinite.
    pub fn between(name: impl Into<String>, start: f64, low: f64, high: f64) -> Self {
        Self {
            name: name.into(),
            start,
            low,
            high,
        }
    }

    /// A parameter above 0.
    pub fn positive(name: impl Into<String>, start: f64) -> Self {
        Self::between(name, start, 0.0, f64::INFINITY)
    }

    pub(super) fn check(&self, earlier: &[Self]) -> Result<(), Error> {
        let rule = if !(self.low < self.start && self.start < self.high) {
            "start strictly inside its interval"
        } else if earlier.iter().any(|other| other.name == self.name) {
            "have a name of its own"
        } else {
            return Ok(());
        };
        Err(Error::Parameter {
            name: self.name.clone(),
            rule,
        })
    }

    /// The start on the unconstrained scale, which is logarithmic towards both ends.
    pub(super) fn unconstrained_start(&self) -> f64 {
        let (above, below) = (self.start - self.low, self.high - self.start);
        match (self.low.is_finite(), self.high.is_finite()) {
            (true, true) => (above / below).ln(),
            (true, false) => above.ln(),
            (false, true) => -below.ln(),
            (false, false) => self.start.asinh(),
        }
    }

    /// The value at `u` on the unconstrained scale, and its derivative.
    pub(super) fn at(&self, u: f64) -> (f64, f64) {
        match (self.low.is_finite(), self.high.is_finite()) {
            (true, true) => {
                let above = (self.high - self.low) / (1.0 + (-u).exp());
                (self.low + above, above / (1.0 + u.exp()))
            }
            (true, false) => (self.low + u.exp(), u.exp()),
            (false, true) => (self.high - (-u).exp(), (-u).exp()),
            (false, false) => (u.sinh(), u.cosh()),
        }
    }

    pub(super) fn contains(&self, value: f64) -> bool {
        self.low < value && value < self.high
    }
}
