//! The negative binomial of Szymańska's whole portfolio, inferred from her Table 8.

use anyhow::{Result, bail};
use claimfreq_dist::NegativeBinomial;

use super::examples::counts;
use super::sheet::Sheet;
use super::szymanska_slips::{first_classes, measures};

/// The columns of Table 8 that are used, and their counts in `claimfreq-data`.
const GROUPS: [(&str, &str); 2] = [("18-25", "poland-age-18-25"), ("43-53", "poland-age-43-53")];

/// The shape α and rate β that come nearest, by least squares, to the printed `S_r`, `w_p` and
/// `D_max` of two age groups. Gauss-Newton steps start from the printed mean and β.
pub(super) fn infer(sheet: &mut Sheet) -> Result<(f64, f64)> {
    let mut mean = sheet.printed(("1", "portfolio", "mean"))?;
    let mut rate = sheet.printed(("text", "portfolio", "beta"))?;
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    for _ in 0..20 {
        // Central differences in the logarithms of the mean and of the rate.
        let mut slope = |of_mean: f64, of_rate: f64| -> Result<Vec<f64>> {
            let up = residuals(sheet, mean * of_mean.exp(), rate * of_rate.exp())?;
            let down = residuals(sheet, mean / of_mean.exp(), rate / of_rate.exp())?;
            let width = 2.0 * (of_mean + of_rate);
            Ok(up
                .iter()
                .zip(down)
                .map(|(up, down)| (up - down) / width)
                .collect())
        };
        let (u, v) = (slope(1e-5, 0.0)?, slope(0.0, 1e-4)?);
        let r = residuals(sheet, mean, rate)?;
        let (uu, uv, vv) = (dot(&u, &u), dot(&u, &v), dot(&v, &v));
        let (ur, vr, determinant) = (dot(&u, &r), dot(&v, &r), uu * vv - uv * uv);
        let step = [uv * vr - vv * ur, uv * ur - uu * vr].map(|x| x / determinant);
        (mean, rate) = (mean * step[0].exp(), rate * step[1].exp());
        if step.iter().all(|step| step.abs() < 1e-10) {
            return Ok((mean * rate, rate));
        }
    }
    bail!("the least-squares fit to Table 8 does not converge")
}

fn residuals(sheet: &mut Sheet, mean: f64, rate: f64) -> Result<Vec<f64>> {
    let law = NegativeBinomial::from_shape_rate(mean * rate, rate, 1.0)?;
    let mut residuals = Vec::new();
    for (group, example) in GROUPS {
        let found = measures(&counts(example)?, first_classes(&law))?;
        for (quantity, value) in [
            ("S_r", found.rms_difference),
            ("w_p", found.structure_similarity),
            ("D_max", found.max_cdf_difference),
        ] {
            residuals.push(value - sheet.printed(("8", group, quantity))?);
        }
    }
    Ok(residuals)
}
