#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]

#[macro_use]
mod builder;

mod assumptions;
mod cause;
#[cfg(feature = "counts")]
mod counts;
mod doubts;
mod draft;
#[cfg(feature = "merit")]
mod drivers;
mod error;
mod files;
mod input;
mod log;
mod outcome;
mod portfolio;
mod scoring;
mod selection;
#[doc(hidden)]
pub mod setting;
mod source;
#[doc(hidden)]
pub mod stored;
mod warning;
#[doc(hidden)]
pub mod warnings;
mod words;

pub use claimfreq_io::Place;
#[cfg(feature = "counts")]
pub use counts::{CountColumns, Counts};
#[cfg(feature = "merit")]
pub use drivers::Drivers;
pub use error::{Error, ErrorKind};
pub use files::{FileFormat, RowSink, load_fixed_table, load_model, save_model, write_file};
pub use input::Input;
pub use log::Log;
pub use outcome::Outcome;
pub use portfolio::{Excluded, LoadedPortfolio, Origin, Request};
pub use selection::Selection;
pub use source::Source;
pub use warning::{Warning, WarningKind};

/// Not public API: the wording, checks and page layout that claimfreq's workflows share. Their
/// crates pin this one's exact version, and any release may change these items.
#[doc(hidden)]
pub mod internal {
    pub use claimfreq_tariff::DataSummary;

    pub use crate::assumptions::{RowSizes, warn_of_exposure_twice, warn_of_offset_as_exposure};
    pub use crate::builder::Observer;
    #[cfg(feature = "counts")]
    pub use crate::counts::{find_example, nouns};
    pub use crate::doubts::warn_of_price;
    pub use crate::draft::Draft;
    pub use crate::files::{check_writable, parse_file, peek, read_all_cells};
    pub use crate::outcome::{largest, page_of, table_of};
    pub use crate::portfolio::Batch;
    pub use crate::scoring::{
        Scoring, claims_column, exposure_column, if_present, lacks_alpha, require_alpha,
        warn_if_flat,
    };
    pub use crate::words::{LEVEL, counted, file_name, list, name_words};
    pub use crate::{setting, stored, warnings};
}
