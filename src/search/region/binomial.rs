//! Finds two positive products whose difference is a given polynomial, however it was spelled.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};

use crate::kernel::signs::{Binomial, Function, Region};
use crate::kernel::{Proof, attempt};
use crate::number::{Atom, Case, Kind, Polynomial, Real, Signs};
use crate::stop::Result;

/// How many products are tried for each factor of the basis.
const TRIALS: usize = 64;
const MOST_TERMS: usize = 1000;

/// Logarithms that are defined on the whole region: those in its facts, and those of distances from ends.
pub fn positive_logarithms(region: &Region, case: &Case) -> Result<Vec<Atom>> {
    let mut values: Vec<Real> =
        region.facts().iter().flat_map(|fact| fact.twin.clone().into_iter().chain([fact.function.real()])).collect();
    for (variable, side) in region.bounds() {
        for end in side.ends.iter().cloned().chain([0.into(), 1.into()]) {
            let distance = Real::from(variable.clone()).sub(&end.into())?;
            match distance.evident_signs(case)? {
                Signs::POSITIVE => values.push(distance.log2(case)?),
                Signs::NEGATIVE => values.push(distance.neg().log2(case)?),
                _ => {}
            }
        }
    }
    let atoms = values.iter().flat_map(|value| value.parts().numerator.atoms().cloned().collect::<Vec<_>>());
    Ok(atoms.filter(|atom| atom.is_curved() && !atom.is_power()).collect::<BTreeSet<_>>().into_iter().collect())
}

type Forms = Vec<Proof<Binomial>>;

/// What is found, by function and basis. A [`Binomial`] holds in every case, so all may share it.
#[derive(Default)]
pub struct Binomials(RefCell<HashMap<(usize, Vec<Atom>), Forms>>);

impl Binomials {
    /// Sums of logarithms from `basis` that have the function's sign.
    pub fn of(&self, function: &Function, basis: &[Atom], case: &Case) -> Result<Forms> {
        let is_logarithm = |atom: &Atom| atom.is_curved() && !atom.is_power();
        if function.polynomial.atoms().any(is_logarithm) || function.polynomial.terms().len() > MOST_TERMS {
            return Ok(Forms::new());
        }
        let fits =
            |atom: &&Atom| atom.operands().flat_map(Polynomial::variables).all(|x| function.variables.contains(x));
        let key = (function.id, basis.iter().filter(fits).cloned().collect::<Vec<_>>());
        if let Some(known) = self.0.borrow().get(&key) {
            return Ok(known.clone());
        }
        let factors = key.1.iter().filter_map(|atom| if let Kind::Log(x) = atom.kind() { Some(x) } else { None });
        let factors = factors.filter(|factor| factor.degree() <= function.polynomial.degree());
        let forms = Basis { atoms: &key.1, factors: factors.collect(), case }.forms(&function.polynomial)?;
        self.0.borrow_mut().insert(key, forms.clone());
        Ok(forms)
    }
}

struct Basis<'a> {
    /// The logarithms, and their positive arguments.
    atoms: &'a [Atom],
    factors: Vec<&'a Polynomial>,
    case: &'a Case,
}

impl Basis<'_> {
    /// Where a factor of one product is 0, the polynomial equals the other product. That gives the
    /// other but for its factors in the same variable, and those are tried in turn.
    fn forms(&self, whole: &Polynomial) -> Result<Forms> {
        let mut forms = Forms::new();
        for factor in &self.factors {
            let [variable] = factor.variables().collect::<Vec<_>>()[..] else { continue };
            let (Some((zero, _)), Some(coefficients)) =
                (factor.linear_root(variable, self.case)?, whole.as_polynomial_in(variable))
            else {
                continue;
            };
            let at_zero = |x: &Polynomial| Real::from(x.clone()).with_value(variable, &zero, self.case);
            let rest = at_zero(whole)?;
            for product in self.products_in(variable, coefficients.len(), factor)? {
                self.case.spend(product.terms().len() * rest.words() / 16)?;
                let scale = at_zero(&product)?;
                let other = rest.mul(&product.into()).and_then(|both| quotient(&both, &scale));
                if let Some(other) = attempt(other)?.flatten()
                    && let Some(found) = Binomial::prove(whole, &other, self.atoms, self.case)?.proof()
                {
                    forms.extend(forms.iter().all(|known| known.form != found.form).then_some(found));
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
        for factor in self.factors.iter().filter(|factor| **factor != without && factor.depends_on(variable)) {
            let mut index = 0;
            while let Some((size, product)) = products.get(index).filter(|_| products.len() < TRIALS) {
                if *size < count {
                    self.case.spend(product.terms().len() * factor.words() / 16)?;
                    products.push((size + 1, product.mul(factor)?));
                }
                index += 1;
            }
        }
        Ok(products.into_iter().map(|(_, product)| product).collect())
    }
}

/// If it is a polynomial.
fn quotient(top: &Real, bottom: &Real) -> Result<Option<Polynomial>> {
    let (top, bottom) = (top.parts(), bottom.parts());
    let divisor = top.denominator.mul(&bottom.numerator)?;
    Ok(if divisor.is_zero() { None } else { top.numerator.mul(&bottom.denominator)?.exact_quotient(&divisor) })
}
