//! Rows grouped by policy.

use std::borrow::Cow;

use claimfreq_terms::internal::Packed;
use rayon::prelude::*;

use super::counts::Counts;
use crate::Error;

pub(crate) struct Panel {
    /// The rows, policy by policy.
    rows: Vec<usize>,
    /// Where each policy starts in `rows`, and where the last ends.
    starts: Vec<usize>,
    /// Each row's policy.
    policies: Vec<u32>,
    /// Each policy's total claims.
    pub(crate) claims: Vec<u64>,
    pub(crate) weights: Vec<f64>,
    /// The policies' weights, totalled by number of claims.
    pub(crate) counts: Counts,
}

impl Panel {
    pub(super) fn new(
        codes: &[u32],
        row_claims: &Packed<'_, u64>,
        row_weights: Option<&Packed<'_, f64>>,
    ) -> Result<Self, Error> {
        let mut rows: Vec<usize> = (0..codes.len()).collect();
        rows.par_sort_by_key(|&row| codes[row]);
        let weight = |row: usize| row_weights.map_or(1.0, |weights| weights.get(row));
        let (mut starts, mut claims, mut weights) = (vec![0], Vec::new(), Vec::new());
        let mut policies = vec![0; codes.len()];
        for (policy, members) in rows.chunk_by(|&a, &b| codes[a] == codes[b]).enumerate() {
            if let Some(&row) = members
                .iter()
                .find(|&&row| weight(row) != weight(members[0]))
            {
                let rule = format!(
                    "it must equal that of the policy's first row, {}",
                    weight(members[0])
                );
                return Err(Error::value(row, "weight", weight(row), &rule));
            }
            members
                .iter()
                .for_each(|&row| policies[row] = policy as u32);
            starts.push(starts[policy] + members.len());
            claims.push(
                members
                    .iter()
                    .fold(0_u64, |sum, &row| sum.saturating_add(row_claims.get(row))),
            );
            weights.push(weight(members[0]));
        }
        Ok(Self {
            counts: Counts::new(
                &Cow::from(&claims).into(),
                Some(&Cow::from(&weights).into()),
            ),
            rows,
            starts,
            policies,
            claims,
            weights,
        })
    }

    pub(crate) fn rows_of(&self, policy: usize) -> &[usize] {
        &self.rows[self.starts[policy]..self.starts[policy + 1]]
    }

    /// The sum of `values` over a policy's rows.
    pub(crate) fn total(&self, policy: usize, values: &[f64]) -> f64 {
        self.rows_of(policy).iter().map(|&row| values[row]).sum()
    }

    pub(crate) fn policy_of(&self, row: usize) -> usize {
        self.policies[row] as usize
    }
}
