//! Finding bytes 64 at a time, with the vector instructions that the processor has.

pub(super) const BLOCK: usize = 64;

/// Work on one block after another, to be compiled for each set of vector instructions.
pub(super) trait Scan {
    /// `find` gives a bit for each byte of the block that equals its argument.
    fn block(&mut self, offset: usize, find: impl Fn(u8) -> u64);
}

/// Hands `scan` each block of `bytes`. The last is filled up with zeros.
///
/// It is passed and returned by value, so that its fields can stay in registers.
pub(super) fn scan<S: Scan>(bytes: &[u8], scan: S) -> S {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        return simd.vectorize(
            #[inline(always)]
            || {
                for_each_block(
                    bytes,
                    scan,
                    #[inline(always)]
                    |block, byte| {
                        let halves: [_; 2] = pulp::cast(*block);
                        let [low, high] = halves.map(
                            #[inline(always)]
                            |half| {
                                let equal = simd
                                    .avx2
                                    ._mm256_cmpeq_epi8(half, simd.avx._mm256_set1_epi8(byte as i8));
                                u64::from(simd.avx2._mm256_movemask_epi8(equal) as u32)
                            },
                        );
                        high << 32 | low
                    },
                )
            },
        );
    }
    for_each_block(bytes, scan, find)
}

#[inline(always)]
fn for_each_block<S: Scan>(bytes: &[u8], mut scan: S, find: impl Fn(&[u8; BLOCK], u8) -> u64) -> S {
    let (blocks, rest) = bytes.as_chunks::<BLOCK>();
    let mut last = [0; BLOCK];
    last[..rest.len()].copy_from_slice(rest);
    for index in 0..=blocks.len() {
        let block = blocks.get(index).unwrap_or(&last);
        scan.block(
            index * BLOCK,
            #[inline(always)]
            |byte| find(block, byte),
        );
    }
    scan
}

/// The portable search, which the compiler vectorises as far as the target allows.
#[inline]
fn find(block: &[u8; BLOCK], wanted: u8) -> u64 {
    let flags = block.map(|byte| u8::from(byte == wanted));
    // The product gathers the low bits of eight bytes in its top byte.
    let gather =
        |word: &[u8; 8]| u64::from_le_bytes(*word).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    let words = flags.as_chunks::<8>().0.iter().enumerate();
    words.fold(0, |mask, (index, word)| mask | gather(word) << (8 * index))
}

/// The positions of a mask's bits, from the lowest.
#[inline(always)]
pub(super) fn bits(mut mask: u64) -> impl ExactSizeIterator<Item = usize> {
    (0..mask.count_ones()).map(move |_| {
        let bit = mask.trailing_zeros();
        mask &= mask.wrapping_sub(1);
        bit as usize
    })
}

#[inline]
pub(super) fn is_line_end(byte: u8) -> bool {
    (byte == b'\n') | (byte == b'\r')
}

/// The line ends in `bytes`, be they LF, CR LF or CR.
pub(super) fn count_lines(bytes: &[u8]) -> u64 {
    let lines = Lines {
        count: 0,
        after_return: 0,
    };
    scan(bytes, lines).count
}

struct Lines {
    count: u64,
    after_return: u64,
}

impl Scan for Lines {
    #[inline(always)]
    fn block(&mut self, _: usize, find: impl Fn(u8) -> u64) {
        let returns = find(b'\r');
        let lone_feeds = find(b'\n') & !(returns << 1 | self.after_return);
        self.count += u64::from((returns | lone_feeds).count_ones());
        self.after_return = returns >> (BLOCK - 1);
    }
}

#[cfg(test)]
mod tests {
    use super::{BLOCK, Scan, bits, count_lines, find, for_each_block, scan};

    impl Scan for Vec<usize> {
        fn block(&mut self, offset: usize, find: impl Fn(u8) -> u64) {
            self.extend(bits(find(0xe9)).map(|bit| offset + bit));
        }
    }

    #[test]
    fn the_vector_and_the_portable_search_find_every_byte() {
        let bytes: Vec<_> = (0..300)
            .map(|at| if at % 7 < 2 { 0xe9 } else { b'a' })
            .collect();
        let vector = scan(&bytes, Vec::new());
        let portable = for_each_block(&bytes, Vec::new(), find);
        assert_eq!(vector, (0..300).filter(|at| at % 7 < 2).collect::<Vec<_>>());
        assert_eq!(portable, vector);
    }

    #[test]
    fn a_line_end_across_two_blocks_counts_once() {
        let text = format!("{}\r\n\n\r", "a".repeat(BLOCK - 1));
        assert_eq!(count_lines(text.as_bytes()), 3);
    }
}
