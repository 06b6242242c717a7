//! The SVG document that every figure is drawn on.

use plotters::coord::Shift;
use plotters::prelude::*;

use super::style::px;
use crate::Error;

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// The figure's width and its margins, in pixels of the page.
pub(super) const WIDTH: u32 = 860;
pub(super) const LEFT: u32 = 84;
pub(super) const RIGHT: u32 = 28;
pub(super) const GAP: u32 = 10;

/// Draws on a white canvas of the figure's width.
pub(super) fn canvas(
    height: u32,
    draw: impl FnOnce(&Area<'_>) -> Result<(), Error>,
) -> Result<String, Error> {
    let mut svg = String::new();
    {
        let root = SVGBackend::with_string(&mut svg, (px(WIDTH), px(height))).into_drawing_area();
        root.fill(&WHITE).map_err(Error::drawing)?;
        draw(&root)?;
        root.present().map_err(Error::drawing)?;
    }
    // The view box stays in canvas units, and the width and height become pixels of the page.
    let size = |width, height| format!("width=\"{width}\" height=\"{height}\"");
    let svg = svg.replacen(&size(px(WIDTH), px(height)), &size(WIDTH, height), 1);
    Ok(svg.replace(" opacity=\"1\"", ""))
}
