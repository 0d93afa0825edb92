//! Branch and bound. The box is cut into closed halves until each is proved to break some fact, or a
//! point meets them all. Which box is cut next, and where, affects only the time.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rug::Rational;

use super::bounds::{Bounds, Side};
use super::combine::{Row, contradict};
use super::decide::Status;
use super::function::{Enclosure, Function};
use super::monotone::Monotone;
use super::valley::Valley;
use super::{Region, Sample, attempt};
use crate::number::{Atom, Case, Extended, Signs, simplest_between};
use crate::stop::Result;

/// A box is not cut once its longest side is below 2 to minus this.
const FINEST: u32 = 400;
/// After a box has become that small, or the function looks like 0, this many more are tried.
const PATIENCE: usize = 300;

struct Node {
    bounds: Bounds,
    /// The conditions that are not yet known to hold on all of it.
    active: Vec<usize>,
    depth: usize,
}

pub struct Bisection<'a> {
    region: &'a Region,
    case: &'a Case,
    /// Newest first: the first is the one in question.
    conditions: Vec<(Rc<Function>, Signs)>,
    /// By age. They are taken in turn by age and by promise, so that neither a dip nor a tie is starved.
    nodes: BTreeMap<usize, (i64, Node)>,
    by_promise: BTreeSet<(i64, usize)>,
    made: usize,
    visited: usize,
    /// Boxes at whose centre the function in question could not be told from 0.
    ties: usize,
    /// A box that cannot be settled, and when it was met.
    stuck: Option<(Bounds, usize)>,
}

