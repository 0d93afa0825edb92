//! The checks of `dp belief` and `dp input_driven`, and those of `dp posterior` that speak of no action. Each is the
//! absence of some faults at every state.

use super::states::{Method, Place, States};
use super::{Goal, InCase, Instance, Part};
use crate::kernel::simplex::Narrowing;
use crate::kernel::{Answer, Lemma, Proof, all};
use crate::meaning::dp::{PosteriorProgram, belief_program};
use crate::meaning::eval::{Belief, BeliefDynamics, Dynamics, Evaluator, Frame, State, no_dynamics, numbers};
use crate::meaning::model::Model;
use crate::meaning::piecewise::{Linear, Path, Piecewise};
use crate::read::certificate::Term;
use crate::read::syntax::tree::Dp;
use crate::stop::{Result, Stop};

/// Terms in a large h, with the functions that it may call.
const LARGE: usize = 400;

pub struct Beliefs<'a> {
    pub(super) instance: &'a Instance<'a>,
    pub(super) model: &'a Model,
    /// `None` if an action is not one input.
    program: Option<Box<dyn BeliefDynamics + 'a>>,
    pub(super) states: States<'a>,
    /// Whether h is so long that machine arithmetic pays.
    pub is_large: bool,
}

/// What can be wrong at a state. All but the first count only in the domain.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    DomainUndefined,
    HUndefined,
    PolicyUndefined,
    /// This input leads out of the domain.
    Leaves(usize),
    /// The residual of this input is negative.
    Negative(usize),
    /// The residual of the policy's action is positive, or without a policy, that of every action.
    Slack,
    /// The same with any residual other than 0.
    Missed,
    /// The condition of this claim is false, or has no value.
    Refutes(usize),
}

/// Why a check is not proved.
pub struct Found {
    /// `None` if no rule shows that h is bounded here.
    pub fault: Option<Fault>,
    pub place: Place,
}

fn is_undefined<T>(result: Result<T>) -> Result<bool> {
    match result {
        Err(Stop::Undefined(_)) => Ok(true),
        other => other.map(|_| false),
    }
}

