//! The roots that a theorem speaks of, and the brackets in which `rocq/Roots.v` finds them.

use std::collections::BTreeSet;
use std::iter;

use rug::{Integer, Rational};

use super::formula::{Binary, Comparison, Formula, Order, Unary};
use super::numbers::{Arithmetic, Bracket, Precise};
use super::spelling::Speller;
use crate::number::{Case, Real};
use crate::read::certificate::Meaning;
use crate::stop::{Result, Stop};
use crate::text::quote;

/// A root's bracket is so many bits narrower than that of the next, whose equation may hold it.
const NARROWER: u32 = 32;
/// A theorem says which root it means to so many decimal places.
const PLACES: u32 = 9;

#[derive(Clone)]
pub struct Root {
    /// Among the certificate's definitions.
    pub index: usize,
    pub name: String,
    value: Real,
    /// Its interval, its equation, and its first digits.
    pub facts: Vec<Comparison>,
    difference: Formula,
}

/// The equation rises through 0 in the bracket.
pub struct Crossing {
    pub bracket: Bracket,
    pub equation: Formula,
}

impl Root {
    fn new(index: usize, speller: Speller) -> Result<Root> {
        let definition = &speller.evaluator.certificate.definitions[index];
        let Meaning::Root { range, sides } = &definition.meaning else { return Err(Stop::unknown("this is no root")) };
        let (value, root) = (speller.evaluator.constants.real(index)?, || Formula::Root(index));
        let (left, right) = (speller.term(&sides[0])?, speller.term(&sides[1])?);
        let order = |is_closed| if is_closed { Order::AtMost } else { Order::Less };
        let scale = Integer::from(10u64.pow(PLACES));
        let (lower, upper) = value.bounds(speller.evaluator.case(), |lo, hi| Rational::from(hi - lo) << 64u32 < 1)?;
        let decimal = |units: Rational| {
            let (whole, rest) = units.numer().clone().abs().div_rem(scale.clone());
            let text = format!("{whole}.{rest:0places$}", places = PLACES as usize);
            let size = Formula::Decimal(Rational::from(units.abs_ref()) / &scale, text.into());
            if units < 0 { size.under(Unary::Neg) } else { size }
        };
        let facts = vec![
            Comparison(speller.term(&range.lower)?, order(range.includes_lower), root()),
            Comparison(root(), order(range.includes_upper), speller.term(&range.upper)?),
            Comparison(left.clone(), Order::Equal, right.clone()),
            Comparison(decimal((lower * &scale).ceil() - 1), Order::Less, root()),
            Comparison(root(), Order::Less, decimal((upper * &scale).floor() + 1)),
        ];
        Ok(Root {
            index,
            name: definition.name.text.clone(),
            value,
            facts,
            difference: left.with(Binary::Minus, right),
        })
    }

    fn bracket(&self, bits: u32, case: &Case) -> Result<Bracket> {
        let (lower, _) = self.value.bounds(case, |lower, upper| Rational::from(upper - lower) << bits < 1)?;
        let near = (lower << bits).floor();
        Ok(Bracket { root: self.index, lower: (near.clone() - 2) >> bits, upper: (near + 4) >> bits })
    }
}

/// The roots in these formulas, and those in their definitions, in the file's order.
pub fn roots_in<'a>(formulas: impl IntoIterator<Item = &'a Formula>, speller: Speller) -> Result<Vec<Root>> {
    let (mut wanted, mut roots) = (BTreeSet::new(), Vec::new());
    formulas.into_iter().for_each(|formula| formula.add_roots_to(&mut wanted));
    while let Some(index) = wanted.pop_last() {
        let root = Root::new(index, speller)?;
        root.facts.iter().flat_map(|fact| [&fact.0, &fact.2]).for_each(|side| side.add_roots_to(&mut wanted));
        wanted.retain(|other| *other < index);
        roots.insert(0, root);
    }
    Ok(roots)
}

/// Intervals in which each root is known to at least so many bits.
pub fn intervals(roots: &[Root], bits: u32, case: &Case) -> Result<Precise> {
    let widths = iter::successors(Some(bits + NARROWER * roots.len() as u32), |bits| bits.checked_sub(NARROWER));
    let brackets = roots.iter().zip(widths.skip(1)).map(|(root, bits)| root.bracket(bits, case));
    Ok(Precise { bits: bits + NARROWER * roots.len() as u32, brackets: brackets.collect::<Result<_>>()? })
}

/// What `check_roots` accepts.
pub fn crossings(roots: &[Root], numbers: &Precise) -> Result<Vec<Crossing>> {
    let crossing = |(place, root): (usize, &Root)| {
        let bracket = numbers.brackets[place].clone();
        let is_positive_at = |end: &Rational, equation: &Formula| {
            let mut numbers = numbers.clone();
            numbers.brackets[place] = Bracket { root: root.index, lower: end.clone(), upper: end.clone() };
            numbers.is_positive(&numbers.evaluate(equation))
        };
        let rises = |equation: &Formula| {
            is_positive_at(&bracket.lower, &equation.clone().under(Unary::Neg))
                && is_positive_at(&bracket.upper, equation)
        };
        // An interval has a value only if each operand is inside its domain, so the equation is smooth.
        let equation = [root.difference.clone(), root.difference.clone().under(Unary::Neg)].into_iter().find(rises);
        let equation = equation.filter(|equation| numbers.evaluate(equation).is_some()).ok_or_else(|| {
            Stop::unknown(format!("Rocq finds a root by a change of sign, and none is seen at {}", quote(&root.name)))
        })?;
        Ok(Crossing { bracket, equation })
    };
    roots.iter().enumerate().map(crossing).collect()
}