impl<'a> Bisection<'a> {
    pub fn new(region: &'a Region, case: &'a Case) -> Bisection<'a> {
        let mut conditions = Vec::new();
        for fact in region.linked_facts() {
            conditions.push((Rc::clone(&fact.function), fact.signs));
            if let Some(twin) = fact.twin.as_ref().and_then(|twin| twin.parts().as_polynomial().cloned()) {
                let (unit, function) = region.workshop.function(&twin);
                conditions.push((function, fact.signs.times(unit)));
            }
        }
        let root = Node { bounds: region.bounds.clone(), active: (0..conditions.len()).collect(), depth: 0 };
        let (nodes, by_promise) = (BTreeMap::from([(0, (0, root))]), BTreeSet::from([(0, 0)]));
        Bisection { region, case, conditions, nodes, by_promise, made: 1, visited: 0, ties: 0, stuck: None }
    }

    pub fn is_stuck(&self) -> bool {
        self.stuck.is_some()
    }

    /// A box around all that is not settled, with short ends.
    pub fn open_box(&self) -> Bounds {
        let boxes =
            || self.nodes.values().map(|(_, node)| &node.bounds).chain(self.stuck.iter().map(|(bounds, _)| bounds));
        let hull = |(variable, whole): (&Atom, &Side)| {
            let (mut side, sides) = (whole.clone(), || boxes().map(|bounds| &bounds[variable].ends));
            if let (Some(lower), Some(upper)) = (sides().map(|ends| &ends[0]).min(), sides().map(|ends| &ends[1]).max())
            {
                let room = Rational::from(upper - lower).max(whole.width() >> 16u32) >> 3u32;
                side.keep(Signs::NONNEGATIVE, &simplest_between(&(lower - room.clone()), lower));
                side.keep(Signs::NONPOSITIVE, &simplest_between(upper, &(upper + room)));
            }
            (variable.clone(), side)
        };
        self.region.bounds.iter().map(hull).collect()
    }

    /// Whether the function in question is proved to break its condition by way of its valley.
    pub fn by_valley(&self) -> Result<bool> {
        for (function, signs) in self.conditions.iter().take(2).filter(|(_, signs)| *signs != Signs::ZERO) {
            let monotone = Monotone::new(&self.region.workshop, function, self.case);
            let (bounds, facts) = (&self.region.bounds, &self.region.facts);
            let valley = Valley { monotone, bounds, case: &monotone.on(bounds), facts };
            if attempt(valley.proves(function, !*signs))? == Some(true) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Goes on until `boxes` boxes have been visited in all. `None` if that does not settle it.
    pub fn run(&mut self, boxes: usize) -> Result<Option<Status>> {
        while self.visited < boxes && self.stuck.as_ref().is_none_or(|(_, since)| self.visited < since + PATIENCE) {
            let by_age = self.nodes.keys().next().copied().filter(|_| self.visited.is_multiple_of(2));
            let id = by_age.or(self.by_promise.first().map(|(_, id)| *id));
            let Some((id, (promise, node))) = id.and_then(|id| self.nodes.remove_entry(&id)) else { break };
            self.by_promise.remove(&(promise, id));
            self.visited += 1;
            if let Some(point) = self.visit(node)? {
                return Ok(Some(Status::Point(Rc::new(point))));
            }
        }
        Ok((self.nodes.is_empty() && self.stuck.is_none()).then_some(Status::Empty))
    }

    fn visit(&mut self, Node { bounds, active, depth }: Node) -> Result<Option<Sample>> {
        let mut open: Vec<(usize, Enclosure)> = Vec::new();
        for index in active {
            let (function, signs) = &self.conditions[index];
            let at = function.enclose(&bounds, self.case)?;
            // An equation is broken by a strict sign, which can only be that at the centre.
            let goal = if *signs == Signs::ZERO { at.centre.value.signs() } else { !*signs };
            let monotone = Monotone::new(&self.region.workshop, function, self.case);
            if !goal.meets(*signs) && goal != Signs::NONZERO && monotone.proves(function, &at, goal, &bounds)? {
                return Ok(None);
            }
            if !at.signs().within(*signs) {
                open.push((index, at));
            }
        }
        if open.len() > 1 && self.planes_contradict(&open, &bounds)? {
            return Ok(None);
        }
        if let Some(point) = self.try_points(&bounds, &open)? {
            return Ok(Some(point));
        }
        let is_tie =
            |(index, at): &(usize, Enclosure)| *index == 0 && at.centre.smooth && at.centre.value.signs() == Signs::ANY;
        self.ties += usize::from(open.first().is_some_and(is_tie));
        let longest =
            self.longest_side(&bounds, &open, depth).filter(|variable| bounds[*variable].width() << FINEST >= 1);
        let Some(variable) = longest.filter(|_| self.ties < 16 + self.visited / 2).cloned() else {
            self.stuck.get_or_insert((bounds, self.visited));
            return Ok(None);
        };
        let (cut, promise) = (bounds[&variable].simple_middle(), self.promise(&open));
        for half in [Signs::NONPOSITIVE, Signs::NONNEGATIVE] {
            let mut node = Node {
                bounds: bounds.clone(),
                active: open.iter().map(|(index, _)| *index).collect(),
                depth: depth + 1,
            };
            node.bounds.entry(variable.clone()).and_modify(|side| side.keep(half, &cut));
            self.by_promise.insert((promise, self.made));
            self.nodes.insert(self.made, (promise, node));
            self.made += 1;
        }
        Ok(None)
    }

    /// Each function lies below a plane through its value at the centre, by the mean value theorem.
    fn planes_contradict(&self, open: &[(usize, Enclosure)], bounds: &Bounds) -> Result<bool> {
        let mut rows = Vec::new();
        for (index, at) in open.iter().filter(|(_, at)| at.whole.smooth) {
            let (function, signs) = &self.conditions[*index];
            let (mut rest, mut slopes) = (at.centre.value.clone(), Vec::new());
            for (position, variable) in function.variables.iter().enumerate() {
                let slope = at.centre.gradient[position].shortened().unwrap_or_default();
                let error = at.whole.gradient[position].add(&Extended::rational(&slope, at.precision).neg());
                rest = rest.add(&error.mul(&at.offsets[position]));
                slopes.push((bounds.range(..variable).count(), slope));
            }
            let Some((lower, upper)) = rest.ends() else { continue };
            for (excluded, constant, sign) in [(Signs::NEGATIVE, upper, 1), (Signs::POSITIVE, -lower, -1)] {
                let coefficients =
                    slopes.iter().map(|(unknown, slope)| (*unknown, Rational::from(slope * sign).into())).collect();
                let row = Row { constant: constant.into(), coefficients, strict: !signs.meets(Signs::ZERO) };
                rows.extend((!signs.meets(excluded)).then_some(row));
            }
        }
        let ranges: Vec<_> =
            bounds.values().map(|side| [Some(-side.width() >> 1u32), Some(side.width() >> 1u32)]).collect();
        Ok(rows.len() > 1 && attempt(contradict(&rows, &ranges, self.case))? == Some(true))
    }

    /// The point at which the box would be cut, and its simplest point.
    fn try_points(&self, bounds: &Bounds, open: &[(usize, Enclosure)]) -> Result<Option<Sample>> {
        let misses = |(index, at): &&(usize, Enclosure)| {
            self.conditions[*index].1 != Signs::ZERO && !at.centre.value.signs().meets(self.conditions[*index].1)
        };
        // Finding a root is slow, so then a point is tried only now and again.
        if !self.region.roots.is_empty() && (open.iter().any(|open| misses(&open)) || !self.visited.is_multiple_of(7)) {
            return Ok(None);
        }
        let simplest = |side: &Side| simplest_between(&side.ends[0], &side.ends[1]);
        let mut choice = self.region.choice(self.region.known_point());
        for pick in [simplest as fn(&Side) -> Rational, Side::simple_middle] {
            for (variable, value) in &mut choice {
                if self.conditions.iter().any(|(function, _)| function.variables.contains(variable)) {
                    *value = pick(&bounds[variable]);
                }
            }
            if let Some(point) = self.region.point_at(&choice, self.case)? {
                return Ok(Some(point));
            }
        }
        Ok(None)
    }
}

/// Heuristics, in machine numbers.
#[allow(clippy::float_arithmetic)]
impl Bisection<'_> {
    /// Lower is better: how far the centre is from meeting the conditions.
    fn promise(&self, open: &[(usize, Enclosure)]) -> i64 {
        let miss = |(index, at): &(usize, Enclosure)| match at.centre.value.roughly() {
            _ if at.centre.value.signs().meets(self.conditions[*index].1) && at.centre.smooth => 0.0,
            (lower, _) => lower.abs(),
        };
        // The bits of a number >= 0 are in the order of the numbers.
        open.iter().map(miss).sum::<f64>().abs().to_bits() as i64
    }

    /// The variable along which the functions change most; and now and again simply the longest side.
    fn longest_side<'b>(&'b self, bounds: &Bounds, open: &[(usize, Enclosure)], depth: usize) -> Option<&'b Atom> {
        let mut scores = BTreeMap::<&Atom, f64>::new();
        for (index, at) in open.iter().take(if depth % 3 == 1 { 1 } else { usize::MAX }) {
            let size = |value: &Extended| value.roughly().0.abs().max(value.roughly().1.abs()).min(1e150);
            let slope = |slope| if depth % 4 == 3 { 1.0 } else { size(slope).max(1e-150) };
            let changes: Vec<f64> =
                at.offsets.iter().zip(&at.whole.gradient).map(|(offset, x)| size(offset) * slope(x)).collect();
            for (variable, change) in self.conditions[*index].0.variables.iter().zip(&changes) {
                *scores.entry(variable).or_default() += change / changes.iter().sum::<f64>();
            }
        }
        let scores = scores.into_iter().filter(|(variable, _)| !bounds[*variable].is_point());
        scores.rev().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(variable, _)| variable)
    }
}

impl Region {
    /// Newest first. If a region around this one has a point, only the facts that share variables,
    /// directly or not, with the newest can make this one empty.
    fn linked_facts(&self) -> Vec<&super::facts::Fact> {
        let mut linked: BTreeSet<&Atom> =
            self.facts.last().into_iter().flat_map(|fact| &fact.function.variables).collect();
        let around = self.known_point();
        let moved = |(variable, value): (&Atom, &Rational)| {
            around.and_then(|point| point.get(variable)?.as_rational()) != Some(value)
        };
        let choice = self.choice(around);
        linked.extend(
            choice
                .iter()
                .filter(|&entry| moved(entry))
                .filter_map(|(variable, _)| Some(self.bounds.get_key_value(variable)?.0)),
        );
        for _ in 0..self.facts.len() {
            for fact in &self.facts {
                if fact.function.variables.iter().any(|variable| linked.contains(variable)) {
                    linked.extend(&fact.function.variables);
                }
            }
        }
        self.facts
            .iter()
            .rev()
            .filter(|fact| fact.function.variables.iter().any(|variable| linked.contains(variable)))
            .collect()
    }
}
