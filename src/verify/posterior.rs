//! The checks of `dp posterior`: a proof from the kernel, or a belief and a law of the input that refute one.

use super::belief::BeliefChecks;
use super::{Finding, ProgramChecks};
use crate::explain::context::Context;
use crate::explain::counterexample::{Refutation, Suspect, show_belief, unconfirmed};
use crate::explain::{Quantity, reason};
use crate::kernel::signs::{Branch, Inhabitant, Sample};
use crate::kernel::theorems::{Beliefs, InCase, Posterior};
use crate::kernel::{Answer, Proof, attempt};
use crate::meaning::dp::{Laws, PosteriorProgram};
use crate::meaning::eval::belief_at;
use crate::number::{Case, Real, Signs};
use crate::read::syntax::tree::TableName;
use crate::search::posterior::{Adviser, Candidate};
use crate::search::region::Sampling;
use crate::stop::{Diagnostic, Result, Stop};
use crate::text::abridge;

/// With free parameters, so many of their values are searched for a fault.
const PROBES: usize = 3;

pub struct PosteriorChecks<'a> {
    context: Context<'a>,
    beliefs: &'a Beliefs<'a>,
    posterior: Posterior<'a>,
}

impl<'a> PosteriorChecks<'a> {
    pub fn new(context: Context<'a>, beliefs: &'a Beliefs<'a>, posterior: Posterior<'a>) -> PosteriorChecks<'a> {
        PosteriorChecks { context, beliefs, posterior }
    }

    fn adviser(&self) -> Adviser<'_> {
        Adviser::new(self.context.instance, self.beliefs, &self.posterior)
    }

    /// The belief of a lead. With free parameters it is only noted.
    fn lead(&self, place: Inhabitant) -> Result<(Vec<Real>, Sample)> {
        if self.context.free {
            return Err(self.context.suspect(Some(place)));
        }
        let point = place.simplest(&self.context.case.with_grace())?;
        Ok((self.adviser().belief_in(&point), point))
    }

    /// The action whose joint law the point holds, as far as it does.
    fn action_in(&self, point: &Sample, belief: &[Real], case: &Case) -> Result<Laws> {
        let (program, mut laws) = (self.posterior.program, Laws::new());
        for (state, weight) in belief.iter().enumerate() {
            let (mut law, mut left) = (vec![Real::default(); program.channel.inputs], Real::from(1));
            let mut inputs: Vec<usize> = program.inputs(state).collect();
            let last = inputs.pop().ok_or_else(unconfirmed)?;
            for input in inputs.into_iter().filter(|_| !weight.is_plain_zero()) {
                let mass = point.get(&self.posterior.joint_variable(state, input)).cloned().unwrap_or_default();
                law[input] = mass.div(weight, case)?;
                left = left.sub(&law[input])?;
            }
            law[last] = left;
            laws.push(law);
        }
        Ok(laws)
    }

    fn with_next(&self, mut refutation: Refutation, belief: &[Real], laws: &Laws, case: &Case) -> Result<Refutation> {
        for outcome in self.posterior.program.outcomes(&PosteriorProgram::joint(belief, laws)?, case)? {
            let next = show_belief(Context { case, ..self.context }, &outcome.belief()?)?;
            refutation.counterexample.next.push((outcome.probability.canonical(case)?.to_string(), next));
        }
        Ok(refutation)
    }

    /// `None` unless the residual is negative; or for the policy under `attained`, other than 0.
    fn refute(&self, (belief, laws): Candidate, is_attained: bool) -> Result<Option<Refutation>> {
        let (case, certificate) = (&self.context.case.with_grace(), self.context.certificate);
        let evaluator = self.beliefs.evaluator(case);
        if !evaluator.in_domain(&belief_at(&belief))? {
            return Ok(None);
        }
        let step = self.posterior.program.step(evaluator, &belief, laws)?;
        let wrong = if is_attained { Signs::NONZERO } else { Signs::NEGATIVE };
        let sign = step.residual.as_ref().map_or(Ok(Signs::ANY), |residual| residual.evident_signs(case))?;
        if !sign.within(wrong) {
            return Ok(None);
        }
        let slack = "if the slack is meant, as with a rho that is rounded up, write `bellman inequality`";
        let why = match certificate.tables.get(&TableName::Action).filter(|_| is_attained) {
            Some(policy) => Diagnostic {
                message: "the residual of the policy is not 0".into(),
                span: Some(policy.span),
                help: (sign == Signs::POSITIVE).then(|| slack.into()),
            },
            None => Diagnostic {
                message: "the residual of this action is negative".into(),
                span: certificate.h.as_ref().map(|h| h.span),
                help: None,
            },
        };
        let refutation =
            Suspect::belief(Context { case, ..self.context }, &belief)?.has_residual(why, &step, is_attained)?;
        self.with_next(refutation, &belief, &step.input, case).map(Some)
    }

    fn first_refutation(&self, candidates: impl IntoIterator<Item = Candidate>) -> Result<Option<Refutation>> {
        for candidate in candidates {
            if let Some(refutation) = attempt(self.refute(candidate, false))?.flatten() {
                return Ok(Some(refutation));
            }
        }
        Ok(None)
    }

    fn with_policy(&self, belief: Vec<Real>) -> Result<Option<Candidate>> {
        let policy = self.posterior.program.policy(self.beliefs.evaluator(self.context.case), &belief)?;
        Ok(policy.map(|laws| (belief, laws)))
    }

    /// Without a policy: a belief at which a majorant shows that every action has slack.
    fn slack(&self) -> Result<Option<Stop>> {
        let (adviser, case, evaluator) = (self.adviser(), self.context.case, self.beliefs.evaluator(self.context.case));
        let branch = Branch::new(self.context.instance.region());
        for belief in adviser.landmarks(case)? {
            let Some(majorant) = adviser.with_slack(&belief, &branch, case)? else { continue };
            let Some(ceiling) = self.posterior.ceiling(&majorant, &belief, &branch, case)? else { continue };
            let least = evaluator.rho()?.add(&evaluator.h_of(&belief)?)?.sub(&ceiling)?;
            if let (Signs::POSITIVE, Quantity::Finite { lower, .. }) =
                (least.evident_signs(case)?, Quantity::new(&least, case)?)
            {
                let (place, least) = (self.written(&belief), lower.compact());
                return Ok(Some(Stop::refuted(format!(
                    "at {place}, the residual of every action is at least {least}"
                ))));
            }
        }
        Ok(None)
    }

    fn left_open(&self, adviser: &Adviser, point: &Sample) -> Stop {
        let why = adviser.obstacle().map_or(String::new(), |stop| format!(": {}", reason(stop).message));
        let place: Vec<String> =
            point.iter().map(|(name, value)| format!("{} = {value}", Real::from(name.clone()))).collect();
        Stop::unknown(format!("no bound on all actions is found near {}{why}", abridge(&place.join(", "), 200)))
            .help("a tight equation needs a concave h, and a `policy` that is optimal; otherwise give rho slack")
    }

    fn written(&self, belief: &[Real]) -> String {
        let part = |(state, weight)| format!("{} = {weight}", self.context.certificate.shape.coordinate_name(state));
        abridge(&belief.iter().enumerate().map(part).collect::<Vec<_>>().join(", "), 200)
    }
}

