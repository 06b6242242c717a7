//! Tests through the public API. Those that need a fit are in `claimfreq-glm`.

mod files;
mod scoring;
mod support;
mod tables;
