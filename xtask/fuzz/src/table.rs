//! Rating tables.

#![no_main]

use claimfreq_tariff::Model;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(model) = Model::from_csv(text) {
        claimfreq_fuzz::exercise(&model);
    }
});
