//! The zero test: rewrite a number so that the relations between its atoms are used up.
//! Every step keeps the value, so a form that is 0 is a proof. One that is not 0 proves nothing.

use std::collections::BTreeMap;

use super::basis::splits;
use super::{Atom, Case, Kind, Monomial, Polynomial, Real, Sum};
use crate::stop::{Result, Stop};

/// Splitting a logarithm can bring new factors to light, so it is repeated, up to this many times.
const ROUNDS: usize = 8;

impl Real {
    /// The same value, with every rule applied.
    pub fn canonical(&self, case: &Case) -> Result<Real> {
        self.modulo_equations(&[], case)
    }

    /// The same, where each of `equations` is known to be 0.
    pub fn modulo_equations(&self, equations: &[Polynomial], case: &Case) -> Result<Real> {
        if self.as_rational().is_some() {
            return Ok(self.clone());
        }
        let mut value = self.by_equations(equations, case)?;
        // Putting one logarithm for others can show a power to be algebraic, and so bring more of them to light.
        for _ in 0..2 {
            let other = match value.with_independent_logarithms(case) {
                Err(Stop::TooLarge(_) | Stop::Unknown(_)) => break,
                other => other?,
            };
            match (other != value).then(|| other.by_equations(equations, case)).transpose()? {
                Some(other) if other.as_rational().is_some() || other.words() < value.words() => value = other,
                _ => break,
            }
        }
        Ok(value)
    }

    fn by_equations(&self, equations: &[Polynomial], case: &Case) -> Result<Real> {
        let value = self.rebased(case)?;
        let parts = value.parts();
        let atoms = || parts.numerator.all_atoms().into_iter().chain(parts.denominator.all_atoms());
        let is_plain = |atom: &Atom| matches!(atom.kind(), Kind::LogInteger(_) | Kind::Ln2);
        if value.as_rational().is_some() || atoms().all(is_plain) {
            return Ok(value);
        }
        let mut equations = equations.to_vec();
        for atom in atoms() {
            if let Kind::Root(root) = atom.kind() {
                let at_root = BTreeMap::from([(root.variable.clone(), Real::from(atom.clone()))]);
                let equation = Real::from(root.equation.clone()).substitute(&at_root, case)?.parts().numerator.clone();
                equations.extend((!equations.contains(&equation)).then_some(equation));
            }
        }
        value.reduced(&equations, case)?.without_algebraic_zeros(case)
    }

    /// With its logarithms over a coprime basis, and one power in each term.
    pub(super) fn rebased(&self, case: &Case) -> Result<Real> {
        let mut value = self.clone();
        for _ in (0..ROUNDS).take_while(|_| self.as_rational().is_none()) {
            let next = value.substitute(&splits(&value, case)?, case)?.with_powers_joined(case)?;
            if next == value {
                break;
            }
            value = next;
        }
        Ok(value)
    }

    /// `2^a 2^b = 2^(a + b)`.
    pub(super) fn with_powers_joined(&self, case: &Case) -> Result<Real> {
        let parts = self.parts();
        let has_several = |(term, _): (&Monomial, _)| term.atoms().iter().filter(|atom| atom.is_power()).count() > 1;
        if !parts.numerator.terms().chain(parts.denominator.terms()).any(has_several) {
            return Ok(self.clone());
        }
        let joined = |polynomial: &Polynomial| {
            let mut sum = Sum::default();
            for (powers, coefficient) in polynomial.grouped(Atom::is_power) {
                let power = match powers.atoms() {
                    [] | [_] => Polynomial::from(powers).into(),
                    _ => powers.exponent_of_powers()?.exp2(case)?,
                };
                sum.add_product(&power, &coefficient.into())?;
            }
            sum.finish()
        };
        joined(&parts.numerator)?.over_nonzero(&joined(&parts.denominator)?)
    }
}

impl Monomial {
    /// The sum of the exponents of its powers.
    pub(super) fn exponent_of_powers(&self) -> Result<Real> {
        let mut sum = Sum::default();
        for (atom, times) in self.powers() {
            if let Kind::Power(exponent) = atom.kind() {
                sum.add_product(&i64::from(times).into(), &exponent.to_real())?;
            }
        }
        sum.finish()
    }
}
