//! The different fields of one column of a chunk.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

/// The bytes must go on for this many after the last field.
pub(super) const PADDING: usize = 24;

/// The slots of the cache.
const SLOTS: usize = 1024;

/// What a key is filled up with. No field ends in a line feed, so different fields have
/// different keys.
const FILL: u64 = u64::from_le_bytes([b'\n'; 8]);

/// A hash table, behind a cache that knows a short field by a word or three.
#[derive(Debug, Default)]
pub(super) struct Dictionary {
    codes: HashTable<u16>,
    fields: Vec<Range<usize>>,
    hasher: RandomState,
}

impl Dictionary {
    /// A code for each field, counting from 0 in order of first appearance.
    pub(super) fn encode(
        &mut self,
        bytes: &[u8],
        fields: impl ExactSizeIterator<Item = Range<usize>> + Clone,
    ) -> Vec<u16> {
        self.codes.clear();
        self.fields.clear();
        if fields.clone().take(32).all(|field| field.len() <= 8) {
            self.encode_by::<1>(bytes, fields)
        } else {
            self.encode_by::<{ PADDING / 8 }>(bytes, fields)
        }
    }

    #[inline(never)]
    fn encode_by<const WORDS: usize>(
        &mut self,
        bytes: &[u8],
        fields: impl ExactSizeIterator<Item = Range<usize>>,
    ) -> Vec<u16> {
        // A line feed and then a zero is the key of no field.
        let mut cache = [([u64::from(b'\n'); WORDS], 0); SLOTS];
        let code = |Range { start, end }| {
            let length: usize = end - start;
            if length > 8 * WORDS {
                return self.look_up(bytes, start..end);
            }
            let words = bytes[start..start + 8 * WORDS].as_chunks::<8>().0;
            let masks = MASKS[PADDING - length..][..8 * WORDS].as_chunks::<8>().0;
            let key: [u64; WORDS] = std::array::from_fn(|word| {
                (u64::from_le_bytes(words[word]) ^ FILL) & u64::from_le_bytes(masks[word]) ^ FILL
            });
            let hash = key.iter().fold(0, |hash: u64, word| {
                (hash.rotate_left(29) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
            });
            let slot = &mut cache[(hash >> (u64::BITS - SLOTS.ilog2())) as usize];
            if (0..WORDS).fold(0, |differences, word| {
                differences | slot.0[word] ^ key[word]
            }) != 0
            {
                *slot = (key, self.look_up(bytes, start..end));
            }
            slot.1
        };
        fields.map(code).collect()
    }

    #[cold]
    #[inline(never)]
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
    pub(super) fn distinct<'a>(
        &'a self,
        bytes: &'a [u8],
    ) -> impl ExactSizeIterator<Item = &'a [u8]> {
        self.fields.iter().map(|field| &bytes[field.clone()])
    }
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
