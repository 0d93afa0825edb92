//! The limit of a number as one variable approaches an end, for each value of the others.
//!
//! With t the distance from the end and L = -log2(t), every part is brought to the shape
//! `(c + o(1)) t^a L^k`. Where leading terms cancel, the shape of the derivative is integrated. If they
//! cancel there too, c is 0, and the shape is only an upper bound.

use std::cmp::Ordering;

use super::{Atom, Case, Kind, Polynomial, Real, Signs};
use crate::stop::{Result, Stop};

/// How many derivatives are taken.
const ORDERS: usize = 6;

pub enum Limit {
    Finite(Real),
    Infinite(Ordering),
}

/// The number must be defined at all points near enough on this side.
pub struct Approach<'a> {
    pub variable: &'a Atom,
    pub end: &'a Real,
    pub from_above: bool,
    /// The values of the other variables.
    pub case: &'a Case,
}

/// `(coefficient + o(1)) t^power L^logarithms`.
struct Lead {
    coefficient: Real,
    power: Real,
    logarithms: i64,
}

impl From<Real> for Lead {
    fn from(coefficient: Real) -> Lead {
        Lead { coefficient, power: Real::default(), logarithms: 0 }
    }
}

impl Lead {
    fn times(&self, other: &Lead) -> Result<Lead> {
        let (coefficient, power) = (self.coefficient.mul(&other.coefficient)?, self.power.add(&other.power)?);
        Ok(Lead { coefficient, power, logarithms: self.logarithms + other.logarithms })
    }

    /// Whether `t^power L^logarithms` outgrows that of the other.
    fn growth(&self, other: &Lead, case: &Case) -> Result<Ordering> {
        Ok(other.power.compare(&self.power, case)?.then(self.logarithms.cmp(&other.logarithms)))
    }
}

fn no_limit() -> Stop {
    Stop::unknown("no rule gives the limit at an end of the interval")
}

