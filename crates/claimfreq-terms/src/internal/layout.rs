//! The terms of a model and the order of their columns.

use std::ops::Range;

use super::encoded::{Encoded, PortfolioRow, Row};
use super::variable::{Coding, Variable};
use crate::error::{Error, MAX_COLUMNS};

/// The columns of a design matrix. Column 0 is the intercept, and each term's columns follow in turn.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    pub variables: Vec<Variable>,
    pub terms: Vec<Term>,
    pub offsets: Vec<Variable>,
}

/// A variable or an interaction. Within its columns the first variable changes fastest.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub parts: Vec<Part>,
    pub columns: Range<usize>,
    /// The combinations of levels that had rows but no claims, ascending by [`Layout::cell`].
    pub claim_free: Vec<usize>,
}

/// A variable within a term.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Part {
    /// The variable's position in the layout.
    pub variable: usize,
    /// Whether the term without this variable is in the model too.
    pub has_margin: bool,
    /// The level that has no column here, because that smaller term covers it.
    base: Option<usize>,
    /// The number of its levels or functions that have columns in this term.
    pub width: usize,
    /// How many columns apart its consecutive levels or functions are.
    pub stride: usize,
}

impl Part {
    /// How far into the term's columns a level or function lies; the base level has no column.
    #[inline]
    pub fn position(&self, index: usize) -> Option<usize> {
        match self.base {
            Some(base) if index == base => None,
            Some(base) if index > base => Some((index - 1) * self.stride),
            _ => Some(index * self.stride),
        }
    }

    /// The level or function of the column that lies `position` into the term.
    pub fn index(&self, position: usize) -> usize {
        let slot = position / self.stride % self.width;
        slot + usize::from(self.base.is_some_and(|base| slot >= base))
    }

    /// Visits the position and the value of each of its columns that is not a dummy's zero.
    #[inline(always)]
    fn for_each_column(&self, row: &impl Row, mut visit: impl FnMut(usize, f64)) {
        match row.level(self.variable) {
            Some(level) => {
                if let Some(position) = self.position(level) {
                    visit(position, 1.0);
                }
            }
            None => {
                for index in 0..self.width {
                    visit(index * self.stride, row.number(self.variable, index));
                }
            }
        }
    }
}

impl Term {
    pub fn variables(&self) -> Vec<usize> {
        self.parts.iter().map(|part| part.variable).collect()
    }
}

impl Layout {
    /// Lays out `terms`, each a list of ascending positions in `variables`.
    pub fn new(
        variables: Vec<Variable>,
        terms: &[Vec<usize>],
        offsets: Vec<Variable>,
    ) -> Result<Self, Error> {
        let mut layout = Self {
            variables,
            terms: Vec::new(),
            offsets,
        };
        for members in terms {
            let mut stride = 1_usize;
            let parts = members.iter().map(|&variable| {
                let margin: Vec<usize> = members
                    .iter()
                    .copied()
                    .filter(|&other| other != variable)
                    .collect();
                let has_margin = margin.is_empty() || terms.contains(&margin);
                let coded = &layout.variables[variable];
                let base = coded
                    .factor()
                    .filter(|_| has_margin)
                    .map(|factor| factor.base);
                let width = coded.size() - usize::from(base.is_some());
                let part = Part {
                    variable,
                    has_margin,
                    base,
                    width,
                    stride,
                };
                stride = stride.saturating_mul(width);
                part
            });
            let parts = parts.collect();
            let start = layout.columns();
            layout.terms.push(Term {
                parts,
                columns: start..start.saturating_add(stride),
                claim_free: Vec::new(),
            });
        }
        match layout.terms.iter().max_by_key(|term| term.columns.len()) {
            Some(widest) if layout.columns() > MAX_COLUMNS => Err(Error::TooManyColumns {
                term: layout.label(widest),
            }),
            _ => Ok(layout),
        }
    }

    /// The layout with only the terms that `keep` accepts.
    pub fn only(&self, keep: impl Fn(&Term) -> bool) -> Result<Self, Error> {
        let terms: Vec<Vec<usize>> = self
            .terms
            .iter()
            .filter(|term| keep(term))
            .map(Term::variables)
            .collect();
        Self::new(self.variables.clone(), &terms, self.offsets.clone())
    }

    /// The number of columns, with the intercept.
    pub fn columns(&self) -> usize {
        self.terms.last().map_or(1, |term| term.columns.end)
    }

    /// A term's name, such as `zone:ns(age)`.
    pub fn label(&self, term: &Term) -> String {
        let labels = term
            .parts
            .iter()
            .map(|part| self.variables[part.variable].label());
        labels.collect::<Vec<_>>().join(":")
    }

    /// The name of every column.
    pub fn names(&self) -> Vec<String> {
        let mut names = vec!["(Intercept)".to_owned()];
        for term in &self.terms {
            names.extend((0..term.columns.len()).map(|position| {
                let name = |part: &Part| self.variables[part.variable].name(part.index(position));
                term.parts.iter().map(name).collect::<Vec<_>>().join(":")
            }));
        }
        names
    }

    pub fn is_factor(&self, variable: usize) -> bool {
        self.variables[variable].factor().is_some()
    }

