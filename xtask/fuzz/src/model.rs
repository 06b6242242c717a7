//! Saved models.

#![no_main]

use claimfreq_tariff::Model;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(model) = Model::from_json(text) {
        claimfreq_fuzz::exercise(&model);
    }
});
