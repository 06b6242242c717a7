//! Saved models.

#![no_main]

use claimfreq_tariff::Model;
use libfuzzer_sys::Corpus;
use serde_json::{Value, json};

// Only models that load are changed further, or the texts that do not would crowd them out.
libfuzzer_sys::fuzz_target!(|text: &str| -> Corpus {
    let model = Model::from_json(text).inspect(claimfreq_fuzz::exercise);
    model.map_or(Corpus::Reject, |_| Corpus::Keep)
});

// Changed bytes seldom leave a model that loads, so most changes are made to the JSON's values.
libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    let mut state = u64::from(seed);
    let mut draw = |bound: usize| {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (state >> 33) as usize % bound.max(1)
    };
    if let (Ok(mut model), 1..) = (serde_json::from_slice::<Value>(&data[..size]), draw(4)) {
        for _ in 0..=draw(2) {
            let mut paths = Vec::new();
            list_paths(&model, String::new(), &mut paths);
            let chosen = model.pointer_mut(&paths[draw(paths.len())]);
            chosen
                .into_iter()
                .for_each(|value| change(value, &mut draw));
        }
        let text = model.to_string();
        if text.len() <= most {
            data[..text.len()].copy_from_slice(text.as_bytes());
            return text.len();
        }
    }
    libfuzzer_sys::fuzzer_mutate(data, size, most)
});

/// The JSON pointer of every value. Of a list's items, only the first two and the last count.
fn list_paths(value: &Value, path: String, paths: &mut Vec<String>) {
    for (key, entry) in value.as_object().into_iter().flatten() {
        list_paths(entry, format!("{path}/{key}"), paths);
    }
    let items = value.as_array().map_or(&[][..], Vec::as_slice);
    for at in (0..items.len()).filter(|at| *at < 2 || at + 1 == items.len()) {
        list_paths(&items[at], format!("{path}/{at}"), paths);
    }
    paths.push(path);
}

fn change(value: &mut Value, draw: &mut impl FnMut(usize) -> usize) {
    let numbers = json!([
        0,
        1,
        2,
        7,
        -1,
        0.5,
        1e-320,
        700.0,
        -1e4,
        1e154,
        1.7e308,
        -1.7e308,
        u64::MAX
    ]);
    let texts = json!([
        "",
        "(other)",
        "(missing)",
        "x",
        "1",
        "<=2",
        "log",
        "numbers",
        "dates",
        "levels"
    ]);
    match value {
        Value::Object(entries) => {
            let at = draw(entries.len());
            entries
                .values_mut()
                .nth(at)
                .into_iter()
                .for_each(|entry| change(entry, draw));
        }
        Value::Array(items) if !items.is_empty() => match (draw(6), draw(items.len())) {
            (0, _) => items.reverse(),
            (1, _) => items.clear(),
            (2, at) => drop(items.remove(at)),
            (3, at) => items.insert(at, items[at].clone()),
            (4, at) => {
                let copy = items[at].clone();
                items.fill(copy);
            }
            (_, at) => change(&mut items[at], draw),
        },
        Value::Array(items) => items.push(numbers[draw(13)].clone()),
        Value::Bool(truth) => *truth ^= true,
        Value::String(_) => *value = texts[draw(10)].clone(),
        _ => *value = numbers[draw(14)].clone(),
    }
}
