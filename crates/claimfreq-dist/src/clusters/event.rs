//! Which probability is asked for at a count.

/// A probability, or one of the tails, at a count.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Event {
    Exactly,
    AtMost,
    Above,
}
