//! A case is empty if a nonnegative combination of its premises is false. Each monomial counts as an unknown of its
//! own, within its range on the box.

use std::collections::{BTreeMap, BTreeSet};

use rug::Rational;

use super::{Empty, Nonnegative, Premises};
use crate::kernel::{Answer, Lemma, Proof, Search};
use crate::number::{Case, Monomial, Polynomial, Real, Signs, Sum};
use crate::stop::Result;

/// `constant + sum of coefficients[j] u_j >= 0`, or `> 0`. These numbers hold no variable.
pub struct Row {
    pub constant: Real,
    pub coefficients: BTreeMap<usize, Real>,
    pub strict: bool,
}

pub struct System {
    pub rows: Vec<Row>,
    /// For each unknown, its least and greatest value. An end that is `None` is infinite.
    pub ranges: Vec<[Option<Rational>; 2]>,
}

impl System {
    /// Proves that no values within the ranges meet every row.
    pub(super) fn has_no_solution(&self, search: &dyn Search, case: &Case) -> Result<Lemma> {
        search.weights(self, &case.guarded())?.map_or(Ok(Lemma::OPEN), |weights| self.is_refuted_by(&weights, case))
    }

    /// With weights >= 0, the weighted sum of the rows is >= 0, and > 0 if a strict row has a positive weight.
    /// That is false if even the greatest value of the sum breaks it.
    pub fn is_refuted_by(&self, weights: &[Real], case: &Case) -> Result<Lemma> {
        let (mut greatest, mut strict) = (Sum::default(), false);
        let mut coefficients: Vec<Sum> = self.ranges.iter().map(|_| Sum::default()).collect();
        for (row, weight) in self.rows.iter().zip(weights) {
            if !weight.is_fixed() || weight.is(Signs::NEGATIVE, case)? {
                return Ok(Lemma::OPEN);
            }
            strict |= row.strict && weight.is(Signs::POSITIVE, case)?;
            greatest.add_product(weight, &row.constant)?;
            row.coefficients
                .iter()
                .try_for_each(|(unknown, value)| coefficients[*unknown].add_product(weight, value))?;
        }
        for (coefficient, [lower, upper]) in coefficients.into_iter().zip(&self.ranges) {
            let coefficient = coefficient.finish()?;
            let end = match coefficient.sign(case)? {
                std::cmp::Ordering::Equal => continue,
                std::cmp::Ordering::Less => lower,
                std::cmp::Ordering::Greater => upper,
            };
            let Some(end) = end else { return Ok(Lemma::OPEN) };
            greatest.add_product(&coefficient, &end.clone().into())?;
        }
        Ok(Lemma::when(!greatest.finish()?.is(Signs::above_zero(strict), case)?))
    }
}

impl Nonnegative {
    /// Its constant coefficients, by the monomials in what varies.
    fn terms(&self) -> BTreeMap<Monomial, Polynomial> {
        self.polynomial.grouped(|atom| !atom.is_fixed())
    }

    /// The monomials that count as unknowns, in order.
    pub fn unknowns<'a>(premises: impl IntoIterator<Item = &'a Proof<Nonnegative>>) -> Vec<Monomial> {
        let monomials = premises.into_iter().flat_map(|premise| premise.terms().into_keys());
        monomials.filter(|monomial| !monomial.atoms().is_empty()).collect::<BTreeSet<_>>().into_iter().collect()
    }
}

impl Premises<'_> {
    pub fn contradict(&self, premises: &BTreeSet<Proof<Nonnegative>>) -> Result<Answer<Empty>> {
        if !premises.iter().all(|premise| self.is_own(premise)) {
            return Ok(Answer::Open(()));
        }
        let unknowns = Nonnegative::unknowns(premises);
        let range = |unknown: &Monomial| {
            Ok(self.region.enclose(&Polynomial::from(unknown.clone()).into(), &self.case)?.each_end())
        };
        let row = |premise: &Proof<Nonnegative>| {
            let mut terms = premise.terms();
            let mut take = |monomial: &Monomial| terms.remove(monomial).map(Real::from);
            let constant = take(&Monomial::default()).unwrap_or_default();
            let coefficients = unknowns.iter().enumerate().filter_map(|(index, unknown)| Some((index, take(unknown)?)));
            Row { constant, coefficients: coefficients.collect(), strict: premise.strict }
        };
        let system = System {
            rows: premises.iter().map(row).collect(),
            ranges: unknowns.iter().map(range).collect::<Result<_>>()?,
        };
        Ok(system.has_no_solution(&*self.region.prover.search, &self.case)?.hence(self.region.empty()))
    }
}
