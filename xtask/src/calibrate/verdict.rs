//! Whether a test or an interval was wrong about one portfolio.

pub(super) const LEVEL: f64 = 0.05;

#[derive(Debug)]
pub(super) struct Verdict {
    pub(super) name: String,
    /// `None` if the product gave no verdict.
    pub(super) is_wrong: Option<bool>,
    /// Whether the product warned that this verdict is not to be trusted.
    pub(super) is_warned: bool,
}

pub(super) type Outcomes = Vec<Verdict>;

pub(super) fn named<'a>(
    subject: &str,
    outcomes: impl IntoIterator<Item = (&'a str, Option<bool>)>,
) -> Outcomes {
    let name = |(name, is_wrong)| Verdict {
        name: format!("{subject}: {name}"),
        is_wrong,
        is_warned: false,
    };
    outcomes.into_iter().map(name).collect()
}

pub(super) fn rejects(p_value: impl Into<Option<f64>>) -> Option<bool> {
    p_value.into().map(|p| p <= LEVEL)
}

pub(super) fn misses(truth: f64, lower: Option<f64>, upper: Option<f64>) -> Option<bool> {
    Some(!(lower?..=upper?).contains(&truth))
}
