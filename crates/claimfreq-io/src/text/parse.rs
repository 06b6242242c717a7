//! From a chunk to a piece.

use std::sync::Arc;

use super::chunks::Chunk;
use super::decode::{Charset, field_text, is_bare};
use super::dictionary::{Dictionary, PADDING};
use super::grid::{Grid, Record, Records, Span};
use super::rows::{Row, Shape, is_empty};
use crate::cell::{Missing, Reading};
use crate::error::{CellFault, Error, shorten};
use crate::header::Header;
use crate::options::Separator;
use crate::piece::{Cells, Footer, FooterRow, Piece};
use crate::place::Origin;
use crate::values::Text;
use crate::warning::Warning;

/// More lines of words than this are not notes under a table.
const MAX_NOTES: usize = 20;

/// A chunk with more sparse rows than this has them as data, and not as subtotals of large groups.
const MAX_SPARSE_ROWS: usize = 32;

pub(super) struct Parser {
    pub(super) origin: Arc<Origin>,
    pub(super) separator: Separator,
    pub(super) charset: Charset,
    pub(super) shape: Shape,
    pub(super) header: Header,
    pub(super) missing: Missing,
    /// Whether the text stands for a sheet, in which a number without quotes was stored as one.
    pub(super) is_sheet: bool,
    /// Whether an empty line is a missing value, as it is in a table of one column.
    pub(super) keeps_empty_lines: bool,
}

/// One thread's buffers.
#[derive(Default)]
pub(super) struct Workspace {
    pub(super) chunk: Chunk,
    grid: Grid,
    rows: Vec<Span>,
    dictionary: Dictionary,
}

impl Parser {
    /// The piece has the other fields too if `with_others` says so, or if a few of its rows look
    /// like subtotals.
    #[inline(never)]
    pub(super) fn parse(
        &self,
        workspace: &mut Workspace,
        fields: &[usize],
        with_others: bool,
    ) -> Result<Piece, Error> {
        let Workspace {
            chunk,
            grid,
            rows,
            dictionary,
        } = workspace;
        grid.split(chunk, self.separator);
        rows.clear();
        let (mut piece, sparse_rows) = match self.plain_rows(grid, chunk, rows) {
            Some(piece) => (piece, 0),
            None => self.find_rows(grid.records(chunk, self.keeps_empty_lines), rows)?,
        };
        chunk.bytes.extend([0; PADDING]);
        let mut others = Vec::new();
        if with_others || (1..=MAX_SPARSE_ROWS).contains(&sparse_rows) {
            others.extend(
                self.header
                    .compared_fields()
                    .filter(|field| !fields.contains(field)),
            );
        }

        let is_ascii = chunk.bytes.is_ascii();
        for (column, &field) in fields.iter().chain(&others).enumerate() {
            // The first piece has the others, and has to hold each cell once: later ones are merged into it.
            let codes = dictionary.encode(&chunk.bytes, grid.column(rows, field), !with_others);
            let distinct = dictionary.distinct();
            let (mut joined, mut ends) = (Vec::new(), Vec::with_capacity(distinct.len()));
            for (code, range) in distinct.iter().enumerate() {
                let raw = &chunk.bytes[range.clone()];
                if is_ascii && raw.len() <= PADDING && is_bare(raw) {
                    // A copy of a fixed length is a few instructions, and any other is a call.
                    let end = joined.len() + raw.len();
                    joined.extend_from_slice(&chunk.bytes[range.start..][..PADDING]);
                    joined.truncate(end);
                } else {
                    let (text, is_utf8) = field_text(raw);
                    if !is_utf8 && column < fields.len() {
                        if self.charset == Charset::Utf8 {
                            let row = codes.iter().position(|&other| usize::from(other) == code);
                            let place = piece.places.place(row.unwrap_or(0));
                            let (name, value) =
                                (self.header.name(field), String::from_utf8_lossy(raw));
                            return Err(Error::cell(place, &name, &value, CellFault::Encoding));
                        } else if !text.is_ascii() && piece.warnings.is_empty() {
                            let warning = Warning::western(&self.origin.name, shorten(&text));
                            piece.warnings.push(warning);
                        }
                    }
                    joined.extend_from_slice(text.as_bytes());
                }
                ends.push(joined.len());
            }
            let texts = Text::new(String::from_utf8(joined).expect("each part is text"), ends);
            let mut readings = vec![Reading::Missing; distinct.len()];
            for (code, (reading, range)) in readings.iter_mut().zip(distinct).enumerate() {
                let raw = &chunk.bytes[range.clone()];
                match self.missing.read_whole(raw) {
                    Some(number) => *reading = Reading::Plain(number),
                    None => *reading = self.read(raw, texts.get(code)),
                }
            }
            piece.columns.push(Cells {
                readings,
                texts,
                ..Cells::new(codes, 0)
            });
        }
        piece.other_fields = others;
        Ok(piece)
    }

