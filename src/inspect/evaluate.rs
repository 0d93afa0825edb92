//! The value of an expression: a number at a state, or else a formula for each case.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use super::cases::{Answer, MOST_CASES, each_part, few_enough, in_all_cases, merged};
use super::tables::{self, Grid};
use super::with_program;
use crate::budget::Budget;
use crate::explain::region::{cell_conditions, simplify};
use crate::explain::{Note, Quantity, Verdict, reason};
use crate::kernel::signs::Branch;
use crate::kernel::simplex::{CellPath, in_no_cell};
use crate::meaning::eval::{Dynamics, Evaluator, Frame, State, Value, any_belief, belief_at, coordinate_variables};
use crate::meaning::model;
use crate::meaning::piecewise::{Linear, Path, Piecewise};
use crate::number::{Case, Real, Signs, Sum};
use crate::read::certificate::{Additions, Certificate, File, Local, Node};
use crate::read::syntax::Source;
use crate::read::syntax::tree::{Dp, TableName};
use crate::read::warnings::Warning;
use crate::stop::{Result, Stop};
use crate::text::one_line;

#[derive(Clone, Debug, Default)]
pub struct Evaluated {
    pub warnings: Vec<Warning>,
    pub answers: Vec<Answer>,
    /// The same answers, if they are whole tables.
    pub grids: Vec<Grid>,
    /// Entries of tables may come with one: they help most where the model is faulty.
    pub fault: Option<(Verdict, Note)>,
}

#[derive(Clone, Copy)]
enum Subject {
    Expression,
    H,
    Reward(usize),
    Next(usize),
    Residual(usize),
}

pub fn evaluate(name: &str, bytes: &[u8], additions: &Additions, budget: Budget) -> Evaluated {
    let (mut source, case, mut evaluated) = (Source::within(budget.clock()), Case::new(budget), Evaluated::default());
    let file = source.add_bytes(name, bytes).and_then(|file| File::read(&mut source, file, additions, &case));
    if let Err(stop) = file.and_then(|file| evaluated.of_members(file, &mut source, &case)) {
        let verdict = match stop {
            Stop::Invalid(_) | Stop::TooLarge(_) => Verdict::Error,
            Stop::Undefined(_) | Stop::Refuted(_) => Verdict::Fail,
            Stop::Unknown(_) | Stop::OutOfBudget => Verdict::Undecided,
        };
        evaluated.fault = Some((verdict, Note::new(reason(stop), &source)));
    }
    evaluated
}

impl Evaluated {
    /// With several members, each answer says which it is for, and tables are lists.
    fn of_members(&mut self, mut file: File, source: &mut Source, case: &Case) -> Result<()> {
        let family = Arc::clone(file.family());
        let selected: Vec<usize> = family.selected().collect();
        if let [only] = selected[..] {
            return self.gather(&file.member(only, source, case)?, source, case);
        }
        few_enough(selected.len())?;
        for (turn, &number) in selected.iter().enumerate() {
            let mut own = Evaluated::default();
            let ended = file.member(number, source, case).and_then(|member| own.gather(&member, source, case));
            let values: Vec<_> =
                family.assignments(number).iter().map(|(name, it)| format!("{name} == {it}")).collect();
            for answer in own.answers {
                self.answers.push(Answer { conditions: [&values[..], &answer.conditions[..]].concat(), ..answer });
            }
            if turn == 0 {
                self.warnings = own.warnings;
            } else {
                self.warnings.retain(|it| own.warnings.iter().any(|theirs| theirs.message == it.message));
            }
            ended.map_err(|stop| stop.amended(|message| family.preface(number) + message))?;
        }
        Ok(())
    }

