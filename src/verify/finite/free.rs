//! `bound` and `attained` of a finite program, for all values of the parameters at once.

use std::collections::HashSet;

use super::FiniteChecks;
use crate::number::{Real, Signs, inequality};
use crate::stop::{Result, Stop};

/// Past this many residuals that are not proved, no assumptions are suggested.
const SUGGESTIONS: usize = 16;

impl FiniteChecks<'_> {
    pub(super) fn bound_everywhere(&self) -> Result<()> {
        let (context, rho) = (self.context, self.context.rho()?);
        let (mut seen, mut unproved, mut gravest) = (HashSet::new(), Vec::new(), None::<Stop>);
        for state in self.program.states() {
            for step in self.steps(&rho, state, context.case)? {
                let residual = step.residual.ok_or_else(|| context.suspect(None))?;
                if !seen.insert(residual.clone()) {
                    continue;
                }
                let stop = match context.has_fault(|case| residual.is(Signs::NEGATIVE, case)) {
                    Ok(_) => continue,
                    Err(stop @ Stop::Refuted(_)) => stop,
                    Err(stop @ Stop::Unknown(_)) => gravest.take().unwrap_or(self.in_residual(stop, state)?),
                    Err(stop) => return Err(gravest.unwrap_or(stop)),
                };
                unproved.push(residual);
                if unproved.len() > SUGGESTIONS && matches!(stop, Stop::Refuted(_)) {
                    return Err(stop);
                }
                gravest = Some(stop);
            }
        }
        if (1..=SUGGESTIONS).contains(&unproved.len()) {
            context.notes.missing.replace(self.missing(unproved).unwrap_or_default());
        }
        gravest.map_or(Ok(()), Err)
    }

    /// Conditions that make every residual >= 0, of which none follows from the others. There are none
    /// unless some value meets them all.
    fn missing(&self, mut residuals: Vec<Real>) -> Result<Vec<String>> {
        let (region, case) = (self.context.branch.region(), self.context.case);
        let with = |assumed: &[Real], negative: Option<&Real>| {
            region.search(case, |branch, case| {
                let hold =
                    || assumed.iter().try_fold(true, |all, value| Ok(all && value.is(Signs::NONNEGATIVE, case)?));
                Ok(branch.hastily(hold)? && negative.map_or(Ok(true), |value| value.is(Signs::NEGATIVE, case))?)
            })
        };
        if with(&residuals, None)?.is_none() {
            return Ok(Vec::new());
        }
        for index in (0..residuals.len()).rev() {
            let residual = residuals.remove(index);
            if residuals.is_empty() || !matches!(with(&residuals, Some(&residual)), Ok(None)) {
                residuals.insert(index, residual);
            }
        }
        residuals.iter().map(|residual| inequality(&residual.canonical(case)?, Signs::NONNEGATIVE, case)).collect()
    }

    pub(super) fn attained_everywhere(&self, bound_holds: bool) -> Result<()> {
        let (context, rho, mut open) = (self.context, self.context.rho()?, None);
        let missed = if bound_holds { Signs::POSITIVE } else { Signs::NONZERO };
        for state in self.program.states() {
            let (policy, steps) = (self.policy(state, context.case)?, self.steps(&rho, state, context.case)?);
            let candidates = steps.iter().filter(|step| policy.is_none_or(|input| input == step.input));
            let residuals: Vec<&Real> = candidates.filter_map(|step| step.residual.as_ref()).collect();
            if residuals.iter().any(|residual| residual.is_plain_zero()) {
                continue;
            }
            match context
                .has_fault(|case| residuals.iter().try_fold(true, |all, value| Ok(all && value.is(missed, case)?)))
            {
                Err(stop @ Stop::Unknown(_)) => open = open.or(Some(self.in_residual(stop, state)?)),
                other => other.map(drop)?,
            }
        }
        open.map_or(Ok(()), Err)
    }
}
