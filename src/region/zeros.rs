//! Proves that an equation has exactly one solution in a range, at every point of the case.
//!
//! The range is cut into points and open intervals. On an interval where no comparison in the equation
//! changes, it is one analytic function. If that is monotone too, it has one zero if its limits at the
//! ends have opposite signs, and none otherwise. A point where it is undefined is no solution.

use std::cmp::Ordering;
use std::collections::VecDeque;
use std::rc::Rc;

use rug::Rational;

use super::facts::Implicit;
use super::{Branch, Range, Region, attempt};
use crate::number::{Approach, Atom, Case, Limit, Polynomial, Real, Signs, simple_middle};
use crate::stop::{Result, Stop};
use crate::text::{abridge, quote};

/// How many intervals are examined, with parameters and without.
const INTERVALS: [usize; 2] = [24, 400];

enum Zero {
    At(Real),
    /// The polynomial is negative below the zero, and positive above it.
    Between([Real; 2], Polynomial),
    Everywhere([Real; 2]),
}

enum Finding {
    Nothing,
    Zero(Zero),
    /// Cut the interval here.
    Cut(Real),
    /// The case has been narrowed.
    Again,
}

/// The left side less the right, at a value of the unknown.
pub type Equation<'a> = &'a mut dyn FnMut(&Real, &Case) -> Result<Real>;

struct Search<'a> {
    branch: &'a Branch,
    variable: &'a Atom,
    equation: Equation<'a>,
    case: &'a Case,
    /// Why the equation has no value somewhere, and whether it has one anywhere.
    undefined: Option<Stop>,
    defined: bool,
}

impl Branch {
    /// The one solution. Stops with `Refuted` if there is none, or more than one.
    pub fn root(&self, variable: &Atom, range: &Range, equation: Equation, case: &Case) -> Result<Real> {
        // A region that has the variable lies within one for which all this was proved.
        if let Some(known) = self.region().value(variable) {
            return Ok(known);
        }
        let mut search = Search { branch: self, variable, equation, case, undefined: None, defined: false };
        let (zeros, name) = (search.zeros(range)?, quote(&Real::from(variable.clone()).to_string()));
        let place = |zero: &Zero| match zero {
            Zero::At(value) => format!("at {}", abridge(&value.to_string(), 60)),
            Zero::Between([a, b], _) | Zero::Everywhere([a, b]) => {
                format!("in ({})", abridge(&format!("{a}, {b}"), 120))
            }
        };
        let several =
            |what: String| Stop::refuted(format!("the equation of {name} has {what}")).help("narrow the interval");
        match &zeros[..] {
            [] => Err(search
                .undefined
                .filter(|_| !search.defined)
                .unwrap_or_else(|| Stop::refuted(format!("the equation of {name} has no solution in its interval")))),
            [.., all @ Zero::Everywhere(_)] => Err(several(format!("every value {} as a solution", place(all)))),
            [one, other, ..] => {
                Err(several(format!("more than one solution: one {} and one {}", place(one), place(other))))
            }
            [Zero::At(value)] => Ok(value.clone()),
            [Zero::Between(ends, equation)] => self.name_root(variable, ends, equation, case),
        }
    }

    fn name_root(&self, variable: &Atom, ends: &[Real; 2], equation: &Polynomial, case: &Case) -> Result<Real> {
        if let Some([constant, slope]) = equation.as_polynomial_in(variable).as_deref() {
            return Real::from(constant.neg()).over_nonzero(&slope.clone().into());
        }
        if equation.variables().all(|other| other == variable) && ends.iter().all(Real::is_fixed) {
            return Real::root(variable, equation, ends.clone(), case);
        }
        let root = Implicit { variable: variable.clone(), equation: equation.clone().into(), ends: ends.clone() };
        self.enter(self.region().with_root(root, case)?)?;
        self.region().value(variable).ok_or_else(|| Stop::unknown("a root has no value"))
    }
}

