//! Proves a region empty by a nonnegative combination of its facts, their logarithms and their products.
//! Each monomial counts as an unknown of its own, within its range on the box.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rug::Rational;

use super::binomial::{logarithmic_forms, positive_logarithms};
use super::facts::Fact;
use super::{Range, Region};
use crate::number::{Atom, Case, Monomial, Polynomial, Real, Signs};
use crate::prove::{Cell, Constraint, Linear};
use crate::stop::{Result, Stop};

/// Larger linear programs are not tried.
const MOST_ROWS: usize = 72;
const MOST_UNKNOWNS: usize = 96;
const STEPS: usize = 400_000;

/// `constant + sum of coefficients[j] u_j >= 0`, or `> 0`.
pub struct Row {
    pub constant: Real,
    pub coefficients: BTreeMap<usize, Real>,
    pub strict: bool,
}

/// Whether some weights >= 0 give a sum of the rows that fails for all unknowns within `ranges`.
/// An end that is `None` is infinite. The weights are a point of a cell, which is checked exactly.
pub fn contradict(rows: &[Row], ranges: &[[Option<Rational>; 2]], case: &Case) -> Result<bool> {
    let weighted = |entry: &dyn Fn(&Row) -> Option<Real>| {
        let mut sum = Linear::default();
        for (weight, value) in rows.iter().enumerate().filter_map(|(weight, row)| Some((weight, entry(row)?))) {
            sum.add_scaled(&Linear::coordinate(weight), &value)?;
        }
        Ok(sum)
    };
    // `linear` plus the minima is minus the greatest value that the sum takes.
    let (mut linear, mut minima, mut constraints) =
        (weighted(&|row| Some(row.constant.neg()))?, Vec::new(), Vec::new());
    for (unknown, ends) in ranges.iter().enumerate() {
        let coefficient: Linear = weighted(&|row| row.coefficients.get(&unknown).cloned())?;
        let mut pieces = Vec::new();
        for (end, harmless) in ends.iter().zip([coefficient.clone(), coefficient.neg()]) {
            match end {
                Some(end) => pieces.push(Rc::new(coefficient.scaled(&Real::from(end.clone()).neg())?)),
                None => constraints.push(Constraint::new(harmless, false)),
            }
        }
        match &pieces[..] {
            [] => {}
            [only] => linear.add(only)?,
            _ => minima.push(pieces),
        }
    }
    let mut with_strict = weighted(&|row| row.strict.then(|| Real::from(1)))?;
    with_strict.add(&linear)?;
    constraints.push(Constraint { linear: with_strict, minima: minima.clone(), strict: true });
    constraints.push(Constraint { linear, minima, strict: false });
    match Cell::simplex(rows.len()).with(constraints).find_point(&case.with_steps(STEPS)) {
        Err(Stop::OutOfBudget) => case.tick().map(|()| false),
        found => Ok(found?.is_some()),
    }
}

/// Polynomials that are >= 0 on the region, or > 0 if marked.
type Nonnegative = BTreeSet<(Polynomial, bool)>;

/// Nothing if the sign of the denominator is not evident.
fn rows_of(value: &Real, signs: Signs, case: &Case) -> Result<Nonnegative> {
    let signs = signs.times(value.denominator().evident_signs(case)? & Signs::NONZERO);
    let (numerator, strict) = (&value.parts().numerator, !signs.meets(Signs::ZERO));
    let sides = [(Signs::NEGATIVE, numerator.clone()), (Signs::POSITIVE, numerator.neg())];
    Ok(sides.into_iter().filter(|(excluded, _)| !signs.meets(*excluded)).map(|(_, row)| (row, strict)).collect())
}

fn as_written(region: &Region, case: &Case) -> Result<Nonnegative> {
    let mut rows = Nonnegative::new();
    for Fact { function, signs, .. } in &region.facts {
        rows.extend(rows_of(&function.real(), *signs, case)?);
    }
    Ok(rows)
}

/// The sides of the box, for the variables of the facts.
fn sides(region: &Region, case: &Case) -> Result<Nonnegative> {
    let mut rows = Nonnegative::new();
    for variable in region.facts.iter().flat_map(|fact| &fact.function.variables).collect::<BTreeSet<&Atom>>() {
        let Some(side) = region.bounds.get(variable) else { continue };
        for (value, signs) in Range::from(side).conditions(&variable.clone().into())? {
            rows.extend(rows_of(&value, signs, case)?);
        }
    }
    Ok(rows)
}

