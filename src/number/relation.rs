//! Uses equations, such as those of roots, to simplify; and moves between products and logarithms.

use std::collections::{BTreeMap, BTreeSet};

use rug::{Integer, Rational};

use super::interval::COARSE;
use super::polynomial::common_unit;
use super::{Atom, Case, Kind, Monomial, Polynomial, Real, Signs, bits, simplest_between};
use crate::stop::{Result, Stop};

/// How many ways of writing a number are followed at once.
const FORMS: usize = 4;
/// Products are multiplied out only up to this sum of exponents, and about this many terms.
const MOST_FACTORS: u32 = 96;
const MOST_TERMS: usize = 4096;
/// A product that is this close to a fraction this short is tested for being that fraction.
const GUESSED_BITS: u32 = 48;

/// A positive multiple of some number is the logarithm of `factor` times the `powers`.
pub struct Exponentiated {
    /// Positive bases, with exponents.
    pub powers: Vec<(Polynomial, i32)>,
    pub factor: Real,
}

impl Exponentiated {
    /// The product of the positive powers and the factor, and that of the negative powers.
    pub fn sides(&self) -> Result<(Real, Real)> {
        let side = |sign: i32| {
            let mut powers = self.powers.iter().filter(|(_, times)| times.signum() == sign);
            powers.try_fold(Polynomial::one(), |product, (base, times)| product.mul(&base.pow(times.unsigned_abs())?))
        };
        Ok((Real::from(side(1)?).mul(&self.factor)?, side(-1)?.into()))
    }
}

/// The coefficients as whole multiples of `unit`, if the products stay small.
fn whole_powers(logarithms: &[(&Polynomial, &Rational)], unit: &Rational) -> Option<Vec<(Polynomial, i32)>> {
    let (mut powers, mut factors, mut terms) = (Vec::new(), 0, [1usize; 2]);
    for &(base, coefficient) in logarithms {
        let times = i32::from(Rational::from(coefficient / unit).numer().to_i8()?);
        factors += times.unsigned_abs();
        // The number of ways to choose `times` terms, with repeats.
        let side = &mut terms[usize::from(times > 0)];
        *side = (1..=times.unsigned_abs() as usize)
            .fold(*side, |ways, k| ways.saturating_mul(base.terms().len() - 1 + k) / k);
        powers.push((base.clone(), times));
    }
    (!powers.is_empty() && factors <= MOST_FACTORS && terms[0].max(terms[1]) <= MOST_TERMS).then_some(powers)
}

/// A rewriting that outgrows the limits is merely not taken.
fn optional<T>(result: Result<Option<T>>) -> Result<Option<T>> {
    if let Err(Stop::TooLarge(_)) = result { Ok(None) } else { result }
}

impl Polynomial {
    /// For a constant plus rational multiples of logarithms with variables in them: all `log2`, or all `ln`.
    pub fn exponentiated(&self, case: &Case) -> Result<Option<Exponentiated>> {
        let (mut logarithms, mut constant, mut natural) = (Vec::new(), Polynomial::default(), None);
        for (monomial, coefficient) in self.terms() {
            match monomial.atoms() {
                atoms if atoms.iter().all(Atom::is_fixed) => constant.add_term(monomial, coefficient.clone())?,
                [ln2 @ .., atom]
                    if let Kind::Log(base) = atom.kind()
                        && ln2.iter().all(|other| *other.kind() == Kind::Ln2)
                        && *natural.get_or_insert(ln2) == ln2 =>
                {
                    logarithms.push((base, coefficient));
                }
                _ => return Ok(None),
            }
        }
        let unit = common_unit(logarithms.iter().map(|(_, coefficient)| *coefficient));
        let Some(powers) = whole_powers(&logarithms, &unit) else { return Ok(None) };
        let unit = Polynomial::term(Monomial::new(natural.unwrap_or_default().to_vec()), unit);
        let factor = Real::from(constant).over_nonzero(&unit.into())?.exp2(case);
        optional(factor.map(|factor| Some(Exponentiated { powers, factor })))
    }

    /// For `A 2^x - B 2^y` with A and B positive: `log2(A) + x - log2(B) - y`, which has the same sign.
    pub fn logarithmic(&self, case: &Case) -> Result<Option<Real>> {
        if self.by_powers().len() == 2 { self.in_logarithms(case) } else { Ok(None) }
    }

