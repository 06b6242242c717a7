//! The figure itself, and what the figures of several subjects share.

use crate::plot::{Axis, Scale};

/// A plot with its title and a caption that says how to read it.
///
/// The constructors that give several figures do so when one would be too crowded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Figure {
    title: String,
    caption: String,
    svg: String,
}

impl Figure {
    pub(super) fn new(title: impl Into<String>, caption: impl Into<String>, svg: String) -> Self {
        Self {
            title: title.into(),
            caption: caption.into(),
            svg,
        }
    }

    /// What the figure shows, as plain text.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// How to read it, as plain text.
    pub fn caption(&self) -> &str {
        &self.caption
    }

    /// The plot, as an SVG document of its own.
    pub fn svg(&self) -> &str {
        &self.svg
    }
}

/// The normal quantile of a 95% interval.
pub(super) const Z_95: f64 = 1.959_963_984_540_054;

/// The most classes that are drawn one by one.
pub(super) const MAX_CLASSES: usize = 150;

pub(super) fn claims_axis() -> Axis {
    Axis::new("Claims", Scale::Whole)
}

/// `(0, a), (1, b), …`, the places of named levels.
pub(super) fn numbered<T>(items: impl IntoIterator<Item = T>) -> impl Iterator<Item = (f64, T)> {
    (0_u32..).map(f64::from).zip(items)
}