impl Search<'_> {
    /// All zeros, or at least two.
    fn zeros(&mut self, range: &Range) -> Result<Vec<Zero>> {
        let (mut zeros, mut intervals) = (Vec::new(), VecDeque::new());
        let closed = range.ends.iter().zip(range.open).filter(|(_, open)| !open).map(|(end, _)| end.clone());
        let mut points: Vec<Real> = closed.collect();
        match range.ends[0].compare(&range.ends[1], self.case)? {
            Ordering::Less => intervals.push_back(range.ends.clone()),
            Ordering::Equal if points.len() == 2 => points.truncate(1),
            _ => points.clear(),
        }
        for _ in 0..INTERVALS[usize::from(self.branch.region().bounds.is_empty())] {
            for point in points.drain(..) {
                if self.value(&point, self.case)?.map_or(Ok(false), |value| value.is(Signs::ZERO, self.case))? {
                    zeros.push(Zero::At(point));
                }
            }
            let is_settled = zeros.len() > 1 || matches!(zeros.last(), Some(Zero::Everywhere(_)));
            let Some(ends) = intervals.pop_front().filter(|_| !is_settled) else { return Ok(zeros) };
            match self.examine(&ends)? {
                Finding::Nothing => {}
                Finding::Zero(zero) => zeros.push(zero),
                Finding::Again => intervals.push_front(ends),
                Finding::Cut(point) => {
                    let [lower, upper] = ends;
                    intervals.extend([[lower, point.clone()], [point.clone(), upper]]);
                    points.push(point);
                }
            }
        }
        let near = intervals.front().and_then(|[end, _]| end.decimals(self.case).ok());
        let near = near.map_or(String::new(), |(lower, _)| format!(" near {}", lower.compact()));
        Err(Stop::unknown(format!("the solutions of this equation could not be counted{near}"))
            .help("narrow the interval to one on which the difference of the two sides is monotone"))
    }

    /// `None` where it is undefined.
    fn value(&mut self, at: &Real, case: &Case) -> Result<Option<Real>> {
        match (self.equation)(at, case) {
            Err(stop @ Stop::Undefined(_)) => Ok(self.undefined.get_or_insert(stop)).map(|_| None),
            other => other.inspect(|_| self.defined = true).map(Some),
        }
    }

    fn examine(&mut self, ends: &[Real; 2]) -> Result<Finding> {
        let strip = self.branch.region().with_variable(self.variable, &Range::open(ends.clone()), self.case)?;
        let Some(strip) = strip else { return Ok(Finding::Nothing) };
        let (unknown, whole) = (Real::from(self.variable.clone()), Branch::new(Rc::clone(&strip)));
        let value = self.value(&unknown, &whole.case(self.case))?;
        let mut obstacle = whole.first_split.take();
        match value {
            _ if obstacle.is_some() => {}
            None => return Ok(Finding::Nothing),
            Some(value) => match self.on_smooth(&value, &whole.region(), ends)? {
                Ok(finding) => return Ok(finding),
                Err(turn) => obstacle = turn,
            },
        }
        if self.keeps_its_sign(&strip)? {
            return Ok(Finding::Nothing);
        }
        self.past(obstacle, &strip, ends)
    }

    /// What a monotone function gives; or else a function on whose sign its slope turns.
    fn on_smooth(
        &self,
        value: &Real,
        strip: &Rc<Region>,
        ends: &[Real; 2],
    ) -> Result<std::result::Result<Finding, Option<Polynomial>>> {
        let inside = &strip.case(self.case);
        let value = value.modulo_equations(&strip.equations(), inside)?;
        // The same zeros, without repeated factors or those that are never 0.
        let (unit, factors) = strip.factored(&value.parts().numerator, inside)?;
        let (mut core, mut vanishes) = (Polynomial::one(), unit == Signs::ZERO);
        for (factor, _) in factors {
            if !factor.variables.contains(self.variable) {
                vanishes |= factor.real().is(Signs::ZERO, self.case)?;
            } else if strip.signs_of(&factor, inside)?.meets(Signs::ZERO) {
                core = core.mul(&factor.polynomial)?;
            }
        }
        if vanishes || core.is_fixed() {
            return Ok(Ok(if vanishes { Finding::Zero(Zero::Everywhere(ends.clone())) } else { Finding::Nothing }));
        }
        let mut turn = None;
        for function in [core.into(), value] {
            let (slope, bottom) =
                (function.derivative(self.variable, inside)?, function.denominator().evident_signs(inside)?);
            for wrong_way in [Signs::NEGATIVE, Signs::POSITIVE].into_iter().filter(|_| bottom.is_definite()) {
                let trial = Branch::new(Rc::clone(strip));
                // It is asked only to learn where the strip would be split.
                attempt(slope.is(wrong_way, &trial.case(self.case)))?;
                match trial.first_split.take() {
                    None if matches!(attempt(strip.find(&slope, wrong_way, self.case))?, Some(None)) => {
                        if let Some(finding) = attempt(self.between_limits(&function, bottom, ends))? {
                            return Ok(Ok(finding));
                        }
                    }
                    split => turn = turn.or(split),
                }
            }
        }
        Ok(Err(turn))
    }

    /// For a monotone analytic function, whose denominator has the sign `bottom`. Such a function is
    /// constant or strictly monotone.
    fn between_limits(&self, function: &Real, bottom: Signs, ends: &[Real; 2]) -> Result<Finding> {
        let sign_at = |end: usize| {
            let approach = Approach { variable: self.variable, end: &ends[end], from_above: end == 0, case: self.case };
            match approach.limit(function)? {
                Limit::Finite(value) => value.sign(self.case),
                Limit::Infinite(sign) => Ok(sign),
            }
        };
        Ok(match (sign_at(0)?, sign_at(1)?) {
            (Ordering::Equal, Ordering::Equal) => Finding::Zero(Zero::Everywhere(ends.clone())),
            (first, last) if first != last.reverse() => Finding::Nothing,
            (_, last) => {
                let top = &function.parts().numerator;
                Finding::Zero(Zero::Between(ends.clone(), if bottom.allows(last) { top.clone() } else { top.neg() }))
            }
        })
    }

    /// Whether each piece of the equation is positive throughout, negative throughout, or undefined.
    fn keeps_its_sign(&mut self, strip: &Rc<Region>) -> Result<bool> {
        let (unknown, case) = (Real::from(self.variable.clone()), self.case);
        let mut parts = super::Parts::new(Rc::clone(strip));
        while let Some(branch) = parts.next_branch()? {
            let at = branch.region().value(self.variable).unwrap_or(unknown.clone());
            let Some(value) = attempt(self.value(&at, &branch.case(case)))? else { return Ok(false) };
            let never =
                |value: &Real, signs| Ok(matches!(attempt(branch.region().find(value, signs, case))?, Some(None)));
            if let Some(value) = value
                && !never(&value, Signs::NONPOSITIVE)?
                && !never(&value, Signs::NONNEGATIVE)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Cuts where the obstacle is 0, if that is known, and otherwise in the middle.
    fn past(&self, obstacle: Option<Polynomial>, strip: &Rc<Region>, ends: &[Real; 2]) -> Result<Finding> {
        let (case, before) = (self.case, self.branch.region());
        match obstacle {
            Some(obstacle) if !obstacle.depends_on(self.variable) => drop(Real::from(obstacle).sign(case)?),
            Some(obstacle)
                if let Some((point, _)) = obstacle.linear_root(self.variable, &strip.case(case))?
                    && Range::open(ends.clone()).contains(&point, case)? =>
            {
                return Ok(Finding::Cut(point));
            }
            _ => {}
        }
        if !Rc::ptr_eq(&before, &self.branch.region()) {
            return Ok(Finding::Again);
        }
        if ends.iter().all(Real::is_fixed) {
            let (lower, upper) = ends[0].inner_bounds(&ends[1], case)?;
            return Ok(Finding::Cut(simple_middle(&lower, &upper).into()));
        }
        Ok(Finding::Cut(ends[0].add(&ends[1])?.mul(&Rational::from((1, 2)).into())?))
    }
}
