//! The law of the number of events: in closed form where it has one, otherwise as a table.

use crate::closed_form::ClosedForm;
use crate::mass::{LnMass, Mass};

/// The events of a truncated compound law.
#[derive(Debug)]
pub(crate) enum Events {
    Closed(ClosedForm),
    Table(LnMass),
}

impl Events {
    pub(crate) fn ln_mgf(&self, tilt: f64) -> f64 {
        match self {
            Self::Closed(law) => law.ln_mgf(tilt),
            Self::Table(table) => table.ln_mgf(tilt),
        }
    }

    pub(crate) fn precise_ln_mgf(&self, tilt: f64) -> f64 {
        match self {
            Self::Closed(law) => law.ln_mgf(tilt),
            Self::Table(table) => table.precise_ln_mgf(tilt),
        }
    }

    pub(crate) fn tilted(&self, tilt: f64) -> TiltedEvents {
        match self {
            Self::Closed(law) => TiltedEvents::Closed(law.tilted(tilt)),
            Self::Table(table) => TiltedEvents::Table(table.tilted(tilt)),
        }
    }

    /// The logarithm of the mass that the table leaves out.
    pub(crate) fn ln_beyond(&self) -> f64 {
        match self {
            Self::Closed(_) => f64::NEG_INFINITY,
            Self::Table(table) => table.ln_beyond(),
        }
    }

    pub(crate) fn table_len(&self) -> usize {
        match self {
            Self::Closed(_) => 0,
            Self::Table(table) => table.len(),
        }
    }
}

/// The events as a method takes them: a whole law.
#[derive(Debug)]
pub(crate) enum TiltedEvents {
    Closed(ClosedForm),
    Table(Mass),
}

impl TiltedEvents {
    /// The mean and the variance.
    pub(crate) fn moments(&self) -> (f64, f64) {
        match self {
            Self::Closed(law) => law.moments(),
            Self::Table(table) => table.moments(),
        }
    }

    pub(crate) fn trimmed(&self, negligible: f64) -> Self {
        match self {
            Self::Closed(law) => Self::Closed(*law),
            Self::Table(table) => Self::Table(table.trimmed(negligible)),
        }
    }
}
