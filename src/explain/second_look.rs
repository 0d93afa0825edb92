//! A second look at a pass: the second evaluator tries the statement at some fixed points.
//!
//! It proves nothing. It is there to catch a fault in the kernel, so it speaks only when it is sure: whatever it
//! cannot tell in its few steps is passed over. Steps are counted, so the look is the same on every machine.

use std::cell::Cell;
use std::cmp::Ordering;

use rug::Rational;

use super::replay::{Number, Replay, Spot, State};
use crate::budget::Budget;
use crate::kernel::signs::Sample;
use crate::meaning::eval::variable;
use crate::read::certificate::{Certificate, Claim, Meaning, Side, Term};
use crate::read::syntax::tree::{Bellman, Dp};
use crate::stop::{Result, Stop};

/// The look takes this many steps, and one more for so many of the proof's, up to a limit.
const STEPS: usize = 2000;
const PROOF_STEPS_FOR_ONE: usize = 2000;
const MOST_STEPS: usize = 200_000;
/// One question gets at most this part of them, so that a tie cannot use up all.
const PARTS: usize = 4;
/// All corners are tried for up to so many parameters.
const CORNERS_UP_TO: usize = 3;
const STATES: usize = 4;
const PRECISION: u32 = 64;

type Spots = Vec<(usize, Spot)>;

struct Look<'a> {
    certificate: &'a Certificate,
    budget: Budget,
    left: Cell<usize>,
    for_one_question: usize,
}

/// What the second evaluator finds false, and where. `witness` is a value that meets the assumptions.
pub fn disagreement(certificate: &Certificate, witness: Option<&Sample>, proof: &Budget) -> Option<String> {
    let steps = MOST_STEPS.min(STEPS + proof.spent() / PROOF_STEPS_FOR_ONE);
    let look =
        Look { certificate, budget: proof.with_grace(), left: Cell::new(steps), for_one_question: steps / PARTS };
    let points = points(certificate, witness);
    let mut replays: Vec<Option<Option<Replay>>> = points.iter().map(|_| None).collect();
    // Every point gets its first state before any gets its second.
    for (turn, number) in (0..STATES).flat_map(|turn| (0..points.len()).map(move |number| (turn, number))) {
        let Some(replay) = replays[number].get_or_insert_with(|| look.replay(&[], &points[number])) else { continue };
        if let Some(what) = look.at_a_point(replay, turn, number) {
            return Some(format!("{what}{}", place(certificate, &points[number])));
        }
    }
    certificate.claims.iter().filter(|claim| !claim.at.is_empty()).find_map(|claim| {
        let replay = points.iter().find_map(|spots| look.replay(&claim.at, spots))?;
        look.is_false(|| look.claim_holds(&replay, claim, look.state(0).as_ref()))
            .then(|| "a claim with `at` is false".into())
    })
}

/// The inside, the corners, each end, and more of the inside.
fn points(certificate: &Certificate, witness: Option<&Sample>) -> Vec<Spots> {
    let is_free = |index: &usize| matches!(certificate.definitions[*index].meaning, Meaning::Param { value: None, .. });
    let free: Vec<usize> = (0..certificate.definitions.len()).filter(is_free).collect();
    let point = |share: &dyn Fn(usize) -> Rational| -> Spots {
        free.iter().enumerate().map(|(position, index)| (*index, Spot::Share(share(position)))).collect()
    };
    let inside =
        |shift: usize, position: usize| Rational::from([(1, 3), (5, 7), (1, 11), (12, 13)][(shift + position) % 4]);
    let corner = |ones: usize| point(&|position| Rational::from(ones >> (position % CORNERS_UP_TO) & 1));
    let end = |own: usize, end: u8| point(&|position| if position == own { end.into() } else { inside(0, position) });
    let given = |index: &usize| Some((*index, Spot::Text(witness?.get(&variable(certificate, *index))?.to_string())));

    let all = std::iter::once(point(&|position| inside(0, position)))
        .chain((0..1 << free.len().min(CORNERS_UP_TO)).map(corner))
        .chain(free.iter().map(given).collect::<Option<Spots>>())
        .chain((0..free.len().min(2 * CORNERS_UP_TO)).flat_map(|own| [end(own, 0), end(own, 1)]))
        .chain((1..4).map(|shift| point(&|position| inside(shift, position))));
    all.fold(Vec::new(), |mut points, point| {
        points.extend((!points.contains(&point)).then_some(point));
        points
    })
}

fn place(certificate: &Certificate, spots: &Spots) -> String {
    let one = |(index, spot): &(usize, Spot)| match (&certificate.definitions[*index].name.text, spot) {
        (name, Spot::Share(share)) => format!(", with {name} at {share} of its interval"),
        (name, Spot::Text(value)) => format!(", with {name} = {value}"),
    };
    spots.iter().map(one).collect()
}