    fn gather(&mut self, certificate: &Certificate, source: &Source, case: &Case) -> Result<()> {
        self.warnings = certificate.warnings.clone();
        let query = &certificate.query;
        let lacking = match certificate.shape.graph {
            _ if certificate.shape.dp == Dp::Posterior => certificate.h.is_none().then_some("h"),
            None => Some("graph"),
            Some(_) => (!certificate.tables.contains_key(&TableName::Test)).then_some("test"),
        };
        if let Some(keyword) = lacking.filter(|_| query.of_program || query.state.is_some()) {
            return Err(certificate.lacks(keyword));
        }
        let selections = match &query.selection {
            Some(selection) => vec![selection.clone()],
            None if lacking.is_some() && query.expression.is_none() => tables::of_channel(certificate),
            None => {
                let text = &query.expression.as_ref().map_or(String::new(), |term| one_line(source.text(term.span)));
                self.answers = in_all_cases(certificate, case, |evaluator, branch| {
                    with_program(evaluator, |evaluator, _| Asker { evaluator, branch, text }.all())
                })?;
                return if self.answers.is_empty() { Err(no_case()) } else { Ok(()) };
            }
        };
        (self.answers, self.grids) = tables::list(certificate, &selections, case)?;
        let is_admitted = Cell::new(false);
        let checked = in_all_cases(certificate, case, |evaluator, _| {
            is_admitted.set(true);
            model::build(evaluator).map(|_| Vec::new())
        });
        match checked {
            // The entries are what they are, though their signs are too hard to settle.
            Ok(_) | Err(Stop::Unknown(_)) => is_admitted.get().then_some(()).ok_or_else(no_case),
            Err(stop) => Err(stop),
        }
    }
}

fn no_case() -> Stop {
    Stop::refuted("no parameter value meets the assumptions")
}

#[derive(Clone, Copy)]
struct Asker<'a> {
    evaluator: Evaluator<'a>,
    branch: &'a Branch,
    /// The expression as written.
    text: &'a str,
}

