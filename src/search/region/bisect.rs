//! Branch and bound: which box is cut next, and where. That affects only the time.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rug::Rational;

use super::Settled;
use super::sample::{choice, point_at};
use crate::kernel::signs::{Bisection, Bounds, Doubt, Enclosure, Region, Sample, Side};
use crate::kernel::{Answer, attempt};
use crate::number::{Atom, Case, Extended, Signs, simplest_between};
use crate::stop::Result;

/// A box is not cut once its longest side is below 2 to minus this.
const FINEST: u32 = 400;
/// After a box has become that small, or the function looks like 0, this many more are tried.
const PATIENCE: usize = 300;

/// So many cuts for each variable are more than slack needs, as a rule.
const DEEP: usize = 16;

struct Waiting {
    promise: i64,
    depth: usize,
}

pub struct Boxes<'a> {
    region: &'a Region,
    case: &'a Case,
    /// Its conditions are newest first: the first is the one in question.
    bisection: Bisection<'a>,
    /// By age. They are taken in turn by age and by promise, so that neither a dip nor a tie is starved.
    waiting: BTreeMap<usize, Waiting>,
    by_promise: BTreeSet<(i64, usize)>,
    visited: usize,
    deepest: usize,
    /// Boxes at whose centre the function in question could not be told from 0.
    ties: usize,
    /// A box that cannot be settled, and when it was met.
    stuck: Option<(Bounds, usize)>,
}

impl<'a> Boxes<'a> {
    pub fn new(region: &'a Rc<Region>, case: &'a Case) -> Boxes<'a> {
        let bisection = Bisection::new(region, &linked_facts(region), case);
        let (waiting, by_promise) = (BTreeMap::from([(0, Waiting { promise: 0, depth: 0 })]), BTreeSet::from([(0, 0)]));
        Boxes { region, case, bisection, waiting, by_promise, visited: 0, deepest: 0, ties: 0, stuck: None }
    }

    pub fn is_stuck(&self) -> bool {
        self.stuck.is_some()
    }

    /// Whether the boxes close in on some place, as they do on a tie or a singular point.
    pub fn are_closing_in(&self) -> bool {
        let variables = self.bisection.conditions().first().map_or(1, |(function, _)| function.variables.len());
        self.is_stuck() || self.deepest > DEEP * variables
    }

    /// A box around all that is not settled, with short ends.
    pub fn open_box(&self) -> Bounds {
        let boxes = || {
            self.waiting
                .keys()
                .flat_map(|number| self.bisection.bounds(*number))
                .chain(self.stuck.iter().map(|(bounds, _)| bounds))
        };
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
        self.region.bounds().iter().map(hull).collect()
    }

    /// For the function in question, in either of its forms.
    pub fn by_valley(&self) -> Result<Settled> {
        for condition in 0..2 {
            if let Some(Answer::Proved(proof)) = attempt(self.bisection.by_valley(condition))? {
                return Ok(Some(Answer::Proved(proof)));
            }
        }
        Ok(None)
    }

    /// Goes on until `boxes` boxes have been visited in all.
    pub fn run(&mut self, boxes: usize) -> Result<Settled> {
        while self.visited < boxes && self.stuck.as_ref().is_none_or(|(_, since)| self.visited < since + PATIENCE) {
            let by_age = self.waiting.keys().next().copied().filter(|_| self.visited.is_multiple_of(2));
            let next = by_age.or(self.by_promise.first().map(|(_, number)| *number));
            let Some((number, Waiting { promise, depth })) = next.and_then(|it| self.waiting.remove_entry(&it)) else {
                break;
            };
            self.by_promise.remove(&(promise, number));
            (self.visited, self.deepest) = (self.visited + 1, self.deepest.max(depth));
            if let Some(point) = self.visit(number, depth)? {
                return Ok(Some(Answer::Open(Doubt::Point(Rc::new(point)))));
            }
        }
        Ok(self.bisection.conclude().proof().map(Answer::Proved))
    }

    fn visit(&mut self, number: usize, depth: usize) -> Result<Option<Sample>> {
        let Answer::Open(open) = self.bisection.examine(number)? else { return Ok(None) };
        let bounds = self.bisection.bounds(number)?.clone();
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
        for half in self.bisection.cut(number, &variable, &cut).into_iter().flatten() {
            self.by_promise.insert((promise, half));
            self.waiting.insert(half, Waiting { promise, depth: depth + 1 });
        }
        Ok(None)
    }

    /// The point at which the box would be cut, and its simplest point.
    fn try_points(&self, bounds: &Bounds, open: &[(usize, Enclosure)]) -> Result<Option<Sample>> {
        let misses = |(index, at): &&(usize, Enclosure)| {
            self.bisection.conditions()[*index].1 != Signs::ZERO
                && !at.centre.value.signs().meets(self.bisection.conditions()[*index].1)
        };
        // Finding a root is slow, so then a point is tried only now and again.
        if !self.region.roots().is_empty() && (open.iter().any(|open| misses(&open)) || !self.visited.is_multiple_of(7))
        {
            return Ok(None);
        }
        let simplest = |side: &Side| simplest_between(&side.ends[0], &side.ends[1]);
        let mut choice = choice(self.region, self.region.known_point());
        for pick in [simplest as fn(&Side) -> Rational, Side::simple_middle] {
            for (variable, value) in &mut choice {
                if self.bisection.conditions().iter().any(|(function, _)| function.variables.contains(variable)) {
                    *value = pick(&bounds[variable]);
                }
            }
            if let Some(point) = point_at(self.region, &choice, self.case)? {
                return Ok(Some(point));
            }
        }
        Ok(None)
    }
}

