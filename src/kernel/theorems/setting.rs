//! The values of the parameters, the roots and the other constants in one case, if the file admits that case.

use std::rc::Rc;

use crate::kernel::signs::Branch;
use crate::meaning::eval::{Constants, Dynamics, Evaluator, Frame, Storage, Value, variable};
use crate::number::{Case, Real};
use crate::read::certificate::{Certificate, Definition, Meaning, Term};
use crate::read::syntax::tree;
use crate::stop::{Result, Stop};
use crate::text::{abridge, quote};

pub enum Setting {
    /// With what is wrong with a range, a root or an assumption, if anything.
    Admitted(Constants, Option<Stop>),
    Excluded(Exclusion),
}

/// Why no value of a case counts.
pub enum Exclusion {
    /// An interval, or a claim's `at`.
    Range(Stop),
    Assumption(Stop),
}

enum Task<'a> {
    Define(usize),
    Assume(&'a Term),
    /// What `at` says of a parameter.
    Fix(usize, &'a Term),
}

struct Builder<'a> {
    certificate: &'a Certificate,
    branch: &'a Branch,
    case: &'a Case,
    at: &'a [(usize, Term)],
    constants: Constants,
    storage: Storage,
}

impl Setting {
    /// An assumption is applied as early as it can be, so that a root need exist only where they hold.
    ///
    /// It narrows the run to the file's ranges, so it is for the run's owner alone. Others are lent a `&Branch`.
    pub fn new(certificate: &Certificate, at: &[(usize, Term)], branch: &Rc<Branch>, case: &Case) -> Result<Setting> {
        let definitions = &certificate.definitions;
        let mut tasks: Vec<_> =
            definitions.iter().enumerate().map(|(index, it)| (it.reliance, Task::Define(index))).collect();
        let fix = |(index, term): &'_ (usize, _)| certificate.reliance(term).and(definitions[*index].reliance);
        tasks.extend(at.iter().map(|entry| (fix(entry), Task::Fix(entry.0, &entry.1))));
        tasks.extend(certificate.assumptions.iter().map(|term| (certificate.reliance(term), Task::Assume(term))));
        tasks.sort_by_key(|(reliance, _)| reliance.turn());

        let (constants, storage, mut fault) = (Constants::new(certificate), Storage::default(), None);
        let mut builder = Builder { certificate, branch, case, at, constants, storage };
        for (_, task) in tasks {
            let exclusion = match task {
                Task::Define(index) => builder.define(index),
                Task::Assume(term) => branch.hastily(|| builder.assume(term)),
                Task::Fix(index, term) => branch.hastily(|| builder.fix(index, term)),
            };
            match exclusion {
                Ok(None) => {}
                Ok(Some(why)) => return Ok(Setting::Excluded(why)),
                Err(stop) if is_final(&stop) => return Err(stop),
                // It waits, because a later assumption may exclude this case.
                Err(stop) => fault = fault.or(Some(stop)),
            }
        }
        Ok(Setting::Admitted(builder.constants, fault))
    }
}

fn is_final(stop: &Stop) -> bool {
    matches!(stop, Stop::Invalid(_) | Stop::TooLarge(_) | Stop::OutOfBudget)
}

fn outside(definition: &Definition, value: &Real) -> String {
    format!("{} lies outside the interval of {}", abridge(&value.to_string(), 60), quote(&definition.name.text))
}

/// Each task gives the reason, if it excludes the case.
impl Builder<'_> {
    fn evaluator(&self) -> Evaluator<'_> {
        Evaluator {
            certificate: self.certificate,
            constants: &self.constants,
            dynamics: Dynamics::None,
            path: self.case,
        }
    }

    fn define(&mut self, index: usize) -> Result<Option<Exclusion>> {
        let definition = &self.certificate.definitions[index];
        let value = match &definition.meaning {
            Meaning::Let(_) if !definition.is_constant() => return Ok(None),
            Meaning::Let(body) => self.evaluator().value(body, Frame::default()),
            Meaning::Root { range, sides } => self.root(index, range, sides).map(Value::from),
            Meaning::Param { range, value } => match self.parameter(index, range, value.as_ref()) {
                Ok(Err(why)) => return Ok(Some(Exclusion::Range(Stop::refuted(why).at(definition.name.span)))),
                Ok(Ok(value)) => Ok(value.into()),
                Err(stop) => Err(stop),
            },
        };
        let value = value.map_err(|stop| stop.at(definition.name.span));
        self.constants.set(index, value.clone());
        match value {
            Err(stop) if is_final(&stop) || definition.body().is_none() => return Err(stop),
            Ok(Value::Number(ref number)) if let Some(number) = number.as_constant() => {
                self.storage.hold(number).map_err(|stop| stop.at(definition.name.span))?;
            }
            _ => {}
        }
        Ok(None)
    }

    /// Its value, or why it has none. A claim's `at` takes the place of `--set`.
    fn parameter(
        &self,
        index: usize,
        range: &tree::Range<Term>,
        set: Option<&Term>,
    ) -> Result<std::result::Result<Real, String>> {
        let (certificate, case, definition) = (self.certificate, self.case, &self.certificate.definitions[index]);
        let (set, values) =
            (set.filter(|_| self.at.iter().all(|(fixed, _)| *fixed != index)), self.evaluator().range(range)?);
        let value = match set {
            Some(term) => self.evaluator().real(term, Frame::default()).map_err(|stop| match stop {
                Stop::Undefined(why) => Stop::Invalid(why),
                other => other,
            })?,
            None => match self.branch.variable(&variable(certificate, index), &values, case)? {
                Some(value) => value,
                None => return Ok(Err(format!("the interval of {} is empty", quote(&definition.name.text)))),
            },
        };
        if self.branch.hastily(|| values.contains(&value, case))? {
            return Ok(Ok(value));
        }
        let moves = certificate.reliance(&range.lower).and(certificate.reliance(&range.upper)).varies;
        if set.is_some() && self.at.is_empty() && !(moves && certificate.has_free_parameter()) {
            return Err(Stop::invalid(definition.name.span, format!("`--set`: {}", outside(definition, &value))));
        }
        Ok(Err(outside(definition, &value)))
    }

    fn root(&mut self, index: usize, range: &tree::Range<Term>, sides: &[Term]) -> Result<Real> {
        let (range, certificate, constants) = (self.evaluator().range(range)?, self.certificate, &mut self.constants);
        let mut equation = |unknown: &Real, case: &Case| {
            constants.set(index, Ok(unknown.clone().into()));
            let evaluator = Evaluator { certificate, constants, dynamics: Dynamics::None, path: case };
            evaluator.real(&sides[0], Frame::default())?.sub(&evaluator.real(&sides[1], Frame::default())?)
        };
        self.branch.root(&variable(certificate, index), &range, &mut equation, self.case)
    }

    fn assume(&self, assumption: &Term) -> Result<Option<Exclusion>> {
        let holds = self.evaluator().holds(assumption, Frame::default())?;
        Ok((!holds).then(|| Exclusion::Assumption(Stop::refuted("this assumption is false").at(assumption.span))))
    }

    fn fix(&self, index: usize, term: &Term) -> Result<Option<Exclusion>> {
        let (value, definition) =
            (self.evaluator().real(term, Frame::default())?, &self.certificate.definitions[index]);
        let holds = self.constants.real(index)?.equals(&value, self.case)?;
        Ok((!holds).then(|| Exclusion::Range(Stop::refuted(outside(definition, &value)).at(term.span))))
    }
}