    fn by_powers(&self) -> BTreeMap<Monomial, Polynomial> {
        let is_fixed = self.is_fixed();
        self.grouped(|atom| atom.is_power() && is_fixed == atom.is_fixed())
    }

    /// The same for any number of powers, each with a factor of one sign: those of each sign are summed.
    fn in_logarithms(&self, case: &Case) -> Result<Option<Real>> {
        let mut sides = [Vec::new(), Vec::new()];
        for (powers, coefficient) in self.by_powers() {
            match Real::from(coefficient.clone()).evident_signs(case)? {
                Signs::POSITIVE => sides[0].push((powers, coefficient)),
                Signs::NEGATIVE => sides[1].push((powers, coefficient.neg())),
                _ => return Ok(None),
            }
        }
        let logarithm = |side: &[(Monomial, Polynomial)]| match side {
            [(powers, factor)] => Real::from(factor.clone()).log2_of_positive(case)?.add(&powers.exponent_of_powers()?),
            _ => {
                let add = |sum: Polynomial, (powers, factor): &(Monomial, Polynomial)| {
                    sum.add(&factor.mul(&powers.clone().into())?)
                };
                Real::from(side.iter().try_fold(Polynomial::default(), add)?).log2_of_positive(case)
            }
        };
        let has_both = sides.iter().all(|side| !side.is_empty());
        has_both.then(|| logarithm(&sides[0])?.sub(&logarithm(&sides[1])?)).transpose()
    }
}

impl Real {
    /// The shortest form found, given that each of `equations` is 0.
    pub(super) fn reduced(&self, equations: &[Polynomial], case: &Case) -> Result<Real> {
        let mut all = Vec::new();
        for equation in equations {
            all.push(equation.clone());
            all.extend(optional(equation.in_logarithms(case))?.map(|form| form.parts().numerator.clone()));
        }
        let mut shortest = self.clone();
        for form in self.forms(&all, case)? {
            let form = optional(form.with_logarithms_joined(&all, case).map(Some))?.unwrap_or(form);
            if form.as_rational().is_some() {
                return Ok(form);
            }
            shortest = std::cmp::min_by_key(shortest, form, Real::words);
        }
        Ok(shortest)
    }

    /// The same number, with each equation solved for one or another of its atoms. Shortest first.
    fn forms(&self, equations: &[Polynomial], case: &Case) -> Result<Vec<Real>> {
        let mut forms = vec![self.clone()];
        for equation in equations {
            let pivots = equation.atoms().filter(|atom| !matches!(atom.kind(), Kind::LogInteger(_) | Kind::Ln2));
            let pivots: BTreeSet<&Atom> = pivots.collect();
            for form in forms.clone() {
                for pivot in pivots.iter().filter(|pivot| form.depends_on(pivot)) {
                    let other = optional(form.eliminating(pivot, equation, case))?;
                    forms.extend(other.filter(|other| !forms.contains(other)));
                }
            }
            forms.sort_by_key(|form| (form.as_rational().is_none(), form.words()));
            forms.truncate(if forms[0].as_rational().is_some() { 1 } else { FORMS });
        }
        Ok(forms)
    }

    /// The remainder by the equation, as a polynomial in `pivot` whose leading coefficient is not 0.
    fn eliminating(&self, pivot: &Atom, equation: &Polynomial, case: &Case) -> Result<Option<Real>> {
        let Some(mut divisor) = equation.as_polynomial_in(pivot) else { return Ok(None) };
        let lead = Real::from(divisor.pop().unwrap_or_default());
        if !lead.evident_signs(case)?.within(Signs::NONZERO) {
            return Ok(None);
        }
        // The highest power of the pivot is the sum of these multiples of the lower ones.
        let lower =
            divisor.iter().map(|value| Real::from(value.neg()).over_nonzero(&lead)).collect::<Result<Vec<_>>>()?;
        let remainder = |polynomial: &Polynomial| {
            let mut rest: Vec<Real> = polynomial.coefficients(pivot).into_iter().map(Real::from).collect();
            while rest.len() > lower.len() {
                case.tick()?;
                let top = rest.pop().unwrap_or_default();
                for (entry, multiple) in rest.iter_mut().rev().zip(lower.iter().rev()) {
                    *entry = entry.add(&top.mul(multiple)?)?;
                }
            }
            rest.iter().rev().try_fold(Real::default(), |sum, next| sum.mul(&pivot.clone().into())?.add(next))
        };
        let result = match &lower[..] {
            [value] => self.with_value(pivot, value, case),
            _ => remainder(&self.parts().numerator)?.over_nonzero(&remainder(&self.parts().denominator)?),
        };
        match result.and_then(|form| form.rebased(case)) {
            // The equation cannot hold, so there is nothing to simplify.
            Err(Stop::Undefined(_)) => Ok(None),
            other => other.map(Some),
        }
    }

