//! From a layout to a design: which factors share a block, and which columns are centred.

use std::collections::BTreeMap;
use std::sync::Arc;

use claimfreq_design::internal::chunks;
use claimfreq_design::internal::dispatch::vectorised;
use claimfreq_design::internal::{Block, Dense, Product, Scaled};
use claimfreq_terms::internal::packed::{Codes, with_codes};
use claimfreq_terms::internal::{Encoded, Layout, Part, Term};

use super::{Design, standardise};

/// Factors share a block while it has at most this many cells. Fewer blocks are less work for each
/// row, but every pair of blocks has a table of all pairs of their cells. So these limits are tried
/// in turn, until those tables are small enough.
const SHARED_CELLS: [usize; 3] = [2048, 256, 64];
/// A limit is used only with this many rows for each cell. With fewer, the tables by cell cost more
/// than the rows.
const ROWS_PER_CELL: usize = 64;
/// The most pairs of cells whose weights (1 MiB) stay in a core's cache.
const PAIRS: usize = 1 << 17;

/// The factors of a block, and their terms.
type Pack<'t> = (Vec<usize>, Vec<&'t Term>);

/// A variable with one of its levels or functions.
type Choice = (usize, usize);

struct Builder<'b, 'a> {
    layout: &'b Layout,
    encoded: &'b [Encoded<'a>],
    design: Design<'a>,
}

impl<'a> Design<'a> {
    /// Main effects are always centred, and the numbers in interactions if `centre_interactions`.
    pub(super) fn new(
        layout: &Layout,
        encoded: &[Encoded<'a>],
        rows: usize,
        centre_interactions: bool,
    ) -> Self {
        let mut builder = Builder {
            layout,
            encoded,
            design: Self::intercept(rows),
        };
        let mut categorical = Vec::new();
        for term in layout.terms.iter().filter(|term| !term.columns.is_empty()) {
            let centred = builder.expand(term, centre_interactions || term.parts.len() == 1);
            if layout.is_categorical(term) {
                categorical.push(term);
            } else {
                builder.add_numbers(term, centred);
            }
        }
        for (factors, terms) in packs(layout, &categorical, rows) {
            let cells = builder.cells(&factors, &terms, 0);
            let codes = builder.codes(&factors);
            builder.design.matrix.add_block(Block {
                codes,
                cells,
                slope: None,
            });
        }
        for term in categorical {
            builder
                .design
                .matrix
                .offer_for_elimination(term.columns.clone());
        }
        builder.design
    }
}

/// Packs the terms into as few blocks as keep the tables small compared with the rows. Blocks with
/// few columns come first, which makes the tables of their pairs quickest to assemble.
fn packs<'t>(layout: &Layout, terms: &[&'t Term], rows: usize) -> Vec<Pack<'t>> {
    let mut packs = Vec::new();
    for most in SHARED_CELLS {
        packs.clear();
        terms
            .iter()
            .for_each(|term| pack(layout, &mut packs, term, most));
        let (mut cells, mut pairs) = (0, 0);
        for size in packs.iter().map(|(factors, _)| layout.cells(factors)) {
            (cells, pairs) = (cells + size, pairs + cells * size);
        }
        if ROWS_PER_CELL * most <= rows && pairs <= rows.min(PAIRS) {
            break;
        }
    }
    packs.sort_by_key(|(_, terms)| terms.iter().map(|term| term.columns.len()).sum::<usize>());
    packs
}

/// Puts a term of factors in the first block with room for it. An interaction absorbs the blocks
/// that have only its factors.
fn pack<'t>(layout: &Layout, packs: &mut Vec<Pack<'t>>, term: &'t Term, most: usize) {
    let variables = term.variables();
    let absorbed = packs.extract_if(.., |(factors, _)| {
        factors.iter().all(|factor| variables.contains(factor))
    });
    let terms: Vec<&Term> = absorbed
        .flat_map(|(_, terms)| terms)
        .chain([term])
        .collect();
    for (factors, members) in packs.iter_mut() {
        let mut joint = factors.clone();
        joint.extend(variables.iter().filter(|factor| !factors.contains(factor)));
        if layout.cells(&joint) <= most {
            *factors = joint;
            return members.extend(terms);
        }
    }
    packs.push((variables, terms));
}

