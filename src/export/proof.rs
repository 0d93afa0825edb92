//! Chooses the data from which Rocq proves some bounds: the rate, the rounding, and the arithmetic.
//!
//! The rate is rho itself where that can be proved, and otherwise a fraction between rho and the bounds.

use rug::Rational;

use super::formula::{Comparison, Formula, Order};
use super::numbers::{Arithmetic, Doubles, Exact, Inference, discover};
use super::program::{Method, Program, Table};
use super::rehearsal::Rehearsal;
use super::roots::{self, Crossing, Root, roots_in};
use super::spelling::Speller;
use crate::meaning::model::Model;
use crate::number::{Real, Signs, simplest_between};
use crate::stop::{Result, Stop};

/// The precisions that are tried, in bits.
pub const LADDER: [u32; 4] = [64, 256, 1024, 4096];
const DIGITS_IN_DOUBLES: u32 = 15;
/// A larger program gets slow arithmetic only if some bound needs it.
const FEW_STEPS: usize = 400;

/// What one theorem says of a capacity.
pub struct Bound {
    /// Of the feedback, if there is any.
    pub delay: Option<usize>,
    pub strict: bool,
    pub value: Real,
    pub spelt: Formula,
    /// Those that the statement speaks of.
    pub roots: Vec<Root>,
    /// If not, it is proved only where that costs little.
    pub is_needed: bool,
}

/// As `certificate` in `rocq/Checker.v`.
pub struct Proof {
    /// The precision of the exact numbers. `None` where doubles are enough for them too.
    pub bits: Option<u32>,
    pub crossings: Vec<Crossing>,
    pub inferences: Vec<Inference>,
    pub in_doubles: bool,
    pub rate: Formula,
    pub program: Program<Formula>,
    pub logarithms: usize,
    /// For each bound, whether it follows.
    pub proves: Vec<bool>,
}

#[derive(Clone, Copy, PartialEq)]
enum Way {
    /// Rounded data, in machine arithmetic.
    Doubles,
    /// The certificate's own numbers, with ties.
    Exactly,
    /// Rounded data, at a higher precision.
    Precisely,
}

pub struct Prover<'a> {
    pub speller: Speller<'a>,
    pub method: Method,
    pub model: &'a Model,
    pub channel: &'a Table,
    pub bounds: &'a [Bound],
}