    /// Whether a term is made of factors alone.
    pub fn is_categorical(&self, term: &Term) -> bool {
        term.parts.iter().all(|part| self.is_factor(part.variable))
    }

    /// Whether a column has a spline or a polynomial in it.
    pub fn is_curve(&self, column: usize) -> bool {
        let terms = self
            .terms
            .iter()
            .filter(|term| term.columns.contains(&column));
        terms
            .flat_map(|term| &term.parts)
            .any(|part| match &self.variables[part.variable].coding {
                Coding::Spline(_) | Coding::BSpline(_) | Coding::Polynomial(_) => true,
                Coding::Powers(powers) => !powers.is_linear(),
                _ => false,
            })
    }

    /// The number of combinations of the levels of `factors`.
    pub fn cells(&self, factors: &[usize]) -> usize {
        factors.iter().fold(1, |cells, &factor| {
            cells.saturating_mul(self.variables[factor].size())
        })
    }

    /// The number of a row's combination of levels, with the first factor changing fastest.
    #[inline]
    pub fn cell(&self, factors: impl DoubleEndedIterator<Item = usize>, row: &impl Row) -> usize {
        factors.rev().fold(0, |cell, factor| {
            cell * self.variables[factor].size() + row.level(factor).unwrap_or(0)
        })
    }

    /// The level of each of `factors` in a cell.
    pub fn levels(&self, factors: &[usize], mut cell: usize) -> Vec<usize> {
        let level = |&factor: &usize| {
            let size = self.variables[factor].size();
            let level = cell % size;
            cell /= size;
            level
        };
        factors.iter().map(level).collect()
    }

    /// Whether a row falls in one of a term's combinations without claims.
    #[inline]
    pub fn is_claim_free(&self, term: &Term, row: &impl Row) -> bool {
        let factors = term.parts.iter().map(|part| part.variable);
        !term.claim_free.is_empty()
            && term
                .claim_free
                .binary_search(&self.cell(factors, row))
                .is_ok()
    }

    /// Visits a row of the design matrix in order, as (column, value) without the dummies' zeros.
    #[inline]
    pub fn for_each_entry(&self, row: &impl Row, mut visit: impl FnMut(usize, f64)) {
        visit(0, 1.0);
        for term in &self.terms {
            expand(&term.parts, row, term.columns.start, 1.0, &mut visit);
        }
    }

    /// The linear predictor of these `rows` without the offsets, at each column's `coefficient`.
    ///
    /// It takes a term at a time, and so adds a row's entries in the order of
    /// [`for_each_entry`](Self::for_each_entry).
    pub fn predictors(
        &self,
        encoded: &[Encoded<'_>],
        rows: Range<usize>,
        coefficient: impl Fn(usize) -> f64,
    ) -> Vec<f64> {
        let (mut sums, mut effects) = (vec![coefficient(0); rows.len()], vec![0.0; rows.len()]);
        let add = |sums: &mut [f64], effects: &[f64]| {
            (sums.iter_mut().zip(effects)).for_each(|(sum, effect)| *sum += effect);
        };
        for Term { parts, columns, .. } in &self.terms {
            let [part] = parts[..] else {
                for (sum, row) in sums.iter_mut().zip(rows.clone()) {
                    let visit = &mut |column, x| *sum += x * coefficient(column);
                    expand(
                        parts,
                        &PortfolioRow(encoded, row),
                        columns.start,
                        1.0,
                        visit,
                    );
                }
                continue;
            };
            let of_index = |index| {
                part.position(index)
                    .map_or(0.0, |at| coefficient(columns.start + at))
            };
            if let Some(codes) = encoded[part.variable].codes() {
                let table =
                    Vec::from_iter(codes.levels.iter().map(|&level| of_index(level as usize)));
                (codes.raw).read(rows.clone(), &mut effects, |code| table[code as usize]);
                add(&mut sums, &effects);
            }
            for (index, basis) in encoded[part.variable].bases().iter().enumerate() {
                let slope = of_index(index);
                (basis.values).read(rows.clone(), &mut effects, |x| x * slope);
                add(&mut sums, &effects);
            }
        }
        sums
    }

    /// Sets `entries` to those of [`for_each_entry`](Self::for_each_entry).
    pub fn entries(&self, row: &impl Row, entries: &mut Vec<(usize, f64)>) {
        entries.clear();
        self.for_each_entry(row, |column, value| entries.push((column, value)));
    }
}

/// Visits every product of `value` with one column of each of `parts`, counting from `column`.
#[inline(always)]
fn expand(
    parts: &[Part],
    row: &impl Row,
    column: usize,
    value: f64,
    visit: &mut impl FnMut(usize, f64),
) {
    match parts {
        // Most terms have one part, and so avoid the recursive call, which cannot be inlined.
        [part] => part.for_each_column(row, |position, x| visit(column + position, value * x)),
        _ => expand_interaction(parts, row, column, value, visit),
    }
}

fn expand_interaction(
    parts: &[Part],
    row: &impl Row,
    column: usize,
    value: f64,
    visit: &mut impl FnMut(usize, f64),
) {
    if let [part, rest @ ..] = parts {
        part.for_each_column(row, |position, x| {
            expand(rest, row, column + position, value * x, visit)
        });
    }
}
