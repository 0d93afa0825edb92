//! Finds the inferences that settle a computation's ties.
//!
//! Logarithms of rationals are written over a coprime basis. A power of 2 whose exponent is a rational combination
//! of logarithms is a radical. Relations between other logarithms are guessed from their digits, and kept if the
//! products are equal.

use rug::{Integer, Rational};

use super::exact::{Name, Powers, power_of_two};
use super::polynomial::{Polynomial, Quotient};
use super::{Arithmetic, Exact, Inference, Precise, lattice};
use crate::export::formula::{Binary, Formula, Unary};
use crate::number::Case;
use crate::stop::Result;

const HIGHEST_INDEX: u32 = 32;
const HIGHEST_EXPONENT: u32 = 1000;
/// Products of earlier radicals that are tried for a new one.
const MOST_PRODUCTS: usize = 256;
/// Logarithms in one lattice, and the bits of precision for each.
const MOST_GUESSED: usize = 48;
const BITS_FOR_EACH: u32 = 16;
/// The powers of a root in which a square root is sought, and the precision for that.
const ROOT_POWERS: u32 = 4;
const BITS_FOR_A_SQUARE_ROOT: u32 = 160;

/// Inferences for what `work` computes. `finer` gives intervals of more bits.
pub fn discover(
    base: &Precise,
    equations: &[Formula],
    finer: impl Fn(u32) -> Result<Precise>,
    case: &Case,
    work: impl Fn(&Exact) -> Result<()>,
) -> Result<Vec<Inference>> {
    let explore = |basis: &[Integer]| {
        let Some(exact) = Exact::new(base, equations, &[]) else { return Ok(None) };
        exact.is_exploring.set(true);
        infer(&exact, Inference::LogOfTwo);
        // A later variable is rewritten by the earlier ones, so the basis comes first.
        basis.iter().for_each(|element| drop(exact.log_two(&exact.rational(&element.into()))));
        (0..equations.len()).for_each(|root| _ = equation(&exact, root));
        work(&exact)?;
        for name in names(&exact, false) {
            infer(&exact, Inference::LogOfExp(name.written));
        }
        Result::Ok(Some(exact))
    };
    let Some(first) = explore(&[])? else { return Ok(Vec::new()) };
    if !first.has_doubt.get() {
        return Ok(first.inferences.take());
    }
    let basis = coprime_basis(names(&first, true).iter().filter_map(|name| name.argument.as_rational()), case)?;
    let Some(exact) = explore(&basis)? else { return Ok(Vec::new()) };
    let mut guessed: Vec<Formula> = basis.iter().map(Formula::number).collect();
    for name in names(&exact, true) {
        case.tick()?;
        match name.argument.as_rational() {
            Some(value) => over_basis(&exact, &value, &basis),
            None => guessed.push(name.written),
        }
    }
    radicals(&exact, case)?;
    square_roots(&exact, &finer(BITS_FOR_A_SQUARE_ROOT + 64)?, case)?;
    if guessed.len() > basis.len() && guessed.len() <= MOST_GUESSED {
        let bits = BITS_FOR_EACH * (guessed.len() as u32 + 4);
        guess(&exact, &guessed, &finer(bits + 64)?, bits, case)?;
    }
    Ok(exact.inferences.take())
}

fn names(exact: &Exact, is_log: bool) -> Vec<Name> {
    exact.names.borrow().iter().filter(|name| name.is_log == is_log).cloned().collect()
}

/// Adds an inference if it checks, and its rule is `wanted`.
fn infer_if(exact: &Exact, inference: Inference, wanted: impl Fn(&Polynomial) -> bool) -> bool {
    exact.has_overflowed.set(false);
    let rule = exact.rule(&inference).filter(|rule| rule.lead().is_some() && wanted(rule));
    rule.filter(|_| !exact.has_overflowed.get()).map(|rule| exact.accept(inference, rule)).is_some()
}

fn infer(exact: &Exact, inference: Inference) -> bool {
    infer_if(exact, inference, |_| true)
}

/// An equation between natural logarithms has the factor ln 2, which would keep its rule from applying.
fn equation(exact: &Exact, root: usize) -> Option<bool> {
    infer(exact, Inference::Equation(root)).then_some(())?;
    let rest = Quotient::whole(exact.rules.borrow().0.last()?.over(&vec![0])?);
    Some(infer(exact, Inference::Cancel(Formula::number(2).under(Unary::Ln), exact.written(&rest)?)))
}

/// The powers with positive exponents, and those with negative ones.
fn sides(powers: impl IntoIterator<Item = (Formula, Integer)>) -> Option<(Powers, Powers)> {
    let (mut left, mut right) = (Powers::new(), Powers::new());
    for (base, exponent) in powers.into_iter().filter(|(_, exponent)| !exponent.is_zero()) {
        let size = exponent.as_abs().to_u32().filter(|size| *size <= HIGHEST_EXPONENT)?;
        if exponent > 0 { &mut left } else { &mut right }.push((base, size));
    }
    Some((left, right))
}

