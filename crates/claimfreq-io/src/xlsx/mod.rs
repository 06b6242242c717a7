//! Excel workbooks.
//!
//! A sheet has titles, totals and notes like any text file, so it is written out as text, a line
//! for each row, and read as such.

mod archive;
mod cells;
mod headers;
mod package;
mod pipe;
mod sheet;

use std::io::{BufReader, Read, Seek, SeekFrom};

use calamine::{Reader, SheetType, SheetVisible, Xlsx};
use foldhash::HashMap;

pub(crate) use self::archive::Archive;
use self::cells::Position;
use self::headers::Reconciled;
use self::pipe::Pipe;
use self::sheet::Preview;
use crate::cell::fold;
use crate::error::Error;
use crate::guard::{damaged, guarded};
use crate::options::{Delimiter, Encoding, ReadOptions, Separator, invalid};
use crate::source::{Storage, Table};
use crate::stream::Meter;
use crate::text;
use crate::warning::Warning;

pub(crate) fn open(
    file: &str,
    bytes: Box<dyn Archive>,
    options: &ReadOptions,
) -> Result<Table, Error> {
    let failed = |error| Error::io(file, error);
    let mut bytes = guarded(file, || Reconciled::new(bytes).map_err(failed))?;
    let package = guarded(file, || package::check(file, BufReader::new(&mut bytes)))?;
    let size = bytes.seek(SeekFrom::End(0)).map_err(failed)?;
    bytes.rewind().map_err(failed)?;
    let (bytes, meter) = Meter::attach(bytes, Some(size));
    let mut workbook = guarded(file, || {
        Xlsx::new(BufReader::new(bytes)).map_err(|error| damaged(file, error))
    })?;
    let (sheet, others) = match &options.sheet {
        Some(sheet) => (
            find_sheet(file, &workbook.sheet_names(), sheet)?,
            Vec::new(),
        ),
        None => guarded(file, || choose_sheet(file, &mut workbook))?,
    };

    let name = format!("{file} (sheet {sheet})");
    let merged = match package.has_merged_cells {
        true => guarded(&name, || merged_cells(&name, &mut workbook, &sheet))?,
        false => HashMap::default(),
    };
    let (file, merged_tops) = (name.clone(), Vec::from_iter(merged.keys().copied()));
    let text = Pipe::new(move |send| {
        guarded(&file, || {
            sheet::to_text(&file, &mut workbook, &sheet, package, &merged, send)
        })
    });
    let stream = Box::new(text.map_err(failed)?);
    let options = ReadOptions {
        delimiter: Some(Delimiter(Separator::Byte(b','))),
        encoding: Some(Encoding(encoding_rs::UTF_8)),
        ..options.clone()
    };
    let (mut table, first_line) = text::open_as(&name, stream, meter, &options, true)?;
    table
        .storage
        .resize(table.header.names.len(), Storage::Plain);
    for (row, column) in merged_tops {
        if let Some(storage) = table
            .storage
            .get_mut(column as usize)
            .filter(|_| u64::from(row) + 1 >= first_line)
        {
            *storage = Storage::Merged;
        }
    }
    // Cells that hold numbers say nothing of the way numbers were typed into cells of text.
    table.hints.shown = None;
    if !others.is_empty() {
        table
            .warnings
            .push(Warning::GuessedSheet { file: name, others });
    }
    Ok(table)
}

/// The last row of each cell that is merged over several rows, by the position of its value.
fn merged_cells(
    file: &str,
    workbook: &mut Xlsx<impl Read + Seek>,
    sheet: &str,
) -> Result<HashMap<Position, u32>, Error> {
    let ranges = workbook
        .merge_cells_by_sheet_name(sheet)
        .map_err(|error| damaged(file, error))?;
    let tall = ranges.iter().filter(|range| range.end.0 > range.start.0);
    Ok(tall.map(|range| (range.start, range.end.0)).collect())
}

fn find_sheet(file: &str, names: &[String], wanted: &str) -> Result<String, Error> {
    let by_name = names.iter().find(|name| fold(name) == fold(wanted));
    let by_position = || names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
    let found = by_name.or_else(by_position).cloned();
    found.ok_or_else(|| invalid("sheet", wanted, format!("{file} has {}", names.join(", "))))
}

/// The first visible sheet that looks like a table, and the others that are not empty.
fn choose_sheet(
    file: &str,
    workbook: &mut Xlsx<impl Read + Seek>,
) -> Result<(String, Vec<String>), Error> {
    let (mut names, mut first_table) = (Vec::new(), None);
    for sheet in workbook.sheets_metadata().to_vec() {
        if sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible {
            let preview = Preview::of(file, workbook, &sheet.name)?;
            if preview.is_table() {
                first_table.get_or_insert(names.len());
            }
            if preview.width > 0 {
                names.push(sheet.name);
            }
        }
    }
    if names.is_empty() {
        return Err(Error::no_rows(file));
    }
    Ok((names.remove(first_table.unwrap_or(0)), names))
}
