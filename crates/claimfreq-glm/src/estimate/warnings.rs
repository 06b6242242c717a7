//! The warnings about an estimate's coefficients.

use claimfreq_terms::internal::{Encoded, Term};

use super::Estimate;
use crate::design::Status;
use crate::{FitWarning, FitWarningKind};

/// A variance that is estimated from this many equal units has a relative error of about a fifth.
/// With fewer the sandwich draws a warning, if unequal sizes are the cause: the effective units
/// must also be under a quarter of the actual ones.
const FEW_EFFECTIVE_UNITS: f64 = 50.0;

impl Estimate<'_> {
    pub(crate) fn warnings(&self) -> impl Iterator<Item = FitWarning> + use<> {
        let names = self.layout.names();
        let with_status = |term: &Term, status| {
            let columns = term.columns.clone().filter(|&j| self.status[j] == status);
            columns.map(|j| names[j].clone()).collect()
        };
        [
            self.warning(
                FitWarningKind::ClaimFreeLevel,
                "no claims, so a relativity of 0",
                |term| self.claim_free_cells(term),
            ),
            self.warning(
                FitWarningKind::Aliased,
                "left out as collinear with earlier terms",
                |term| with_status(term, Status::Aliased),
            ),
            self.warning(
                FitWarningKind::Undetermined,
                "not estimable beside the levels without claims",
                |term| with_status(term, Status::Undetermined),
            ),
        ]
        .into_iter()
        .flatten()
    }

    /// A unit that is alone in a level is fitted exactly, so the sandwich sees no variance there.
    pub(crate) fn robust_warning(&self, encoded: &[Encoded<'_>]) -> Option<FitWarning> {
        let unit = if self.observations.panel.is_some() {
            "policy"
        } else {
            "row"
        };
        let what = format!("a robust standard error that rests on one {unit}, and so is too small");
        self.warning(FitWarningKind::RobustErrorOfOneRow, &what, |term| {
            self.cells_of_one_unit(term, encoded)
        })
    }

    /// A warning that lists what each term has `affected`, if any has.
    fn warning(
        &self,
        kind: FitWarningKind,
        what: &str,
        affected: impl Fn(&Term) -> Vec<String>,
    ) -> Option<FitWarning> {
        let (mut names, mut variables) = (Vec::new(), Vec::new());
        for term in &self.layout.terms {
            let in_term = affected(term);
            if !in_term.is_empty() {
                names.extend(in_term);
                variables.extend(term.variables());
            }
        }
        let columns = variables
            .into_iter()
            .map(|variable| &self.layout.variables[variable].column);
        (!names.is_empty())
            .then(|| FitWarning::new(kind, columns, format!("{what}: {}", list(&names))))
    }

    /// Warns if a few large units hold most of the variance that the sandwich estimates.
    pub(crate) fn few_rows_warning(&self) -> Option<FitWarning> {
        let units = self.observations.units();
        let effective = self.likelihood().effective_units(&self.solution.point);
        (effective < FEW_EFFECTIVE_UNITS.min(units / 4.0)).then(|| {
            let message = format!(
                "a few large rows decide the robust errors, as if there were only {effective:.0}, so \
                 the coefficients' intervals are too narrow; the tests of the terms allow for that"
            );
            FitWarning::new(FitWarningKind::RobustErrorsOfFewRows, [""; 0], message)
        })
    }
}

fn list(names: &[String]) -> String {
    const SHOWN: usize = 20;
    match names.split_at_checked(SHOWN) {
        Some((shown, rest)) if !rest.is_empty() => {
            format!("{} and {} more", shown.join(", "), rest.len())
        }
        _ => names.join(", "),
    }
}
