//! Every kind of source gives the same answer, and the same care.

use claimfreq::dist::FrequencyTable;
use claimfreq::glm::Family;
use claimfreq::io::{Columns, ReadOptions};
use claimfreq::merit::{RiskLevel, Scale};
use claimfreq::{ErrorKind, Source, WarningKind};

/// Rural policies have 4 claims a year and urban ones 6. Two rows have a missing cell.
const CSV: &str = "claims,zone,years\n4,rural,1\n,rural,1\n3,urban,0.5\n9,,1\n";

fn columns() -> Columns {
    Columns::new()
        .optional_counts("claims", [Some(4), None, Some(3), Some(9)])
        .labels("zone", ["rural", "rural", "urban", ""])
        .numbers("years", [1.0, 1.0, 0.5, 1.0])
}

#[track_caller]
fn check(source: impl Into<Source>) {
    let regression = claimfreq::regress(source, "claims ~ zone").exposure("years");
    let fit = regression.family(Family::Poisson).run().unwrap();
    for (coefficient, expected) in fit.summary.coefficients.iter().zip([4.0, 1.5]) {
        assert!((coefficient.relativity.unwrap() - expected).abs() < 1e-9);
    }
    assert_eq!(fit.rows().collect::<Vec<_>>(), [0, 2]);
    let warnings = fit
        .warnings
        .iter()
        .map(|warning| (warning.kind, warning.rows));
    assert_eq!(
        warnings.collect::<Vec<_>>(),
        [(WarningKind::LeftOut, Some(2))]
    );
}

#[test]
fn a_missing_cell_is_left_out_with_a_warning_from_any_source() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("policies.csv");
    std::fs::write(&path, CSV).unwrap();
    check(&path);
    check(path.to_str().unwrap());
    check(Source::reader("policies", CSV.as_bytes()));
    check(columns());

    let coded = "claims,zone,years\n4,rural,1\n99,rural,1\n3,urban,0.5\n9,?,1\n";
    let options = ReadOptions::new().missing(["99", "?"]);
    check(Source::reader("policies", coded.as_bytes()).options(options));
}

#[cfg(feature = "arrow")]
#[test]
fn an_arrow_batch_is_read_alike() {
    use std::sync::Arc;

    use claimfreq::io::arrow_array::{
        ArrayRef, Float32Array, Int32Array, RecordBatch, StringArray,
    };

    let claims = Int32Array::from(vec![Some(4), None, Some(3), Some(9)]);
    let zones = StringArray::from(vec![Some("rural"), Some("rural"), Some("urban"), None]);
    let columns: [(_, ArrayRef); 3] = [
        ("claims", Arc::new(claims)),
        ("zone", Arc::new(zones)),
        (
            "years",
            Arc::new(Float32Array::from(vec![1.0, 1.0, 0.5, 1.0])),
        ),
    ];
    check(RecordBatch::try_from_iter(columns).unwrap());
}

#[test]
fn a_table_of_counts_is_a_source_for_fit() {
    let table = FrequencyTable::new([70, 20, 10]).unwrap();
    let fits = claimfreq::fit(table).run().unwrap();
    assert_eq!(
        (fits.portfolio.sample.n, fits.portfolio.sample.mean),
        (100, 0.4)
    );
}

#[test]
fn an_error_says_whose_fault_it_is_and_keeps_the_warnings() {
    let error = |source: Source, formula| claimfreq::regress(source, formula).run().unwrap_err();
    let misspelt = error(columns().into(), "claims ~ zome");
    assert_eq!(misspelt.kind(), ErrorKind::Usage);
    assert!(
        misspelt.to_string().contains("did you mean `zone`"),
        "{misspelt}"
    );
    assert_eq!(
        error("absent.csv".into(), "claims ~ 1").kind(),
        ErrorKind::Io
    );

    let claim_free = Columns::new().optional_counts("claims", [Some(0), None]);
    let no_claims = error(claim_free.into(), "claims ~ 1");
    assert_eq!(no_claims.kind(), ErrorKind::Data);
    assert_eq!(no_claims.warnings()[0].kind, WarningKind::LeftOut);
}

#[test]
fn an_option_that_cannot_apply_is_refused_and_not_ignored() {
    let (example, known) = (
        || Source::example("belgium-1975"),
        RiskLevel::gamma(2.0, 20.0).unwrap(),
    );
    let model = claimfreq::regress(columns(), "claims ~ zone")
        .run()
        .unwrap()
        .into_model();
    let rules = Scale::from_steps(3, 1, 1).unwrap();
    let errors = [
        claimfreq::fit(columns()).exposure("years").run().err(),
        claimfreq::fit(example()).count("claims").run().err(),
        claimfreq::fit(example()).min_expected(f64::NAN).run().err(),
        claimfreq::fit(example()).bootstrap(0).run().err(),
        claimfreq::fit(columns())
            .count("claims")
            .exposure("years")
            .positive(true)
            .run()
            .err(),
        claimfreq::regress(example(), "claims ~ 1").run().err(),
        claimfreq::validate(&model, columns()).bands(0).run().err(),
        claimfreq::merit(known).period(3.0).run().err(),
        claimfreq::merit(known).years([]).run().err(),
        claimfreq::scale(&rules, known).model(&model).run().err(),
        claimfreq::scale(&rules, columns())
            .model(&model)
            .count("claims")
            .run()
            .err(),
        claimfreq::load_model(Source::example("zaire-1974")).err(),
    ];
    for (at, error) in errors.iter().enumerate() {
        assert_eq!(
            error.as_ref().map(|error| error.kind()),
            Some(ErrorKind::Usage),
            "{at}"
        );
    }
}
