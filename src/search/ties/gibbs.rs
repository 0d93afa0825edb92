//! Writes the logarithms of a value as a sum of weights times v, so that each v can be replaced by `(2^v - 1)/ln(2)`.
#![allow(clippy::float_arithmetic)]

use std::collections::BTreeMap;
use std::f64::consts::LN_2;

use rug::Rational;

use super::survey::Survey;
use super::{Plan, as_it_stands};
use crate::kernel::attempt;
use crate::number::{Atom, Case, Equation, Kind, Monomial, Polynomial, Real, Signs, solve};
use crate::stop::Result;

const SWELLING: usize = 3;
const MOST_LOGARITHMS: usize = 24;
/// Corners are taken for so many variables.
const MOST_CORNERS: usize = 5;

/// Weights, each with the sum of logarithms that it stands before.
type Terms = Vec<(Real, Real)>;

/// A value as logarithms that hold the chosen variables, each with its coefficient; and the rest.
struct Sum<'a> {
    survey: &'a Survey,
    chosen: Vec<&'a Atom>,
    logarithms: Vec<(Atom, Polynomial)>,
    rest: Polynomial,
}

/// Terms for the kernel's rule.
pub struct Tangents {
    terms: Terms,
    /// Whether nothing seems to be left of the value; and whether no new power is.
    is_exact: bool,
    is_plain: bool,
}

pub(super) fn exact<'a>(survey: &'a Survey, case: &Case) -> Result<Vec<Plan<'a>>> {
    plans(survey, true, case)
}

pub(super) fn others<'a>(survey: &'a Survey, case: &Case) -> Result<Vec<Plan<'a>>> {
    plans(survey, false, case)
}

fn plans<'a>(survey: &'a Survey, are_exact: bool, case: &Case) -> Result<Vec<Plan<'a>>> {
    if survey.tangents.get().is_none() {
        _ = survey.tangents.set(tangents(survey, case)?);
    }
    let plan = |tangents: &'a Tangents| {
        let cost = if tangents.is_plain { 30 } else { 300 };
        Plan::new(cost, move |case| {
            let problem = survey.problem.with_tangents(&tangents.terms, case)?;
            // The rule is meant to leave less than it found.
            let most = SWELLING * survey.problem.value().words();
            as_it_stands(problem.filter(|problem| tangents.is_exact || problem.value().words() <= most), case)
        })
    };
    Ok(survey.tangents.get().into_iter().flatten().filter(|it| it.is_exact == are_exact).map(plan).collect())
}

fn tangents(survey: &Survey, case: &Case) -> Result<Vec<Tangents>> {
    let all: Vec<&Atom> = survey.variables.iter().filter(|x| survey.problem.value().depends_on(x)).collect();
    let single = all.iter().filter(|_| all.len() > 1).map(|x| vec![*x]);
    let in_front = |x: &&Atom| survey.problem.value().parts().numerator.atoms().any(|atom| atom == *x);
    let weights = Some(all.iter().copied().filter(in_front).collect::<Vec<_>>());
    let weights = weights.filter(|some| 1 < some.len() && some.len() < all.len());
    let (mut found, mut seen) = (Vec::new(), Vec::new());
    for chosen in [all.clone()].into_iter().chain(weights).chain(single) {
        let Some(sum) = Sum::new(survey, chosen) else { continue };
        case.spend(4 * survey.problem.value().words())?;
        for (by_corners, with_rest) in [(false, false), (false, true), (true, false), (true, true)] {
            let terms = if by_corners { sum.by_corners(with_rest) } else { sum.by_coefficients(with_rest, case) };
            let Some(terms) = attempt(terms)?.flatten().filter(|terms| !seen.contains(terms)) else { continue };
            for by_largest in [false, true] {
                let Some(scaled) = attempt(sum.scaled(&terms, by_largest, case))?.flatten() else { continue };
                let Some(is_exact) = outcome(survey, &scaled).filter(|_| !seen.contains(&scaled)) else { continue };
                seen.push(scaled.clone());
                let is_whole =
                    |(logarithm, times): (&Monomial, &Rational)| logarithm.atoms().len() < 2 && times.is_integer();
                let is_plain =
                    scaled.iter().all(|(_, v)| v.parts().as_polynomial().is_some_and(|it| it.terms().all(is_whole)));
                found.push(Tangents { terms: scaled, is_exact, is_plain });
            }
            seen.push(terms);
        }
    }
    Ok(found)
}

/// `None` if the new value seems to be positive somewhere; otherwise, whether it is 0 throughout.
fn outcome(survey: &Survey, terms: &Terms) -> Option<bool> {
    let terms: Vec<_> = terms.iter().map(|(weight, v)| (survey.numeric(weight), survey.numeric(v))).collect();
    let mut is_exact = true;
    for spot in survey.spots.iter().chain(survey.ties()) {
        let mut total = spot.height;
        for (weight, v) in terms.iter().map(|(weight, v)| (weight.at(&spot.point), v.at(&spot.point))) {
            let (gap, size) = ((v.value * LN_2).exp_m1() - v.value * LN_2, 1.0 + v.value.exp2() + v.value.abs());
            total.value += weight.value * gap;
            total.error += size * (weight.error + weight.value.abs() * (v.error + f64::EPSILON));
        }
        is_exact &= total.may_be_zero();
        if total.is_positive() || total.value.is_nan() {
            return None;
        }
    }
    // A value that is 0 throughout does not show that the first one is negative.
    (survey.problem.is_strict() || !is_exact).then_some(is_exact)
}

