//! A page of positions in a dictionary.

use parquet::basic::Encoding;
use parquet::column::page::Page;

/// The encodings of such a page.
pub(super) const CODED: [Encoding; 2] = [Encoding::RLE_DICTIONARY, Encoding::PLAIN_DICTIONARY];

/// A page of more rows is not decoded whole. A few bytes can declare billions.
const MOST_ROWS: usize = 1 << 22;

/// Appends each row's position in a dictionary of `size` entries, and `size` for a null. `present` is
/// the definition level of a row that has a value. It tells whether there was a null, and gives
/// `None` for a page of another kind or one that is damaged.
pub(super) fn add_positions(
    page: &Page,
    present: i16,
    size: u16,
    out: &mut Vec<u16>,
) -> Option<bool> {
    let rows = page.num_values() as usize;
    let bytes = Some(&page.buffer()[..])
        .filter(|_| rows <= MOST_ROWS && CODED.contains(&page.encoding()))?;
    let (levels, values) = match page {
        Page::DataPage { .. } if present == 0 => (&[][..], bytes),
        Page::DataPage {
            def_level_encoding: Encoding::RLE,
            ..
        } => {
            let (length, rest) = bytes.split_first_chunk()?;
            rest.split_at_checked(u32::from_le_bytes(*length) as usize)?
        }
        Page::DataPageV2 {
            rep_levels_byte_len: 0,
            def_levels_byte_len,
            ..
        } => bytes.split_at_checked(*def_levels_byte_len as usize)?,
        _ => return None,
    };
    let (present, mut defined) = (present as u16, Vec::new());
    // A page without nulls usually has its levels as one run.
    let is_one_run = header(levels) == Some((rows << 1, &[present as u8][..]));
    if present > 0 && !is_one_run {
        unpack(levels, present.ilog2() as usize + 1, rows, &mut defined)?;
    }
    let nulls = defined
        .iter()
        .fold(0_u32, |nulls, &level| nulls + u32::from(level != present));
    let (start, (&width, values)) = (out.len(), values.split_first()?);
    unpack(values, width.into(), rows - nulls as usize, out)?;
    if out[start..]
        .iter()
        .fold(false, |is_past, &position| is_past | (position >= size))
    {
        return None;
    }
    if nulls > 0 {
        let mut positions = out.split_off(start).into_iter();
        let position = |&level: &u16| (level == present).then(|| positions.next()).flatten();
        out.extend(
            defined
                .iter()
                .map(position)
                .map(|position| position.unwrap_or(size)),
        );
    }
    Some(nulls > 0)
}

/// The number that the bytes start with, seven bits in each, and the bytes after it.
#[inline]
fn header(bytes: &[u8]) -> Option<(usize, &[u8])> {
    let last = bytes.iter().take(5).position(|&byte| byte < 0x80)?;
    let (digits, rest) = bytes.split_at(last + 1);
    let number = digits
        .iter()
        .rfold(0, |high, &byte| high << 7 | u64::from(byte & 0x7f));
    Some((number.try_into().ok()?, rest))
}

/// Appends `count` numbers of `width` bits, from Parquet's mixture of runs and packed bits.
fn unpack(bytes: &[u8], width: usize, count: usize, out: &mut Vec<u16>) -> Option<()> {
    let start = out.len();
    out.resize(start + count + 7, 0);
    // Zeros at the end let any group be loaded as 16 bytes.
    let (padded, slots) = (&[bytes, &[0; 16]].concat(), &mut out[start..]);
    macro_rules! at_width {
        ($($width:literal)*) => {
            match width {
                $($width => unpack_at::<$width>(padded, slots),)*
                _ => None,
            }
        };
    }
    let bits = at_width!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16)?;
    out.truncate(start + count);
    (bits <= 8 * bytes.len()).then_some(())
}

/// Sets all but the last seven `slots`, and gives the number of bits that this took.
fn unpack_at<const WIDTH: usize>(bytes: &[u8], slots: &mut [u16]) -> Option<usize> {
    let (count, mask) = (slots.len() - 7, (1_u32 << WIDTH) - 1);
    let (mut rest, mut done) = (bytes, 0);
    while done < count {
        // The header's lowest bit tells packed groups of eight from a run.
        let (header, body) = header(rest)?;
        let (length, slots) = (header >> 1, &mut slots[done..]);
        if header & 1 == 0 {
            let length = length.min(count - done);
            slots[..length].fill(u16::from_le_bytes(*body.first_chunk()?) & mask as u16);
            (rest, done) = (&body[WIDTH.div_ceil(8)..], done + length);
        } else {
            rest = body;
            for group in slots.as_chunks_mut::<8>().0.iter_mut().take(length) {
                let bits = u128::from_le_bytes(*rest.first_chunk()?);
                *group = std::array::from_fn(|k| (bits >> (k * WIDTH)) as u16 & mask as u16);
                (rest, done) = (&rest[WIDTH..], done + 8);
            }
        }
    }
    // Some writers end the last group at its last value.
    Some(8 * (bytes.len() - rest.len()) - WIDTH * (done - count))
}

#[cfg(test)]
mod tests {
    use super::unpack;

    fn unpacked(bytes: &[u8], width: usize, count: usize) -> Option<Vec<u16>> {
        let mut out = Vec::new();
        unpack(bytes, width, count, &mut out).map(|()| out)
    }

    #[test]
    fn runs_and_packed_groups_follow_each_other() {
        // The specification's example of 0 to 7 in three bits, after a run of two fives.
        let bytes = [4, 5, 3, 0b1000_1000, 0b1100_0110, 0b1111_1010];
        let all = [5, 5, 0, 1, 2, 3, 4, 5, 6, 7];
        for count in 0..=10 {
            assert_eq!(unpacked(&bytes, 3, count).unwrap(), all[..count]);
        }
        assert_eq!(unpacked(&bytes, 3, 11), None);
        assert_eq!(unpacked(&bytes[..5], 3, 7).unwrap(), all[..7]);
        assert_eq!(unpacked(&bytes[..5], 3, 8), None);
        assert_eq!(
            unpacked(&[0x80, 0x02, 0x34, 0x12], 16, 128).unwrap(),
            [0x1234; 128]
        );
        assert_eq!(unpacked(&[6], 0, 3).unwrap(), [0; 3]);
    }
}
