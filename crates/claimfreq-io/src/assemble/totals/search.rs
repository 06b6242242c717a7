//! Scoring each row as a total of the rows above it.
//!
//! A row scores for each column whose sum it holds, the more the more terms that sum has, and for
//! its [`Signs`]. It loses for an ordinary number in another column.

use super::block::{Agreement, Block};
use super::rows::{Rows, Signs};

/// The score at which a row is left out. With one less, a last row gets a warning.
const TOTAL: i32 = 3;

/// The rows searched for a second subtotal that confirms a first one.
const CONFIRMATION_ROWS: usize = 2_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Data,
    /// Read as data, though it may be a total.
    Doubtful,
    Total,
}

pub(super) struct Search {
    is_count: Vec<bool>,
    /// All the rows of data so far.
    pub(super) all: Block,
    /// The rows since the last total, then those of the subtotals since the last total of
    /// subtotals, and so on.
    levels: Vec<Block>,
    /// The totals that stand directly above the next row.
    pub(super) depth: usize,
    /// The signs of the last subtotal of the lowest level.
    pub(super) pattern: Option<Signs>,
    /// Whether a row of data has a word for a sum, which is then only a level.
    pub(super) total_is_a_level: bool,
}

impl Search {
    pub(super) fn new(is_count: Vec<bool>) -> Self {
        let empty = Block::new(is_count.len());
        Self {
            is_count,
            all: empty.clone(),
            levels: vec![empty],
            depth: 0,
            pattern: None,
            total_is_a_level: false,
        }
    }

    /// Judges the next row, and adds it to the sums unless it is a total.
    pub(super) fn next(&mut self, rows: &Rows<'_>, row: usize) -> Verdict {
        let since_first = self.pattern.map(|_| &self.all);
        let agreement = (self.levels.get(self.depth).into_iter().chain(since_first))
            .find_map(|block| block.compare(rows.numbers(row), &self.is_count));
        let mut signs = Signs::default();
        if agreement.is_some() || self.pattern.is_some() {
            signs = self.signs(rows, row);
        }
        let is_like_totals = signs.score() > 0 && (self.pattern == Some(signs) || self.depth > 0);
        let is_last = row + 1 == rows.end;
        let score = agreement.map_or(0, |agreement| {
            // Of the many rows within a file, some equal a short sum by chance.
            let is_unmarked = !is_last && signs.score() == 0 && self.pattern.is_none();
            score(agreement, signs) + 2 * i32::from(is_like_totals) - i32::from(is_unmarked)
        });
        if score >= TOTAL || (agreement.is_some() && self.is_confirmed(rows, row, signs)) {
            if self.depth == 0 {
                self.pattern = Some(signs);
            }
            self.close();
            return Verdict::Total;
        }
        self.total_is_a_level |= signs.is_named && self.pattern.is_none();
        if self.pattern == Some(signs) && (signs.is_named || signs.extends_label) {
            // A subtotal that is wrong must not hide those below it.
            self.all.add(rows, row..row + 1);
            self.close();
            return Verdict::Doubtful;
        }
        let is_doubtful = is_last && (score + 1 == TOTAL || self.may_be_wrong_total(rows, row));
        self.add(rows, row..row + 1);
        if is_doubtful {
            Verdict::Doubtful
        } else {
            Verdict::Data
        }
    }

    /// Whether a row's sums alone or its signs alone would make it a total, were it not for its
    /// other numbers.
    fn may_be_wrong_total(&self, rows: &Rows<'_>, row: usize) -> bool {
        let no_counts = vec![false; self.is_count.len()];
        let agreement = self.all.compare(rows.numbers(row), &no_counts);
        agreement.is_some_and(|agreement| {
            agreement.score >= TOTAL || self.signs(rows, row).score() >= TOTAL
        })
    }

    /// Adds rows of data to the sums.
    pub(super) fn add(&mut self, rows: &Rows<'_>, range: std::ops::Range<usize>) {
        if range.is_empty() {
            return;
        }
        self.depth = 0;
        self.all.add(rows, range.clone());
        match self.pattern {
            Some(_) => self.levels[0].add(rows, range),
            None => self.levels[0].clone_from(&self.all),
        }
    }

    /// Judges the file's first row as the total of all the others.
    pub(super) fn judge_first(&self, numbers: &[Option<f64>], signs: Signs) -> Verdict {
        let agreement = self
            .all
            .without(numbers)
            .compare(numbers.iter().copied(), &self.is_count);
        match agreement.map(|agreement| score(agreement, signs)) {
            Some(score) if score > TOTAL => Verdict::Total,
            Some(TOTAL) => Verdict::Doubtful,
            _ => Verdict::Data,
        }
    }

    fn signs(&self, rows: &Rows<'_>, row: usize) -> Signs {
        let signs = rows.signs(row, &self.all);
        Signs {
            is_named: signs.is_named && !self.total_is_a_level,
            ..signs
        }
    }

    /// Ends the block that a total stands under.
    fn close(&mut self) {
        let empty = Block::new(self.is_count.len());
        if self.levels.len() < self.depth + 2 {
            self.levels.resize(self.depth + 2, empty.clone());
        }
        let closed = std::mem::replace(&mut self.levels[self.depth], empty);
        self.depth += 1;
        self.levels[self.depth].merge(&closed);
    }

    /// Whether later rows with the same signs are subtotals, which settles that of a first group
    /// too small to show it.
    fn is_confirmed(&self, rows: &Rows<'_>, row: usize, signs: Signs) -> bool {
        if !signs.extends_label && !signs.breaks_column {
            return false;
        }
        let mut block = Block::new(self.is_count.len());
        for row in (row + 1..rows.end).take(CONFIRMATION_ROWS) {
            if self.signs(rows, row) != signs {
                block.add(rows, row..row + 1);
                continue;
            }
            match block.compare(rows.numbers(row), &self.is_count) {
                None => return false,
                Some(agreement) if score(agreement, signs) >= TOTAL => return true,
                Some(_) => block = Block::new(self.is_count.len()),
            }
        }
        false
    }
}

fn score(agreement: Agreement, signs: Signs) -> i32 {
    agreement.score + signs.score() - 2 * i32::from(agreement.has_ordinary_number)
}
