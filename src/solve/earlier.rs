//! `--continue`: what an earlier search has written. It guides the new one, and stays where that does no better.

use super::draft::Draft;
use super::{Failure, Found, Goal, Session};
use crate::read::syntax::tree::Dp;

/// The headings of what a search adds. Each part goes on to the next empty line.
pub const UPPER: &str = "\n# An upper bound, found by `bellcert solve`.\n";
pub const LOWER: &str = "\n# A lower bound, found by `bellcert solve`.\n";

#[derive(Default)]
pub struct Earlier {
    /// Each with its text and its bound.
    upper: Option<(String, f64)>,
    pub lower: Option<(String, f64)>,
    pub window: Option<usize>,
    /// The next mode, if it has modes, and the rows.
    source: Option<(Option<Vec<usize>>, Vec<f64>)>,
}

/// Takes the part with this heading out of the text. It ends with its claims, so lines that an author has added stay.
fn take(text: &mut String, heading: &str) -> Option<String> {
    let start = text.find(heading)?;
    let (mut end, mut has_claim) = (start + heading.len(), false);
    for line in text[end..].split_inclusive('\n') {
        let is_claim = ["claim capacity ", "claim feedback_capacity"].iter().any(|start| line.starts_with(start));
        if line.trim().is_empty() || ((has_claim || line.starts_with("claim")) && !is_claim) {
            break;
        }
        (end, has_claim) = (end + line.len(), is_claim);
    }
    Some(text.drain(start..end).collect())
}

fn claimed(lower: &str) -> Option<f64> {
    lower.lines().filter_map(|line| line.strip_prefix("claim capacity >= ")?.trim().parse().ok()).reduce(f64::max)
}

fn read(text: &[u8], session: &Session) -> Found<Draft> {
    Draft::read(session.name, text, &[], &Goal::default(), (session.reading)())
}

impl Earlier {
    /// With the text that the search started from.
    pub fn read(bytes: &[u8], session: &Session) -> Found<(String, Earlier)> {
        let Draft { dp, given, text, .. } = read(bytes, session)?;
        let mut model = text;
        let (upper, lower) = (take(&mut model, UPPER), take(&mut model, LOWER));
        if (upper.is_none() && lower.is_none()) || given.encoder.is_some() {
            let why = "there is no search to continue: the file has no test or source that `solve` has found, or has an encoder";
            return Err(Failure::because(why, "leave out `--continue`, and give the model alone"));
        }
        let earlier = Earlier {
            upper: upper.zip(given.rho),
            lower: lower.map(|text| (claimed(&text).unwrap_or(0.0), text)).map(|(bound, text)| (text, bound)),
            window: if let Some(Dp::Window(length)) = dp { Some(length) } else { None },
            source: given.source.map(|rows| (given.next_modes, rows)),
        };
        Ok((model, earlier))
    }

    /// The next mode, by mode and input, and the rows.
    pub fn source(&self, inputs: usize) -> Option<(Vec<usize>, Vec<f64>)> {
        let (next, rows) = self.source.clone()?;
        Some((next.unwrap_or_else(|| (0..rows.len()).map(|entry| entry % (rows.len() / inputs)).collect()), rows))
    }

    pub fn or_upper(&self, found: Found<String>, draft: &Draft, session: &Session) -> Found<String> {
        let Some((text, rho)) = &self.upper else { return found };
        let rho_of = |found: &String| read(format!("{}{found}", draft.upper).as_bytes(), session).ok()?.given.rho;
        Ok(found.ok().filter(|found| rho_of(found).is_some_and(|own| own < *rho)).unwrap_or_else(|| text.clone()))
    }

    pub fn or_lower(&self, found: Found<String>) -> Found<String> {
        let Some((text, bound)) = &self.lower else { return found };
        Ok(found.ok().filter(|found| claimed(found).is_some_and(|own| own > *bound)).unwrap_or_else(|| text.clone()))
    }
}
