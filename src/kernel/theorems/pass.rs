//! Which theorems each check needs, and the `pass` that holds them all.

use super::family::Members;
use super::{Goal, Part, Scope, Theorems};
use crate::kernel::{Answer, Lemma, Proof};
use crate::read::certificate::Side;
use crate::read::syntax::tree::Bellman;

/// The goal holds at every value in the scope, and there is one.
pub type Theorem = (Scope, Goal);

/// A proof of every theorem that is due, for these members of a family.
#[derive(Clone, Debug)]
pub struct Pass(pub(super) Vec<Proof<Theorem>>, pub(super) Members);

impl Theorems<'_> {
    /// For a check other than a claim.
    pub fn check(&self, goal: Goal) -> Lemma {
        self.all(self.due_for(Scope::File, goal))
    }

    /// That rho bounds the capacity.
    pub fn upper_bound(&self, feedback: bool) -> Lemma {
        self.all(self.due_for_upper_bound(Scope::File, feedback))
    }

    pub fn claim(&self, claim: usize) -> Lemma {
        self.all(self.due_for_claim(claim))
    }

    /// That the claim is true if the program's checks pass.
    pub fn claim_given_the_program(&self, claim: usize) -> Lemma {
        let is_given = |(scope, goal): &Theorem| {
            *scope == Scope::File && matches!(goal, Goal::Model | Goal::Defined | Goal::Domain | Goal::Bound)
        };
        self.all(self.due_for_claim(claim).into_iter().filter(|theorem| !is_given(theorem)).collect())
    }

    pub fn pass(&self) -> Option<Pass> {
        let certificate = self.certificate;
        let mut checks = vec![Goal::Model, Goal::Defined];
        if certificate.rho.is_some() {
            checks.extend([Goal::Domain, Goal::Bound]);
            checks.extend((certificate.bellman == Bellman::Equation).then_some(Goal::Attained));
        }
        // A member that `--set` leaves out is there for its claims alone.
        checks.retain(|_| certificate.member.values().is_selected);
        let checks = checks.into_iter().flat_map(|goal| self.due_for(Scope::File, goal));
        let claims = (0..certificate.claims.len()).flat_map(|claim| self.due_for_claim(claim));
        let proofs = checks.chain(claims).map(|theorem| self.theorem(theorem).proof()).collect::<Option<_>>()?;
        Some(Pass(proofs, Members::only(&certificate.member)))
    }

    fn theorem(&self, (scope, goal): Theorem) -> Answer<Theorem> {
        Lemma::when(self.holds(scope, goal)).hence((scope, goal))
    }

    fn all(&self, due: Vec<Theorem>) -> Lemma {
        Lemma::when(due.into_iter().all(|theorem| self.theorem(theorem).is_proved()))
    }

    /// Without a program, every expression outside the claims belongs to the model.
    fn due_for(&self, scope: Scope, goal: Goal) -> Vec<Theorem> {
        vec![(scope, if goal == Goal::Defined && self.certificate.rho.is_none() { Goal::Model } else { goal })]
    }

    fn due_for_upper_bound(&self, scope: Scope, feedback: bool) -> Vec<Theorem> {
        let grounds = [Goal::Model, Goal::Defined, Goal::Domain, Goal::Bound];
        let grounds = grounds.map(|goal| (scope.grounds(self.certificate), goal));
        grounds.into_iter().chain([(scope, Goal::Capacity { feedback })]).collect()
    }

    fn due_for_claim(&self, number: usize) -> Vec<Theorem> {
        let (claim, scope) = (&self.certificate.claims[number], Scope::of_claim(self.certificate, number));
        let mut due = vec![(scope, Goal::Model)];
        due.extend(claim.condition.as_ref().map(|_| (scope, Goal::Claim(number, Part::Condition))));
        for (index, bound) in claim.bounds.iter().enumerate() {
            let grounds =
                [Goal::Defined, Goal::Domain, Goal::Attained].map(|goal| (scope.grounds(self.certificate), goal));
            let by_the_policy = [&grounds[..], &[(scope, Goal::Claim(number, Part::Attained(index)))]].concat();
            if bound.side == Side::Lower && self.all(by_the_policy.clone()).is_proved() {
                due.extend(by_the_policy);
                continue;
            }
            due.push((scope, Goal::Claim(number, Part::Bound(index))));
            if bound.side == Side::Upper {
                due.extend(self.due_for_upper_bound(scope, bound.delay.is_some()));
            }
        }
        due
    }
}
