//! The checks of `dp belief` and `dp input_driven`: a proof from the kernel, or a counterexample at a simple state.

mod bounded;
mod locate;
mod shown;

use std::rc::Rc;

use super::{Finding, ProgramChecks};
use crate::explain::context::Context;
use crate::explain::counterexample::{Refutation, Suspect, best, sides, unconfirmed};
use crate::kernel::theorems::{Beliefs, Fault, Goal, InCase, Part};
use crate::kernel::{Answer, Proof, Search};
use crate::meaning::eval::{Frame, belief_at, coordinate_variables};
use crate::number::{Atom, Case, Real};
use crate::read::syntax::tree::Dp;
use crate::stop::{Result, Stop};

pub struct BeliefChecks<'a> {
    context: Context<'a>,
    beliefs: &'a Beliefs<'a>,
    search: Rc<dyn Search>,
    coordinates: Vec<Atom>,
}

impl<'a> BeliefChecks<'a> {
    pub fn new(context: Context<'a>, beliefs: &'a Beliefs<'a>) -> BeliefChecks<'a> {
        let search = Rc::clone(&context.instance.region().prover().search);
        BeliefChecks { context, beliefs, search, coordinates: coordinate_variables(context.certificate) }
    }

    /// The condition of a claim, over the domain.
    pub fn claim(&self, claim: usize) -> Finding {
        self.check(Goal::Claim(claim, Part::Condition), None)
    }

    fn is_simplex(&self) -> bool {
        self.context.certificate.shape.dp == Dp::Belief
    }

    fn inputs(&self) -> std::ops::Range<usize> {
        0..self.context.certificate.shape.inputs.size()
    }

    fn check(&self, goal: Goal, bound: Option<&Proof<InCase>>) -> Finding {
        match self.locate(goal, bound)? {
            Answer::Proved(proof) => Ok(Answer::Proved(proof)),
            // The report of a fault has a little time of its own.
            Answer::Open((fault, point)) => {
                self.refute(fault, &point, &self.context.case.with_grace()).map(Answer::Open)
            }
        }
    }

    fn refute(&self, fault: Fault, point: &[Real], case: &Case) -> Result<Refutation> {
        let (suspect, z) = (Suspect::belief(Context { case, ..self.context }, point)?, &belief_at(point));
        let (certificate, evaluator) = (self.context.certificate, self.beliefs.evaluator(case));
        match fault {
            Fault::DomainUndefined | Fault::HUndefined | Fault::PolicyUndefined => {
                let domain = evaluator.in_domain(z).map_err(|stop| stop.within("`domain`"));
                let h = domain.and_then(|_| evaluator.h(z).map_err(|stop| stop.within("`h`")));
                match h.and_then(|_| self.beliefs.check_policy(case, z)) {
                    Err(Stop::Undefined(why)) => suspect.undefined(*why, None),
                    _ => Err(unconfirmed()),
                }
            }
            Fault::Leaves(input) => {
                let mut refutation = suspect.leaves_domain(input)?;
                refutation.counterexample.next = self.shown_next(case, z, input)?;
                Ok(refutation)
            }
            Fault::Negative(_) => {
                let rho = &evaluator.rho()?;
                let steps = self.steps(rho, case, z)?;
                let worst = best(&steps, case)?;
                let mut refutation = self.with_pieces(suspect.violates_bound(worst)?, case, point)?;
                let residual = worst.residual.clone().filter(|_| self.is_simplex() && !self.beliefs.is_large);
                refutation.least_rho = residual.and_then(|residual| self.least_rho(rho, residual).ok());
                refutation.why.span = certificate.h.as_ref().map(|h| h.span);
                Ok(refutation)
            }
            Fault::Slack | Fault::Missed => {
                let steps = self.steps(&evaluator.rho()?, case, z)?;
                let mut refutation = suspect.is_not_attained(&steps, self.beliefs.policy(case, z)?)?;
                refutation.why.span = certificate.policy.as_ref().or(certificate.h.as_ref()).map(|term| term.span);
                self.with_pieces(refutation, case, point)
            }
            Fault::Refutes(claim) => {
                let condition = certificate.claims[claim].condition.as_ref().ok_or_else(unconfirmed)?;
                match evaluator.holds(condition, Frame::at(z)) {
                    Err(Stop::Undefined(why)) => suspect.undefined(*why, Some(condition)),
                    _ => suspect.refutes(condition, sides(evaluator, condition, Frame::at(z))),
                }
            }
        }
    }
}

impl ProgramChecks for BeliefChecks<'_> {
    fn defined(&self) -> Finding {
        self.check(Goal::Defined, None)
    }

    fn domain(&self) -> Finding {
        self.check(Goal::Domain, None)
    }

    fn bound(&self) -> Finding {
        self.context.rho().and_then(|_| self.check(Goal::Bound, None))
    }

    fn attained(&self, bound: Option<&Proof<InCase>>) -> Finding {
        self.context.rho().and_then(|_| self.check(Goal::Attained, bound))
    }
}