/// The facts in logarithms, where they have such a form; and as they are written, if that differs.
fn spellings(region: &Region, case: &Case) -> Result<Vec<Nonnegative>> {
    let (basis, mut logarithmic) = (positive_logarithms(region, case)?, Nonnegative::new());
    for fact in &region.facts {
        let mut forms = logarithmic_forms(region, &fact.function, &basis, case)?;
        forms.extend(fact.twin.clone());
        if forms.is_empty() {
            forms.push(fact.function.real());
        }
        for form in forms {
            logarithmic.extend(rows_of(&form, fact.signs, case)?);
        }
    }
    let mut spellings = vec![logarithmic, as_written(region, case)?];
    spellings.dedup();
    Ok(spellings)
}

pub fn refutes(region: &Region, case: &Case) -> Result<bool> {
    let spellings = if region.facts.len() < 2 { Vec::new() } else { spellings(region, case)? };
    spellings.into_iter().try_fold(false, |done, rows| Ok(done || are_contradictory(region, rows, case)?))
}

/// Handelman's rule, to the second degree: a product of two facts is a fact.
pub fn refutes_with_products(region: &Region, case: &Case) -> Result<bool> {
    spellings(region, case)?.into_iter().try_fold(false, |done, rows| Ok(done || with_products(region, rows, case)?))
}

/// Only those products are taken that bring no higher degree, and no new product of logarithms.
fn with_products(region: &Region, mut rows: Nonnegative, case: &Case) -> Result<bool> {
    let factors: Vec<_> = rows.iter().cloned().chain(sides(region, case)?).collect();
    let curved =
        |monomial: &Monomial| Monomial::new(monomial.atoms().iter().filter(|atom| atom.is_curved()).cloned().collect());
    let shapes = |row: &Polynomial| row.terms().map(|(monomial, _)| curved(monomial)).collect::<BTreeSet<_>>();
    let present: BTreeSet<Monomial> =
        rows.iter().flat_map(|(row, _)| shapes(row)).chain([Monomial::default()]).collect();
    let degree = rows.iter().map(|(row, _)| row.varying_degree()).max().unwrap_or(0);
    for (index, (one, first)) in factors.iter().enumerate() {
        for (other, second) in
            factors[index..].iter().filter(|(other, _)| one.varying_degree() + other.varying_degree() <= degree)
        {
            case.tick()?;
            let product = one.mul(other)?;
            rows.extend(shapes(&product).is_subset(&present).then_some((product, *first && *second)));
            if rows.len() > MOST_ROWS {
                return Ok(false);
            }
        }
    }
    rows.extend(factors);
    Ok(degree > 1 && are_contradictory(region, rows, case)?)
}

fn are_contradictory(region: &Region, mut facts: Nonnegative, case: &Case) -> Result<bool> {
    let varying = |row: &Polynomial| row.grouped(|atom| !atom.is_fixed());
    let monomials =
        facts.iter().flat_map(|(row, _)| varying(row).into_keys()).filter(|monomial| !monomial.atoms().is_empty());
    let unknowns: Vec<Monomial> = monomials.collect::<BTreeSet<_>>().into_iter().collect();
    if facts.is_empty() || facts.len() > 2 * MOST_ROWS || unknowns.len() > MOST_UNKNOWNS {
        return Ok(false);
    }
    let mut ranges = Vec::new();
    let needs_strict = region.facts.last().is_some_and(|fact| fact.signs.meets(Signs::ZERO));
    for unknown in &unknowns {
        let value = Real::from(Polynomial::from(unknown.clone()));
        ranges.push(region.enclose(&value, case)?.each_end());
        // The ranges are closed, so what is strict about them is added as rows.
        if needs_strict && let signs @ (Signs::POSITIVE | Signs::NEGATIVE) = value.evident_signs(case)? {
            facts.extend(rows_of(&value, signs, case)?);
        }
    }
    if needs_strict {
        let is_known = |row: &Polynomial| row.atoms().all(|atom| unknowns.contains(&Monomial::new(vec![atom.clone()])));
        facts.extend(sides(region, case)?.into_iter().filter(|(row, strict)| *strict && is_known(row)));
    }
    let row = |(polynomial, strict): &(Polynomial, bool)| {
        let mut row = Row { constant: Real::default(), coefficients: BTreeMap::new(), strict: *strict };
        for (monomial, coefficient) in varying(polynomial) {
            match unknowns.binary_search(&monomial) {
                Ok(unknown) => drop(row.coefficients.insert(unknown, coefficient.into())),
                Err(_) if monomial.atoms().is_empty() => row.constant = coefficient.into(),
                Err(_) => return Err(Stop::unknown("a row has an unknown without a range")),
            }
        }
        Ok(row)
    };
    contradict(&facts.iter().map(row).collect::<Result<Vec<_>>>()?, &ranges, case)
}
