//! The grammar of a formula: `+` and `-` bind least, then `*` and `/`, then `:`, then `^`.

use std::collections::BTreeSet;
use std::str::FromStr;

use crate::call;
use crate::error::{Error, SyntaxError};
use crate::expression::{self, Expression};
use crate::formula::{Formula, Term};
use crate::shrunk::{self, AutoDot};
use crate::token::{TokenKind, Tokens};
use crate::variable::{Transform, Variable};

/// The most terms in a formula. Each further name in `a*b*c*...` doubles their number.
const MAX_TERMS: usize = 1_000;

/// The most variables in one interaction.
const MAX_ORDER: usize = 8;

/// The deepest nesting of parentheses. Each level is a recursive call, which takes stack space.
const MAX_DEPTH: usize = 32;

const INTERCEPT: &str = "the model always has an intercept, which is its base frequency; \
                         leaving it out of a model with a factor would change no price";

/// A term as indices into `Parser::variables`. The empty set is the intercept.
type Product = BTreeSet<usize>;

struct Parser<'t> {
    tokens: Tokens<'t>,
    /// The columns that `.` stands for, if they are known.
    others: Option<&'t [&'t str]>,
    /// While those are unknown, the index of the placeholder variable that stands for `.`.
    dot: Option<usize>,
    auto: AutoDot<'t>,
    variables: Vec<Variable>,
    formula: Formula,
}

impl FromStr for Formula {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        parse(text, None).map_err(|error| error.in_formula(text))
    }
}

/// Parses a formula. `others` has the columns that `.` stands for, if they are known.
pub(crate) fn parse(text: &str, others: Option<&[&str]>) -> Result<Formula, SyntaxError> {
    let (mut tokens, mut warnings) = (Tokens::new(text)?, Vec::new());
    let response = match tokens.has(1, "~") || tokens.has(0, "~") {
        true => expression::column(&mut tokens)?,
        false => expression::read(&mut tokens, &mut warnings)?,
    };
    tokens.expect(
        "~",
        "expected `~` after the claim count's column, as in claims ~ age + zone",
    )?;

    let mut parser = Parser {
        tokens,
        others,
        dot: None,
        auto: AutoDot {
            others,
            is_used: false,
            removed: Vec::new(),
        },
        variables: Vec::new(),
        formula: Formula::new(text, Variable::new(response, Transform::Identity), warnings),
    };
    let products = parser.sum(0)?;
    parser.finish(products)
}

