//! The one place where cases are joined: a goal holds in a scope if it is proved in each case of a cover, except
//! those that the file excludes and those that are proved empty.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use super::{Exclusion, Goal, InCase, Instance, Scope};
use crate::kernel::signs::{Branch, Cases, Prover, Region, Sample};
use crate::kernel::{Proof, all};
use crate::meaning::eval::variable;
use crate::number::Case;
use crate::read::certificate::{Certificate, Meaning};
use crate::stop::{Result, Stop};

/// What is proved of one certificate.
pub struct Theorems<'a> {
    pub(super) certificate: &'a Certificate,
    prover: Rc<Prover>,
    /// These hold at every value in the scope.
    everywhere: RefCell<BTreeSet<(Scope, Goal)>>,
    /// The scopes that hold some value.
    inhabited: RefCell<BTreeSet<Scope>>,
}

impl<'a> Theorems<'a> {
    pub fn new(certificate: &'a Certificate, prover: Rc<Prover>) -> Theorems<'a> {
        Theorems { certificate, prover, everywhere: RefCell::default(), inhabited: RefCell::default() }
    }

    /// Nothing counts as proved of no value at all.
    pub(super) fn holds(&self, scope: Scope, goal: Goal) -> bool {
        self.is_inhabited(scope) && self.everywhere.borrow().contains(&(scope, goal))
    }

    pub fn is_inhabited(&self, scope: Scope) -> bool {
        self.inhabited.borrow().contains(&scope)
    }

    /// Runs `examine` on cases that cover the scope, and keeps the goals that it proves in all. Gives the reasons
    /// why other cases were excluded.
    pub fn cover(
        &self,
        scope: Scope,
        case: &Case,
        mut examine: impl FnMut(&Instance) -> Result<Vec<Proof<InCase>>>,
    ) -> Result<Vec<Exclusion>> {
        let (mut cases, mut exclusions) = (Cases::new(Region::new(&self.prover)), Vec::new());
        let mut common: Option<BTreeSet<Goal>> = None;
        while let Some(branch) = cases.next_branch()? {
            match self.in_branch(scope, &branch, case, &mut examine) {
                Ok(Err(why)) => exclusions.push(why),
                Ok(Ok(_)) if branch.region().is_proved_empty() => {}
                Ok(Ok(proofs)) => {
                    let own = proofs.iter().filter(|proof| proof.case == branch.identity).map(|proof| proof.goal);
                    common = Some(own.filter(|goal| common.as_ref().is_none_or(|all| all.contains(goal))).collect());
                }
                Err(stop @ (Stop::Invalid(_) | Stop::TooLarge(_))) if branch.region().bounds().is_empty() => {
                    return Err(stop);
                }
                // An error in a case that is empty is none.
                Err(_) if branch.region().inhabitant(case)?.is_proved() => {}
                Err(stop) => return Err(stop),
            }
        }
        self.everywhere.borrow_mut().extend(common.into_iter().flatten().map(|goal| (scope, goal)));
        Ok(exclusions)
    }

    /// Runs `examine` with the parameters at a point, if the scope holds it. Roots are found anew.
    pub fn at_point<T>(
        &self,
        scope: Scope,
        point: &Sample,
        case: &Case,
        examine: impl FnOnce(&Instance) -> Result<T>,
    ) -> Result<Option<T>> {
        let definitions = self.certificate.definitions.iter().enumerate();
        let parameters = definitions.filter(|(_, definition)| matches!(definition.meaning, Meaning::Param { .. }));
        let values = parameters.filter_map(|(index, _)| point.get_key_value(&variable(self.certificate, index)));
        let values: Sample = values.map(|(name, value)| (name.clone(), value.clone())).collect();
        if !all(values.values(), |value| Ok(Region::new(&self.prover).admits(value, case)?.is_proved()))? {
            return Ok(None);
        }
        Ok(self.in_branch(scope, &Branch::new(Region::at(&self.prover, values)), case, examine)?.ok())
    }

    fn in_branch<T>(
        &self,
        scope: Scope,
        branch: &Rc<Branch>,
        case: &Case,
        examine: impl FnOnce(&Instance) -> Result<T>,
    ) -> Result<std::result::Result<T, Exclusion>> {
        let instance = match Instance::new(self.certificate, scope, branch, case)? {
            Ok(instance) => instance,
            Err(why) => return Ok(Err(why)),
        };
        if instance.is_one_admitted_value() {
            self.inhabited.borrow_mut().insert(scope);
        }
        examine(&instance).map(Ok)
    }
}
