//! How much effort a lower bound gets. It rises only as far as a claim needs.

use std::cell::{OnceCell, RefCell};

use rug::Rational;

use crate::explain::context::Context;
use crate::explain::facts::capacity_name;
use crate::explain::{Quantity, reason};
use crate::kernel::machine::near;
use crate::kernel::machine::rate::Estimate;
use crate::kernel::signs::Sample;
use crate::kernel::theorems::{BoundClaim, ByBeliefs, CapacityAtLeast, InCase, Lead, Seeds, Source};
use crate::kernel::{Answer, Proof};
use crate::limits::DEPTH;
use crate::number::{Real, Signs, bits};
use crate::search::chain::{threshold, threshold_for};
use crate::stop::{Result, Stop};

/// Without a claim, rounds go on until one takes this much work or leaves this little out.
const USUAL_WORK: usize = 1 << 22;
/// In exact arithmetic, until the bound takes this many machine words.
const USUAL_WORDS: usize = 1 << 11;
/// At infinite depth, it goes no deeper than this.
const USUAL_DEPTH: usize = 12;
const NEGLIGIBLE: f64 = 1e-11;
const FINEST: f64 = 1e-19;
/// The effort spent on beliefs that may close: how many outputs they are followed for, and in how many steps.
const CLOSING: (usize, usize) = (24, 400_000);
/// The same for each round of a series.
const SERIES: (usize, usize) = (64, 50_000_000);
/// The stationary law of a larger class is computed exactly only if no probability is a fraction of more bits.
const SMALL: (usize, u32) = (16, 10);
/// Where in their ranges the parameters are probed.
const PROBES: [(u8, u8); 3] = [(2, 7), (3, 5), (7, 8)];

type Rate = Proof<CapacityAtLeast>;
type Judged = Answer<InCase, Lead>;

pub struct SourceChecks<'a> {
    context: Context<'a>,
    source: &'a Source<'a>,
    /// The rate itself, if the decoder's beliefs close.
    closed: OnceCell<Result<Option<Rate>>>,
    /// In machine arithmetic, so far; each with its threshold.
    rounds: RefCell<Vec<(Rate, Estimate, f64)>>,
    /// Birch's exact bound at the greatest depth so far.
    exact: RefCell<Option<(usize, Rate)>>,
    /// The last partial sum of the series.
    series: RefCell<Option<Rate>>,
}

