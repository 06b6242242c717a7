//! Bands the ratio of power to weight at round ends, and prints each band's claim frequency.

#![expect(clippy::print_stdout)]

use claimfreq_terms::{Bands, Error, Evaluated, Expression, Portfolio, Value, round_breaks};

fn main() -> Result<(), Error> {
    let claims = [0, 0, 1, 0, 1, 0, 2, 1];
    let exposure = [1.0, 0.5, 1.0, 1.0, 0.75, 1.0, 1.0, 0.5];
    let portfolio = Portfolio::new(&claims[..])
        .with_exposure(&exposure[..])?
        .with_numbers("kw", vec![44.0, 51.0, 66.0, 74.0, 81.0, 96.0, 125.0, 147.0])?
        .with_numbers("tonnes", vec![1.1, 1.1, 1.2, 1.3, 1.3, 1.4, 1.4, 1.5])?;

    let ratio: Expression = "kw / tonnes".parse()?;
    let ratios = Evaluated::new(&ratio, &portfolio)?.map(Value::number)?;
    let breaks = round_breaks(ratios.iter().copied().zip(exposure), 3)?;
    let bands = Bands::right_closed(&breaks);

    let mut totals = vec![(0, 0.0); breaks.len() + 1];
    for (row, &ratio) in ratios.iter().enumerate() {
        let (band_claims, band_exposure) = &mut totals[bands.of(ratio)];
        *band_claims += claims[row];
        *band_exposure += exposure[row];
    }
    for (band, (claims, exposure)) in totals.into_iter().enumerate() {
        println!("{:>8}  {:.2}", bands.label(band), claims as f64 / exposure);
    }
    Ok(())
}
