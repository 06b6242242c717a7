//! The spellings of levels that the caller already has.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::sync::Arc;

use claimfreq_text::level;
use foldhash::fast::RandomState;
use hashbrown::HashTable;

use crate::cell::Reading;
use crate::options::Decimal;

#[derive(Default)]
pub(super) struct KnownLevels {
    levels: Arc<[String]>,
    /// The position of each level, by the hash of its plain spelling.
    positions: HashTable<usize>,
    hasher: RandomState,
}

impl KnownLevels {
    pub(super) fn new(levels: Arc<[String]>) -> Self {
        let (hasher, mut positions) = (
            RandomState::default(),
            HashTable::with_capacity(levels.len()),
        );
        let hash = |position: &usize| hasher.hash_one(plain(&levels[*position], Decimal::Point));
        for position in 0..levels.len() {
            positions.insert_unique(hash(&position), position, hash);
        }
        Self {
            levels,
            positions,
            hasher,
        }
    }

    /// The known level that a label is, or else the only one that means the same.
    pub(super) fn find(&self, label: &str, decimal: Decimal) -> Option<&str> {
        if self.levels.is_empty() {
            return None;
        }
        let with_spelling = |wanted: Cow<'_, str>| {
            let positions = self.positions.iter_hash(self.hasher.hash_one(&wanted));
            let levels = positions.map(|&position| self.levels[position].as_str());
            levels
                .filter(|level| plain(level, Decimal::Point) == wanted)
                .collect::<Vec<_>>()
        };
        let exact = with_spelling(plain(label, Decimal::Point))
            .into_iter()
            .find(|level| *level == label);
        exact.or_else(|| {
            let alike = with_spelling(plain(label, decimal));
            let first = *alike.first()?;
            alike.iter().all(|level| *level == first).then_some(first)
        })
    }
}

/// The label as an [identifier](level::identifier), in a file with this decimal mark.
fn plain(label: &str, decimal: Decimal) -> Cow<'_, str> {
    if !label.contains(['.', ',']) {
        return level::identifier(label);
    }
    match Reading::of(label) {
        Reading::Either(mark, _) if mark != decimal => label.into(),
        Reading::Either(Decimal::Comma, _) | Reading::Marked(Decimal::Comma, _) => {
            let with_point = label.replace(',', ".");
            level::identifier(&with_point).into_owned().into()
        }
        _ => level::identifier(label),
    }
}