impl<'a> Builder<'_, 'a> {
    fn scaled(&self, part: &Part, position: usize, centred: bool) -> Option<Scaled<'a>> {
        let basis = self.encoded[part.variable]
            .bases()
            .get(part.index(position))?;
        Some(standardise(basis.clone(), centred && part.has_margin))
    }

    /// Records the expansions of a term's columns, and returns whether they are centred. They can
    /// be only if the model has every smaller term that multiplying out the brackets brings in.
    fn expand(&mut self, term: &Term, centre: bool) -> bool {
        [centre, false].into_iter().find(|&centred| {
            let expansions =
                (0..term.columns.len()).map(|position| self.expansion(term, position, centred));
            let expansions: Option<Vec<_>> = expansions.collect();
            expansions
                .map(|expansions| self.design.expansions.extend(expansions))
                .is_some()
        }) == Some(true)
    }

    fn expansion(&self, term: &Term, position: usize, centred: bool) -> Option<Vec<(usize, f64)>> {
        let mut monomials: Vec<(Vec<Choice>, f64)> = vec![(Vec::new(), 1.0)];
        for part in &term.parts {
            let (centre, scale) = self
                .scaled(part, position, centred)
                .map_or((0.0, 1.0), |x| (x.centre, x.scale));
            let without = monomials.iter().filter(|_| centre != 0.0);
            let without: Vec<_> = without
                .map(|(choices, multiple)| (choices.clone(), -centre * scale * multiple))
                .collect();
            for (choices, multiple) in &mut monomials {
                choices.push((part.variable, part.index(position)));
                *multiple *= scale;
            }
            monomials.extend(without);
        }
        let mut columns = BTreeMap::new();
        for (choices, multiple) in monomials {
            self.locate(&choices, multiple, &mut columns)?;
        }
        Some(columns.into_iter().collect())
    }

    /// Adds a multiple of the product of `choices` to `columns`, if the model spans it.
    fn locate(
        &self,
        choices: &[Choice],
        multiple: f64,
        columns: &mut BTreeMap<usize, f64>,
    ) -> Option<()> {
        let mut column = 0;
        if !choices.is_empty() {
            let variables = || choices.iter().map(|&(variable, _)| variable);
            let same = |term: &&Term| term.parts.iter().map(|part| part.variable).eq(variables());
            let term = self.layout.terms.iter().find(same)?;
            column = term.columns.start;
            for (k, part) in term.parts.iter().enumerate() {
                let Some(position) = part.position(choices[k].1) else {
                    // The base level's dummy is 1 minus the dummies of the others.
                    let mut others = choices.to_vec();
                    for slot in 0..part.width {
                        others[k].1 = part.index(slot * part.stride);
                        self.locate(&others, -multiple, columns)?;
                    }
                    others.remove(k);
                    return self.locate(&others, multiple, columns);
                };
                column += position;
            }
        }
        *columns.entry(column).or_default() += multiple;
        Some(())
    }

    /// Adds a term with numbers in it: as dense columns, or with factors as blocks with slopes.
    fn add_numbers(&mut self, term: &Term, centred: bool) {
        let (factors, _): (Vec<&Part>, Vec<&Part>) = term
            .parts
            .iter()
            .partition(|part| self.layout.is_factor(part.variable));
        let variables: Vec<usize> = factors.iter().map(|part| part.variable).collect();
        let codes = (!factors.is_empty()).then(|| self.codes(&variables));
        let is_first_cell = |position: &usize| {
            factors
                .iter()
                .all(|part| (position / part.stride).is_multiple_of(part.width))
        };
        for position in (0..term.columns.len()).filter(is_first_cell) {
            let product = Product(
                term.parts
                    .iter()
                    .filter_map(|part| self.scaled(part, position, centred))
                    .collect(),
            );
            if let Some(codes) = &codes {
                let cells = self.cells(&variables, &[term], position);
                self.design.matrix.add_block(Block {
                    codes: Arc::clone(codes),
                    cells,
                    slope: Some(product),
                });
            } else {
                let column = term.columns.start + position;
                self.design.matrix.add_dense(Dense::new(column, product));
            }
        }
    }

    /// The columns of `terms` in each cell of `factors`, counted from `start` within a term.
    fn cells(&self, factors: &[usize], terms: &[&Term], start: usize) -> Vec<Vec<usize>> {
        let columns = |cell| {
            let levels = self.layout.levels(factors, cell);
            let position =
                |part: &Part| match factors.iter().position(|&factor| factor == part.variable) {
                    Some(k) => part.position(levels[k]),
                    None => Some(0),
                };
            let column = |term: &&Term| {
                Some(
                    term.columns.start
                        + start
                        + term.parts.iter().map(position).sum::<Option<usize>>()?,
                )
            };
            terms.iter().filter_map(column).collect()
        };
        (0..self.layout.cells(factors)).map(columns).collect()
    }

    /// Each row's cell.
    fn codes(&self, factors: &[usize]) -> Arc<Codes> {
        let chunk = |start: usize, rows: usize| {
            let (mut cells, rows) = (vec![0_u32; rows], start..start + rows);
            let mut row_levels = cells.clone();
            for &factor in factors.iter().rev() {
                let size = self.layout.variables[factor].size() as u32;
                if let Some(codes) = self.encoded[factor].codes() {
                    let levels = &codes.levels[..];
                    codes
                        .raw
                        .read(rows.clone(), &mut row_levels, |code| levels[code as usize]);
                    vectorised(
                        #[inline(always)]
                        || {
                            cells
                                .iter_mut()
                                .zip(&row_levels)
                                .for_each(|(cell, level)| *cell = *cell * size + level)
                        },
                    );
                }
            }
            cells
        };
        let mut codes = Codes::zeros(self.layout.cells(factors), self.design.rows());
        with_codes!(&mut codes, codes => chunks::update(codes, &|start, codes| {
            let cells = chunk(start, codes.len());
            codes.iter_mut().zip(cells).for_each(|(code, cell)| *code = cell as _);
        }));
        Arc::new(codes)
    }
}