impl ProgramChecks for PosteriorChecks<'_> {
    fn defined(&self) -> Finding {
        BeliefChecks::new(self.context, self.beliefs).defined()
    }

    fn domain(&self) -> Finding {
        let (belief, point) = match self.posterior.domain()? {
            Answer::Proved(proof) => return Ok(Answer::Proved(proof)),
            Answer::Open(place) => self.lead(place)?,
        };
        let case = &self.context.case.with_grace();
        let laws = self.action_in(&point, &belief, case)?;
        let refutation = Suspect::belief(Context { case, ..self.context }, &belief)?.laws_leave_domain(&laws)?;
        self.with_next(refutation, &belief, &laws, case).map(Answer::Open)
    }

    /// The search for a fault comes first: it is quick, and a proof that cannot succeed is slow.
    fn bound(&self) -> Finding {
        let (adviser, case, region) = (self.adviser(), self.context.case, self.context.instance.region());
        let points = if self.context.free { region.samples(PROBES, case)? } else { vec![Sample::new()] };
        for point in points {
            let candidates = attempt(adviser.faults(&point, None, case))?.unwrap_or_default();
            if self.context.free && !candidates.is_empty() {
                return Err(self.context.suspect_at(Some(point)));
            }
            if let Some(refutation) = self.first_refutation(candidates)? {
                return Ok(Answer::Open(refutation));
            }
        }
        let advise = |branch: &Branch, case: &Case, belief: &[Real], refused: &[_]| {
            adviser.advise(branch, case, belief, refused)
        };
        let (belief, point) = match self.posterior.bound(&advise)? {
            Answer::Proved(proof) => return Ok(Answer::Proved(proof)),
            Answer::Open(place) if self.context.free => {
                let point = place.simplest(&case.with_grace())?;
                // The file is checked again there, and may fail.
                _ = self.context.suspect_at(Some(point.clone()));
                return Err(self.left_open(&adviser, &point));
            }
            Answer::Open(place) => self.lead(place)?,
        };
        let mut candidates = attempt(adviser.faults(&Sample::new(), Some(&belief), case))?.unwrap_or_default();
        candidates.extend(attempt(self.with_policy(belief.clone()))?.flatten());
        candidates.extend(attempt(self.action_in(&point, &belief, case))?.map(|laws| (belief.clone(), laws)));
        self.first_refutation(candidates)?.map(Answer::Open).ok_or_else(|| self.left_open(&adviser, &point))
    }

    fn attained(&self, _: Option<&Proof<InCase>>) -> Finding {
        if !self.context.certificate.has_policy()
            && !self.context.free
            && let Some(stop) = attempt(self.slack())?.flatten()
        {
            return Err(stop.help("if the slack is meant, write `bellman inequality`"));
        }
        let belief = match self.posterior.attained()? {
            Answer::Proved(proof) => return Ok(Answer::Proved(proof)),
            Answer::Open(place) => self.lead(place)?.0,
        };
        let candidate = self.with_policy(belief)?.ok_or_else(unconfirmed)?;
        self.refute(candidate, true)?.map(Answer::Open).ok_or_else(unconfirmed)
    }
}
