//! What every fuzz target does with a model once it has been read.

use claimfreq_tariff::{
    InputKind, Model, Outside, Policy, Portfolio, Predictor, TariffOptions, Unseen,
};

const NUMBERS: [f64; 6] = [0.0, 1.0, 37.5, -3.0, 20_240_229.0, 1e300];
const DATES: [&str; 4] = ["2024-02-29", "1999-06-15", "9999-12-31", "0001-01-01"];
const LABELS: [&str; 6] = ["new", "", "18-24", "7", "(other)", "2024-02-29"];

/// Scores policies and tabulates the model. Each step may fail, but none may panic, and a price is
/// a finite number that is the same by every route.
pub fn exercise(model: &Model) {
    let saved = Model::from_json(&model.to_json()).expect("a saved model reads back");
    let lenient = Predictor::new()
        .unseen(Unseen::Base)
        .outside(Outside::Clamp);
    for turn in 0..8 {
        let (mut policy, mut row) = (Policy::new(), Portfolio::without_claims(1));
        for (at, input) in model.inputs().into_iter().enumerate() {
            let (name, pick) = (input.name, turn + at * (turn / 4));
            let range = model.range(&name);
            let known = model.levels(&name).filter(|_| turn % 2 == 0);
            let label = match (input.kind, known) {
                (InputKind::Dates, _) => Some(DATES[pick % DATES.len()]),
                (InputKind::Levels, Some(levels)) => Some(levels[pick % levels.len()]),
                (InputKind::Levels, None) if range.is_none() || turn == 7 => {
                    Some(LABELS[pick % LABELS.len()])
                }
                _ => None,
            };
            let start = range
                .map(|range| *range.start())
                .filter(|x| x.is_finite() && turn < 2);
            let number = start.unwrap_or(NUMBERS[pick % NUMBERS.len()]);
            (row, policy) = match label {
                Some(label) => (
                    row.with_labels(&name, [label]).unwrap(),
                    policy.with_label(name, label.to_owned()),
                ),
                None => (
                    row.with_numbers(&name, vec![number]).unwrap(),
                    policy.with_number(name, number),
                ),
            };
        }
        for predictor in [Predictor::new(), lenient, lenient.confidence(0.9)] {
            let predicted = predictor.predict(&saved, &row);
            if let Ok(score) = predictor.score(model, &policy) {
                assert!((0.0..f64::INFINITY).contains(&score.frequency));
                score
                    .doubts
                    .iter()
                    .for_each(|doubt| drop(doubt.to_string()));
                if let Ok(predicted) = predicted {
                    assert_eq!(predicted.frequency, [score.frequency]);
                }
            }
        }
    }
    let _ = (model.doubts(), model.covariance(), model.distribution(0.1));
    let mut options = vec![
        TariffOptions::new().points(3),
        TariffOptions::new().max_bands(2),
    ];
    if let Some(input) = model.inputs().first() {
        options.push(
            TariffOptions::new()
                .points(3)
                .bands(&input.name, [1.0, 30.0]),
        );
    }
    for tariff in options.iter().flat_map(|options| options.tariff(model)) {
        let _ = tariff.to_model();
    }
}
