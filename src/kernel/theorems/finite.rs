//! `defined` and `domain` of `dp window` and `dp feedback`, state by state.

use std::cell::OnceCell;

use super::residuals::Signed;
use super::{Goal, InCase, Instance};
use crate::kernel::machine::residuals;
use crate::kernel::{Answer, Lemma, Search};
use crate::meaning::dp::FiniteProgram;
use crate::meaning::eval::{Dynamics, Evaluator, FiniteDynamics, Step, Storage};
use crate::meaning::model::Numbers;
use crate::meaning::piecewise::Path;
use crate::number::{Case, Real, Sum};
use crate::read::syntax::Word;
use crate::read::syntax::tree::{Dp, TableName};
use crate::stop::{Diagnostic, Result, Stop};
use crate::text::quote;

pub struct Finite<'a> {
    pub(super) instance: &'a Instance<'a>,
    pub program: FiniteProgram<'a>,
    /// By state, once `defined` is proved.
    pub(super) h: OnceCell<Numbers>,
    pub(super) signed: Signed,
}

/// The table that the search proposes for `find h`, as exact multiples of 2^-44. Any table is defined and bounded.
#[allow(clippy::float_arithmetic)]
pub fn found_h(program: &FiniteProgram, dp: Dp, rho: &Real, search: &dyn Search, case: &Case) -> Result<Numbers> {
    const UNITS: i64 = 1 << 44;
    let zeros = Numbers::of_words(vec![Word::from(0); program.size()]);
    let without_h = residuals(program.model, dp, &program.domain, rho, &zeros, case)?;
    let mut h = search.relative_values(program.model, dp, &without_h, case)?;
    h.resize(program.size(), 0.0);
    let word = |value: &f64| Word { numerator: (value * UNITS as f64) as i64, denominator: UNITS };
    Ok(Numbers::of_words(h.iter().map(word).collect()))
}

impl<'a> Finite<'a> {
    pub(super) fn new(instance: &'a Instance<'a>, program: FiniteProgram<'a>) -> Result<Finite<'a>> {
        for table in [TableName::H, TableName::Policy].iter().filter_map(|name| instance.certificate.tables.get(name)) {
            table.check_complete(|state| program.contains(state))?;
        }
        Ok(Finite { instance, program, h: OnceCell::new(), signed: Signed::default() })
    }

    pub(super) fn evaluator<'b>(&'b self, path: &'b dyn Path) -> Evaluator<'b> {
        self.instance.evaluator(path, Dynamics::Finite(&self.program))
    }

    pub fn policy(&self, state: usize, case: &Case) -> Result<Option<usize>> {
        let (certificate, inputs) = (self.instance.certificate, &self.instance.certificate.shape.inputs);
        let Some(table) = certificate.tables.get(&TableName::Policy) else { return Ok(None) };
        let input = self.evaluator(case).label_entry(table, state, inputs)?;
        if self.program.actions(state).contains(&input) {
            return Ok(Some(input));
        }
        let (entry, label) = (table.entry_name(state), quote(&inputs.labels[input].to_string()));
        let message = format!("`{entry}` is {label}, which `allowed` forbids there");
        Err(Stop::undefined(message).at(table.entry(state)?.term.span))
    }

    pub fn step(&self, rho: &Real, state: usize, input: usize, case: &Case) -> Result<Step> {
        let (h, next_h) = self.values(state, input, case)?;
        Step::new(input, rho, h, self.program.reward(state, input, case)?, next_h)
    }

    /// h at the state, and its mean at the next.
    pub fn values(&self, state: usize, input: usize, case: &Case) -> Result<(Real, Real)> {
        let h = self.h.get().ok_or_else(|| Stop::unknown("`h` could not be evaluated"))?;
        let mut next_h = Sum::default();
        for (next, probability) in self.program.successors(state, input)? {
            case.tick()?;
            next_h.add_product(&probability, &h.get(next))?;
        }
        Ok((h.get(state), next_h.finish()?))
    }

    /// A table is bounded. The lead is a state at which h or the policy has no value.
    pub fn defined(&self) -> Result<Answer<InCase, (usize, Diagnostic)>> {
        let (certificate, case) = (self.instance.certificate, &self.instance.case);
        let rho = &self.instance.rho()?;
        if let Some(span) = certificate.finds_h {
            if self.instance.is_free {
                return Err(Stop::unknown("`find h` needs one value for each parameter")
                    .at(span)
                    .help("fix them with `--set`"));
            }
            let h = found_h(&self.program, certificate.shape.dp, rho, &*self.instance.region().prover().search, case)?;
            self.h.get_or_init(|| h);
            return Ok(self.instance.proved(Goal::Defined));
        }
        let (table, has_policy) = (certificate.table(TableName::H)?, certificate.has_policy());
        let (mut h, mut storage) = (Numbers::of(table), Storage::default());
        for state in 0..self.program.size() {
            if (h.word(state).is_some() && !has_policy) || !self.program.contains(state) {
                continue;
            }
            let value = self.instance.evaluator(case, Dynamics::None).entry(table, state);
            let value = match value.and_then(|value| self.policy(state, case).map(|_| value)) {
                Err(Stop::Undefined(why)) => return Ok(Answer::Open((state, *why))),
                other => other?,
            };
            storage.hold(&value).map_err(|stop| stop.at(table.span))?;
            h.give(state, value);
        }
        self.h.get_or_init(|| h);
        Ok(self.instance.proved(Goal::Defined))
    }

    /// The lead is a state and an action that leaves the domain. Without `domain` there is nothing to prove: every
    /// channel state allows an input, and the next word is a tail of an allowed one.
    pub fn domain(&self) -> Result<Answer<InCase, (usize, usize)>> {
        let Some(domain) = &self.instance.certificate.domain else { return Ok(self.instance.proved(Goal::Domain)) };
        if self.program.states().next().is_none() {
            return Err(Stop::refuted("the domain is empty").at(domain.span));
        }
        if !self.program.keeps_heads() {
            for state in self.program.states() {
                for input in self.program.actions(state) {
                    self.instance.case.tick()?;
                    if self.program.successors(state, input)?.keys().any(|&next| !self.program.contains(next)) {
                        return Ok(Answer::Open((state, input)));
                    }
                }
            }
        }
        Ok(self.instance.proved(Goal::Domain))
    }

    /// That the domain holds a state that is sure of this channel state.
    pub(super) fn starts_from(&self, channel_state: usize) -> Result<Lemma> {
        self.instance.case.tick()?;
        Ok(Lemma::when(self.program.states().any(|state| self.program.channel_state(state) == channel_state)))
    }
}
