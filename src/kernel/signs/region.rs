//! A region: the points of a box that meet some sign conditions.

use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use super::{Bounds, Doubt, Empty, Function, Prover, Side};
use crate::kernel::Answer;
use crate::kernel::proof::Identity;
use crate::number::{Atom, Polynomial, Real, Signs};

/// A number without variables for each variable.
pub type Sample = BTreeMap<Atom, Real>;

/// At every point of the region the function is defined, and has one of the signs.
#[derive(Clone)]
pub struct Fact {
    pub function: Rc<Function>,
    /// Never `NONZERO`.
    pub signs: Signs,
    /// Another number with the function's sign: the form in which the question was asked.
    pub twin: Option<Real>,
    /// Whether it is the equation of one of the roots.
    pub defines_root: bool,
}

/// A variable that is the one zero of `equation` between `ends`, where it turns positive.
#[derive(Clone)]
pub struct Implicit {
    pub variable: Atom,
    pub equation: Real,
    pub ends: [Real; 2],
}

pub struct Region {
    pub(super) identity: Identity,
    pub(super) prover: Rc<Prover>,
    pub(super) bounds: Bounds,
    /// Variables that an equation has removed from `bounds` and `facts`, in terms of the others.
    pub(super) solved: BTreeMap<Atom, Real>,
    /// Oldest first.
    pub(super) facts: Vec<Fact>,
    pub(super) roots: Vec<Implicit>,
    /// Signs proved on this region, by function; and those that `evident` has finished with. A part starts with a
    /// copy of the first, so nothing learnt there reaches this region or another part.
    pub(super) known: RefCell<HashMap<usize, Signs>>,
    pub(super) evident: RefCell<HashMap<usize, Signs>>,
    pub(super) emptiness: OnceCell<Answer<Empty, Doubt>>,
    /// From a region around this one: a point of it, or why it may be empty.
    pub(super) inherited: Option<Doubt>,
}

impl Region {
    /// With no variables yet.
    pub fn new(prover: &Rc<Prover>) -> Rc<Region> {
        Region::at(prover, Sample::new())
    }

    /// With no variables but these, each at one value.
    pub fn at(prover: &Rc<Prover>, values: Sample) -> Rc<Region> {
        Rc::new(Region { solved: values, ..Region::boxed(prover, Bounds::new()) })
    }

    pub(super) fn boxed(prover: &Rc<Prover>, bounds: Bounds) -> Region {
        let (identity, prover) = (Identity::new(), Rc::clone(prover));
        let (solved, facts, roots, known, evident, emptiness, inherited) = Default::default();
        Region { identity, prover, bounds, solved, facts, roots, known, evident, emptiness, inherited }
    }

    /// A copy to narrow.
    pub(super) fn part(&self) -> Region {
        let (solved, facts, roots) = (self.solved.clone(), self.facts.clone(), self.roots.clone());
        let fresh = Region::boxed(&self.prover, self.bounds.clone());
        let mut part = Region { solved, facts, roots, known: self.known.clone(), ..fresh };
        part.inherit_from(self);
        part
    }

    /// A wider region: this box, with the facts that `keep` picks. It starts from nothing that was learnt here.
    pub(super) fn widened(&self, bounds: Bounds, keep: impl Fn(usize, &Fact) -> bool) -> Region {
        let mut wider = Region::boxed(&self.prover, bounds);
        for (_, fact) in self.facts.iter().enumerate().filter(|(number, fact)| keep(*number, fact)) {
            wider.learn(&fact.function, fact.signs);
            wider.facts.push(Fact { twin: None, ..fact.clone() });
        }
        let is_defined = |root: &&Implicit| {
            wider.facts.iter().any(|fact| fact.defines_root && fact.function.variables.last() == Some(&root.variable))
        };
        wider.roots = self.roots.iter().filter(is_defined).cloned().collect();
        wider
    }

    /// The same, with the facts that do not hold this variable. It gets this side, or is left out.
    pub(super) fn freed_of(&self, variable: &Atom, side: Option<Side>) -> Rc<Region> {
        let mut bounds = self.bounds.clone();
        bounds.remove(variable);
        bounds.extend(side.map(|side| (variable.clone(), side)));
        Rc::new(self.widened(bounds, |_, fact| !fact.function.variables.contains(variable)))
    }

    pub fn prover(&self) -> &Rc<Prover> {
        &self.prover
    }

    pub fn bounds(&self) -> &Bounds {
        &self.bounds
    }

    pub fn solved(&self) -> &BTreeMap<Atom, Real> {
        &self.solved
    }

    pub fn facts(&self) -> &[Fact] {
        &self.facts
    }

    pub fn roots(&self) -> &[Implicit] {
        &self.roots
    }

    /// `None` if the region has no such variable.
    pub fn value(&self, variable: &Atom) -> Option<Real> {
        self.solved.get(variable).cloned().or_else(|| self.bounds.get(variable).map(|_| variable.clone().into()))
    }

    pub fn equations(&self) -> Vec<Polynomial> {
        let equations = self.facts.iter().filter(|fact| fact.signs == Signs::ZERO);
        equations.map(|fact| fact.function.polynomial.clone()).collect()
    }

    /// The caller has proved these signs on all of this region, wherever the function is defined.
    pub(super) fn learn(&self, function: &Function, signs: Signs) {
        let mut known = self.known.borrow_mut();
        let entry = known.entry(function.id).or_insert(Signs::ANY);
        *entry = *entry & signs;
        self.evident.borrow_mut().entry(function.id).and_modify(|evident| *evident = *evident & signs);
    }
}
