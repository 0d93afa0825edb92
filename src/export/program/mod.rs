//! The certificate's program, as one of the three that the Rocq library checks.

mod belief;
mod channel;
mod contexts;
mod finite;
mod graph;
mod pieces;
mod rounding;

pub use channel::{Move, StandIn, Table};
pub use contexts::Tree;
pub use graph::Graph;
pub use pieces::Mixture;

use super::formula::Formula;
use super::spelling::Speller;
use crate::meaning::eval::Evaluator;
use crate::meaning::model::Model;
use crate::number::{Case, Real};
use crate::read::syntax::tree::Dp;
use crate::stop::{Result, Stop};

/// The programs that can be stated.
#[derive(Clone, Copy)]
pub enum Method {
    Belief,
    /// With so many inputs under way, and the state shown `lag` steps late.
    Feedback {
        ahead: usize,
        lag: usize,
    },
    Window(usize),
}

impl Method {
    /// The only place that knows which `dp` Rocq can check.
    pub fn of(dp: Dp) -> Result<Method> {
        match dp {
            Dp::Window(width) => Ok(Method::Window(width)),
            Dp::Feedback(delay) => Ok(Method::Feedback { ahead: delay - 1, lag: 0 }),
            Dp::Hidden(lag) => Ok(Method::Feedback { ahead: 0, lag }),
            _ if matches!(dp, Dp::Belief | Dp::InputDriven) => Ok(Method::Belief),
            _ => Err(Stop::unknown(format!("`dp {dp}` cannot be stated in Rocq yet"))
                .help("`dp belief`, `dp input_driven`, `dp window`, `dp feedback` and `dp hidden` can")),
        }
    }

    /// The shortest delay of feedback that it covers, if it covers any.
    pub fn least_delay(self) -> Option<usize> {
        match self {
            Method::Belief => None,
            Method::Feedback { ahead: decided, .. } | Method::Window(decided) => Some(decided + 1),
        }
    }

    /// A solution for a `rate` that is at least rho.
    pub fn program(self, evaluator: Evaluator, model: &Model, channel: &Table, rate: &Real) -> Result<Program<Real>> {
        match self {
            Method::Belief => belief::program(evaluator, model, channel, rate),
            Method::Feedback { ahead, lag } => finite::feedback(evaluator, model, channel, ahead, lag),
            Method::Window(width) => finite::window(evaluator, model, width),
        }
    }
}

pub struct Program<N> {
    pub stand_in: Option<StandIn>,
    pub shape: Shape<N>,
    /// The table, or the pieces one after another.
    pub h: Vec<N>,
}

pub enum Shape<N> {
    Belief {
        graph: Graph<N>,
        mixtures: Vec<Mixture>,
    },
    Feedback {
        graph: Graph<N>,
        ahead: usize,
    },
    /// The tree holds the numbers of the rows.
    Window {
        width: usize,
        rows: Vec<Vec<N>>,
        contexts: Tree<usize>,
        by_passes: bool,
    },
}

impl<N> Program<N> {
    pub fn rows(&self) -> &[Vec<N>] {
        match &self.shape {
            Shape::Belief { graph, .. } | Shape::Feedback { graph, .. } => &graph.rows,
            Shape::Window { rows, .. } => rows,
        }
    }

    /// Roughly, the rewards and inequalities that a check computes.
    pub fn size(&self, channel: &Table) -> usize {
        let words = match self.shape {
            Shape::Window { width, by_passes: false, .. } => channel.outputs.saturating_pow(width as u32),
            _ => 1,
        };
        (self.h.len() * channel.inputs).saturating_mul(words).saturating_add(self.rows().len())
    }
}

impl Program<Real> {
    pub fn rounded(&self, digits: u32, case: &Case) -> Result<Program<Formula>> {
        self.with(|row| rounding::weights(row, digits, case), rounding::values(&self.h, digits, case)?)
    }

    pub fn exact(&self, speller: Speller) -> Result<Program<Formula>> {
        let spell = |values: &[Real]| values.iter().map(|value| speller.real(value)).collect();
        self.with(spell, spell(&self.h)?)
    }

    fn with(&self, row: impl Fn(&[Real]) -> Result<Vec<Formula>>, h: Vec<Formula>) -> Result<Program<Formula>> {
        let rows = self.rows().iter().map(|it| row(it)).collect::<Result<_>>()?;
        let shape = match &self.shape {
            Shape::Belief { graph, mixtures } => {
                Shape::Belief { graph: graph.with_rows(rows), mixtures: mixtures.clone() }
            }
            Shape::Feedback { graph, ahead } => Shape::Feedback { graph: graph.with_rows(rows), ahead: *ahead },
            Shape::Window { width, contexts, by_passes, .. } => {
                Shape::Window { width: *width, rows, contexts: contexts.clone(), by_passes: *by_passes }
            }
        };
        Ok(Program { stand_in: self.stand_in.clone(), shape, h })
    }
}
