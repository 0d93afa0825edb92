//! Finds two positive products whose difference is a given polynomial, however it was spelled.
//! Then the polynomial has the sign of the difference of their logarithms, which is linear in the atoms.

use std::collections::BTreeSet;

use super::Region;
use super::function::Function;
use crate::number::{Atom, Case, Kind, Polynomial, Real, Signs, Sum};
use crate::stop::Result;

/// How many products are tried for each factor of the basis.
const TRIALS: usize = 64;

/// Logarithms that are defined on the whole region: those in its facts, and those of distances from ends.
pub fn positive_logarithms(region: &Region, case: &Case) -> Result<Vec<Atom>> {
    let mut values: Vec<Real> =
        region.facts.iter().flat_map(|fact| fact.twin.clone().into_iter().chain([fact.function.real()])).collect();
    for (variable, side) in &region.bounds {
        for end in side.ends.iter().cloned().chain([0.into(), 1.into()]) {
            let distance = Real::from(variable.clone()).sub(&end.into())?;
            match distance.evident_signs(case)? {
                Signs::POSITIVE => values.push(distance.log2_of_positive(case)?),
                Signs::NEGATIVE => values.push(distance.neg().log2_of_positive(case)?),
                _ => {}
            }
        }
    }
    let atoms = values.iter().flat_map(|value| value.parts().numerator.atoms().cloned().collect::<Vec<_>>());
    Ok(atoms.filter(|atom| atom.is_curved() && !atom.is_power()).collect::<BTreeSet<_>>().into_iter().collect())
}

/// Sums of logarithms from `basis` that have the function's sign.
pub fn logarithmic_forms(region: &Region, function: &Function, basis: &[Atom], case: &Case) -> Result<Vec<Real>> {
    let fits = |atom: &&Atom| atom.operands().flat_map(Polynomial::variables).all(|x| function.variables.contains(x));
    let key = (function.id, basis.iter().filter(fits).cloned().collect::<Vec<_>>());
    if let Some(known) = region.workshop.logarithmic_forms.borrow().get(&key) {
        return Ok(known.clone());
    }
    let basis = key.1.iter().filter_map(|atom| if let Kind::Log(x) = atom.kind() { Some((atom, x)) } else { None });
    let forms = Basis { factors: basis.collect(), case }.forms(&function.polynomial)?;
    region.workshop.logarithmic_forms.borrow_mut().insert(key, forms.clone());
    Ok(forms)
}

struct Basis<'a> {
    /// Each logarithm with its positive argument.
    factors: Vec<(&'a Atom, &'a Polynomial)>,
    case: &'a Case,
}

impl Basis<'_> {
    /// Where a factor of one product is 0, the polynomial equals the other product. That gives the
    /// other but for its factors in the same variable, and those are tried in turn.
    fn forms(&self, whole: &Polynomial) -> Result<Vec<Real>> {
        let mut forms = Vec::new();
        for (_, factor) in &self.factors {
            let [variable] = factor.variables().collect::<Vec<_>>()[..] else { continue };
            let (Some((zero, _)), Some(coefficients)) =
                (factor.linear_root(variable, self.case)?, whole.as_polynomial_in(variable))
            else {
                continue;
            };
            let at_zero = |x: &Polynomial| Real::from(x.clone()).with_value(variable, &zero, self.case);
            let rest = at_zero(whole)?;
            for product in self.products_in(variable, coefficients.len(), factor)? {
                let scale = at_zero(&product)?;
                let Ok(other) = rest.over_nonzero(&scale).and_then(|ratio| ratio.mul(&product.into())) else {
                    continue;
                };
                let Some(other) = other.parts().as_polynomial().cloned() else { continue };
                if let Some((first_sign, first)) = self.logarithm(other.clone())?
                    && let Some((second_sign, second)) = self.logarithm(whole.sub(&other)?)?
                    && first_sign != second_sign
                {
                    let form = if first_sign == Signs::POSITIVE { first.sub(&second)? } else { second.sub(&first)? };
                    forms.extend((!forms.contains(&form)).then_some(form));
                    // Only a polynomial of low degree is such a difference in more than one way.
                    if whole.degree() > 3 {
                        return Ok(forms);
                    }
                }
            }
        }
        Ok(forms)
    }

    /// Products of the other factors that hold the variable, with fewer than `count` factors.
    fn products_in(&self, variable: &Atom, count: usize, without: &Polynomial) -> Result<Vec<Polynomial>> {
        let mut products = vec![(1, Polynomial::one())];
        for (_, factor) in self.factors.iter().filter(|(_, factor)| *factor != without && factor.depends_on(variable)) {
            let mut index = 0;
            while let Some((size, product)) = products.get(index).filter(|_| products.len() < TRIALS) {
                if *size < count {
                    products.push((size + 1, product.mul(factor)?));
                }
                index += 1;
            }
        }
        Ok(products.into_iter().map(|(_, product)| product).collect())
    }

    /// The sign and the logarithm of the size, if it is a constant times factors of the basis.
    fn logarithm(&self, mut product: Polynomial) -> Result<Option<(Signs, Real)>> {
        let mut sum = Sum::default();
        for (atom, factor) in &self.factors {
            while let Some(rest) = product.exact_quotient(factor).filter(|rest| !rest.is_zero()) {
                self.case.tick()?;
                sum.add(&Real::from((*atom).clone()))?;
                product = rest;
            }
        }
        let constant = Real::from(product);
        let sign = if constant.is_fixed() { constant.evident_signs(self.case)? } else { Signs::ANY };
        if !sign.is_definite() {
            return Ok(None);
        }
        sum.add(&if sign == Signs::POSITIVE { constant } else { constant.neg() }.log2_of_positive(self.case)?)?;
        Ok(Some((sign, sum.finish()?)))
    }
}
