//! A priori classes, and the pooling of those with nearly equal frequencies.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Class {
    pub(super) ln_frequency: f64,
    pub(super) share: f64,
}

pub(super) fn share(classes: &[Class]) -> f64 {
    classes.iter().map(|class| class.share).sum()
}

/// Cuts sorted classes into runs that reach no further than `width` from their first.
pub(super) fn groups(
    mut rest: &[Class],
    width: impl Fn(&Class) -> f64,
) -> impl Iterator<Item = &[Class]> {
    std::iter::from_fn(move || {
        let first = rest.first()?;
        let end = first.ln_frequency + width(first);
        rest.split_off(..rest.partition_point(|class| class.ln_frequency <= end))
    })
}

/// Replaces neighbouring classes by two with the same total share and the same mean, variance and
/// skewness of the log frequency. This is their two-point Gauss rule.
pub(super) fn pool(classes: &[Class]) -> Vec<Class> {
    let (origin, total) = (classes[0].ln_frequency, share(classes));
    let moment = |centre: f64, power: i32| -> f64 {
        let term = |class: &Class| {
            class.share / total * (class.ln_frequency - origin - centre).powi(power)
        };
        classes.iter().map(term).sum()
    };
    let mean = moment(0.0, 1);
    let deviation = moment(mean, 2).sqrt();
    let above = (moment(mean, 3) / deviation.powi(3) / 2.0).asinh().exp();
    if classes.len() <= 2 || !(above * above).is_normal() {
        return classes.to_vec();
    }
    let point = |z: f64| Class {
        ln_frequency: origin + mean + z * deviation,
        share: total / (1.0 + z * z),
    };
    vec![point(-1.0 / above), point(above)]
}
