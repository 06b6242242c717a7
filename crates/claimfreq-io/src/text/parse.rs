//! From a chunk to a piece.

use std::sync::Arc;

use super::chunks::Chunk;
use super::decode::{Charset, field_text};
use super::dictionary::{Dictionary, PADDING};
use super::grid::{Grid, Record};
use super::rows::{Row, Shape, is_empty};
use crate::cell::Missing;
use crate::error::{CellFault, Error, shorten};
use crate::header::Header;
use crate::options::Separator;
use crate::piece::{Cells, Footer, FooterRow, Piece};
use crate::place::Origin;

/// More lines of words than this are not notes under a table.
const MAX_NOTES: usize = 20;

pub(super) struct Parser {
    pub(super) origin: Arc<Origin>,
    pub(super) separator: Separator,
    pub(super) charset: Charset,
    pub(super) shape: Shape,
    pub(super) header: Header,
    pub(super) missing: Missing,
}

/// One thread's buffers.
#[derive(Default)]
pub(super) struct Workspace {
    pub(super) chunk: Chunk,
    grid: Grid,
    /// The index in the grid of each row's first field, and the number of its fields.
    rows: Vec<(u32, u32)>,
    dictionary: Dictionary,
}

impl Parser {
    pub(super) fn parse(
        &self,
        workspace: &mut Workspace,
        fields: &[usize],
    ) -> Result<Piece, Error> {
        let Workspace {
            chunk,
            grid,
            rows,
            dictionary,
        } = workspace;
        grid.split(chunk, self.separator);
        let mut piece = self.find_rows(grid.records(chunk), rows)?;
        chunk.bytes.extend([0; PADDING]);

        for (column, &field) in fields.iter().enumerate() {
            let starts = &grid.starts[..];
            let ranges = rows.iter().map(move |&(first, width)| {
                let index = first as usize + field;
                if field < width as usize {
                    starts[index] as usize..starts[index + 1] as usize - 1
                } else {
                    0..0
                }
            });
            let codes = dictionary.encode(&chunk.bytes, ranges);
            piece
                .columns
                .push(Cells::new(codes, dictionary.distinct(&chunk.bytes).len()));
            for (code, raw) in dictionary.distinct(&chunk.bytes).enumerate() {
                let (text, is_utf8) = field_text(raw);
                if !is_utf8 && self.charset == Charset::Utf8 {
                    let place = piece.places.place(piece.first_row(column, code));
                    let (name, value) = (self.header.name(field), String::from_utf8_lossy(raw));
                    return Err(Error::cell(place, &name, &value, CellFault::Encoding));
                } else if !is_utf8 && !text.is_ascii() {
                    piece.legacy_text.get_or_insert_with(|| shorten(&text));
                }
                piece.columns[column].add(&text, self.missing.read(&text));
            }
        }
        Ok(piece)
    }

    /// A piece with its rows' places and its footer, but no columns yet.
    fn find_rows<'a>(
        &self,
        records: impl Iterator<Item = Record<'a>>,
        rows: &mut Vec<(u32, u32)>,
    ) -> Result<Piece, Error> {
        let mut piece = Piece::default();

        rows.clear();
        for record in records {
            let footer = match self.shape.classify(record) {
                Row::Blank => continue,
                Row::Data => None,
                Row::Perhaps(footer) => Some(footer),
            };
            let goes_on =
                matches!(footer, Some(Footer::Note(_))) && piece.footer.len() <= MAX_NOTES;
            if !goes_on
                && !piece.footer.is_empty()
                && let Some(fault) = piece.footer.drain(..).find_map(|row| row.fault)
            {
                return Err(fault);
            }
            match footer {
                None if self.shape.fits(record) => {}
                None => return Err(self.ragged(record)),
                Some(kind) => {
                    if matches!(kind, Footer::Total(_)) {
                        piece.total_labels += 1;
                        if self
                            .header
                            .data_columns
                            .iter()
                            .any(|&field| is_empty(record.field(field)))
                        {
                            piece
                                .subtotal
                                .get_or_insert_with(|| self.origin.at(record.line));
                        }
                    }
                    let fault = (!self.shape.fits(record)).then(|| self.ragged(record));
                    piece.footer.push(FooterRow { kind, fault });
                }
            }
            piece.places.push(rows.len(), &self.origin, record.line);
            rows.push((record.first, record.width() as u32));
        }
        piece.rows = rows.len();
        Ok(piece)
    }

    fn ragged(&self, record: Record<'_>) -> Error {
        Error::Ragged {
            place: self.origin.at(record.line),
            found: record.width(),
            expected: self.shape.most,
        }
    }
}
