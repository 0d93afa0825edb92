//! Affine functions of the coordinates, with exact real coefficients.

use std::collections::BTreeMap;

use crate::number::{Real, signed_sum};
use crate::stop::Result;

/// `==` compares spellings, as for [`Real`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    constant: Real,
    coefficients: BTreeMap<usize, Real>,
}

impl From<Real> for Linear {
    fn from(constant: Real) -> Linear {
        Linear { constant, coefficients: BTreeMap::new() }
    }
}

impl Linear {
    pub fn coordinate(index: usize) -> Linear {
        Linear { constant: Real::default(), coefficients: BTreeMap::from([(index, Real::from(1))]) }
    }

    pub fn constant(&self) -> &Real {
        &self.constant
    }

    pub fn coefficient(&self, index: usize) -> Option<&Real> {
        self.coefficients.get(&index)
    }

    /// The coordinates that it holds, with their coefficients.
    pub fn terms(&self) -> impl Iterator<Item = (usize, &Real)> {
        self.coefficients.iter().map(|(index, value)| (*index, value))
    }

    pub fn as_constant(&self) -> Option<&Real> {
        self.coefficients.is_empty().then_some(&self.constant)
    }

    pub fn add(&mut self, other: &Linear) -> Result<()> {
        self.add_scaled(other, &Real::from(1))
    }

    pub fn add_scaled(&mut self, other: &Linear, factor: &Real) -> Result<()> {
        let is_one = |value: &Real| value.as_rational().is_some_and(|value| *value == 1);
        let scaled = |term: &Real| match (is_one(term), is_one(factor)) {
            (true, _) => Ok(factor.clone()),
            (_, true) => Ok(term.clone()),
            _ => term.mul(factor),
        };
        if !other.constant.is_plain_zero() {
            self.constant = self.constant.add(&scaled(&other.constant)?)?;
        }
        for (&index, term) in &other.coefficients {
            let term = scaled(term)?;
            let sum = if let Some(total) = self.coefficients.remove(&index) { total.add(&term)? } else { term };
            if !sum.is_plain_zero() {
                self.coefficients.insert(index, sum);
            }
        }
        Ok(())
    }

    pub fn scaled(&self, factor: &Real) -> Result<Linear> {
        let mut result = Linear::default();
        result.add_scaled(self, factor)?;
        Ok(result)
    }

    pub fn neg(&self) -> Linear {
        let coefficients = self.coefficients.iter().map(|(&index, value)| (index, value.neg())).collect();
        Linear { constant: self.constant.neg(), coefficients }
    }

    pub fn sub(&self, other: &Linear) -> Result<Linear> {
        let mut difference = other.neg();
        difference.add(self)?;
        Ok(difference)
    }

    /// Where all coordinates are 0 but `kept`, which are in order and are numbered anew.
    pub fn on_face(&self, kept: &[usize]) -> Linear {
        let term = |(index, value): (&usize, &Real)| Some((kept.binary_search(index).ok()?, value.clone()));
        Linear { constant: self.constant.clone(), coefficients: self.coefficients.iter().filter_map(term).collect() }
    }

    /// Its values at the vertices. On the simplex it is the dot product with this row.
    pub fn row(&self, dimension: usize) -> Result<Vec<Real>> {
        let mut row = vec![self.constant.clone(); dimension];
        for (&index, value) in &self.coefficients {
            row[index] = value.add(&self.constant)?;
        }
        Ok(row)
    }

    /// As an expression of the language, with `name` for the coordinates.
    pub fn written(&self, name: impl Fn(usize) -> String) -> String {
        let terms = self.coefficients.iter().map(|(&index, value)| match value.to_string() {
            text if text == "1" => name(index),
            text if text == "-1" => format!("-{}", name(index)),
            text if text.contains(' ') => format!("({text})*{}", name(index)),
            text => format!("{text}*{}", name(index)),
        });
        let constant = match self.constant.to_string() {
            text if text.contains(' ') && !self.coefficients.is_empty() => format!("({text})"),
            text => text,
        };
        signed_sum(terms.chain((!self.constant.is_plain_zero()).then_some(constant)))
    }

    /// The condition `self > 0` or `self >= 0`, with the negative terms moved to the right.
    pub fn written_positive(&self, strict: bool, name: impl Fn(usize) -> String) -> String {
        let is_negative = |value: &Real| value.to_string().starts_with('-');
        let side = |right: bool| {
            let belongs = |value: &Real| is_negative(value) == right;
            let kept = self.coefficients.iter().filter(|(_, value)| belongs(value));
            let constant = if belongs(&self.constant) { self.constant.clone() } else { Real::default() };
            Linear { constant, coefficients: kept.map(|(&index, value)| (index, value.clone())).collect() }
        };
        let relation = if strict { ">" } else { ">=" };
        format!("{} {relation} {}", side(false).written(&name), side(true).neg().written(&name))
    }
}
