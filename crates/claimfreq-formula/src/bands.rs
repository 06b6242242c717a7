//! The bands of `cut`.

use std::fmt;
use std::ops::Range;

use crate::argument::Argument;
use crate::band::Band;
use crate::error::SyntaxError;
use crate::token::list;

/// The bands between ascending breaks, as `cut()` makes them. They are numbered from 0, and the
/// first and the last are unbounded, so there is one band more than there are breaks.
///
/// It displays as the arguments of `cut()` that give these bands.
///
/// ```
/// use claimfreq_formula::Bands;
///
/// let bands = Bands::right_closed(&[25.0, 60.0]);
/// assert_eq!(bands.of(25.0), 0);
/// assert_eq!(bands.label(bands.of(40.0)), "(25,60]");
/// ```
#[expect(
    clippy::exhaustive_structs,
    reason = "the breaks and the closed side define bands"
)]
#[derive(Clone, Copy, Debug)]
pub struct Bands<'a> {
    /// The ends at which one band gives way to the next, ascending.
    pub breaks: &'a [f64],
    /// Whether a break belongs to the band above it.
    pub left_closed: bool,
}

impl<'a> Bands<'a> {
    /// Bands in which each break belongs to the band below it, as in `(25,60]`.
    #[inline]
    pub fn right_closed(breaks: &'a [f64]) -> Self {
        Self {
            breaks,
            left_closed: false,
        }
    }

    /// The number of the band that `value` falls in.
    #[inline]
    pub fn of(self, value: f64) -> usize {
        match self.left_closed {
            true => self.breaks.partition_point(|&start| start <= value),
            false => self.breaks.partition_point(|&end| end < value),
        }
    }

    /// The text of a [`band`](Self::band), such as `<=25` or `(25,60]`.
    pub fn label(self, band: usize) -> String {
        self.band(band).to_string()
    }

    /// The ends of the band with this number.
    ///
    /// # Panics
    /// If there is no such band.
    pub fn band(self, band: usize) -> Band {
        let low = band.checked_sub(1).map(|below| self.end(below));
        let high = (band < self.breaks.len()).then(|| self.end(band));
        let (low, includes_low) = low.unwrap_or((f64::NEG_INFINITY, false));
        let (high, starts_next) = high.unwrap_or((f64::INFINITY, true));
        Band::new((low, includes_low), (high, !starts_next))
    }

    /// A break as it was written, and whether that number belongs to the band above it.
    /// `include.lowest=TRUE` closes one break on the opposite side, which is stored as the float
    /// next to the written number.
    fn end(self, index: usize) -> (f64, bool) {
        /// The float next to a typed number prints with about 17 digits. A break is taken for such
        /// a float if it is more than this many digits longer than its neighbour.
        const EXTRA_DIGITS: usize = 8;
        let stored = self.breaks[index];
        let neighbour = if self.left_closed {
            stored.next_down()
        } else {
            stored.next_up()
        } + 0.0;
        if neighbour.to_string().len() + EXTRA_DIGITS < stored.to_string().len() {
            (neighbour, !self.left_closed)
        } else {
            (stored, self.left_closed)
        }
    }

    /// Not public API: some number within a band.
    #[doc(hidden)]
    pub fn inside(self, band: usize) -> f64 {
        match (self.left_closed, band.checked_sub(1), self.breaks.get(band)) {
            (true, Some(below), _) => self.breaks[below],
            (true, None, _) => self.breaks[0].next_down(),
            (false, _, Some(&end)) => end,
            (false, _, None) => self.breaks[band - 1].next_up(),
        }
    }
}

impl fmt::Display for Bands<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut ends: Vec<_> = self.breaks.to_vec();
        let outer = if self.left_closed {
            ends.len().saturating_sub(1)
        } else {
            0
        };
        let written = (!ends.is_empty()).then(|| self.end(outer));
        let included = written.filter(|&(_, starts_band)| starts_band != self.left_closed);
        if let Some((end, _)) = included {
            ends[outer] = end;
        }
        write!(f, "{}", list(ends))?;
        if self.left_closed {
            f.write_str(", right=FALSE")?;
        }
        included.map_or(Ok(()), |_| f.write_str(", include.lowest=TRUE"))
    }
}

/// The breaks that the arguments of `cut` give, and whether bands are closed on the left.
pub(crate) fn read(
    arguments: &[Argument],
    at: &Range<usize>,
) -> Result<(Vec<f64>, bool), SyntaxError> {
    const USAGE: &str = "cut takes break points, as in cut(x, 25, 40, 60) or \
                         cut(x, c(-Inf, 25, Inf), right=FALSE)";
    let (mut breaks, mut left_closed, mut includes_end) = (Vec::new(), false, false);
    for argument in arguments {
        match argument.key.as_deref() {
            Some("right") => left_closed = !argument.flag()?,
            Some("include.lowest") => includes_end = argument.flag()?,
            _ if argument.numbers_or_infinities().is_empty() || !argument.may_be("breaks") => {
                return Err(argument.error(USAGE));
            }
            _ => breaks.extend(argument.numbers_or_infinities()),
        }
        if !breaks.is_sorted_by(|a, b| a < b) {
            return Err(argument.error("break points must increase"));
        }
    }
    // With `include.lowest`, the outermost break belongs to the inner of its two bands.
    match &mut breaks[..] {
        [.., highest] if includes_end && left_closed => *highest = f64::next_up(*highest),
        [lowest, ..] if includes_end => *lowest = f64::next_down(*lowest),
        _ => {}
    }
    breaks.retain(|point: &f64| point.is_finite());
    if breaks.is_empty() {
        return Err(SyntaxError::new(USAGE, at));
    }
    Ok((breaks, left_closed))
}

/// A warning if R would take these arguments of `cut` for a number of bands.
pub(crate) fn single_break_warning(call: &str, arguments: &[Argument]) -> Option<String> {
    let mut breaks = arguments
        .iter()
        .filter(|argument| argument.may_be("breaks"));
    let &[count] = breaks.next()?.numbers() else {
        return None;
    };
    (count >= 2.0 && count.fract() == 0.0 && breaks.next().is_none()).then(|| {
        format!(
            "{call} is one break at {count}, where R would make {count} bands; list the breaks, \
             or write c(-Inf, {count}, Inf) for this one"
        )
    })
}
