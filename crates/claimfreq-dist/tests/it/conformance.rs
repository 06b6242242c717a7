//! The conformance suite, on every law and on broken ones.

use std::ops::RangeInclusive;

use claimfreq_dist::conformance::check;
use claimfreq_dist::{
    Binomial, CountDistribution, Error, Family, Geometric, Model, Modified, NeymanA, Poisson,
    Shifted, Truncated,
};

use crate::{assert_close, model, models};

fn laws() -> Vec<Box<dyn CountDistribution>> {
    let poisson = |mean| Poisson::new(mean).unwrap();
    let binomial = Binomial::new(6, 0.7).unwrap();
    let mut laws: Vec<Box<dyn CountDistribution>> = vec![
        Box::new(Shifted::new(NeymanA::new(2.0, 1.5).unwrap(), 40).unwrap()),
        Box::new(Truncated::new(poisson(3.0), 0).unwrap()),
        Box::new(Truncated::new(poisson(3.0), 25).unwrap()),
        Box::new(Truncated::new(poisson(900.0), 700).unwrap()),
        Box::new(Truncated::new(Geometric::new(400.0).unwrap(), 2000).unwrap()),
        Box::new(Truncated::new(binomial, 6).unwrap()),
        Box::new(Modified::new(poisson(4.0), 3, 0.6).unwrap()),
        Box::new(Modified::new(poisson(4.0), 30, 1e-30).unwrap()),
        Box::new(Modified::new(binomial, 6, 0.0).unwrap()),
        Box::new(Modified::new(binomial, 11, 0.1).unwrap()),
        // Tails that underflow at the modified count, and gaps beside a count that is taken out.
        Box::new(Modified::new(poisson(4.0), 256, 0.0).unwrap()),
        Box::new(Modified::new(model("table:0=0.7,7=0.2,300=0.1"), 0, 0.0).unwrap()),
        Box::new(Modified::new(model("table:0=0.7,7=0.2,300=0.1"), 300, 0.0).unwrap()),
        Box::new(Truncated::new(model("table:0=0.7,7=0.2,300=0.1"), 9).unwrap()),
    ];
    laws.extend(models().map(|model| Box::new(model) as _));
    laws
}

#[test]
fn every_family_is_covered() {
    for family in Family::ALL {
        assert!(models().any(|model| model.family() == *family), "{family}");
    }
    assert!(models().all(|model| *model.support().start() >= model.family().first_count()));
}

#[test]
fn every_law_conforms() {
    for law in laws() {
        assert_eq!(check(&law, 1e-12), Ok(()), "{law:?}");
    }
}

#[test]
fn heavy_tails_and_large_means_conform() {
    for text in [
        "zeta:delta=1.5",
        "zeta:delta=3.5",
        "poisson:lambda=3e6",
        "geometric:mu=1e7",
    ] {
        assert_eq!(check(&model(text), 1e-12), Ok(()), "{text}");
    }
}

/// What this crate's laws promise beyond the contract.
#[test]
fn sums_keep_thirteen_digits_and_quantiles_invert_the_cdf_exactly() {
    for law in laws() {
        let end = (6..).map(|power| 1 << power).find(|&x| law.sf(x) < 1e-26);
        let terms: Vec<_> = law
            .probabilities()
            .take(end.unwrap() as usize + 1)
            .collect();
        for z in [-1.0, -0.6, 1.0_f64] {
            let series: f64 = (0..).zip(&terms).map(|(x, p)| p * z.powi(x)).sum();
            let wanted = if z == 1.0 { 1.0 } else { law.pgf(z) };
            assert!((series - wanted).abs() < 1e-13, "{law:?} at {z}");
        }
        assert!(law.ln_pmf(*law.support().end()).is_finite(), "{law:?}");
        let counts = (0..32).chain((32..terms.len()).step_by(terms.len() / 40));
        for x in counts.step_by(5).filter(|&x| terms[x] > 1e-12) {
            let level = law.cdf(x as u64).min(1.0 - f64::EPSILON);
            for level in [level, level - 0.9 * terms[x]] {
                assert_eq!(law.quantile(level), Ok(x as u64), "{law:?}");
            }
        }
    }
}

#[test]
fn a_modified_tail_keeps_its_logarithm_below_underflow() {
    let base = Poisson::new(4.0).unwrap();
    let law = Modified::new(base, 1000, 0.25).unwrap();
    assert_close!(
        law.ln_sf(1000),
        base.ln_sf(1000) + 0.75_f64.ln(),
        1e-13,
        "at the count"
    );
}

