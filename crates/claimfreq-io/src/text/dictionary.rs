//! The different fields of one column of a chunk.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

use super::grid::{Column, Span};
use crate::piece::MAX_ROWS;

/// The bytes must go on for this many after the last field.
pub(super) const PADDING: usize = 24;

/// The slots of the cache.
const SLOTS: usize = 1024;

/// A column that starts with this many different fields holds identifiers or measurements, in which
/// a search would find next to nothing.
const NO_REPEATS: usize = 256;

/// A key is a field's difference from line feeds, filled up with zeros. No field ends in a line
/// feed, so different fields have different keys.
const FILL: u64 = u64::from_le_bytes([b'\n'; 8]);

/// A hash table, behind a cache that knows a short field by a word or three.
#[derive(Debug, Default)]
pub(super) struct Dictionary {
    codes: HashTable<u16>,
    fields: Vec<Range<usize>>,
    hasher: RandomState,
}

impl Dictionary {
    /// A code for each field, counting from 0 in order of first appearance. Equal fields share a
    /// code. With `may_skip_search`, a column that starts with [`NO_REPEATS`] different fields gets
    /// a new code for every row instead.
    pub(super) fn encode(
        &mut self,
        bytes: &[u8],
        column: Column<'_>,
        may_skip_search: bool,
    ) -> Vec<u16> {
        self.codes.clear();
        self.fields.clear();
        let may_skip_search = may_skip_search && column.rows.len() <= MAX_ROWS;
        if (column.rows.iter().take(32)).all(|&row| column.field(row).len() <= 8) {
            self.encode_by::<1>(bytes, column, may_skip_search)
        } else {
            self.encode_by::<{ PADDING / 8 }>(bytes, column, may_skip_search)
        }
    }

    #[inline(never)]
    fn encode_by<const WORDS: usize>(
        &mut self,
        bytes: &[u8],
        column: Column<'_>,
        may_skip_search: bool,
    ) -> Vec<u16> {
        let mut cache = [([0; WORDS], 0); SLOTS];
        // The empty field has a key of zeros, and the first slot. This key belongs in another.
        cache[0].0[WORDS - 1] = 1;
        let mut codes = vec![0; column.rows.len()];
        let mut done = 0;
        loop {
            let rest = Column {
                rows: &column.rows[done..],
                ..column
            };
            done += copy_known(&cache, bytes, rest, &mut codes[done..]);
            let Some(&row) = column.rows.get(done) else {
                return codes;
            };
            codes[done] = self.look_up(bytes, column.field(row));
            if let Some((slot, key)) = key(bytes, column, row) {
                cache[slot] = (key, codes[done]);
            }
            done += 1;
            if (done, self.fields.len()) == (NO_REPEATS, NO_REPEATS) && may_skip_search {
                (self.fields).extend(column.rows[done..].iter().map(|&row| column.field(row)));
                return (0..self.fields.len()).map(|code| code as u16).collect();
            }
        }
    }

    fn look_up(&mut self, bytes: &[u8], field: Range<usize>) -> u16 {
        let Self {
            codes,
            fields,
            hasher,
        } = self;
        let (wanted, next) = (&bytes[field.clone()], fields.len() as u16);
        let known = |code: &u16| &bytes[fields[usize::from(*code)].clone()];
        let entry = codes.entry(
            hasher.hash_one(wanted),
            |code| known(code) == wanted,
            |code| hasher.hash_one(known(code)),
        );
        let code = *entry.or_insert(next).get();
        if code == next {
            fields.push(field);
        }
        code
    }

    /// The different fields of the last column encoded.
    pub(super) fn distinct(&self) -> &[Range<usize>] {
        &self.fields
    }
}

/// Sets codes until a field is not in the cache, and returns their number. Without a call in it,
/// this loop keeps all that it needs in registers.
#[inline(never)]
fn copy_known<const WORDS: usize>(
    cache: &[([u64; WORDS], u16); SLOTS],
    bytes: &[u8],
    column: Column<'_>,
    codes: &mut [u16],
) -> usize {
    for (done, (code, &row)) in codes.iter_mut().zip(column.rows).enumerate() {
        let Some((slot, key)) = key::<WORDS>(bytes, column, row) else {
            return done;
        };
        let (known, known_code) = &cache[slot];
        if (0..WORDS).fold(0, |differences, word| differences | known[word] ^ key[word]) != 0 {
            return done;
        }
        *code = *known_code;
    }
    codes.len()
}

/// A short field's slot in the cache, and its key.
#[inline(always)]
fn key<const WORDS: usize>(
    bytes: &[u8],
    column: Column<'_>,
    row: Span,
) -> Option<(usize, [u64; WORDS])> {
    let (start, length) = column
        .present(row)
        .filter(|&(_, length)| length <= 8 * WORDS)?;
    let words = bytes.get(start..start + 8 * WORDS)?.as_chunks::<8>().0;
    let masks = MASKS[PADDING - length..][..8 * WORDS].as_chunks::<8>().0;
    let key: [u64; WORDS] = std::array::from_fn(|word| {
        (u64::from_le_bytes(words[word]) ^ FILL) & u64::from_le_bytes(masks[word])
    });
    let hash = key.iter().fold(0, |hash: u64, word| {
        (hash.rotate_left(29) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    });
    Some(((hash >> (u64::BITS - SLOTS.ilog2())) as usize, key))
}

/// Ones and then zeros, so that a window into it masks a field of any length.
const MASKS: [u8; 2 * PADDING] = {
    let mut masks = [0; 2 * PADDING];
    masks
        .split_at_mut(PADDING)
        .0
        .copy_from_slice(&[u8::MAX; PADDING]);
    masks
};
