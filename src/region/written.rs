//! A region as conditions of the language.

use std::rc::Rc;

use super::Region;
use crate::number::{Case, Real, inequality};
use crate::stop::Result;

impl Region {
    /// What sets it apart within a region around it.
    pub fn conditions_within(self: &Rc<Self>, outer: &Region, case: &Case) -> Result<Vec<String>> {
        let name = |variable| Real::from(Clone::clone(variable));
        let solved = self.solved.iter().filter(|(variable, _)| !outer.solved.contains_key(variable));
        let sides = self.free().filter(|(variable, side)| outer.bounds.get(variable) != Some(side));
        let mut conditions: Vec<String> =
            solved.map(|(variable, value)| format!("{} == {value}", name(variable))).collect();
        conditions.extend(sides.map(|(variable, side)| format!("{} in {side}", name(variable))));
        for fact in self.facts.iter().filter(|fact| !fact.defines_root) {
            if outer.facts.iter().all(|other| other.function.id != fact.function.id || other.signs != fact.signs) {
                conditions.push(inequality(&fact.function.real(), fact.signs, &self.case(case))?);
            }
        }
        Ok(conditions)
    }

    /// The shortest form found of a number on the region.
    pub fn simplify(&self, value: &Real, case: &Case) -> Result<Real> {
        value.substitute(&self.solved, case)?.modulo_equations(&self.equations(), case)
    }
}