impl Prover<'_> {
    /// The proof of as many bounds as can be had. An error says why there is none.
    pub fn prove(&self) -> Result<Proof> {
        let (case, rho) = (self.speller.evaluator.case(), self.speller.evaluator.rho()?);
        let (mut has_tie, mut least_slack) = (false, None::<Rational>);
        for bound in self.bounds.iter().filter(|bound| bound.is_needed) {
            let slack = bound.value.sub(&rho)?;
            if slack.is(Signs::POSITIVE, case)? {
                let (slack, _) = slack.bounds(case, |lower, upper| Rational::from(lower * 2) > *upper)?;
                least_slack = least_slack.into_iter().chain([slack]).min();
            } else {
                has_tie = true;
            }
        }
        let at_rho = self.at_rate(&rho, has_tie);
        let Some(slack) = least_slack else { return at_rho };
        let count =
            |proof: &Proof| self.bounds.iter().zip(&proof.proves).filter(|(it, is)| it.is_needed && **is).count();
        let at_rho = match at_rho {
            Ok(proof) if count(&proof) == self.bounds.iter().filter(|it| it.is_needed).count() => return Ok(proof),
            Err(Stop::OutOfBudget) => return Err(Stop::OutOfBudget),
            other => other,
        };
        let quarter: Rational = slack / 4;
        let (_, above) = rho.bounds(case, |lower, upper| Rational::from(upper - lower) * 2 < quarter)?;
        let rate = simplest_between(&(quarter.clone() * 2 + &above), &(quarter * 3 + above));
        match (at_rho, self.at_rate(&rate.into(), true)) {
            (Ok(first), second) if second.as_ref().map_or(0, count) < count(&first) => Ok(first),
            (_, second) => second,
        }
    }

    fn at_rate(&self, rate: &Real, at_any_cost: bool) -> Result<Proof> {
        let program = self.method.program(self.speller.evaluator, self.model, self.channel, rate)?;
        let (is_rho, is_small) = (*rate == self.speller.evaluator.rho()?, program.size(self.channel) <= FEW_STEPS);
        // A small program is likely to be a closed form, and a large one to have a little slack.
        let ways: &[Way] = match (is_rho, is_small) {
            (false, _) => &[Way::Doubles, Way::Precisely],
            (true, true) => &[Way::Doubles, Way::Exactly, Way::Precisely],
            (true, false) if at_any_cost => &[Way::Doubles, Way::Precisely, Way::Exactly],
            (true, false) => &[Way::Doubles],
        };
        let (spelt, mut cause) = (self.speller.real(rate)?, None);
        for &way in ways {
            match self.in_way(way, &program, &spelt) {
                Ok(Some(proof)) => return Ok(proof),
                Ok(None) => {}
                Err(Stop::OutOfBudget) => return Err(Stop::OutOfBudget),
                Err(stop) => cause = cause.or(Some(stop)),
            }
        }
        Err(cause.unwrap_or_else(tie))
    }

    /// At the least precision that leaves no doubt.
    fn in_way(&self, way: Way, given: &Program<Real>, rate: &Formula) -> Result<Option<Proof>> {
        let (case, mut best) = (self.speller.evaluator.case(), None::<Proof>);
        for bits in LADDER {
            let program = match way {
                Way::Doubles => given.rounded(DIGITS_IN_DOUBLES, case)?,
                Way::Exactly => given.exact(self.speller)?,
                Way::Precisely => given.rounded(bits * 3 / 10, case)?,
            };
            let (proof, has_doubt) = self.attempt(way, program, rate, bits)?;
            let count = |proof: &Option<Proof>| proof.as_ref().map(|it| it.proves.iter().filter(|is| **is).count());
            if count(&proof) > count(&best) {
                best = proof;
            }
            if !has_doubt {
                break;
            }
        }
        Ok(best)
    }

    /// Also says whether more bits might prove more.
    fn attempt(&self, way: Way, program: Program<Formula>, rate: &Formula, bits: u32) -> Result<(Option<Proof>, bool)> {
        let (case, mut logarithms) = (self.speller.evaluator.case(), 0);
        if way == Way::Doubles {
            let rehearsal = Rehearsal::new(&Doubles, self.channel, &program, rate, case);
            if !rehearsal.passes()? {
                return Ok((None, false));
            }
            logarithms = rehearsal.logarithms.get();
        }
        let data = program.rows().iter().flatten().chain(&program.h);
        let roots = roots_in(data.chain([rate]).chain(self.bounds.iter().map(|it| &it.spelt)), self.speller)?;
        let base = roots::intervals(&roots, bits, case)?;
        let Ok(crossings) = roots::crossings(&roots, &base) else { return Ok((None, true)) };
        let equations: Vec<Formula> = crossings.iter().map(|crossing| crossing.equation.clone()).collect();
        let inferences = discover(
            &base,
            &equations,
            |bits| roots::intervals(&roots, bits, case),
            case,
            |exact| {
                if way == Way::Exactly {
                    Rehearsal::new(exact, self.channel, &program, rate, case).passes()?;
                }
                self.bounds.iter().try_for_each(|bound| case.tick().map(|()| _ = follows(bound, rate, exact)))
            },
        )?;
        let Some(exact) = Exact::new(&base, &equations, &inferences) else { return Ok((None, true)) };
        if way != Way::Doubles {
            let rehearsal = Rehearsal::new(&exact, self.channel, &program, rate, case);
            if !rehearsal.passes()? || exact.has_overflowed.get() {
                // Rounding can turn a slight slack into a fault that is beyond doubt.
                return Ok((None, exact.has_doubt.get() || way == Way::Precisely));
            }
            logarithms = rehearsal.logarithms.get();
        }
        let proves = self.bounds.iter().map(|bound| follows(bound, rate, &exact)).collect();
        // `Print Assumptions` is quicker for a proof that rests on one kind of interval.
        let is_plain = |bound: &Bound| {
            let is_rate = rate.as_rational().is_some_and(|rate| bound.spelt.as_rational() == Some(rate));
            is_rate || Doubles.proves(&Comparison(rate.clone(), Order::Less, bound.spelt.clone()))
        };
        let in_doubles = way == Way::Doubles;
        let is_all_in_doubles = in_doubles && roots.is_empty() && self.bounds.iter().all(is_plain);
        let bits = (!is_all_in_doubles).then(|| base.bits_in_rocq());
        let rate = rate.clone();
        let has_doubt = exact.has_doubt.get();
        Ok((Some(Proof { bits, crossings, inferences, in_doubles, rate, program, logarithms, proves }), has_doubt))
    }
}

fn follows(bound: &Bound, rate: &Formula, exact: &Exact) -> bool {
    let last = Comparison(rate.clone(), if bound.strict { Order::Less } else { Order::AtMost }, bound.spelt.clone());
    exact.has_overflowed.set(false);
    bound.roots.iter().flat_map(|root| &root.facts).chain([&last]).all(|fact| exact.proves(fact))
        && !exact.has_overflowed.get()
}

pub fn tie() -> Stop {
    Stop::unknown("this bound rests on a tie that the Rocq library cannot settle yet")
        .help("add a decimal just above it with `--claim`, and that is exported")
}
