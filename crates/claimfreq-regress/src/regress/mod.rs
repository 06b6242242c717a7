//! How the claim frequency depends on the rating variables.

mod builder;
mod checks;
mod dispersion;
mod formula;
mod holdout;
mod identifiers;
mod names;
mod output;
mod page;
mod report;
mod residuals;
mod tables;
mod verdict;

use claimfreq_page::{Page, Table};
use claimfreq_report::Report;
use claimfreq_source::{Error, Outcome, Warning, displays_as_page};

pub use self::builder::{Builder, regress};
pub use self::output::Output;

impl Outcome for Output {
    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn selection(&self) -> Option<&claimfreq_source::Selection> {
        self.selection.as_ref()
    }

    fn verdict(&self) -> String {
        verdict::verdict(self)
    }

    fn page(&self) -> Page {
        page::page(self)
    }

    fn table(&self) -> Table {
        page::csv(self)
    }

    fn report(&self) -> Result<Report, Error> {
        report::report(self)
    }
}

displays_as_page!(Output);
