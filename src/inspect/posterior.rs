//! h and the policy of `dp posterior`, along a segment of the beliefs.

use rug::Rational;

use super::figures::{read_back, roughly};
use crate::explain::{Counterexample, ShownState};
use crate::meaning::dp::PosteriorProgram;
use crate::meaning::eval::{Evaluator, belief_at};
use crate::meaning::model::Model;
use crate::number::Real;
use crate::read::syntax::tree::TableName;
use crate::stop::{Result, Stop};
use crate::text::abridge;

const POINTS: u32 = 120;
/// The page has so many colours.
const MOST_CURVES: usize = 8;

/// Against the share of the way. A value is `None` where it is undefined, and outside the domain.
type Points = Vec<(f64, Option<f64>)>;

#[derive(Clone, Debug, Default)]
pub struct Profile {
    pub axis: String,
    pub ends: [String; 2],
    pub h: Points,
    /// Entries by name. The last input that a state allows is left out, as it takes what remains.
    pub policy: Vec<(String, Points)>,
    pub residual: Points,
    /// Where the counterexample lies.
    pub mark: Option<f64>,
}

/// The segment leads to the first state, through the counterexample or else from the second state.
pub fn profile(evaluator: Evaluator, model: &Model, example: Option<&Counterexample>) -> Result<Profile> {
    let (shape, program, case) = (&evaluator.certificate.shape, PosteriorProgram::new(model), evaluator.case());
    let (states, one) = (shape.state_count(), Real::from(1));
    if states < 2 || evaluator.certificate.rho.is_none() {
        return Err(Stop::unknown("there is nothing to draw"));
    }
    let (mut start, mut profile) =
        (Vec::from_iter((0..states).map(|state| Real::from(i64::from(state == 1)))), Profile::default());
    if let Some(ShownState::Belief(given)) = example.and_then(|example| example.state.as_ref()) {
        let text = |state| given.iter().find(|(name, _)| *name == shape.coordinate_name(state));
        let value = |state| text(state).map_or(Ok(Real::default()), |(_, text)| read_back(evaluator, text));
        if let Ok(belief) = (0..states).map(value).collect::<Result<Vec<_>>>() {
            let (rest, others) = (one.sub(&belief[0])?, &belief[1..]);
            if let Ok(others) = others.iter().map(|weight| weight.div(&rest, case)).collect::<Result<Vec<_>>>() {
                start.splice(1.., others);
            }
            profile.mark = roughly(&belief[0]);
        }
    }
    let along = |share: &Real| {
        let others = start[1..].iter().map(|weight| weight.mul(&one.sub(share)?));
        [Ok(share.clone())].into_iter().chain(others).collect::<Result<Vec<Real>>>()
    };
    let (table, mut entries) = (evaluator.certificate.tables.get(&TableName::Action), Vec::new());
    for state in (0..states).filter(|&state| state == 0 || !start[state].is_plain_zero()) {
        let inputs: Vec<usize> = program.inputs(state).collect();
        entries.extend(inputs.iter().take(inputs.len() - 1).map(|&input| (state, input)));
    }
    for (table, (state, input)) in table.into_iter().flat_map(|table| entries.iter().map(move |entry| (table, entry))) {
        profile.policy.push((abridge(&table.entry_name(state * shape.inputs.size() + input), 40), Points::new()));
    }
    profile.policy.truncate(MOST_CURVES);
    for step in 0..=POINTS {
        let share = Real::from(Rational::from((step, POINTS)));
        let (position, belief) = (roughly(&share).unwrap_or_default(), along(&share)?);
        let inside = Some(&belief).filter(|belief| matches!(evaluator.in_domain(&belief_at(belief)), Ok(true)));
        let laws = inside.and_then(|belief| program.policy(evaluator, belief).ok()?);
        for ((_, points), &(state, input)) in profile.policy.iter_mut().zip(&entries) {
            let is_needed = !belief[state].is_plain_zero();
            points.push((position, laws.as_ref().filter(|_| is_needed).and_then(|laws| roughly(&laws[state][input]))));
        }
        let residual = laws.and_then(|laws| roughly(&program.step(evaluator, &belief, laws).ok()?.residual?));
        // What is left of a 0 after rounding is no residual.
        profile.residual.push((position, residual.map(|it| if it.abs() < 1e-30 { 0.0 } else { it })));
        profile.h.push((position, inside.and_then(|belief| roughly(&evaluator.h_of(belief).ok()?))));
    }
    for (end, label) in profile.ends.iter_mut().enumerate() {
        let named = along(&Real::from(end as i64))?.into_iter().enumerate().filter(|(_, value)| !value.is_plain_zero());
        let named: Vec<String> =
            named.map(|(state, value)| format!("{} = {value}", shape.coordinate_name(state))).collect();
        *label = abridge(&named.join(", "), 200);
    }
    profile.axis = shape.coordinate_name(0);
    case.tick().map(|()| profile)
}
