//! The values of the definitions that have one, each computed once.

use super::{Dynamics, Evaluator, Frame, Value};
use crate::budget::Budget;
use crate::certificate::Certificate;
use crate::limits::TABLE_WORDS;
use crate::number::Real;
use crate::prove::Path;
use crate::stop::{Result, Stop};

/// An undefined constant keeps its reason, and counts against the file only where it is used.
#[derive(Default)]
pub struct Constants(Vec<Option<Result<Value>>>);

impl Constants {
    pub fn new(certificate: &Certificate, budget: &Budget) -> Result<Constants> {
        let (mut constants, path, mut storage) = (Constants::default(), Path::constant(budget), Storage::default());
        for definition in &certificate.definitions {
            let evaluator = Evaluator { certificate, constants: &constants, dynamics: Dynamics::None, path: &path };
            let body = definition.body().filter(|_| definition.is_constant());
            let value = body.map(|body| evaluator.value(body, Frame::default()));
            match &value {
                Some(Err(stop @ (Stop::Invalid(_) | Stop::TooLarge(_) | Stop::OutOfBudget))) => {
                    return Err(stop.clone());
                }
                Some(Ok(Value::Number(number))) if let Some(number) = number.as_constant() => {
                    storage.hold(number).map_err(|stop| stop.at(definition.name.span))?;
                }
                _ => {}
            }
            constants.0.push(value);
        }
        Ok(constants)
    }

    pub fn get(&self, index: usize) -> Option<&Result<Value>> {
        self.0.get(index)?.as_ref()
    }
}

/// Counts the memory of stored numbers: a short file can ask for millions of long ones.
#[derive(Default)]
pub struct Storage(usize);

impl Storage {
    pub fn hold(&mut self, number: &Real) -> Result<()> {
        self.0 += number.words();
        if self.0 > TABLE_WORDS {
            return Err(Stop::too_large(format!(
                "together, these numbers are past the limit of {TABLE_WORDS} machine words"
            )));
        }
        Ok(())
    }
}
