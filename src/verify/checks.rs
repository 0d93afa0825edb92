//! The order of the checks, and what each needs from those before it.

use super::belief::BeliefChecks;
use super::claims::{self, Grounds};
use super::finite::FiniteChecks;
use super::{
    Check, CheckName, Context, Finding, Findings, Note, ProgramChecks, Status, capacity, facts, parameters, reason,
};
use crate::budget::Budget;
use crate::certificate::{Assertion, Certificate, Claim};
use crate::dp::FiniteProgram;
use crate::eval::{Constants, Dynamics};
use crate::model::{self, Model};
use crate::prove::Path;
use crate::stop::{Result, Stop};
use crate::syntax::Source;
use crate::syntax::tree::{Bellman, Dp};
use crate::text::one_line;

/// Stops only for an error in the file, or if its constants cannot be computed in time.
pub fn run(certificate: &Certificate, source: &Source, budget: &Budget) -> Result<Findings> {
    let (constants, path) = (&Constants::new(certificate, budget)?, Path::constant(budget));
    let context = Context { certificate, constants, budget, parameters: &[] };
    let evaluator = context.evaluator(&path, Dynamics::None);
    let context = Context { parameters: &parameters::settings(evaluator)?, ..context };

    let mut ledger = Ledger { certificate, source, checks: Vec::new() };
    let model = parameters::check_assumptions(evaluator).and_then(|()| model::build(evaluator));
    let mut findings = facts::describe(context, model.as_ref().ok(), source);
    match model {
        Ok(model) => findings.consequences = with_model(context, &model, &mut ledger)?,
        Err(stop @ Stop::Undefined(_)) => {
            ledger.checks.push(Check::new(CheckName::Model, Status::Skipped, Note::plain("`defined` failed")));
            ledger.record(CheckName::Defined, Err(stop))?;
        }
        Err(stop) => drop(ledger.record(CheckName::Model, Err(stop))?),
    }
    ledger.leave_the_rest();
    Ok(Findings { checks: ledger.checks, ..findings })
}

fn program_checks<'a>(context: Context<'a>, model: &'a Model) -> Result<Box<dyn ProgramChecks + 'a>> {
    let dp = context.certificate.shape.dp;
    match FiniteProgram::new(model, dp) {
        Some(program) => Ok(Box::new(FiniteChecks::new(context, program)?)),
        None if dp == Dp::Belief => Ok(Box::new(BeliefChecks::new(context, model)?)),
        None => Err(Stop::unknown("bellcert has no rule for `dp input_driven`")
            .help("`dp belief` and `dp window(m)` take the same channels")),
    }
}

fn with_model(context: Context, model: &Model, ledger: &mut Ledger) -> Result<Option<super::Consequences>> {
    let certificate = context.certificate;
    let source = certificate
        .shape
        .source
        .map(|(_, span)| Stop::unknown("the rows are distributions, but bellcert has no rule for a `source`").at(span));
    ledger.record(CheckName::Model, source.map_or(Ok(None), Err))?;

    let program = match certificate.rho.map(|_| program_checks(context, model)).transpose() {
        Ok(program) => program,
        Err(stop) => return ledger.record(CheckName::Defined, Err(stop)).map(|_| None),
    };
    let program = program.as_deref();
    let defined = program.map_or(Ok(None), |program| context.rho().and_then(|_| program.defined()));
    if ledger.record(CheckName::Defined, defined)? == Status::Fail {
        return Ok(None);
    }
    let mut optimal = false;
    // Outside the domain h need not be defined, so a residual has no meaning if an action leaves it.
    if let Some(program) = program
        && ledger.record(CheckName::Domain, program.domain())? == Status::Pass
    {
        let bound = ledger.record(CheckName::Bound, program.bound())?;
        if certificate.bellman == Bellman::Equation {
            optimal = ledger.record(CheckName::Attained, program.attained(bound == Status::Pass))? == Status::Pass;
        }
    }
    ledger.leave_the_program();

    let unproved = ledger.obstacle().map(|check| (check.name.as_str(), check.status));
    let grounds = Grounds { context, model, program, unproved: unproved.map(|(name, _)| name) };
    for claim in &certificate.claims {
        match (&claim.assertion, unproved) {
            (Assertion::Capacity(_), Some((_, Status::Fail))) => ledger.leave_claim(claim),
            _ => ledger.record_claim(claim, claims::check(grounds, claim))?,
        }
    }
    Ok(program.filter(|_| unproved.is_none()).map(|program| capacity::consequences(context, model, program, optimal)))
}

/// The checks so far, in the order of the report.
struct Ledger<'a> {
    certificate: &'a Certificate,
    source: &'a Source,
    checks: Vec<Check>,
}

