//! When a source or an encoder bounds a capacity from below. `docs/soundness.md` gives the argument.

use std::cell::OnceCell;

use rug::Rational;

use super::Instance;
use super::decoder::{Decoder, Seeds};
use crate::kernel::Proof;
use crate::kernel::machine::near_probability;
use crate::kernel::machine::rate::{Estimate, Rate};
use crate::kernel::proof::Identity;
use crate::limits::DEPTH;
use crate::meaning::lower::{Chain, Class, Memory, Process};
use crate::meaning::model::{Model, Numbers, channel_is_indecomposable};
use crate::number::{Case, Real};
use crate::read::certificate::SourceKind;
use crate::read::syntax::tree::TableName;
use crate::stop::{Result, Stop};

pub struct Source<'a> {
    instance: &'a Instance<'a>,
    model: &'a Model,
    /// Whether it is an encoder, which sees the outputs.
    pub has_feedback: bool,
    rows: &'a Numbers,
    pub chain: Chain,
    start_is_harmless: OnceCell<Result<()>>,
    /// For each closed class; empty if there is no shortcut.
    rates: OnceCell<Vec<Rate>>,
}

/// In one case, the capacity is at least this; or only that with feedback is.
#[derive(Clone)]
pub struct CapacityAtLeast {
    pub bound: Real,
    pub(super) needs_feedback: bool,
    pub(super) case: Identity,
}

/// What the decoder's beliefs give.
#[derive(Clone)]
pub struct ByBeliefs {
    pub rate: Proof<CapacityAtLeast>,
    /// The probability of the beliefs that are left out, where the noise is exact and there is one class. If it is a
    /// plain 0 for every class, the bound is the rate itself.
    pub rest: Option<Real>,
}

