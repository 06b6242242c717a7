//! Laws that coincide, or that meet in a limit, although their code has little in common.

use claimfreq_dist::{
    Consul, CountDistribution, Error, NegativeBinomial, Poisson, PoissonInverseGaussian, Truncated,
    Zeta,
};

use crate::{assert_close, model};

fn assert_same(law: &dyn CountDistribution, other: &dyn CountDistribution) {
    for x in [0, 1, 2, 7, 63, 64, 150] {
        assert_close!(law.pmf(x), other.pmf(x), 1e-12, "{law:?} at {x}");
        assert_close!(law.cdf(x), other.cdf(x), 1e-12, "{law:?} at {x}");
        assert_close!(law.sf(x), other.sf(x), 1e-12, "{law:?} at {x}");
    }
}

#[test]
fn limits_reach_the_poisson() {
    for text in [
        "binomial:n=1e18,p=2.5e-18",
        "negbin:size=1e300,mu=2.5",
        "pig:mu=2.5,alpha=1e-100",
        "neyman-a:lambda=2.5e20,phi=1e-20",
        "polya-aeppli:lambda=2.5,p=0",
        "poisson-pascal:lambda=2.5,r=-0.9,beta=1e-60",
        "poisson-pascal:lambda=2.5,r=3,beta=1e-20",
        "gen-poisson:theta=2.5,lambda=0",
    ] {
        assert_same(&model(text), &Poisson::new(2.5).unwrap());
    }
}

#[test]
fn a_dispersion_of_zero_is_the_poisson() {
    for mean in [1e-6, 0.15, 40.0] {
        let poisson = Poisson::new(mean).unwrap();
        let negbin = NegativeBinomial::from_mean_alpha(mean, 0.0).unwrap();
        let pig = PoissonInverseGaussian::from_mean_alpha(mean, 0.0).unwrap();
        assert_same(&negbin, &poisson);
        assert_same(&pig, &poisson);
        assert_eq!([negbin.variance(), pig.variance()], [mean; 2]);
    }
    assert_eq!(
        NegativeBinomial::from_mean_alpha(0.3, 2.0),
        NegativeBinomial::new(0.3, 2.0)
    );
    for alpha in [-1e-9, f64::NAN] {
        assert!(NegativeBinomial::from_mean_alpha(1.0, alpha).is_err());
        assert!(PoissonInverseGaussian::from_mean_alpha(1.0, alpha).is_err());
    }
}

#[test]
fn special_cases_coincide() {
    for (text, other) in [
        ("negbin:size=1,mu=3", "geometric:mu=3"),
        (
            "poisson-pascal:lambda=4,r=-0.5,beta=3",
            "pig:mu=6,alpha=0.25",
        ),
        (
            "poisson-pascal:lambda=4,r=1,beta=3",
            "polya-aeppli:lambda=4,p=0.75",
        ),
        (
            "poisson-pascal:lambda=4,r=1e20,beta=5e-19",
            "neyman-a:lambda=4,phi=50",
        ),
        (
            "poisson-pascal:lambda=0.6931471805599453,r=0,beta=1",
            "geometric:mu=1",
        ),
        (
            "poisson-pascal:lambda=0.6931471805599453,r=-1e-30,beta=1",
            "geometric:mu=1",
        ),
        (
            "poisson-pascal:lambda=0.6931471805599453,r=1e-20,beta=1",
            "geometric:mu=1",
        ),
        ("consul:m=1,theta=0.75", "shifted-geometric:mu=3"),
        ("consul:m=1e30,theta=4e-31", "borel:mu=0.4"),
        ("consul:m=-1e30,theta=-4e-31", "borel:mu=0.4"),
        ("truncated-negbin:size=1e-40,mu=3e-40", "logarithmic:p=0.75"),
        (
            "one-modified-geometric:theta=0.25,mu=3",
            "shifted-geometric:mu=3",
        ),
    ] {
        assert_same(&model(text), &model(other));
    }
}

#[test]
fn the_negative_binomial_has_four_parameterisations() {
    let law = NegativeBinomial::from_size_mean(2.0, 6.0).unwrap();
    assert_eq!(NegativeBinomial::new(6.0, 0.5), Ok(law));
    assert_eq!(NegativeBinomial::from_size_probability(2.0, 0.25), Ok(law));
    assert_eq!(NegativeBinomial::from_shape_rate(2.0, 0.5, 1.5), Ok(law));
}

#[test]
fn consul_is_extended_only_where_the_cut_is_harmless() {
    // Islam and Consul's fit to Hossack's data, whose first negative term is at 38.
    assert!(Consul::new(0.946_037, 0.079_032).is_err());
    let extended = Consul::extended(0.946_037, 0.079_032).unwrap();
    assert_eq!((extended.is_extended(), extended.support()), (true, 1..=37));
    assert_eq!(Consul::extended(0.5, 1e-6).unwrap().support(), 1..=3);
    assert!(
        model("consul:m=0.99,theta=0.16").is_extended()
            && !model("consul:m=1,theta=0.16").is_extended()
    );
    for (m, theta) in [(0.7, 0.5), (0.3, 0.6)] {
        assert!(matches!(
            Consul::extended(m, theta),
            Err(Error::NotADistribution { .. })
        ));
    }
    for (m, theta) in [(2.5, 0.5), (2.0, 0.5), (-2.0, 0.1), (0.5, 1.2), (3.0, 0.0)] {
        assert!(matches!(
            Consul::extended(m, theta),
            Err(Error::Parameter { .. })
        ));
    }
}

#[test]
fn heavy_tails_have_infinite_moments() {
    for (delta, finite) in [(2.0, 0), (2.001, 1), (3.0, 1), (4.0, 2), (4.001, 3)] {
        let zeta = Zeta::new(delta).unwrap();
        let laws: [&dyn CountDistribution; 2] = [&zeta, &Truncated::new(zeta, 3).unwrap()];
        for law in laws {
            let moments = [law.mean(), law.variance(), law.third_central_moment()];
            assert!(
                moments[..finite].iter().all(|moment| moment.is_finite()),
                "{law:?}"
            );
            assert!(
                moments[finite..]
                    .iter()
                    .all(|&moment| moment == f64::INFINITY),
                "{law:?}"
            );
        }
    }
    // ζ(2)/ζ(4) − (ζ(3)/ζ(4))², and Li₂(−1)/ζ(2).
    assert_close!(
        Zeta::new(4.0).unwrap().variance(),
        0.286_326_453_664_502_8,
        1e-13,
        "variance"
    );
    assert_close!(Zeta::new(2.0).unwrap().pgf(-1.0), -0.5, 1e-15, "pgf");
    assert!(matches!(
        Zeta::new(1.01).unwrap().quantile(0.9),
        Err(Error::QuantileOverflow { .. })
    ));
}
