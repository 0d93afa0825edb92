//! The `claim` checks.

use super::Finding;
use super::belief::BeliefChecks;
use super::entries::rests_on;
use super::objection::Obstacle;
use super::source::SourceChecks;
use crate::explain::capacity;
use crate::explain::context::Context;
use crate::explain::counterexample::{confirm, sides};
use crate::kernel::signs::{Branch, Region, Sample};
use crate::kernel::theorems::{BoundClaim, InCase, Program, Setup};
use crate::kernel::{Answer, Proof};
use crate::meaning::eval::Frame;
use crate::read::certificate::{Node, Side, Term};
use crate::read::syntax::tree::Dp;
use crate::read::syntax::tree::{Bellman, Relation};
use crate::search::region::Sampling;
use crate::stop::{Result, Stop};

const LOOK_STEPS: usize = 5000;

pub struct Claims<'a> {
    pub context: Context<'a>,
    pub setup: &'a Setup<'a>,
    pub source: Option<&'a SourceChecks<'a>>,
    pub encoder: Option<&'a SourceChecks<'a>>,
    /// Among `model`, `defined`, `domain` and `bound`.
    pub obstacle: Option<Obstacle>,
}

impl Claims<'_> {
    /// What is found of each thing that the claim needs.
    pub fn check(&self, number: usize) -> Vec<Finding> {
        let (claim, mut findings) = (&self.context.certificate.claims[number], Vec::new());
        for (bound, written) in claim.bounds.iter().enumerate() {
            let side = if written.side == Side::Upper { "`<=`" } else { "`>=`" };
            match self.bound(number, bound) {
                Ok(proofs) => findings.extend(proofs.into_iter().map(|proof| Ok(Answer::Proved(proof)))),
                Err(stop) if written.of_equality => {
                    findings.push(Err(stop.amended(|why| format!("{side} is missing: {why}"))))
                }
                Err(stop) => findings.push(Err(stop)),
            }
        }
        findings.extend(claim.condition.as_ref().map(|condition| match self.setup.program() {
            Some(Program::Beliefs(beliefs)) if claim.of_state => BeliefChecks::new(self.context, beliefs).claim(number),
            Some(Program::Finite(_)) if claim.of_state => {
                Err(Stop::invalid(condition.span, "this program has no belief to speak of"))
            }
            _ => self.closed_condition(number, condition).map(Answer::Proved),
        }));
        findings
    }

    fn bound(&self, number: usize, bound: usize) -> Result<Vec<Proof<InCase>>> {
        let (claim, written) =
            (self.setup.bound_claim(number, bound)?, &self.context.certificate.claims[number].bounds[bound]);
        let waits = |obstacle: Obstacle| Err(Stop::unknown(rests_on(obstacle.name)));
        if written.side == Side::Lower {
            // The policy serves only if `attained` passes, so the other senders are asked too.
            let proofs = match (self.by_the_policy(&claim, written.delay), self.lower_bound(&claim, written.delay)) {
                (Some(Ok(one)), other) => [one].into_iter().chain(other).collect(),
                (_, Ok(proof)) => vec![proof],
                (Some(Err(stop)), _) | (None, Err(stop)) => return Err(stop),
            };
            return self.obstacle.filter(|it| !it.name.is_of_program()).map_or(Ok(proofs), waits);
        }
        let proof = capacity::follows_from_rho(self.context, &claim, written)?;
        match self.obstacle {
            None => Ok(vec![proof, capacity::is_bounded(self.context, self.setup, written.delay.is_some())?]),
            Some(obstacle) => waits(obstacle),
        }
    }

    /// `None` unless the file's program could give this bound.
    fn by_the_policy(&self, claim: &BoundClaim, delay: Option<usize>) -> Option<Result<Proof<InCase>>> {
        let (certificate, refuted) =
            (self.context.certificate, |why| Stop::refuted(format!("it does not follow: {why}")));
        let Some(Program::Beliefs(beliefs)) = self.setup.program() else { return None };
        let channel = beliefs.posterior().filter(|_| delay == Some(1))?.program.channel;
        Some(match claim.follows_from_the_policy() {
            _ if certificate.bellman == Bellman::Inequality && self.encoder.or(self.source).is_some() => return None,
            _ if certificate.bellman == Bellman::Inequality => {
                Err(refuted("under `bellman inequality` a policy is a hint, and gives no lower bound")
                    .help("prove the Bellman equation, or add an `encoder`"))
            }
            _ if !channel.is_connected() => Err(refuted("the channel is not connected, so its start may matter")),
            Ok(Answer::Proved(proof)) => Ok(proof),
            Ok(Answer::Open(lead)) => {
                self.context.stop_if_free(lead).and(Err(refuted("the claimed value is not reached by rho")))
            }
            Err(stop) => Err(stop),
        })
    }

    /// By the encoder if it may serve, or else by the source. What is open says more than what falls short.
    fn lower_bound(&self, claim: &BoundClaim, delay: Option<usize>) -> Result<Proof<InCase>> {
        let mut stops = Vec::new();
        for sender in self.encoder.filter(|_| delay == Some(1)).into_iter().chain(self.source) {
            match sender.check(claim) {
                Ok(proof) => return Ok(proof),
                Err(stop) => stops.push(stop),
            }
        }
        Err(stops.into_iter().min_by_key(|stop| matches!(stop, Stop::Refuted(_))).unwrap_or_else(|| {
            Stop::refuted(match (self.encoder, delay) {
                (None, delay) if delay != Some(1) && self.context.certificate.shape.dp == Dp::Posterior => {
                    "it does not follow: a policy needs feedback without delay, and there is no `source`"
                }
                (Some(_), _) => "it does not follow: an encoder needs feedback without delay, and there is no `source`",
                (None, Some(1)) => {
                    "it does not follow: a lower bound needs a `source` or an `encoder`, and this certificate has none"
                }
                (None, _) => "it does not follow: a lower bound needs a `source`, and this certificate has none",
            })
        }))
    }

    /// A false identity is false nearly everywhere. One look spares the search for the places where it is true.
    fn point_where_sides_differ(&self, condition: &Term) -> Option<Sample> {
        let (region, case) = (self.context.instance.region(), self.context.case);
        let is_identity = |term: &&Term| matches!(&term.node, Node::Compare(_, links) if links[0].0 == Relation::Equal);
        (self.context.free && condition.children().iter().any(is_identity) && region.roots().is_empty())
            .then_some(())?;
        let point = region.samples(3, case).ok()?.pop()?;
        let there = Branch::new(Region::at(region.prover(), point.clone())).case(case).with_steps(LOOK_STEPS);
        matches!(self.setup.evaluator(&there).holds(condition, Frame::default()), Ok(false)).then_some(point)
    }

    fn closed_condition(&self, number: usize, condition: &Term) -> Result<Proof<InCase>> {
        if let Some(point) = self.point_where_sides_differ(condition) {
            return Err(self.context.suspect_at(Some(point)));
        }
        match self.setup.closed_condition(number)? {
            Answer::Proved(proof) => return Ok(proof),
            Answer::Open(lead) => self.context.stop_if_free(lead)?,
        }
        confirm(self.context.replay()?.holds(condition, None).map(|holds| !holds))?;
        Err(Stop::refuted(match sides(self.setup.evaluator(self.context.case), condition, Frame::default()) {
            Some([left, right]) => format!("it is false: the left side is {left}, and the right side is {right}"),
            None => "it is false".into(),
        }))
    }
}
