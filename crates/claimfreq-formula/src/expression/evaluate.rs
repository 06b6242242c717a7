//! The value of an expression in one row.

use std::cmp::Ordering;

use jiff::Span;

use super::function::Function;
use super::value::Value;
use super::{Expression, Node};
use crate::bands::Bands;

const DAYS_IN_YEAR: f64 = 365.25;

/// The node that failed, and the rest of the sentence that says why.
type Fault<'a> = (&'a Node, String);

impl Expression {
    /// Not public API. `cell` gives the value of each of the [`columns`](Self::columns). An error
    /// names the part that has no value, and the cells that it was given.
    #[doc(hidden)]
    pub fn evaluate<'a>(&'a self, cell: &impl Fn(usize) -> Value<'a>) -> Result<Value<'a>, String> {
        let value = self.root.evaluate(cell);
        let finite = value.and_then(|value| finite(value).map_err(|why| (&self.root, why)));
        finite.map_err(|(node, why)| self.explain_part(node, &why, cell))
    }

    /// Not public API: a sentence of the expression, `why` its value is refused, and its cells.
    #[doc(hidden)]
    pub fn explain<'a>(&self, why: &str, cell: &impl Fn(usize) -> Value<'a>) -> String {
        self.explain_part(&self.root, why, cell)
    }

    fn explain_part<'a>(
        &self,
        node: &Node,
        why: &str,
        cell: &impl Fn(usize) -> Value<'a>,
    ) -> String {
        let mut cells: Vec<String> = Vec::new();
        node.visit(&mut |part| {
            if let Node::Column(column) = part {
                let named = format!("{} is {}", self.show(part), cell(*column));
                cells.extend((part != node && !cells.contains(&named)).then_some(named));
            }
        });
        // Any advice follows on a line of its own.
        let (why, advice) = why.split_at(why.find('\n').unwrap_or(why.len()));
        match cells.is_empty() {
            true => format!("{} {why}{advice}", self.show(node)),
            false => format!("{} {why} ({}){advice}", self.show(node), cells.join(", ")),
        }
    }
}

impl Node {
    fn evaluate<'a>(&'a self, cell: &impl Fn(usize) -> Value<'a>) -> Result<Value<'a>, Fault<'a>> {
        let here = |why| (self, why);
        let truth = |node: &'a Self| node.evaluate(cell)?.truth().map_err(here);
        // A missing operand makes the result missing.
        macro_rules! present {
            ($node:expr) => {
                match $node.evaluate(cell)? {
                    Value::Missing => return Ok(Value::Missing),
                    value => value,
                }
            };
        }
        let value = match self {
            Self::Constant(value) => return Ok(value.borrowed()),
            Self::Column(column) => return Ok(cell(*column)),
            Self::Unary("(", inner) => return inner.evaluate(cell),
            Self::Unary("!", inner) => {
                Ok(truth(inner)?.map_or(Value::Missing, |own| Value::Truth(!own)))
            }
            Self::Unary(_, inner) => {
                let negated = present!(inner).number().map(|x| Value::Number(0.0 - x));
                return negated.map_err(here);
            }
            // The right side is not evaluated once the left decides, so the left can guard it.
            Self::Binary(sign @ ("&" | "|"), sides) => {
                let (decisive, left) = (Some(*sign == "|"), truth(&sides[0])?);
                let right = if left == decisive {
                    left
                } else {
                    truth(&sides[1])?
                };
                let result = if right == decisive {
                    right
                } else {
                    left.and(right)
                };
                Ok(result.map_or(Value::Missing, Value::Truth))
            }
            Self::Binary(sign, sides) => operate(sign, &present!(sides[0]), &present!(sides[1])),
            Self::In(inner, set) => {
                let value = present!(inner);
                Ok(Value::Truth(set.iter().any(|own| own.equals(&value))))
            }
            &Self::Cut(ref inner, ref breaks, left_closed) => {
                let bands = Bands {
                    breaks,
                    left_closed,
                };
                let number = present!(inner).number();
                number.map(|x| Value::Text(bands.label(bands.of(x)).into()))
            }
            Self::Call(Function::IfElse, arguments) => {
                return match truth(&arguments[0])? {
                    Some(holds) => arguments[if holds { 1 } else { 2 }].evaluate(cell),
                    None => Ok(Value::Missing),
                };
            }
            Self::Call(Function::IsNa, arguments) => {
                Ok(Value::Truth(arguments[0].evaluate(cell)? == Value::Missing))
            }
            Self::Call(Function::AddNa, arguments) => {
                Ok(Value::Text(arguments[0].evaluate(cell)?.into_label()))
            }
            Self::Call(function @ (Function::Min | Function::Max | Function::Interaction), all) => {
                let mut result = present!(all[0]);
                for argument in &all[1..] {
                    result = join(*function, result, present!(argument)).map_err(here)?;
                }
                Ok(result)
            }
            Self::Call(function, arguments) => {
                let mut values = [Value::Missing, Value::Missing, Value::Missing];
                for (value, argument) in values.iter_mut().zip(arguments) {
                    *value = present!(argument);
                }
                apply(*function, values)
            }
        };
        value.and_then(finite).map_err(here)
    }
}

