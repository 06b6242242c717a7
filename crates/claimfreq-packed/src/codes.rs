//! Positions in a table, in as few bytes as the table's size allows.

/// A position in a table for each row.
#[derive(Clone, Debug)]
pub enum Codes {
    /// For a table of up to 256 entries.
    Bytes(Vec<u8>),
    /// For one of up to 65,536.
    Shorts(Vec<u16>),
    /// For a larger one.
    Words(Vec<u32>),
}

/// Evaluates an expression on the vector inside some [`Codes`]. It is compiled for each width, so
/// that a loop in it has no branch on the width.
#[macro_export]
macro_rules! with_codes {
    ($codes:expr, $vector:ident => $body:expr) => {
        match $codes {
            #[allow(clippy::unnecessary_cast, reason = "the widths differ")]
            $crate::Codes::Bytes($vector) => $body,
            #[allow(clippy::unnecessary_cast, reason = "the widths differ")]
            $crate::Codes::Shorts($vector) => $body,
            #[allow(clippy::unnecessary_cast, reason = "the widths differ")]
            $crate::Codes::Words($vector) => $body,
        }
    };
}

impl Codes {
    /// Positions in a table of `size` entries.
    pub fn new(size: usize, codes: impl IntoIterator<Item = u32>) -> Self {
        let mut all = Self::zeros(size, 0);
        with_codes!(&mut all, all => *all = codes.into_iter().map(Width::narrow).collect());
        all
    }

    /// The first position of a table of `size` entries, in every row.
    pub fn zeros(size: usize, rows: usize) -> Self {
        match size {
            ..=0x100 => Self::Bytes(vec![0; rows]),
            0x101..=0x1_0000 => Self::Shorts(vec![0; rows]),
            _ => Self::Words(vec![0; rows]),
        }
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        with_codes!(self, codes => codes.len())
    }

    /// The bytes of one code.
    pub fn width(&self) -> usize {
        match self {
            Self::Bytes(_) => 1,
            Self::Shorts(_) => 2,
            Self::Words(_) => 4,
        }
    }

    /// A row's position.
    #[inline]
    pub fn get(&self, row: usize) -> usize {
        with_codes!(self, codes => codes[row] as usize)
    }

    /// Every row's position.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = usize> + DoubleEndedIterator + Clone {
        (0..self.rows()).map(|row| self.get(row))
    }

    /// The same rows in a table of `size` entries, where the old position `k` is `positions[k]`.
    pub fn translated(&self, size: usize, positions: &[u32]) -> Self {
        let mut codes = Self::zeros(size, 0);
        codes.append(size, self, positions);
        codes
    }

    /// Adds the rows of `other`, [translated](Self::translated), and widens these if need be.
    pub fn append(&mut self, size: usize, other: &Self, positions: &[u32]) {
        if Self::zeros(size, 0).width() > self.width() {
            *self = Self::new(size, self.iter().map(|code| code as u32));
        }
        fn append<A: Width, B: Width>(codes: &mut Vec<A>, other: &[B], positions: &[u32]) {
            let start = codes.len();
            codes.resize(start + other.len(), A::narrow(0));
            look_up(&mut codes[start..], other, |code| {
                A::narrow(positions[code.widen()])
            });
        }
        with_codes!(self, codes => with_codes!(other, other => append(codes, other, positions)));
    }

    /// Gives these rows one position, which has to fit the width.
    pub(crate) fn fill(&mut self, rows: &[usize], code: u32) {
        with_codes!(self, codes => rows.iter().for_each(|&row| codes[row] = Width::narrow(code)));
    }

    /// How many rows have each of `size` positions.
    pub fn tally(&self, size: usize) -> Vec<usize> {
        // Neighbouring rows often have one code. In several sums, their additions can overlap.
        let mut counts = vec![[0_usize; 4]; size];
        with_codes!(self, codes => {
            let (fours, rest) = codes.as_chunks::<4>();
            for &codes in fours {
                (0..4).for_each(|lane| counts[codes[lane].widen()][lane] += 1);
            }
            rest.iter().for_each(|code| counts[code.widen()][0] += 1);
        });
        counts.iter().map(|lanes| lanes.iter().sum()).collect()
    }

    /// Adds each row's `values` to the sums of its cell, which is `cells[k]` for the code k. A cell has
    /// four sums, to which the rows go in turn so that their additions can overlap.
    pub fn add_to<const N: usize>(
        &self,
        sums: &mut [[[f64; N]; 4]],
        cells: &[u32],
        values: &[[f64; N]],
    ) {
        let mut add = |cell: u32, lane: usize, more: &[f64; N]| {
            let sums = &mut sums[cell as usize][lane];
            *sums = std::array::from_fn(|k| sums[k] + more[k]);
        };
        with_codes!(self, codes => {
            let ((fours, rest), (values, last)) = (codes.as_chunks::<4>(), values.as_chunks::<4>());
            for (codes, values) in fours.iter().zip(values) {
                let cells = codes.map(|code| cells[code.widen()]);
                (0..4).for_each(|lane| add(cells[lane], lane, &values[lane]));
            }
            for (lane, (code, values)) in rest.iter().zip(last).enumerate() {
                add(cells[code.widen()], lane, values);
            }
        });
    }
}

/// Sets each slot from its code. Lookups are not vectorised, and unrolled only if they are written so.
#[inline(always)]
pub fn look_up<Code: Copy, U>(slots: &mut [U], codes: &[Code], value: impl Fn(Code) -> U) {
    let ((eights, rest), (slots, last)) = (
        codes.as_chunks::<8>(),
        slots[..codes.len()].as_chunks_mut::<8>(),
    );
    for (slots, codes) in slots.iter_mut().zip(eights) {
        for (slot, &code) in slots.iter_mut().zip(codes) {
            *slot = value(code);
        }
    }
    for (slot, &code) in last.iter_mut().zip(rest) {
        *slot = value(code);
    }
}

trait Width: Copy {
    fn narrow(code: u32) -> Self;
    fn widen(self) -> usize;
}

macro_rules! width {
    ($($type:ty),+) => {$(
        impl Width for $type {
            #[inline]
            fn narrow(code: u32) -> Self {
                debug_assert!(Self::try_from(u64::from(code)).is_ok());
                code as Self
            }

            #[inline]
            fn widen(self) -> usize {
                self as usize
            }
        }
    )+};
}

width!(u8, u16, u32);

#[cfg(test)]
mod tests {
    use super::Codes;

    #[test]
    fn codes_widen_exactly_when_their_table_outgrows_them() {
        let (mut codes, mut expected) = (Codes::zeros(0, 0), Vec::new());
        for (size, width) in [(256, 1), (257, 2), (65_536, 2), (65_537, 4)] {
            codes.append(size, &Codes::new(2, [1, 0, 1]), &[7, size as u32 - 1]);
            expected.extend([size - 1, 7, size - 1]);
            assert_eq!(
                (codes.width(), Vec::from_iter(codes.iter())),
                (width, expected.clone())
            );
            assert_eq!(codes.tally(size)[size - 1], 2);
        }
    }
}
