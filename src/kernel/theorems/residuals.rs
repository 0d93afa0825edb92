//! `bound` and `attained` of a finite program: the sign of each residual.
//!
//! At one value of the parameters, residuals are enclosed in machine arithmetic first, and computed exactly only
//! where that leaves their sign open. With free parameters, each residual is a question of its own.

use std::cell::{OnceCell, RefCell};
use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};

use super::{Finite, Goal, InCase, Lead};
use crate::kernel::machine::{Residual, exact_signs, refine, residuals};
use crate::kernel::{Answer, Lemma, Proof, all, attempt};
use crate::meaning::eval::FiniteDynamics;
use crate::number::{Real, Signs};
use crate::read::syntax::tree::{Bellman, TableName};
use crate::stop::{Result, Stop};

/// Past this many residuals that are not proved, the first that seems negative ends the work.
const SHORTFALLS: usize = 16;
/// Fewer open residuals than this are quickest to compute one by one.
const FEW: usize = 64;
const FEW_ROWS: usize = 8;

/// What `bound` has found out that `attained` needs again. A pair is numbered by its state, then its action.
#[derive(Default)]
pub struct Signed {
    enclosures: OnceCell<Result<Vec<Residual>>>,
    /// Empty unless many enclosures are open, and the table has few values.
    tallied: OnceCell<Vec<Option<Ordering>>>,
    exact: RefCell<HashMap<usize, Result<Ordering>>>,
}

/// Why `bound` is not proved.
pub enum Violation {
    /// An enclosure is negative.
    Enclosed,
    /// The residual of this pair is negative. It `is_first` unless the sign of an earlier one is open.
    Exact { pair: usize, is_first: bool },
    /// For free parameters: the residuals that are not proved, and whether there are no others.
    Shortfalls { found: Vec<Shortfall>, are_all: bool },
}

pub struct Shortfall {
    /// `None` for minus infinity.
    pub residual: Option<Real>,
    /// Where it seems negative, or why that is not known.
    pub lead: Result<Lead>,
}

