//! Looks at a certificate without judging it: values for `bellcert eval`, and data for pictures.
//! No verdict depends on it.

mod cases;
mod closeup;
mod evaluate;
mod figures;
mod posterior;
mod slice;
mod tables;

pub use cases::Answer;
pub use closeup::Closeup;
pub use evaluate::{Evaluated, evaluate};
pub use figures::{Curve, Figures, GraphFigure, channel_alone, illustrate};
pub use posterior::Profile;
pub use slice::Slice;
pub use tables::Grid;

use std::rc::Rc;

use crate::kernel::signs::Branch;
use crate::kernel::theorems::Setting;
use crate::meaning::dp::{FiniteProgram, belief_program};
use crate::meaning::eval::{Dynamics, Evaluator};
use crate::meaning::model::{self, Model};
use crate::number::Case;
use crate::read::certificate::Certificate;
use crate::read::syntax::tree::TableName;
use crate::stop::Result;

/// Runs `work` on the file's constants. `None` if the assumptions exclude the branch.
pub fn with_constants<T>(
    certificate: &Certificate,
    branch: &Rc<Branch>,
    case: &Case,
    work: impl FnOnce(Evaluator) -> Result<T>,
) -> Result<Option<T>> {
    match Setting::new(certificate, &[], branch, case)? {
        Setting::Excluded(_) => Ok(None),
        Setting::Admitted(_, Some(fault)) => Err(fault),
        Setting::Admitted(constants, None) => {
            work(Evaluator { certificate, constants: &constants, dynamics: Dynamics::None, path: case }).map(Some)
        }
    }
}

/// Runs `work` on the program too.
fn with_program<T>(evaluator: Evaluator, work: impl FnOnce(Evaluator, &Model) -> Result<T>) -> Result<T> {
    let (model, shape) = (model::build(evaluator)?, &evaluator.certificate.shape);
    if shape.graph.is_none() || !evaluator.certificate.tables.contains_key(&TableName::Test) {
        return work(evaluator, &model);
    }
    match FiniteProgram::new(&model, evaluator)? {
        Some(program) => work(Evaluator { dynamics: Dynamics::Finite(&program), ..evaluator }, &model),
        None => {
            let program = belief_program(&model, shape.dp, evaluator.case())?;
            work(
                Evaluator { dynamics: program.as_deref().map_or(Dynamics::None, Dynamics::Belief), ..evaluator },
                &model,
            )
        }
    }
}
