//! Many pieces as one, so that a file that is read whole keeps each different cell once.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use claimfreq_packed::{Codes, with_codes};
use foldhash::fast::RandomState;
use hashbrown::HashTable;
use rayon::prelude::*;

use crate::cell::Reading;
use crate::piece::{Cells, MAX_ROWS, Piece};

/// Makes one piece of the first `count`, of whose footers only the faults remain. If it has to
/// grow, it takes `room` times what it needs, to spare the copies of growing again.
pub(super) fn merge(pieces: &mut Vec<Piece>, count: usize, room: f64) {
    if count < 2 {
        return;
    }
    let rows: usize = pieces[..count].iter().map(|piece| piece.rows).sum();
    let capacity = rows..(room * rows as f64) as usize;
    let others: Vec<Piece> = pieces.drain(1..count).collect();
    let first = &mut pieces[0];
    let columns = first.columns.par_iter_mut().enumerate().with_max_len(1);
    columns.for_each(|(column, cells)| {
        append(
            cells,
            others.iter().map(|piece| &piece.columns[column]),
            &capacity,
        );
    });
    for piece in others {
        first.places.append(first.rows, &piece.places, piece.rows);
        (first.totals).extend(piece.totals.iter().map(|row| first.rows + row));
        first.rows += piece.rows;
        first.footer.extend(piece.footer);
    }
    first.footer.retain(|row| row.fault.is_some());
}

/// A column with more than [`MAX_ROWS`] different cells holds identifiers or measurements, which
/// seldom repeat, so its further cells are added without a search.
fn append<'a>(cells: &mut Cells, others: impl Iterator<Item = &'a Cells>, capacity: &Range<usize>) {
    let hasher = RandomState::default();
    let hash = |cells: &Cells, code: usize| match cells.readings[code] {
        Reading::Plain(number) => hasher.hash_one(number.to_bits()),
        _ => hasher.hash_one(cells.texts.get(code)),
    };
    let (mut known, size) = (HashTable::new(), cells.readings.len());
    if size <= MAX_ROWS {
        for code in 0..size {
            known.insert_unique(hash(cells, code), code, |&code| hash(cells, code));
        }
        if Codes::zeros(size, 0).width() < cells.codes.width() {
            let same = Vec::from_iter(0..size as u32);
            cells.codes = cells.codes.translated(size, &same).into();
        }
    }
    let mut positions = Vec::new();
    for other in others {
        positions.clear();
        for (code, &reading) in other.readings.iter().enumerate() {
            let (text, next) = (other.texts.get(code), cells.readings.len());
            let is_same = |&entry_code: &usize| {
                cells.readings[entry_code] == reading && cells.texts.get(entry_code) == text
            };
            let position = match next <= MAX_ROWS {
                true => {
                    let entry = known.entry(hash(other, code), is_same, |&entry_code| {
                        hash(cells, entry_code)
                    });
                    *entry.or_insert(next).get()
                }
                false => next,
            };
            if position == next {
                cells.add(text, reading);
            }
            positions.push(position as u32);
        }
        let codes = Arc::make_mut(&mut cells.codes);
        codes.append(cells.readings.len(), &other.codes, &positions);
        with_codes!(codes, codes => if codes.capacity() < capacity.start {
            // Without the room, it grows a step at a time.
            let _ = codes.try_reserve_exact(capacity.end - codes.len());
        });
    }
}
