//! The prover's evaluator: a term's value as a piecewise-linear function of the belief.
//!
//! Every operation proves its operands defined before it combines them, so `0 * log2(0)` is
//! undefined. What depends on the belief is asked of the [`Path`], which splits the simplex; what
//! depends on variables is asked of its case.

mod arithmetic;
mod constants;
mod entry;
mod generator;
mod logic;
mod step;

pub use constants::{Constants, Storage, variable};
pub use step::{State, Step, any_belief, belief_at, coordinate_variables, no_dynamics, numbers};

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::meaning::piecewise::{Linear, Path, Piecewise};
use crate::number::Case;
use crate::number::Real;
use crate::read::certificate::{Alphabet, Axes, Certificate, Local, Node, Term};
use crate::read::syntax::tree::Label;
use crate::stop::{Result, Stop};
use crate::text::quote;

/// The coordinates of `z` or `b`, or those of `beta` and then `gamma`; each a linear function of the simplex.
pub type Belief = Rc<[Linear]>;

#[derive(Clone, Debug)]
pub enum Value {
    Label(Label),
    Number(Piecewise),
    /// One of the state's distributions, and which it is.
    Belief(Belief, usize),
}

impl From<Real> for Value {
    fn from(number: Real) -> Value {
        Value::Number(number.into())
    }
}

/// What `reward` and `next` mean in a program on beliefs.
pub trait BeliefDynamics {
    /// `None` on a cell where the reward is infinite.
    fn reward(&self, belief: &Belief, input: usize, path: &dyn Path) -> Result<Option<Linear>>;
    fn next(&self, belief: &Belief, input: usize, case: &Case) -> Result<Belief>;
}

/// What `reward` and `h` mean in a finite program.
pub trait FiniteDynamics {
    fn contains(&self, state: usize) -> bool;
    fn actions(&self, state: usize) -> Vec<usize>;
    /// For one of the state's actions; `None` if the reward is infinite.
    fn reward(&self, state: usize, input: usize, case: &Case) -> Result<Option<Real>>;
    /// The next states, with their positive probabilities.
    fn successors(&self, state: usize, input: usize) -> Result<BTreeMap<usize, Real>>;
}

#[derive(Clone, Copy)]
pub enum Dynamics<'a> {
    None,
    Belief(&'a dyn BeliefDynamics),
    Finite(&'a dyn FiniteDynamics),
}

/// What the variables of a term stand for.
#[derive(Clone, Copy, Default)]
pub struct Frame<'a> {
    pub locals: &'a [Local<Value>],
    pub belief: Option<&'a Belief>,
}

impl<'a> Frame<'a> {
    pub fn at(belief: &'a Belief) -> Frame<'a> {
        Frame { locals: &[], belief: Some(belief) }
    }
}

#[derive(Clone, Copy)]
pub struct Evaluator<'a> {
    pub certificate: &'a Certificate,
    pub constants: &'a Constants,
    pub dynamics: Dynamics<'a>,
    pub path: &'a dyn Path,
}

fn infinite_reward() -> Stop {
    Stop::undefined("the reward is infinite here, so it is no number")
}

