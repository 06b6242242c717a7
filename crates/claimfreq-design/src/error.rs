/// Why a variable cannot join a design matrix.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The variable does not have one value for each row.
    #[error("the variable has {values} values; it needs one for each of the {rows} rows")]
    #[non_exhaustive]
    Length {
        /// The number of its values.
        values: usize,
        /// The number of the matrix's rows.
        rows: usize,
    },
    /// A number is infinite or NaN.
    #[error("the number at position {row} is {value}; it must be finite")]
    #[non_exhaustive]
    NotFinite {
        /// The row, counted from 0.
        row: usize,
        /// The number.
        value: f64,
    },
    /// A code names no level of its factor.
    #[error(
        "the code at position {row} is {code}; it must be below the number of levels, {levels}"
    )]
    #[non_exhaustive]
    Code {
        /// The row, counted from 0.
        row: usize,
        /// The code.
        code: u32,
        /// The number of levels.
        levels: usize,
    },
}
