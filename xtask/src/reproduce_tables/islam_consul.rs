//! Islam and Consul's Tables 4.1 to 4.3: Consul's law on nine portfolios, and its rivals.

use anyhow::{Context, Result};
use claimfreq_dist::special::chi_square_sf;
use claimfreq_dist::{Family, FrequencyTable, Model};
use claimfreq_fit::{Divisor, Estimator, Method, Sample};
use claimfreq_gof::{ChiSquareTest, Comparison, Pooling};

use super::examples::counts;
use super::page::{Page, Table};
use super::sheet::Sheet;

/// The table, the data, and the classes of its own chi-square and of the bracketed one. No
/// threshold explains the paper's pooling, so the classes follow from its degrees of freedom.
const PORTFOLIOS: [(&str, &str, usize, usize); 9] = [
    ("4.1", "california-1964", 5, 6),
    ("4.1", "buhlmann", 5, 6),
    ("4.1", "hossack", 4, 5),
    ("4.2", "belgium-1975", 4, 5),
    ("4.2", "zaire-1974", 5, 5),
    ("4.2", "belgium-1958", 6, 6),
    ("4.3", "switzerland-1961", 6, 6),
    ("4.3", "germany-1960", 5, 6),
    ("4.3", "great-britain", 5, 6),
];

pub(super) fn reproduce(sheet: &mut Sheet) -> Result<Page> {
    let mut observed = Table::new(["claims", "0", "1", "2", "3", "4", "5", "6", "7"]);
    let mut estimates = Table::new([
        "θ, m",
        "moments",
        "mean and first frequency",
        "maximum likelihood",
    ]);
    let mut least = Table::new(["", "printed", "maximum likelihood", "least possible"]);
    for (table, name, classes, rival_classes) in PORTFOLIOS {
        let whole = counts(name)?;
        let policies = (0..8).map(|claims| whole.frequency(claims));
        observed.push(
            name,
            policies.map(|n| if n > 0 { n.to_string() } else { String::new() }),
        );

        let claimants = FrequencyTable::from_classes(whole.classes().filter(|class| class.0 > 0))?;
        let fit = |method| -> Result<Model> {
            let estimator = Estimator::new()
                .method(method)
                .variance_divisor(Divisor::NMinusOne);
            Ok(estimator
                .fit(Family::Consul, &Sample::from(&claimants))?
                .model()
                .clone())
        };
        let fits = [
            fit(Method::Moments)?,
            fit(Method::FirstFrequency)?,
            fit(Method::MaximumLikelihood)?,
        ];
        let pair =
            |model: &Model| format!("{:.5}, {:.4}", model.parameters()[1], model.parameters()[0]);
        estimates.push(name, fits.iter().map(pair));
        consul_column(sheet, (table, name), &claimants, &fits[2], classes)?;
        bracketed_column(sheet, (table, name), rival_classes, &mut least)?;
    }
    Ok(Page::new(include_str!("pages/islam-consul.md"))
        .with("observed", observed)
        .with("estimates", estimates)
        .with("least", least))
}

fn consul_column(
    sheet: &mut Sheet,
    (table, name): (&str, &str),
    claimants: &FrequencyTable,
    model: &Model,
    classes: usize,
) -> Result<()> {
    let (m, theta) = (model.parameters()[0], model.parameters()[1]);
    sheet.set((table, name, "total"), claimants.policies() as f64)?;
    sheet.set((table, name, "theta"), theta)?;
    sheet.set((table, name, "m"), m)?;

    // The paper reads m off a graph, and takes θ from it and the mean by equation (3.8).
    let read_off = sheet.printed((table, name, "m"))?;
    let as_read = Model::new(Family::Consul, &[read_off, m * theta / read_off])?;
    let (exact, as_read) = (
        Comparison::new(claimants, model)?,
        Comparison::new(claimants, &as_read)?,
    );
    let mut printed = Vec::new();
    for (place, &expected) in exact.expected().iter().enumerate() {
        let key = (table, name, &*format!("expected {}", place + 1));
        sheet.set(key, expected)?.rounded = Some(as_read.expected()[place]);
        printed.push(sheet.printed(key)?);
    }

    let pooling = Pooling::Classes(classes);
    record_test(sheet, (table, name, ""), &exact.chi_square(&pooling, 2)?)?;
    let from_printed = Comparison::from_counts(1, exact.observed().iter().copied(), printed)?;
    sheet.cell((table, name, "chi2"))?.rounded =
        Some(from_printed.chi_square(&pooling, 2)?.statistic);
    if name == "belgium-1975" {
        let (observed, expected) = (exact.observed()[3] as f64, exact.expected()[3]);
        let term = (observed - expected).powi(2) / expected;
        sheet.set(("text", name, "chi2 term of the last class"), term)?;
    }
    Ok(())
}