    /// The reading of a field, given as it stands in the file and as its text.
    fn read(&self, raw: &[u8], text: &str) -> Reading {
        if self.is_sheet
            && let Ok(number) = fast_float2::parse::<f64, _>(raw)
            && number.is_finite()
        {
            self.missing.read_number(number)
        } else {
            self.missing.read(text)
        }
    }

    /// What [`find_rows`](Self::find_rows) would give, if every line is a full row of plain data.
    #[inline(never)]
    fn plain_rows(&self, grid: &Grid, chunk: &Chunk, rows: &mut Vec<Span>) -> Option<Piece> {
        let shape = self.shape;
        let records = grid.regular_records(chunk, shape.most)?;
        let is_plain = |record| shape.is_plain(record) && shape.is_full(record);
        (records.len() > 0 && records.clone().all(is_plain)).then(|| {
            rows.extend(records.map(Record::span));
            Piece::new(rows.len(), Vec::new(), &self.origin, chunk.first_line)
        })
    }

    /// A piece with its rows' places and its footer, but no columns yet, and the number of its
    /// rows that are labelled as totals or half empty.
    #[inline(never)]
    fn find_rows(
        &self,
        records: Records<'_>,
        rows: &mut Vec<Span>,
    ) -> Result<(Piece, usize), Error> {
        let (mut piece, mut sparse_rows) = (Piece::default(), 0);
        for record in records {
            let footer = match self.shape.classify(record) {
                Row::Blank if self.keeps_empty_lines && record.fields().all(is_empty) => {
                    Some(Footer::Blank)
                }
                Row::Blank => continue,
                Row::Data if piece.footer.is_empty() && self.shape.is_full(record) => {
                    piece.places.push(rows.len(), &self.origin, record.line);
                    rows.push(record.span());
                    continue;
                }
                Row::Data => None,
                Row::Perhaps(footer) => Some(footer),
            };
            let is_labelled = matches!(footer, Some(Footer::Total { .. }));
            sparse_rows += usize::from(
                sparse_rows <= MAX_SPARSE_ROWS && (is_labelled || self.shape.is_half_empty(record)),
            );
            let extends_footer = match footer {
                Some(Footer::Note(_)) => piece.footer.len() <= MAX_NOTES,
                Some(Footer::Blank) => true,
                _ => false,
            };
            if !extends_footer
                && !piece.footer.is_empty()
                && let Some(fault) = piece.footer.drain(..).find_map(|row| row.fault)
            {
                return Err(fault);
            }
            match footer {
                None if self.shape.fits(record) => {}
                None => return Err(self.ragged(record)),
                Some(kind) => {
                    if matches!(kind, Footer::Total { is_bare: true, .. }) {
                        let mut fields = self.header.data_columns.iter();
                        let has_empty_cell = fields.any(|&field| is_empty(record.field(field)));
                        piece.named_rows.push((rows.len(), has_empty_cell));
                    }
                    let fits = kind == Footer::Blank || self.shape.fits(record);
                    let fault = (!fits).then(|| self.ragged(record));
                    piece.footer.push(FooterRow { kind, fault });
                }
            }
            piece.places.push(rows.len(), &self.origin, record.line);
            rows.push(record.span());
        }
        piece.rows = rows.len();
        Ok((piece, sparse_rows))
    }

    fn ragged(&self, record: Record<'_>) -> Error {
        Error::Ragged {
            place: self.origin.at(record.line),
            found: record.width(),
            expected: self.shape.most,
        }
    }
}