impl<'a> Sum<'a> {
    fn new(survey: &'a Survey, chosen: Vec<&'a Atom>) -> Option<Sum<'a>> {
        let is_logarithm = |atom: &Atom| matches!(atom.kind(), Kind::Log(_)) && chosen.iter().any(|x| atom.wraps(x));
        let mut groups = survey.problem.value().parts().as_polynomial()?.grouped(is_logarithm);
        let rest = groups.remove(&Monomial::default()).unwrap_or_default();
        let single =
            |(atoms, factor): (Monomial, _)| Some((<&[Atom; 1]>::try_from(atoms.atoms()).ok()?[0].clone(), factor));
        let logarithms: Vec<_> = groups.into_iter().map(single).collect::<Option<_>>()?;
        (1..=MOST_LOGARITHMS).contains(&logarithms.len()).then_some(Sum { survey, chosen, logarithms, rest })
    }

    fn varies(&self, atom: &Atom) -> bool {
        self.chosen.iter().any(|x| atom == *x || atom.wraps(x))
    }

    /// The weights are some of the coefficients, of which the others are combinations. Those that come nearest to 0
    /// are taken first, as the others tend to be their sums.
    fn by_coefficients(&self, with_rest: bool, case: &Case) -> Result<Option<Terms>> {
        let mut sizes = Vec::new();
        for (_, coefficient) in &self.logarithms {
            let Some(size) = self.survey.size_of(&coefficient.clone().into()) else { continue };
            let numeric = self.survey.numeric(&size);
            let logarithms: Vec<f64> =
                self.survey.points().map(|at| (numeric.at(at).value.abs() + 1e-300).ln()).collect();
            let top = logarithms.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            sizes.push((logarithms.iter().map(|logarithm| logarithm - top).sum::<f64>(), size));
        }
        sizes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut terms = Terms::new();
        for (_, size) in sizes {
            if self.in_basis(&size.parts().numerator, &terms, case)?.is_none() {
                terms.push((size, Real::default()));
            }
        }
        let rest = Some((Real::from(1), &self.rest)).filter(|_| with_rest);
        for (factor, coefficient) in self.logarithms.iter().map(|(atom, it)| (atom.clone().into(), it)).chain(rest) {
            let Some(shares) = self.in_basis(coefficient, &terms, case)? else { return Ok(None) };
            for ((_, v), share) in terms.iter_mut().zip(shares) {
                *v = v.add(&share.mul(&factor)?)?;
            }
        }
        Ok(Some(terms))
    }

    /// As a combination of the weights, by numbers that hold no chosen variable.
    fn in_basis(&self, polynomial: &Polynomial, basis: &Terms, case: &Case) -> Result<Option<Vec<Real>>> {
        let mut equations = BTreeMap::<Monomial, Equation>::new();
        for (unknown, (weight, _)) in basis.iter().enumerate() {
            for (monomial, coefficient) in weight.parts().numerator.grouped(|atom| self.varies(atom)) {
                equations.entry(monomial).or_default().add(unknown, &coefficient.into())?;
            }
        }
        for (monomial, coefficient) in polynomial.grouped(|atom| self.varies(atom)) {
            equations.entry(monomial).or_default().value = coefficient.into();
        }
        solve(equations.into_values().collect(), vec![Real::default(); basis.len()], case)
    }

    /// Where the coefficients are linear in variables of [0, 1], the weights are the products of each x or 1 - x.
    fn by_corners(&self, with_rest: bool) -> Result<Option<Terms>> {
        let mut whole = if with_rest { self.rest.clone() } else { Polynomial::default() };
        for (atom, coefficient) in &self.logarithms {
            whole = whole.add(&coefficient.mul(&Polynomial::atom(atom.clone()))?)?;
        }
        let bounds = self.survey.problem.region().bounds();
        let fits =
            |x: &&&Atom| whole.coefficients(x).len() == 2 && bounds[**x].ends[0] >= 0 && bounds[**x].ends[1] <= 1;
        let linear: Vec<&&Atom> = self.chosen.iter().filter(fits).collect();
        if !(1..=MOST_CORNERS).contains(&linear.len()) {
            return Ok(None);
        }
        let mut terms = vec![(Polynomial::one(), whole.clone())];
        for x in linear {
            let (share, mut finer) = (Polynomial::atom((*x).clone()), Vec::new());
            for (weight, v) in terms {
                let mut coefficients = v.coefficients(x).into_iter();
                let [start, slope] = [(); 2].map(|()| coefficients.next().unwrap_or_default());
                finer.push((weight.mul(&share)?, start.add(&slope)?));
                finer.push((weight.mul(&Polynomial::one().sub(&share)?)?, start));
            }
            terms = finer;
        }
        Ok(Some(terms.into_iter().map(|(weight, v)| (weight.into(), v.into())).collect()))
    }

    /// Each v is divided by the size of its smallest coefficient, or of its largest.
    fn scaled(&self, terms: &Terms, by_largest: bool, case: &Case) -> Result<Option<Terms>> {
        let (mut scaled, Some(point)) = (Terms::new(), self.survey.points().next()) else { return Ok(None) };
        for (weight, v) in terms {
            let mut sizes = Vec::new();
            for (atom, _) in &self.logarithms {
                let coefficient =
                    Real::from(v.parts().numerator.partial(atom)).div(&v.parts().denominator.clone().into(), case)?;
                sizes.extend(
                    self.survey.size_of(&coefficient).map(|size| (self.survey.numeric(&size).at(point).value, size)),
                );
            }
            sizes.sort_by(|a, b| a.0.total_cmp(&b.0));
            let Some((_, size)) = (if by_largest { sizes.last() } else { sizes.first() }) else { continue };
            if size.evident_signs(case)? != Signs::POSITIVE {
                return Ok(None);
            }
            scaled.push((weight.mul(size)?.div(&Real::ln2()?, case)?, v.div(size, case)?));
        }
        Ok(Some(scaled).filter(|scaled| !scaled.is_empty()))
    }
}
