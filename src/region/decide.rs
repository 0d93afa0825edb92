//! Whether a region has a point. The cheap methods come first.

use std::rc::Rc;

use super::bisect::Bisection;
use super::bounds::Bounds;
use super::facts::Fact;
use super::guess::Guesser;
use super::{Region, Sample, attempt, combine, unsettled};
use crate::number::{Case, Real, Signs, inequality};
use crate::stop::{Result, Stop};
use crate::text::abridge;

/// Boxes that are tried before the slower rules.
const FIRST_BOXES: usize = 48;

/// A method, which gives `None` if it does not settle the question.
type Stage<'a> = &'a dyn Fn(&mut Bisection) -> Result<Option<Status>>;

#[derive(Clone)]
pub enum Status {
    /// Proved.
    Empty,
    Point(Rc<Sample>),
    Open(Stop),
}

impl Region {
    /// `true` is a proof.
    pub fn is_empty(self: &Rc<Self>, case: &Case) -> Result<bool> {
        Ok(matches!(self.status(case)?, Status::Empty))
    }

    pub(super) fn is_in_doubt(&self) -> bool {
        matches!(self.status.get(), Some(Status::Open(_)))
    }

    /// A simple point; `None` proves that there is none.
    pub fn sample(self: &Rc<Self>, case: &Case) -> Result<Option<Sample>> {
        match (self.status(case)?, &self.inherited) {
            (Status::Empty, _) => Ok(None),
            (Status::Point(point), _) => self.simplified(&point, case).map(Some),
            // The first doubt is the cause of those that follow.
            (Status::Open(_), Some(Status::Open(why))) => Err(why.clone()),
            (Status::Open(why), _) => Err(why),
        }
    }

    fn status(self: &Rc<Self>, case: &Case) -> Result<Status> {
        if let Some(known) = self.status.get() {
            return Ok(known.clone());
        }
        let status = match self.decide(&self.case(case)) {
            Err(Stop::OutOfBudget) => return Err(Stop::OutOfBudget),
            Err(stop) => Status::Open(unsettled(stop)),
            Ok(status) => status,
        };
        Ok(self.status.get_or_init(|| status).clone())
    }

    fn decide(self: &Rc<Self>, case: &Case) -> Result<Status> {
        let found = |point| Ok(Status::Point(Rc::new(point)));
        if matches!(self.inherited, Some(Status::Empty)) {
            return Ok(Status::Empty);
        }
        if let Some(point) = self.inherited_point(case)? {
            return found(point);
        }
        let guesser = Guesser::new(self, case)?;
        if let Some(point) = guesser.on_grid(1)?.pop() {
            return found(point);
        }
        let mut bisection = Bisection::new(self, case);
        match self.by_stages(&guesser, &mut bisection, case) {
            Ok(Some(status)) => return Ok(status),
            Ok(None) => {}
            Err(stop) => {
                if matches!(stop, Stop::OutOfBudget) && case.is_out_of_time() {
                    let open = self.left_open(&bisection.open_box(), true, &case.with_grace());
                    self.workshop.interrupted.replace_with(|first| first.take().or(open.ok()));
                }
                return Err(stop);
            }
        }
        let more_may_help = !bisection.is_stuck();
        self.workshop.ran_out.set(self.workshop.ran_out.get() || more_may_help);
        Ok(Status::Open(self.left_open(&bisection.open_box(), more_may_help, case)?))
    }

    fn by_stages(self: &Rc<Self>, guesser: &Guesser, bisection: &mut Bisection, case: &Case) -> Result<Option<Status>> {
        let empty = |proof: Result<bool>| Ok((attempt(proof)? == Some(true)).then_some(Status::Empty));
        let point = |point: Result<Option<Sample>>| Ok(point?.map(|point| Status::Point(Rc::new(point))));
        let stages: [Stage; 9] = [
            &|bisection| bisection.run(1),
            &|_| empty(combine::refutes(self, case)),
            &|_| point(guesser.anywhere()),
            &|bisection| empty(bisection.by_valley()),
            &|bisection| bisection.run(FIRST_BOXES),
            &|_| empty(combine::refutes_with_products(self, case)),
            &|bisection| bisection.run(self.workshop.boxes),
            &|_| point(guesser.near_ends()),
            &|_| point(self.on_an_edge(case)),
        ];
        stages.iter().find_map(|stage| stage(bisection).transpose()).transpose()
    }

    /// A point where one of the last facts holds with equality. It may be irrational.
    fn on_an_edge(self: &Rc<Self>, case: &Case) -> Result<Option<Sample>> {
        let is_weak = |fact: &&Fact| fact.signs != Signs::ZERO && fact.signs.meets(Signs::ZERO);
        for Fact { function, .. } in self.facts.iter().rev().take(2).filter(is_weak) {
            for zero in function.polynomial.quadratic_factors(case)?.unwrap_or_else(|| vec![function.real()]) {
                let edge = attempt(self.with(&zero, Signs::ZERO, case))?.flatten();
                if let Some(edge) = edge.filter(|edge| edge.bounds.len() < self.bounds.len())
                    && let Some(point) = edge.samples(1, case)?.pop()
                {
                    return Ok(Some(point));
                }
            }
        }
        Ok(None)
    }

    /// The last fact is what the question would have to rule out.
    fn left_open(&self, open: &Bounds, more_may_help: bool, case: &Case) -> Result<Stop> {
        let Some((last, earlier)) = self.facts.split_last() else { return Ok(Stop::unknown("no point is found")) };
        let written = |value: &Real, signs| inequality(value, signs, case).map(|text| abridge(&text, 400));
        let obligation = written(last.twin.as_ref().unwrap_or(&last.function.real()), !last.signs)?;
        let sides = open
            .iter()
            .filter(|(variable, _)| self.facts.iter().any(|fact| fact.function.variables.contains(variable)));
        let place: Vec<String> =
            sides.map(|(variable, side)| format!("{} in {side}", Real::from(variable.clone()))).collect();
        let mut message =
            format!("`{obligation}` is neither proved nor refuted for {}", abridge(&place.join(", "), 400));
        let given =
            earlier.iter().map(|fact| written(&fact.function.real(), fact.signs)).collect::<Result<Vec<_>>>()?;
        if !given.is_empty() {
            message += &format!(", given {}", abridge(&given.join(" and "), 400));
        }
        let time = if more_may_help { "allow more time with `--timeout`; " } else { "" };
        Ok(Stop::unknown(message).help(format!(
            "{time}if it is a tie, give it slack; or prove it in steps, narrow the range, state it with `assume`, \
             or check one value with `--set`"
        )))
    }
}
