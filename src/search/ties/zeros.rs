//! Formulas for the values of a variable at which a function is 0. Some may be wrong, and some may be missed.

use std::collections::BTreeSet;

use rug::Rational;

use crate::kernel::attempt;
use crate::number::{Atom, Case, Kind, Polynomial, Real};
use crate::stop::Result;

/// How many logarithms and powers are undone, one after another.
const LAYERS: usize = 3;
const MOST_WORDS: usize = 4000;

pub fn zeros(value: &Real, x: &Atom, case: &Case) -> Result<Vec<Real>> {
    peeled(value, x, LAYERS, case)
}

fn peeled(value: &Real, x: &Atom, layers: usize, case: &Case) -> Result<Vec<Real>> {
    let mut found = Vec::new();
    if value.words() > MOST_WORDS || !value.depends_on(x) {
        return Ok(found);
    }
    for factor in value.parts().numerator.factors(case)?.powers.into_keys().filter(|factor| factor.depends_on(x)) {
        let zeros = match factor.as_polynomial_in(x) {
            Some(coefficients) => of_polynomial(coefficients.into_iter().map(Real::from).collect(), case),
            None if layers > 0 => match attempt(unwrapped(&factor, x, case))?.flatten() {
                Some(inner) => peeled(&inner, x, layers - 1, case),
                None => continue,
            },
            None => continue,
        };
        found.extend(attempt(zeros)?.unwrap_or_default());
    }
    Ok(found)
}

/// Of a line, a parabola, or `a x^n + b`.
fn of_polynomial(coefficients: Vec<Real>, case: &Case) -> Result<Vec<Real>> {
    let [first, between @ .., last] = &coefficients[..] else { return Ok(Vec::new()) };
    let ratio = first.neg().div(last, case)?;
    match between {
        [] => Ok(vec![ratio]),
        [middle] => {
            let centre = middle.div(&last.mul(&Real::from(-2))?, case)?;
            let radius = centre.mul(&centre)?.add(&ratio)?.sqrt(case)?;
            Ok(vec![centre.sub(&radius)?, centre.add(&radius)?])
        }
        _ if between.iter().all(Real::is_plain_zero) => {
            let size = if ratio.sign(case)?.is_lt() { ratio.neg() } else { ratio };
            let root = size.pow(&Rational::from((1, between.len() + 1)).into(), true, case)?;
            Ok(vec![root.neg(), root])
        }
        _ => Ok(Vec::new()),
    }
}

/// A number with the same zeros and one layer less: 2 to a sum of logarithms, or the logarithms of two powers.
fn unwrapped(function: &Polynomial, x: &Atom, case: &Case) -> Result<Option<Real>> {
    let curved: BTreeSet<&Atom> = function.atoms().filter(|atom| atom.wraps(x)).collect();
    if curved.iter().any(|atom| atom.is_power()) {
        return function.logarithmic(case);
    }
    let mut groups = function.grouped(|atom| atom.wraps(x));
    let rest = Real::from(groups.remove(&Default::default()).unwrap_or_default());
    let Some(unit) = groups.values().next().cloned().map(Real::from).filter(|unit| !unit.depends_on(x)) else {
        return Ok(None);
    };
    let mut powers = Vec::new();
    for (logarithm, coefficient) in &groups {
        let times = Real::from(coefficient.clone()).div(&unit, case)?.canonical(case)?;
        match (logarithm.atoms(), times.as_rational()) {
            ([atom], Some(times)) if let Kind::Log(base) = atom.kind() => powers.push((base, times.clone())),
            _ => return Ok(None),
        }
    }
    let scale = powers.iter().fold(rug::Integer::from(1), |scale, (_, times)| scale.lcm(times.denom()));
    if rest.depends_on(x) || powers.iter().any(|(_, times)| Rational::from(times * &scale).abs() > 8) {
        return Ok(None);
    }
    let mut product = rest.div(&unit, case)?.mul(&scale.clone().into())?.exp2(case)?;
    for (base, times) in powers {
        let (base, times) = (Real::from(base.clone()), times * &scale);
        let power = base.pow(&times.clone().abs().into(), true, case)?;
        product = if times > 0 { product.mul(&power)? } else { product.div(&power, case)? };
    }
    product.sub(&Real::from(1)).map(Some)
}