impl<'a> Evaluator<'a> {
    pub fn case(&self) -> &'a Case {
        self.path.case()
    }

    pub fn value(&self, term: &Term, frame: Frame) -> Result<Value> {
        self.case().tick()?;
        self.node(&term.node, frame).map_err(|stop| stop.at(term.span))
    }

    pub fn number(&self, term: &Term, frame: Frame) -> Result<Piecewise> {
        as_number(self.value(term, frame)?).map_err(|stop| stop.at(term.span))
    }

    /// The value of a term that is constant on the cell.
    pub fn real(&self, term: &Term, frame: Frame) -> Result<Real> {
        self.fixed(&self.number(term, frame)?).map_err(|stop| stop.at(term.span))
    }

    fn node(&self, node: &Node, frame: Frame) -> Result<Value> {
        Ok(Value::Number(match node {
            Node::Label(label) => return Ok(Value::Label(label.clone())),
            Node::Local(index) => return Ok(frame.locals[*index].value.clone()),
            Node::Defined(index, arguments) => return self.defined(*index, arguments, frame),
            Node::Belief(_) if self.certificate.shape.belief_names().len() == 1 => {
                return Ok(Value::Belief(Rc::clone(frame.belief.ok_or_else(no_dynamics)?), 0));
            }
            Node::Belief(which) => {
                let (state, block) =
                    (frame.belief.ok_or_else(no_dynamics)?, &self.certificate.shape.belief_blocks()[*which]);
                let part = if block.len() == state.len() { Rc::clone(state) } else { state[block.clone()].into() };
                return Ok(Value::Belief(part, *which));
            }
            Node::Next(belief, input) => {
                let Dynamics::Belief(program) = self.dynamics else { return Err(no_dynamics()) };
                let (belief, input) = (self.belief(belief, frame)?.0, self.input(input, frame)?);
                return Ok(Value::Belief(program.next(&belief, input, self.case())?, 0));
            }
            Node::Cases(arms) => {
                for arm in arms {
                    if arm.condition.as_ref().map_or(Ok(true), |condition| self.holds(condition, frame))? {
                        return self.value(&arm.value, frame);
                    }
                }
                return Err(
                    Stop::undefined("no arm of `cases` holds").help("cover ties too, or end with `VALUE otherwise`")
                );
            }
            Node::Tuple(parts) => return self.tuple(parts, frame),
            Node::Generator(generator) => self.generator(generator, frame)?,
            Node::Number(literal) => Real::from(literal.to_rational()).into(),
            Node::Coordinate(belief, labels) => {
                let (coordinates, index) = self.coordinate(belief, labels, frame)?;
                coordinates[index].clone().into()
            }
            Node::Negate(operand) => self.number(operand, frame)?.neg(),
            Node::Chain(first, rest) => self.chain(first, rest, frame)?,
            Node::Power(base, exponent) => self.power(self.number(base, frame)?, exponent, frame)?,
            Node::Function(function, argument) => self.function(*function, self.number(argument, frame)?)?,
            Node::Max(terms) => self.maximum(terms.iter().map(|term| self.number(term, frame)))?,
            Node::Min(terms) => self.maximum(terms.iter().map(|term| Ok(self.number(term, frame)?.neg())))?.neg(),
            Node::Compare(..) | Node::Not(_) | Node::And(_) | Node::Or(_) => {
                Real::from(i64::from(self.condition(node, frame)?)).into()
            }
            Node::H(state) => self.h_at(&self.state(state, frame)?)?,
            Node::Reward(state, input) => {
                self.reward_at(&self.state(state, frame)?, self.input(input, frame)?)?.ok_or_else(infinite_reward)?
            }
            Node::Residual(state, input) => {
                self.residual_at(&self.state(state, frame)?, self.input(input, frame)?)?.ok_or_else(infinite_reward)?
            }
        }))
    }

    /// A distribution, and the place in it that the labels name.
    fn coordinate(&self, belief: &Term, labels: &[Term], frame: Frame) -> Result<(Belief, usize)> {
        let (coordinates, which) = self.belief(belief, frame)?;
        let axes = self.certificate.shape.belief_axes(which);
        if labels.len() != axes.arity() {
            let name = self.certificate.shape.belief_names()[which];
            let message = format!("this is `{name}`, whose coordinates are `{name}[{}]`", axes.variables().join(", "));
            return Err(Stop::invalid(belief.span, message));
        }
        Ok((coordinates, self.index(labels, &axes, frame)?))
    }

    fn defined(&self, index: usize, arguments: &[Term], frame: Frame) -> Result<Value> {
        if let Some(known) = self.constants.get(index) {
            return known.clone();
        }
        let definition = &self.certificate.definitions[index];
        let free = || Stop::unknown(format!("{} has no single value", quote(&definition.name.text)));
        let local =
            |term| Ok(Local { value: self.value(term, frame)?, varies: self.certificate.varies(term, frame.locals) });
        let locals = arguments.iter().map(local).collect::<Result<Vec<_>>>()?;
        self.value(definition.body().ok_or_else(free)?, Frame { locals: &locals, ..frame })
    }

    fn belief(&self, term: &Term, frame: Frame) -> Result<(Belief, usize)> {
        match self.value(term, frame)? {
            Value::Belief(belief, which) => Ok((belief, which)),
            _ => Err(Stop::invalid(term.span, "expected a state of the program")),
        }
    }

    fn whole_state(&self, parts: &[Term], frame: Frame) -> Result<Belief> {
        let mut state = Vec::new();
        for (position, term) in parts.iter().enumerate() {
            let (part, which) = self.belief(term, frame)?;
            if which != position {
                return Err(Stop::invalid(term.span, "the state is `beta, gamma`, in this order"));
            }
            state.extend_from_slice(&part);
        }
        Ok(state.into())
    }

    pub fn input(&self, term: &Term, frame: Frame) -> Result<usize> {
        self.position(term, &self.certificate.shape.inputs, frame)
    }

    pub fn index<'t>(&self, labels: impl IntoIterator<Item = &'t Term>, axes: &Axes, frame: Frame) -> Result<usize> {
        let next = |index: usize, (label, alphabet): (&Term, &Rc<Alphabet>)| {
            Ok(index * alphabet.size() + self.position(label, alphabet, frame)?)
        };
        labels.into_iter().zip(&axes.0).try_fold(0, next)
    }

    fn state(&self, arguments: &[Term], frame: Frame) -> Result<State> {
        match self.certificate.shape.dp.is_finite() {
            false => self.whole_state(arguments, frame).map(State::Belief),
            true => self.member(self.index(arguments, &self.certificate.shape.dp_axes(), frame)?),
        }
    }
}

fn as_number(value: Value) -> Result<Piecewise> {
    match value {
        Value::Number(number) => Ok(number),
        Value::Label(Label::Integer(integer)) => Ok(Real::from(integer).into()),
        Value::Label(label) => Err(Stop::undefined(format!("the label {} is not a number", quote(&label.to_string())))
            .help("a label that is not an integer can only be compared, with `==` or `!=`")),
        Value::Belief(..) => Err(Stop::undefined("a state is not a number")),
    }
}