/// Pairwise coprime integers, of whose powers each number is a product.
fn coprime_basis(numbers: impl Iterator<Item = Rational>, case: &Case) -> Result<Vec<Integer>> {
    let mut pending: Vec<Integer> = numbers.flat_map(|it| <[Integer; 2]>::from(it.into_numer_denom())).collect();
    let mut basis: Vec<Integer> = Vec::new();
    while let Some(number) = pending.pop() {
        case.tick()?;
        let mut divisors = basis.iter().map(|element| Integer::from(element.gcd_ref(&number))).enumerate();
        match divisors.find(|(_, divisor)| *divisor > 1) {
            Some((place, divisor)) => pending.extend([basis.swap_remove(place) / &divisor, number / &divisor, divisor]),
            None => basis.extend((number > 1).then_some(number)),
        }
    }
    basis.sort();
    Ok(basis)
}

fn over_basis(exact: &Exact, value: &Rational, basis: &[Integer]) {
    let exponent = |element: &Integer| {
        let times = |number: &Integer| i64::from(number.clone().remove_factor(element).1);
        (Formula::number(element), Integer::from(times(value.denom()) - times(value.numer())))
    };
    if let Some((left, right)) = sides(basis.iter().map(exponent).chain([(Formula::number(value), 1.into())])) {
        infer(exact, Inference::EqualLogs(left, right));
    }
}

/// Gives each radical its rule: the lowest power of it that is a product of powers of other numbers.
fn radicals(exact: &Exact, case: &Case) -> Result<()> {
    let mut products = vec![Powers::new()];
    for Name { written, .. } in names(exact, false) {
        let radical = power_of_two(&written);
        let relation = |product: &Powers| {
            let less = |exponent: Formula, (earlier, times): &(Formula, u32)| {
                exponent.with(Binary::Minus, Formula::number(*times).with(Binary::Times, earlier.clone()))
            };
            let exponent = exact.evaluate(&product.iter().fold(written.clone(), less)).1?.as_polynomial()?;
            let index = exponent.0.values().fold(Integer::from(1), |index, share| index.lcm(share.denom()));
            let mut powers = vec![(radical.clone(), index.clone())];
            powers.extend(product.iter().map(|(earlier, times)| (power_of_two(earlier), -index.clone() * times)));
            for (monomial, share) in exponent.0 {
                let base = match monomial[..] {
                    [] => Formula::number(2),
                    [variable] => names(exact, true).into_iter().find(|name| name.variable == variable)?.written,
                    _ => return None,
                };
                powers.push((base, (-share * &index).into_numer_denom().0));
            }
            Some((index.to_u32().filter(|index| *index <= HIGHEST_INDEX)?, sides(powers)?))
        };
        case.spend(products.len())?;
        let lowest = products.iter().filter_map(relation).min_by_key(|(index, _)| *index);
        // A rule for a product of variables could disagree with the others.
        let is_for_a_power = |rule: &Polynomial| rule.lead().is_some_and(|(lead, _)| lead.first() == lead.last());
        let index = lowest.map_or(2, |(index, (left, right))| {
            infer_if(exact, Inference::EqualProducts(left, right), is_for_a_power);
            index
        });
        let longer = (1..index).flat_map(|times| products.iter().map(move |product| (product, times)));
        let longer = longer.map(|(product, times)| [&product[..], &[(written.clone(), times)]].concat());
        let longer: Vec<Powers> = longer.take(MOST_PRODUCTS.saturating_sub(products.len())).collect();
        products.extend(longer);
    }
    Ok(())
}

/// A square root a that is a polynomial b in a root of the certificate: a - b is 0, as (a + b)(a - b) is.
fn square_roots(exact: &Exact, fine: &Precise, case: &Case) -> Result<()> {
    for (name, bracket) in names(exact, false).iter().flat_map(|name| fine.brackets.iter().map(move |it| (name, it))) {
        let radical = power_of_two(&name.written);
        let powers = (0..ROOT_POWERS).map(|exponent| Formula::Root(bracket.root).pow(exponent));
        let values: Vec<Formula> = [radical.clone()].into_iter().chain(powers).collect();
        let relations = relations(&values, fine, BITS_FOR_A_SQUARE_ROOT, case)?;
        if let Some(relation) = relations.iter().find(|relation| relation[0] != 0) {
            let share = |times: &Integer| Formula::number(-Rational::from((times, &relation[0])));
            let terms =
                relation.iter().zip(values).skip(1).map(|(times, power)| share(times).with(Binary::Times, power));
            let b = terms.fold(Formula::number(0), |sum, term| sum.with(Binary::Plus, term));
            infer(
                exact,
                Inference::Cancel(radical.clone().with(Binary::Plus, b.clone()), radical.with(Binary::Minus, b)),
            );
        }
    }
    Ok(())
}

fn guess(exact: &Exact, arguments: &[Formula], fine: &Precise, bits: u32, case: &Case) -> Result<()> {
    let logarithms: Vec<Formula> = arguments.iter().map(|argument| argument.clone().under(Unary::Log2)).collect();
    for relation in relations(&logarithms, fine, bits, case)? {
        case.tick()?;
        if let Some((left, right)) = sides(arguments.iter().cloned().zip(relation)) {
            infer(exact, Inference::EqualLogs(left, right));
        }
    }
    Ok(())
}

/// Small whole coefficients under which the values cancel, to so many bits.
fn relations(values: &[Formula], fine: &Precise, bits: u32, case: &Case) -> Result<Vec<Vec<Integer>>> {
    let digits = |value| Some((fine.evaluate(value)?.ends()?.0 << bits).round().into_numer_denom().0);
    values.iter().map(digits).collect::<Option<Vec<_>>>().map_or(Ok(Vec::new()), |it| lattice::relations(&it, case))
}
