//! The bands of `cut`.

use std::fmt;
use std::ops::Range;

use crate::argument::Argument;
use crate::error::SyntaxError;
use crate::token::list;

/// Bands between ascending breaks. The first and the last have no outer end.
#[doc(hidden)]
#[expect(clippy::exhaustive_structs, reason = "not public API")]
#[derive(Clone, Copy, Debug)]
pub struct Bands<'a> {
    pub breaks: &'a [f64],
    pub left_closed: bool,
}

impl Bands<'_> {
    /// The band that `value` falls in.
    #[inline]
    pub fn of(self, value: f64) -> usize {
        match self.left_closed {
            true => self.breaks.partition_point(|&start| start <= value),
            false => self.breaks.partition_point(|&end| end < value),
        }
    }

    pub fn label(self, band: usize) -> String {
        let low = band.checked_sub(1).map(|below| self.breaks[below]);
        match (low, self.breaks.get(band), self.left_closed) {
            (Some(low), Some(high), false) => format!("({low},{high}]"),
            (Some(low), Some(high), true) => format!("[{low},{high})"),
            (Some(low), None, false) => format!(">{low}"),
            (Some(low), None, true) => format!(">={low}"),
            (None, _, false) => format!("<={}", self.breaks[0]),
            (None, _, true) => format!("<{}", self.breaks[0]),
        }
    }

    /// A number within a band.
    pub fn inside(self, band: usize) -> f64 {
        match (self.left_closed, band.checked_sub(1), self.breaks.get(band)) {
            (true, Some(below), _) => self.breaks[below],
            (true, None, _) => self.breaks[0].next_down(),
            (false, _, Some(&end)) => end,
            (false, _, None) => self.breaks[band - 1].next_up(),
        }
    }
}

/// The arguments that give these bands.
impl fmt::Display for Bands<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let side = if self.left_closed {
            ", right=FALSE"
        } else {
            ""
        };
        write!(f, "{}{side}", list(self.breaks))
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
            _ if argument.limits().is_empty() || !argument.is("breaks") => {
                return Err(argument.error(USAGE));
            }
            _ => breaks.extend(argument.limits()),
        }
        if !breaks.is_sorted_by(|a, b| a < b) {
            return Err(argument.error("break points must increase"));
        }
    }
    // The outer break then belongs to its neighbouring band, which has no outer end anyway.
    if includes_end && !breaks.is_empty() {
        breaks.remove(if left_closed { breaks.len() - 1 } else { 0 });
    }
    breaks.retain(|point: &f64| point.is_finite());
    if breaks.is_empty() {
        return Err(SyntaxError::new(USAGE, at));
    }
    Ok((breaks, left_closed))
}

/// A warning if R would take these arguments of `cut` for a number of bands.
pub(crate) fn doubt(call: &str, arguments: &[Argument]) -> Option<String> {
    let mut breaks = arguments.iter().filter(|argument| argument.is("breaks"));
    let count = breaks.next()?.whole(20).filter(|&count| count > 1)?;
    breaks.next().is_none().then(|| {
        format!(
            "{call} is one break at {count}, where R would make {count} bands; list the breaks, \
             or write c(-Inf, {count}, Inf) for this one"
        )
    })
}
