//! A number that the search proposes is used only once it is proved to have a value on the whole region.

use std::rc::Rc;

use super::{Problem, Prover, Region};
use crate::kernel::Lemma;
use crate::number::{Atom, Case, Kind, Real};
use crate::stop::Result;

/// Variables that a proof brings in are numbered from here, after those of any file.
const FIRST_NEW: usize = usize::MAX / 2;

impl Prover {
    /// Whether the atom means the same in every region: it is no variable, and no root that the search has made up.
    pub(super) fn knows(&self, atom: &Atom) -> bool {
        match atom.kind() {
            Kind::Variable(..) => false,
            Kind::Root(_) => self.roots.borrow().contains(atom),
            _ => true,
        }
    }
}

impl Region {
    /// Whether it is made of the region's variables, and of numbers.
    pub(in crate::kernel) fn knows(&self, value: &Real) -> bool {
        value.all_atoms().iter().all(|atom| self.prover.knows(atom) || self.value(atom).is_some())
    }

    pub(in crate::kernel) fn admits(self: &Rc<Self>, value: &Real, case: &Case) -> Result<Lemma> {
        if !self.knows(value) {
            return Ok(Lemma::OPEN);
        }
        self.always(case, |_, case| value.is_defined(case))
    }
}

impl Problem {
    /// One that stands nowhere in the problem.
    pub fn new_variable(&self) -> Atom {
        let mut count = 1;
        loop {
            let variable = Atom::variable(FIRST_NEW + count, &format!("t{count}"));
            let is_in_a_fact = self.region.facts.iter().any(|fact| fact.function.variables.contains(&variable));
            if self.region.value(&variable).is_none() && !is_in_a_fact && !self.value.depends_on(&variable) {
                return variable;
            }
            count += 1;
        }
    }
}