/// Heuristics, in machine numbers.
#[allow(clippy::float_arithmetic)]
impl Boxes<'_> {
    /// Lower is better: how far the centre is from meeting the conditions.
    fn promise(&self, open: &[(usize, Enclosure)]) -> i64 {
        let miss = |(index, at): &(usize, Enclosure)| match at.centre.value.doubles() {
            _ if at.centre.value.signs().meets(self.bisection.conditions()[*index].1) && at.centre.smooth => 0.0,
            (lower, _) => lower.abs(),
        };
        // The bits of a number >= 0 are in the order of the numbers.
        open.iter().map(miss).sum::<f64>().abs().to_bits() as i64
    }

    /// The variable along which the functions change most; and now and again simply the longest side.
    fn longest_side<'b>(&'b self, bounds: &Bounds, open: &[(usize, Enclosure)], depth: usize) -> Option<&'b Atom> {
        let mut scores = BTreeMap::<&Atom, f64>::new();
        for (index, at) in open.iter().take(if depth % 3 == 1 { 1 } else { usize::MAX }) {
            let size = |value: &Extended| value.doubles().0.abs().max(value.doubles().1.abs()).min(1e150);
            let slope = |slope| if depth % 4 == 3 { 1.0 } else { size(slope).max(1e-150) };
            let changes: Vec<f64> =
                at.offsets.iter().zip(&at.whole.gradient).map(|(offset, x)| size(offset) * slope(x)).collect();
            for (variable, change) in self.bisection.conditions()[*index].0.variables.iter().zip(&changes) {
                *scores.entry(variable).or_default() += change / changes.iter().sum::<f64>();
            }
        }
        let scores = scores.into_iter().filter(|(variable, _)| !bounds[*variable].is_point());
        scores.rev().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(variable, _)| variable)
    }
}

/// Newest first. If a region around this one has a point, only the facts that share variables,
/// directly or not, with the newest can make this one empty.
fn linked_facts(region: &Region) -> Vec<usize> {
    let mut linked: BTreeSet<&Atom> =
        region.facts().last().into_iter().flat_map(|fact| &fact.function.variables).collect();
    let around = region.known_point();
    let moved = |(variable, value): (&Atom, &Rational)| {
        around.and_then(|point| point.get(variable)?.as_rational()) != Some(value)
    };
    let choice = choice(region, around);
    linked.extend(
        choice
            .iter()
            .filter(|&entry| moved(entry))
            .filter_map(|(variable, _)| Some(region.bounds().get_key_value(variable)?.0)),
    );
    for _ in 0..region.facts().len() {
        for fact in region.facts() {
            if fact.function.variables.iter().any(|variable| linked.contains(variable)) {
                linked.extend(&fact.function.variables);
            }
        }
    }
    let facts = region.facts().iter().enumerate().rev();
    facts
        .filter(|(_, fact)| fact.function.variables.iter().any(|it| linked.contains(it)))
        .map(|(number, _)| number)
        .collect()
}
