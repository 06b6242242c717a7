//! The levels of a column of labels.

use std::hash::BuildHasher;
use std::sync::Arc;

use claimfreq_text::level::spelling;
use foldhash::HashMap;
use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::known::KnownLevels;
use crate::cell::{Reading, fold};
use crate::error::shorten;
use crate::options::Decimal;
use crate::warning::Warning;

/// Levels past this many are identifiers, and are not compared with each other.
const COMPARED: usize = 10_000;

/// One column gets no more warnings than this about similar levels.
const WARNINGS: usize = 3;

#[derive(Default)]
pub(super) struct Levels {
    pub(super) names: Arc<Vec<String>>,
    codes: HashTable<u32>,
    hasher: RandomState,
    known: KnownLevels,
    /// The first level with each number or folded spelling.
    folded: HashMap<String, usize>,
    compared: usize,
    warned: usize,
}

impl Levels {
    pub(super) fn new(known: Arc<[String]>) -> Self {
        Self {
            known: KnownLevels::new(known),
            ..Self::default()
        }
    }

    /// The code of a cell, under the text that is already in use for its level.
    pub(super) fn code_of(&mut self, label: &str, decimal: Decimal) -> u32 {
        match self.known.find(label, decimal) {
            Some(known) if known != label => {
                let known = known.to_owned();
                self.code(&known)
            }
            _ => self.code(label),
        }
    }

    /// The code of a level, which is added if no label with its spelling has come before.
    pub(super) fn code(&mut self, level: &str) -> u32 {
        let Self {
            names,
            codes,
            hasher,
            ..
        } = self;
        let spelt = spelling(level);
        let hash = hasher.hash_one(&spelt);
        let is_same = |name: &String| name == level || spelling(name) == spelt;
        if let Some(&code) = codes.find(hash, |&code| is_same(&names[code as usize])) {
            return code;
        }
        let code = names.len() as u32;
        Arc::make_mut(names).push(level.to_owned());
        codes.insert_unique(hash, code, |&code| {
            hasher.hash_one(spelling(&names[code as usize]))
        });
        code
    }

    /// Warns of levels added since the last call that look like earlier ones.
    pub(super) fn compare(&mut self, column: &str, decimal: Decimal, warnings: &mut Vec<Warning>) {
        let end = self.names.len().min(COMPARED);
        for code in std::mem::replace(&mut self.compared, end)..end {
            let level = &self.names[code];
            let reading = Reading::of(level);
            let key = match reading.value(reading.decimal().unwrap_or(decimal)) {
                // Longer numbers are identifiers, whose last digits an `f64` loses.
                Some(value) if reading.is_number() && value.abs() < 1e15 => value.to_string(),
                _ => fold(level.trim_end_matches('.')),
            };
            let first = *self.folded.entry(key).or_insert(code);
            if first != code && self.warned < WARNINGS {
                self.warned += 1;
                warnings.push(Warning::SimilarLevels {
                    column: column.to_owned(),
                    first: shorten(&self.names[first]),
                    second: shorten(level),
                });
            }
        }
    }
}
