//! Policies by number of claims.

use std::collections::BTreeMap;

use crate::assemble::Assembler;
use crate::cell::fold;
use crate::error::{CellFault, Error};
use crate::frame::Frame;
use crate::limits::MAX_COUNT;
use crate::place::Place;
use crate::warning::Warning;

/// Policies by number of claims.
///
/// ```
/// use claimfreq_io::ReadOptions;
///
/// let file = "claims;policies\n0;96.978\n1;9.240\n2;704\n3 or more;52\nTotal;106.974\n";
/// let table = ReadOptions::new().open_stream("table.csv", file.as_bytes())?.count_table()?;
///
/// assert_eq!(table.classes(), [(0, 96_978), (1, 9_240), (2, 704), (3, 52)]);
/// assert_eq!(table.open_class(), Some(3));
/// # Ok::<(), claimfreq_io::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct CountTable {
    classes: Vec<(u64, u64)>,
    open_class: Option<u64>,
    warnings: Vec<Warning>,
}

impl CountTable {
    /// Each number of claims in the file, in ascending order, with its policies. A repeated class
    /// is added up.
    pub fn classes(&self) -> &[(u64, u64)] {
        &self.classes
    }

    /// The claims of the last class, if it stands for that many or more.
    pub fn open_class(&self) -> Option<u64> {
        self.open_class
    }

    /// What came up in reading the table.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Adds up a column of classes, and the column of weights after it if there is one.
    pub(crate) fn tally(mut assembler: Assembler) -> Result<Self, Error> {
        let (mut tally, mut warnings) = (Tally::default(), Vec::new());
        let mut has_weights = false;
        while let Some(mut frame) = assembler.next_batch()? {
            has_weights = frame.values.len() > 1;
            tally.add(&frame)?;
            warnings.append(&mut frame.warnings);
        }
        // A labelled total that adds up is an ordinary part of a table of counts.
        if has_weights && !assembler.has_unmarked_total() {
            warnings
                .retain(|warning| !matches!(warning, Warning::TotalLeftOut { checked: true, .. }));
        }
        if let Some((first, [rows, policies, claims])) = tally.left_out {
            warnings.push(Warning::RowsLeftOut {
                first,
                rows,
                policies,
                claims,
            });
        }
        if tally.classes.is_empty() {
            return Err(Error::no_rows(assembler.name()));
        }
        Ok(Self {
            classes: tally.classes.into_iter().collect(),
            open_class: tally.open,
            warnings,
        })
    }
}

/// Whether the names of two columns say that the policies come first and the claims second. The
/// singular `policy` does not, since that is an identifier.
pub(crate) fn is_reversed(first: &str, second: &str) -> bool {
    const POLICIES: [&str; 15] = [
        "policies",
        "policyholders",
        "contracts",
        "insureds",
        "drivers",
        "risks",
        "freq",
        "verträge",
        "vertraege",
        "policen",
        "polices",
        "contrats",
        "polissen",
        "polizze",
        "pólizas",
    ];
    const CLAIMS: [&str; 7] = [
        "claim", "accident", "sinist", "siniestr", "schad", "schäd", "schaed",
    ];
    let (first, second) = (fold(first), fold(second));
    let has = |name: &str, words: &[&str]| words.iter().any(|word| name.contains(word));
    (has(&first, &POLICIES) || first == "count")
        && (has(&second, &CLAIMS) || second == "k")
        && !has(&second, &POLICIES)
}

#[derive(Default)]
struct Tally {
    classes: BTreeMap<u64, u64>,
    open: Option<u64>,
    largest_closed: Option<u64>,
    /// The first row left out, then the number of such rows, their policies and their claims.
    left_out: Option<(Place, [u64; 3])>,
}

impl Tally {
    /// Notes a class, and gives an earlier one that it overlaps.
    fn overlap(&mut self, class: u64, is_open: bool) -> Option<u64> {
        if is_open {
            let other = self.open.replace(class).filter(|&other| other != class);
            other.or(self.largest_closed.filter(|&closed| closed >= class))
        } else {
            self.largest_closed = self.largest_closed.max(Some(class));
            self.open.filter(|&open| class >= open)
        }
    }

    /// Counts single policies in an array, unless some count is too large for it.
    fn add_small(&mut self, claims: &[u64]) -> bool {
        let mut policies = [0; 256];
        for &count in claims {
            match usize::try_from(count)
                .ok()
                .and_then(|count| policies.get_mut(count))
            {
                Some(class) => *class += 1,
                None => return false,
            }
        }
        for (class, policies) in (0..).zip(policies).filter(|&(_, policies)| policies > 0) {
            *self.classes.entry(class).or_default() += policies;
            self.largest_closed = self.largest_closed.max(Some(class));
        }
        true
    }

    fn add(&mut self, frame: &Frame) -> Result<(), Error> {
        let last = frame.values.len() - 1;
        let (claims, weights) = (frame.counts(0), (last > 0).then(|| frame.counts(last)));
        let is_plain = weights.is_none() && claims.open().is_empty() && claims.missing().is_empty();
        if is_plain && self.open.is_none() && self.add_small(claims.values()) {
            return Ok(());
        }
        for row in 0..frame.rows() {
            let place = || frame.places().place(row);
            let is_open = claims.open().binary_search(&row).is_ok();
            if let Some(class) = claims.get(row)
                && let Some(other) = self.overlap(class, is_open)
            {
                let value = format!("{class}{}", if is_open { "+" } else { "" });
                return Err(Error::cell(
                    place(),
                    frame.name(0),
                    &value,
                    CellFault::OverlapsClass { other },
                ));
            }
            match (
                claims.get(row),
                weights.map_or(Some(1), |weights| weights.get(row)),
            ) {
                (Some(claims), Some(weight)) => {
                    let policies = self.classes.entry(claims).or_default();
                    *policies += weight;
                    if *policies > MAX_COUNT {
                        let (name, value) = (frame.name(last), weight.to_string());
                        return Err(Error::cell(place(), name, &value, CellFault::TooLarge));
                    }
                }
                (claims, weight) => {
                    let (_, sums) = self.left_out.get_or_insert_with(|| (place(), [0; 3]));
                    let claims = claims.unwrap_or(0).saturating_mul(weight.unwrap_or(1));
                    for (sum, lost) in sums.iter_mut().zip([1, weight.unwrap_or(0), claims]) {
                        *sum = sum.saturating_add(lost);
                    }
                }
            }
        }
        Ok(())
    }
}
