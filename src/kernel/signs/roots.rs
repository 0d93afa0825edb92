//! The interval of a `root` is cut into points and open intervals, and its solutions are counted.
//!
//! On an interval where no comparison in the equation changes, it is one analytic function. If that is monotone
//! too, it has one zero if its limits at the ends have opposite signs, and none otherwise. A point where it is
//! undefined is no solution. All this holds at every point of the case, which is narrowed as need be.

use std::cmp::Ordering;
use std::collections::VecDeque;
use std::rc::Rc;

use rug::Rational;

use super::region::Implicit;
use super::{Branch, Cases, Prover, Region};
use crate::kernel::{Lemma, attempt, succeeds};
use crate::number::{Approach, Atom, Case, Limit, Polynomial, Range, Real, Signs, simple_middle};
use crate::stop::{Result, Stop};
use crate::text::{abridge, quote};

/// How many intervals are examined.
const INTERVALS_WITH_PARAMETERS: usize = 24;
const INTERVALS_WITHOUT: usize = 400;

/// The ends of an open interval.
type Ends = [Real; 2];

/// The left side less the right, at a value of the unknown.
pub type Equation<'a> = &'a mut dyn FnMut(&Real, &Case) -> Result<Real>;

enum Zero {
    At(Real),
    /// The polynomial is negative below the zero, and positive above it.
    Between(Ends, Polynomial),
    Everywhere(Ends),
}

/// What is known of one open interval.
enum Count {
    None,
    Found(Zero),
    /// The equation or its slope changes there; where this function is 0, if one is known.
    Unknown(Option<Polynomial>),
}

struct Counter<'a> {
    branch: &'a Branch,
    unknown: &'a Atom,
    equation: Equation<'a>,
    case: &'a Case,
    /// Why the equation has no value somewhere, and whether it has one anywhere. They only word a refusal.
    undefined: Option<Stop>,
    has_a_value: bool,
}

impl Branch {
    /// The one solution. Stops with `Refuted` if there is none, or more than one.
    pub(in crate::kernel) fn root(
        &self,
        unknown: &Atom,
        range: &Range,
        equation: Equation,
        case: &Case,
    ) -> Result<Real> {
        // A region that has the variable lies within one for which all this was proved.
        if let Some(known) = self.region().value(unknown) {
            return Ok(known);
        }
        let mut counter = Counter { branch: self, unknown, equation, case, undefined: None, has_a_value: false };
        match &counter.zeros(range)?[..] {
            [Zero::At(value)] => Ok(value.clone()),
            [Zero::Between(ends, equation)] => self.name_root(unknown, ends, equation, case),
            zeros => Err(counter.refusal(zeros)),
        }
    }

    /// As a formula if the equation is linear, as a number if it has no parameter, and otherwise as a variable.
    fn name_root(&self, unknown: &Atom, ends: &Ends, equation: &Polynomial, case: &Case) -> Result<Real> {
        if let Some([constant, slope]) = equation.as_polynomial_in(unknown).as_deref() {
            return Real::from(constant.neg()).over_nonzero(&slope.clone().into());
        }
        if equation.variables().all(|other| other == unknown) && ends.iter().all(Real::is_fixed) {
            let root = Real::root(unknown, equation, ends.clone(), case)?;
            self.region().prover.roots.borrow_mut().extend(root.all_atoms());
            return Ok(root);
        }
        let root = Implicit { variable: unknown.clone(), equation: equation.clone().into(), ends: ends.clone() };
        self.enter(self.region().with_root(root, case)?.ok_or_else(|| self.end_as_empty())?);
        self.region().value(unknown).ok_or_else(|| Stop::unknown("a root has no value"))
    }
}

impl Prover {
    /// The one zero between the ends, of a function of one variable.
    pub fn zero(self: &Rc<Self>, function: &Real, variable: &Atom, ends: [Rational; 2], case: &Case) -> Result<Real> {
        let branch = Branch::new(Region::new(self));
        if !function.all_atoms().iter().all(|atom| atom == variable || self.knows(atom)) {
            return Err(Stop::unknown("this is no function of one variable"));
        }
        let mut equation = |x: &Real, case: &Case| match function.at(&[(variable.clone(), x.clone())].into(), case)? {
            value if value.is_defined(case)? => Ok(value),
            _ => Err(Stop::undefined("the equation has no value")),
        };
        branch.root(variable, &Range::open(ends.map(Real::from)), &mut equation, &branch.own_case(case))
    }
}