impl Ledger<'_> {
    fn record(&mut self, name: CheckName, finding: Finding) -> Result<Status> {
        let check = self.settle(name, finding)?;
        let status = check.status;
        self.checks.push(check);
        Ok(status)
    }

    fn settle(&self, name: CheckName, finding: Finding) -> Result<Check> {
        let stopped = |status, stop| Ok(Check::new(name, status, Note::new(reason(stop), self.source)));
        match finding {
            Ok(None) => Ok(Check::new(name, Status::Pass, Note::plain(self.proved(name)))),
            Ok(Some(fault)) => {
                let check = Check::new(name, Status::Fail, Note::new(fault.why, self.source));
                Ok(Check { counterexample: Some(fault.counterexample), least_rho: fault.least_rho, ..check })
            }
            Err(stop @ Stop::Invalid(_)) => Err(stop),
            Err(Stop::TooLarge(why)) if why.span.is_some() => Err(Stop::TooLarge(why)),
            Err(stop @ Stop::Refuted(_)) => stopped(Status::Fail, stop),
            Err(stop @ Stop::Undefined(_)) if matches!(name, CheckName::Defined | CheckName::Claim) => {
                stopped(Status::Fail, stop)
            }
            Err(stop) => stopped(Status::Undecided, stop.in_proof()),
        }
    }

    fn proved(&self, name: CheckName) -> &'static str {
        match name {
            CheckName::Model => "every row of probabilities is >= 0 and sums to exactly 1",
            CheckName::Defined if self.certificate.rho.is_none() => "every expression is defined",
            CheckName::Defined => "every expression is defined, and h is bounded",
            CheckName::Domain => "the domain is not empty, and no action leaves it",
            CheckName::Bound => "rho + h - reward - h(next) >= 0 at every state and action",
            CheckName::Attained if self.certificate.has_policy() => "the policy's action makes it 0 at every state",
            CheckName::Attained => "some action makes it 0 at every state",
            CheckName::Claim => "proved",
        }
    }

    fn record_claim(&mut self, claim: &Claim, finding: Finding) -> Result<()> {
        let undefined =
            matches!(&finding, Err(Stop::Undefined(_))) || matches!(&finding, Ok(Some(fault)) if fault.undefined);
        let finding =
            finding.map_err(|stop| if matches!(stop, Stop::TooLarge(_)) { stop } else { stop.at(claim.span) });
        let check = self.settle(CheckName::Claim, finding)?;
        // `defined` covers every expression, those of claims too.
        if let Some(defined) = self
            .checks
            .iter_mut()
            .find(|check| undefined && check.name == CheckName::Defined && check.status != Status::Fail)
        {
            *defined = Check { name: CheckName::Defined, ..check.clone() };
            defined.note.message.insert_str(0, "in a claim: ");
        }
        self.push_claim(claim, check);
        Ok(())
    }

    fn push_claim(&mut self, claim: &Claim, check: Check) {
        self.checks.push(Check {
            label: claim.label.clone(),
            statement: Some(one_line(self.source.text(claim.span))),
            ..check
        });
    }

    /// What keeps the bound from being proved: a failed check if there is one, else an undecided one.
    fn obstacle(&self) -> Option<&Check> {
        let first = |status| {
            self.checks
                .iter()
                .take_while(|check| !matches!(check.name, CheckName::Attained | CheckName::Claim))
                .find(|check| check.status == status)
        };
        first(Status::Fail).or(first(Status::Undecided))
    }

    /// The entry for a check that did not run.
    fn left(&self, name: CheckName) -> Check {
        match self.obstacle() {
            Some(failed) if failed.status == Status::Fail => {
                Check::new(name, Status::Skipped, Note::plain(format!("`{}` failed", failed.name.as_str())))
            }
            open => {
                let open = open.map_or(CheckName::Model, |check| check.name).as_str();
                Check::new(name, Status::Undecided, Note::plain(format!("it rests on `{open}`, which is undecided")))
            }
        }
    }

    fn leave_claim(&mut self, claim: &Claim) {
        self.push_claim(claim, self.left(CheckName::Claim));
    }

    fn leave_the_program(&mut self) {
        let (upper, equation) = (self.certificate.rho.is_some(), self.certificate.bellman == Bellman::Equation);
        let due = [
            (CheckName::Defined, true),
            (CheckName::Domain, upper),
            (CheckName::Bound, upper),
            (CheckName::Attained, upper && equation),
        ];
        for (name, applies) in due {
            if applies && self.checks.iter().all(|check| check.name != name) {
                self.checks.push(self.left(name));
            }
        }
    }

    fn leave_the_rest(&mut self) {
        self.leave_the_program();
        let done = self.checks.iter().filter(|check| check.name == CheckName::Claim).count();
        self.certificate.claims[done..].iter().for_each(|claim| self.leave_claim(claim));
    }
}
