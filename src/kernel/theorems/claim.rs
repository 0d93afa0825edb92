//! The parts of a claim: its bounds on a capacity, and a condition that does not speak of the state.

use super::{CapacityAtLeast, Goal, InCase, Instance, Lead, Part, Setup, least_delay};
use crate::kernel::{Answer, Lemma, Proof};
use crate::meaning::eval::Frame;
use crate::meaning::model::Model;
use crate::number::{Real, Signs};
use crate::read::certificate::{CapacityBound, Side};
use crate::read::syntax::tree::Dp;
use crate::stop::{Result, Stop};

/// One bound of a claim, with its value in this case.
pub struct BoundClaim<'a> {
    instance: &'a Instance<'a>,
    model: &'a Model,
    goal: Goal,
    /// The same, given that the policy attains rho.
    given_the_policy: Goal,
    bound: &'a CapacityBound,
    value: Real,
}

/// Why an upper bound does not follow from the program.
pub enum Refusal {
    /// It is a lower bound, or the file has no rho.
    NoProgram,
    /// The program covers no feedback with the claim's delay.
    Delay(usize),
    RhoExceedsIt(Lead),
}

impl Setup<'_> {
    pub fn bound_claim(&self, claim: usize, number: usize) -> Result<BoundClaim<'_>> {
        let (instance, bound) = (self.instance, &self.instance.certificate.claims[claim].bounds[number]);
        let value = self.evaluator(&instance.case).real(&bound.value, Frame::default())?;
        let [goal, given_the_policy] =
            [Part::Bound(number), Part::Attained(number)].map(|part| Goal::Claim(claim, part));
        Ok(BoundClaim { instance, model: self.model, goal, given_the_policy, bound, value })
    }

    /// A condition without a value is not true. At one value of the parameters, it stops with the reason.
    pub fn closed_condition(&self, claim: usize) -> Result<Answer<InCase, Lead>> {
        let (instance, written) = (self.instance, &self.instance.certificate.claims[claim]);
        let condition = written.condition.as_ref().filter(|_| !written.of_state);
        let condition =
            condition.ok_or_else(|| Stop::unknown("it speaks of the state of a program that is not checked"))?;
        let answer = instance.nowhere(|case| match self.evaluator(case).holds(condition, Frame::default()) {
            Err(Stop::Undefined(_)) if instance.is_free => Ok(true),
            other => other.map(|holds| !holds),
        })?;
        Ok(answer.hence(instance.statement(Goal::Claim(claim, Part::Condition))))
    }
}

impl BoundClaim<'_> {
    pub fn value(&self) -> &Real {
        &self.value
    }

    /// A longer delay, or none of the feedback, can only lower a capacity.
    pub fn follows_from_rho(&self) -> Result<Answer<InCase, Refusal>> {
        let (certificate, bound) = (self.instance.certificate, self.bound);
        if bound.side != Side::Upper || certificate.rho.is_none() {
            return Ok(Answer::Open(Refusal::NoProgram));
        }
        if let Some(delay) = bound.delay
            && least_delay(certificate.shape.dp).is_none_or(|least| delay < least)
        {
            return Ok(Answer::Open(Refusal::Delay(delay)));
        }
        let excess = self.instance.rho()?.sub(&self.value)?;
        let answer = self.instance.nowhere(|case| excess.is(Signs::above_zero(!bound.strict), case))?;
        Ok(answer.map_lead(Refusal::RhoExceedsIt).hence(self.instance.statement(self.goal)))
    }

    /// Feedback can only raise a capacity. An encoder needs it without delay.
    pub fn follows_from(&self, rate: &Proof<CapacityAtLeast>) -> Result<Answer<InCase, Lead>> {
        let lacks_feedback = rate.needs_feedback && self.bound.delay != Some(1);
        if self.bound.side != Side::Lower || lacks_feedback || rate.case != self.instance.identity() {
            return Ok(Answer::Open(None));
        }
        Ok(self.is_reached_by(&rate.bound)?.hence(self.instance.statement(self.goal)))
    }

    /// The mean reward of a policy of `dp posterior` is the directed information of an encoder. On a connected channel
    /// that is achieved from every start.
    pub fn follows_from_the_policy(&self) -> Result<Answer<InCase, Lead>> {
        let is_lower = self.bound.side == Side::Lower && self.bound.delay == Some(1);
        if !is_lower || self.instance.certificate.shape.dp != Dp::Posterior || !self.model.channel.is_connected() {
            return Ok(Answer::Open(None));
        }
        Ok(self.is_reached_by(&self.instance.rho()?)?.hence(self.instance.statement(self.given_the_policy)))
    }

    /// With parameters a bound on a rate may be negative in places. No capacity is, so 0 serves there.
    pub fn is_reached_by(&self, rate: &Real) -> Result<Lemma<Lead>> {
        let (excess, too_much) = (self.value.sub(rate)?, Signs::above_zero(!self.bound.strict));
        self.instance.nowhere(|case| Ok(excess.is(too_much, case)? && self.value.is(too_much, case)?))
    }
}
