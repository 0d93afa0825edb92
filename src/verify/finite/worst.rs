//! Which of the negative residuals of a finite program is shown: the least, or one about as bad that is simpler.

use std::cmp::Ordering;

use rug::Rational;

use super::FiniteChecks;
use crate::explain::Quantity;
use crate::explain::context::Context;
use crate::explain::counterexample::{Refutation, is_below, unconfirmed};
use crate::kernel::machine::Residual;
use crate::meaning::eval::{FiniteDynamics, Step};
use crate::number::{Case, Real};
use crate::stop::Result;

/// The least residual is found exactly if that takes no more output histories than this.
const HISTORIES: usize = 1 << 10;
/// Otherwise the simplest of this many faults is shown.
const CANDIDATES: usize = 1 << 11;

pub struct Worst {
    pub state: usize,
    pub step: Step,
    pub least: Least,
}

/// What is known of the least residual.
pub enum Least {
    IsThis,
    Between([Rational; 2]),
    Unknown,
}

impl Least {
    /// The least rho that h supports, given the residual that is shown.
    pub fn rho(self, rho: &Real, residual: Option<&Real>, case: &Case) -> Option<Quantity> {
        match self {
            Least::IsThis => Quantity::new(&rho.sub(residual?).ok()?, case).ok(),
            Least::Between([lower, upper]) => {
                Quantity::between(&rho.sub(&upper.into()).ok()?, &rho.sub(&lower.into()).ok()?, case).ok()
            }
            Least::Unknown => None,
        }
    }
}

impl FiniteChecks<'_> {
    fn inputs(&self) -> usize {
        self.context.certificate.shape.inputs.size()
    }

    fn at_pair(&self, rho: &Real, pair: usize, least: Least, case: &Case) -> Result<Worst> {
        let state = pair / self.inputs();
        Ok(Worst { state, step: self.finite.step(rho, state, pair % self.inputs(), case)?, least })
    }

    /// Where some enclosure is negative.
    #[allow(clippy::float_arithmetic)]
    pub(super) fn worst_enclosed(&self) -> Result<Refutation> {
        let (enclosures, rho, case) = (self.finite.enclosures()?, &self.context.rho()?, self.context.case);
        // The least residual is at most this.
        let ceiling = enclosures.iter().fold(0.0, |least, residual| residual.upper.min(least));
        let cost = |pair: &usize| self.finite.program.histories(pair / self.inputs(), pair % self.inputs());
        let such_that = |test: fn(Residual, f64) -> bool| {
            (0..enclosures.len()).filter(move |&pair| test(enclosures[pair], ceiling))
        };
        let rivals = such_that(|residual, ceiling| residual.lower <= ceiling).take(HISTORIES + 1);
        if rivals.fold(0usize, |sum, pair| sum.saturating_add(cost(&pair))) <= HISTORIES {
            let rivals = such_that(|residual, ceiling| residual.lower <= ceiling || residual.lower.is_nan());
            return self.violated(self.least_of(rivals, None)?);
        }
        let faults = such_that(|residual, ceiling| residual.is_negative() && residual.upper <= ceiling / 2.0);
        let pair = faults.take(CANDIDATES).min_by_key(cost).ok_or_else(unconfirmed)?;
        let floor = enclosures
            .iter()
            .try_fold(ceiling, |least, residual| (!residual.lower.is_nan()).then(|| residual.lower.min(least)));
        let ends = floor.and_then(|floor| Some([Rational::from_f64(floor)?, Rational::from_f64(ceiling)?]));
        let least = ends.map_or(Least::Unknown, Least::Between);
        if cost(&pair).min(self.finite.program.model.graph.nodes) > HISTORIES && enclosures[pair].upper.is_finite() {
            return self.violated_at_length(pair, least);
        }
        self.violated(self.at_pair(rho, pair, least, case)?)
    }

    /// Where exact arithmetic has found this pair negative.
    pub(super) fn worst_from(&self, pair: usize, is_first: bool) -> Result<Worst> {
        let (enclosures, case) = (self.finite.enclosures()?, &self.context.case.with_grace());
        let least = if is_first { Least::IsThis } else { Least::Unknown };
        let first = self.at_pair(&Context { case, ..self.context }.rho()?, pair, least, case)?;
        let later = pair + 1..self.finite.program.size() * self.inputs();
        self.least_of(later.filter(|&pair| enclosures.get(pair).is_none_or(|it| it.is_open())), Some(first))
    }

    fn least_of(&self, pairs: impl Iterator<Item = usize>, mut worst: Option<Worst>) -> Result<Worst> {
        let (program, case, mut is_settled) = (&self.finite.program, self.context.case, true);
        let is_pair = |pair: &usize| {
            program.contains(pair / self.inputs())
                && program.actions(pair / self.inputs()).contains(&(pair % self.inputs()))
        };
        let scan = || {
            let rho = self.context.rho()?;
            for pair in pairs.filter(is_pair) {
                let rival = self.at_pair(&rho, pair, Least::IsThis, case)?;
                match (rival.step.sign(case), &mut worst) {
                    (Ok(Ordering::Less), None) => worst = Some(rival),
                    (Ok(Ordering::Less), Some(worst)) if is_below(&rival.step, &worst.step, case) => {
                        (worst.state, worst.step) = (rival.state, rival.step);
                    }
                    (Ok(Ordering::Less), Some(worst)) => {
                        let both = rival.step.residual.as_ref().zip(worst.step.residual.as_ref());
                        is_settled &= both.is_none_or(|(new, old)| new.compare(old, case).is_ok());
                    }
                    (sign, _) => is_settled &= sign.is_ok(),
                }
            }
            Ok(())
        };
        // A fault that is in hand is shown even if the time runs out.
        let ended: Result<()> = { scan }();
        match worst {
            Some(worst) if is_settled && ended.is_ok() => Ok(worst),
            Some(worst) => Ok(Worst { least: Least::Unknown, ..worst }),
            None => ended.and(Err(unconfirmed())),
        }
    }
}