impl<'a> Beliefs<'a> {
    pub(super) fn new(instance: &'a Instance<'a>, model: &'a Model) -> Result<Beliefs<'a>> {
        let certificate = instance.certificate;
        let program = belief_program(model, certificate.shape.dp, &instance.case)?;
        let bodies = certificate.definitions.iter().filter(|it| !it.is_constant()).filter_map(|it| it.body());
        let is_large = certificate.h.iter().chain(bodies).map(Term::size).sum::<usize>() > LARGE;
        Ok(Beliefs { instance, model, program, states: States::new(instance), is_large })
    }

    pub fn evaluator<'b>(&'b self, path: &'b dyn Path) -> Evaluator<'b> {
        self.instance.evaluator(path, self.program.as_deref().map_or(Dynamics::None, Dynamics::Belief))
    }

    pub fn program(&self) -> Result<&dyn BeliefDynamics> {
        self.program.as_deref().ok_or_else(no_dynamics)
    }

    /// Stops with `Undefined` if the file's policy has no value here.
    pub fn check_policy(&self, path: &dyn Path, z: &Belief) -> Result<()> {
        match self.instance.certificate.shape.dp {
            Dp::Posterior => PosteriorProgram::new(self.model).policy(self.evaluator(path), &numbers(z)?).map(drop),
            _ => self.policy(path, z).map(drop).map_err(|stop| stop.within("`policy`")),
        }
    }

    pub fn policy(&self, path: &dyn Path, z: &Belief) -> Result<Option<usize>> {
        let policy = self.instance.certificate.policy.as_ref();
        policy.map(|policy| self.evaluator(path).input(policy, Frame::at(z))).transpose()
    }

    /// `None` where the reward is infinite.
    pub fn residual(&self, path: &dyn Path, z: &Belief, input: usize) -> Result<Option<Piecewise>> {
        self.evaluator(path).residual_at(&State::Belief(z.clone()), input)
    }

    /// Whether the fault is present on the path's cell.
    pub fn has(&self, fault: Fault, path: &dyn Narrowing, z: &Belief) -> Result<bool> {
        let (certificate, evaluator) = (self.instance.certificate, self.evaluator(path));
        let candidates = || Ok(self.policy(path, z)?.map_or(0..self.model.channel.inputs, |input| input..input + 1));
        match fault {
            Fault::DomainUndefined => is_undefined(evaluator.in_domain(z)),
            _ if !evaluator.in_domain(z)? => Ok(false),
            Fault::HUndefined => is_undefined(evaluator.h(z)),
            Fault::PolicyUndefined => is_undefined(self.check_policy(path, z)),
            Fault::Leaves(input) => Ok(!evaluator.in_domain(&self.program()?.next(z, input, path.case())?)?),
            Fault::Negative(input) => match self.residual(path, z, input)? {
                Some(residual) if self.is_large && !self.instance.is_free && certificate.shortcuts => {
                    path.finds_positive(&residual.neg())
                }
                Some(residual) => path.narrow_to_positive(&residual.neg()),
                None => Ok(true),
            },
            Fault::Slack => all(candidates()?, |input| {
                self.residual(path, z, input)?.map_or(Ok(false), |value| path.narrow_to_positive(&value))
            }),
            Fault::Missed => all(candidates()?, |input| {
                self.residual(path, z, input)?.map_or(Ok(true), |value| Ok(path.sign(&path.linear(&value)?)?.is_ne()))
            }),
            Fault::Refutes(claim) => match certificate.claims[claim].condition.as_ref() {
                None => Ok(false),
                Some(condition) => match evaluator.holds(condition, Frame::at(z)) {
                    Err(Stop::Undefined(_)) => Ok(true),
                    other => other.map(|holds| !holds),
                },
            },
        }
    }

    /// The faults that a goal rules out.
    pub fn faults(&self, goal: Goal, bound: Option<&Proof<InCase>>) -> Vec<Fault> {
        let inputs = 0..self.model.channel.inputs;
        match goal {
            Goal::Defined => vec![Fault::DomainUndefined, Fault::HUndefined, Fault::PolicyUndefined],
            Goal::Domain => inputs.filter(|_| self.instance.certificate.domain.is_some()).map(Fault::Leaves).collect(),
            Goal::Bound => inputs.map(Fault::Negative).collect(),
            // The first is a special case of the second, and much quicker to rule out. If no residual is negative,
            // it is the only case.
            Goal::Attained if self.instance.has_proof(bound, Goal::Bound) => vec![Fault::Slack],
            Goal::Attained => vec![Fault::Slack, Fault::Missed],
            Goal::Claim(claim, Part::Condition) => vec![Fault::Refutes(claim)],
            Goal::Model | Goal::Capacity { .. } | Goal::Claim(_, Part::Bound(_) | Part::Attained(_)) => Vec::new(),
        }
    }

    /// `bound` is the proof of that check, if there is one. It saves work.
    pub fn prove(&self, goal: Goal, bound: Option<&Proof<InCase>>) -> Result<Answer<InCase, Found>> {
        let method = match self.rule_out(&self.faults(goal, bound))? {
            Answer::Proved(method) => *method,
            Answer::Open(found) => return Ok(Answer::Open(found)),
        };
        let rest = match goal {
            Goal::Defined => self.instance.rho().and_then(|_| self.h_is_bounded(method))?,
            // Nor does a claim hold for want of states.
            Goal::Domain | Goal::Claim(_, Part::Condition) => self.has_a_state()?.map_lead(|never| match never {}),
            Goal::Bound | Goal::Attained => Answer::proved(()),
            _ => return Err(Stop::unknown("this is no statement about the states")),
        };
        Ok(rest.hence(self.instance.statement(goal)))
    }

    /// Stops if the domain is empty.
    pub(super) fn has_a_state(&self) -> Result<Lemma<std::convert::Infallible>> {
        match &self.instance.certificate.domain {
            Some(domain) if !self.states.some(|path, z| self.evaluator(path).in_domain(z))?.is_proved() => {
                Err(Stop::refuted("the domain is empty").at(domain.span))
            }
            _ => Ok(Answer::proved(())),
        }
    }

    /// Gives the most general method that it took.
    fn rule_out(&self, faults: &[Fault]) -> Result<Answer<Method, Found>> {
        let (mut method, mut doubt) = (Method::Cells, None);
        for &fault in faults {
            match self.states.none(|path, z| self.has(fault, path, z)) {
                Ok(Answer::Proved(used)) => method = method.max(*used),
                Ok(Answer::Open(place)) => return Ok(Answer::Open(Found { fault: Some(fault), place })),
                // Another fault may still be found, which says more than an open question.
                Err(stop @ Stop::Unknown(_)) => doubt = doubt.or(Some(stop)),
                Err(stop) => return Err(stop),
            }
        }
        doubt.map_or(Ok(Answer::proved(method)), Err)
    }

    /// Otherwise the rewards would not telescope. An h that is linear on each of finitely many cells is bounded.
    fn h_is_bounded(&self, defined_by: Method) -> Result<Lemma<Found>> {
        if defined_by == Method::Cells {
            return Ok(Answer::proved(()));
        }
        let answer = self.states.by_coordinates(|branch, case, z| {
            if !self.evaluator(case).in_domain(z)? {
                return Ok(false);
            }
            let Some(h) = self.evaluator(case).h(z)?.as_constant().cloned() else { return Ok(true) };
            Ok(!branch.region().is_bounded(&h, &self.states.coordinates, case)?.is_proved())
        })?;
        Ok(answer.map_lead(|values| Found { fault: None, place: Place::Values(values) }))
    }

    /// That the domain holds a state that is sure of this channel state.
    pub(super) fn starts_from(&self, channel_state: usize) -> Result<Lemma> {
        // Both `z` and `gamma` end the state, and have the channel state as their last label.
        let first = self.instance.certificate.shape.belief_blocks().pop().map_or(0, |block| block.start);
        self.states.some(|path, z| {
            let mut others = Linear::default();
            let weights = z[first..].iter().enumerate();
            let mut weights = weights.filter(|(index, _)| index % self.model.channel.states != channel_state);
            weights.try_for_each(|(_, weight)| others.add(weight))?;
            Ok(!path.is_positive(&others, true)? && self.evaluator(path).in_domain(z)?)
        })
    }
}
