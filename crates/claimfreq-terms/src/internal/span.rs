//! A band as people write it.

/// The numbers from `low` to `high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub low: f64,
    pub high: f64,
    /// Whether each end belongs to it.
    pub closed: [bool; 2],
}

impl Span {
    /// Reads `<=25`, `>25`, `(25,40]`, `[0,5;1)`, `18-24`, `65+`, or a single number.
    pub fn parse(label: &str) -> Option<Self> {
        let label = (label.trim().replace('≤', "<=").replace('≥', ">=")).replace('–', "-");
        let span = |low, high, closed| Some(Self { low, high, closed });
        let end = |text: &str| match &*text.trim().to_lowercase() {
            "inf" => Some(f64::INFINITY),
            "-inf" => Some(f64::NEG_INFINITY),
            _ => typed_number(text),
        };
        if let Some(rest) = label.strip_prefix(['<', '>']) {
            let (is_in, x) = (
                rest.starts_with('='),
                typed_number(rest.trim_start_matches('='))?,
            );
            return match label.starts_with('<') {
                true => span(f64::NEG_INFINITY, x, [false, is_in]),
                false => span(x, f64::INFINITY, [is_in, false]),
            };
        }
        if let Some(inner) = label.strip_prefix(['(', '[']) {
            let inner = inner.strip_suffix([')', ']'])?;
            let (low, high) = inner.split_once(';').or_else(|| inner.split_once(','))?;
            return span(
                end(low)?,
                end(high)?,
                [label.starts_with('['), label.ends_with(']')],
            );
        }
        if let Some(low) = label.strip_suffix('+') {
            return span(typed_number(low)?, f64::INFINITY, [true, false]);
        }
        let (low, high) = match typed_number(&label) {
            Some(_) => (&*label, &*label),
            None => label.rsplit_once('-')?,
        };
        span(typed_number(low)?, typed_number(high)?, [true; 2])
    }

    /// The least and the greatest number in it.
    pub fn ends(self) -> [f64; 2] {
        [
            if self.closed[0] {
                self.low
            } else {
                self.low.next_up()
            },
            if self.closed[1] {
                self.high
            } else {
                self.high.next_down()
            },
        ]
    }
}

/// A finite number with either decimal mark, and no mark for thousands.
pub fn typed_number(text: &str) -> Option<f64> {
    let number = text
        .trim()
        .replace(',', ".")
        .replace('−', "-")
        .parse::<f64>();
    number.ok().filter(|number| number.is_finite())
}
