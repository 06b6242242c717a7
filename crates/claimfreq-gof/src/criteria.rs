/// Akaike's information criterion, `2k − 2ℓ`. The smaller, the better.
pub fn aic(log_likelihood: f64, parameters: usize) -> f64 {
    claimfreq_numeric::aic(log_likelihood, parameters as f64)
}

/// Schwarz's Bayesian information criterion, `k ln n − 2ℓ`, where `n` counts policies, not classes.
pub fn bic(log_likelihood: f64, parameters: usize, policies: u64) -> f64 {
    claimfreq_numeric::bic(log_likelihood, parameters as f64, policies as f64)
}
