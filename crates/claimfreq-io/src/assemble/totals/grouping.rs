//! One way to read a table as groups of rows, each closed by its total.

use super::block::{Block, Evidence};
use super::rows::{Mark, Rows};
use crate::place::Place;

/// Totals that a label or an empty cell sets apart need so much evidence between them.
pub(super) const MARKED: u64 = 4;
/// With so much they are kept, and leave a doubt if they close every row.
const DOUBTFUL: u64 = 2;
/// A total that has nothing but its numbers to show for it needs so much by itself.
pub(super) const UNMARKED: u64 = 7;
/// Fewer rows than this add up by chance too often, as round numbers typed by hand do.
const ENOUGH_ROWS: u64 = 5;
/// The most totals that can stand directly under each other.
const MAX_DEPTH: usize = 8;

pub(super) struct Grouping {
    /// What sets its totals apart, if anything does.
    pub(super) mark: Option<Mark>,
    /// The place of its first total.
    pub(super) first: Place,
    /// The positions of its totals among all the rows.
    pub(super) totals: Vec<usize>,
    pub(super) evidence: Evidence,
    /// All the rows of data.
    data: Block,
    /// The rows since the last total, then those since the last total of totals, and so on.
    levels: Vec<Block>,
    /// The totals that stand directly above the next row.
    depth: usize,
}

impl Grouping {
    /// It starts at a row that holds the sums of all the rows `above`, which it has yet to be shown.
    pub(super) fn new(mark: Option<Mark>, first: Place, above: &Block) -> Self {
        let mut levels = vec![above.emptied(); MAX_DEPTH + 1];
        levels[0] = above.clone();
        Self {
            mark,
            first,
            totals: Vec::new(),
            evidence: Evidence::default(),
            data: above.clone(),
            levels,
            depth: 0,
        }
    }

    /// Takes the next row. It is false if the row has the mark of a total, and is none.
    pub(super) fn accepts(&mut self, rows: &Rows<'_>, row: usize) -> bool {
        let is_marked = self.mark.is_some_and(|mark| rows.has_mark(row, mark));
        // A grand total may be set apart otherwise than the subtotals are.
        let has_other_mark =
            || (self.depth > 0 || self.mark.is_none()) && rows.marks(row).next().is_some();
        let is_total = |evidence: &Evidence| {
            !evidence.has_wrong_count
                && (is_marked
                    || evidence.weight() >= UNMARKED
                    || evidence.weight() > 0 && has_other_mark())
        };
        let grand_total = (self.depth > 0).then_some(&self.data);
        let blocks = [&self.levels[self.depth]].into_iter().chain(grand_total);
        let total = blocks
            .filter_map(|block| block.compare(rows.numbers(row)))
            .find(is_total);
        match total.filter(|_| self.depth < MAX_DEPTH) {
            Some(evidence) => {
                self.evidence.add(evidence);
                self.totals.push(rows.start + row);
                let closed = std::mem::replace(&mut self.levels[self.depth], self.data.emptied());
                self.depth += 1;
                self.levels[self.depth].merge(&closed);
            }
            None if is_marked => return false,
            None => {
                self.depth = 0;
                self.data.add(rows, row..row + 1);
                self.levels[0].add(rows, row..row + 1);
            }
        }
        true
    }

    /// Whether chance does not explain its totals, although they are not proved.
    pub(super) fn is_doubtful(&self, is_at_end: bool) -> bool {
        self.evidence.weight()
            >= if is_at_end && self.depth > 0 {
                DOUBTFUL
            } else {
                MARKED
            }
    }

    /// Whether, at the end of the table, its totals close every row and are not there by chance.
    pub(super) fn is_proved(&self) -> bool {
        self.depth > 0
            && match self.mark {
                Some(_) => self.evidence.weight() >= MARKED,
                None => self.evidence.weight() >= UNMARKED && self.data.rows >= ENOUGH_ROWS,
            }
    }
}
