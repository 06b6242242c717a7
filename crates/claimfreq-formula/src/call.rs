//! The functions of the language and their arguments.

use std::ops::Range;

use claimfreq_text::nearest;

use crate::error::{SyntaxError, did_you_mean};
use crate::token::{Kind, Tokens};
use crate::variable::{Fp, Transform, Variable};

const FUNCTIONS: [&str; 6] = ["factor", "log", "cut", "ns", "fp", "offset"];

enum Value {
    Numbers(Vec<f64>),
    Word(String),
}

struct Argument {
    key: Option<String>,
    value: Value,
    span: Range<usize>,
}

/// Reads `name` or `function(name, arguments)`.
pub(crate) fn variable(tokens: &mut Tokens) -> Result<Variable, SyntaxError> {
    let (name, at) = tokens.name()?;
    if !tokens.accept('(') {
        return Ok(Variable {
            column: name,
            transform: Transform::Identity,
            span: at,
        });
    }
    let build = match name.as_str() {
        "factor" => factor,
        "log" => log,
        "cut" => cut,
        "ns" => spline,
        "fp" => fp,
        "offset" => {
            return Err(SyntaxError::new(
                "an offset is a term of its own, joined by `+`",
                &at,
            ));
        }
        _ => {
            let hint = did_you_mean(nearest(&name, FUNCTIONS));
            let known = FUNCTIONS.join(", ");
            return Err(SyntaxError::new(
                format!("`{name}` is none of the functions {known}{hint}"),
                &at,
            ));
        }
    };
    let (column, span) = tokens.name()?;
    let mut arguments: Vec<Argument> = Vec::new();
    while tokens.accept(',') {
        let next = argument(tokens)?;
        if next.key.is_some() && arguments.iter().any(|earlier| earlier.key == next.key) {
            return Err(SyntaxError::new("this option is given twice", &next.span));
        }
        arguments.push(next);
    }
    tokens.expect(
        ')',
        "expected `,` or `)`; a function takes a column's name, not an expression",
    )?;
    let transform = build(&arguments, &at)?;
    Ok(Variable {
        column,
        transform,
        span,
    })
}

fn argument(tokens: &mut Tokens) -> Result<Argument, SyntaxError> {
    let span = tokens.peek(0).span.clone();
    let mut key = None;
    if tokens.peek(1).kind == Kind::Symbol('=') {
        key = Some(tokens.name()?.0);
        tokens.take();
    }
    let value = match tokens.peek(0).kind.clone() {
        Kind::Name(name) if name == "c" && tokens.peek(1).kind == Kind::Symbol('(') => {
            tokens.take();
            tokens.take();
            let mut numbers = vec![signed_number(tokens)?];
            while tokens.accept(',') {
                numbers.push(signed_number(tokens)?);
            }
            tokens.expect(')', "expected `,` or `)`")?;
            Value::Numbers(numbers)
        }
        Kind::Name(word) | Kind::Text(word) => {
            tokens.take();
            Value::Word(word)
        }
        _ => Value::Numbers(vec![signed_number(tokens)?]),
    };
    Ok(Argument { key, value, span })
}

fn signed_number(tokens: &mut Tokens) -> Result<f64, SyntaxError> {
    let negative = tokens.accept('-');
    let token = tokens.take();
    match token.kind {
        Kind::Number(value) => Ok(if negative { 0.0 - value } else { value }),
        _ => Err(SyntaxError::new("expected a number", &token.span)),
    }
}

impl Argument {
    fn error(&self, reason: &str) -> SyntaxError {
        SyntaxError::new(reason, &self.span)
    }

    fn numbers(&self) -> &[f64] {
        match &self.value {
            Value::Numbers(numbers) => numbers,
            Value::Word(_) => &[],
        }
    }

    /// Whether the argument has this key or none.
    fn is(&self, key: &str) -> bool {
        self.key.as_deref().is_none_or(|own| own == key)
    }

