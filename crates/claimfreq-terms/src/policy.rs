//! One policy, as named values.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// One policy's rating variables and exposure. The model that scores it checks the values.
///
/// Names and labels come as a `&str`, which is borrowed, or a `String`, which is kept. For an
/// expression, an empty label is a missing value and a date is a label such as `2024-12-31`.
///
/// ```
/// use claimfreq_terms::Policy;
///
/// let policy = Policy::new()
///     .with_number("age", 37)
///     .with_label("zone", "urban")
///     .with_exposure(0.5);
/// assert_eq!(
///     serde_json::to_string(&policy)?,
///     r#"{"values":{"age":37.0,"zone":"urban"},"exposure":0.5}"#
/// );
/// # Ok::<(), serde_json::Error>(())
/// ```
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Policy<'a> {
    /// Each name stands once. For a dozen names, a scan is quicker than a hash table.
    #[serde(serialize_with = "to_map", deserialize_with = "from_map")]
    values: Vec<Entry<'a>>,
    exposure: f64,
}

type Entry<'a> = (Name<'a>, PolicyValue<'a>);

/// A name with a checksum, which tells most other names from it without comparing their text.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Name<'a> {
    checksum: u32,
    text: Cow<'a, str>,
}

impl<'a> Name<'a> {
    #[inline]
    pub(crate) fn new(text: impl Into<Cow<'a, str>>) -> Self {
        let text = text.into();
        let checksum = text
            .bytes()
            .fold(0_u32, |sum, byte| sum.rotate_left(5) ^ u32::from(byte));
        Self { checksum, text }
    }
}

/// A value as it was given. A label is taken for a date or a missing value only by an expression.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged, expecting = "a policy's value must be a number or a label")]
pub(crate) enum PolicyValue<'a> {
    Number(f64),
    Label(Cow<'a, str>),
}

impl Default for Policy<'_> {
    #[inline]
    fn default() -> Self {
        Self {
            values: Vec::with_capacity(16),
            exposure: 1.0,
        }
    }
}

impl<'a> Policy<'a> {
    /// A policy without values, and with an exposure of 1.
    #[inline]
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets a number, in place of any value of that name. It also serves for a factor whose labels
    /// are numbers.
    #[inline(always)]
    pub fn with_number(self, name: impl Into<Cow<'a, str>>, value: impl Into<f64>) -> Self {
        self.with(Name::new(name), PolicyValue::Number(value.into()))
    }

    /// Sets a factor's level, in place of any value of that name.
    #[inline(always)]
    pub fn with_label(self, name: impl Into<Cow<'a, str>>, label: impl Into<Cow<'a, str>>) -> Self {
        self.with(Name::new(name), PolicyValue::Label(label.into()))
    }

    /// Sets the time at risk, in the unit of the model's exposure.
    #[inline]
    pub fn with_exposure(mut self, exposure: f64) -> Self {
        self.exposure = exposure;
        self
    }

    /// The time at risk.
    #[inline]
    pub fn exposure(&self) -> f64 {
        self.exposure
    }

    /// The number that was set under this name, if one was.
    pub fn number(&self, name: &str) -> Option<f64> {
        match self.value(&Name::new(name))? {
            PolicyValue::Number(x) => Some(*x),
            PolicyValue::Label(_) => None,
        }
    }

    /// The label that was set under this name, if one was.
    pub fn label(&self, name: &str) -> Option<&str> {
        match self.value(&Name::new(name))? {
            PolicyValue::Label(label) => Some(label),
            PolicyValue::Number(_) => None,
        }
    }

    pub(crate) fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.values.iter().map(|(name, _)| &*name.text)
    }

    #[inline]
    pub(crate) fn value(&self, name: &Name<'_>) -> Option<&PolicyValue<'a>> {
        let found = self.values.iter().find(|(known, _)| known == name);
        found.map(|(_, value)| value)
    }

    // When this is inlined, a chain of calls writes each value straight into its place.
    #[inline(always)]
    fn with(mut self, name: Name<'a>, value: PolicyValue<'a>) -> Self {
        if self
            .values
            .iter()
            .any(|(known, _)| known.checksum == name.checksum)
        {
            self.remove(&name.text);
        }
        self.values.push((name, value));
        self
    }

    #[cold]
    fn remove(&mut self, name: &str) {
        self.values.retain(|(known, _)| known.text != name);
    }
}

fn to_map<S: Serializer>(values: &[Entry<'_>], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(values.iter().map(|(name, value)| (&name.text, value)))
}

fn from_map<'de, 'a, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Entry<'a>>, D::Error> {
    let values = BTreeMap::<String, PolicyValue<'a>>::deserialize(deserializer)?.into_iter();
    Ok(values
        .map(|(name, value)| (Name::new(name), value))
        .collect())
}