impl Parser<'_> {
    /// Reads terms joined by `+` and `-`.
    fn sum(&mut self, depth: usize) -> Result<Vec<Product>, SyntaxError> {
        let mut sum = Vec::new();
        let mut is_removed = self.tokens.accept("-");
        loop {
            let start = self.tokens.peek(0).span.clone();
            if depth == 0 && !is_removed && self.tokens.function() == Some("offset") {
                self.offset()?;
            } else if depth == 0 && !is_removed && shrunk::is_next(&self.tokens) {
                let terms =
                    shrunk::read(&mut self.tokens, &mut self.auto, &mut self.formula.warnings)?;
                self.formula.shrunk.extend(terms);
                self.formula.is_expanded |= self.auto.is_used && self.others.is_some();
                if matches!(self.tokens.peek(0).kind, TokenKind::Symbol(":" | "*" | "/")) {
                    let reason = "this is a term of its own, joined by `+`; a table of two variables is s(a, b)";
                    return Err(self.tokens.error(reason));
                }
            } else if is_removed {
                let removed = self.crossing(depth)?;
                if removed.contains(&Product::new()) {
                    return Err(SyntaxError::new(INTERCEPT, &start));
                }
                self.remove(&mut sum, &removed, start.start);
            } else {
                let more = self.crossing(depth)?;
                self.extend(&mut sum, more)?;
            }
            is_removed = self.tokens.accept("-");
            if !is_removed && !self.tokens.accept("+") {
                return Ok(sum);
            }
        }
    }

    /// Takes the `removed` terms, whose text begins at the byte `start`, out of `sum`.
    fn remove(&mut self, sum: &mut Vec<Product>, removed: &[Product], start: usize) {
        let has_dot = self.dot.is_some() || self.formula.is_expanded || self.auto.is_used;
        if !has_dot && !removed.iter().any(|product| sum.contains(product)) {
            let term = self.tokens.since(start);
            self.formula.warnings.push(format!(
                "`- {term}` removes a term that is not in the formula; a difference is written \
                 inside I(), as in I(a - b)"
            ));
        }
        sum.retain(|product| !removed.contains(product));
        let main_effects = removed
            .iter()
            .filter(|product| product.len() == 1)
            .flatten();
        let main_effects = main_effects.filter(|&&index| Some(index) != self.dot);
        (self.formula.removed).extend(main_effects.map(|&index| self.variables[index].clone()));
    }

    /// Reads terms joined by `*` and `/`, and multiplies them out.
    fn crossing(&mut self, depth: usize) -> Result<Vec<Product>, SyntaxError> {
        let start = self.tokens.peek(0).span.start;
        let mut left = self.interaction(depth, start)?;
        while let TokenKind::Symbol(sign @ ("*" | "/")) = self.tokens.peek(0).kind {
            self.tokens.take();
            let right = self.interaction(depth, start)?;
            if sign == "*" {
                self.warn_of_square(&left, &right, start);
                let both = self.multiply(&left, &right)?;
                self.extend(&mut left, right.into_iter().chain(both))?;
            } else {
                if let Some(pair) = self.main_effect(&left).zip(self.main_effect(&right)) {
                    let pair = [pair.0.clone(), pair.1.clone()];
                    self.formula.nested.push(pair);
                }
                let all = left.iter().flatten().copied().collect();
                let within = self.multiply(&[all], &right)?;
                self.extend(&mut left, within)?;
            }
        }
        if let TokenKind::Symbol(symbol) = self.tokens.peek(0).kind
            && !matches!(symbol, "+" | "-" | ")" | "(" | "," | "~" | "." | "=")
        {
            return Err(self.needs_identity_error(start));
        }
        Ok(left)
    }

    /// Reads terms joined by `:`. The whole term's text begins at the byte `start`.
    fn interaction(&mut self, depth: usize, start: usize) -> Result<Vec<Product>, SyntaxError> {
        let mut left = self.power(depth, start)?;
        while self.tokens.accept(":") {
            let right = self.power(depth, start)?;
            self.warn_of_square(&left, &right, start);
            left = self.multiply(&left, &right)?;
        }
        Ok(left)
    }

    /// Reads an atom, and any `^k` that asks for its interactions up to the order k.
    fn power(&mut self, depth: usize, start: usize) -> Result<Vec<Product>, SyntaxError> {
        let base_start = self.tokens.peek(0).span.start;
        let (base, mut power) = (self.atom(depth, start)?, vec![Product::new()]);
        if !self.tokens.has(0, "^") {
            return Ok(base);
        }
        let (written, has_dot) = (self.tokens.since(base_start), self.formula.is_expanded);
        if self.main_effect(&base).is_some() && !(has_dot && written.contains('.')) {
            return Err(self.needs_identity_error(base_start));
        }
        self.tokens.take();
        let TokenKind::Number(order @ 1.0..=8.0) = self.tokens.peek(0).kind else {
            return Err(self.needs_identity_error(base_start));
        };
        if order.fract() != 0.0 {
            return Err(self.needs_identity_error(base_start));
        }
        self.tokens.take();
        for _ in 0..order as usize {
            power = self.multiply(&power, &base)?;
        }
        Ok(power)
    }

    /// Reads a variable, a `.`, the intercept, or a sum in parentheses.
    fn atom(&mut self, depth: usize, start: usize) -> Result<Vec<Product>, SyntaxError> {
        match self.tokens.peek(0).kind {
            TokenKind::Symbol("(") if depth == MAX_DEPTH => Err(self
                .tokens
                .error(&format!("parentheses nest more than {MAX_DEPTH} deep"))),
            TokenKind::Symbol("(") => {
                self.tokens.take();
                let inner = self.sum(depth + 1)?;
                self.tokens.expect(")", "expected `)`")?;
                Ok(inner)
            }
            TokenKind::Symbol(".") => Ok(self.dot_terms()),
            TokenKind::Number(1.0) if !self.tokens.has(1, "/") => {
                self.tokens.take();
                Ok(vec![Product::new()])
            }
            TokenKind::Number(0.0) => Err(self.tokens.error(INTERCEPT)),
            TokenKind::Number(_) if self.tokens.rest_of_term(start).parse::<f64>().is_ok() => {
                Err(self
                    .tokens
                    .error("a number is no term; arithmetic is written inside I(), as in I(x + 5)"))
            }
            TokenKind::Number(_) | TokenKind::Symbol("!") => Err(self.needs_identity_error(start)),
            _ => {
                let at = self.tokens.peek(0).span.clone();
                let variable = call::variable(&mut self.tokens, &mut self.formula.warnings)?;
                if variable.columns().len() == 0 {
                    return Err(SyntaxError::new("this term has no column in it", &at));
                }
                Ok(vec![self.product(variable)])
            }
        }
    }

    /// Takes `.`, and gives its terms.
    fn dot_terms(&mut self) -> Vec<Product> {
        let span = self.tokens.take().span;
        self.formula.is_expanded = self.others.is_some();
        let variable = |name: &str| {
            let column = Expression::column_at(name.to_owned(), span.clone());
            Variable::new(column, Transform::Identity)
        };
        match self.others {
            Some(names) => names
                .iter()
                .map(|name| self.product(variable(name)))
                .collect(),
            None => {
                // The placeholder is named by a lone back-quote, which no real column is likely to be.
                let product = self.product(variable("`"));
                self.dot = product.first().copied();
                vec![product]
            }
        }
    }

    /// The main effect of a variable, which is added to the known ones if it is new.
    fn product(&mut self, variable: Variable) -> Product {
        let known = self.variables.iter().position(|other| *other == variable);
        Product::from([known.unwrap_or_else(|| {
            self.variables.push(variable);
            self.variables.len() - 1
        })])
    }

    /// The variable, if the terms are one main effect.
    fn main_effect(&self, terms: &[Product]) -> Option<&Variable> {
        match terms {
            [only] if only.len() == 1 && only.first() != self.dot.as_ref() => {
                only.first().map(|&index| &self.variables[index])
            }
            _ => None,
        }
    }

    fn warn_of_square(&mut self, left: &[Product], right: &[Product], start: usize) {
        if let Some(x) = self.main_effect(left).filter(|_| left == right) {
            let written = self.tokens.since(start);
            let warning = format!("{written} is just {x} in a formula; its square is I({x}^2)");
            self.formula.warnings.push(warning);
        }
    }

    /// The error for arithmetic or a comparison in the term that begins at `start`.
    fn needs_identity_error(&self, start: usize) -> SyntaxError {
        let written = self.tokens.rest_of_term(start);
        let reason = match written.parse::<Expression>() {
            Ok(_) if self.tokens.has(0, "|") => "a random intercept is (1 | g) or cred(g), a curve by group is s(x, g), and a condition goes inside I()".to_owned(),
            Ok(expression) => format!("to compute this for each row, write I({expression})"),
            Err(_) if self.tokens.has(0, "%in%") => "b within a is written a/b".to_owned(),
            Err(_) => "arithmetic and comparisons are written inside I()".to_owned(),
        };
        self.tokens.error(&reason)
    }

    fn offset(&mut self) -> Result<(), SyntaxError> {
        const USAGE: &str = "an offset is a number for each row, as in offset(log(x))";
        let at = self.tokens.open_call();
        let is_logarithm = matches!(self.tokens.function(), Some("log" | "np.log"))
            && self.tokens.has(3, ")")
            && self.tokens.has(4, ")");
        let warnings = &mut self.formula.warnings;
        let variable = match is_logarithm {
            true => call::variable(&mut self.tokens, warnings)?,
            false => Variable::new(
                call::operand(&mut self.tokens, warnings)?,
                Transform::Identity,
            ),
        };
        if variable.columns().len() == 0 {
            return Err(SyntaxError::new(USAGE, &at));
        }
        if !self.formula.offsets.contains(&variable) {
            self.formula.offsets.push(variable);
        }
        self.tokens.expect(")", USAGE)
    }

    /// The interaction of each term on the left with each on the right.
    fn multiply(&self, left: &[Product], right: &[Product]) -> Result<Vec<Product>, SyntaxError> {
        let mut products = Vec::new();
        let pairs = left.iter().flat_map(|a| right.iter().map(move |b| a | b));
        self.extend(&mut products, pairs)?;
        Ok(products)
    }

    /// Adds those of `more` that `sum` lacks, within the limits on terms.
    fn extend(
        &self,
        sum: &mut Vec<Product>,
        more: impl IntoIterator<Item = Product>,
    ) -> Result<(), SyntaxError> {
        let mut seen: BTreeSet<Product> = sum.iter().cloned().collect();
        for product in more {
            if product.len() > MAX_ORDER {
                let reason = format!("an interaction can have at most {MAX_ORDER} variables");
                return Err(self.tokens.error(&reason));
            }
            if seen.insert(product.clone()) {
                sum.push(product);
            }
            if sum.len() > MAX_TERMS {
                return Err(self
                    .tokens
                    .error(&format!("the formula has over {MAX_TERMS} terms")));
            }
        }
        Ok(())
    }

    fn finish(mut self, mut products: Vec<Product>) -> Result<Formula, SyntaxError> {
        match self.tokens.peek(0).kind {
            TokenKind::End => {}
            TokenKind::Name(_) => {
                let reason = "expected `+`; put a name with spaces in back-quotes";
                return Err(self.tokens.error(reason));
            }
            _ => return Err(self.tokens.error("expected `+` or the end of the formula")),
        }
        products.retain(|product| !product.is_empty());
        products.sort_by_key(Product::len);
        self.formula.has_dot = self.others.is_none() && (self.dot.is_some() || self.auto.is_used);
        self.formula.removed.append(&mut self.auto.removed);
        for mut product in products {
            let is_pending = self.dot.is_some_and(|dot| product.remove(&dot));
            let term = self.term(&product)?;
            match is_pending {
                true => self.formula.crossed_with_dot.extend(term.variables),
                false => self.formula.terms.push(term),
            }
        }
        let formula = self.formula;
        let spans = formula.all_variables().flat_map(Variable::column_spans);
        let of_response =
            spans.filter(|(name, _)| formula.response.columns().any(|column| column == name));
        match of_response
            .map(|(_, span)| span.clone())
            .min_by_key(|span| span.start)
        {
            Some(span) => Err(SyntaxError::new(
                "the claim count cannot explain itself",
                &span,
            )),
            None => Ok(formula),
        }
    }

    fn term(&self, product: &Product) -> Result<Term, SyntaxError> {
        let variables: Vec<Variable> = product.iter().map(|&i| self.variables[i].clone()).collect();
        let searched = variables
            .iter()
            .filter(|variable| variable.needs_power_search());
        let place = searched.flat_map(Variable::column_spans).next();
        match place {
            Some((_, span)) if variables.len() > 1 => Err(SyntaxError::new(
                "in an interaction, fp needs fixed powers, as in fp(x, powers=c(-1, 3))",
                span,
            )),
            _ => Ok(Term { variables }),
        }
    }
}
