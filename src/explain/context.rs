//! What the explanation of a fault needs: the file in one case, and the second evaluator at its values.

use std::cell::{OnceCell, RefCell};

use rug::Rational;

use super::counterexample::confirm;
use super::replay::{Given, Replay};
use super::{Counterexample, Quantity, reason};
use crate::kernel::signs::Sample;
use crate::kernel::theorems::{Instance, Lead};
use crate::meaning::eval::{Constants, Dynamics};
use crate::number::{Case, Real};
use crate::read::certificate::{Certificate, Definition, Meaning};
use crate::stop::{Result, Stop};

/// The second evaluator is told a root to this many bits.
const ROOT_BITS: u32 = 1000;

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub certificate: &'a Certificate,
    pub constants: &'a Constants,
    /// The instance's, perhaps with another budget.
    pub case: &'a Case,
    pub instance: &'a Instance<'a>,
    /// Whether some parameter still ranges. A fault is then only a lead, to be confirmed at a point.
    pub free: bool,
    pub notes: &'a Notes,
}

/// What a run gathers beside its checks.
#[derive(Default)]
pub struct Notes {
    /// Points at which some check seems to fail.
    pub suspects: RefCell<Vec<Sample>>,
    /// Conditions under which `bound` would hold.
    pub missing: RefCell<Vec<String>>,
    given: OnceCell<Vec<(usize, Given)>>,
}

impl<'a> Context<'a> {
    pub fn new(instance: &'a Instance<'a>, notes: &'a Notes) -> Context<'a> {
        let Instance { certificate, constants, guarded: case, is_free, .. } = instance;
        Context { certificate, constants, case, instance, free: *is_free, notes }
    }

    pub fn rho(&self) -> Result<Real> {
        self.instance.evaluator(self.case, Dynamics::None).rho()
    }

    /// Stops a check that fails for free parameters: at the lead, or else anywhere in the case.
    pub fn suspect(&self, lead: Lead) -> Stop {
        self.suspect_at(lead.and_then(|values| values.simplest(&self.case.with_grace()).ok()))
    }

    pub fn suspect_at(&self, point: Option<Sample>) -> Stop {
        self.notes.suspects.borrow_mut().extend(point);
        Stop::refuted("it fails for some values of the parameters")
    }

    /// A fault can be explained only where each parameter has one value.
    pub fn stop_if_free(&self, lead: Lead) -> Result<()> {
        if self.free { Err(self.suspect(lead)) } else { Ok(()) }
    }

    /// The second evaluator, at the values of the parameters as they are printed.
    fn unchecked_replay(&self) -> Result<Replay<'a>> {
        if self.free {
            return Err(self.suspect(None));
        }
        let given = |(index, definition, value): (usize, &Definition, Real)| {
            let text = value.canonical(self.case)?.to_string();
            if text != definition.name.text {
                return Ok((index, Given::Text(text)));
            }
            let close =
                |lower: &Rational, upper: &Rational| Rational::from(upper - lower) << ROOT_BITS <= *lower.as_abs();
            value.bounds(self.case, close).map(|(lower, upper)| (index, Given::Between(lower, upper)))
        };
        let given = match self.notes.given.get() {
            Some(known) => known,
            None => {
                let given = self.constants.named(self.certificate).map(given).collect::<Result<_>>()?;
                self.notes.given.get_or_init(|| given)
            }
        };
        Ok(Replay::new(self.certificate, given, self.case))
    }

    /// The same, once it agrees that these values meet the assumptions.
    pub fn replay(&self) -> Result<Replay<'a>> {
        let replay = self.unchecked_replay()?;
        confirm(replay.is_admitted()).map(|()| replay)
    }

    /// A fault in a row, in `rho` or in an assumption at a point that the prover has chosen stands only if
    /// the second evaluator finds one there too. What is wrong with a root or a range is a stated reason.
    pub fn confirmed_in_constants(&self, stop: Stop) -> Stop {
        let certificate = self.certificate;
        let named = certificate.definitions.iter().filter(|definition| definition.body().is_none()).count();
        let is_chosen =
            !self.free && certificate.has_free_parameter() && self.constants.named(certificate).count() == named;
        if !is_chosen || !matches!(stop, Stop::Refuted(_) | Stop::Undefined(_)) {
            return stop;
        }
        let finds_fault = self.unchecked_replay().and_then(|replay| {
            Ok(replay.is_admitted()?
                && (replay.has_faulty_row()? || certificate.rho.map(|_| replay.rho()).transpose().map(|_| false)?))
        });
        match confirm(if let Err(Stop::Undefined(_)) = finds_fault { Ok(true) } else { finds_fault }) {
            Ok(()) => stop,
            Err(doubt) => doubt.amended(|doubt| format!("{}; but {doubt}", reason(stop).message)),
        }
    }

    /// A counterexample that holds just the values of the parameters and the roots.
    pub fn point(&self) -> Result<Counterexample> {
        let mut point = Counterexample::default();
        for (_, Definition { name, meaning, .. }, value) in self.constants.named(self.certificate) {
            let text = value.canonical(self.case)?.to_string();
            match meaning {
                Meaning::Root { .. } => point.roots.push((name.text.clone(), Quantity::new(&value, self.case)?)),
                // A parameter whose value has no formula is shown between decimals, as a root is.
                _ if text == name.text => point.roots.push((text, Quantity::new(&value, self.case)?)),
                _ => point.parameters.push((name.text.clone(), text)),
            }
        }
        Ok(point)
    }
}
