//! The dynamic programs: states, rewards and next states. Knows nothing of how signs are decided.

mod belief;
mod feedback;
mod finite;
mod input_driven;
mod posterior;
mod window;

pub use finite::FiniteProgram;
pub use posterior::{Laws, PosteriorProgram};

use crate::meaning::eval::BeliefDynamics;
use crate::meaning::model::Model;
use crate::number::Case;
use crate::read::syntax::tree::Dp;
use crate::stop::Result;

/// For a `dp` whose state is a belief, and whose action is one input.
pub fn belief_program<'a>(model: &'a Model, dp: Dp, case: &Case) -> Result<Option<Box<dyn BeliefDynamics + 'a>>> {
    Ok(match dp {
        Dp::InputDriven => Some(Box::new(input_driven::InputDrivenProgram::new(model, case)?)),
        Dp::Belief => Some(Box::new(belief::BeliefProgram::new(model, case)?)),
        Dp::Posterior | Dp::Window(_) | Dp::Feedback(_) | Dp::Hidden(_) => None,
    })
}
