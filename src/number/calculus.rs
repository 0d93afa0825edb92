//! Substitution and derivatives. Both hold wherever the form is defined: where the arguments of its
//! logarithms are positive and its denominators are not 0.

use std::collections::{BTreeMap, BTreeSet};

use rug::Integer;

use super::real::Quotient;
use super::{Atom, Case, Kind, Polynomial, Real, Sum};
use crate::budget::Budget;
use crate::stop::Result;

impl Real {
    /// With each atom of `images` replaced, at any depth.
    pub fn substitute(&self, images: &BTreeMap<Atom, Real>, case: &Case) -> Result<Real> {
        self.replaced(images, false, case)
    }

    /// The same where the result may have no value: it proves each operand in its domain, or stops with `Undefined`.
    pub fn at(&self, images: &BTreeMap<Atom, Real>, case: &Case) -> Result<Real> {
        self.replaced(images, true, case)
    }

    fn replaced(&self, images: &BTreeMap<Atom, Real>, is_checked: bool, case: &Case) -> Result<Real> {
        if images.is_empty() || self.as_rational().is_some() {
            return Ok(self.clone());
        }
        let done = images.iter().map(|(atom, image)| (atom.clone(), Some(image.clone()))).collect();
        Ok(Substitution { done, is_checked, case }.quotient(&self.parts())?.unwrap_or_else(|| self.clone()))
    }

    pub fn with_value(&self, atom: &Atom, value: &Real, case: &Case) -> Result<Real> {
        self.substitute(&BTreeMap::from([(atom.clone(), value.clone())]), case)
    }

    pub fn derivative(&self, variable: &Atom, budget: &Budget) -> Result<Real> {
        let Quotient { numerator, denominator } = &*self.parts();
        let change = self.mul(&derivative(denominator, variable, budget)?)?;
        derivative(numerator, variable, budget)?.sub(&change)?.over_nonzero(&denominator.clone().into())
    }
}

fn derivative(polynomial: &Polynomial, variable: &Atom, budget: &Budget) -> Result<Real> {
    let mut sum = Sum::default();
    for atom in polynomial.atoms().collect::<BTreeSet<_>>() {
        budget.spend(polynomial.terms().len())?;
        let inner = match atom.kind() {
            _ if atom == variable => Real::from(1),
            _ if !atom.wraps(variable) => continue,
            Kind::Log(x) => derivative(x, variable, budget)?.over_nonzero(&Real::ln2()?.mul(&x.clone().into())?)?,
            Kind::Power(x) => {
                x.to_real().derivative(variable, budget)?.mul(&Real::ln2()?)?.mul(&atom.clone().into())?
            }
            _ => continue,
        };
        sum.add_product(&polynomial.partial(atom).into(), &inner)?;
    }
    sum.finish()
}

/// Each function gives `None` for what does not change.
struct Substitution<'a> {
    done: BTreeMap<Atom, Option<Real>>,
    is_checked: bool,
    case: &'a Case,
}

impl Substitution<'_> {
    fn quotient(&mut self, quotient: &Quotient) -> Result<Option<Real>> {
        let (top, bottom) = (self.polynomial(&quotient.numerator)?, self.polynomial(&quotient.denominator)?);
        if top.is_none() && bottom.is_none() {
            return Ok(None);
        }
        let top = top.unwrap_or_else(|| quotient.numerator.clone().into());
        let bottom = bottom.unwrap_or_else(|| quotient.denominator.clone().into());
        if self.is_checked { top.div(&bottom, self.case) } else { top.over_nonzero(&bottom) }.map(Some)
    }

    fn polynomial(&mut self, polynomial: &Polynomial) -> Result<Option<Real>> {
        let mut images = BTreeMap::new();
        for atom in polynomial.atoms() {
            if !images.contains_key(atom) {
                images.extend(self.atom(atom)?.map(|image| (atom, image)));
            }
        }
        if images.is_empty() {
            return Ok(None);
        }
        let mut sum = Sum::default();
        for (changed, rest) in polynomial.grouped(|atom| images.contains_key(atom)) {
            self.case.tick()?;
            let mut product = Real::from(1);
            for (atom, times) in changed.powers() {
                let image = &images[atom];
                let simple = times == 1 || image.is_plain_zero();
                let power =
                    if simple { image.clone() } else { image.integer_power(&Integer::from(times), self.case)? };
                product = product.mul(&power)?;
            }
            sum.add_product(&product, &rest.into())?;
        }
        sum.finish().map(Some)
    }

    fn atom(&mut self, atom: &Atom) -> Result<Option<Real>> {
        if let Some(known) = self.done.get(atom) {
            return Ok(known.clone());
        }
        let image = match atom.kind() {
            Kind::Log(x) if self.is_checked => self.polynomial(x)?.map(|x| x.log2(self.case)).transpose()?,
            Kind::Log(x) => self.polynomial(x)?.map(|x| x.log2_of_positive(self.case)).transpose()?,
            Kind::Power(x) => self.quotient(x)?.map(|x| x.exp2(self.case)).transpose()?,
            _ => return Ok(None),
        };
        self.done.insert(atom.clone(), image.clone());
        Ok(image)
    }
}