impl Asker<'_> {
    fn all(&self) -> Result<Vec<Answer>> {
        let (certificate, given) = (self.evaluator.certificate, self.given_state()?);
        let (query, mut answers) = (&certificate.query, Vec::new());
        if query.expression.is_some() && (given.is_some() || !query.of_state) {
            return self.at(Subject::Expression, given.as_ref());
        }
        let states = match (given, self.evaluator.dynamics) {
            (Some(state), _) => vec![Some(state)],
            (None, Dynamics::Finite(_)) => {
                few_enough(certificate.shape.dp_axes().size())?;
                (0..certificate.shape.dp_axes().size())
                    .filter_map(|state| self.evaluator.member(state).ok())
                    .map(Some)
                    .collect()
            }
            (None, Dynamics::Belief(_)) => vec![None],
            (None, Dynamics::None) if certificate.shape.dp == Dp::Posterior => vec![None],
            (None, Dynamics::None) => return Err(certificate.lacks("graph")),
        };
        for state in &states {
            for subject in self.subjects(state.as_ref()) {
                answers.extend(if state.is_some() {
                    self.at(subject, state.as_ref())?
                } else {
                    self.everywhere(subject)?
                });
            }
        }
        Ok(answers)
    }

    /// Without an expression: the whole step. A formula for h or the residual is given only on request.
    fn subjects(&self, state: Option<&State>) -> Vec<Subject> {
        let certificate = self.evaluator.certificate;
        if certificate.query.expression.is_some() {
            return vec![Subject::Expression];
        }
        if certificate.shape.dp == Dp::Posterior {
            return vec![Subject::H];
        }
        let has_h = state.is_some() && (certificate.h.is_some() || certificate.tables.contains_key(&TableName::H));
        let actions = match (self.evaluator.dynamics, state) {
            (Dynamics::Finite(program), Some(State::Finite(state))) => program.actions(*state),
            _ => (0..certificate.shape.inputs.size()).collect(),
        };
        let step = |input| {
            let residual = (has_h && certificate.rho.is_some()).then_some(Subject::Residual(input));
            [Subject::Reward(input), Subject::Next(input)].into_iter().chain(residual)
        };
        has_h.then_some(Subject::H).into_iter().chain(actions.into_iter().flat_map(step)).collect()
    }

    fn given_state(&self) -> Result<Option<State>> {
        let (evaluator, shape, case) = (self.evaluator, &self.evaluator.certificate.shape, self.evaluator.case());
        let Some((items, span)) = &evaluator.certificate.query.state else { return Ok(None) };
        let as_error = |stop| if let Stop::Undefined(why) = stop { Stop::Invalid(why).at(*span) } else { stop };
        if shape.dp.is_finite() {
            let labels = items.iter().map(|(_, label)| label);
            let state = evaluator.index(labels, &shape.dp_axes(), Frame::default());
            return state.and_then(|state| evaluator.member(state)).map(Some).map_err(as_error);
        }
        let blocks = shape.belief_blocks();
        let mut values = vec![None; coordinate_variables(evaluator.certificate).len()];
        for (position, (name, value)) in items.iter().enumerate() {
            let index = match name.as_ref().map(|name| &name.node) {
                Some(Node::Coordinate(belief, labels)) => {
                    let which = if let Node::Belief(which) = belief.node { which } else { 0 };
                    blocks[which].start
                        + evaluator.index(labels, &shape.belief_axes(which), Frame::default()).map_err(as_error)?
                }
                _ => position,
            };
            let number = evaluator.real(value, Frame::default()).map_err(as_error)?;
            if number.is(Signs::NEGATIVE, case)? || values[index].replace(number).is_some() {
                return Err(Stop::invalid(value.span, "each coordinate is given once, and is >= 0"));
            }
        }
        for block in blocks {
            // A distribution on one point goes without saying.
            if let [only @ None] = &mut values[block.clone()] {
                *only = Some(Real::from(1));
            }
            let total = Sum::of(values[block].iter().flatten())?;
            if !total.equals(&Real::from(1), case)? {
                return Err(Stop::invalid(
                    *span,
                    format!("the coordinates of a distribution sum to {total}, not to 1"),
                ));
            }
        }
        Ok(Some(State::Belief(belief_at(&values.into_iter().map(Option::unwrap_or_default).collect::<Vec<_>>()))))
    }

    /// On each cell of the simplex if it is piecewise linear, and otherwise with the coordinates as variables.
    fn everywhere(&self, subject: Subject) -> Result<Vec<Answer>> {
        let (certificate, case) = (self.evaluator.certificate, self.evaluator.case());
        let variables = coordinate_variables(certificate);
        let on_domain = |path: &dyn Path, z| {
            let asker = Asker { evaluator: Evaluator { path, ..self.evaluator }, ..*self };
            if asker.evaluator.in_domain(&z)? { asker.at(subject, Some(&State::Belief(z))) } else { Ok(Vec::new()) }
        };
        let cells = RefCell::new(Vec::new());
        let visit = |path: &CellPath| {
            let answers = on_domain(path, any_belief(variables.len()))?;
            let conditions = cell_conditions(&path.here().cell, |index| certificate.shape.coordinate_name(index))?;
            let unnamed = conditions.is_empty().then(|| format!("z is in cell {}", cells.borrow().len() + 1));
            cells.borrow_mut().push((answers, conditions.into_iter().chain(unnamed).collect()));
            Ok(cells.borrow().len() > MOST_CASES)
        };
        let search = self.branch.region().prover().search.clone();
        match (certificate.shape.dp == Dp::Belief).then(|| in_no_cell(variables.len(), &*search, case, visit)) {
            None | Some(Err(Stop::Unknown(_))) => {}
            Some(found) => return found.and_then(|_| few_enough(cells.borrow().len())).map(|()| merged(cells.take())),
        }
        let region = self.branch.region().with_simplices(&variables, certificate.shape.belief_blocks(), case)?;
        each_part(region.ok_or_else(|| Stop::unknown("there is no state"))?, case, |branch, case| {
            let values: Vec<Real> = variables.iter().filter_map(|variable| branch.region().value(variable)).collect();
            on_domain(case, belief_at(&values))
        })
    }

    fn at(&self, subject: Subject, state: Option<&State>) -> Result<Vec<Answer>> {
        let (name, shape) = (self.name(subject, state), &self.evaluator.certificate.shape);
        let answer =
            |suffix: &str, value| Answer { expression: format!("{name}{suffix}"), value, conditions: Vec::new() };
        match self.values(subject, state) {
            Ok(values) => Ok(values.into_iter().map(|(suffix, value)| answer(&suffix, Ok(value))).collect()),
            Err(Stop::Undefined(why)) if shape.graph.is_some() || shape.dp == Dp::Posterior => {
                Ok(vec![answer("", Err(why.message))])
            }
            Err(stop) => Err(stop),
        }
    }

    fn name(&self, subject: Subject, state: Option<&State>) -> String {
        let shape = &self.evaluator.certificate.shape;
        let mut arguments = match state {
            Some(State::Finite(state)) => shape.dp_axes().names(*state),
            _ => shape.belief_names().iter().map(ToString::to_string).collect(),
        };
        let (function, input) = match subject {
            Subject::Expression => return self.text.to_owned(),
            Subject::H => ("h", None),
            Subject::Reward(input) => ("reward", Some(input)),
            Subject::Next(input) => ("next", Some(input)),
            Subject::Residual(input) => ("residual", Some(input)),
        };
        arguments.extend(input.map(|input| shape.inputs.labels[input].to_string()));
        format!("{function}({})", arguments.join(", "))
    }

    /// A number; or the coordinates of a distribution, each with the text that selects it.
    fn values(&self, subject: Subject, state: Option<&State>) -> Result<Vec<(String, Quantity)>> {
        let (evaluator, shape, query) =
            (self.evaluator, &self.evaluator.certificate.shape, &self.evaluator.certificate.query);
        let alone = |quantity| Ok(vec![(String::new(), quantity)]);
        let finite = |value: Option<Piecewise>, negative| {
            alone(value.map_or(Ok(Quantity::Infinite { negative }), |value| self.shown(&value))?)
        };
        let coordinates = |belief: &[_], first: usize| {
            let coordinate = |(index, weight): (usize, &Linear)| {
                let name = shape.coordinate_name(first + index);
                let suffix = if belief.len() > shape.belief_axes(0).size() {
                    format!(".{name}")
                } else {
                    name.trim_start_matches(char::is_alphabetic).into()
                };
                Ok((suffix, self.shown(&weight.clone().into())?))
            };
            belief.iter().enumerate().map(coordinate).collect()
        };
        match (subject, state, evaluator.dynamics) {
            (Subject::Expression, _, _) if let Some(term) = &query.expression => {
                let belief = if let Some(State::Belief(belief)) = state { Some(belief) } else { None };
                let entry = |&(table, index)| tables::value(evaluator, table, index).map(Local::constant);
                let locals = query.entries.iter().map(entry).collect::<Result<Vec<_>>>()?;
                match evaluator.value(term, Frame { locals: &locals, belief })? {
                    Value::Number(truth) if query.is_condition => alone(Quantity::Formula(
                        truth.as_constant().is_some_and(|value| !value.is_plain_zero()).to_string(),
                    )),
                    Value::Number(number) => alone(self.shown(&number)?),
                    Value::Label(label) => alone(Quantity::Formula(label.to_string())),
                    Value::Belief(belief, which) => coordinates(&belief, shape.belief_blocks()[which].start),
                }
            }
            (Subject::H, Some(state), _) => alone(self.shown(&evaluator.h_at(state)?)?),
            (Subject::Reward(input), Some(state), _) => finite(evaluator.reward_at(state, input)?, false),
            (Subject::Residual(input), Some(state), _) => finite(evaluator.residual_at(state, input)?, true),
            (Subject::Next(input), Some(State::Belief(belief)), Dynamics::Belief(program)) => {
                coordinates(&program.next(belief, input, evaluator.case())?, 0)
            }
            (Subject::Next(input), Some(State::Finite(state)), Dynamics::Finite(program)) => {
                let entry = |(next, chance): (usize, Real)| {
                    Ok((format!("[{}]", shape.dp_axes().names(next).join(",")), self.shown(&chance.into())?))
                };
                program.successors(*state, input)?.into_iter().map(entry).collect()
            }
            _ => Err(Stop::unknown("this needs a state")),
        }
    }

    fn shown(&self, value: &Piecewise) -> Result<Quantity> {
        let (linear, case) = (self.evaluator.path.linear(value)?, self.evaluator.case());
        let simplify = |number: &Real| simplify(&self.branch.region(), number, case);
        let linear = match linear.as_constant() {
            Some(number) => simplify(number)?.into(),
            None => plainest(&linear.row(self.evaluator.certificate.shape.dp_axes().size())?, simplify)?,
        };
        match linear.as_constant() {
            Some(number) if number.is_fixed() => Quantity::new(number, case),
            _ => Ok(Quantity::Formula(linear.written(|index| self.evaluator.certificate.shape.coordinate_name(index)))),
        }
    }
}

/// The function with these values at the vertices. The coordinates sum to 1, so a constant may be taken
/// out of them all; it is, if that leaves no coefficient, or only rational ones.
fn plainest(row: &[Real], simplify: impl Fn(&Real) -> Result<Real>) -> Result<Linear> {
    let mut forms = Vec::new();
    for constant in std::iter::once(&Real::default()).chain(row.iter().take(8)) {
        let (mut form, mut irrational) = (Linear::from(simplify(constant)?), false);
        for (index, value) in row.iter().enumerate() {
            let coefficient = simplify(&value.sub(constant)?)?;
            irrational |= coefficient.as_rational().is_none();
            form.add_scaled(&Linear::coordinate(index), &coefficient)?;
        }
        forms.push(((form.as_constant().is_none(), irrational), form));
    }
    Ok(forms.into_iter().min_by_key(|(cost, _)| *cost).map(|(_, form)| form).unwrap_or_default())
}