impl Finite<'_> {
    pub fn bound(&self) -> Result<Answer<InCase, Violation>> {
        let rho = &self.instance.rho()?;
        let answer = match self.instance.is_free {
            true => self.bound_everywhere(rho)?,
            false => self.bound_at_a_point(rho).map_err(Stop::in_proof)?,
        };
        Ok(answer.hence(self.instance.statement(Goal::Bound)))
    }

    /// The lead is a state. Where `bound` is proved, it is enough that a residual is not positive.
    pub fn attained(&self, bound: Option<&Proof<InCase>>) -> Result<Answer<InCase, (usize, Lead)>> {
        let (instance, rho, mut doubt) = (self.instance, &self.instance.rho()?, None);
        let missed = if instance.has_proof(bound, Goal::Bound) { Signs::POSITIVE } else { Signs::NONZERO };
        for state in self.program.states() {
            let policy = self.policy(state, &instance.case)?;
            let mut candidates = self.program.actions(state);
            candidates.retain(|&input| policy.is_none_or(|chosen| chosen == input));
            let answer = match instance.is_free {
                true => self.has_a_zero_everywhere(rho, state, &candidates, missed),
                false => self.has_a_zero(rho, state, &candidates).map_err(Stop::in_proof),
            };
            match answer {
                Ok(Answer::Proved(_)) => {}
                Ok(Answer::Open(lead)) => return Ok(Answer::Open((state, lead))),
                Err(stop @ Stop::Unknown(_)) => doubt = doubt.or(Some(stop)),
                Err(stop) => return Err(stop),
            }
        }
        doubt.map_or(Ok(instance.proved(Goal::Attained)), Err)
    }

    /// By pair; empty if there is no shortcut.
    pub fn enclosures(&self) -> Result<&[Residual]> {
        let (certificate, case, model) = (self.instance.certificate, &self.instance.case, self.program.model);
        let Some(h) = self.h.get().filter(|_| certificate.shortcuts) else { return Ok(&[]) };
        let enclose = || {
            let rho = &self.instance.rho()?;
            let mut all = match residuals(model, certificate.shape.dp, &self.program.domain, rho, h, case) {
                Err(Stop::Unknown(_)) => return Ok(Vec::new()),
                other => other?,
            };
            let is_tight = |all: &[Residual]| {
                all.iter().filter(|it| it.is_open()).nth(FEW - 1).is_some() && !all.iter().any(|it| it.is_negative())
            };
            let tallies = |all: &[Residual], rows| -> Result<bool> {
                let signs = attempt(exact_signs(&self.program, certificate.shape.dp, rho, h, all, rows, case))?;
                Ok(signs.is_some_and(|signs| self.signed.tallied.set(signs).is_ok()))
            };
            // A test with many rows is mostly rounded, and then its residuals are only near 0.
            if is_tight(&all) && !tallies(&all, FEW_ROWS)? {
                if let Some(funnel) = &model.funnel {
                    refine(&mut all, model, funnel, rho, h, case)?;
                }
                if is_tight(&all) {
                    tallies(&all, usize::MAX)?;
                }
            }
            Ok(all)
        };
        self.signed.enclosures.get_or_init(enclose).as_deref().map_err(Stop::clone)
    }

    fn bound_at_a_point(&self, rho: &Real) -> Result<Lemma<Violation>> {
        let (enclosures, inputs, mut doubt) = (self.enclosures()?, self.program.model.channel.inputs, None);
        if enclosures.iter().any(|residual| residual.is_negative()) {
            return Ok(Answer::Open(Violation::Enclosed));
        }
        let is_positive = |pair: usize| enclosures.get(pair).is_some_and(|residual| residual.lower > 0.0);
        for state in 0..self.program.size() {
            if (state * inputs..(state + 1) * inputs).all(is_positive) || !self.program.contains(state) {
                continue;
            }
            for pair in self.program.actions(state).into_iter().map(|input| state * inputs + input) {
                match if is_positive(pair) { Ok(Ordering::Greater) } else { self.exact_sign(rho, pair) } {
                    Ok(Ordering::Less) => {
                        return Ok(Answer::Open(Violation::Exact { pair, is_first: doubt.is_none() }));
                    }
                    Ok(_) => {}
                    Err(stop @ Stop::Unknown(_)) => doubt = doubt.or(Some(stop)),
                    Err(stop) => return Err(stop),
                }
            }
        }
        doubt.map_or(Ok(Answer::proved(())), Err)
    }

    fn has_a_zero(&self, rho: &Real, state: usize, candidates: &[usize]) -> Result<Lemma<Lead>> {
        let (enclosures, inputs, mut doubt) = (self.enclosures()?, self.program.model.channel.inputs, None);
        let pairs = candidates.iter().map(|input| state * inputs + input);
        for pair in pairs.filter(|&pair| enclosures.get(pair).is_none_or(|residual| residual.is_open())) {
            match self.exact_sign(rho, pair) {
                Ok(Ordering::Equal) => return Ok(Answer::proved(())),
                Ok(_) => {}
                Err(stop @ Stop::Unknown(_)) => doubt = doubt.or(Some(stop)),
                Err(stop) => return Err(stop),
            }
        }
        doubt.map_or(Ok(Answer::Open(None)), Err)
    }

    fn exact_sign(&self, rho: &Real, pair: usize) -> Result<Ordering> {
        if let Some(sign) = self.signed.tallied.get().and_then(|signs| signs[pair]) {
            return Ok(sign);
        }
        if let Some(known) = self.signed.exact.borrow().get(&pair) {
            return known.clone();
        }
        let (case, inputs) = (&self.instance.case, self.program.model.channel.inputs);
        let sign = self.step(rho, pair / inputs, pair % inputs, case)?.sign(case);
        let sign = sign.map_err(|stop| self.in_residual(stop, pair / inputs));
        if self.instance.certificate.bellman == Bellman::Equation {
            self.signed.exact.borrow_mut().insert(pair, sign.clone());
        }
        sign
    }

    fn bound_everywhere(&self, rho: &Real) -> Result<Lemma<Violation>> {
        let (mut seen, mut found) = (HashSet::new(), Vec::new());
        for state in self.program.states() {
            for input in self.program.actions(state) {
                let residual = self.step(rho, state, input, &self.instance.case)?.residual;
                let answer = match &residual {
                    None => Ok(Answer::Open(None)),
                    Some(value) if !seen.insert(value.clone()) => continue,
                    Some(value) => self.instance.nowhere(|case| value.is(Signs::NEGATIVE, case)),
                };
                let lead = match answer {
                    Ok(Answer::Proved(_)) => continue,
                    Ok(Answer::Open(lead)) => Ok(lead),
                    Err(stop) => Err(self.in_residual(stop, state)),
                };
                let is_enough = match &lead {
                    Ok(_) => residual.is_none() || found.len() >= SHORTFALLS,
                    Err(stop) => !matches!(stop, Stop::Unknown(_)),
                };
                found.push(Shortfall { residual, lead });
                if is_enough {
                    return Ok(Answer::Open(Violation::Shortfalls { found, are_all: false }));
                }
            }
        }
        Ok(Lemma::when(found.is_empty()).map_lead(|()| Violation::Shortfalls { found, are_all: true }))
    }

    fn has_a_zero_everywhere(
        &self,
        rho: &Real,
        state: usize,
        candidates: &[usize],
        missed: Signs,
    ) -> Result<Lemma<Lead>> {
        let mut finite = Vec::new();
        for &input in candidates {
            finite.extend(self.step(rho, state, input, &self.instance.case)?.residual);
        }
        if finite.iter().any(Real::is_plain_zero) {
            return Ok(Answer::proved(()));
        }
        let answer = self.instance.nowhere(|case| all(&finite, |residual| residual.is(missed, case)));
        answer.map_err(|stop| self.in_residual(stop, state))
    }

    /// Says where a sign is open.
    fn in_residual(&self, stop: Stop, state: usize) -> Stop {
        let Some(table) = self.instance.certificate.tables.get(&TableName::H) else { return stop };
        match (&stop, table.entry(state)) {
            (Stop::Unknown(_), Ok(entry)) => {
                stop.within(&format!("the residual at `{}`", table.entry_name(state))).at(entry.term.span)
            }
            _ => stop,
        }
    }
}