/// The Poisson-Pascal by moments in Table 4.1, and the generalized Poisson by maximum likelihood in
/// the others. Both take in the zero class.
fn bracketed_column(
    sheet: &mut Sheet,
    (table, name): (&str, &str),
    classes: usize,
    least: &mut Table,
) -> Result<()> {
    let data = match name {
        // The moments are those of the same data before its last two classes were merged.
        "buhlmann" => counts("switzerland-1961")?,
        // The source of the zero class has the largest count at 6.
        "germany-1960" => {
            let moved = |(claims, policies)| (claims + u64::from(claims == 5), policies);
            FrequencyTable::from_classes(counts(name)?.classes().map(moved))?
        }
        _ => counts(name)?,
    };
    let (family, method) = match table {
        "4.1" => (Family::PoissonPascal, Method::Moments),
        _ => (Family::GeneralizedPoisson, Method::MaximumLikelihood),
    };
    let fit = Estimator::new()
        .method(method)
        .fit(family, &Sample::from(&data))?;
    let test = |parameters: &[f64]| -> Result<ChiSquareTest> {
        let comparison = Comparison::new(&data, &Model::new(family, parameters)?)?;
        Ok(comparison.chi_square(&Pooling::Classes(classes), parameters.len())?)
    };
    let fitted = fit.model().parameters();
    let found = test(fitted)?;
    record_test(sheet, (table, name, "bracketed "), &found)?;

    let key = (table, name, "bracketed chi2");
    if family == Family::GeneralizedPoisson && !sheet.cell(key)?.agrees_with(Some(found.statistic))
    {
        let statistic = |at: [f64; 2]| test(&at).map_or(f64::INFINITY, |test| test.statistic);
        let (printed, minimum) = (
            sheet.printed(key)?,
            minimise(statistic, [fitted[0], fitted[1]]),
        );
        sheet.cell(key)?.is_contradicted = printed < minimum;
        least.push(
            name,
            [printed, found.statistic, minimum].map(|value| format!("{value:.2}")),
        );
    }
    Ok(())
}

fn record_test(
    sheet: &mut Sheet,
    (table, name, prefix): (&str, &str, &str),
    test: &ChiSquareTest,
) -> Result<()> {
    let [chi2, df, p] = ["chi2", "df", "p"].map(|quantity| format!("{prefix}{quantity}"));
    sheet.set((table, name, &chi2), test.statistic)?;
    sheet.set((table, name, &df), test.df as f64)?;
    let of_printed = chi_square_sf(sheet.printed((table, name, &chi2))?, test.df as f64);
    let cell = sheet.set(
        (table, name, &p),
        test.p_value.context("no degree of freedom")?,
    )?;
    cell.rounded = Some(of_printed);
    cell.is_contradicted = !cell.agrees_with(Some(of_printed));
    Ok(())
}

/// The least value of a smooth function near `start`, by a compass search.
fn minimise(function: impl Fn([f64; 2]) -> f64, start: [f64; 2]) -> f64 {
    let (mut at, mut least, mut step) = (start, function(start), 1e-2);
    while step > 1e-8 {
        let moves = [[step, 0.0], [-step, 0.0], [0.0, step], [0.0, -step]];
        let trials = moves.map(|[a, b]| [at[0] + a, at[1] + b]);
        match trials.into_iter().find(|&trial| function(trial) < least) {
            Some(better) => (at, least) = (better, function(better)),
            None => step /= 2.0,
        }
    }
    least
}
