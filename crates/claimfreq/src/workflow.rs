//! The options and the result of each function of this crate.
//!
//! Every module has a `Builder`, which the function returns, and an `Output`, which the builder's
//! `run` returns. A method that names a column also takes `None`, to leave it unset.

// `{self}` takes a module without the function of the same name.

#[doc(inline)]
pub use claimfreq_bonus_malus::{
    Drivers, Prior, PriorLaw,
    merit::{self},
    scale::{self},
};
#[doc(inline)]
pub use claimfreq_counts::{
    compound::{self},
    dist::{self},
    examples::{self},
    fit::{self},
    simulate::{self},
};
#[doc(inline)]
pub use claimfreq_pricing::{
    predict::{self},
    rate::{self},
    tariff::{self},
    validate::{self},
};
#[doc(inline)]
pub use claimfreq_regress::{
    explore::{self},
    regress::{self},
};
#[doc(inline)]
pub use claimfreq_source::Excluded;
