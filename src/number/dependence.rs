//! Logarithms of algebraic numbers may depend on one another: `2 log2(1 + sqrt(2)) = log2(3 + 2 sqrt(2))`. A sum of
//! them with whole coefficients is 0 if the product of the powers is proved to be 1, and then one can be replaced.

use std::cell::RefCell;
use std::collections::BTreeMap;

use rug::{Integer, Rational};

use super::algebraic::is_algebraic;
use super::relation::Exponentiated;
use super::{Atom, Case, Kind, Polynomial, Real, lattice};
use crate::stop::Result;

/// Relations are sought among so many logarithms, with coefficients of about so many bits.
const MOST_LOGARITHMS: usize = 16;
const COEFFICIENT_BITS: u32 = 5;
/// Logarithms of larger integers are left out.
const INTEGER_BITS: u32 = 8;

type Images = BTreeMap<Atom, Real>;

/// For each set of logarithms, some in terms of the others. They hold no variable, so this serves in every case.
#[derive(Default)]
pub struct Dependences(RefCell<BTreeMap<Vec<Atom>, Images>>);

impl Real {
    /// The same value, with no more logarithms of algebraic numbers than it needs. That may be longer.
    pub(super) fn with_independent_logarithms(&self, case: &Case) -> Result<Real> {
        let counts = |atom: &Atom| match atom.kind() {
            Kind::Log(x) => atom.is_fixed() && is_algebraic(x),
            Kind::LogInteger(n) => n.significant_bits() <= INTEGER_BITS,
            _ => false,
        };
        let logarithms: Vec<Atom> = self.all_atoms().into_iter().filter(counts).collect();
        if logarithms.len() > MOST_LOGARITHMS || !logarithms.iter().any(|atom| matches!(atom.kind(), Kind::Log(_))) {
            return Ok(self.clone());
        }
        let known = case.dependences().0.borrow().get(&logarithms).cloned();
        let images = known.map_or_else(|| images(&logarithms, case), Ok)?;
        let value = self.substitute(&images, case);
        case.dependences().0.borrow_mut().insert(logarithms, images);
        value
    }
}

fn images(logarithms: &[Atom], case: &Case) -> Result<Images> {
    // The last is the logarithm of 2.
    let values: Vec<Real> = logarithms.iter().cloned().map(Real::from).chain([Real::from(1)]).collect();
    let base = |atom: &Atom| match atom.kind() {
        Kind::Log(x) => x.clone(),
        Kind::LogInteger(n) => Polynomial::constant(n.into()),
        _ => Polynomial::one(),
    };
    let bases: Vec<Polynomial> = logarithms.iter().map(base).chain([Polynomial::constant(2.into())]).collect();
    let (bits, mut rows) = (40 + 2 * COEFFICIENT_BITS * values.len() as u32, Vec::new());
    for (number, value) in values.iter().enumerate() {
        let (lower, _) = value.bounds(case, |lower, upper| Rational::from(upper - lower) << bits < 1)?;
        let unit = (0..values.len()).map(|other| Integer::from(other == number));
        rows.push(unit.chain([(lower << bits).round().into_numer_denom().0]).collect());
    }
    case.spend(values.len().pow(3))?;
    let mut images = Images::new();
    for row in lattice::reduced(rows) {
        let short = |times: &Integer| times.to_i32().filter(|_| times.significant_bits() <= COEFFICIENT_BITS);
        let Some(times) = row[..values.len()].iter().map(short).collect::<Option<Vec<i32>>>() else { continue };
        let (above, below) =
            Exponentiated { powers: bases.iter().cloned().zip(times.clone()).collect(), factor: 1.into() }.sides()?;
        if !above.sub(&below)?.canonical(case)?.is_plain_zero() {
            continue;
        }
        let add = |sum: Real, (value, times): (&Real, i32)| sum.add(&value.mul(&i64::from(times).into())?);
        let zero = values.iter().zip(times).try_fold(Real::default(), add)?.substitute(&images, case)?;
        let zero = &zero.parts().numerator;
        let longest = zero
            .atoms()
            .filter(|atom| matches!(atom.kind(), Kind::Log(_)))
            .max_by_key(|atom| (atom.nesting(), atom.words()));
        let Some((atom, (image, _))) =
            longest.zip(longest.map(|atom| zero.linear_root(atom, case)).transpose()?.flatten())
        else {
            continue;
        };
        for earlier in images.values_mut() {
            *earlier = earlier.with_value(atom, &image, case)?;
        }
        images.insert(atom.clone(), image);
    }
    Ok(images)
}
