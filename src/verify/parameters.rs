//! Parameters that `--set` has fixed. A file that leaves one free is undecided.

use crate::certificate::{Claim, Definition, Meaning, Term};
use crate::eval::{Evaluator, Frame};
use crate::number::Real;
use crate::stop::{Result, Stop};
use crate::syntax::tree::Range;
use crate::text::{abridge, quote};

fn lies_in(evaluator: Evaluator, value: &Real, range: &Range<Term>) -> Result<bool> {
    let order = |end: &Term| value.compare(&evaluator.real(end, Frame::default())?, evaluator.budget());
    let (above, below) = (order(&range.lower)?, order(&range.upper)?.reverse());
    Ok([(above, range.includes_lower), (below, range.includes_upper)]
        .iter()
        .all(|(side, closed)| side.is_gt() || (side.is_eq() && *closed)))
}

fn outside(name: &str, value: &Real) -> String {
    format!("{} lies outside the interval of {}", abridge(&value.to_string(), 60), quote(name))
}

/// The fixed parameters with their values. A value outside its interval is an error.
pub fn settings(evaluator: Evaluator) -> Result<Vec<(String, String)>> {
    let mut settings = Vec::new();
    for Definition { name, meaning, .. } in &evaluator.certificate.definitions {
        let Meaning::Param { range, value: Some(term) } = meaning else { continue };
        let value = evaluator.real(term, Frame::default()).map_err(|stop| match stop {
            Stop::Undefined(why) => Stop::Invalid(why),
            other => other,
        })?;
        // An interval that cannot be evaluated is left to `check_assumptions`.
        if let Ok(false) = lies_in(evaluator, &value, range) {
            return Err(Stop::invalid(name.span, format!("`--set`: {}", outside(&name.text, &value))));
        }
        settings.push((name.text.clone(), value.canonical(evaluator.budget())?.to_string()));
    }
    Ok(settings)
}

/// The part of `model` that is about parameters.
pub fn check_assumptions(evaluator: Evaluator) -> Result<()> {
    for Definition { name, meaning, .. } in &evaluator.certificate.definitions {
        let stop = match meaning {
            Meaning::Let(_) => continue,
            Meaning::Param { range, value: Some(term) } => {
                let value = evaluator.real(term, Frame::default())?;
                if lies_in(evaluator, &value, range)? {
                    continue;
                }
                Stop::refuted(outside(&name.text, &value))
            }
            Meaning::Param { value: None, .. } => Stop::unknown(format!(
                "bellcert has no rule that covers every value of the parameter {}",
                quote(&name.text)
            ))
            .help(format!("check one value with {}", quote(&format!("--set {}=VALUE", name.text)))),
            Meaning::Root => Stop::unknown(format!(
                "bellcert has no rule that proves the root {} unique, or uses it",
                quote(&name.text)
            ))
            .help("with `let` for a rational near it and `bellman inequality`, a rounded rho can be proved"),
        };
        return Err(stop.at(name.span));
    }
    for assumption in &evaluator.certificate.assumptions {
        if !evaluator.holds(assumption, Frame::default())? {
            return Err(Stop::refuted("this assumption is false, so no parameter value is left").at(assumption.span));
        }
    }
    Ok(())
}

/// A claim's `at` must name the point that was checked.
pub fn check_point(evaluator: Evaluator, claim: &Claim) -> Result<()> {
    let mut elsewhere = None;
    for (index, term) in &claim.at {
        let Definition { name, meaning: Meaning::Param { range, value: Some(set) }, .. } =
            &evaluator.certificate.definitions[*index]
        else {
            return Err(Stop::unknown("a parameter is free"));
        };
        let value = evaluator.real(term, Frame::default())?;
        if value.compare(&evaluator.real(set, Frame::default())?, evaluator.budget())?.is_ne() {
            // The interval may depend on other parameters, so it is known only if those stay put.
            if claim.at.len() == 1 && !lies_in(evaluator, &value, range)? {
                return Err(Stop::refuted(outside(&name.text, &value)).at(term.span));
            }
            let message =
                format!("`--set` fixed {} at another value, and only that one was checked", quote(&name.text));
            elsewhere.get_or_insert(Stop::unknown(message).at(term.span));
        }
    }
    elsewhere.map_or(Ok(()), Err)
}
