//! The checks in one case of the parameters: their order, and what each needs from those before it.

use super::ProgramChecks;
use super::belief::BeliefChecks;
use super::claims::Claims;
use super::finite::FiniteChecks;
use super::ledger::Ledger;
use super::objection::{Obstacle, Subject};
use super::posterior::PosteriorChecks;
use super::source::SourceChecks;
use crate::explain::context::{Context, Notes};
use crate::explain::{CheckName, Findings, capacity, facts, reason};
use crate::kernel::Answer;
use crate::kernel::signs::Sample;
use crate::kernel::theorems::{Instance, Modelled, Program, Scope, Setup, least_delay};
use crate::read::certificate::{Certificate, Meaning};
use crate::read::syntax::Source;
use crate::read::syntax::tree::{Bellman, Dp};
use crate::stop::Result;

/// What to check.
pub struct Task<'a> {
    pub certificate: &'a Certificate,
    pub source: &'a Source,
    pub scope: Scope,
    /// By their numbers.
    pub claims: Vec<usize>,
    pub grounding: Grounding,
}

/// Where `defined`, `domain` and `bound` come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Grounding {
    Prove,
    /// From a run that covered these values.
    Given(Option<Obstacle>),
}

/// With free parameters, a check that fails here is only suspected to.
pub struct Examined<'a> {
    /// With no checks.
    pub facts: Findings,
    pub ledger: Ledger<'a>,
    /// Points at which some check seems to fail.
    pub suspects: Vec<Sample>,
}

/// Stops only for an error in the file.
pub fn examine<'a>(task: &Task<'a>, instance: &Instance) -> Result<Examined<'a>> {
    let (notes, mut ledger) = (Notes::default(), Ledger::new(task.source));
    let (context, modelled) = (Context::new(instance, &notes), instance.modelled());
    let model = modelled.as_ref().ok().map(Modelled::model);
    let mut facts = facts::describe(task.certificate, task.source, Some(context), model);
    match modelled {
        Ok(modelled) => with_model(task, context, &modelled, &mut ledger, &mut facts)?,
        Err(stop) => ledger.record_no_model(context.confirmed_in_constants(stop))?,
    }
    ledger.objections.missing = notes.missing.take();
    // A stated reason holds at these values of the parameters, so it is shown with them.
    if !instance.is_free && task.certificate.definitions.iter().any(|it| matches!(it.meaning, Meaning::Param { .. })) {
        for objection in ledger.objections.all.values_mut().filter(|objection| objection.is_failure()) {
            objection.check.counterexample = objection.check.counterexample.take().or_else(|| context.point().ok());
        }
    }
    Ok(Examined { facts, ledger, suspects: notes.suspects.take() })
}

fn with_model(
    task: &Task,
    context: Context,
    modelled: &Modelled,
    ledger: &mut Ledger,
    facts: &mut Findings,
) -> Result<()> {
    let mut setup = match modelled.setup() {
        Ok((proof, setup)) => ledger.record(CheckName::Model, Ok(Answer::Proved(proof))).map(|_| setup)?,
        Err(stop) => return ledger.record(CheckName::Model, Err(stop)).map(drop),
    };
    if let Err(stop) = setup.add_the_program() {
        return ledger.record(CheckName::Defined, Err(stop)).map(drop);
    }
    let (setup, is_main) = (&setup, task.scope == Scope::File && task.grounding == Grounding::Prove);
    match setup.program().filter(|_| task.grounding == Grounding::Prove) {
        Some(Program::Finite(finite)) => check_program(task, context, &FiniteChecks { context, finite }, ledger)?,
        Some(Program::Beliefs(beliefs)) if let Some(posterior) = beliefs.posterior() => {
            check_program(task, context, &PosteriorChecks::new(context, beliefs, posterior), ledger)?;
        }
        Some(Program::Beliefs(beliefs)) => check_program(task, context, &BeliefChecks::new(context, beliefs), ledger)?,
        None => {}
    }
    if ledger.objections.has_failed(Subject::Check(CheckName::Defined)) {
        return Ok(());
    }

    let obstacle = if let Grounding::Given(given) = task.grounding { given } else { ledger.objections.obstacle() };
    let [source, encoder] = [setup.source(), setup.encoder()].map(|it| it.map(|it| SourceChecks::new(context, it)));
    let claims = Claims { context, setup, source: source.as_ref(), encoder: encoder.as_ref(), obstacle };
    for &number in &task.claims {
        let claim = &task.certificate.claims[number];
        if !obstacle.is_some_and(|it| it.has_failed && claim.rests_on(it.name.is_of_program())) {
            ledger.record_claim(number, claim.span, claims.check(number))?;
        }
    }
    if is_main && obstacle.is_none() && setup.program().is_some() {
        prove_consequences(context, setup, ledger);
    }
    for (sender, facts) in [(source, &mut facts.source), (encoder, &mut facts.encoder)] {
        if let (Some(sender), Some(facts), true) = (sender, facts, is_main && !context.free) {
            facts.bound = Some(sender.consequence());
        }
    }
    Ok(())
}

fn check_program(task: &Task, context: Context, program: &dyn ProgramChecks, ledger: &mut Ledger) -> Result<()> {
    let rho = context.rho().map_err(|stop| context.confirmed_in_constants(stop));
    ledger.record(CheckName::Defined, rho.and_then(|_| program.defined()))?;
    // Outside the domain h need not be defined, so a residual has no meaning if an action leaves it.
    if ledger.objections.has_failed(Subject::Check(CheckName::Defined))
        || ledger.record(CheckName::Domain, program.domain())?.is_none()
    {
        return Ok(());
    }
    let bound = ledger.record(CheckName::Bound, program.bound())?;
    // A lower claim of `dp posterior` rests on it, and so needs it beyond `--set` too.
    let is_due = task.scope == Scope::File || task.certificate.shape.dp == Dp::Posterior;
    if task.certificate.bellman == Bellman::Equation && is_due {
        ledger.record(CheckName::Attained, program.attained(bound.as_ref()))?;
    }
    Ok(())
}

/// Which capacities rho bounds, whether or not a claim asks.
fn prove_consequences(context: Context, setup: &Setup, ledger: &mut Ledger) {
    match capacity::is_bounded(context, setup, false) {
        Ok(proof) => ledger.proofs.push(proof),
        Err(stop) => return ledger.objections.no_capacity = Some(reason(stop).message),
    }
    if least_delay(context.certificate.shape.dp).is_some() {
        ledger.proofs.extend(capacity::is_bounded(context, setup, true));
    }
}
