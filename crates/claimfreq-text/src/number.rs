//! Numbers as people read them.

/// What stands for a number that is undefined.
pub const UNDEFINED: &str = "-";

/// A whole number with its thousands marked: `119,853`.
pub fn count(value: impl Into<u128>) -> String {
    mark_thousands(&value.into().to_string())
}

/// A number to so many decimals, with its thousands marked: `-55,108.45`.
pub fn fixed(value: f64, decimals: usize) -> String {
    if !value.is_finite() || value.abs() >= 1e15 {
        return significant(value, 6);
    }
    let digits = mark_thousands(&format!("{:.decimals$}", value.abs()));
    let is_negative = value < 0.0 && digits.contains(|c| matches!(c, '1'..='9'));
    if is_negative {
        format!("-{digits}")
    } else {
        digits
    }
}

/// A number to so many significant digits, with an exponent when very large or small.
pub fn significant(value: f64, digits: usize) -> String {
    if value.is_nan() {
        return UNDEFINED.to_owned();
    }
    if value.is_infinite() || value == 0.0 {
        return (value + 0.0).to_string();
    }
    let scientific = format!("{value:.*e}", digits.saturating_sub(1));
    // Read off after rounding, which can carry into the next power of ten.
    match scientific
        .rsplit('e')
        .next()
        .and_then(|power| power.parse::<i64>().ok())
    {
        Some(power @ -4..=11) => fixed(
            value,
            usize::try_from(digits as i64 - 1 - power).unwrap_or(0),
        ),
        _ => scientific,
    }
}

/// A p-value to three decimals, or `<0.001`.
pub fn p_value(value: f64) -> String {
    if value < 0.001 {
        "<0.001".to_owned()
    } else {
        fixed(value, 3)
    }
}

/// A share of 1 as a percentage: `12.5%`.
pub fn percent(share: f64, decimals: usize) -> String {
    let sign = if share.is_finite() { "%" } else { "" };
    fixed(100.0 * share, decimals) + sign
}

/// `value` to ten significant digits, which drops the rounding error of arithmetic from a label.
pub fn tidy(value: f64) -> f64 {
    format!("{value:.9e}").parse().unwrap_or(value)
}

/// An axis label, with just the digits that tell `value` from one `step` away, and a true minus.
pub fn tick(value: f64, step: f64) -> String {
    if value == 0.0 {
        return "0".to_owned();
    }
    let power = |x: f64| (x.abs().log10() + 1e-9).floor();
    let last_digit = power(step);
    let text = if !(-5.0..6.0).contains(&last_digit) {
        let decimals = (power(value) - last_digit).clamp(0.0, 16.0) as usize;
        format!("{value:.decimals$e}")
    } else if last_digit >= 0.0 {
        let sign = if value < 0.0 { "-" } else { "" };
        sign.to_owned() + &mark_thousands(&format!("{:.0}", value.abs()))
    } else {
        format!("{value:.*}", -last_digit as usize)
    };
    text.replace('-', "−")
}

fn mark_thousands(digits: &str) -> String {
    let whole = digits.find('.').unwrap_or(digits.len());
    let mut marked = String::with_capacity(digits.len() + whole / 3);
    for (place, digit) in digits.char_indices() {
        if (1..whole).contains(&place) && (whole - place).is_multiple_of(3) {
            marked.push(',');
        }
        marked.push(digit);
    }
    marked
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thousands_are_marked() {
        assert_eq!(count(119_853_u64), "119,853");
        assert_eq!(count(999_u64), "999");
        assert_eq!(fixed(-55_108.454_9, 4), "-55,108.4549");
    }

    #[test]
    fn a_rounded_zero_has_no_sign() {
        assert_eq!(fixed(-0.0004, 2), "0.00");
        assert_eq!(significant(-0.0, 4), "0");
    }

    #[test]
    fn significant_digits_follow_the_magnitude() {
        assert_eq!(significant(0.155_140_04, 4), "0.1551");
        assert_eq!(significant(9.999_7, 4), "10.00");
        assert_eq!(significant(1_158_686.2, 4), "1,158,686");
        assert_eq!(significant(-3.989_42e-7, 4), "-3.989e-7");
        assert_eq!(significant(f64::NEG_INFINITY, 4), "-inf");
    }

    #[test]
    fn p_values_and_percentages() {
        assert_eq!(p_value(0.000_9), "<0.001");
        assert_eq!(p_value(0.046_51), "0.047");
        assert_eq!(percent(0.125, 1), "12.5%");
        assert_eq!(percent(f64::NAN, 1), UNDEFINED);
    }

    #[test]
    fn labels_keep_only_the_digits_that_matter() {
        assert_eq!(tidy(0.1 + 0.2), 0.3);
        assert_eq!(tick(-0.2, 0.1), "−0.2");
        assert_eq!(tick(-120_000.0, 20_000.0), "−120,000");
        assert_eq!(tick(2.5e-7, 5e-8), "2.5e−7");
    }
}
