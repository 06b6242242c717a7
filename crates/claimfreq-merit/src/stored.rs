//! Numbers that are checked as they are deserialised.

use serde::de::{Deserialize, Deserializer, Error};

use crate::error::{CONFIDENCE, NOT_NEGATIVE, POSITIVE};

macro_rules! checked {
    ($($name:ident: $rule:expr;)*) => {$(
        pub(crate) fn $name<'de, D: Deserializer<'de>>(source: D) -> Result<f64, D::Error> {
            $rule.check(stringify!($name), f64::deserialize(source)?).map_err(Error::custom)
        }
    )*};
}

checked! {
    alpha: NOT_NEGATIVE;
    confidence: CONFIDENCE;
    horizon: POSITIVE;
}
