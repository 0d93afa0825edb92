//! Polynomials over Q and their quotients, reduced step for step as in `rocq/Polynomials.v`.

use std::collections::BTreeMap;

use rug::Rational;

use crate::number::bits;

/// `fuel` there. Past it, or past the other two, a result is `None`: Rocq would be too slow.
const FUEL: usize = 4096;
const MOST_TERMS: usize = 400;
const MOST_BITS: u32 = 1 << 14;

/// The variables, with repeats, the greatest first.
pub type Monomial = Vec<usize>;

/// No coefficient is 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polynomial(pub BTreeMap<Monomial, Rational>);

#[derive(Clone, Debug)]
pub struct Quotient {
    pub numerator: Polynomial,
    pub denominator: Polynomial,
}

/// Polynomials whose value is 0. Each rewrites its greatest monomial.
#[derive(Clone, Default)]
pub struct Rules(pub Vec<Polynomial>);

fn divide(monomial: &Monomial, by: &Monomial) -> Option<Monomial> {
    let (mut by, mut rest) = (by.iter().peekable(), Monomial::new());
    for variable in monomial {
        if by.next_if_eq(&variable).is_none() {
            rest.push(*variable);
        }
    }
    by.peek().is_none().then_some(rest)
}

impl Polynomial {
    fn term(monomial: Monomial, coefficient: Rational) -> Polynomial {
        Polynomial([(monomial, coefficient)].into_iter().filter(|(_, coefficient)| !coefficient.is_zero()).collect())
    }

    pub fn lead(&self) -> Option<(&Monomial, &Rational)> {
        self.0.last_key_value()
    }

    fn add_multiple(&mut self, monomial: &[usize], factor: &Rational, other: &Polynomial) {
        for (theirs, coefficient) in &other.0 {
            let mut product = [monomial, theirs].concat();
            product.sort_unstable_by(|a, b| b.cmp(a));
            let sum = self.0.remove(&product).unwrap_or_default() + Rational::from(factor * coefficient);
            self.0.extend((!sum.is_zero()).then_some((product, sum)));
        }
    }

    fn plus(&self, other: &Polynomial) -> Polynomial {
        let mut sum = self.clone();
        sum.add_multiple(&[], Rational::ONE, other);
        sum
    }

    fn times(&self, other: &Polynomial) -> Polynomial {
        let mut product = Polynomial::default();
        self.0.iter().for_each(|(monomial, factor)| product.add_multiple(monomial, factor, other));
        product
    }

    fn scaled(&self, factor: Rational) -> Polynomial {
        Polynomial::term(Vec::new(), factor).times(self)
    }

    /// If the monomial divides each term.
    pub fn over(&self, monomial: &Monomial) -> Option<Polynomial> {
        let terms = self.0.iter().map(|(term, coefficient)| Some((divide(term, monomial)?, coefficient.clone())));
        terms.collect::<Option<_>>().map(Polynomial)
    }

    fn small(self) -> Option<Polynomial> {
        let is_small = |(monomial, value): (&Monomial, _)| monomial.len() <= MOST_TERMS && bits(value) <= MOST_BITS;
        (self.0.len() <= MOST_TERMS && self.0.iter().all(is_small)).then_some(self)
    }
}

impl Quotient {
    pub fn whole(numerator: Polynomial) -> Quotient {
        Quotient { numerator, denominator: Polynomial::term(Vec::new(), 1.into()) }
    }

    pub fn constant(value: Rational) -> Quotient {
        Quotient::whole(Polynomial::term(Vec::new(), value))
    }

    pub fn opposite(&self) -> Quotient {
        Quotient { numerator: self.numerator.scaled((-1).into()), denominator: self.denominator.clone() }
    }

    pub fn reciprocal(&self) -> Quotient {
        let scale = self.numerator.lead().map_or(1.into(), |(_, lead)| lead.clone().recip());
        Quotient { numerator: self.denominator.scaled(scale.clone()), denominator: self.numerator.scaled(scale) }
    }

    /// If its denominator is one term that divides out, or the quotient is a number.
    pub fn as_polynomial(&self) -> Option<Polynomial> {
        let (monomial, lead) = self.denominator.lead()?;
        if self.denominator.0.len() == 1 {
            return Some(self.numerator.over(monomial)?.scaled(lead.clone().recip()));
        }
        let ratio = self.numerator.lead().map_or(Rational::new(), |(_, top)| Rational::from(top / lead));
        (self.denominator.scaled(ratio.clone()) == self.numerator).then(|| Polynomial::term(Vec::new(), ratio))
    }

    pub fn as_rational(&self) -> Option<Rational> {
        let mut terms = self.as_polynomial()?.0;
        let constant = terms.remove(&Vec::new()).unwrap_or_default();
        terms.is_empty().then_some(constant)
    }
}

impl Rules {
    pub fn reduce(&self, polynomial: Polynomial) -> Option<Polynomial> {
        let (mut rest, mut reduced) = (polynomial.small()?, Polynomial::default());
        for _ in 0..FUEL {
            let Some((monomial, coefficient)) = rest.lead() else { return reduced.small() };
            let multiple = self.0.iter().find_map(|rule| {
                let (lead, divisor) = rule.lead()?;
                Some((divide(monomial, lead)?, -Rational::from(coefficient / divisor), rule))
            });
            match multiple {
                Some((monomial, factor, rule)) => rest.add_multiple(&monomial, &factor, rule),
                None => reduced.0.extend(rest.0.pop_last()),
            }
        }
        None
    }

    pub fn variable(&self, variable: usize) -> Option<Quotient> {
        self.reduce(Polynomial::term(vec![variable], 1.into())).map(Quotient::whole)
    }

    fn over_both(&self, numerator: Polynomial, a: &Quotient, b: &Quotient) -> Option<Quotient> {
        let denominator = self.reduce(a.denominator.times(&b.denominator))?;
        Some(Quotient { numerator: self.reduce(numerator)?, denominator })
    }

    pub fn times(&self, a: &Quotient, b: &Quotient) -> Option<Quotient> {
        self.over_both(a.numerator.times(&b.numerator), a, b)
    }

    pub fn plus(&self, a: &Quotient, b: &Quotient) -> Option<Quotient> {
        if a.denominator == b.denominator {
            return Some(Quotient { numerator: a.numerator.plus(&b.numerator).small()?, ..a.clone() });
        }
        self.over_both(a.numerator.times(&b.denominator).plus(&b.numerator.times(&a.denominator)), a, b)
    }

    pub fn is_zero(&self, a: &Quotient) -> Option<bool> {
        Some(self.reduce(a.numerator.clone())?.0.is_empty())
    }
}
