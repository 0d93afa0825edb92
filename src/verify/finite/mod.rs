//! The checks of `dp window` and `dp feedback`, state by state.

mod free;

use std::cell::OnceCell;

use super::counterexample::{Step, Suspect, show_finite};
use super::{Context, Fault, Finding, ProgramChecks, Quantity, ShownState};
use crate::dp::FiniteProgram;
use crate::eval::{Dynamics, FiniteDynamics, Storage};
use crate::number::Case;
use crate::number::{Real, Sum};
use crate::prove::Path;
use crate::stop::{Result, Stop};
use crate::syntax::tree::{Bellman, TableName};
use crate::text::quote;

pub struct FiniteChecks<'a> {
    context: Context<'a>,
    program: FiniteProgram<'a>,
    /// `h` by state, filled in by `defined`. Excluded states have 0.
    h: OnceCell<Vec<Real>>,
    scan: OnceCell<Scan>,
}

/// One pass over every state and action serves `bound` and `attained`.
#[derive(Default)]
struct Scan {
    /// The state and step with the most negative residual.
    worst: Option<(usize, Step)>,
    /// Whether `worst` is proved to be the worst of all.
    worst_is_least: bool,
    unattained: Option<usize>,
    /// Why some state is not settled, for each of the two checks.
    bound_open: Option<Stop>,
    attained_open: Option<Stop>,
}

impl<'a> FiniteChecks<'a> {
    pub fn new(context: Context<'a>, program: FiniteProgram<'a>) -> Result<FiniteChecks<'a>> {
        let certificate = context.certificate;
        for table in [TableName::H, TableName::Policy].iter().filter_map(|name| certificate.tables.get(name)) {
            table.check_complete(|state| program.contains(state))?;
        }
        Ok(FiniteChecks { context, program, h: OnceCell::new(), scan: OnceCell::new() })
    }

    fn policy(&self, state: usize, case: &Case) -> Result<Option<usize>> {
        let certificate = self.context.certificate;
        let Some(table) = certificate.tables.get(&TableName::Policy) else { return Ok(None) };
        let (path, inputs) = (Path::constant(case), &certificate.shape.inputs);
        let input = self.context.evaluator(&path, self.dynamics()).label_entry(table, state, inputs)?;
        if self.program.actions(state).contains(&input) {
            return Ok(Some(input));
        }
        let message = format!(
            "`{}` is {}, which `allowed` forbids there",
            table.entry_name(state),
            quote(&inputs.labels[input].to_string())
        );
        Err(Stop::undefined(message).at(table.entry(state)?.term.span))
    }

    fn steps(&self, rho: &Real, state: usize, case: &Case) -> Result<Vec<Step>> {
        let h = self.h.get().ok_or_else(|| Stop::unknown("`h` could not be evaluated"))?;
        let step = |input| {
            let mut next_h = Sum::default();
            for (next, probability) in self.program.successors(state, input)? {
                case.tick()?;
                next_h.add_product(&probability, &h[next])?;
            }
            Step::new(input, rho, h[state].clone(), self.program.reward(state, input, case)?, next_h.finish()?)
        };
        self.program.actions(state).into_iter().map(step).collect()
    }

    fn scan(&self) -> &Scan {
        self.scan.get_or_init(|| {
            let mut scan = Scan { worst_is_least: true, ..Scan::default() };
            let whole = self
                .context
                .rho()
                .and_then(|rho| self.program.states().try_for_each(|state| self.visit(&mut scan, &rho, state)));
            if let Err(stop) = whole.map_err(Stop::in_proof) {
                (scan.bound_open, scan.attained_open) = (Some(stop.clone()), Some(stop));
            }
            scan
        })
    }

    fn visit(&self, scan: &mut Scan, rho: &Real, state: usize) -> Result<()> {
        let case = self.context.case;
        let policy =
            if self.context.certificate.bellman == Bellman::Equation { self.policy(state, case)? } else { None };
        let (mut attained, mut open) = (false, None);
        for step in self.steps(rho, state, case)? {
            let is_candidate = policy.is_none_or(|input| input == step.input);
            match step.sign(case) {
                Ok(sign) if sign.is_lt() => scan.record(state, step, case),
                Ok(sign) => attained |= is_candidate && sign.is_eq(),
                Err(stop @ Stop::Unknown(_)) => {
                    let stop = self.in_residual(stop, state)?;
                    open = open.or(is_candidate.then(|| stop.clone()));
                    scan.bound_open.get_or_insert(stop);
                }
                Err(stop) => return Err(stop),
            }
        }
        match (attained, open) {
            (true, _) => {}
            (false, Some(stop)) => drop(scan.attained_open.get_or_insert(stop)),
            (false, None) => drop(scan.unattained.get_or_insert(state)),
        }
        Ok(())
    }

    fn in_residual(&self, stop: Stop, state: usize) -> Result<Stop> {
        let table = self.context.certificate.table(TableName::H)?;
        Ok(stop.within(&format!("the residual at `{}`", table.entry_name(state))).at(table.entry(state)?.term.span))
    }

    fn shown_next(&self, state: usize, input: usize) -> Result<Vec<(String, ShownState)>> {
        let shown = |(next, probability): (usize, Real)| (probability.to_string(), show_finite(self.context, next));
        Ok(self.program.successors(state, input)?.into_iter().map(shown).collect())
    }

    /// Builds the report of a fault at a state, with a little time of its own.
    fn explain(&self, state: usize, build: impl FnOnce(&Suspect, &Case) -> Result<Fault>) -> Finding {
        let case = self.context.case.with_grace();
        let mut fault = build(&Suspect::finite(Context { case: &case, ..self.context }, state)?, &case)?;
        if let Some(input) = fault.input {
            fault.counterexample.next = self.shown_next(state, input)?;
        }
        Ok(Some(fault))
    }

    /// Points at the clause of `table` that gives this state's entry.
    fn at_entry(&self, mut fault: Fault, table: TableName, state: usize) -> Result<Fault> {
        fault.why.span = Some(self.context.certificate.table(table)?.entry(state)?.term.span);
        Ok(fault)
    }
}

