//! A column, plain or coded.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::{Codes, look_up, with_codes};

/// A value for each row. A clone shares them.
#[derive(Clone, Debug)]
pub struct Packed<'a, T>(Form<'a, T>);

#[derive(Clone, Debug)]
enum Form<'a, T> {
    Borrowed(&'a [T]),
    Owned(Arc<Vec<T>>),
    Coded(Arc<Coded<T>>),
}

#[derive(Debug)]
struct Coded<T> {
    codes: Arc<Codes>,
    /// It may have entries that no row uses, and equal ones.
    table: Vec<T>,
    /// Whether entry k is the number k, so that a row can be read without looking it up.
    is_identity: bool,
    tally: OnceLock<Vec<usize>>,
    plain: OnceLock<Vec<T>>,
}

/// A type that holds the small whole numbers.
pub trait Whole: Copy + From<u16> {
    /// The value, if it is exactly one of those.
    fn as_small(self) -> Option<u16>;
}

impl Whole for f64 {
    fn as_small(self) -> Option<u16> {
        Some(self as u16).filter(|&small| Self::from(small).to_bits() == self.to_bits())
    }
}

impl Whole for u64 {
    fn as_small(self) -> Option<u16> {
        self.try_into().ok()
    }
}

impl Whole for u32 {
    fn as_small(self) -> Option<u16> {
        self.try_into().ok()
    }
}

impl<'a, T: Copy> Packed<'a, T> {
    /// The column that has `table[k]` in the rows whose code is k.
    pub fn coded(codes: Arc<Codes>, table: Vec<T>) -> Self {
        Self::of_parts(codes, table, false)
    }

    fn of_parts(codes: Arc<Codes>, table: Vec<T>, is_identity: bool) -> Self {
        Self(Form::Coded(Arc::new(Coded {
            codes,
            table,
            is_identity,
            tally: OnceLock::new(),
            plain: OnceLock::new(),
        })))
    }

    /// The codes and their table if it is coded, and otherwise the rows' values alone.
    #[inline]
    pub fn parts(&self) -> (Option<&Arc<Codes>>, &[T]) {
        match &self.0 {
            Form::Borrowed(values) => (None, values),
            Form::Owned(values) => (None, values),
            Form::Coded(coded) => (Some(&coded.codes), &coded.table),
        }
    }

    /// The number of rows.
    #[inline]
    pub fn rows(&self) -> usize {
        let (codes, values) = self.parts();
        codes.map_or(values.len(), |codes| codes.rows())
    }

    /// A row's value.
    #[inline]
    pub fn get(&self, row: usize) -> T {
        let (codes, values) = self.parts();
        values[codes.map_or(row, |codes| codes.get(row))]
    }

