//! When the Bellman inequality bounds a capacity. `docs/soundness.md` gives the argument.

use super::{Goal, InCase, Program, Setup};
use crate::kernel::Answer;
use crate::meaning::model::channel_is_indecomposable;
use crate::read::syntax::tree::Dp;
use crate::stop::Result;

/// Why it does not.
pub enum Obstacle {
    /// `dp input_driven` takes the state to be independent of past outputs.
    OutputsTellOfTheState,
    /// No state of the domain is sure of this channel state, and that matters.
    Start { state: usize, is_constrained: bool },
}

/// The least feedback delay that the program covers, if it covers feedback at all.
pub fn least_delay(dp: Dp) -> Option<usize> {
    match dp {
        Dp::Belief | Dp::InputDriven => None,
        Dp::Window(length) => Some(length + 1),
        Dp::Feedback(delay) => Some(delay),
        Dp::Hidden(_) | Dp::Posterior => Some(1),
    }
}

impl Setup<'_> {
    /// The bound must hold whichever state the channel starts in.
    pub fn bounds_capacity(&self, feedback: bool) -> Result<Answer<InCase, Obstacle>> {
        let (certificate, case, channel) = (self.instance.certificate, &self.instance.case, &self.model.channel);
        let program = self.program().ok_or_else(|| certificate.lacks("rho"))?;
        if certificate.shape.dp == Dp::InputDriven && !channel.outputs_hide_the_state(case)? {
            return Ok(Answer::Open(Obstacle::OutputsTellOfTheState));
        }
        for state in (0..channel.states).filter(|_| certificate.domain.is_some()) {
            let start = match program {
                Program::Finite(finite) => finite.starts_from(state)?,
                Program::Beliefs(beliefs) => beliefs.starts_from(state)?,
            };
            if start.is_proved() {
                continue;
            }
            // An indecomposable channel forgets its start, but not for an encoder with feedback. Under a constraint
            // the state is a function of the inputs: were every state to reach every other, a domain that no action
            // leaves would hold them all. So indecomposability can never help there.
            if feedback || channel.constrained || !channel_is_indecomposable(channel, case)? {
                return Ok(Answer::Open(Obstacle::Start { state, is_constrained: channel.constrained }));
            }
            break;
        }
        Ok(self.instance.proved(Goal::Capacity { feedback }))
    }
}
