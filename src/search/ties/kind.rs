//! Why a question is left open, as far as doubles can tell, and what its author can try.

use super::series::is_singular;
use super::survey::Survey;
use crate::kernel::signs::Region;
use crate::number::Signs;

/// `docs/soundness.md` lists them.
#[derive(Clone, Copy)]
pub enum Kind {
    Identity,
    Equation,
    Singular,
    TieAtAnEnd,
    Tie,
    LittleSlack,
    Unknown,
}

impl Kind {
    pub(super) fn of(region: &Region, survey: Option<&Survey>) -> Kind {
        let has_equation = region.facts().iter().rev().skip(1).any(|fact| fact.signs == Signs::ZERO);
        let Some(survey) = survey.filter(|survey| !survey.spots.is_empty()) else {
            return if has_equation { Kind::Equation } else { Kind::Unknown };
        };
        let is_inside = |shares: &[f64]| shares.iter().all(|share| (1e-4..0.9999).contains(share));
        let mut ends = survey.sides.iter().enumerate().flat_map(|(axis, side)| [(axis, side.0), (axis, side.1)]);
        if survey.is_flat() {
            Kind::Identity
        } else if survey.ties().any(|tie| is_inside(&tie.shares)) {
            Kind::Tie
        } else if survey.has_a_tie() {
            Kind::TieAtAnEnd
        } else if ends.any(|(axis, end)| is_singular(survey, axis, end)) {
            Kind::Singular
        } else {
            Kind::LittleSlack
        }
    }

    /// What it is, and what to try.
    pub fn wording(self) -> (&'static str, &'static str) {
        match self {
            Kind::Identity => ("it looks like one number in two spellings", "write both sides alike"),
            Kind::Equation => (
                "it rests on an equation that is linear in no variable",
                "solve the equation, or name its solution with `root`",
            ),
            Kind::Singular => ("it has no limit, or a hard one, at an end", "keep the range away from that end"),
            Kind::TieAtAnEnd => {
                ("it looks like a tie at an end", "give it slack, or keep the range away from that end")
            }
            Kind::Tie => ("it looks like a tie inside the range", "give it slack, or split the range at the tie"),
            Kind::LittleSlack => {
                ("it seems to hold, with little slack for its number of variables", "narrow the range")
            }
            Kind::Unknown => ("no point was found to look at", "if it is a tie, give it slack"),
        }
    }
}
