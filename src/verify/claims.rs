//! The `claim` checks.

use super::counterexample::confirm;
use super::{Context, Finding, ProgramChecks, Quantity, capacity, parameters};
use crate::certificate::{Assertion, CapacityBound, Claim, Node, Term};
use crate::eval::{Dynamics, Evaluator, Frame};
use crate::model::Model;
use crate::prove::Path;
use crate::replay::Replay;
use crate::stop::{Result, Stop};

/// What a claim may rest on.
#[derive(Clone, Copy)]
pub struct Grounds<'a> {
    pub context: Context<'a>,
    pub model: &'a Model,
    pub program: Option<&'a dyn ProgramChecks>,
    /// The first of `model`, `defined`, `domain` and `bound` that is not proved.
    pub unproved: Option<&'static str>,
}

pub fn check(grounds: Grounds, claim: &Claim) -> Finding {
    let path = Path::constant(grounds.context.budget);
    let evaluator = grounds.context.evaluator(&path, grounds.program.map_or(Dynamics::None, ProgramChecks::dynamics));
    parameters::check_point(evaluator, claim)?;
    match (&claim.assertion, grounds.program) {
        (Assertion::Capacity(bounds), _) => {
            let results: Vec<Result<()>> = bounds.iter().map(|bound| follows(grounds, evaluator, bound)).collect();
            // One part that is refuted settles the claim, whatever is open about another.
            let is_open = |result: &Result<()>| matches!(result, Err(Stop::Unknown(_) | Stop::OutOfBudget));
            let (open, settled): (Vec<_>, Vec<_>) = results.into_iter().partition(is_open);
            settled.into_iter().chain(open).collect::<Result<()>>().map(|()| None)
        }
        (Assertion::Condition { term, of_state: false }, _) => closed_condition(evaluator, term).map(|()| None),
        (Assertion::Condition { term, .. }, Some(program)) => program.claim(term),
        (Assertion::Condition { .. }, None) => {
            Err(Stop::unknown("it speaks of the state of a program that is not checked"))
        }
    }
}

fn follows(grounds: Grounds, evaluator: Evaluator, bound: &CapacityBound) -> Result<()> {
    capacity::check_statement(grounds.context, bound, &evaluator.real(&bound.value, Frame::default())?)?;
    match (grounds.unproved, grounds.program) {
        (None, Some(program)) => {
            capacity::check_initial_states(grounds.context, grounds.model, program, bound.delay.is_some())
        }
        (unproved, _) => {
            Err(Stop::unknown(format!("it rests on `{}`, which is undecided", unproved.unwrap_or("bound"))))
        }
    }
}

fn closed_condition(evaluator: Evaluator, term: &Term) -> Result<()> {
    if evaluator.holds(term, Frame::default())? {
        return Ok(());
    }
    confirm(Replay::new(evaluator.certificate, evaluator.budget()).holds(term, None).map(|holds| !holds))?;
    Err(Stop::refuted(match sides(evaluator, term, Frame::default()) {
        Some([left, right]) => format!("it is false: the left side is {left}, and the right side is {right}"),
        None => "it is false".into(),
    }))
}

/// The two sides of the first comparison that is false, in a condition made of comparisons and `and`.
pub fn sides(evaluator: Evaluator, term: &Term, frame: Frame) -> Option<[Quantity; 2]> {
    match &term.node {
        Node::And(parts) => {
            sides(evaluator, parts.iter().find(|part| matches!(evaluator.holds(part, frame), Ok(false)))?, frame)
        }
        Node::Compare(first, links) => {
            let (budget, mut left) = (evaluator.budget(), evaluator.real(first, frame).ok()?);
            for (relation, term) in links {
                let right = evaluator.real(term, frame).ok()?;
                if !relation.holds(left.compare(&right, budget).ok()?) {
                    return Some([Quantity::new(&left, budget).ok()?, Quantity::new(&right, budget).ok()?]);
                }
                left = right;
            }
            None
        }
        _ => None,
    }
}
