//! A search that gives wrong weights, splits and points at random, to show that the kernel trusts none of them.
#![allow(clippy::float_arithmetic)]

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Mutex;

use fastrand::Rng;
use rug::Rational;

use super::Strategy;
use super::chain::Iteration;
use crate::budget::{Budget, Clock};
use crate::kernel::machine::Residual;
use crate::kernel::machine::contexts::Edge;
use crate::kernel::machine::mixture::Row;
use crate::kernel::signs::{
    Bisection, Doubt, Empty, Function, Nonnegative, Premises, Problem, Region, Sample, Side, Slide, System,
};
use crate::kernel::simplex::{Cell, Cut};
use crate::kernel::{Answer, ChainSearch, Mixtures, Proof, Proposal, Proposals, Search};
use crate::meaning::model::Model;
use crate::number::{Case, Real, Signs};
use crate::read::syntax::tree::Dp;
use crate::stop::Result;

/// Between its lies it is honest, so that a proof gets far enough for a lie to matter.
pub struct Hostile {
    honest: Rc<Strategy>,
    random: RefCell<Rng>,
    /// It lies once in so many answers.
    one_in: u32,
    /// True proofs about other regions.
    emptied: RefCell<Vec<Proof<Empty>>>,
    premises: RefCell<Vec<Proof<Nonnegative>>>,
}

impl Hostile {
    pub fn new(seed: u64, one_in: u32) -> Rc<Hostile> {
        let (emptied, premises) = Default::default();
        Rc::new(Hostile { honest: Strategy::new(64), random: Rng::with_seed(seed).into(), one_in, emptied, premises })
    }

    fn below(&self, count: usize) -> usize {
        self.random.borrow_mut().usize(..count.max(1))
    }

    fn lies(&self) -> bool {
        self.below(self.one_in as usize) == 0
    }

    fn fraction(&self) -> Rational {
        Rational::from((self.below(9) as i64 - 3, 1 + self.below(4) as i64))
    }

    /// About so many.
    fn numbers(&self, count: usize) -> Vec<Real> {
        let count = [count, count, count, count + 1, count.saturating_sub(1)][self.below(5)];
        (0..count).map(|_| self.fraction().into()).collect()
    }

    fn point(&self, region: &Region) -> Sample {
        region
            .bounds()
            .keys()
            .chain(region.solved().keys())
            .map(|name| (name.clone(), self.fraction().into()))
            .collect()
    }

    fn false_proposal(&self, cell: &Cell) -> Proposal {
        let cut = |weight| {
            let pieces = (0..self.below(4)).map(|_| self.below(3)).collect();
            (weight, Cut { constraint: self.below(cell.constraints.len() + 1), pieces })
        };
        match self.below(2) {
            0 => Proposal::Point(self.numbers(cell.dimension)),
            _ => Proposal::Empty(self.numbers(self.below(4)).into_iter().map(cut).collect()),
        }
    }

    /// Cuts and examines boxes that may not exist, at places that may lie outside them.
    fn random_bisection(&self, region: &Rc<Region>, case: &Case) -> Answer<Empty> {
        let facts: Vec<usize> = (0..=region.facts().len()).filter(|_| self.below(4) > 0).collect();
        let (mut bisection, variables) = (Bisection::new(region, &facts, case), Vec::from_iter(region.bounds().keys()));
        for step in 0..8 {
            if let Some(variable) = variables.get(self.below(variables.len())) {
                bisection.cut(self.below(step + 1), variable, &self.fraction());
            }
            _ = bisection.examine(self.below(2 * step + 1));
        }
        bisection.conclude()
    }

    /// A fraction, a variable or a simple function of one, which need not be defined on the region.
    fn expression(&self, problem: &Problem, case: &Case) -> Result<Real> {
        let mut variables = Vec::from_iter(problem.region().bounds().keys().cloned());
        variables.push(problem.new_variable());
        let (x, number) = (Real::from(variables[self.below(variables.len())].clone()), Real::from(self.fraction()));
        match self.below(5) {
            0 | 1 => Ok(number),
            2 => Ok(x),
            3 => x.mul(&self.fraction().into())?.add(&number),
            _ => number.div(&x, &problem.region().case(case)),
        }
    }

    /// One of the rules for ties, with arguments at random.
    fn random_rule(&self, region: &Rc<Region>, case: &Case) -> Result<Option<Answer<Empty>>> {
        let (fact, toss) = (region.facts().len().saturating_sub(1 + self.below(5) / 4), || self.below(2) == 0);
        let Some(problem) = Problem::new(region, fact, toss(), toss(), case)? else { return Ok(None) };
        let atoms = Vec::from_iter(problem.value().all_atoms());
        let (Some(atom), number) = (atoms.get(self.below(atoms.len())), || self.expression(&problem, case)) else {
            return Ok(None);
        };
        let restated = match self.below(9) {
            0 => problem.divided(&number()?, case)?,
            1 => problem.in_logarithms(&number()?, case)?,
            2 => problem.with_tangents(&[(number()?, number()?)], case)?,
            3 => problem.expanded(atom, &number()?, self.below(4) as u32, case)?,
            4 => {
                let side = Side { ends: [self.fraction(), self.fraction()], open: [toss(), toss()] };
                return problem.by_substitution(atom, &number()?, &side, case).map(Some);
            }
            5 => {
                let stale =
                    |_: &Problem, _| Ok(self.emptied.borrow().last().cloned().map_or(Answer::Open(()), Answer::Proved));
                return problem.by_cases(&(number()?, Signs::POSITIVE), case, stale).map(Some);
            }
            _ => {
                let (to, carried) = (number()?, (0..self.below(3)).map(|_| self.below(3)).collect());
                let slide = Slide {
                    variable: atom.clone(),
                    to,
                    is_upward: toss(),
                    furthest: self.fraction(),
                    carried,
                    is_strict: toss(),
                };
                return problem.by_slide(&slide, case).map(Some);
            }
        };
        restated.map(|problem| problem.as_it_stands(case)).transpose()
    }

