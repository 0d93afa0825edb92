//! One step of the program: h, the reward and the residual at a state.

use std::cmp::Ordering;

use super::{Belief, Dynamics, Evaluator, Frame};
use crate::meaning::piecewise::{Linear, Piecewise, not_linear};
use crate::number::{Atom, Case, Real};
use crate::read::certificate::Certificate;
use crate::read::syntax::tree::TableName;
use crate::stop::{Result, Stop};

#[derive(Clone)]
pub enum State {
    Belief(Belief),
    /// Numbered as the entries of `h`.
    Finite(usize),
}

/// One action at one state, in numbers.
pub struct Step<Input = usize> {
    pub input: Input,
    pub h: Real,
    /// `None` if it is infinite.
    pub reward: Option<Real>,
    pub next_h: Real,
    /// `None` for minus infinity.
    pub residual: Option<Real>,
}

impl<Input> Step<Input> {
    pub fn new(input: Input, rho: &Real, h: Real, reward: Option<Real>, next_h: Real) -> Result<Self> {
        let residual = reward.as_ref().map(|reward| rho.add(&h)?.sub(&next_h)?.sub(reward)).transpose()?;
        Ok(Step { input, h, reward, next_h, residual })
    }

    pub fn sign(&self, case: &Case) -> Result<Ordering> {
        self.residual.as_ref().map_or(Ok(Ordering::Less), |residual| residual.sign(case))
    }
}

/// The belief whose coordinates are those of the simplex.
pub fn any_belief(dimension: usize) -> Belief {
    (0..dimension).map(Linear::coordinate).collect()
}

pub fn belief_at(coordinates: &[Real]) -> Belief {
    coordinates.iter().cloned().map(Linear::from).collect()
}

/// The coordinates of a belief that is given by numbers, which may hold variables.
pub fn numbers(belief: &[Linear]) -> Result<Vec<Real>> {
    belief.iter().map(|weight| weight.as_constant().cloned().ok_or_else(not_linear)).collect()
}

/// The coordinates as variables, for what is not linear in them. They come after the file's own.
pub fn coordinate_variables(certificate: &Certificate) -> Vec<Atom> {
    let (shape, first) = (&certificate.shape, certificate.definitions.len());
    let coordinate = |index| Atom::variable(first + index, &shape.coordinate_name(index));
    shape.belief_blocks().into_iter().flatten().map(coordinate).collect()
}

pub fn no_dynamics() -> Stop {
    Stop::unknown("this depends on a program that could not be set up")
}

impl Evaluator<'_> {
    pub fn in_domain(&self, belief: &Belief) -> Result<bool> {
        self.certificate.domain.as_ref().map_or(Ok(true), |domain| self.holds(domain, Frame::at(belief)))
    }

    pub fn rho(&self) -> Result<Real> {
        let definition = self.certificate.rho.map(|index| &self.certificate.definitions[index]);
        let body = definition.and_then(|rho| rho.body()).ok_or_else(|| self.certificate.lacks("rho"))?;
        self.real(body, Frame::default()).map_err(|stop| stop.within("`rho`"))
    }

    /// `h` of a program on beliefs.
    pub fn h(&self, belief: &Belief) -> Result<Piecewise> {
        self.number(self.certificate.h.as_ref().ok_or_else(|| self.certificate.lacks("h"))?, Frame::at(belief))
    }

    pub fn h_of(&self, coordinates: &[Real]) -> Result<Real> {
        self.fixed(&self.h(&belief_at(coordinates))?)
    }

    pub fn h_at(&self, state: &State) -> Result<Piecewise> {
        match state {
            State::Belief(belief) => self.h(belief),
            State::Finite(state) => Ok(self.entry(self.certificate.table(TableName::H)?, *state)?.into()),
        }
    }

    /// `None` where it is infinite.
    pub fn reward_at(&self, state: &State, input: usize) -> Result<Option<Piecewise>> {
        match (self.dynamics, state) {
            (Dynamics::Belief(program), State::Belief(belief)) => {
                Ok(program.reward(belief, input, self.path)?.map(Piecewise::from))
            }
            (Dynamics::Finite(program), State::Finite(state)) if program.actions(*state).contains(&input) => {
                Ok(program.reward(*state, input, self.case())?.map(Piecewise::from))
            }
            (Dynamics::Finite(_), _) => Err(Stop::undefined("`allowed` forbids this input here")),
            _ => Err(no_dynamics()),
        }
    }

    /// `rho + h(state) - reward - E h(next state)`; `None` where the reward is infinite.
    pub fn residual_at(&self, state: &State, input: usize) -> Result<Option<Piecewise>> {
        let rho = self.certificate.rho.ok_or_else(|| self.certificate.lacks("rho"))?;
        let Some(reward) = self.reward_at(state, input)? else { return Ok(None) };
        let mut residual = self.h_at(state)?.sub(&reward)?;
        residual.add(super::as_number(self.defined(rho, &[], Frame::default())?)?)?;
        match (self.dynamics, state) {
            (Dynamics::Belief(program), State::Belief(belief)) => {
                residual = residual.sub(&self.h(&program.next(belief, input, self.case())?)?)?;
            }
            (Dynamics::Finite(program), State::Finite(state)) => {
                for (next, probability) in program.successors(*state, input)? {
                    residual = residual.sub(&self.h_at(&self.member(next)?)?.scaled(&probability, self.case())?)?;
                }
            }
            _ => return Err(no_dynamics()),
        }
        Ok(Some(residual))
    }

    /// The state of a finite program with this number.
    pub fn member(&self, state: usize) -> Result<State> {
        match self.dynamics {
            Dynamics::Finite(program) if program.contains(state) => Ok(State::Finite(state)),
            Dynamics::Finite(_) => {
                Err(Stop::undefined("`allowed` or `domain` excludes this state, or it cannot occur"))
            }
            _ => Err(no_dynamics()),
        }
    }
}