impl Approach<'_> {
    pub fn limit(&self, value: &Real) -> Result<Limit> {
        self.limit_of(self.quotient(value, ORDERS)?)
    }

    fn limit_of(&self, lead: Lead) -> Result<Limit> {
        Ok(match lead.growth(&Real::from(1).into(), self.case)? {
            Ordering::Less => Limit::Finite(Real::default()),
            Ordering::Equal => Limit::Finite(lead.coefficient),
            Ordering::Greater => Limit::Infinite(
                Some(lead.coefficient.sign(self.case)?).filter(|sign| sign.is_ne()).ok_or_else(no_limit)?,
            ),
        })
    }

    fn distance(&self) -> Result<Real> {
        let difference = Real::from(self.variable.clone()).sub(self.end)?;
        Ok(if self.from_above { difference } else { difference.neg() })
    }

    fn quotient(&self, value: &Real, orders: usize) -> Result<Lead> {
        let parts = value.parts();
        let (top, bottom) = (self.polynomial(&parts.numerator, orders)?, self.polynomial(&parts.denominator, orders)?);
        if bottom.coefficient.is(Signs::ZERO, self.case)? {
            return Err(no_limit());
        }
        let coefficient = Real::from(1).over_nonzero(&bottom.coefficient)?;
        top.times(&Lead { coefficient, power: bottom.power.neg(), logarithms: -bottom.logarithms })
    }

    /// L'Hopital's rule: what tends to 0 is the integral of its slope. For a > -1, that of `(c + o(1)) t^a L^k` is
    /// `(c + o(1)) t^(a+1) L^k / (a+1)`.
    fn polynomial(&self, polynomial: &Polynomial, orders: usize) -> Result<Lead> {
        let (lead, one) = (self.sum(polynomial, orders)?, Real::from(1));
        let cancels = polynomial.atoms().any(|atom| atom.wraps(self.variable))
            && lead.coefficient.canonical(self.case)?.is_plain_zero();
        if orders == 0 || !cancels || lead.growth(&one.clone().into(), self.case)?.is_gt() {
            return Ok(lead);
        }
        let slope = Real::from(polynomial.clone()).derivative(self.variable, self.case)?;
        self.case.spend(slope.words())?;
        let slope = match self.quotient(&if self.from_above { slope } else { slope.neg() }, orders - 1) {
            Err(Stop::Unknown(_) | Stop::TooLarge(_)) => return Ok(lead),
            other => other?,
        };
        let power = slope.power.add(&one)?;
        if slope.coefficient.is_plain_zero() || !power.is(Signs::POSITIVE, self.case)? {
            return Ok(lead);
        }
        Ok(Lead { coefficient: slope.coefficient.over_nonzero(&power)?, power, ..slope })
    }

    fn sum(&self, polynomial: &Polynomial, orders: usize) -> Result<Lead> {
        let mut sum: Option<Lead> = None;
        for (curved, coefficient) in polynomial.grouped(|atom| atom.wraps(self.variable)) {
            let mut term = self.taylor(coefficient)?;
            for atom in curved.atoms() {
                term = term.times(&self.atom(atom, orders)?)?;
            }
            sum = Some(match sum {
                None => term,
                Some(sum) => match term.growth(&sum, self.case)? {
                    Ordering::Less => sum,
                    Ordering::Equal => Lead { coefficient: sum.coefficient.add(&term.coefficient)?, ..sum },
                    Ordering::Greater => term,
                },
            });
        }
        Ok(sum.unwrap_or_else(|| Real::default().into()))
    }

    /// The first term of Taylor's series that is not 0, for a polynomial in the variable.
    fn taylor(&self, mut polynomial: Polynomial) -> Result<Lead> {
        let (mut order, mut scale) = (0, Real::from(1));
        loop {
            let value = Real::from(polynomial.clone()).with_value(self.variable, self.end, self.case)?;
            let value = value.canonical(self.case)?;
            if !value.is_plain_zero() || polynomial.is_zero() {
                return Ok(Lead { coefficient: value.over_nonzero(&scale)?, power: order.into(), logarithms: 0 });
            }
            (order, polynomial) = (order + 1, polynomial.partial(self.variable));
            scale = scale.mul(&if self.from_above { order } else { -order }.into())?;
        }
    }

    fn atom(&self, atom: &Atom, orders: usize) -> Result<Lead> {
        self.case.tick()?;
        match atom.kind() {
            Kind::Log(x) => self.logarithm(x, orders),
            Kind::Power(x) => self.power(&x.to_real(), orders),
            _ => Err(no_limit()),
        }
    }

    fn logarithm(&self, x: &Polynomial, orders: usize) -> Result<Lead> {
        let Lead { coefficient, power, logarithms } = self.polynomial(x, orders)?;
        if !coefficient.is(Signs::POSITIVE, self.case)? {
            Err(no_limit())
        } else if !power.is(Signs::ZERO, self.case)? {
            Ok(Lead { logarithms: 1, ..power.neg().into() })
        } else if logarithms != 0 {
            Err(no_limit())
        } else if coefficient == Real::from(1) {
            // log2(1 + u) = (1 + o(1)) u / ln(2).
            self.polynomial(&x.sub(&Polynomial::one())?, orders)?
                .times(&Real::from(1).over_nonzero(&Real::ln2()?)?.into())
        } else {
            Ok(coefficient.log2_of_positive(self.case)?.into())
        }
    }

    /// `2^(a log2(t) + b + o(1))` is `(2^b + o(1)) t^a`.
    fn power(&self, exponent: &Real, orders: usize) -> Result<Lead> {
        let (mut lead, mut power) = (self.quotient(exponent, orders)?, Real::default());
        if lead.logarithms == 1 && lead.power.is(Signs::ZERO, self.case)? {
            power = lead.coefficient.neg();
            let rest = exponent.sub(&power.mul(&self.distance()?.log2_of_positive(self.case)?)?)?;
            lead = self.quotient(&rest.rebased(self.case)?, orders)?;
        }
        match self.limit_of(lead)? {
            Limit::Finite(value) => Ok(Lead { coefficient: value.exp2(self.case)?, power, logarithms: 0 }),
            // It tends to 0, at a rate that this shape cannot tell.
            Limit::Infinite(Ordering::Less) => Ok(Lead { coefficient: Real::default(), power, logarithms: 0 }),
            Limit::Infinite(_) => Err(no_limit()),
        }
    }
}