/// A law with one fault, named by a method or by its kind.
#[derive(Debug)]
struct Broken(Model, &'static str);

impl Broken {
    fn factor(&self, method: &str) -> f64 {
        if self.1 == method { 1.0 + 1e-7 } else { 1.0 }
    }

    /// The count at which the tails are read.
    fn read_at(&self, x: u64) -> u64 {
        if self.1 == "stuck tail" {
            x.min(1 << 16)
        } else {
            x
        }
    }
}

impl CountDistribution for Broken {
    fn ln_pmf(&self, x: u64) -> f64 {
        match self.1 {
            "underflow" => self.0.pmf(x).ln(),
            _ if self.read_at(x) < x => f64::NEG_INFINITY,
            _ => self.0.ln_pmf(x) + self.factor("pmf").ln(),
        }
    }

    fn cdf(&self, x: u64) -> f64 {
        self.0.cdf(self.read_at(x)) * self.factor("cdf")
    }

    fn sf(&self, x: u64) -> f64 {
        match self.1 {
            "complement" => 1.0 - self.0.cdf(x),
            _ => self.0.sf(self.read_at(x)) * self.factor("sf"),
        }
    }

    fn ln_sf(&self, x: u64) -> f64 {
        match self.1 {
            "tail underflow" => self.0.sf(x).ln(),
            _ => self.0.ln_sf(self.read_at(x)) * self.factor("ln_sf"),
        }
    }

    fn quantile(&self, level: f64) -> Result<u64, Error> {
        Ok(self.0.quantile(level)? + u64::from(self.1 == "quantile"))
    }

    fn mean(&self) -> f64 {
        self.0.mean() * self.factor("mean")
    }

    fn variance(&self) -> f64 {
        self.0.variance() * self.factor("variance")
    }

    fn third_central_moment(&self) -> f64 {
        self.0.third_central_moment() * self.factor("third_central_moment")
    }

    fn pgf(&self, z: f64) -> f64 {
        self.0.pgf(z) * self.factor("pgf")
    }

    fn support(&self) -> RangeInclusive<u64> {
        self.0.support().start() + u64::from(self.1 == "short support")..=u64::MAX
    }

    fn probabilities(&self) -> Box<dyn Iterator<Item = f64> + '_> {
        let skipped = usize::from(self.1 == "probabilities");
        Box::new(self.0.probabilities().skip(skipped))
    }
}

#[test]
fn the_suite_names_the_method_at_fault() {
    let at_fault = |text, fault| check(&Broken(model(text), fault), 1e-9).map_err(|v| v.method);
    assert_eq!(at_fault("poisson:lambda=3", "none"), Ok(()));
    assert_eq!(at_fault("zeta:delta=2.5", "none"), Ok(()));
    let methods = "pmf cdf sf ln_sf quantile mean variance third_central_moment pgf probabilities";
    for method in methods.split(' ') {
        assert_eq!(at_fault("poisson:lambda=3", method), Err(method));
    }
    for (text, fault, method) in [
        ("poisson:lambda=800", "underflow", "ln_pmf"),
        ("poisson:lambda=3", "tail underflow", "ln_sf"),
        ("poisson:lambda=3", "complement", "sf"),
        ("poisson:lambda=3", "short support", "ln_pmf"),
        ("zeta:delta=2.5", "stuck tail", "ln_sf"),
    ] {
        assert_eq!(at_fault(text, fault), Err(method), "{fault}");
    }
}

#[test]
fn a_level_that_is_met_exactly_counts_as_reached() {
    assert_eq!(model("table:1=0.1,2=0.7,5=0.2").quantile(0.8), Ok(2));
    assert_eq!(model("binomial:n=9,p=0.5").quantile(0.5), Ok(4));
    assert_eq!(model("negbin:size=7,mu=7").quantile(0.5), Ok(6));
    assert_eq!(model("geometric:mu=1").quantile(0.875), Ok(2));
}

#[test]
fn long_recursions_do_not_drift() {
    for text in [
        "pig:mu=2e5,alpha=1e-4",
        "polya-aeppli:lambda=1e5,p=0.4",
        "neyman-a:lambda=1e5,phi=0.7",
        "poisson-pascal:lambda=4e4,r=-0.3,beta=0.5",
    ] {
        let law = model(text);
        let end = (law.mean() + 12.0 * law.variance().sqrt()) as usize;
        assert_close!(law.probabilities().take(end).sum(), 1.0, 1e-12, "{text}");
    }
}

#[test]
fn the_iterator_runs_on_past_underflow() {
    assert_eq!(
        model("poisson-pascal:lambda=1,r=-0.3,beta=1")
            .probabilities()
            .nth(1_000_000),
        Some(0.0)
    );
}
