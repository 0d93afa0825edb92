//! The dynamic programs: states, rewards and next states. Knows nothing of how signs are decided.
//! Uses `model`.

mod belief;
mod feedback;
mod finite;
mod input_driven;
mod window;

pub use belief::BeliefProgram;
pub use finite::FiniteProgram;
pub use input_driven::InputDrivenProgram;
