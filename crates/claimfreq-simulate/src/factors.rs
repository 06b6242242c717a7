//! The levels of the three factors. The crate's documentation lists the same effects.

/// A level of a factor, with its share of the policies and its effect on the log frequency.
#[derive(Debug)]
pub(crate) struct Level {
    pub(crate) name: &'static str,
    pub(crate) share: f64,
    pub(crate) effect: f64,
}

const fn level(name: &'static str, share: f64, effect: f64) -> Level {
    Level {
        name,
        share,
        effect,
    }
}

pub(crate) static GENDERS: [Level; 2] = [level("female", 0.2118, 0.0), level("male", 0.7882, 0.1)];

pub(crate) static FUELS: [Level; 3] = [
    level("diesel", 0.233, 0.0),
    level("other", 0.048, -0.3),
    level("petrol", 0.719, -0.2),
];

pub(crate) static REGIONS: [Level; 8] = [
    level("A", 0.24, 0.0),
    level("B", 0.18, 0.1),
    level("C", 0.15, -0.1),
    level("D", 0.12, 0.25),
    level("E", 0.11, -0.25),
    level("F", 0.09, 0.05),
    level("G", 0.06, 0.4),
    level("H", 0.05, -0.35),
];
