//! What can be proved of a certificate, and for which values of its parameters.

use crate::kernel::proof::Identity;
use crate::read::certificate::{Certificate, Meaning, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Goal {
    /// Each root exists and is unique, each row is a distribution, and the source keeps to `allowed`.
    Model,
    /// rho, the domain, h and the policy have values, and h is bounded.
    Defined,
    /// The domain is not empty, and no action leaves it.
    Domain,
    /// No residual is negative.
    Bound,
    /// At each state the policy's residual is 0; without a policy, some action's is.
    Attained,
    /// If the first four hold, rho bounds the capacity; or that with feedback at the least delay of the program.
    Capacity { feedback: bool },
    /// Of the claim with this number.
    Claim(usize, Part),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    /// A lower bound with this number is true. An upper one is true if rho bounds its capacity.
    Bound(usize),
    /// The lower bound with this number is true if the policy of `dp posterior` attains rho.
    Attained(usize),
    Condition,
}

/// The values of the parameters that a theorem is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scope {
    /// All that the file and `--set` admit.
    File,
    /// Those that the `at` of the claim with this number picks.
    At(usize),
}

/// The goal holds in one case.
#[derive(Clone, Debug)]
pub struct InCase {
    pub(super) goal: Goal,
    pub(super) case: Identity,
}

impl Scope {
    pub fn of_claim(certificate: &Certificate, claim: usize) -> Scope {
        if certificate.claims[claim].at.is_empty() { Scope::File } else { Scope::At(claim) }
    }

    pub fn at(self, certificate: &Certificate) -> &[(usize, Term)] {
        match self {
            Scope::File => &[],
            Scope::At(claim) => &certificate.claims[claim].at,
        }
    }

    /// Where the program's checks must hold for it. An `at` picks values of the file, unless it overrides `--set`.
    pub fn grounds(self, certificate: &Certificate) -> Scope {
        let is_set = |(index, _): &(usize, Term)| {
            matches!(certificate.definitions[*index].meaning, Meaning::Param { value: Some(_), .. })
        };
        if self.at(certificate).iter().any(is_set) { self } else { Scope::File }
    }
}
