//! The variables of a formula: columns, expressions, and the functions that code them.

use std::ops::Range;

use crate::argument::{Argument, arguments};
use crate::bands;
use crate::error::SyntaxError;
use crate::expression::{self, Expression};
use crate::token::{TokenKind, Tokens};
use crate::variable::{Fp, Transform, Variable};

/// The most degrees of freedom of a spline.
const MAX_DF: usize = 100;

/// The highest degree of `poly()`.
const MAX_DEGREE: usize = 20;

/// Reads a name or a call. Any warning about it is added to `warnings`.
pub(crate) fn variable(
    tokens: &mut Tokens<'_>,
    warnings: &mut Vec<String>,
) -> Result<Variable, SyntaxError> {
    type Build = fn(&[Argument], &Range<usize>) -> Result<Transform, SyntaxError>;
    let is_of_column = matches!(tokens.peek(2).kind, TokenKind::Name(_)) && tokens.has(3, ")");
    let build: Build = match tokens.function() {
        Some("factor" | "as.factor" | "C" | "relevel") => factor,
        Some("log" | "np.log") if is_of_column => |_, _| Ok(Transform::Log),
        Some("cut") => cut,
        Some("ns") => natural_spline,
        Some("bs") => b_spline,
        Some("poly") => polynomial,
        Some("fp") => fp,
        Some(_) => {
            let call = expression::call(tokens, warnings)?;
            return Ok(Variable::new(call, Transform::Identity));
        }
        None => return expression::column(tokens).map(|x| Variable::new(x, Transform::Identity)),
    };
    let at = tokens.open_call();
    let operand = operand(tokens, warnings)?;
    let arguments = arguments(tokens)?;
    let transform = build(&arguments, &at)?;
    let operand = match transform {
        Transform::Factor { .. } => operand.without_factor(),
        Transform::Cut { .. } => {
            warnings.extend(bands::single_break_warning(
                tokens.since(at.start),
                &arguments,
            ));
            operand
        }
        _ => operand,
    };
    Ok(Variable::new(operand, transform))
}

/// Reads a function's first argument. A lone name is a column, even if it spells a constant.
pub(crate) fn operand(
    tokens: &mut Tokens<'_>,
    warnings: &mut Vec<String>,
) -> Result<Expression, SyntaxError> {
    if tokens.has(1, ",") || tokens.has(1, ")") {
        return expression::column(tokens);
    }
    expression::read(tokens, warnings)
}

fn factor(arguments: &[Argument], _: &Range<usize>) -> Result<Transform, SyntaxError> {
    const USAGE: &str = "factor takes one option, as in factor(x, base=\"B\")";
    let mut base = None;
    for argument in arguments {
        if base.is_some() || !(argument.may_be("base") || argument.may_be("ref")) {
            return Err(argument.error(USAGE));
        }
        base = Some(argument.level().ok_or_else(|| argument.error(USAGE))?);
    }
    Ok(Transform::Factor { base })
}

fn cut(arguments: &[Argument], at: &Range<usize>) -> Result<Transform, SyntaxError> {
    let (breaks, left_closed) = bands::read(arguments, at)?;
    Ok(Transform::Cut {
        breaks,
        left_closed,
    })
}

/// The options that both kinds of spline take.
#[derive(Default)]
struct SplineOptions {
    df: Option<usize>,
    knots: Vec<f64>,
    boundary: Option<[f64; 2]>,
}

impl SplineOptions {
    fn set(&mut self, argument: &Argument, usage: &str) -> Result<(), SyntaxError> {
        let is_first = self.df.is_none() && self.knots.is_empty();
        let numbers = argument.numbers();
        match (argument.key.as_deref(), numbers) {
            (Some("knots" | "Boundary.knots"), _) if !numbers.is_sorted_by(|a, b| a < b) => {
                return Err(argument.error("knots must increase"));
            }
            (Some("Boundary.knots"), &[low, high]) => self.boundary = Some([low, high]),
            (Some("knots"), [_, ..]) if is_first && numbers.len() < MAX_DF => {
                self.knots = numbers.to_vec();
            }
            (None | Some("df"), _) if is_first && argument.whole_number(MAX_DF).is_some() => {
                self.df = argument.whole_number(MAX_DF);
            }
            _ => return Err(argument.error(usage)),
        }
        Ok(())
    }
}

fn natural_spline(arguments: &[Argument], at: &Range<usize>) -> Result<Transform, SyntaxError> {
    const USAGE: &str = "ns takes its degrees of freedom, from 1 to 100, or its knots, as in \
                         ns(x, 4) or ns(x, knots=c(25, 60))";
    let mut options = SplineOptions::default();
    for argument in arguments {
        options.set(argument, USAGE)?;
    }
    if options.df.is_none() && options.knots.is_empty() {
        return Err(SyntaxError::new(USAGE, at));
    }
    Ok(Transform::Spline {
        df: options.df.unwrap_or(options.knots.len() + 1),
        knots: options.knots,
        boundary: options.boundary,
    })
}

fn b_spline(arguments: &[Argument], at: &Range<usize>) -> Result<Transform, SyntaxError> {
    const USAGE: &str = "bs takes its degrees of freedom, from its degree to 100, or its knots, \
                         as in bs(x, df=5) or bs(x, knots=c(25, 60), degree=1)";
    let (mut options, mut degree) = (SplineOptions::default(), 3);
    for argument in arguments {
        if argument.key.as_deref() == Some("degree") {
            let refusal = || argument.error("degree must be 1, 2 or 3");
            degree = argument.whole_number(3).ok_or_else(refusal)?;
        } else {
            options.set(argument, USAGE)?;
        }
    }
    let df = options.df.unwrap_or(options.knots.len() + degree);
    if df < degree {
        return Err(SyntaxError::new(USAGE, at));
    }
    Ok(Transform::BSpline {
        df,
        degree,
        knots: options.knots,
        boundary: options.boundary,
    })
}

fn polynomial(arguments: &[Argument], _: &Range<usize>) -> Result<Transform, SyntaxError> {
    const USAGE: &str = "poly takes one variable and a degree from 1 to 20, as in poly(x, 3)";
    let (mut degree, mut raw) = (None, false);
    for argument in arguments {
        match argument.whole_number(MAX_DEGREE) {
            _ if argument.key.as_deref() == Some("raw") => raw = argument.flag()?,
            Some(given) if argument.may_be("degree") && degree.is_none() => degree = Some(given),
            _ => return Err(argument.error(USAGE)),
        }
    }
    let degree = degree.unwrap_or(1);
    Ok(Transform::Polynomial { degree, raw })
}

fn fp(arguments: &[Argument], at: &Range<usize>) -> Result<Transform, SyntaxError> {
    let mut fp = Fp::default();
    for argument in arguments {
        let error = |reason| argument.error(reason);
        match (argument.key.as_deref(), argument.numbers()) {
            (Some("degree"), _) => {
                fp.degree = argument
                    .whole_number(2)
                    .ok_or_else(|| error("degree must be 1 or 2"))?;
            }
            (Some("keep"), _) => fp.keep = argument.flag()?,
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
            (Some("df"), _) => {
                return Err(error(
                    "mfp's df=4 is degree=2 here, and its df=2 is degree=1",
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
