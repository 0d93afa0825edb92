//! A certificate in one case of its parameters.

use std::rc::Rc;

use super::{Exclusion, Goal, InCase, Scope, Setting};
use crate::kernel::proof::Identity;
use crate::kernel::signs::{Branch, Inhabitant, Region};
use crate::kernel::{Answer, Lemma, Proof};
use crate::meaning::eval::{Constants, Dynamics, Evaluator};
use crate::meaning::piecewise::Path;
use crate::number::{Case, Real};
use crate::read::certificate::Certificate;
use crate::stop::{Result, Stop};

/// Only the kernel owns one, so others can read it but not change it.
pub struct Instance<'a> {
    pub certificate: &'a Certificate,
    pub constants: Constants,
    /// It narrows as the work goes on. What is set aside gets an instance of its own.
    pub(in crate::kernel) case: Case,
    /// The same, for those outside the kernel.
    pub guarded: Case,
    /// Whether some parameter still ranges.
    pub is_free: bool,
    /// What is wrong with a range, a root or an assumption.
    pub(super) fault: Option<Stop>,
    branch: Rc<Branch>,
}

/// With free parameters: values at which a fault seems to lie.
pub type Lead = Option<Inhabitant>;

impl<'a> Instance<'a> {
    pub(super) fn new(
        certificate: &'a Certificate,
        scope: Scope,
        branch: &Rc<Branch>,
        case: &Case,
    ) -> Result<std::result::Result<Instance<'a>, Exclusion>> {
        let (case, branch) = (branch.own_case(case), Rc::clone(branch));
        Ok(match Setting::new(certificate, scope.at(certificate), &branch, &case)? {
            Setting::Excluded(why) => Err(why),
            Setting::Admitted(constants, fault) => {
                let is_free = constants.named(certificate).any(|(.., value)| !value.is_fixed());
                Ok(Instance { certificate, constants, guarded: case.guarded(), case, is_free, fault, branch })
            }
        })
    }

    /// Then each range and assumption has been tested on numbers, so the case is not empty.
    pub(super) fn is_one_admitted_value(&self) -> bool {
        !self.is_free && self.fault.is_none()
    }

    pub fn region(&self) -> Rc<Region> {
        self.branch.region()
    }

    pub fn evaluator<'b>(&'b self, path: &'b dyn Path, dynamics: Dynamics<'b>) -> Evaluator<'b> {
        Evaluator { certificate: self.certificate, constants: &self.constants, dynamics, path }
    }

    pub fn rho(&self) -> Result<Real> {
        self.evaluator(&self.case, Dynamics::None).rho()
    }

    /// Proves that `fault` gives `false` on the whole case. It is split for this question alone.
    pub(super) fn nowhere(&self, fault: impl Fn(&Case) -> Result<bool>) -> Result<Lemma<Lead>> {
        if self.is_free {
            return Ok(self.region().nowhere(&self.case, |_, case| fault(case))?.map_lead(Some));
        }
        Ok(Lemma::when(!fault(&self.case)?).map_lead(|()| None))
    }

    pub(super) fn identity(&self) -> Identity {
        self.branch.identity.clone()
    }

    pub(super) fn statement(&self, goal: Goal) -> InCase {
        InCase { goal, case: self.identity() }
    }

    pub(super) fn has_proof(&self, offered: Option<&Proof<InCase>>, goal: Goal) -> bool {
        offered.is_some_and(|proof| proof.goal == goal && proof.case == self.identity())
    }

    pub(super) fn proved<Lead>(&self, goal: Goal) -> Answer<InCase, Lead> {
        Answer::proved(self.statement(goal))
    }
}