impl Scan {
    fn record(&mut self, state: usize, step: Step, case: &Case) {
        if let Some((_, worst)) = &self.worst
            && !step.is_below(worst, case)
        {
            if let (Some(new), Some(old)) = (&step.residual, &worst.residual) {
                self.worst_is_least &= new.compare(old, case).is_ok();
            }
            return;
        }
        self.worst = Some((state, step));
    }
}

impl ProgramChecks for FiniteChecks<'_> {
    fn dynamics(&self) -> Dynamics<'_> {
        Dynamics::Finite(&self.program)
    }

    fn defined(&self) -> Finding {
        let (table, path) = (self.context.certificate.table(TableName::H)?, Path::constant(self.context.case));
        let (mut h, mut storage) = (vec![Real::default(); self.program.size()], Storage::default());
        for state in self.program.states() {
            let value = self.context.evaluator(&path, Dynamics::None).entry(table, state);
            h[state] = match value.and_then(|value| self.policy(state, self.context.case).map(|_| value)) {
                Err(Stop::Undefined(why)) => return self.explain(state, |suspect, _| suspect.undefined(*why, None)),
                other => other?,
            };
            storage.hold(&h[state]).map_err(|stop| stop.at(table.span))?;
        }
        self.h.get_or_init(|| h);
        Ok(None)
    }

    /// Without `domain` there is nothing to prove: every channel state allows an input, and the next
    /// word is a tail of an allowed one.
    fn domain(&self) -> Finding {
        let Some(domain) = &self.context.certificate.domain else { return Ok(None) };
        for state in self.program.states() {
            for input in self.program.actions(state) {
                self.context.case.tick()?;
                if self.program.successors(state, input)?.keys().any(|&next| !self.program.contains(next)) {
                    return self.explain(state, |suspect, _| suspect.leaves_domain(input));
                }
            }
        }
        self.program.states().next().map(|_| None).ok_or_else(|| Stop::refuted("the domain is empty").at(domain.span))
    }

    fn bound(&self) -> Finding {
        if self.context.free {
            return self.bound_everywhere().map(|()| None);
        }
        let scan = self.scan();
        let Some((state, step)) = &scan.worst else { return scan.bound_open.clone().map_or(Ok(None), Err) };
        self.explain(*state, |suspect, case| {
            let mut fault = self.at_entry(suspect.violates_bound(step)?, TableName::H, *state)?;
            if let Some(residual) = step.residual.as_ref().filter(|_| scan.worst_is_least && scan.bound_open.is_none())
            {
                fault.least_rho = Quantity::new(&Context { case, ..self.context }.rho()?.sub(residual)?, case).ok();
            }
            Ok(fault)
        })
    }

    fn attained(&self, bound_holds: bool) -> Finding {
        if self.context.free {
            return self.attained_everywhere(bound_holds).map(|()| None);
        }
        let scan = self.scan();
        let Some(state) = scan.unattained else { return scan.attained_open.clone().map_or(Ok(None), Err) };
        self.explain(state, |suspect, case| {
            let (rho, policy) = (Context { case, ..self.context }.rho()?, self.policy(state, case)?);
            let fault = suspect.is_not_attained(&self.steps(&rho, state, case)?, policy)?;
            self.at_entry(fault, if policy.is_some() { TableName::Policy } else { TableName::H }, state)
        })
    }

    fn starts_from(&self, channel_state: usize) -> Result<bool> {
        self.context.case.tick()?;
        Ok(self.context.certificate.domain.is_none()
            || self.program.states().any(|state| self.program.channel_state(state) == channel_state))
    }
}