fn finite(value: Value<'_>) -> Result<Value<'_>, String> {
    match value {
        Value::Number(x) if !x.is_finite() => Err("has no finite value".to_owned()),
        _ => Ok(value),
    }
}

fn operate<'a>(sign: &str, left: &Value<'_>, right: &Value<'_>) -> Result<Value<'a>, String> {
    let order = |holds: fn(Ordering) -> bool| left.compare(right).map(holds).map(Value::Truth);
    let numbers = || Ok::<_, String>((left.number()?, right.number()?));
    let compute = |of: fn(f64, f64) -> f64| numbers().map(|(a, b)| Value::Number(of(a, b)));
    match sign {
        "==" => Ok(Value::Truth(left.equals(right))),
        "!=" => Ok(Value::Truth(!left.equals(right))),
        "<" => order(Ordering::is_lt),
        "<=" => order(Ordering::is_le),
        ">" => order(Ordering::is_gt),
        ">=" => order(Ordering::is_ge),
        "+" | "-" if matches!(left, Value::Text(_)) && left.date().is_ok() => {
            if sign == "-" && right.number().is_err() {
                return days(right, left).map(Value::Number);
            }
            let days = right.number()?.floor() * if sign == "-" { -1.0 } else { 1.0 };
            let date = left.date()?;
            let later = Span::new()
                .try_days(days as i64)
                .and_then(|span| date.checked_add(span));
            let later = later.map_err(|_| "is beyond the calendar")?;
            Ok(Value::Text(later.to_string().into()))
        }
        "+" => compute(|a, b| a + b),
        "-" => compute(|a, b| a - b),
        "*" => compute(|a, b| a * b),
        "/" => compute(|a, b| a / b),
        "%/%" => compute(|a, b| (a / b).floor()),
        "%%" => compute(|a, b| a - (a / b).floor() * b),
        _ => compute(|a, b| if b == 2.0 { a * a } else { a.powf(b) }),
    }
}

fn days(start: &Value<'_>, end: &Value<'_>) -> Result<f64, String> {
    let start = start.date()?;
    Ok((end.date()?.duration_since(start).as_hours() / 24) as f64)
}

/// One step of a function of any number of arguments.
fn join<'a>(function: Function, left: Value<'a>, right: Value<'a>) -> Result<Value<'a>, String> {
    if function == Function::Interaction {
        let joined = format!("{}:{}", left.into_label(), right.into_label());
        return Ok(Value::Text(joined.into()));
    }
    let takes_left = left.compare(&right)?.is_le() == (function == Function::Min);
    let taken = if takes_left { left } else { right };
    Ok(taken.number().map_or(taken, Value::Number))
}

/// A function of up to three arguments, of which those left out are missing.
fn apply<'a>(function: Function, [x, y, z]: [Value<'a>; 3]) -> Result<Value<'a>, String> {
    let number = match function {
        Function::Identity => return Ok(x),
        Function::Factor => return Ok(Value::Text(x.into_label())),
        Function::Date => return x.date().map(|date| Value::Text(date.to_string().into())),
        Function::Substr => {
            let (start, stop) = (y.number()?.max(1.0) as usize, z.number()? as usize);
            let part: String = x.into_label().chars().take(stop).skip(start - 1).collect();
            if part.is_empty() {
                return Err("is empty".to_owned());
            }
            return Ok(Value::Text(part.into()));
        }
        Function::Year => x.date()?.year().into(),
        Function::Years => match days(&x, &y)? {
            ..0.0 => return Err("ends before it starts".to_owned()),
            days => days / DAYS_IN_YEAR,
        },
        Function::Log if y != Value::Missing => match y.number()? {
            10.0 => x.number()?.log10(),
            2.0 => x.number()?.log2(),
            base => x.number()?.log(base),
        },
        Function::Log => x.number()?.ln(),
        Function::Log1p => x.number()?.ln_1p(),
        Function::Log2 => x.number()?.log2(),
        Function::Log10 => x.number()?.log10(),
        Function::Exp => x.number()?.exp(),
        Function::Sqrt => x.number()?.sqrt(),
        Function::Abs => x.number()?.abs(),
        Function::Round if y != Value::Missing => round(x.number()?, y.number()?),
        Function::Round => x.number()?.round_ties_even(),
        Function::Floor => x.number()?.floor(),
        Function::Ceiling => x.number()?.ceil(),
        _ => x.number()?,
    };
    Ok(Value::Number(number))
}

/// The nearer of the two neighbours with so many decimals, and the even one in a tie.
fn round(x: f64, decimals: f64) -> f64 {
    let scale = 10_f64.powi(decimals.abs().min(300.0) as i32);
    let (scaled, unscale): (f64, &dyn Fn(f64) -> f64) = match decimals < 0.0 {
        true => (x / scale, &|whole| whole * scale),
        false => (x * scale, &|whole| whole / scale),
    };
    if scaled.abs() >= 1e15 {
        return x;
    }
    let (below, above) = (unscale(scaled.floor()), unscale(scaled.ceil()));
    match (x - below).total_cmp(&(above - x)) {
        Ordering::Less => below,
        Ordering::Equal if scaled.floor() % 2.0 == 0.0 => below,
        _ => above,
    }
}
