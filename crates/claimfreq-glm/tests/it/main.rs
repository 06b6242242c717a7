//! Tests through the public API.

mod against_r;
mod awkward_data;
mod doubts;
mod invariance;
mod saved_models;
mod search;
mod support;
mod tariffs;
