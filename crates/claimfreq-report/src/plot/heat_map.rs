//! A grid of ratios, blue below 1 and orange above, each with its value written in.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{Area, RIGHT, WIDTH, canvas};
use super::style::{BLUE, ORANGE, anchored_font, px, shorten, text_width};
use crate::Error;

const ROW_HEIGHT: u32 = 36;
const HEADER_HEIGHT: u32 = 48;

/// The most columns whose values still fit their cells.
const MAX_COLUMNS: usize = 14;
/// The most rows that are drawn.
const MAX_ROWS: usize = 100;

#[derive(Debug)]
pub(crate) struct HeatMap {
    row_title: String,
    rows: Vec<String>,
    column_title: String,
    columns: Vec<String>,
    /// `(row, column, ratio, text, exposure)`; a cell that is not listed stays empty.
    cells: Vec<(usize, usize, f64, String, Option<f64>)>,
    is_truncated: bool,
}

impl HeatMap {
    pub(crate) fn new(row_title: &str, column_title: &str) -> Self {
        Self {
            row_title: row_title.to_owned(),
            rows: Vec::new(),
            column_title: column_title.to_owned(),
            columns: Vec::new(),
            cells: Vec::new(),
            is_truncated: false,
        }
    }

    /// Fixes the order of the rows and the columns before any cell is added.
    pub(crate) fn order(&mut self, rows: &[String], columns: &[String]) {
        self.rows = rows.iter().take(MAX_ROWS).cloned().collect();
        self.columns = columns.iter().take(MAX_COLUMNS).cloned().collect();
    }

    /// Adds a cell. Rows and columns stand in the order in which they first appear.
    pub(crate) fn push(
        &mut self,
        row: &str,
        column: &str,
        ratio: f64,
        text: String,
        exposure: Option<f64>,
    ) {
        match (
            place(&mut self.rows, row, MAX_ROWS),
            place(&mut self.columns, column, MAX_COLUMNS),
        ) {
            (Some(row), Some(column)) => self.cells.push((row, column, ratio, text, exposure)),
            _ => self.is_truncated = true,
        }
    }

    /// A sentence for the caption if rows or columns were left out.
    pub(crate) fn caption_note(&self) -> String {
        if !self.is_truncated {
            return String::new();
        }
        let (rows, columns) = (self.rows.len(), self.columns.len());
        format!(" Only the first {rows} rows and {columns} columns are shown.")
    }

    pub(crate) fn to_svg(&self) -> Result<String, Error> {
        let rows: Vec<_> = self.rows.iter().map(|row| shorten(row, 21)).collect();
        let row_title = shorten(&self.row_title, 21);
        let left = 16
            + rows
                .iter()
                .chain([&row_title])
                .map(|row| text_width(row))
                .max()
                .unwrap_or(0);
        let width = ((WIDTH - RIGHT - left) / self.columns.len().max(1) as u32).min(120);
        let corner = |row: usize, column: usize| {
            (
                left + column as u32 * width,
                HEADER_HEIGHT + row as u32 * ROW_HEIGHT,
            )
        };
        canvas(HEADER_HEIGHT + rows.len() as u32 * ROW_HEIGHT + 4, |area| {
            let middle = left + self.columns.len() as u32 * width / 2;
            write(
                area,
                &shorten(&self.column_title, 60),
                HPos::Center,
                (middle, 12),
            )?;
            write(
                area,
                &row_title,
                HPos::Right,
                (left - 8, HEADER_HEIGHT - 12),
            )?;
            for (at, column) in self.columns.iter().enumerate() {
                let name = heading(column, width as usize / 8);
                write(
                    area,
                    &name,
                    HPos::Center,
                    (corner(0, at).0 + width / 2, HEADER_HEIGHT - 12),
                )?;
            }
            for (at, row) in rows.iter().enumerate() {
                write(
                    area,
                    row,
                    HPos::Right,
                    (left - 8, corner(at, 0).1 + ROW_HEIGHT / 2),
                )?;
            }
            for (row, column, ratio, text, exposure) in &self.cells {
                let (x, y) = corner(*row, *column);
                let corners = [
                    on_canvas((x + 1, y + 1)),
                    on_canvas((x + width - 1, y + ROW_HEIGHT - 1)),
                ];
                area.draw(&Rectangle::new(corners, self.shade(*ratio).filled()))
                    .map_err(Error::drawing)?;
                let centre = (x + width / 2, y + ROW_HEIGHT / 2);
                let Some(exposure) = exposure else {
                    write(area, text, HPos::Center, centre)?;
                    continue;
                };
                write(area, text, HPos::Center, (centre.0, centre.1 - 7))?;
                let (font, below) = (anchored_font(10, HPos::Center), (centre.0, centre.1 + 8));
                (area.draw_text(&compact(*exposure), &font, on_canvas(below)))
                    .map_err(Error::drawing)?;
            }
            Ok(())
        })
    }

    /// A cell's colour. It deepens with the ratio's distance from 1 on a log scale, and is never
    /// too dark for black text.
    fn shade(&self, ratio: f64) -> RGBAColor {
        let distances = self.cells.iter().map(|cell| cell.2.ln().abs());
        let farthest = distances
            .filter(|distance| distance.is_finite())
            .fold(0.1, f64::max);
        let depth = (ratio.ln().abs() / farthest).min(1.0);
        let (colour, deepest) = if ratio < 1.0 {
            (BLUE, 0.6)
        } else {
            (ORANGE, 0.9)
        };
        colour.mix((100.0 * deepest * depth).round() / 100.0)
    }
}

/// A column's label in at most `room` characters. In a narrow column, a band is shown by its upper
/// end.
fn heading(label: &str, room: usize) -> String {
    let band = label
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(']')?.split_once(','));
    match band.map(|ends| ends.1).or(label.strip_prefix("<=")) {
        Some(end) if room < 12 => shorten(&format!("≤{end}"), room.max(7)),
        _ => shorten(label, room.max(7)),
    }
}

/// An exposure in a few characters, such as `0.4`, `830`, `12k` or `3M`.
fn compact(exposure: f64) -> String {
    match exposure {
        ..9.95 => format!("{exposure:.1}"),
        ..9999.5 => format!("{exposure:.0}"),
        ..9_999_500.0 => format!("{:.0}k", exposure / 1e3),
        _ => format!("{:.0}M", exposure / 1e6),
    }
}

/// The index of `name` in `names`. A new name is appended unless there are `most` already.
fn place(names: &mut Vec<String>, name: &str, most: usize) -> Option<usize> {
    names.iter().position(|known| known == name).or_else(|| {
        let next = names.len();
        (next < most)
            .then(|| names.push(name.to_owned()))
            .map(|()| next)
    })
}

fn on_canvas((x, y): (u32, u32)) -> (i32, i32) {
    (px(x) as i32, px(y) as i32)
}

fn write(area: &Area<'_>, text: &str, side: HPos, at: (u32, u32)) -> Result<(), Error> {
    area.draw_text(text, &anchored_font(12, side), on_canvas(at))
        .map_err(Error::drawing)
}