impl Counter<'_> {
    /// All zeros, or enough to show that there are several.
    fn zeros(&mut self, range: &Range) -> Result<Vec<Zero>> {
        let (mut points, mut intervals) = self.points_and_interval(range)?;
        let most = if self.branch.region().bounds.is_empty() { INTERVALS_WITHOUT } else { INTERVALS_WITH_PARAMETERS };
        let mut zeros = Vec::new();
        for _ in 0..most {
            for point in points.drain(..) {
                if self.is_solved_by(&point)? {
                    zeros.push(Zero::At(point));
                }
            }
            let are_several = zeros.len() > 1 || matches!(zeros.last(), Some(Zero::Everywhere(_)));
            let Some(ends) = intervals.pop_front().filter(|_| !are_several) else { return Ok(zeros) };
            let Some(strip) =
                self.branch.region().with_variable(self.unknown, &Range::open(ends.clone()), self.case)?
            else {
                continue;
            };
            match self.count(&strip, &ends)? {
                Count::None => {}
                Count::Found(zero) => zeros.push(zero),
                Count::Unknown(change) => match self.cut(change, &strip, &ends)? {
                    None => intervals.push_front(ends),
                    Some(point) => {
                        let [lower, upper] = ends;
                        intervals.extend([[lower, point.clone()], [point.clone(), upper]]);
                        points.push(point);
                    }
                },
            }
        }
        let near = intervals.front().and_then(|[end, _]| end.decimals(self.case).ok());
        let near = near.map_or(String::new(), |(lower, _)| format!(" near {}", lower.compact()));
        Err(Stop::unknown(format!("the solutions of this equation could not be counted{near}"))
            .help("narrow the interval to one on which the difference of the two sides is monotone"))
    }

    /// A range is its closed ends and what lies between them.
    fn points_and_interval(&self, range: &Range) -> Result<(Vec<Real>, VecDeque<Ends>)> {
        let closed = range.ends.iter().zip(range.open).filter(|(_, open)| !open).map(|(end, _)| end.clone());
        Ok(match range.ends[0].compare(&range.ends[1], self.case)? {
            Ordering::Less => (closed.collect(), VecDeque::from([range.ends.clone()])),
            Ordering::Equal if range.open == [false; 2] => (closed.take(1).collect(), VecDeque::new()),
            _ => Default::default(),
        })
    }

    /// `None` where it is undefined.
    fn value(&mut self, at: &Real, case: &Case) -> Result<Option<Real>> {
        match (self.equation)(at, case) {
            Ok(value) => {
                self.has_a_value = true;
                Ok(Some(value))
            }
            Err(stop @ Stop::Undefined(_)) => {
                self.undefined.get_or_insert(stop);
                Ok(None)
            }
            Err(stop) => Err(stop),
        }
    }

    fn is_solved_by(&mut self, point: &Real) -> Result<bool> {
        self.value(point, self.case)?.map_or(Ok(false), |value| value.is(Signs::ZERO, self.case))
    }

    /// The `strip` is the case with the unknown between the ends.
    fn count(&mut self, strip: &Rc<Region>, ends: &Ends) -> Result<Count> {
        let whole = Branch::new(Rc::clone(strip));
        let value = self.value(&self.unknown.clone().into(), &whole.case(self.case))?;
        let count = match (whole.first_split(), value) {
            // The value is then that of one part only.
            (Some(comparison), _) => Count::Unknown(Some(comparison)),
            (None, None) => Count::None,
            (None, Some(value)) => self.count_analytic(&value, strip, ends)?,
        };
        Ok(if matches!(count, Count::Unknown(_)) && self.keeps_its_sign(strip)?.is_proved() {
            Count::None
        } else {
            count
        })
    }

    fn count_analytic(&self, value: &Real, strip: &Rc<Region>, ends: &Ends) -> Result<Count> {
        let inside = &strip.case(self.case);
        let value = value.modulo_equations(&strip.equations(), inside)?;
        // The core has the same zeros, without repeated factors or those that are never 0.
        let (constant, factors) = strip.factored(&value.parts().numerator, inside)?;
        let (mut core, mut vanishes) = (Polynomial::one(), constant == Signs::ZERO);
        for (factor, _) in factors {
            if !factor.variables.contains(self.unknown) {
                vanishes |= factor.real().is(Signs::ZERO, self.case)?;
            } else if strip.signs_of(&factor, inside)?.meets(Signs::ZERO) {
                core = core.mul(&factor.polynomial)?;
            }
        }
        if vanishes {
            return Ok(Count::Found(Zero::Everywhere(ends.clone())));
        }
        if core.is_fixed() {
            return Ok(Count::None);
        }
        // A zero at an end hides the others from the test for a slope. Divided out, it leaves the same zeros inside.
        let (core, mut turn) = (Real::from(core), None);
        let mut functions = vec![core.clone(), value];
        for end in ends {
            let at_the_end =
                attempt(core.at(&[(self.unknown.clone(), end.clone())].into(), &self.branch.region().case(self.case)))?;
            if at_the_end.is_some_and(|value| value.is_plain_zero()) {
                functions.push(core.over_nonzero(&Real::from(self.unknown.clone()).sub(end)?)?);
            }
        }
        for function in &functions {
            match self.count_if_monotone(function, strip, ends)? {
                Count::Unknown(change) => turn = turn.or(change),
                count => return Ok(count),
            }
        }
        Ok(Count::Unknown(turn))
    }

    fn count_if_monotone(&self, function: &Real, strip: &Rc<Region>, ends: &Ends) -> Result<Count> {
        let bottom = function.denominator().evident_signs(&strip.case(self.case))?;
        let (slope, mut turn) = (function.derivative(self.unknown, self.case)?, None);
        for wrong_way in [Signs::NEGATIVE, Signs::POSITIVE].into_iter().filter(|_| bottom.is_definite()) {
            // This is asked only to learn where the strip would be split.
            let trial = Branch::new(Rc::clone(strip));
            attempt(slope.is(wrong_way, &trial.case(self.case)))?;
            if let Some(split) = trial.first_split() {
                turn.get_or_insert(split);
            } else if succeeds(strip.never(&slope, wrong_way, self.case))?
                && let Some(count) = attempt(self.count_by_limits(function, bottom, ends))?
            {
                return Ok(count);
            }
        }
        Ok(Count::Unknown(turn))
    }

    /// For a monotone analytic function, whose denominator has the sign `bottom`. Such a function is constant or
    /// strictly monotone.
    fn count_by_limits(&self, function: &Real, bottom: Signs, ends: &Ends) -> Result<Count> {
        let sign_at = |end: usize| {
            let approach = Approach { variable: self.unknown, end: &ends[end], from_above: end == 0, case: self.case };
            match approach.limit(function)? {
                Limit::Finite(value) => value.sign(self.case),
                Limit::Infinite(sign) => Ok(sign),
            }
        };
        Ok(match (sign_at(0)?, sign_at(1)?) {
            (Ordering::Equal, Ordering::Equal) => Count::Found(Zero::Everywhere(ends.clone())),
            (first, last) if first != last.reverse() => Count::None,
            (_, last) => {
                let top = &function.parts().numerator;
                Count::Found(Zero::Between(ends.clone(), if bottom.allows(last) { top.clone() } else { top.neg() }))
            }
        })
    }

    /// Proves each piece of the equation positive throughout, negative throughout, or undefined.
    fn keeps_its_sign(&mut self, strip: &Rc<Region>) -> Result<Lemma> {
        let (mut pieces, case) = (Cases::new(Rc::clone(strip)), self.case);
        while let Some(piece) = pieces.next_branch()? {
            let at = piece.region().value(self.unknown).unwrap_or_else(|| self.unknown.clone().into());
            let Some(value) = attempt(self.value(&at, &piece.case(case)))? else { return Ok(Lemma::OPEN) };
            let never = |value, signs| succeeds(piece.region().never(value, signs, case));
            if let Some(value) = &value
                && !never(value, Signs::NONPOSITIVE)?
                && !never(value, Signs::NONNEGATIVE)?
            {
                return Ok(Lemma::OPEN);
            }
        }
        Ok(Lemma::PROVED)
    }

    /// A point strictly between the ends: where `change` is 0 if that is known, and otherwise in the middle.
    /// `None` if the case has been narrowed instead, so that the interval is worth another look.
    fn cut(&self, change: Option<Polynomial>, strip: &Rc<Region>, ends: &Ends) -> Result<Option<Real>> {
        let (case, before) = (self.case, self.branch.region());
        match change {
            Some(change) if !change.depends_on(self.unknown) => _ = Real::from(change).sign(case)?,
            Some(change)
                if let Some((point, _)) = change.linear_root(self.unknown, &strip.case(case))?
                    && Range::open(ends.clone()).contains(&point, case)? =>
            {
                return Ok(Some(point));
            }
            _ => {}
        }
        if !Rc::ptr_eq(&before, &self.branch.region()) {
            return Ok(None);
        }
        if ends.iter().all(Real::is_fixed) {
            let (lower, upper) = ends[0].inner_bounds(&ends[1], case)?;
            let simple = simple_middle(&lower, &upper);
            if lower < simple && simple < upper {
                return Ok(Some(simple.into()));
            }
        }
        ends[0].add(&ends[1])?.mul(&Rational::from((1, 2)).into()).map(Some)
    }

    /// Why these zeros are not just one.
    fn refusal(self, zeros: &[Zero]) -> Stop {
        let place = |zero: &Zero| match zero {
            Zero::At(value) => format!("at {}", abridge(&value.to_string(), 60)),
            Zero::Between([a, b], _) | Zero::Everywhere([a, b]) => {
                format!("in ({})", abridge(&format!("{a}, {b}"), 120))
            }
        };
        let name = quote(&Real::from(self.unknown.clone()).to_string());
        let has = |what: String| Stop::refuted(format!("the equation of {name} has {what}"));
        match zeros {
            [.., all @ Zero::Everywhere(_)] => {
                has(format!("every value {} as a solution", place(all))).help("narrow the interval")
            }
            [one, other, ..] => has(format!("more than one solution: one {} and one {}", place(one), place(other)))
                .help("narrow the interval"),
            _ => self
                .undefined
                .filter(|_| !self.has_a_value)
                .unwrap_or_else(|| has("no solution in its interval".into())),
        }
    }
}