impl Look<'_> {
    /// `None` if no steps are left.
    fn question<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        let allowed = Some(self.left.get().min(self.for_one_question)).filter(|steps| *steps > 0)?;
        self.budget.allow(allowed);
        let answer = work();
        self.left.set(self.left.get().saturating_sub(1 + allowed - self.budget.steps_left()));
        Some(answer)
    }

    /// What passed has a value wherever it is used, so to have none is to be false.
    fn is_false(&self, statement: impl FnOnce() -> Result<bool>) -> bool {
        matches!(self.question(statement), Some(Ok(false) | Err(Stop::Undefined(_))))
    }

    fn replay(&self, at: &[(usize, Term)], spots: &Spots) -> Option<Replay<'_>> {
        self.question(|| Replay::at_spots(self.certificate, at, spots, &self.budget))?
    }

    fn at_a_point(&self, replay: &Replay, turn: usize, number: usize) -> Option<&'static str> {
        let state = self.question(|| self.state(turn + number))?;
        let mut claims =
            self.certificate.claims.iter().filter(|claim| claim.at.is_empty() && (turn == 0 || claim.of_state));
        if claims.any(|claim| self.is_false(|| self.claim_holds(replay, claim, state.as_ref()))) {
            return Some("a claim is false");
        }
        if state.is_some_and(|state| self.is_false(|| self.program_holds(replay, &state))) {
            return Some("a check of the program is false at some state");
        }
        (turn == 1 && self.is_false(|| Ok(!replay.has_faulty_row()?))).then_some("a row is no distribution")
    }

    /// The first state, the last, one between, and so on. For beliefs these are vertices, and the centre.
    fn state(&self, number: usize) -> Option<State> {
        let shape = &self.certificate.shape;
        self.certificate.rho?;
        let pick = |size: usize| [0, size - 1, size / 3, 2 * size / 3][number % STATES];
        if shape.dp.is_finite() {
            return Some(State::Finite(shape.dp_axes().positions(pick(shape.dp_axes().size()))));
        }
        let coordinate = |size: usize, index| match number % STATES {
            3 => Number::Rational((1, size).into()),
            _ => i64::from(index == pick(size)).into(),
        };
        let blocks = shape.belief_blocks();
        self.budget.spend(blocks.last()?.end).ok()?;
        let block = |block: std::ops::Range<usize>| (0..block.len()).map(move |index| coordinate(block.len(), index));
        Some(State::Belief(blocks.into_iter().flat_map(block).collect()))
    }

    /// `None` if it is too close to 0 to tell at a glance.
    fn sign(&self, number: &Number) -> Result<Option<Ordering>> {
        Ok(match number {
            Number::Rational(value) => Some(value.cmp0()),
            _ => number.enclose(PRECISION, &self.budget)?.and_then(|interval| interval.strict_sign()),
        })
    }

    /// The second evaluator knows no rate, so a lower bound is not looked at.
    fn claim_holds(&self, replay: &Replay, claim: &Claim, state: Option<&State>) -> Result<bool> {
        for bound in claim.bounds.iter().filter(|bound| bound.side == Side::Upper) {
            let room = self.sign(&replay.constant(&bound.value)?.minus(&replay.rho()?)?)?;
            if room == Some(Ordering::Less) || (bound.strict && room == Some(Ordering::Equal)) {
                return Ok(false);
            }
        }
        match (&claim.condition, state) {
            (Some(condition), _) if !claim.of_state => replay.holds(condition, None),
            (Some(condition), Some(state)) if replay.contains(state)? => replay.holds(condition, Some(state)),
            _ => Ok(true),
        }
    }

    /// For the policy, and for inputs that are drawn evenly.
    fn posterior_holds(&self, replay: &Replay, state: &State) -> Result<bool> {
        let must_be_attained = self.certificate.bellman == Bellman::Equation;
        for (laws, is_tight) in [(replay.policy_laws(state)?, must_be_attained), (Some(replay.even_laws()?), false)] {
            let Some(laws) = laws else { continue };
            for (_, next) in replay.posteriors(state, &laws)? {
                if !replay.contains(&next)? {
                    return Ok(false);
                }
            }
            if self
                .sign(&replay.residual_of(state, &laws)?)?
                .is_some_and(|sign| sign.is_lt() || (is_tight && sign.is_gt()))
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn program_holds(&self, replay: &Replay, state: &State) -> Result<bool> {
        if !replay.contains(state)? {
            return Ok(true);
        }
        if self.certificate.shape.dp == Dp::Posterior {
            return self.posterior_holds(replay, state);
        }
        let (policy, mut may_be_attained) = (replay.policy(state)?, self.certificate.bellman != Bellman::Equation);
        for input in 0..self.certificate.shape.inputs.size() {
            if !replay.is_action(state, input)? {
                continue;
            }
            if self.certificate.domain.is_some() {
                for (_, next) in replay.next(state, input)? {
                    if !replay.contains(&next)? {
                        return Ok(false);
                    }
                }
            }
            match replay.residual(state, input)?.map_or(Ok(Some(Ordering::Less)), |residual| self.sign(&residual))? {
                Some(Ordering::Less) => return Ok(false),
                Some(Ordering::Greater) => {}
                Some(Ordering::Equal) | None => may_be_attained |= policy.is_none_or(|chosen| chosen == input),
            }
        }
        Ok(may_be_attained)
    }
}
