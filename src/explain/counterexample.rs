//! Turns a state that the prover has found into a refutation, once the second evaluator agrees.

use std::cmp::Ordering;

use super::context::Context;
use super::replay::{Number, Replay, State};
use super::{Counterexample, Quantity, ShownState, Terms};
use crate::meaning::dp::Laws;
use crate::meaning::eval::{Evaluator, Frame, Step};
use crate::number::{Case, Real};
use crate::read::certificate::{Node, Term};
use crate::stop::{Diagnostic, Result, Stop};

/// A fault whose counterexample the second evaluator has confirmed.
pub struct Refutation {
    pub why: Diagnostic,
    pub counterexample: Counterexample,
    /// The action that the counterexample shows.
    pub input: Option<usize>,
    /// For `bound`: the least rho with which it would hold.
    pub least_rho: Option<Quantity>,
    /// The cause is an expression without a value.
    pub undefined: bool,
}

/// Whether the first residual is proved smaller. A tie that no rule settles counts as a tie.
pub fn is_below(step: &Step, other: &Step, case: &Case) -> bool {
    match (&step.residual, &other.residual) {
        (Some(mine), Some(theirs)) => matches!(mine.compare(theirs, case), Ok(Ordering::Less)),
        (mine, theirs) => mine.is_none() && theirs.is_some(),
    }
}

/// The two sides of the first comparison that is false, in a condition made of comparisons and `and`.
pub fn sides(evaluator: Evaluator, term: &Term, frame: Frame) -> Option<[Quantity; 2]> {
    match &term.node {
        Node::And(parts) => {
            sides(evaluator, parts.iter().find(|part| matches!(evaluator.holds(part, frame), Ok(false)))?, frame)
        }
        Node::Compare(first, links) => {
            let (case, mut left) = (evaluator.case(), evaluator.real(first, frame).ok()?);
            for (relation, term) in links {
                let right = evaluator.real(term, frame).ok()?;
                if !relation.holds(left.compare(&right, case).ok()?) {
                    return Some([Quantity::new(&left, case).ok()?, Quantity::new(&right, case).ok()?]);
                }
                left = right;
            }
            None
        }
        _ => None,
    }
}

/// The first step with the least residual.
pub fn best<'a>(steps: &'a [Step], case: &Case) -> Result<&'a Step> {
    let least = steps.iter().reduce(|least, step| if is_below(step, least, case) { step } else { least });
    least.ok_or_else(unconfirmed)
}

pub fn unconfirmed() -> Stop {
    Stop::unknown("the prover found a fault that the second evaluator did not confirm")
}

/// Whatever stops the second evaluator leaves the check undecided.
pub fn confirm(agrees: Result<bool>) -> Result<()> {
    match agrees {
        Ok(true) => Ok(()),
        Err(Stop::OutOfBudget) => Err(Stop::OutOfBudget),
        Err(Stop::Unknown(why)) => Err(Stop::unknown(format!(
            "the prover found a fault, which is past what the second evaluator can check: {}",
            why.message
        ))),
        Ok(false) | Err(_) => Err(unconfirmed()),
    }
}

pub fn show_belief(context: Context, coordinates: &[Real]) -> Result<ShownState> {
    let mut shown = Vec::new();
    for (index, value) in coordinates.iter().enumerate() {
        let value = value.canonical(context.case)?;
        if !value.is_plain_zero() {
            shown.push((context.certificate.shape.coordinate_name(index), value.to_string()));
        }
    }
    Ok(ShownState::Belief(shown))
}

pub fn show_finite(context: Context, state: usize) -> ShownState {
    let axes = context.certificate.shape.dp_axes();
    ShownState::Finite(axes.variables().into_iter().zip(axes.names(state)).collect())
}

/// `None` if it is infinite.
type Replayed = Result<Option<Number>>;

/// A state under suspicion.
pub struct Suspect<'a> {
    context: Context<'a>,
    replay: Replay<'a>,
    state: State,
    /// The parameters and the state.
    shown: Counterexample,
}