    /// A rational combination of logarithms is `log2(c)` if the product of the powers is c.
    fn with_logarithms_joined(&self, equations: &[Polynomial], case: &Case) -> Result<Real> {
        let parts = self.parts();
        let is_logarithm = |atom: &Atom| matches!(atom.kind(), Kind::Log(_) | Kind::LogInteger(_));
        let mut result = Real::from(parts.numerator.clone());
        for (cofactor, sum) in parts.numerator.grouped(|atom| !is_logarithm(atom)) {
            // Logarithms with variables and without are tried apart too: either kind may be related.
            let mut kinds = BTreeMap::<bool, Vec<(&Monomial, (&Polynomial, &Rational))>>::new();
            for (monomial, coefficient) in sum.terms() {
                if let [atom] = monomial.atoms()
                    && let Kind::Log(base) = atom.kind()
                {
                    kinds.entry(atom.is_fixed()).or_default().push((monomial, (base, coefficient)));
                }
            }
            for group in kinds.into_values() {
                let logarithms: Vec<_> = group.iter().map(|(_, logarithm)| *logarithm).collect();
                let units = [sum.primitive().0.abs(), common_unit(logarithms.iter().map(|(_, times)| *times))];
                let Some((powers, unit)) = units.iter().find_map(|unit| Some((whole_powers(&logarithms, unit)?, unit)))
                else {
                    continue;
                };
                let Some(constant) = constant_product(powers, equations, case)? else { continue };
                let mut change = constant.log2_of_positive(case)?.mul(&unit.clone().into())?;
                for (monomial, (_, times)) in group {
                    change = change.sub(&Polynomial::term(monomial.clone(), times.clone()).into())?;
                }
                result = result.add(&change.mul(&Polynomial::from(cofactor.clone()).into())?)?;
            }
        }
        result.over_nonzero(&parts.denominator.clone().into())?.rebased(case)
    }
}

/// The product of the powers, if it is proved to be rational.
fn constant_product(powers: Vec<(Polynomial, i32)>, equations: &[Polynomial], case: &Case) -> Result<Option<Real>> {
    let product = Exponentiated { powers, factor: Real::from(1) };
    let bases = || product.powers.iter().map(|(base, _)| base);
    if bases().all(Polynomial::is_fixed) {
        let Some(guess) = nearby_fraction(&product.powers) else { return Ok(None) };
        let (above, below) = product.sides()?;
        let difference = above.sub(&below.mul(&guess)?)?;
        return Ok(difference.canonical(case)?.is_plain_zero().then_some(guess));
    }
    // Without equations or other atoms, the coprime basis has found every relation.
    if equations.is_empty() && bases().flat_map(Polynomial::atoms).all(Atom::is_variable) {
        return Ok(None);
    }
    let (above, below) = product.sides()?;
    let forms = above.over_nonzero(&below)?.rebased(case)?.forms(equations, case)?;
    Ok(forms.into_iter().find(|form| form.as_rational().is_some_and(|value| *value > 0)))
}

fn nearby_fraction(powers: &[(Polynomial, i32)]) -> Option<Real> {
    let mut logarithm = Real::default().enclose(COARSE)?;
    for (base, times) in powers {
        let times = Real::from(Integer::from(*times)).enclose(COARSE)?;
        logarithm = logarithm.add(&base.enclose(COARSE, None)?.log2()?.mul(&times)?)?;
    }
    let (lower, upper) = logarithm.exp2()?.ends()?;
    Some(simplest_between(&lower, &upper)).filter(|guess| bits(guess) <= GUESSED_BITS).map(Real::from)
}