    /// Every row's value.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = T> + Clone {
        let (codes, values) = self.parts();
        (0..self.rows()).map(move |row| values[codes.map_or(row, |codes| codes.get(row))])
    }

    /// Every row's value. A coded column is written out at the first call, and stays so.
    pub fn as_slice(&self) -> &[T] {
        match &self.0 {
            Form::Coded(coded) => coded.plain.get_or_init(|| self.to_vec()),
            _ => self.parts().1,
        }
    }

    fn to_vec(&self) -> Vec<T> {
        match self.parts() {
            (None, values) => values.to_vec(),
            (Some(codes), table) => {
                with_codes!(&**codes, codes => codes.iter().map(|&code| table[code as usize]).collect())
            }
        }
    }

    /// Every row's value, without a copy if this is their only owner.
    pub fn into_vec(self) -> Vec<T> {
        match self.0 {
            Form::Owned(values) => Arc::unwrap_or_clone(values),
            _ => self.to_vec(),
        }
    }

    /// How many rows have each of the values of [`parts`](Self::parts).
    pub fn counts(&self) -> impl Iterator<Item = usize> + Clone {
        let counts = match &self.0 {
            Form::Coded(coded) => {
                &(coded.tally).get_or_init(|| coded.codes.tally(coded.table.len()))[..]
            }
            _ => &[],
        };
        (0..self.parts().1.len()).map(|entry| counts.get(entry).copied().unwrap_or(1))
    }

    /// The values that occur, each with a number of rows. A value may come more than once.
    pub fn tally(&self) -> impl Iterator<Item = (T, usize)> + Clone {
        let values = self.parts().1.iter().copied();
        values.zip(self.counts()).filter(|&(_, rows)| rows > 0)
    }

    /// The rows whose value passes a test. They are not searched if no entry of the table does.
    pub fn positions(&self, test: impl Fn(T) -> bool) -> impl Iterator<Item = usize> {
        let is_possible = self.parts().1.iter().any(|&value| test(value));
        let rows = self.iter().take(if is_possible { usize::MAX } else { 0 });
        rows.enumerate()
            .filter_map(move |(row, value)| test(value).then_some(row))
    }

    /// A function of each row's value. It may also be given values that no row has.
    pub fn map<'b, U: Copy>(&self, function: impl FnMut(T) -> U) -> Packed<'b, U> {
        self.with_values(self.parts().1.iter().copied().map(function).collect())
    }

    /// The same rows with other values in the place of those of [`parts`](Self::parts).
    pub fn with_values<'b, U: Copy>(&self, values: Vec<U>) -> Packed<'b, U> {
        match self.parts().0 {
            Some(codes) => Packed::coded(Arc::clone(codes), values),
            None => values.into(),
        }
    }

    /// These rows alone.
    pub fn select<'b>(&self, rows: impl Iterator<Item = usize>) -> Packed<'b, T> {
        let Form::Coded(coded) = &self.0 else {
            return Vec::from_iter(rows.map(|row| self.get(row))).into();
        };
        let codes = Codes::new(
            coded.table.len(),
            rows.map(|row| coded.codes.get(row) as u32),
        );
        Packed::of_parts(codes.into(), coded.table.clone(), coded.is_identity)
    }

    /// The column with `value` in each of these rows. A coded column stays coded.
    pub fn filled<'b>(self, rows: &[usize], value: T) -> Packed<'b, T> {
        let Form::Coded(coded) = &self.0 else {
            let mut values = self.into_vec();
            rows.iter().for_each(|&row| values[row] = value);
            return values.into();
        };
        let table = [&coded.table[..], &[value]].concat();
        let unchanged = Vec::from_iter(0..coded.table.len() as u32);
        let mut codes = coded.codes.translated(table.len(), &unchanged);
        codes.fill(rows, coded.table.len() as u32);
        Packed::coded(codes.into(), table)
    }

    /// The same column, with a copy of any slice that it borrows.
    pub fn into_owned<'b>(self) -> Packed<'b, T> {
        Packed(match self.0 {
            Form::Borrowed(values) => Form::Owned(values.to_vec().into()),
            Form::Owned(values) => Form::Owned(values),
            Form::Coded(coded) => Form::Coded(coded),
        })
    }
}

impl<T: Whole> Packed<'_, T> {
    /// Like [`coded`](Self::coded), in the form that is quickest to [`read`](Self::read): small whole
    /// numbers are their own codes, and a table too large for the cache is written out.
    pub fn compact(codes: Arc<Codes>, table: Vec<T>) -> Self {
        Self::joined(&[(&codes, table.len())], table)
    }

    /// One [compact](Self::compact) column of several runs of rows. Each run has its codes and the
    /// size of their table, and those tables stand one after another in `table`.
    pub fn joined(runs: &[(&Arc<Codes>, usize)], table: Vec<T>) -> Self {
        let rows = runs.iter().map(|(codes, _)| codes.rows()).sum();
        let parts = runs.iter().scan(0, |end, &(codes, size)| {
            *end += size;
            Some((codes, *end - size..*end))
        });
        let small = table.iter().map(|value| value.as_small().map(u32::from));
        let small = small.collect::<Option<Vec<u32>>>();
        let is_identity = small.is_some();
        let (positions, table) = match small {
            Some(small) => {
                let largest = small.iter().copied().max().unwrap_or(0) as u16;
                (small, (0..=largest).map(T::from).collect())
            }
            None if Codes::zeros(table.len(), 0).width() > 2 => {
                let mut values = Vec::with_capacity(rows);
                for (codes, part) in parts {
                    let table = &table[part];
                    with_codes!(&**codes, codes => values.extend(codes.iter().map(|&code| table[code as usize])));
                }
                return values.into();
            }
            None => (Vec::from_iter(0..table.len() as u32), table),
        };
        if let [(codes, size)] = *runs
            && positions.iter().copied().eq(0..size as u32)
        {
            return Self::of_parts(Arc::clone(codes), table, is_identity);
        }
        let mut all = Codes::zeros(table.len(), 0);
        with_codes!(&mut all, all => all.reserve_exact(rows));
        parts.for_each(|(codes, part)| all.append(table.len(), codes, &positions[part]));
        Self::of_parts(all.into(), table, is_identity)
    }

    /// Writes the values of `rows` to the front of `out`, as `convert` gives them.
    #[inline(always)]
    pub fn read<U>(&self, rows: Range<usize>, out: &mut [U], convert: impl Fn(T) -> U) {
        #[inline(always)]
        fn each<A: Copy, U>(out: &mut [U], from: &[A], convert: impl Fn(A) -> U) {
            for (slot, &value) in out.iter_mut().zip(from) {
                *slot = convert(value);
            }
        }
        let Form::Coded(coded) = &self.0 else {
            return each(out, &self.parts().1[rows], convert);
        };
        let table = &coded.table[..];
        match (&*coded.codes, coded.is_identity) {
            (Codes::Bytes(codes), true) => {
                each(out, &codes[rows], |code| convert(u16::from(code).into()))
            }
            (Codes::Shorts(codes), true) => each(out, &codes[rows], |code| convert(code.into())),
            (codes, _) => with_codes!(codes, codes => {
                look_up(out, &codes[rows], |code| convert(table[code as usize]));
            }),
        }
    }

    /// Whether [`read`](Self::read) looks each row up.
    pub fn is_looked_up(&self) -> bool {
        matches!(&self.0, Form::Coded(coded) if !coded.is_identity)
    }
}

