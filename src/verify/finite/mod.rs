//! The checks of `dp window` and `dp feedback`: a proof from the kernel, or a counterexample at a state.

mod found;
mod free;
mod worst;

use super::{Finding, ProgramChecks};
use crate::explain::context::Context;
use crate::explain::counterexample::{Refutation, Suspect, show_finite};
use crate::kernel::theorems::{Finite, InCase, Violation};
use crate::kernel::{Answer, Proof};
use crate::meaning::eval::FiniteDynamics;
use crate::number::{Case, Real};
use crate::read::syntax::tree::TableName;
use crate::stop::{Result, Stop};
use worst::{Least, Worst};

pub struct FiniteChecks<'a> {
    pub context: Context<'a>,
    pub finite: &'a Finite<'a>,
}

/// A proof is passed on, and a lead is followed.
fn or_refute<Lead>(answer: Answer<InCase, Lead>, refute: impl FnOnce(Lead) -> Result<Refutation>) -> Finding {
    match answer {
        Answer::Proved(proof) => Ok(Answer::Proved(proof)),
        Answer::Open(lead) => refute(lead).map(Answer::Open),
    }
}

impl FiniteChecks<'_> {
    /// Builds the report of a fault at a state, with a little time of its own.
    fn at_state(&self, state: usize, build: impl FnOnce(&Suspect, &Case) -> Result<Refutation>) -> Result<Refutation> {
        let case = self.context.case.with_grace();
        let mut refutation = build(&Suspect::finite(Context { case: &case, ..self.context }, state)?, &case)?;
        if let Some(input) = refutation.input {
            let shown = |(next, chance): (usize, Real)| (chance.to_string(), show_finite(self.context, next));
            refutation.counterexample.next =
                self.finite.program.successors(state, input)?.into_iter().map(shown).collect();
        }
        Ok(refutation)
    }

    /// Points at the clause of `table` that gives this state's entry.
    fn at_entry(&self, mut refutation: Refutation, table: TableName, state: usize) -> Result<Refutation> {
        refutation.why.span = Some(self.context.certificate.table(table)?.entry(state)?.term.span);
        Ok(refutation)
    }

    fn violated(&self, Worst { state, step, least }: Worst) -> Result<Refutation> {
        self.at_state(state, |suspect, case| {
            let refutation = self.at_entry(suspect.violates_bound(&step)?, TableName::H, state)?;
            let least_rho = least.rho(&Context { case, ..self.context }.rho()?, step.residual.as_ref(), case);
            Ok(Refutation { least_rho, ..refutation })
        })
    }

    /// For a reward with too many terms to print. The second evaluator alone computes it.
    fn violated_at_length(&self, pair: usize, least: Least) -> Result<Refutation> {
        let inputs = self.context.certificate.shape.inputs.size();
        let (state, input) = (pair / inputs, pair % inputs);
        self.at_state(state, |suspect, case| {
            let refutation = suspect.violates_long_bound(input, self.finite.values(state, input, case)?)?;
            let least_rho = least.rho(&Context { case, ..self.context }.rho()?, None, case);
            Ok(Refutation { least_rho, ..self.at_entry(refutation, TableName::H, state)? })
        })
    }
}

impl ProgramChecks for FiniteChecks<'_> {
    fn defined(&self) -> Finding {
        or_refute(self.finite.defined()?, |(state, why)| {
            self.at_state(state, |suspect, _| suspect.undefined(why, None))
        })
    }

    fn domain(&self) -> Finding {
        or_refute(self.finite.domain()?, |(state, input)| {
            self.at_state(state, |suspect, _| suspect.leaves_domain(input))
        })
    }

    fn bound(&self) -> Finding {
        or_refute(self.finite.bound()?, |violation| match violation {
            _ if self.context.certificate.finds_h.is_some() => Err(self.no_h_is_found()?),
            Violation::Enclosed => self.worst_enclosed().map_err(Stop::in_proof),
            Violation::Exact { pair, is_first } => {
                self.violated(self.worst_from(pair, is_first).map_err(Stop::in_proof)?)
            }
            Violation::Shortfalls { found, are_all } => Err(self.falls_short(found, are_all)),
        })
    }

    fn attained(&self, bound: Option<&Proof<InCase>>) -> Finding {
        or_refute(self.finite.attained(bound)?, |(state, lead)| {
            self.context.stop_if_free(lead)?;
            self.at_state(state, |suspect, case| {
                let (rho, policy) = (Context { case, ..self.context }.rho()?, self.finite.policy(state, case)?);
                let steps = self
                    .finite
                    .program
                    .actions(state)
                    .into_iter()
                    .map(|input| self.finite.step(&rho, state, input, case));
                let refutation = suspect.is_not_attained(&steps.collect::<Result<Vec<_>>>()?, policy)?;
                self.at_entry(refutation, if policy.is_some() { TableName::Policy } else { TableName::H }, state)
            })
        })
    }
}
