//! A logarithm or a power equals its Taylor polynomial, if the last term has a factor that Lagrange's remainder
//! gives. That factor becomes a new variable, with an interval that holds it. What vanishes at a tie can then be
//! divided out, and a removable singularity cancels.

use rug::ops::Pow;
use rug::{Integer, Rational};

use super::Problem;
use crate::number::{Atom, Case, Kind, Range, Real, Signs};
use crate::stop::Result;

const MOST_TERMS: u32 = 32;

impl Problem {
    /// `centre` is the value of the atom's operand around which it is expanded.
    pub fn expanded(&self, atom: &Atom, centre: &Real, order: u32, case: &Case) -> Result<Option<Problem>> {
        let (region, inside, one) = (&self.region, &self.region.case(case), Real::from(1));
        let needed = if atom.is_power() { Signs::ANY } else { Signs::POSITIVE };
        if !(1..=MOST_TERMS).contains(&order)
            || !self.value.depends_on(atom)
            || !self.are_all(&[centre], needed, case)?
        {
            return Ok(None);
        }
        // The factor lies between 1 and `extreme^exponent`.
        let factor = self.new_variable();
        let (image, extreme, exponent) = match atom.kind() {
            // ln(1 + u) is the sum of -(-u)^k/k. The factor is 1/(1 + s)^n, for some s between 0 and u.
            Kind::Log(x) => {
                let ratio = Real::from(x.clone()).over_nonzero(centre)?;
                let sum = series(&one.sub(&ratio)?, |k| Rational::from((-1, k)), order, &factor)?;
                let image = centre.log2_of_positive(inside)?.add(&sum.over_nonzero(&Real::ln2()?)?)?;
                (image, one.over_nonzero(&ratio)?, order)
            }
            // e^u - 1 is the sum of u^k/k!. The factor is e^s, for some s between 0 and u.
            Kind::Power(x) => {
                let offset = x.to_real().sub(centre)?;
                let coefficient = |k| Rational::from((1, Integer::from(Integer::factorial(k))));
                let sum = series(&offset.mul(&Real::ln2()?)?, coefficient, order, &factor)?;
                let at_centre = centre.exp2(inside)?;
                (at_centre.mul(&sum.add(&one)?)?, Real::from(atom.clone()).over_nonzero(&at_centre)?, 1)
            }
            _ => return Ok(None),
        };
        let lower = region.outer_bound(&extreme, 0, inside)?.max(Rational::new()).min(Rational::from(1));
        let upper = region.outer_bound(&extreme, 1, inside)?.max(Rational::from(1));
        let range = Range { ends: [lower, upper].map(|end| end.pow(exponent).into()), open: [false; 2] };
        let Some(region) = region.with_variable(&factor, &range, case)? else { return Ok(None) };
        let value = self.value.with_value(atom, &image, &region.case(case))?;
        Ok(Some(Problem { value: value.substitute(&region.solved, &region.case(case))?, region, ..self.clone() }))
    }
}

/// The sum of `coefficient(k) u^k` for k from 1 to `order`, with its last term times the factor.
fn series(u: &Real, coefficient: impl Fn(u32) -> Rational, order: u32, factor: &Atom) -> Result<Real> {
    let last = Real::from(factor.clone()).mul(&coefficient(order).into())?.mul(u)?;
    (1..order).rev().try_fold(last, |higher, k| higher.add(&coefficient(k).into())?.mul(u))
}