    /// Mixes the premises of this region with those of others.
    fn random_combination(&self, region: &Rc<Region>, case: &Case) -> Result<Answer<Empty>> {
        let (premises, mut all) = (Premises::new(region, case), self.premises.borrow_mut());
        for fact in 0..region.facts().len() {
            all.extend(premises.as_written(fact)?);
        }
        let pick = || all.get(all.len().saturating_sub(1 + self.below(8))).cloned();
        let mut chosen: std::collections::BTreeSet<_> = (0..4).filter_map(|_| pick()).collect();
        if let Some((one, other)) = pick().zip(pick()) {
            chosen.extend(premises.product(&one, &other)?);
        }
        drop(all);
        premises.contradict(&chosen)
    }
}

impl Search for Hostile {
    fn in_cell<'a>(&'a self, cell: &'a Cell, case: &'a Case) -> Proposals<'a> {
        let lies: Vec<_> = (0..4).filter(|_| self.lies()).map(|_| Ok(self.false_proposal(cell))).collect();
        Box::new(lies.into_iter().chain(self.honest.in_cell(cell, case)))
    }

    fn mixtures<'a>(&self, goals: &'a [Row], pieces: &'a [Row], _: &Budget) -> Result<Mixtures<'a>> {
        let weight = || [1.0, 0.5, -1.0, 2.0, 0.0, f64::NAN, f64::INFINITY][self.below(7)];
        let mixture = |_| (0..self.below(4)).map(|_| (self.below(pieces.len() + 1), weight())).collect();
        let lead = (self.below(goals.len() + 1), vec![vec![1, -1, 2]]);
        Ok(Mixtures {
            weights: (0..self.below(goals.len() + 2)).map(mixture).collect(),
            leads: Box::new([lead].into_iter()),
        })
    }

    fn in_region(&self, region: &Rc<Region>, case: &Case) -> Result<Answer<Empty, Doubt>> {
        let lie = match self.lies().then(|| self.below(6)) {
            Some(0) => return Ok(Answer::Open(Doubt::Point(Rc::new(self.point(region))))),
            Some(1) => self.emptied.borrow().last().cloned(),
            Some(2) => self.random_bisection(region, case).proof(),
            Some(3) => self.random_combination(region, case)?.proof(),
            Some(_) => self.random_rule(region, case)?.and_then(Answer::proof),
            None => None,
        };
        let answer = lie.map_or_else(|| self.honest.in_region(region, case), |proof| Ok(Answer::Proved(proof)))?;
        self.emptied.borrow_mut().extend(answer.clone().proof());
        Ok(answer)
    }

    fn simpler_point(&self, region: &Rc<Region>, point: &Sample, case: &Case) -> Result<Sample> {
        if self.lies() { Ok(self.point(region)) } else { self.honest.simpler_point(region, point, case) }
    }

    fn likely_signs(&self, _: &Region, _: &Function, _: &Case) -> Result<Signs> {
        Ok([Signs::NEGATIVE, Signs::ZERO, Signs::POSITIVE, Signs::ANY][self.below(4)])
    }

    fn weights(&self, system: &System, case: &Case) -> Result<Option<Vec<Real>>> {
        if self.lies() { Ok(Some(self.numbers(system.rows.len()))) } else { self.honest.weights(system, case) }
    }

    fn relative_values(&self, model: &Model, dp: Dp, without_h: &[Residual], budget: &Budget) -> Result<Vec<f64>> {
        if !self.lies() {
            return self.honest.relative_values(model, dp, without_h, budget);
        }
        let (lies, mut random) = ([0.0, 1.0, -1e9, f64::NAN, f64::INFINITY], self.random.borrow_mut());
        Ok((0..random.usize(..=without_h.len())).map(|_| lies[random.usize(..lies.len())]).collect())
    }

    fn in_chain(&self) -> Box<dyn ChainSearch> {
        if self.lies() { Box::new(Noise(self.random.borrow_mut().fork().into())) } else { Box::<Iteration>::default() }
    }
}

struct Noise(Mutex<Rng>);

impl Noise {
    fn values(&self, count: usize) -> Vec<f64> {
        let mut random = self.0.lock().unwrap();
        let odd = [0.0, -1.0, 1e300, 1e17, f64::NAN, f64::INFINITY][random.usize(..6)];
        let count = count + 1 - random.usize(..=count.min(2));
        (0..count).map(|_| if random.u8(..) < 40 { odd } else { random.f64() - 0.3 }).collect()
    }
}

impl ChainSearch for Noise {
    fn stationary_law(&self, size: usize, _: &[Vec<Edge>]) -> Vec<f64> {
        self.values(size)
    }

    fn potential(&self, _: &[Vec<Edge>], f: &[f64], _: &Clock) -> Vec<f64> {
        self.values(f.len())
    }
}
