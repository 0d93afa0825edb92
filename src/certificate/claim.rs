//! Claims: statements about the capacity, and conditions to prove.

use super::resolve::Resolver;
use super::scope::{Needs, Scope};
use super::{Meaning, Term};
use crate::stop::{Result, Span, Stop};
use crate::syntax::tree::{Expr, ExprKind, Name, Relation};
use crate::text::{quote, suggestion};

#[derive(Debug)]
pub struct Claim {
    pub label: Option<String>,
    /// The condition and its `at`.
    pub span: Span,
    pub assertion: Assertion,
    /// Parameters, by their index among the definitions, and the values that `at` gives them.
    pub at: Vec<(usize, Term)>,
}

#[derive(Debug)]
pub enum Assertion {
    /// All of these follow from the certificate.
    Capacity(Vec<CapacityBound>),
    /// Over the domain, if it speaks of the state.
    Condition { term: Term, of_state: bool },
}

#[derive(Debug)]
pub struct CapacityBound {
    /// The feedback's delay; `None` without feedback.
    pub delay: Option<usize>,
    pub side: Side,
    pub strict: bool,
    pub value: Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Upper,
    Lower,
}

pub fn read_claim(scope: &Scope, label: Option<String>, condition: &Expr, at: &[(Name, Expr)]) -> Result<Claim> {
    let assertion = match capacity_bounds(scope, condition)? {
        Some(bounds) => Assertion::Capacity(bounds),
        None => {
            let mut resolver = Resolver::new(scope, "a claim", Needs::ALL);
            Assertion::Condition { term: resolver.condition(condition)?, of_state: resolver.signature.needs.belief }
        }
    };
    let mut fixed: Vec<(usize, Term)> = Vec::new();
    for (name, value) in at {
        let index = parameter(scope, name)?;
        if fixed.iter().any(|(earlier, _)| *earlier == index) {
            return Err(Stop::invalid(name.span, format!("{} is fixed twice", quote(&name.text))));
        }
        fixed.push((index, Resolver::new(scope, "a parameter's value", Needs::NOTHING).value(value)?));
    }
    let span = condition.span.to(at.last().map_or(condition.span, |(_, value)| value.span));
    Ok(Claim { label, span, assertion, at: fixed })
}

/// The index of the `param` that `at` or `--set` names.
pub fn parameter(scope: &Scope, name: &Name) -> Result<usize> {
    let is_parameter = |index: &usize| matches!(scope.definitions[*index].meaning, Meaning::Param { .. });
    scope.lookup(&name.text, name.span)?.filter(is_parameter).ok_or_else(|| {
        let parameters = scope.names.iter().filter(|(_, index)| is_parameter(index)).map(|(name, _)| name.as_str());
        let help = suggestion(&name.text, parameters).unwrap_or_else(|| "only a `param` can be fixed".into());
        Stop::invalid(name.span, format!("{} is not a parameter of this certificate", quote(&name.text))).help(help)
    })
}

/// `None` if the condition is not made of comparisons with a capacity.
fn capacity_bounds(scope: &Scope, condition: &Expr) -> Result<Option<Vec<CapacityBound>>> {
    let mut bounds = Vec::new();
    match &condition.kind {
        ExprKind::And(parts) => {
            for part in parts {
                let Some(more) = capacity_bounds(scope, part)? else { return Ok(None) };
                bounds.extend(more);
            }
        }
        ExprKind::Compare(first, links) => {
            let lefts = std::iter::once(&**first).chain(links.iter().map(|(_, right)| right));
            for (left, (relation, right)) in lefts.zip(links) {
                let (delay, value, on_left) = match (capacity(left)?, capacity(right)?) {
                    (Some(delay), None) => (delay, right, true),
                    (None, Some(delay)) => (delay, left, false),
                    _ => return Ok(None),
                };
                if matches!(relation, Relation::Equal | Relation::Unequal) {
                    return Err(Stop::invalid(
                        condition.span,
                        "a certificate bounds a capacity: it proves no equality",
                    )
                    .help("write `<=` or `>=`"));
                }
                let rises = matches!(relation, Relation::Less | Relation::AtMost);
                bounds.push(CapacityBound {
                    delay,
                    side: if rises == on_left { Side::Upper } else { Side::Lower },
                    strict: matches!(relation, Relation::Less | Relation::Greater),
                    value: Resolver::new(scope, "a bound on a capacity", Needs { belief: false, ..Needs::ALL })
                        .value(value)?,
                });
            }
        }
        _ => return Ok(None),
    }
    Ok(Some(bounds))
}

/// If the expression is a capacity, the delay of its feedback.
fn capacity(expr: &Expr) -> Result<Option<Option<usize>>> {
    match &expr.kind {
        ExprKind::Name(name) if name == "capacity" => Ok(Some(None)),
        ExprKind::Name(name) if name == "feedback_capacity" => Ok(Some(Some(1))),
        ExprKind::Call(name, arguments) if name.text == "feedback_capacity" => {
            let delay = match arguments.as_slice() {
                [Expr { kind: ExprKind::Number(literal), .. }] => literal.to_integer().and_then(|d| d.try_into().ok()),
                _ => None,
            };
            match delay {
                Some(1..) => Ok(Some(delay)),
                _ => Err(Stop::invalid(expr.span, "a feedback delay is a whole number, at least 1")),
            }
        }
        _ => Ok(None),
    }
}