impl<'a> SourceChecks<'a> {
    pub fn new(context: Context<'a>, source: &'a Source<'a>) -> SourceChecks<'a> {
        let (closed, rounds, exact, series) = Default::default();
        SourceChecks { context, source, closed, rounds, exact, series }
    }

    pub fn check(&self, claim: &BoundClaim) -> Result<Proof<InCase>> {
        match self.judge(claim)? {
            Answer::Proved(proof) => return Ok(proof),
            Answer::Open(lead) => self.context.stop_if_free(lead)?,
        }
        let (sender, delay) = if self.source.has_feedback { ("encoder", Some(1)) } else { ("source", None) };
        let proved = format!("{} >= {}", capacity_name(delay), self.bound()?.decimals(self.context.case)?.0.compact());
        let (place, cure) = match self.context.certificate.depth.filter(|_| !matches!(self.closed(), Ok(Some(_)))) {
            Some(depth) => (format!("at depth {depth}"), "a greater `depth` or "),
            None => ("the rate of".into(), ""),
        };
        Err(Stop::refuted(format!("it does not follow: {place} this {sender} falls short, and proves {proved}"))
            .help(format!("round a lower bound down; {cure}a better {sender} may prove more")))
    }

    /// What the report says: a number that the capacity is at least, or why there is none.
    pub fn consequence(&self) -> std::result::Result<Quantity, String> {
        self.bound().and_then(|bound| Quantity::new(&bound, self.context.case)).map_err(|stop| reason(stop).message)
    }

    /// It is left open only where no more effort would prove it.
    fn judge(&self, claim: &BoundClaim) -> Result<Judged> {
        if let Some(rate) = self.closed()? {
            return claim.follows_from(&rate);
        }
        if let Some(answer) = self.by_rounds(claim)? {
            return Ok(answer);
        }
        match self.context.certificate.depth {
            // With parameters, a comparison may split the case or stay open. So there are few of them.
            Some(full) => self.by_depths(claim, if self.source.is_fixed() { 1 } else { full }, full),
            None => self.by_series(claim)?.map_or_else(|| self.by_depths(claim, 1, DEPTH), Ok),
        }
    }

    /// A source with a finite depth asks for Birch's bound and no more.
    fn closed(&self) -> Result<Option<Rate>> {
        let find = || {
            let size = self.source.chain.classes.iter().map(|class| class.size).max().unwrap_or(0);
            let is_short = |share: Real| share.as_rational().is_none_or(|share| bits(share) <= SMALL.1);
            let (stationary, sure) = ((Seeds::Stationary, 1), (Seeds::Sure, CLOSING.0));
            let order = match self.context.certificate.depth {
                _ if !self.source.chain.is_unifilar => Vec::new(),
                Some(_) if !self.source.has_feedback => Vec::new(),
                _ if size <= SMALL.0 => vec![stationary, sure],
                _ if self.source.shares().all(is_short) => vec![sure, stationary],
                _ => vec![sure],
            };
            let tried =
                order.into_iter().map(|(seeds, outputs)| self.source.by_beliefs(seeds, outputs, false, CLOSING.1));
            // An open question on the way only means that another method must serve.
            let mut tried = tried.filter(|found| !matches!(found, Ok(None) | Err(Stop::Unknown(_))));
            Ok(tried.next().transpose()?.flatten().map(|found| found.rate))
        };
        self.closed.get_or_init(find).clone()
    }

    /// `None` if there is no shortcut, or an earlier round left nothing out.
    fn round(&self, number: usize, goal: f64) -> Result<Option<(Rate, Estimate)>> {
        let mut rounds = self.rounds.borrow_mut();
        if number == rounds.len() && rounds.last().is_none_or(|(_, it, last)| it.pruned > NEGLIGIBLE && *last > FINEST)
        {
            let threshold = match rounds[..] {
                [.., (_, before, wider), (_, latest, last)] => threshold_for(goal, [(wider, before), (last, latest)]),
                _ => threshold(number as i32),
            };
            rounds.extend(self.source.in_doubles(threshold)?.map(|(rate, estimate)| (rate, estimate, threshold)));
        }
        Ok(rounds.get(number).map(|(rate, estimate, _)| (rate.clone(), *estimate)))
    }

    /// `None` if machine arithmetic does not settle it.
    fn by_rounds(&self, claim: &BoundClaim) -> Result<Option<Judged>> {
        let goal = if claim.value().is_fixed() { near(claim.value()) } else { f64::NAN };
        for round in (0..).map_while(|number| self.round(number, goal).transpose()) {
            let (rate, estimate) = round?;
            if let Answer::Proved(proof) = claim.follows_from(&rate)? {
                return Ok(Some(Answer::Proved(proof)));
            }
            // About the most that this depth can prove.
            if let Some(ceiling) =
                Rational::from_f64(estimate.ceiling.max(0.0)).filter(|_| estimate.ceiling.is_finite())
                && let Answer::Open(lead) = claim.is_reached_by(&ceiling.into())?
            {
                return Ok(Some(Answer::Open(lead)));
            }
        }
        Ok(None)
    }

    /// Adds the decoder's beliefs term by term. `None` if no output reveals the state.
    fn by_series(&self, claim: &BoundClaim) -> Result<Option<Judged>> {
        let (case, mut doubt) = (self.context.case, None);
        let falls_short = || Some(Stop::unknown("the terms of the rate's series that were tried fall short"));
        for outputs in 1..=SERIES.0 {
            let Some(found) = self.source.by_beliefs(Seeds::Sure, outputs, true, SERIES.1)? else { break };
            self.series.replace(Some(found.rate.clone()));
            let short = self.probes_that_fall_short(claim, &found.rate);
            if let Some(point) = short.iter().find(|point| self.is_out_of_reach(claim, &found, point)) {
                return Err(self.context.suspect_at(Some(point.clone())));
            }
            if !short.is_empty() {
                doubt = doubt.or_else(falls_short);
                continue;
            }
            let point = |lead: &Lead| lead.as_ref().and_then(|values| values.simplest(case).ok()).unwrap_or_default();
            match claim.follows_from(&found.rate) {
                Ok(Answer::Open(lead)) if !self.is_out_of_reach(claim, &found, &point(&lead)) => {
                    doubt = doubt.or_else(falls_short);
                }
                Err(stop @ Stop::Unknown(_)) => doubt = Some(stop),
                answer => return answer.map(Some),
            }
        }
        doubt.map_or(Ok(None), Err)
    }

    /// Values of the parameters at which the claim is above this bound. To settle a comparison for all values can take
    /// very long, and is then of no use.
    fn probes_that_fall_short(&self, claim: &BoundClaim, rate: &Rate) -> Vec<Sample> {
        let region = self.context.instance.region();
        let probe = |first: usize| {
            let shares = PROBES.into_iter().cycle().skip(first).map(Rational::from);
            let sides = region.bounds().iter().zip(shares);
            sides
                .map(|((variable, side), share)| (variable.clone(), (side.width() * share + &side.ends[0]).into()))
                .collect()
        };
        let mut probes: Vec<Sample> = match region.facts() {
            _ if !self.context.free => Vec::new(),
            [] => (0..PROBES.len()).map(probe).collect(),
            _ => region.known_point().cloned().into_iter().collect(),
        };
        let excess = claim.value().sub(&rate.bound).unwrap_or_default();
        probes.retain(|point| self.is_positive_at(claim.value(), point) && self.is_positive_at(&excess, point));
        probes
    }

    /// A belief that is left out adds at most the logarithm of the number of outputs.
    fn is_out_of_reach(&self, claim: &BoundClaim, found: &ByBeliefs, point: &Sample) -> bool {
        let Some(rest) = &found.rest else { return false };
        let most = Real::from(self.source.chain.outputs as i64).log2(self.context.case);
        let excess = most.and_then(|most| claim.value().sub(&found.rate.bound)?.sub(&rest.mul(&most)?));
        rest.is_plain_zero() || excess.is_ok_and(|excess| self.is_positive_at(&excess, point))
    }

    fn is_positive_at(&self, value: &Real, point: &Sample) -> bool {
        let case = self.context.case;
        value.substitute(point, case).is_ok_and(|it| it.is_fixed() && it.is(Signs::POSITIVE, case).unwrap_or(false))
    }

    fn by_depths(&self, claim: &BoundClaim, first: usize, full: usize) -> Result<Judged> {
        let mut exact = self.exact.borrow_mut();
        loop {
            let depth = match &*exact {
                Some((depth, rate))
                    if *depth < full
                        && !self.is_endless(rate)
                        && !self.probes_that_fall_short(claim, rate).is_empty() =>
                {
                    next_depth(*depth, full)
                }
                Some((depth, rate)) => match claim.follows_from(rate)? {
                    Answer::Open(_) if *depth < full && !self.is_endless(rate) => next_depth(*depth, full),
                    Answer::Open(_) if self.context.certificate.depth.is_none() && !self.context.free => {
                        return Err(Stop::unknown(format!(
                            "Birch's bound falls short at depth {depth}, and the rate is not known"
                        )));
                    }
                    answer => return Ok(answer),
                },
                None => first,
            };
            *exact = Some((depth, self.source.exactly(depth)?));
        }
    }

    /// With no depth to aim for, a bound that has grown this long is the last: a point may then show a fault.
    fn is_endless(&self, rate: &Rate) -> bool {
        self.context.certificate.depth.is_none() && self.context.free && rate.bound.words() > USUAL_WORDS
    }

    /// The best that is proved with the usual effort, or with what the claims took.
    fn bound(&self) -> Result<Real> {
        if let Some(rate) = self.closed()? {
            return Ok(rate.bound.clone());
        }
        let (birch, case) = (self.birch_bound()?, self.context.case);
        Ok(match &*self.series.borrow() {
            Some(series) if birch.is_below(&series.bound, case)? => series.bound.clone(),
            _ => birch,
        })
    }

    fn birch_bound(&self) -> Result<Real> {
        let (case, full, mut number) = (self.context.case, self.context.certificate.depth.unwrap_or(USUAL_DEPTH), 0);
        while self.round(number, f64::NAN)?.is_some_and(|(_, last)| last.work < USUAL_WORK) {
            number += 1;
        }
        let (rounds, mut exact) = (self.rounds.borrow(), self.exact.borrow_mut());
        let Some((best, ..)) = rounds.iter().max_by(|a, b| a.1.lower.total_cmp(&b.1.lower)) else {
            loop {
                let depth = match &*exact {
                    Some((depth, rate)) if *depth >= full || rate.bound.words() > USUAL_WORDS => {
                        return Ok(rate.bound.clone());
                    }
                    Some((depth, _)) => next_depth(*depth, full),
                    None => 1,
                };
                *exact = Some((depth, self.source.exactly(depth)?));
            }
        };
        Ok(match &*exact {
            Some((_, exact)) if !exact.bound.is_below(&best.bound, case)? => exact.bound.clone(),
            _ => best.bound.decimals(case)?.0.value().into(),
        })
    }
}

fn next_depth(depth: usize, full: usize) -> usize {
    full.min(depth + 1 + depth / 8)
}