impl<'a> Source<'a> {
    /// `None` if the file has no source.
    pub(super) fn markov(instance: &'a Instance<'a>, model: &'a Model) -> Result<Option<Source<'a>>> {
        let (shape, inputs) = (&instance.certificate.shape, model.channel.inputs);
        let (Some(rows), Some((kind, span))) = (&model.source, &shape.source) else { return Ok(None) };
        let sends = |entry| !rows.is_plain_zero(entry);
        let same_row = |a, b| (0..inputs).all(|input| rows.are_plainly_equal(a * inputs + input, b * inputs + input));
        let (channel, outputs, case) = (&model.channel, shape.outputs.size(), &instance.case);
        let chain = match kind {
            SourceKind::Markov(order) => {
                Chain::new(channel, outputs, &Memory::new(inputs, *order, same_row, sends), sends, case)
            }
            SourceKind::Modes(_) => {
                Chain::of_automaton(channel, outputs, model.next_modes.as_deref().unwrap_or_default(), sends, case)
            }
        };
        Ok(Some(Source::new(instance, model, rows, chain.map_err(|stop| stop.at(*span))?, false)))
    }

    /// `None` if the file has no encoder.
    pub(super) fn encoder(instance: &'a Instance<'a>, model: &'a Model) -> Result<Option<Source<'a>>> {
        let (certificate, Some(rows)) = (instance.certificate, &model.encoder) else { return Ok(None) };
        let (memory, sends) = (certificate.shape.encoder_memory, |entry| !rows.is_plain_zero(entry));
        let chain = Chain::of_encoder(&model.channel, model.graph.edges(), memory, sends, &instance.case);
        let span = certificate.table(TableName::Encoder)?.span;
        Ok(Some(Source::new(instance, model, rows, chain.map_err(|stop| stop.at(span))?, true)))
    }

    fn new(
        instance: &'a Instance,
        model: &'a Model,
        rows: &'a Numbers,
        chain: Chain,
        has_feedback: bool,
    ) -> Source<'a> {
        Source {
            instance,
            model,
            has_feedback,
            rows,
            chain,
            start_is_harmless: OnceCell::new(),
            rates: OnceCell::new(),
        }
    }

    /// The probabilities of the inputs.
    pub fn shares(&self) -> impl Iterator<Item = Real> {
        self.chain.entries.iter().map(|entry| self.rows.get(*entry))
    }

    /// Whether it and the channel are free of parameters.
    pub fn is_fixed(&self) -> bool {
        self.shares().all(|share| share.is_fixed()) && self.chain.chances.iter().all(Real::is_fixed)
    }

    /// Birch's bound, with contexts cut short at this threshold. `None` if there is no shortcut.
    pub fn in_doubles(&self, threshold: f64) -> Result<Option<(Proof<CapacityAtLeast>, Estimate)>> {
        self.check_start()?;
        let clock = self.instance.case.clock();
        let estimates = self.rates().iter().map(|rate| rate.estimate(threshold, &clock).ok_or(Stop::OutOfBudget));
        let choose = if self.chain.worst_class_counts { f64::min } else { f64::max };
        let both = |a: Estimate, b: Estimate| Estimate {
            lower: choose(a.lower, b.lower),
            ceiling: choose(a.ceiling, b.ceiling),
            pruned: a.pruned.max(b.pruned),
            work: a.work + b.work,
        };
        let estimate = estimates.collect::<Result<Vec<_>>>()?.into_iter().reduce(both);
        let bound = |estimate: Estimate| Rational::from_f64(estimate.lower.max(0.0)).unwrap_or_default().into();
        Ok(estimate.map(|estimate| (self.at_least(bound(estimate)), estimate)))
    }

    /// Birch's bound at a depth of at least 1.
    pub fn exactly(&self, depth: usize) -> Result<Proof<CapacityAtLeast>> {
        self.check_start()?;
        let bound = |class| self.process(class, &self.instance.case)?.birch_bound(depth.max(1));
        self.of_the_class_that_counts(
            self.chain.classes.iter().map(bound).collect::<Result<_>>().map_err(Stop::in_proof)?,
        )
    }

    /// From the beliefs that are so many outputs away from the seeds, within so many steps of work. `None` unless
    /// those close, or `may_drop` lets the others be left out.
    pub fn by_beliefs(&self, seeds: Seeds, outputs: usize, may_drop: bool, steps: usize) -> Result<Option<ByBeliefs>> {
        self.check_start()?;
        let case = &self.instance.case.with_steps(steps);
        let of_class = |class| {
            let process = self.process(class, case)?;
            let (mut decoder, mut entropy) = (Decoder::new(self.instance, &process, class, seeds)?, None);
            for _ in 0..outputs {
                entropy = decoder.explore().and_then(|()| decoder.if_closed())?;
                if entropy.is_some() {
                    break;
                }
            }
            let entropy = if entropy.is_none() && may_drop { decoder.by_renewal()? } else { entropy };
            entropy.map(|it| Ok((it.at_least.sub(&process.noise(&it.law, outputs.max(1))?)?, it.rest))).transpose()
        };
        let found = match self.chain.classes.iter().map(of_class).collect::<Result<Option<Vec<(Real, Real)>>>>() {
            Err(Stop::OutOfBudget | Stop::TooLarge(_)) => return self.instance.case.tick().map(|()| None),
            found => found?,
        };
        let Some((rates, mut rests)) = found.map(|all| all.into_iter().unzip::<_, _, Vec<_>, Vec<_>>()) else {
            return Ok(None);
        };
        rests.dedup();
        let rest = rests.pop().filter(|_| rests.is_empty() && self.chain.is_unifilar);
        Ok(Some(ByBeliefs { rate: self.of_the_class_that_counts(rates)?, rest }))
    }

    fn process<'b>(&self, class: &Class, case: &'b Case) -> Result<Process<'b>> {
        Process::new(&self.chain, class, self.rows, case)
    }

    fn of_the_class_that_counts(&self, rates: Vec<Real>) -> Result<Proof<CapacityAtLeast>> {
        let (mut rates, case) = (rates.into_iter(), &self.instance.case);
        let mut chosen = rates.next().unwrap_or_default();
        for rate in rates {
            let is_chosen = match self.chain.worst_class_counts {
                true => rate.is_below(&chosen, case)?,
                false => chosen.is_plain_zero() && !rate.is_fixed() || chosen.is_below(&rate, case)?,
            };
            chosen = if is_chosen { rate } else { chosen };
        }
        // No capacity is negative.
        Ok(self.at_least(if chosen.is_fixed() && chosen.is_below(&Real::default(), case)? {
            Real::default()
        } else {
            chosen
        }))
    }

    fn at_least(&self, bound: Real) -> Proof<CapacityAtLeast> {
        Proof::new(CapacityAtLeast { bound, needs_feedback: self.has_feedback, case: self.instance.identity() })
    }

    /// The rate of the best class is that from one start, so the capacity must not depend on the start.
    fn check_start(&self) -> Result<()> {
        let (channel, refuse) = (&self.model.channel, |why| Err(Stop::refuted(format!("it does not follow: {why}"))));
        let check = || match self.has_feedback {
            _ if self.chain.worst_class_counts => Ok(()),
            true if !channel.is_connected() => {
                refuse("the channel is not connected, so its feedback capacity may depend on its start")
            }
            false if channel.constrained && !channel.is_connected() => {
                refuse("under `allowed`, not every channel state reaches every other")
            }
            // A sender that must avoid some input knows the first state. The inputs fix the later ones, so it can steer.
            false if !channel.forbids_an_input() && !channel_is_indecomposable(channel, &self.instance.case)? => {
                refuse("the channel is not indecomposable, so its capacity may depend on its start")
            }
            _ => Ok(()),
        };
        self.start_is_harmless.get_or_init(check).clone()
    }

    fn rates(&self) -> &[Rate] {
        self.rates.get_or_init(|| {
            let (certificate, region) = (self.instance.certificate, self.instance.region());
            if !(certificate.shortcuts && self.is_fixed()) {
                return Vec::new();
            }
            let shares: Vec<f64> = self.shares().map(|share| near_probability(&share)).collect();
            let (depth, search) = (certificate.depth.unwrap_or(DEPTH), &region.prover().search);
            let rate = |class| Rate::new(&self.chain, class, &shares, depth, search.in_chain());
            self.chain.classes.iter().map(rate).collect::<Option<_>>().unwrap_or_default()
        })
    }
}
