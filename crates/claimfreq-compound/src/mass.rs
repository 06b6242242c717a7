//! Probabilities of consecutive counts: in logarithms before tilting, plain after it.

use claimfreq_dist::CountDistribution;

/// A law through some count, and the mass beyond that.
#[derive(Debug)]
pub(crate) struct LnMass {
    first: u64,
    ln_probabilities: Vec<f64>,
    ln_beyond: f64,
}

impl LnMass {
    /// The law through `cut`, which must reach its support.
    pub(crate) fn new(law: &dyn CountDistribution, cut: u64) -> Self {
        let first = *law.support().start();
        let ln_probabilities = if first > 1 {
            (first..=cut).map(|x| law.ln_pmf(x)).collect()
        } else {
            let all = law.ln_probabilities().take(cut as usize + 1);
            all.skip(first as usize).collect()
        };
        Self {
            first,
            ln_probabilities,
            ln_beyond: law.ln_sf(cut),
        }
    }

    pub(crate) fn ln_beyond(&self) -> f64 {
        self.ln_beyond
    }

    pub(crate) fn len(&self) -> usize {
        self.ln_probabilities.len()
    }

    /// `ln Σ P(j) exp(tilt · j)`.
    pub(crate) fn ln_mgf(&self, tilt: f64) -> f64 {
        let exponents = self.terms().map(|(count, ln)| ln + tilt * count);
        let top = exponents.clone().fold(f64::NEG_INFINITY, f64::max);
        let relative = exponents.map(|exponent| exponent - top);
        let sum: f64 = relative.filter(|&gap| gap > -60.0).map(f64::exp).sum();
        top + sum.ln()
    }

    /// [`Self::ln_mgf`], with its digits near 0 too, where a large mean of events multiplies it.
    pub(crate) fn precise_ln_mgf(&self, tilt: f64) -> f64 {
        let rough = self.ln_mgf(tilt);
        if rough.abs() > 0.5 {
            return rough;
        }
        let gains = self.terms().map(|(count, ln)| match tilt * count {
            growth @ ..=1.0 => ln.exp() * growth.exp_m1(),
            growth => (ln + growth).exp() - ln.exp(),
        });
        (gains.sum::<f64>() - self.ln_beyond.exp()).ln_1p()
    }

    /// The law proportional to `P(j) exp(tilt · j)`.
    pub(crate) fn tilted(&self, tilt: f64) -> Mass {
        let ln_total = self.ln_mgf(tilt);
        let terms = self.terms();
        let probabilities = terms.map(|(count, ln)| (ln + tilt * count - ln_total).exp());
        Mass::new(self.first, probabilities.collect()).normalised()
    }

    fn terms(&self) -> impl Iterator<Item = (f64, f64)> + Clone {
        let first = self.first as f64;
        let indexed = self.ln_probabilities.iter().enumerate();
        indexed.map(move |(index, &ln)| (first + index as f64, ln))
    }
}

/// The probabilities of `first`, `first + 1`, and so on.
#[derive(Clone, Debug)]
pub(crate) struct Mass {
    pub(crate) first: u64,
    pub(crate) probabilities: Vec<f64>,
}

impl Mass {
    pub(crate) fn new(first: u64, probabilities: Vec<f64>) -> Self {
        Self {
            first,
            probabilities,
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.probabilities.len()
    }

    pub(crate) fn last(&self) -> u64 {
        self.first + (self.len() as u64 - 1)
    }

    pub(crate) fn at(&self, count: u64) -> f64 {
        let index = count.checked_sub(self.first);
        let found = index.and_then(|index| self.probabilities.get(usize::try_from(index).ok()?));
        found.copied().unwrap_or(0.0)
    }

    pub(crate) fn normalised(mut self) -> Self {
        let total: f64 = self.probabilities.iter().sum();
        self.probabilities.iter_mut().for_each(|p| *p /= total);
        self
    }

    /// Without the counts at either end that together hold no more than `negligible`.
    pub(crate) fn trimmed(&self, negligible: f64) -> Self {
        fn run<'a>(end: impl Iterator<Item = &'a f64>, negligible: f64) -> usize {
            let mut sum = 0.0;
            let light = end.take_while(|&p| {
                sum += p;
                sum <= negligible
            });
            light.count()
        }
        let start = run(self.probabilities.iter(), negligible);
        let end = self.len() - run(self.probabilities.iter().rev(), negligible);
        let kept = self.probabilities[start..end].to_vec();
        Self::new(self.first + start as u64, kept)
    }

    /// The mean and the variance.
    pub(crate) fn moments(&self) -> (f64, f64) {
        let terms = || self.probabilities.iter().enumerate();
        let centre: f64 = terms().map(|(index, p)| index as f64 * p).sum();
        let squares = terms().map(|(index, p)| (index as f64 - centre).powi(2) * p);
        (self.first as f64 + centre, squares.sum())
    }
}
