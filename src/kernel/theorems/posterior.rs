//! The checks of `dp posterior` that speak of actions. The actions are a continuum: a majorant bounds them all at
//! once, or else the joint law of state and input becomes a set of variables.

use super::{Beliefs, Goal, InCase, Majorant, Mixture};
use crate::kernel::Answer;
use crate::kernel::signs::{Branch, Inhabitant};
use crate::meaning::dp::{Laws, PosteriorProgram};
use crate::meaning::eval::{belief_at, numbers};
use crate::number::{Atom, Case, Range, Real, Signs, Sum};
use crate::read::syntax::tree::Dp;
use crate::stop::{Result, Stop};

/// How many majorants are tried on one part of the beliefs.
const MAJORANTS: usize = 64;

pub struct Posterior<'a> {
    pub(super) beliefs: &'a Beliefs<'a>,
    pub program: PosteriorProgram<'a>,
}

/// How to prove `bound` on a part of the beliefs.
pub enum Advice {
    Majorant(Majorant),
    /// By branch and bound over the joint law.
    EachAction(Rare),
    GiveUp,
}

/// A next belief is a quotient, and has no limit where its output has probability 0. So below a threshold, a line
/// takes the place of h.
pub struct Rare {
    pub threshold: Real,
    pub line: Mixture,
}

/// It gets the run, its case, the belief, and the majorants that did not serve there.
type Adviser<'a> = &'a dyn Fn(&Branch, &Case, &[Real], &[Majorant]) -> Result<Advice>;

type Found = Result<Answer<InCase, Inhabitant>>;

impl<'a> Beliefs<'a> {
    pub fn posterior(&'a self) -> Option<Posterior<'a>> {
        let program = PosteriorProgram::new(self.model);
        (self.instance.certificate.shape.dp == Dp::Posterior).then_some(Posterior { beliefs: self, program })
    }
}

impl Posterior<'_> {
    /// They come after the coordinates of the belief.
    pub(super) fn variable(&self, number: usize, name: &str) -> Atom {
        Atom::variable(self.beliefs.instance.certificate.definitions.len() + self.program.channel.states + number, name)
    }

    /// The variable for b(s) u(x | s).
    pub fn joint_variable(&self, state: usize, input: usize) -> Atom {
        let shape = &self.beliefs.instance.certificate.shape;
        let labels = [shape.state_axes().names(state), vec![shape.inputs.labels[input].to_string()]].concat();
        self.variable(state * self.program.channel.inputs + input, &format!("joint[{}]", labels.join(",")))
    }

    /// Proves that `fault` gives `false` at each belief of the domain.
    fn at_no_belief(&self, goal: Goal, fault: impl Fn(&Branch, &Case, &[Real]) -> Result<bool>) -> Found {
        let answer = self.beliefs.states.by_coordinates(|branch, case, b| {
            Ok(self.beliefs.evaluator(case).in_domain(b)? && fault(branch, case, &numbers(b)?)?)
        })?;
        Ok(answer.hence(self.beliefs.instance.statement(goal)))
    }

    /// Adds the variables of a joint law whose marginal is the belief. `None` if this run has no such law.
    fn joint(&self, belief: &[Real], branch: &Branch, case: &Case) -> Result<Option<Laws>> {
        let mut joint = Laws::new();
        for (state, weight) in belief.iter().enumerate() {
            let (mut row, mut left) = (vec![Real::default(); self.program.channel.inputs], weight.clone());
            let mut inputs: Vec<usize> = self.program.inputs(state).filter(|_| !weight.is_plain_zero()).collect();
            let last = inputs.pop();
            for input in inputs {
                let variable = self.joint_variable(state, input);
                row[input] =
                    branch.variable(&variable, &Range::unit(), case)?.ok_or_else(|| Stop::unknown("no range"))?;
                left = left.sub(&row[input])?;
            }
            if branch.hastily(|| left.is(Signs::NEGATIVE, case))? {
                return Ok(None);
            }
            last.into_iter().for_each(|input| row[input] = left.clone());
            joint.push(row);
        }
        Ok(Some(joint))
    }

    pub fn domain(&self) -> Found {
        _ = self.beliefs.has_a_state()?;
        if self.beliefs.instance.certificate.domain.is_none() {
            return Ok(self.beliefs.instance.proved(Goal::Domain));
        }
        self.at_no_belief(Goal::Domain, |branch, case, belief| {
            let Some(joint) = self.joint(belief, branch, case)? else { return Ok(false) };
            for outcome in self.program.outcomes(&joint, case)? {
                if !self.beliefs.evaluator(case).in_domain(&belief_at(&outcome.belief()?))? {
                    return Ok(true);
                }
            }
            Ok(false)
        })
    }

    /// It holds if the domain does, as each line lies above h on the domain alone.
    pub fn bound(&self, adviser: Adviser) -> Found {
        self.at_no_belief(Goal::Bound, |branch, case, belief| {
            let (evaluator, mut refused) = (self.beliefs.evaluator(case), Vec::new());
            let room = evaluator.rho()?.add(&evaluator.h_of(belief)?)?;
            while refused.len() < MAJORANTS {
                let majorant = match adviser(branch, &case.guarded(), belief, &refused)? {
                    Advice::Majorant(majorant) => majorant,
                    Advice::EachAction(rare) => return self.some_action_exceeds(&room, belief, &rare, branch, case),
                    Advice::GiveUp => break,
                };
                match self.ceiling(&majorant, &self.as_now(belief, branch, case)?, branch, case)? {
                    Some(ceiling) if !room.is_below(&ceiling, case)? => return Ok(false),
                    _ => refused.push(majorant),
                }
            }
            Ok(true)
        })
    }

    /// The belief with each coordinate that is 0 in this run made a plain 0.
    pub fn as_now(&self, belief: &[Real], branch: &Branch, case: &Case) -> Result<Vec<Real>> {
        for weight in belief {
            weight.is(Signs::ZERO, case)?;
        }
        belief.iter().map(|weight| weight.substitute(branch.region().solved(), case)).collect()
    }

    fn some_action_exceeds(
        &self,
        room: &Real,
        belief: &[Real],
        rare: &Rare,
        branch: &Branch,
        case: &Case,
    ) -> Result<bool> {
        let (Some(line), Some(_)) = (self.line(&rare.line, branch, case)?, rare.threshold.as_rational()) else {
            return Ok(true);
        };
        let Some(line) = line.into_iter().collect::<Option<Vec<Real>>>() else { return Ok(true) };
        let Some(joint) = self.joint(belief, branch, case)? else { return Ok(false) };
        let (outcomes, mut value) = (self.program.outcomes(&joint, case)?, Sum::default());
        for outcome in &outcomes {
            if branch.hastily(|| outcome.probability.is_below(&rare.threshold, case))? {
                outcome.masses.iter().zip(&line).try_for_each(|(mass, height)| value.add_product(mass, height))?;
            } else {
                value.add_product(&outcome.probability, &self.beliefs.evaluator(case).h_of(&outcome.belief()?)?)?;
            }
        }
        value.add(&self.program.reward(&joint, &outcomes, case)?)?;
        room.is_below(&value.finish()?, case)
    }

    pub fn attained(&self) -> Found {
        self.at_no_belief(Goal::Attained, |_, case, belief| {
            let evaluator = self.beliefs.evaluator(case);
            let policy = self.program.policy(evaluator, belief)?.ok_or_else(|| {
                Stop::unknown("no rule finds an action that attains rho")
                    .help("give a `policy`, or write `bellman inequality`")
            })?;
            Ok(self.program.step(evaluator, belief, policy)?.sign(case)?.is_ne())
        })
    }
}