    fn whole(&self, most: usize) -> Option<usize> {
        (1..=most).find(|&whole| self.numbers() == [whole as f64])
    }

    fn flag(&self) -> Option<bool> {
        match &self.value {
            Value::Word(word) => word.to_lowercase().parse().ok(),
            Value::Numbers(_) => None,
        }
    }
}

fn log(arguments: &[Argument], _: &Range<usize>) -> Result<Transform, SyntaxError> {
    match arguments.first() {
        None => Ok(Transform::Log),
        Some(extra) => Err(extra.error("log takes a column's name and nothing else")),
    }
}

fn factor(arguments: &[Argument], _: &Range<usize>) -> Result<Transform, SyntaxError> {
    let mut base = None;
    for argument in arguments {
        let level = match (&argument.value, argument.numbers()) {
            (Value::Word(word), _) => Some(word.clone()),
            (_, [number]) => Some(number.to_string()),
            _ => None,
        };
        if base.is_some() || level.is_none() || !argument.is("base") {
            return Err(argument.error("factor takes one option, as in factor(x, base=\"B\")"));
        }
        base = level;
    }
    Ok(Transform::Factor { base })
}

fn cut(arguments: &[Argument], at: &Range<usize>) -> Result<Transform, SyntaxError> {
    const USAGE: &str = "cut takes finite break points, as in cut(x, 25, 40, 60)";
    let mut breaks = Vec::new();
    for argument in arguments {
        if argument.numbers().is_empty() || !argument.is("breaks") {
            return Err(argument.error(USAGE));
        }
        for &point in argument.numbers() {
            if breaks.last().is_some_and(|&last| last >= point) {
                return Err(argument.error("break points must increase"));
            }
            breaks.push(point);
        }
    }
    if breaks.is_empty() {
        return Err(SyntaxError::new(USAGE, at));
    }
    Ok(Transform::Cut { breaks })
}

fn spline(arguments: &[Argument], at: &Range<usize>) -> Result<Transform, SyntaxError> {
    const USAGE: &str = "ns takes its degrees of freedom, from 1 to 100, as in ns(x, 4)";
    match arguments {
        [] => Err(SyntaxError::new(USAGE, at)),
        [only] => match only.whole(100) {
            Some(df) if only.is("df") => Ok(Transform::Spline { df }),
            _ => Err(only.error(USAGE)),
        },
        [_, extra, ..] => Err(extra.error(USAGE)),
    }
}

fn fp(arguments: &[Argument], at: &Range<usize>) -> Result<Transform, SyntaxError> {
    let mut fp = Fp::default();
    for argument in arguments {
        let error = |reason| argument.error(reason);
        match (argument.key.as_deref(), argument.numbers()) {
            (Some("degree"), _) => {
                fp.degree = argument
                    .whole(2)
                    .ok_or_else(|| error("degree must be 1 or 2"))?;
            }
            (Some("keep"), _) => {
                fp.keep = argument
                    .flag()
                    .ok_or_else(|| error("keep must be true or false"))?;
            }
            (Some("shift"), &[shift]) => fp.shift = Some(shift),
            (Some("shift"), _) => return Err(error("shift must be a number")),
            (Some("powers"), powers) if (1..=4).contains(&powers.len()) => {
                let mut powers = powers.to_vec();
                powers.sort_by(f64::total_cmp);
                fp.powers = Some(powers);
            }
            (Some("powers"), _) => {
                return Err(error(
                    "powers takes one to four numbers, as in powers=c(-1, 3)",
                ));
            }
            _ => {
                return Err(error(
                    "fp takes the options degree=, shift=, powers= and keep=",
                ));
            }
        }
    }
    if fp
        .powers
        .as_ref()
        .is_some_and(|powers| fp.degree == 1 && powers.len() > 1)
    {
        return Err(SyntaxError::new("degree=1 allows only one power", at));
    }
    Ok(Transform::Fp(fp))
}
