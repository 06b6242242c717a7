//! What the builders of all workflows share.

use std::fmt;

/// Methods that each set one field: `name(argument: Type) => path.to.field;`.
#[doc(hidden)]
#[macro_export]
macro_rules! setters {
    ($($(#[$doc:meta])+ $name:ident($argument:ident: $type:ty) => $($field:ident).+;)+) => {$(
        $(#[$doc])+
        pub fn $name(mut self, $argument: $type) -> Self {
            self.$($field).+ = $argument.into();
            self
        }
    )+};
}

/// A callback that is told how much of a long task is done, and the total if that is known.
#[expect(clippy::exhaustive_structs)]
pub struct Observer<'a>(pub Box<dyn FnMut(u64, Option<u64>) + Send + 'a>);

impl Default for Observer<'_> {
    fn default() -> Self {
        Self(Box::new(|_, _| {}))
    }
}

impl<'a, F: FnMut(u64, Option<u64>) + Send + 'a> From<F> for Observer<'a> {
    fn from(observer: F) -> Self {
        Self(Box::new(observer))
    }
}

impl fmt::Debug for Observer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Observer")
    }
}
