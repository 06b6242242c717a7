//! What every result can do.

use std::thread;

use claimfreq::dist::Model;
use claimfreq::merit::Scale;
use claimfreq::{Error, Outcome, Source};

/// Uses a result on another thread, after whatever it was made from is out of reach.
#[track_caller]
fn check(outcome: impl Outcome, key: &str, word: &str) {
    let (json, verdict, page, table, html) = thread::spawn(move || {
        let html = outcome.report().unwrap().to_html().unwrap();
        let json = serde_json::to_value(&outcome).unwrap();
        (
            json,
            outcome.verdict(),
            outcome.to_string(),
            outcome.table(),
            html,
        )
    })
    .join()
    .unwrap();
    assert!(!json[key].is_null(), "{json}");
    assert_eq!(json["warnings"], serde_json::json!([]));
    assert!(verdict.contains(word) && html.contains(word), "{verdict}");
    assert!(!page.is_empty() && !table.rows().is_empty());
}

#[test]
fn every_result_has_json_a_verdict_a_page_a_table_and_a_report() -> Result<(), Error> {
    let policies = claimfreq::simulate().policies(1_500).years(2).run()?;
    let regression = claimfreq::regress(&policies, "claims ~ fuel + log(ageman)");
    let fit = regression.exposure("exposure").run()?;
    let (model, belgium) = (fit.model(), || Source::example("belgium-1975"));
    let (rules, law) = (Scale::from_steps(3, 1, 1).unwrap(), || {
        "poisson:lambda=2".parse::<Model>().unwrap()
    });

    check(claimfreq::validate(model, &policies).run()?, "lift", "Gini");
    check(claimfreq::tariff(model).run()?, "tables", "base frequency");
    check(
        claimfreq::predict(model, &policies).run()?,
        "rows",
        "3,000 rows",
    );
    check(
        claimfreq::rate(model, &policies).id("policy").run()?,
        "policies",
        "records",
    );
    check(claimfreq::fit(belgium()).run()?, "fits", "best model");
    check(claimfreq::merit(belgium()).run()?, "cells", "new driver");
    check(
        claimfreq::scale(&rules, belgium()).run()?,
        "levels",
        "long run",
    );
    check(claimfreq::dist(law()).run()?, "points", "mean 2.0");
    check(
        claimfreq::compound(law(), law()).run()?,
        "grid",
        "Multiple claims",
    );
    check(claimfreq::examples(), "examples", "published");
    check(claimfreq::example("belgium-1975")?, "classes", "Belgi");
    check(fit, "coefficients", "link test");
    check(policies, "rows", "simulated");
    Ok(())
}

#[test]
fn a_stream_ends_at_the_visitors_error() {
    let policies = claimfreq::simulate().policies(500).run().unwrap();
    let model = claimfreq::regress(&policies, "claims ~ fuel")
        .run()
        .unwrap()
        .into_model();
    let mut seen = 0;
    let stopped = claimfreq::predict(&model, &policies).for_each(
        |_| -> Result<(), Box<dyn std::error::Error>> {
            seen += 1;
            if seen == 3 {
                Err("enough".into())
            } else {
                Ok(())
            }
        },
    );
    assert_eq!(
        (seen, stopped.unwrap_err().to_string().as_str()),
        (3, "enough")
    );
}
