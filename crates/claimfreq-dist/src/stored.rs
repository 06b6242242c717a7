//! Serialisation. Whatever is read goes through its constructor, and so is checked.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{
    Binomial, Borel, Consul, CountDistribution, Family, Finite, FrequencyTable, Gamma,
    GeneralizedPoisson, Geometric, Logarithmic, Model, Modified, NegativeBinomial, NeymanA,
    Poisson, PoissonInverseGaussian, PoissonPascal, PolyaAeppli, Shifted, Truncated, Zeta,
};

impl Serialize for Model {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Model {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        text.parse().map_err(D::Error::custom)
    }
}

/// A law that is a family by itself is stored as the text of its model.
macro_rules! as_model {
    ($($law:ident: $family:ident),*) => {$(
        impl Serialize for $law {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                Model::from(self.clone()).serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for $law {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let (model, wanted) = (Model::deserialize(deserializer)?, Family::$family);
                let other = || format!("the model is {}; it must be {wanted}", model.family());
                model.downcast().cloned().ok_or_else(|| D::Error::custom(other()))
            }
        }
    )*};
}

as_model! {
    Poisson: Poisson, Binomial: Binomial, NegativeBinomial: NegativeBinomial, Geometric: Geometric,
    PoissonInverseGaussian: PoissonInverseGaussian, NeymanA: NeymanA, PolyaAeppli: PolyaAeppli,
    PoissonPascal: PoissonPascal, GeneralizedPoisson: GeneralizedPoisson, Consul: Consul,
    Borel: Borel, Logarithmic: Logarithmic, Zeta: Zeta, Finite: Table
}

/// A wrapper is stored as the arguments of its `new`.
macro_rules! as_arguments {
    ($($wrapper:ident: $($field:ident: $kind:ty),*;)*) => {$(const _: () = {
        #[derive(Serialize, Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Stored<B> {
            base: B,
            $($field: $kind,)*
        }

        impl<B: CountDistribution + Serialize> Serialize for $wrapper<B> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                Stored { base: self.base(), $($field: self.$field,)* }.serialize(serializer)
            }
        }

        impl<'de, B: CountDistribution + Deserialize<'de>> Deserialize<'de> for $wrapper<B> {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let Stored { base, $($field,)* } = Stored::deserialize(deserializer)?;
                Self::new(base, $($field,)*).map_err(D::Error::custom)
            }
        }
    };)*};
}

as_arguments! {
    Shifted: shift: u64;
    Truncated: first: u64;
    Modified: point: u64, probability: f64;
}

impl<'de> Deserialize<'de> for Gamma {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Stored {
            shape: f64,
            rate: f64,
        }

        let Stored { shape, rate } = Stored::deserialize(deserializer)?;
        Self::new(shape, rate).map_err(D::Error::custom)
    }
}

/// `policies` and `open_class` may be left out.
impl<'de> Deserialize<'de> for FrequencyTable {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Stored {
            classes: Vec<(u64, u64)>,
            // Not a plain `Option`, which a format without field names would misread.
            #[serde(default, deserialize_with = "present")]
            policies: Option<u64>,
            open_class: Option<u64>,
        }

        fn present<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<u64>, D::Error> {
            u64::deserialize(deserializer).map(Some)
        }

        let stored = Stored::deserialize(deserializer)?;
        let table = Self::from_classes(stored.classes).map_err(D::Error::custom)?;
        let total = table.policies();
        if let Some(given) = stored.policies.filter(|&given| given != total) {
            let problem =
                format!("policies is {given}; it must be {total}, the sum of the classes");
            return Err(D::Error::custom(problem));
        }
        let table = (stored.open_class.into_iter()).try_fold(table, Self::with_open_last_class);
        table.map_err(D::Error::custom)
    }
}
