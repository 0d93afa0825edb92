//! What `bound` of a finite program lacks, where it is not proved for all values of the parameters.

use super::FiniteChecks;
use crate::explain::counterexample::unconfirmed;
use crate::kernel::theorems::Shortfall;
use crate::number::{Real, Signs, inequality};
use crate::stop::{Result, Stop};

/// Past this many residuals that are not proved, no assumptions are suggested.
const SUGGESTIONS: usize = 16;

impl FiniteChecks<'_> {
    /// A suspicion if there is one, and else the first open question.
    pub(super) fn falls_short(&self, found: Vec<Shortfall>, are_all: bool) -> Stop {
        let (mut residuals, mut suspicion, mut doubt) = (Vec::new(), None, None);
        for Shortfall { residual, lead } in found {
            residuals.extend(residual);
            match lead {
                Ok(lead) => suspicion = Some(self.context.suspect(lead)),
                Err(stop) => doubt = doubt.or(Some(stop)),
            }
        }
        if are_all && residuals.len() <= SUGGESTIONS {
            self.context.notes.missing.replace(self.missing(residuals).unwrap_or_default());
        }
        suspicion.or(doubt).unwrap_or_else(unconfirmed)
    }

    /// Conditions that make every residual >= 0, of which none follows from the others. There are none
    /// unless some value meets them all.
    fn missing(&self, mut residuals: Vec<Real>) -> Result<Vec<String>> {
        let (region, case) = (self.context.instance.region(), self.context.case);
        let with = |assumed: &[Real], negative: Option<&Real>| {
            region.is_free_of(case, |branch, case| {
                let hold =
                    || assumed.iter().try_fold(true, |all, value| Ok(all && value.is(Signs::NONNEGATIVE, case)?));
                Ok(branch.hastily(hold)? && negative.map_or(Ok(true), |value| value.is(Signs::NEGATIVE, case))?)
            })
        };
        if with(&residuals, None)? {
            return Ok(Vec::new());
        }
        for index in (0..residuals.len()).rev() {
            let residual = residuals.remove(index);
            if residuals.is_empty() || !with(&residuals, Some(&residual)).unwrap_or(false) {
                residuals.insert(index, residual);
            }
        }
        residuals.iter().map(|residual| inequality(&residual.canonical(case)?, Signs::NONNEGATIVE, case)).collect()
    }
}
