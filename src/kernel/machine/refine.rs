//! For a window whose rho is tight beyond machine precision: the same passes again, in MPFR intervals.

use super::Residual;
use super::channel::{Moves, Scalar};
use crate::meaning::model::{Funnel, Model, Numbers};
use crate::number::{Case, Extended, Real, Sum};
use crate::stop::Result;

const BITS: u32 = 128;
/// More pairs take too much memory.
const MOST_PAIRS: usize = 1 << 21;

impl Scalar for Extended {
    fn probability(value: &Real) -> Option<Extended> {
        Some(enclose(value))
    }

    fn zero() -> Extended {
        enclose(&Real::default())
    }

    fn times(&self, other: &Extended) -> Extended {
        self.mul(other)
    }

    fn plus(&self, other: &Extended) -> Extended {
        self.add(other)
    }
}

fn enclose(value: &Real) -> Extended {
    Extended::real(value, BITS)
}

/// Narrows the residuals of `dp window` whose sign is open.
pub fn refine(
    residuals: &mut [Residual],
    model: &Model,
    funnel: &Funnel,
    rho: &Real,
    h: &Numbers,
    case: &Case,
) -> Result<()> {
    let (channel, test) = (&model.channel, &model.graph.test);
    let (law, pairs) = (Moves::<Extended>::new(channel, model.graph.outputs)?, residuals.len());
    if !law.is_unifilar
        || pairs.max(model.pairs() * law.inputs) > MOST_PAIRS
        || funnel
            .0
            .iter()
            .zip(2..)
            .any(|(level, steps)| level.classes * law.states * law.inputs.pow(steps) > MOST_PAIRS)
    {
        return Ok(());
    }
    // The logarithm of 0 is enclosed by the whole line, and so is a reward that it enters.
    let surprises = (0..test.places()).map(|place| case.tick().map(|()| enclose(&test.at(place)).log2().neg()));
    let mut rewards = law.by_input(&surprises.collect::<Result<Vec<_>>>()?);
    for own in 0..law.states * law.inputs {
        let mut sum = Sum::default();
        for emission in channel.law(own % law.inputs, own / law.inputs) {
            sum.add_product(&emission.probability, &emission.probability.log2(case)?)?;
        }
        let minus_entropy = enclose(&sum.finish()?);
        rewards
            .iter_mut()
            .skip(own)
            .step_by(law.states * law.inputs)
            .for_each(|reward| *reward = reward.add(&minus_entropy));
    }
    let (rewards, rho, words) = (law.look_back(rewards, funnel, case)?, enclose(rho), h.size() / law.states);
    for (pair, residual) in residuals.iter_mut().enumerate().filter(|(_, residual)| residual.is_open()) {
        case.tick()?;
        let (own, word) = (pair / words, pair % words);
        let moves = law.moves(own / law.inputs, own % law.inputs).iter();
        let gain = moves.fold(rewards[pair].clone(), |sum, step| {
            sum.add(&step.probability.mul(&enclose(&h.get(step.next * words + word))))
        });
        let (lower, upper) = rho.add(&enclose(&h.get(pair / law.inputs))).add(&gain.neg()).doubles();
        *residual = Residual { lower, upper };
    }
    Ok(())
}
