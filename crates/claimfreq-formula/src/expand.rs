//! Writing out the `.` of a formula.

use crate::error::{Error, check_names};
use crate::formula::Formula;
use crate::parser;
use crate::variable::Variable;

impl Formula {
    /// This formula with `.` written out as those of `columns` that no other part of it uses.
    ///
    /// ```
    /// let formula: claimfreq_formula::Formula = "y ~ . - id + log(a)".parse()?;
    /// assert_eq!(formula.expand(&["id", "y", "a", "b"])?.as_str(), "y ~ b + log(a)");
    /// # Ok::<(), claimfreq_formula::Error>(())
    /// ```
    ///
    /// # Errors
    /// Fails if a column that it removes is not among `columns`, or the terms become too many.
    pub fn expand(&self, columns: &[impl AsRef<str>]) -> Result<Self, Error> {
        if !self.has_dot {
            return Ok(self.clone());
        }
        let removed = self.removed.iter().flat_map(Variable::column_spans);
        check_names(&self.text, removed, columns)?;
        let others = columns.iter().map(AsRef::as_ref);
        let others: Vec<&str> = others
            .filter(|name| self.mentions().all(|mentioned| mentioned != *name))
            .collect();
        let parsed = parser::parse(&self.text, Some(&others));
        let expanded = parsed.map_err(|error| error.in_formula(&self.text))?;
        Ok(Self {
            warnings: expanded.warnings.clone(),
            nested: expanded.nested.clone(),
            from_dot: others.iter().map(|&name| name.to_owned()).collect(),
            ..expanded.to_string().parse()?
        })
    }
}
