//! `--continue`: what an earlier search has written. It guides the new one, and stays where that does no better.

use super::draft::Draft;
use super::{Failure, Found, Goal, Session};
use crate::read::syntax::tree::Dp;

/// The headings of what a search adds. Each part goes on to the next empty line.
pub const UPPER: &str = "\n# An upper bound, found by `bellcert solve`.\n";
pub const LOWER: &str = "\n# A lower bound, found by `bellcert solve`.\n";
/// The start of the one comment that a search writes inside a part.
pub const SCALED: &str = "# The time allowed for";

#[derive(Default)]
pub struct Earlier {
    /// Each with its text and its bound.
    upper: Option<(String, f64)>,
    pub lower: Option<(String, f64)>,
    pub window: Option<usize>,
    /// The next mode, if it has modes, and the rows.
    source: Option<(Option<Vec<usize>>, Vec<f64>)>,
}

/// Takes the part with this heading out of the text. The comments and the claims that an author has added to it stay.
fn take(text: &mut String, heading: &str) -> Option<String> {
    let (start, mut part, mut kept) = (text.find(heading)?, heading.to_owned(), String::new());
    let (mut end, mut rho, mut has_claim) = (start + heading.len(), None, false);
    for line in text[end..].split_inclusive('\n').take_while(|line| !line.trim().is_empty()) {
        let (code, comment) = line.split_at(line.find('#').unwrap_or(line.trim_end().len()));
        rho = code.strip_prefix("rho = ").map(str::trim).or(rho);
        let is_own = match code.trim_end().split_once(" <= ") {
            _ if !code.starts_with("claim") => !has_claim,
            Some((capacity, value)) => capacity.contains("capacity") && Some(value) == rho,
            None => heading == LOWER && !has_claim && claimed(code).is_some(),
        };
        // What follows the claims is the author's.
        if !is_own && !code.is_empty() {
            break;
        }
        part.extend((!code.is_empty()).then(|| format!("{}\n", code.trim_end())));
        *if comment.starts_with(SCALED) { &mut part } else { &mut kept } += comment.trim_start();
        (end, has_claim) = (end + line.len(), has_claim || code.starts_with("claim"));
    }
    text.replace_range(start..end, &kept);
    Some(part)
}

/// The greatest decimal that the capacity is claimed to reach.
fn claimed(text: &str) -> Option<f64> {
    let value = |line: &str| line.split('#').next()?.strip_prefix("claim capacity >= ")?.trim().parse().ok();
    text.lines().filter_map(value).reduce(f64::max)
}

fn read(text: &[u8], session: &Session) -> Found<Draft> {
    Draft::read(session.name, text, &[], &Goal::default(), (session.reading)())
}

impl Earlier {
    /// With the text that the search started from.
    pub fn read(bytes: &[u8], session: &Session) -> Found<(String, Earlier)> {
        let Draft { dp, given, text, .. } = read(bytes, session)?;
        let (bound, mut model) = (claimed(&text), text);
        let (upper, lower) = (take(&mut model, UPPER), take(&mut model, LOWER));
        if (upper.is_none() && lower.is_none()) || given.encoder.is_some() {
            let why = "there is no search to continue: the file has no test or source that `solve` has found, or has an encoder";
            return Err(Failure::because(why, "leave out `--continue`, and give the model alone"));
        }
        if lower.is_some() && bound.is_none() {
            let help = "write `claim capacity >= 0`, or a decimal that the source proves";
            return Err(Failure::because("the lower bound has no claim, so there is nothing to compare with", help));
        }
        let earlier = Earlier {
            upper: upper.zip(given.rho),
            lower: lower.zip(bound),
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