impl<'a> Suspect<'a> {
    pub fn belief(context: Context<'a>, coordinates: &[Real]) -> Result<Suspect<'a>> {
        let replay = context.replay()?;
        let printed = coordinates.iter().map(|value| Ok(value.canonical(context.case)?.to_string()));
        let state = replay.belief(&printed.collect::<Result<Vec<_>>>()?)?;
        let shown = Counterexample { state: Some(show_belief(context, coordinates)?), ..context.point()? };
        Ok(Suspect { context, replay, state, shown })
    }

    pub fn finite(context: Context<'a>, state: usize) -> Result<Suspect<'a>> {
        let (replay, positions) = (context.replay()?, context.certificate.shape.dp_axes().positions(state));
        let shown = Counterexample { state: Some(show_finite(context, state)), ..context.point()? };
        Ok(Suspect { context, replay, state: State::Finite(positions), shown })
    }

    fn label(&self, input: usize) -> String {
        self.context.certificate.shape.inputs.labels[input].to_string()
    }

    fn fault(&self, why: Diagnostic, input: Option<usize>) -> Refutation {
        let counterexample = Counterexample { action: input.map(|input| self.label(input)), ..self.shown.clone() };
        Refutation { why, counterexample, input, least_rho: None, undefined: false }
    }

    /// `domain`, `h`, `policy` or the claim given has no value at the state.
    pub fn undefined(&self, why: Diagnostic, claim: Option<&Term>) -> Result<Refutation> {
        let (replay, state) = (&self.replay, &self.state);
        let evaluate = || match (replay.contains(state)?, claim) {
            (false, _) => Ok(()),
            (true, Some(claim)) => replay.holds(claim, Some(state)).map(drop),
            (true, None) => {
                replay.h(state).and_then(|_| replay.policy(state)).and_then(|_| replay.policy_laws(state)).map(drop)
            }
        };
        confirm(match evaluate() {
            Err(Stop::Undefined(_)) => Ok(true),
            other => other.map(|()| false),
        })?;
        Ok(Refutation { undefined: true, ..self.fault(why, None) })
    }

    /// The input leads out of the domain.
    pub fn leaves_domain(&self, input: usize) -> Result<Refutation> {
        let (replay, state) = (&self.replay, &self.state);
        confirm(replay.contains(state))?;
        confirm(replay.is_action(state, input))?;
        let leaves = |next: Vec<(Number, State)>| {
            next.iter().try_fold(false, |left, (_, next)| Ok(left || !replay.contains(next)?))
        };
        confirm(replay.next(state, input).and_then(leaves))?;
        let span = self.context.certificate.domain.as_ref().map(|domain| domain.span);
        let help = Some("widen the domain until it holds every next state".into());
        Ok(self.fault(
            Diagnostic { message: format!("action {} leaves the domain", self.label(input)), span, help },
            Some(input),
        ))
    }

    pub fn refutes(&self, claim: &Term, sides: Option<[Quantity; 2]>) -> Result<Refutation> {
        confirm(self.replay.contains(&self.state))?;
        confirm(self.replay.holds(claim, Some(&self.state)).map(|holds| !holds))?;
        let mut fault = self.fault(
            Diagnostic { message: "it is false at this state".into(), span: Some(claim.span), help: None },
            None,
        );
        fault.counterexample.sides = sides;
        Ok(fault)
    }

    /// The step's residual is negative.
    pub fn violates_bound(&self, step: &Step) -> Result<Refutation> {
        confirm(step.sign(self.context.case).map(Ordering::is_lt))?;
        let action = self.label(step.input);
        match step.reward {
            Some(_) => self.step_fault(format!("the residual of action {action} is negative"), None, step),
            None => {
                let help = "give the output a positive test probability, or keep this state out of reach with `domain`";
                self.step_fault(format!("the reward of action {action} is infinite: the test gives probability 0 to an output that can occur"), Some(help), step)
            }
        }
    }

    /// The same where the reward is finite, and is shown by its decimals alone. `h` and `next_h` are checked.
    pub fn violates_long_bound(&self, input: usize, (h, next_h): (Real, Real)) -> Result<Refutation> {
        const FIRST_BITS: u32 = 96;
        let (replay, state, case) = (&self.replay, &self.state, self.context.case);
        confirm(replay.contains(state))?;
        let reward = replay.reward(state, input)?.ok_or_else(unconfirmed)?;
        let residual = replay.residual_with(&reward, state, input)?;
        let rest = self.context.rho()?.add(&h)?.sub(&next_h)?;
        confirm(self.overlap(&rest, &replay.residual_with(&Number::from(0), state, input)?))?;
        confirm(self.overlap(&h, &replay.h(state)?))?;
        let ends = |number: &Number| {
            let (lower, upper) = number.enclose(FIRST_BITS, case)?.and_then(|it| it.ends()).ok_or_else(unconfirmed)?;
            Ok((upper < 0, Quantity::between(&lower.into(), &upper.into(), case)?))
        };
        let ((is_negative, residual), (_, reward)) = (ends(&residual)?, ends(&reward)?);
        confirm(Ok(is_negative))?;
        let [rho, h, next_h] = [&self.context.rho()?, &h, &next_h].map(|value| Quantity::new(value, case));
        let message = format!("the residual of action {} is negative", self.label(input));
        let mut fault = self.fault(Diagnostic { message, span: None, help: None }, Some(input));
        fault.counterexample.terms = Some(Terms { rho: rho?, h: h?, reward, next_h: next_h?, residual });
        Ok(fault)
    }

    /// The policy's residual is not 0, or without a policy, no action's is. `steps` has every action.
    pub fn is_not_attained(&self, steps: &[Step], policy: Option<usize>) -> Result<Refutation> {
        let case = self.context.case;
        confirm(self.replay.policy(&self.state).map(|replayed| replayed == policy))?;
        for input in 0..self.context.certificate.shape.inputs.size() {
            let step = steps.iter().find(|step| step.input == input);
            confirm(self.replay.is_action(&self.state, input).map(|allowed| allowed == step.is_some()))?;
            if let Some(step) = step.filter(|_| policy.is_none_or(|chosen| chosen == input)) {
                confirm(step.sign(case).map(Ordering::is_ne))?;
                self.terms(step)?;
            }
        }
        let best = best(steps, case)?;
        let step = steps.iter().find(|step| Some(step.input) == policy).unwrap_or(best);
        let (action, better) = (self.label(step.input), is_below(best, step, case).then(|| self.label(best.input)));
        let message = match (policy, &better) {
            (Some(_), Some(better)) => format!("the policy takes action {action}, but action {better} is better"),
            (Some(_), None) => {
                format!("the residual of the policy's action {action} is not 0, and no action is better")
            }
            (None, _) => format!("no action has residual 0; the best is action {action}"),
        };
        let slack = matches!(best.sign(case), Ok(Ordering::Greater));
        let mut fault = self.step_fault(
            message,
            slack.then_some("if the slack is meant, as with a rho that is rounded up, write `bellman inequality`"),
            step,
        )?;
        if let Some(better) = better {
            fault.counterexample.better = Some((better, self.terms(best)?.residual));
        }
        Ok(fault)
    }

    fn step_fault(&self, message: String, help: Option<&str>, step: &Step) -> Result<Refutation> {
        let mut fault = self.fault(Diagnostic { message, span: None, help: help.map(str::to_owned) }, Some(step.input));
        fault.counterexample.terms = Some(self.terms(step)?);
        Ok(fault)
    }

    /// For `dp posterior`: with these laws, which may be the policy's, the residual has this sign.
    pub fn has_residual(&self, why: Diagnostic, step: &Step<Laws>, is_the_policy: bool) -> Result<Refutation> {
        let (replay, (mut fault, laws)) = (&self.replay, self.with_laws(why, &step.input)?);
        confirm(step.sign(self.context.case).map(|sign| sign.is_lt() || (is_the_policy && sign.is_gt())))?;
        let replayed = if is_the_policy { replay.policy_laws(&self.state)?.ok_or_else(unconfirmed)? } else { laws };
        let (residual, reward) =
            (replay.residual_of(&self.state, &replayed), replay.information(&self.state, &replayed));
        fault.counterexample.terms = Some(self.confirmed(step, residual.map(Some), reward.map(Some))?);
        Ok(fault)
    }

    /// For `dp posterior`: with these laws, some output leads out of the domain.
    pub fn laws_leave_domain(&self, laws: &Laws) -> Result<Refutation> {
        let span = self.context.certificate.domain.as_ref().map(|domain| domain.span);
        let help = Some("widen the domain until it holds every next state".into());
        let (fault, laws) =
            self.with_laws(Diagnostic { message: "this action leaves the domain".into(), span, help }, laws)?;
        confirm(self.replay.contains(&self.state))?;
        let next = self.replay.posteriors(&self.state, &laws)?;
        confirm(next.iter().try_fold(false, |left, (_, next)| Ok(left || !self.replay.contains(next)?))).map(|()| fault)
    }

    /// The laws are read back as they are printed.
    fn with_laws(&self, why: Diagnostic, laws: &Laws) -> Result<(Refutation, Vec<Vec<Number>>)> {
        let (mut fault, axes) = (self.fault(why, None), self.context.certificate.shape.state_axes());
        for (state, law) in laws.iter().enumerate() {
            let name = axes.names(state).pop().map_or("u(.)".into(), |state| format!("u(. | {state})"));
            let law = law.iter().map(|value| Ok(value.canonical(self.context.case)?.to_string()));
            fault.counterexample.distribution.push((name, law.collect::<Result<_>>()?));
        }
        let read = |(_, law): &(_, Vec<String>)| law.iter().map(|text| self.replay.read(text)).collect();
        let replayed: Vec<Vec<Number>> = fault.counterexample.distribution.iter().map(read).collect::<Result<_>>()?;
        for (state, law) in replayed.iter().enumerate() {
            confirm(self.replay.is_a_law(state, law))?;
        }
        Ok((fault, replayed))
    }

    fn terms(&self, step: &Step) -> Result<Terms> {
        let (replay, state) = (&self.replay, &self.state);
        self.confirmed(step, replay.residual(state, step.input), replay.reward(state, step.input))
    }

    /// The terms of a step. The second evaluator proves the residual's sign, and checks the values.
    fn confirmed<Input>(&self, step: &Step<Input>, residual: Replayed, reward: Replayed) -> Result<Terms> {
        let (replay, state, case) = (&self.replay, &self.state, self.context.case);
        confirm(replay.contains(state))?;
        let matches = |exact: Option<&Real>, replayed: Replayed| match (exact, replayed?) {
            (Some(exact), Some(replayed)) => self.overlap(exact, &replayed),
            (exact, replayed) => Ok(exact.is_none() && replayed.is_none()),
        };
        if let (Ok(Some(replayed)), Ok(sign @ (Ordering::Less | Ordering::Greater))) = (&residual, step.sign(case)) {
            confirm(replayed.sign(case).map(|replayed| replayed == sign))?;
        }
        confirm(matches(step.residual.as_ref(), residual))?;
        confirm(matches(step.reward.as_ref(), reward))?;
        confirm(matches(Some(&step.h), replay.h(state).map(Some)))?;
        let quantity = |value: Option<&Real>, negative| {
            value.map_or(Ok(Quantity::Infinite { negative }), |value| Quantity::new(value, case))
        };
        Ok(Terms {
            rho: Quantity::new(&self.context.rho()?, case)?,
            h: Quantity::new(&step.h, case)?,
            reward: quantity(step.reward.as_ref(), false)?,
            next_h: Quantity::new(&step.next_h, case)?,
            residual: quantity(step.residual.as_ref(), true)?,
        })
    }

    /// Whether the number as printed and the replayed one have enclosures that meet.
    fn overlap(&self, exact: &Real, replayed: &Number) -> Result<bool> {
        self.replay.read(&exact.to_string())?.minus(replayed)?.is_near_zero(self.context.case)
    }
}
