//! A page of positions in a dictionary.

use parquet::basic::Encoding;
use parquet::column::page::Page;

/// The encodings of such a page.
pub(super) const CODED: [Encoding; 2] = [Encoding::RLE_DICTIONARY, Encoding::PLAIN_DICTIONARY];

/// A page of more rows is not decoded whole. A few bytes can declare billions.
const MOST_ROWS: usize = 1 << 22;

/// Appends each row's position in a dictionary of `size` entries, and `size` for a null. `present` is
/// the definition level of a row that has a value. It gives `None` for a page of another kind, or one
/// that is damaged.
pub(super) fn add_positions(
    page: &Page,
    present: i16,
    size: u16,
    out: &mut Vec<u16>,
) -> Option<()> {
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
    if present > 0 {
        unpack(levels, present.ilog2() as usize + 1, rows, &mut defined)?;
    }
    let nulls = defined
        .iter()
        .fold(0_u32, |nulls, &level| nulls + u32::from(level != present));
    let (start, (&width, values)) = (out.len(), values.split_first()?);
    unpack(values, width.into(), rows - nulls as usize, out)?;
    if out[start..].iter().copied().max() >= Some(size) {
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
    Some(())
}

/// Appends `count` numbers of `width` bits, from Parquet's mixture of runs and packed bits.
fn unpack(mut bytes: &[u8], width: usize, count: usize, out: &mut Vec<u16>) -> Option<()> {
    let mask = (width <= 16).then(|| (1_u64 << width) - 1)?;
    // The first 16 bytes as one number, with zeros for any that are lacking.
    let word = |bytes: &[u8]| match bytes.first_chunk() {
        Some(word) => u128::from_le_bytes(*word),
        None => bytes
            .iter()
            .rfold(0, |high, &byte| high << 8 | u128::from(byte)),
    };
    let start = out.len();
    out.resize(start + count + 7, 0);
    let mut done = 0;
    while done < count {
        // A header has seven bits in each byte. The lowest tells packed groups of eight from a run.
        let last = bytes.iter().take(5).position(|&byte| byte < 0x80)?;
        let header = bytes[..=last]
            .iter()
            .rfold(0, |high, &byte| high << 7 | u64::from(byte & 0x7f));
        let (length, slots) = (usize::try_from(header >> 1).ok()?, &mut out[start + done..]);
        bytes = &bytes[last + 1..];
        if header & 1 == 0 {
            let (value, length) = ((word(bytes) as u64 & mask) as u16, length.min(count - done));
            slots[..length].fill(value);
            (bytes, done) = (bytes.get(width.div_ceil(8)..)?, done + length);
            continue;
        }
        for group in slots.as_chunks_mut::<8>().0.iter_mut().take(length) {
            // Some writers end the last group at its last value.
            if 8 * bytes.len() < width * (count - done).min(8) {
                return None;
            }
            let halves = [word(bytes) as u64, (word(bytes) >> (4 * width)) as u64];
            *group = std::array::from_fn(|k| (halves[k / 4] >> (k % 4 * width) & mask) as u16);
            (bytes, done) = (bytes.get(width..).unwrap_or_default(), done + 8);
        }
    }
    out.truncate(start + count);
    Some(())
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
