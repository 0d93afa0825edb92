//! When a source bounds the capacity from below. Effort rises only as far as a claim needs.

use std::cell::{OnceCell, RefCell};

use rug::Rational;

use super::{Context, Quantity, reason};
use crate::lower::{Chain, birch_bound};
use crate::machine::rate::{Estimate, Rate, threshold};
use crate::machine::{near_all, near_probability};
use crate::model::{Model, Numbers, channel_is_indecomposable};
use crate::number::{Real, Signs};
use crate::stop::{Result, Stop};

/// Without a claim, rounds go on until one takes this much work or leaves this little out.
const USUAL_WORK: usize = 1 << 22;
const NEGLIGIBLE: f64 = 1e-11;
const LAST_ROUND: i32 = 24;

pub struct SourceChecks<'a> {
    context: Context<'a>,
    model: &'a Model,
    source: &'a Numbers,
    chain: Chain,
    /// For each class; empty if there is no shortcut.
    rates: OnceCell<Vec<Rate>>,
    /// The best of each round so far.
    rounds: RefCell<Vec<Estimate>>,
    exact: OnceCell<Real>,
}

fn exactly(value: f64) -> Option<Real> {
    Rational::from_f64(value).map(Real::from)
}

impl<'a> SourceChecks<'a> {
    /// `None` if the file has no source. Stops with `Refuted` if it sends a forbidden input.
    pub fn new(context: Context<'a>, model: &'a Model) -> Result<Option<SourceChecks<'a>>> {
        let (Some(source), Some((_, span))) = (&model.source, context.certificate.shape.source) else {
            return Ok(None);
        };
        let (outputs, sends) = (context.certificate.shape.outputs.size(), |entry| !source.is_plain_zero(entry));
        let chain =
            Chain::new(&model.channel, outputs, source.size(), sends, context.case).map_err(|stop| stop.at(span))?;
        let (rates, rounds, exact) = Default::default();
        Ok(Some(SourceChecks { context, model, source, chain, rates, rounds, exact }))
    }

    /// The rate is that from one start, so the capacity must not depend on the start.
    fn check_channel(&self) -> Result<()> {
        let channel = &self.model.channel;
        if channel.constrained && !channel.is_connected() {
            return Err(Stop::refuted(
                "it does not follow: under `allowed`, not every channel state reaches every other",
            ));
        }
        if !channel_is_indecomposable(channel, self.context.case)? {
            return Err(Stop::refuted(
                "it does not follow: the channel is not indecomposable, so its capacity may depend on its start",
            ));
        }
        Ok(())
    }

    /// The estimate of a round; `None` if there is no shortcut, or an earlier round left nothing out.
    fn round(&self, number: usize) -> Result<Option<Estimate>> {
        let (certificate, clock) = (self.context.certificate, self.context.case.clock());
        let rates = self.rates.get_or_init(|| {
            let source =
                (certificate.shortcuts && !self.context.free).then(|| near_all(self.source, near_probability, |it| it));
            let rates = self
                .chain
                .classes
                .iter()
                .map(|class| Rate::new(&self.chain, class, source.as_ref()?, certificate.depth));
            rates.collect::<Option<_>>().unwrap_or_default()
        });
        let mut rounds = self.rounds.borrow_mut();
        if number == rounds.len()
            && number as i32 <= LAST_ROUND
            && rounds.last().is_none_or(|last| last.pruned > NEGLIGIBLE)
        {
            let estimates =
                rates.iter().map(|rate| rate.estimate(threshold(number as i32), &clock).ok_or(Stop::OutOfBudget));
            let best = |a: Estimate, b: Estimate| Estimate {
                lower: a.lower.max(b.lower),
                ceiling: a.ceiling.max(b.ceiling),
                pruned: a.pruned.max(b.pruned),
                work: a.work + b.work,
            };
            rounds.extend(estimates.collect::<Result<Vec<_>>>()?.into_iter().reduce(best));
        }
        Ok(rounds.get(number).copied())
    }

    /// The greatest of the classes' bounds, and 0.
    fn exact(&self) -> Result<&Real> {
        let (depth, case, mut best) = (self.context.certificate.depth, self.context.case, Real::default());
        for class in self.chain.classes.iter().filter(|_| self.exact.get().is_none()) {
            let bound = birch_bound(&self.chain, class, self.source, depth, case).map_err(Stop::in_proof)?;
            // With parameters, a comparison would split the case for little gain.
            if best.is_plain_zero() && !bound.is_fixed() || best.is_below(&bound, case)? {
                best = bound;
            }
        }
        Ok(self.exact.get_or_init(|| best))
    }

    /// Whether `capacity >= value`, or `>`, follows.
    pub fn check(&self, value: &Real, strict: bool) -> Result<()> {
        self.check_channel()?;
        let reaches = |bound: &Real| {
            Ok(!self.context.has_fault(|case| value.sub(bound)?.is(Signs::above_zero(!strict), case))?)
        };
        let is_reached = |bound: f64| exactly(bound.max(0.0)).map_or(Ok(false), |bound| reaches(&bound));
        let mut estimates = (0..).map_while(|number| self.round(number).transpose());
        let settled = loop {
            match estimates.next().transpose()? {
                Some(estimate) if is_reached(estimate.lower)? => return Ok(()),
                Some(estimate) if estimate.ceiling.is_finite() && !is_reached(estimate.ceiling)? => break true,
                Some(_) => {}
                None => break false,
            }
        };
        if !settled && reaches(self.exact()?)? {
            return Ok(());
        }
        let (depth, (proved, _)) = (self.context.certificate.depth, self.bound()?.decimals(self.context.case)?);
        Err(Stop::refuted(format!(
            "it does not follow: at depth {depth}, this source proves only capacity >= {}",
            proved.compact()
        ))
        .help("round a lower bound down; a greater `depth` or a better source may prove more"))
    }

    /// The best that is proved with the usual effort, or with what the claims took.
    fn bound(&self) -> Result<Real> {
        if self.exact.get().is_some() || self.round(0)?.is_none() {
            return self.exact().cloned();
        }
        let mut number = 1;
        while self.round(number - 1)?.is_some_and(|last| last.work < USUAL_WORK) {
            number += 1;
        }
        Ok(exactly(self.rounds.borrow().iter().fold(0.0, |best, round| round.lower.max(best))).unwrap_or_default())
    }

    /// What the report says: a number that the capacity is at least, or why there is none.
    pub fn consequence(&self) -> std::result::Result<Quantity, String> {
        let case = self.context.case;
        let rounded = || match self.bound()? {
            bound if self.exact.get().is_some() => Quantity::new(&bound, case),
            bound => Quantity::new(&bound.decimals(case)?.0.value().into(), case),
        };
        self.check_channel().and_then(|()| rounded()).map_err(|stop| reason(stop).message)
    }
}
