//! A product has the product of its factors' signs.

use std::rc::Rc;

use super::{Branch, Function, Region};
use crate::number::{Case, Polynomial, Real, Signs};
use crate::stop::Result;

/// A factor whose sign is not settled.
struct Factor {
    function: Rc<Function>,
    exponent: u32,
    possible: Signs,
}

/// A number as a product: the sign of all that is settled, and the other factors.
struct Product {
    settled: Signs,
    open: Vec<Factor>,
}

impl Product {
    fn signs(&self) -> Signs {
        self.open.iter().fold(self.settled, |signs, factor| signs.times(factor.possible.power(factor.exponent)))
    }
}

impl Branch {
    /// Whether the sign is one of `wanted`. `twin` has the sign of `value`, and is the form in which the question
    /// was first asked.
    pub(super) fn has_sign(&self, value: &Real, wanted: Signs, twin: Option<&Real>, case: &Case) -> Result<bool> {
        let region = self.region();
        let value = value.substitute(&region.solved, case)?;
        if value.is_fixed() {
            return value.is(wanted, case);
        }
        if let Some(answer) = region.evident_signs(&value, case)?.settle(wanted) {
            return Ok(answer);
        }
        case.spend(value.words())?;
        // One factor after another is settled, until the product is.
        let mut product = region.product(&value.modulo_equations(&region.equations(), case)?, case)?;
        loop {
            let signs = product.signs();
            let (None, Some(factor)) = (signs.settle(wanted), product.open.pop()) else {
                return Ok(signs.meets(wanted));
            };
            if product.open.is_empty() {
                return self.last_factor_fits(&factor, product.settled, wanted, twin, case);
            }
            product.settled = product.settled.times(self.sign_of_power(&factor, case)?);
        }
    }

    fn sign_of_power(&self, Factor { function, exponent, possible }: &Factor, case: &Case) -> Result<Signs> {
        if self.factor_has_sign(function, *possible, Signs::ZERO, None, case)? {
            return Ok(Signs::ZERO);
        }
        let is_positive = exponent % 2 == 0
            || self.factor_has_sign(function, *possible & Signs::NONZERO, Signs::POSITIVE, None, case)?;
        Ok(if is_positive { Signs::POSITIVE } else { Signs::NEGATIVE })
    }

    /// No more is asked of the last factor than the question needs. The others have the one sign `rest`.
    fn last_factor_fits(
        &self,
        factor: &Factor,
        rest: Signs,
        wanted: Signs,
        twin: Option<&Real>,
        case: &Case,
    ) -> Result<bool> {
        let fitting = Signs::such_that(|sign| rest.times(Signs::from(sign).power(factor.exponent)).within(wanted));
        // An even power has lost the sign of its base.
        let twin = twin.filter(|_| factor.exponent % 2 == 1);
        let twin = twin.map(|twin| if rest == Signs::POSITIVE { twin.clone() } else { twin.neg() });
        self.factor_has_sign(&factor.function, factor.possible, fitting, twin.as_ref(), case)
    }

    /// For a function that does not factor, and has one of the `possible` signs.
    fn factor_has_sign(
        &self,
        function: &Function,
        possible: Signs,
        wanted: Signs,
        twin: Option<&Real>,
        case: &Case,
    ) -> Result<bool> {
        let possible = possible & self.region().signs_of(function, case)?;
        if let Some(answer) = possible.settle(wanted) {
            return Ok(answer);
        }
        // After the first, each step must unwrap an atom, so that the steps end.
        let is_progress = |other: &Real| twin.is_none() || other.nesting() < function.real().nesting();
        let answer = match function.with_the_same_sign(case)?.filter(is_progress) {
            Some(other) => self.has_sign(&other, wanted, Some(&function.real()), case)?,
            None => self.split(function, possible, wanted, twin, case)?,
        };
        // This is the region as the answer has narrowed it.
        self.region().learn(function, possible & if answer { wanted } else { !wanted });
        Ok(answer)
    }
}

/// Functions with exponents.
type Powers = Vec<(Rc<Function>, u32)>;

impl Region {
    /// A denominator is not 0, and so has the sign of its reciprocal.
    fn product(&self, value: &Real, case: &Case) -> Result<Product> {
        let (mut product, parts) = (Product { settled: Signs::POSITIVE, open: Vec::new() }, value.parts());
        for (polynomial, allowed) in [(&parts.numerator, Signs::ANY), (&parts.denominator, Signs::NONZERO)] {
            let (constant, powers) = self.factored(polynomial, case)?;
            product.settled = product.settled.times(constant);
            for (function, exponent) in powers {
                let possible = self.signs_of(&function, case)? & allowed;
                match possible.power(exponent) {
                    sign if sign.is_single() => product.settled = product.settled.times(sign),
                    _ => product.open.push(Factor { function, exponent, possible }),
                }
            }
        }
        Ok(product)
    }

    /// The sign of the constant factors, and the others.
    pub(super) fn factored(&self, polynomial: &Polynomial, case: &Case) -> Result<(Signs, Powers)> {
        let (mut constant, mut powers) = (Signs::POSITIVE, Powers::new());
        let mut pending = vec![(polynomial.clone(), 1)];
        while let Some((polynomial, exponent)) = pending.pop() {
            if polynomial.is_fixed() {
                constant = constant.times(Signs::from(Real::from(polynomial).sign(case)?).power(exponent));
                continue;
            }
            let (content, function) = self.prover.function(&polynomial);
            constant = constant.times(content.power(exponent));
            match function.proper_factors(case)? {
                [] if let Some(parts) = self.divided_by_a_fact(&function.polynomial) => {
                    pending.extend(parts.map(|part| (part, exponent)));
                }
                [] => match powers.iter_mut().find(|(other, _)| other.id == function.id) {
                    Some((_, earlier)) => *earlier += exponent,
                    None => powers.push((Rc::clone(&function), exponent)),
                },
                parts => pending.extend(parts.iter().map(|(part, times)| (part.clone(), times * exponent))),
            }
        }
        powers.sort_by(|a, b| a.0.polynomial.cmp(&b.0.polynomial));
        Ok((constant, powers))
    }

    /// The quotient and the divisor, if the function of some fact divides it exactly.
    fn divided_by_a_fact(&self, whole: &Polynomial) -> Option<[Polynomial; 2]> {
        let divisors = self.facts.iter().map(|fact| &fact.function.polynomial);
        divisors
            .filter(|divisor| divisor.degree() < whole.degree())
            .find_map(|divisor| Some([whole.exact_quotient(divisor)?, divisor.clone()]))
    }

    /// The signs that those of its factors leave possible.
    pub(super) fn by_factors(&self, function: &Function, case: &Case) -> Result<Signs> {
        let factors = function.proper_factors(case)?;
        let times = |product: Signs, (factor, exponent): &(_, u32)| {
            Ok(product.times(self.signs(factor, case)?.power(*exponent)))
        };
        if factors.is_empty() { Ok(Signs::ANY) } else { factors.iter().try_fold(Signs::POSITIVE, times) }
    }
}
