//! Expressions, each as the variable of a rating table, and formulas.

#![no_main]

use claimfreq_formula::{Expression, Formula};
use claimfreq_tariff::Model;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let formula = format!("claims ~ {text}").parse::<Formula>();
    let variables = formula.iter().flat_map(Formula::variables);
    let inner = variables.filter_map(|variable| variable.expression().cloned());
    for expression in text.parse::<Expression>().into_iter().chain(inner) {
        let printed = expression.to_string();
        assert_eq!(printed.parse().as_ref(), Ok(&expression), "{printed}");
        let cell = format!("\"{}\"", printed.replace('"', "\"\""));
        for [first, second] in [["TRUE,", "(other),"], ["0,0", "50,50"]] {
            let header = "table,variable,level,value,relativity\n(Base),,,,0.1";
            let table = format!("{header}\nx,{cell},{first},1\nx,{cell},{second},2\n");
            if let Ok(model) = Model::from_csv(&table) {
                claimfreq_fuzz::exercise(&model);
            }
        }
    }
    // A message marks its place in the text.
    let _ = formula
        .map(|formula| formula.to_string())
        .map_err(|error| error.to_string());
});
