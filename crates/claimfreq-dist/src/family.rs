//! The names of the models and of their parameters.

use std::fmt;

macro_rules! families {
    ($($(#[$doc:meta])* $variant:ident = $name:literal, $parameters:expr, $first:literal;)*) => {
        /// A family of count distributions, without values for its parameters.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[non_exhaustive]
        pub enum Family {
            $($(#[$doc])* #[cfg_attr(feature = "serde", serde(rename = $name))] $variant,)*
        }

        impl Family {
            /// Every family.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name used in a model's text, such as `negbin`.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// The names of the parameters, in order. A table has none.
            pub const fn parameter_names(self) -> &'static [&'static str] {
                match self { $(Self::$variant => &$parameters,)* }
            }

            /// The least count that a member of the family can take: 0 or 1.
            pub const fn first_count(self) -> u64 {
                match self { $(Self::$variant => $first,)* }
            }
        }
    };
}

families! {
    /// The Poisson law.
    Poisson = "poisson", ["lambda"], 0;
    /// The binomial law.
    Binomial = "binomial", ["n", "p"], 0;
    /// The negative binomial law, with variance μ + μ²/size.
    NegativeBinomial = "negbin", ["size", "mu"], 0;
    /// The geometric law on 0, 1, 2, ...
    Geometric = "geometric", ["mu"], 0;
    /// The Poisson-inverse Gaussian law, with variance μ + αμ².
    PoissonInverseGaussian = "pig", ["mu", "alpha"], 0;
    /// Poisson(λ) clusters of Poisson(φ) claims.
    NeymanA = "neyman-a", ["lambda", "phi"], 0;
    /// Poisson(λ) clusters of geometric size.
    PolyaAeppli = "polya-aeppli", ["lambda", "p"], 0;
    /// Poisson(λ) clusters of extended truncated negative binomial size.
    PoissonPascal = "poisson-pascal", ["lambda", "r", "beta"], 0;
    /// Consul and Jain's generalized Poisson law.
    GeneralizedPoisson = "gen-poisson", ["theta", "lambda"], 0;
    /// A Poisson law with P(0) set to p0.
    ZeroModifiedPoisson = "zero-modified-poisson", ["p0", "lambda"], 0;
    /// A negative binomial law with P(0) set to p0.
    ZeroModifiedNegativeBinomial = "zero-modified-negbin", ["p0", "size", "mu"], 0;
    /// Consul's law, with its extension to 0 < m < 1.
    Consul = "consul", ["m", "theta"], 1;
    /// Borel's law, the limit of Consul's.
    Borel = "borel", ["mu"], 1;
    /// The logarithmic law, Kupper's C.
    Logarithmic = "logarithmic", ["p"], 1;
    /// The zeta law, Kupper's D.
    Zeta = "zeta", ["delta"], 1;
    /// One plus a Poisson count, Kupper's A1.
    ShiftedPoisson = "shifted-poisson", ["lambda"], 1;
    /// A Poisson count given that it is positive, Kupper's A2.
    TruncatedPoisson = "truncated-poisson", ["lambda"], 1;
    /// One plus a geometric count, Kupper's B.
    ShiftedGeometric = "shifted-geometric", ["mu"], 1;
    /// One plus a negative binomial count, Kupper's (6).
    ShiftedNegativeBinomial = "shifted-negbin", ["size", "mu"], 1;
    /// A negative binomial count given that it is positive, Kupper's (7).
    TruncatedNegativeBinomial = "truncated-negbin", ["size", "mu"], 1;
    /// One with probability θ, or else two plus a geometric count.
    OneModifiedGeometric = "one-modified-geometric", ["theta", "mu"], 1;
    /// One with probability θ, or else one plus a logarithmic count.
    OneModifiedLogarithmic = "one-modified-logarithmic", ["theta", "p"], 1;
    /// A logarithmic law with P(1) set to θ.
    OneModifiedTruncatedLogarithmic = "one-modified-truncated-logarithmic", ["theta", "p"], 1;
    /// Any distribution on finitely many counts.
    Table = "table", [], 0;
}

impl Family {
    /// All the names, for a message.
    pub(crate) fn list() -> String {
        let names: Vec<_> = Self::ALL.iter().map(|family| family.name()).collect();
        names.join(", ")
    }

    /// How a model of this family is written, for a message.
    pub(crate) fn usage(self) -> String {
        if self == Self::Table {
            return "counts with their probabilities, as in table:1=0.6,5=0.4".into();
        }
        format!("{self}:{}=NUMBER", self.parameter_names().join("=NUMBER,"))
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
