//! What a counterexample of a program on beliefs shows beside its state.

use super::BeliefChecks;
use crate::explain::context::Context;
use crate::explain::counterexample::{Refutation, show_belief, unconfirmed};
use crate::explain::region::cell_conditions;
use crate::explain::{Piece, Quantity, ShownState};
use crate::kernel::Answer;
use crate::kernel::simplex::{CellPath, Narrowing, Point, in_no_cell};
use crate::meaning::eval::{Belief, Step, any_belief, belief_at, numbers};
use crate::meaning::piecewise::{Path, Piecewise};
use crate::number::{Case, Real};
use crate::search::simplex::lowest_point;
use crate::stop::{Result, Stop};

/// The effort spent on the least rho, which is left out if it needs more.
const LEAST_RHO_STEPS: usize = 2_000_000;

fn number(value: &Piecewise) -> Result<Real> {
    value.as_constant().cloned().ok_or_else(unconfirmed)
}

impl BeliefChecks<'_> {
    /// Every action at a fixed belief.
    pub(super) fn steps(&self, rho: &Real, case: &Case, z: &Belief) -> Result<Vec<Step>> {
        let h = |z: &Belief| number(&self.beliefs.evaluator(case).h(z)?);
        let step = |input| {
            let reward =
                self.beliefs.program()?.reward(z, input, case)?.map(|reward| number(&reward.into())).transpose()?;
            Step::new(input, rho, h(z)?, reward, h(&self.beliefs.program()?.next(z, input, case)?)?)
        };
        self.inputs().map(step).collect()
    }

    pub(super) fn shown_next(&self, case: &Case, z: &Belief, input: usize) -> Result<Vec<(String, ShownState)>> {
        let next = numbers(&self.beliefs.program()?.next(z, input, case)?)?;
        Ok(vec![("1".into(), show_belief(Context { case, ..self.context }, &next)?)])
    }

    /// Adds the next state of the fault's action, and the pieces of h at both states.
    pub(super) fn with_pieces(&self, mut refutation: Refutation, case: &Case, point: &[Real]) -> Result<Refutation> {
        let (z, input) = (belief_at(point), refutation.input.ok_or_else(unconfirmed)?);
        let next = numbers(&self.beliefs.program()?.next(&z, input, case)?)?;
        refutation.counterexample.next = self.shown_next(case, &z, input)?;
        // A curved h has no linear piece.
        if self.is_simplex() {
            refutation.counterexample.piece = self.piece(case, point.to_vec()).ok();
            refutation.counterexample.next_piece = self.piece(case, next).ok();
        }
        Ok(refutation)
    }

    fn piece(&self, case: &Case, point: Vec<Real>) -> Result<Piece> {
        let z = any_belief(point.len());
        let path = CellPath::through(Point::new(point, case)?.ok_or_else(unconfirmed)?, &*self.search, case);
        let linear = path.linear(&self.beliefs.evaluator(&path).h(&z)?)?;
        let name = |index| self.context.certificate.shape.coordinate_name(index);
        Ok(Piece { formula: linear.written(name), conditions: cell_conditions(&path.here().cell, name)? })
    }

    /// rho less the infimum of the residual. `lowest` is a value that the residual takes.
    ///
    /// While some belief has a residual below `lowest`, it drops to the infimum on that belief's cell.
    /// So no smaller rho can serve, and the last search proves that this one does.
    pub(super) fn least_rho(&self, rho: &Real, mut lowest: Real) -> Result<Quantity> {
        let case = &self.context.case.with_steps(LEAST_RHO_STEPS);
        let z = any_belief(self.coordinates.len());
        let finite = |path: &dyn Path, input| {
            self.beliefs.residual(path, &z, input)?.ok_or_else(|| Stop::refuted("no rho serves"))
        };
        for input in self.inputs() {
            while let Answer::Open(witness) = in_no_cell(z.len(), &*self.search, case, |path| {
                Ok(self.beliefs.evaluator(path).in_domain(&z)?
                    && path.narrow_to_positive(&Piecewise::from(lowest.clone()).sub(&finite(path, input)?)?)?)
            })? {
                let path = CellPath::through(Point::clone(&witness.point), &*self.search, case);
                self.beliefs.evaluator(&path).in_domain(&z)?;
                let residual = path.linear(&finite(&path, input)?)?;
                lowest = lowest_point(&path.here().cell, &residual, case)?.value_of(&residual, case)?;
            }
        }
        Quantity::new(&rho.sub(&lowest)?, case)
    }
}
