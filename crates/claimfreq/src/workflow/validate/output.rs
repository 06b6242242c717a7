//! The result.

use std::path::Path;

use claimfreq_page::{Page, Table};
use claimfreq_report::{Figure, Report};
use serde::Serialize;

use super::comparison::Comparison;
use super::figures::figures;
use super::performance::Performance;
use crate::outcome::{Draft, displays_as_page};
use crate::portfolio::Excluded;
use crate::source::file_name;
use crate::{Error, Outcome, Warning};

/// A model's performance, and any second model's beside it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Output {
    /// The first model's performance.
    #[serde(flatten)]
    pub performance: Performance,
    /// The second model, on the same rows.
    pub against: Option<Comparison>,
    /// The rows that could not be used.
    pub excluded: Excluded,
    /// What the source's filter kept, if it had one.
    #[serde(rename = "where", skip_serializing_if = "Option::is_none")]
    pub selection: Option<crate::Selection>,
    /// What the user should know.
    pub warnings: Vec<Warning>,
    /// What to call the first model.
    #[serde(skip)]
    pub(super) name: String,
}

impl Outcome for Output {
    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn selection(&self) -> Option<&crate::Selection> {
        self.selection.as_ref()
    }

    fn verdict(&self) -> String {
        match &self.against {
            Some(against) => against.verdict(&self.performance),
            None => self.performance.verdict(),
        }
    }

    fn page(&self) -> Page {
        let mut page = Page::new();
        page.paragraph(self.verdict()).append(match &self.against {
            Some(against) => against.page(&self.performance),
            None => self.performance.page(),
        });
        page
    }

    fn table(&self) -> Table {
        self.against
            .as_ref()
            .map_or_else(|| self.performance.csv(), Comparison::csv)
    }

    fn report(&self) -> Result<Report, Error> {
        let name = file_name(Path::new(&self.name));
        let mut draft = Draft::new(format!("Validation of {name}"), self);
        if let Some(against) = &self.against {
            let [first, second] = &against.names;
            let rival = Some((second.as_str(), &against.performance));
            draft.figures([Figure::double_lift([first, second], &against.double_lift)?]);
            draft.figures(figures(first, &self.performance, rival)?);
        } else {
            draft.figures(figures(&name, &self.performance, None)?);
        }
        draft.finish()
    }
}

displays_as_page!(Output);
