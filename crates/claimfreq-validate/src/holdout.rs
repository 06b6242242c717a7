//! A seeded split into rows to fit on and rows to test on.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::Binomial;
use serde::{Deserialize, Deserializer, Serialize, de};

use crate::Error;
use crate::error::SHARE;

/// Holds each row, or each policy, out with a given probability.
///
/// A draw depends only on the seed and on the row's number or the policy's id. A policy thus
/// falls on the same side in every file and in any order, and the split needs no memory.
///
/// ```
/// use claimfreq_validate::Holdout;
///
/// let holdout = Holdout::new(0.2, 42)?;
/// let held = (0..10_000).filter(|&row| holdout.holds_row(row)).count();
/// assert!((1_850..2_150).contains(&held));
/// # Ok::<(), claimfreq_validate::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Holdout {
    share: f64,
    seed: u64,
}

impl Holdout {
    /// A split that holds out about `share` of the rows or policies.
    ///
    /// # Errors
    /// Fails unless `share` is above 0 and below 1.
    pub fn new(share: f64, seed: u64) -> Result<Self, Error> {
        Ok(Self {
            share: SHARE.check("the holdout share", share)?,
            seed,
        })
    }

    /// Whether the row with this number is held out.
    pub fn holds_row(&self, row: u64) -> bool {
        self.stream(row).random_bool(self.share)
    }

    /// Whether the policy with this id is held out, with all its rows.
    pub fn holds_policy(&self, id: &str) -> bool {
        self.holds_row(fnv1a(id.as_bytes()))
    }

    /// How many of the `weight` policies that a row stands for are held out.
    ///
    /// Grouped data must be split this way. Holding out whole rows would part a tariff cell's
    /// claim-free policies from those with claims.
    pub fn held_weight(&self, row: u64, weight: u64) -> u64 {
        match Binomial::new(weight, self.share) {
            Ok(law) if weight > 1 => self.stream(row).sample(law),
            _ => weight * u64::from(self.holds_row(row)),
        }
    }

    fn stream(&self, number: u64) -> ChaCha8Rng {
        // Use a distinct key. `seed_from_u64` would repeat the draws of a portfolio that was
        // simulated from the same seed, and so tie the split to its rating variables.
        let mut key = *b"--------claimfreq holdout split.";
        key[..8].copy_from_slice(&self.seed.to_le_bytes());
        let mut rng = ChaCha8Rng::from_seed(key);
        rng.set_stream(number);
        rng
    }
}

impl<'de> Deserialize<'de> for Holdout {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(rename = "Holdout", deny_unknown_fields)]
        struct Unchecked {
            share: f64,
            seed: u64,
        }
        let Unchecked { share, seed } = Unchecked::deserialize(deserializer)?;
        Self::new(share, seed).map_err(de::Error::custom)
    }
}

/// The 64-bit FNV-1a hash. The standard library's hashers may change between releases.
fn fnv1a(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, |hash, &byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    })
}
