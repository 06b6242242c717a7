//! The grammar: `+` binds least, then `*`, then `:`.

use std::collections::BTreeSet;

use crate::call;
use crate::error::SyntaxError;
use crate::formula::{Formula, Term};
use crate::token::{Kind, Tokens};
use crate::variable::{Transform, Variable};

// `a*b*c*...` has twice as many terms with each name, and each parenthesis is a recursive call.
const MAX_TERMS: usize = 1_000;
const MAX_ORDER: usize = 8;
const MAX_DEPTH: usize = 32;

const INTERCEPT: &str = "the model always has an intercept, and terms cannot be removed";

/// A term as indices into `Parser::variables`. The empty set is the intercept.
type Product = BTreeSet<usize>;

struct Parser {
    tokens: Tokens,
    variables: Vec<Variable>,
    offsets: Vec<Variable>,
}

pub(crate) fn parse(text: &str) -> Result<Formula, SyntaxError> {
    let mut tokens = Tokens::new(text)?;
    let (column, span) = tokens.name()?;
    let response = Variable {
        column,
        transform: Transform::Identity,
        span,
    };
    tokens.expect(
        '~',
        "expected `~` after the claim count's column, as in claims ~ age + zone",
    )?;

    let mut parser = Parser {
        tokens,
        variables: Vec::new(),
        offsets: Vec::new(),
    };
    let mut products = parser.sum(0)?;
    parser.finish(&response)?;
    products.retain(|product| !product.is_empty());
    products.sort_by_key(Product::len);
    let terms = products
        .iter()
        .map(|product| parser.term(product))
        .collect::<Result<_, _>>()?;
    Ok(Formula {
        text: text.to_owned(),
        response,
        terms,
        offsets: parser.offsets,
    })
}

impl Parser {
    fn sum(&mut self, depth: usize) -> Result<Vec<Product>, SyntaxError> {
        let mut sum = Vec::new();
        loop {
            if depth == 0 && self.at_offset() {
                self.offset()?;
            } else {
                let more = self.crossing(depth)?;
                self.extend(&mut sum, more)?;
            }
            if !self.tokens.accept('+') {
                return Ok(sum);
            }
        }
    }

    fn crossing(&mut self, depth: usize) -> Result<Vec<Product>, SyntaxError> {
        let mut left = self.interaction(depth)?;
        while self.tokens.accept('*') {
            let right = self.interaction(depth)?;
            let both = self.multiply(&left, &right)?;
            self.extend(&mut left, right.into_iter().chain(both))?;
        }
        Ok(left)
    }

    fn interaction(&mut self, depth: usize) -> Result<Vec<Product>, SyntaxError> {
        let mut left = self.atom(depth)?;
        while self.tokens.accept(':') {
            let right = self.atom(depth)?;
            left = self.multiply(&left, &right)?;
        }
        Ok(left)
    }

    fn atom(&mut self, depth: usize) -> Result<Vec<Product>, SyntaxError> {
        match self.tokens.peek(0).kind {
            Kind::Symbol('(') if depth == MAX_DEPTH => Err(self
                .tokens
                .error(&format!("parentheses nest more than {MAX_DEPTH} deep"))),
            Kind::Symbol('(') => {
                self.tokens.take();
                let inner = self.sum(depth + 1)?;
                self.tokens.expect(')', "expected `)`")?;
                Ok(inner)
            }
            Kind::Number(1.0) => {
                self.tokens.take();
                Ok(vec![Product::new()])
            }
            Kind::Number(0.0) | Kind::Symbol('-') => Err(self.tokens.error(INTERCEPT)),
            Kind::Text(_) => Err(self.tokens.error("a column's name goes in back-quotes")),
            _ => {
                let variable = call::variable(&mut self.tokens)?;
                let known = self.variables.iter().position(|other| *other == variable);
                let index = known.unwrap_or_else(|| {
                    self.variables.push(variable);
                    self.variables.len() - 1
                });
                Ok(vec![Product::from([index])])
            }
        }
    }

    fn at_offset(&self) -> bool {
        matches!(&self.tokens.peek(0).kind, Kind::Name(name) if name == "offset")
            && self.tokens.peek(1).kind == Kind::Symbol('(')
    }

    fn offset(&mut self) -> Result<(), SyntaxError> {
        const USAGE: &str = "an offset is written offset(x) or offset(log(x))";
        self.tokens.take();
        self.tokens.take();
        let variable = call::variable(&mut self.tokens)?;
        if !matches!(variable.transform, Transform::Identity | Transform::Log) {
            return Err(SyntaxError::new(USAGE, &variable.span));
        }
        if !self.offsets.contains(&variable) {
            self.offsets.push(variable);
        }
        self.tokens.expect(')', USAGE)
    }

    fn multiply(&self, left: &[Product], right: &[Product]) -> Result<Vec<Product>, SyntaxError> {
        let mut products = Vec::new();
        let pairs = left.iter().flat_map(|a| right.iter().map(move |b| a | b));
        self.extend(&mut products, pairs)?;
        Ok(products)
    }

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

    fn finish(&self, response: &Variable) -> Result<(), SyntaxError> {
        let leftover = match self.tokens.peek(0).kind {
            Kind::End => None,
            Kind::Symbol('-') => Some(INTERCEPT),
            Kind::Name(_) => Some("expected `+`; put a name with spaces in back-quotes"),
            _ => Some("expected `+` or the end of the formula"),
        };
        if let Some(reason) = leftover {
            return Err(self.tokens.error(reason));
        }
        match self
            .variables
            .iter()
            .chain(&self.offsets)
            .find(|v| v.column == response.column)
        {
            Some(again) => Err(SyntaxError::new(
                "the claim count cannot explain itself",
                &again.span,
            )),
            None => Ok(()),
        }
    }

    fn term(&self, product: &Product) -> Result<Term, SyntaxError> {
        let variables: Vec<Variable> = product.iter().map(|&i| self.variables[i].clone()).collect();
        match variables
            .iter()
            .find(|variable| variable.needs_power_search())
        {
            Some(searched) if variables.len() > 1 => Err(SyntaxError::new(
                "in an interaction, fp needs fixed powers, as in fp(x, powers=c(-1, 3))",
                &searched.span,
            )),
            _ => Ok(Term { variables }),
        }
    }
}