impl<T> From<Vec<T>> for Packed<'_, T> {
    fn from(values: Vec<T>) -> Self {
        Self(Form::Owned(values.into()))
    }
}

impl<'a, T: Clone> From<Cow<'a, [T]>> for Packed<'a, T> {
    fn from(values: Cow<'a, [T]>) -> Self {
        match values {
            Cow::Borrowed(values) => Self(Form::Borrowed(values)),
            Cow::Owned(values) => values.into(),
        }
    }
}

impl<T: Copy + PartialEq> PartialEq for Packed<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_holds_the_same_rows() {
        let tables: [Vec<f64>; 6] = [
            vec![0.0, 1.0, 2.0, 3.0],
            vec![40.0, 18.0, 255.0, 18.0],
            vec![40.0, 65_535.0, 256.0, 7.0],
            vec![40.0, 65_536.0, -0.0, 7.0],
            (0..300).map(|k| f64::from(k) / 4.0).collect(),
            (0..70_000).map(f64::from).collect(),
        ];
        for table in tables {
            let positions = [1, table.len() - 1, 2, 1, 1];
            let codes = Arc::new(Codes::new(table.len(), positions.map(|code| code as u32)));
            let first = Arc::new(Codes::new(2, [1]));
            let rest = positions[1..].iter().map(|&code| code as u32);
            let plain = positions.map(|code| table[code]);
            let bits = |values: &[f64]| Vec::from_iter(values.iter().map(|value| value.to_bits()));
            for column in [
                Packed::coded(codes.clone(), table.clone()),
                Packed::compact(codes, table.clone()),
                Packed::joined(
                    &[
                        (&first, 2),
                        (&Codes::new(table.len(), rest).into(), table.len()),
                    ],
                    [&table[..2], &table].concat(),
                ),
                Cow::from(&plain[..]).into(),
            ] {
                assert_eq!(bits(column.as_slice()), bits(&plain));
                let mut read = [1.0; 3];
                column.read(1..4, &mut read, |value| value);
                assert_eq!(bits(&read), bits(&plain[1..4]));
                assert_eq!(
                    column.select([4, 2].into_iter()).into_vec(),
                    [plain[4], plain[2]]
                );
                let total: f64 = column
                    .tally()
                    .map(|(value, rows)| value * rows as f64)
                    .sum();
                assert_eq!(total, plain.iter().sum());
                assert_eq!(
                    column
                        .positions(|value| value == table[0] && value > 0.0)
                        .count(),
                    0
                );
                assert!(column.positions(|value| value == plain[2]).eq([2]));
                assert_eq!(
                    column.filled(&[0, 3], -1.0).into_vec(),
                    [-1.0, plain[1], plain[2], -1.0, plain[4]]
                );
            }
        }
    }
}
