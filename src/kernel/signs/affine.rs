//! A function lies between two parallel planes, also on a box that reaches `log2(0)`. Each step of its tape is
//! replaced by a line, and the error of that is enclosed. `x log2(x)` lies between a tangent and its values at the ends.

use super::tape::{Step, Tape};
use crate::number::{Extended, Signs};

/// At each point of the box where the function is defined, it lies in `rest` plus the slopes times the distances
/// from the centre.
#[derive(Clone)]
pub struct Affine {
    pub slopes: Vec<Extended>,
    pub rest: Extended,
}

impl Affine {
    fn add(&self, other: &Affine) -> Affine {
        let slopes = self.slopes.iter().zip(&other.slopes).map(|(a, b)| a.add(b)).collect();
        Affine { slopes, rest: self.rest.add(&other.rest) }
    }

    fn times_plus(&self, factor: &Extended, term: &Extended) -> Affine {
        let slopes = self.slopes.iter().map(|slope| slope.mul(factor)).collect();
        Affine { slopes, rest: self.rest.mul(factor).add(term) }
    }
}

impl Tape {
    pub(super) fn affine(&self, whole: &[Extended], centre: &[Extended], precision: u32) -> Affine {
        let (values, number) = (self.values(whole, precision), |n: u32| Extended::rational(&n.into(), precision));
        let (ln2, mut forms) = (Extended::ln2(precision), Vec::<Affine>::new());
        for (step, value) in self.steps.iter().zip(&values) {
            let flat = || Affine { slopes: vec![number(0); whole.len()], rest: value.clone() };
            // By the mean value theorem, f(a) = f(c) + f'(between) (a - c), for c in the middle of a's interval.
            let smooth = |a: usize, f: &dyn Fn(&Extended) -> Extended, derivative: Extended| {
                let (c, slope) = (values[a].middle(), derivative.middle());
                let error = derivative.add(&slope.neg()).mul(&values[a].add(&c.neg()));
                let line = forms[a].times_plus(&slope, &f(&c).add(&slope.mul(&c).neg()).add(&error));
                if values[a].is_finite() && line.rest.is_finite() { line } else { flat() }
            };
            let form = match *step {
                Step::Variable(index) => Affine {
                    slopes: (0..whole.len()).map(|other| number(u32::from(other == index))).collect(),
                    rest: centre[index].clone(),
                },
                Step::Add(a, b) => forms[a].add(&forms[b]),
                // a b = d a + c b - c d + (a - c) (b - d), for any c and d.
                Step::Mul(a, b) if values[a].is_finite() && values[b].is_finite() => {
                    let (c, d) = (values[a].middle(), values[b].middle());
                    let error = values[a].add(&c.neg()).mul(&values[b].add(&d.neg()));
                    forms[a].times_plus(&d, &error).add(&forms[b].times_plus(&c, &c.mul(&d).neg()))
                }
                Step::Pow(a, 1) => forms[a].clone(),
                Step::Pow(a, n) => smooth(a, &|x| x.pow(n), values[a].pow(n - 1).mul(&number(n))),
                Step::Exp2(a) => smooth(a, &Extended::exp2, value.mul(&ln2)),
                Step::Reciprocal(a) if values[a].signs().is_definite() => {
                    smooth(a, &Extended::reciprocal, value.pow(2).neg())
                }
                Step::Log2(a) if values[a].signs() == Signs::POSITIVE => {
                    smooth(a, &Extended::log2, values[a].mul(&ln2).reciprocal())
                }
                Step::TimesLog2(a) if values[a].is_finite() => {
                    let (slope, rest) = values[a].times_log2_less_a_line();
                    forms[a].times_plus(&slope, &rest)
                }
                _ => flat(),
            };
            forms.push(form);
        }
        forms.pop().unwrap_or(Affine { slopes: Vec::new(), rest: Extended::everything(precision) })
    }
}
