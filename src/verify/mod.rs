//! The checks, which claims follow from them, and the verdict. Knows nothing of printing.
//! Uses everything above it.

mod belief;
mod capacity;
mod checks;
mod claims;
mod counterexample;
mod facts;
mod finite;
mod locate;
mod outcome;
mod parameters;

pub use outcome::*;

use crate::budget::Budget;
use crate::certificate::{Additions, Certificate, Term, read};
use crate::eval::{Constants, Dynamics, Evaluator};
use crate::number::Real;
use crate::prove::Path;
use crate::stop::{Diagnostic, Result, Stop};
use crate::syntax::Source;

/// Reads and checks one file.
pub fn run(name: &str, bytes: &[u8], additions: &Additions, budget: &Budget) -> Outcome {
    let mut source = Source::default();
    let certificate = source.add_bytes(name, bytes).and_then(|file| read(&mut source, file, additions, budget));
    let findings = certificate.and_then(|certificate| checks::run(&certificate, &source, budget));
    match findings {
        Ok(findings) => Outcome::Checked(Box::new(findings)),
        Err(Stop::Invalid(error) | Stop::TooLarge(error)) => Outcome::Error(Note::new(*error, &source)),
        Err(stop) => {
            let check = Check::new(CheckName::Model, Status::Undecided, Note::new(reason(stop), &source));
            Outcome::Checked(Box::new(Findings { checks: vec![check], ..Findings::default() }))
        }
    }
}

fn reason(stop: Stop) -> Diagnostic {
    match stop {
        Stop::Invalid(why) | Stop::TooLarge(why) | Stop::Undefined(why) | Stop::Refuted(why) | Stop::Unknown(why) => {
            *why
        }
        Stop::OutOfBudget => Diagnostic {
            message: "the time limit ran out".into(),
            span: None,
            help: Some("allow more time with `--timeout SECONDS`".into()),
        },
    }
}

/// What every check needs.
#[derive(Clone, Copy)]
struct Context<'a> {
    certificate: &'a Certificate,
    constants: &'a Constants,
    budget: &'a Budget,
    /// The values that `--set` gave, by name.
    parameters: &'a [(String, String)],
}

impl<'a> Context<'a> {
    fn evaluator<'b>(&self, path: &'b Path<'b>, dynamics: Dynamics<'b>) -> Evaluator<'b>
    where
        'a: 'b,
    {
        Evaluator { certificate: self.certificate, constants: self.constants, dynamics, path }
    }

    fn rho(&self) -> Result<Real> {
        let definition = self.certificate.rho.map(|index| &self.certificate.definitions[index]);
        let body = definition.and_then(|rho| rho.body()).ok_or_else(|| self.certificate.lacks("rho"))?;
        let path = Path::constant(self.budget);
        self.evaluator(&path, Dynamics::None).real(body, Default::default()).map_err(|stop| stop.within("`rho`"))
    }
}

/// A refutation whose counterexample the second evaluator has confirmed.
struct Fault {
    why: Diagnostic,
    counterexample: Counterexample,
    /// The action that the counterexample shows.
    input: Option<usize>,
    /// For `bound`: the least rho with which it would hold.
    least_rho: Option<Quantity>,
    /// The cause is an expression without a value.
    undefined: bool,
}

/// `Ok(None)` is a proof.
type Finding = Result<Option<Fault>>;

/// The checks that depend on the kind of program.
trait ProgramChecks {
    fn dynamics(&self) -> Dynamics<'_>;
    fn defined(&self) -> Finding;
    fn domain(&self) -> Finding;
    fn bound(&self) -> Finding;
    /// Where `bound` is proved, no residual is negative, which saves work.
    fn attained(&self, bound_holds: bool) -> Finding;
    /// A condition on the state, over the domain. Only a program on beliefs has a name for its state.
    fn claim(&self, condition: &Term) -> Finding {
        Err(Stop::invalid(condition.span, "this program has no belief to speak of"))
    }
    /// Whether the domain holds a state that is sure of this channel state.
    fn starts_from(&self, channel_state: usize) -> Result<bool>;
}
