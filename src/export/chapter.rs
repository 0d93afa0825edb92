//! One channel, with its proof and its theorems.

use super::claims::{Instance, Omission, Wish};
use super::program::{Method, Table};
use super::proof::{Bound, LADDER, Proof, Prover, tie};
use super::roots::{crossings, intervals, roots_in};
use super::spelling::Speller;
use crate::inspect::with_constants;
use crate::kernel::signs::{Branch, Region};
use crate::limits::BOXES;
use crate::meaning::dp::FiniteProgram;
use crate::meaning::eval::{Dynamics, Evaluator, Frame};
use crate::meaning::model;
use crate::number::Case;
use crate::read::certificate::{Alphabet, Certificate, Meaning, Side};
use crate::read::syntax::Source;
use crate::search;
use crate::stop::{Result, Stop};

pub struct Chapter {
    pub settings: Vec<String>,
    /// Of the inputs, the outputs and the states. A memoryless channel's one state has none.
    pub labels: [Vec<String>; 3],
    pub channel: Table,
    pub proof: Proof,
    /// Each with the number of its claim, unless it is rho's.
    pub theorems: Vec<(Option<usize>, Bound)>,
}

impl Chapter {
    /// The claims that it cannot prove are added to `omissions`.
    pub fn new(
        certificate: &mut Certificate,
        instance: &Instance,
        source: &Source,
        omissions: &mut Vec<Omission>,
        case: &Case,
    ) -> Result<Chapter> {
        let method = Method::of(certificate.shape.dp)?;
        for (index, term) in &instance.values {
            if let Meaning::Param { value, .. } = &mut certificate.definitions[*index].meaning {
                *value = Some(term.clone());
            }
        }
        let branch = Branch::new(Region::new(&search::prover(BOXES)));
        let chapter = with_constants(certificate, &branch, &branch.case(case), |evaluator| {
            let (model, shape) = (model::build(evaluator)?, &evaluator.certificate.shape);
            let finite = FiniteProgram::new(&model, evaluator)?;
            let dynamics = finite.as_ref().map_or(Dynamics::None, |program| Dynamics::Finite(program));
            let speller = Speller { evaluator: Evaluator { dynamics, ..evaluator }, source: Some(source) };
            let channel = Table::new(&model.channel, shape.outputs.size(), evaluator.case())?;

            let mut omit = |claim: Option<usize>, why: Stop| match (claim, why) {
                (_, Stop::OutOfBudget) => Err(Stop::OutOfBudget),
                (None, why) if instance.wishes.len() == 1 => Err(why),
                (claim, why) => {
                    omissions.extend(claim.map(|claim| Omission { claim, side: Side::Upper, why }));
                    Ok(())
                }
            };
            let (mut claims, mut bounds) = (Vec::new(), Vec::<Bound>::new());
            for wish in &instance.wishes {
                match bound(wish, instance.wishes.len() == 1, method, speller) {
                    Ok(rho) if wish.claim.is_none() && bounds.iter().any(|it| says_the_same(it, &rho)) => {}
                    Ok(bound) => {
                        claims.push(wish.claim);
                        bounds.push(bound);
                    }
                    Err(why) => omit(wish.claim, why)?,
                }
            }
            let proof = Prover { speller, method, model: &model, channel: &channel, bounds: &bounds }.prove()?;
            let mut theorems = Vec::new();
            for ((claim, bound), is_proved) in claims.into_iter().zip(bounds).zip(&proof.proves) {
                if *is_proved { theorems.push((claim, bound)) } else { omit(claim, tie())? }
            }
            let labels = |alphabet: &Alphabet| alphabet.labels.iter().map(ToString::to_string).collect();
            let labels =
                [labels(&shape.inputs), labels(&shape.outputs), shape.states.as_deref().map_or(Vec::new(), labels)];
            Ok(Chapter { settings: instance.settings.clone(), labels, channel, proof, theorems })
        });
        chapter?.ok_or_else(|| Stop::unknown("the assumptions exclude these values of the parameters"))
    }
}

fn says_the_same(one: &Bound, other: &Bound) -> bool {
    (one.delay, one.strict, &one.spelt) == (other.delay, other.strict, &other.spelt)
}

fn bound(wish: &Wish, is_alone: bool, method: Method, speller: Speller) -> Result<Bound> {
    let certificate = speller.evaluator.certificate;
    let (delay, strict, term) = match wish.claim {
        Some(_) => {
            let bound = &certificate.claims[wish.place.0].bounds[wish.place.1];
            (bound.delay, bound.strict, &bound.value)
        }
        None => {
            let rho = certificate.rho.and_then(|index| certificate.definitions[index].body());
            (method.least_delay(), false, rho.ok_or_else(|| certificate.lacks("rho"))?)
        }
    };
    let (value, spelt) = (speller.evaluator.real(term, Frame::default())?, speller.term(term)?);
    let roots = roots_in([&spelt], speller)?;
    // A root that Rocq cannot find must cost only the claims that speak of it.
    crossings(&roots, &intervals(&roots, LADDER[1], speller.evaluator.case())?)?;
    Ok(Bound { delay, strict, value, spelt, roots, is_needed: wish.claim.is_some() || is_alone })
}
