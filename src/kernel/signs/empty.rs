//! Whether a region has a point. The search is asked once, and its proof counts only if it names this region.

use std::rc::Rc;

use super::{Region, Sample, unsettled};
use crate::kernel::Answer;
use crate::kernel::proof::Identity;
use crate::number::Case;
use crate::stop::{Result, Stop};

/// This region has no point.
#[derive(Clone, Debug)]
pub struct Empty {
    pub(super) region: Identity,
}

/// Why a region is not proved empty.
#[derive(Clone, Debug)]
pub enum Doubt {
    /// It seems to hold this point. That is only a lead: whoever reports it evaluates the file there anew.
    Point(Rc<Sample>),
    Unsettled(Stop),
}

/// A region, and a point that it seems to hold.
#[derive(Clone)]
pub struct Inhabitant {
    region: Rc<Region>,
    point: Rc<Sample>,
}

impl Inhabitant {
    pub fn simplest(&self, case: &Case) -> Result<Sample> {
        self.region.prover.search.simpler_point(&self.region, &self.point, &self.region.case(case))
    }
}

impl Region {
    pub(super) fn empty(&self) -> Empty {
        Empty { region: self.identity.clone() }
    }

    pub fn emptiness(self: &Rc<Self>, case: &Case) -> Result<Answer<Empty, Doubt>> {
        if let Some(known) = self.emptiness.get() {
            return Ok(known.clone());
        }
        let doubt = |stop| Answer::Open(Doubt::Unsettled(stop));
        let answer = match self.prover.search.in_region(self, &self.case(case)) {
            Ok(Answer::Proved(proof)) if proof.region != self.identity => {
                doubt(Stop::unknown("the search offered a proof about another case"))
            }
            Ok(answer) => answer,
            Err(Stop::OutOfBudget) => return Err(Stop::OutOfBudget),
            Err(stop) => doubt(unsettled(stop)),
        };
        Ok(self.emptiness.get_or_init(|| answer).clone())
    }

    /// The same, where a doubt without a point stops the work.
    pub fn inhabitant(self: &Rc<Self>, case: &Case) -> Result<Answer<Empty, Inhabitant>> {
        match (self.emptiness(case)?, &self.inherited) {
            (Answer::Proved(proof), _) => Ok(Answer::Proved(proof)),
            (Answer::Open(Doubt::Point(point)), _) => Ok(Answer::Open(Inhabitant { region: Rc::clone(self), point })),
            // The first doubt is the cause of those that follow.
            (Answer::Open(Doubt::Unsettled(_)), Some(Doubt::Unsettled(why))) => Err(why.clone()),
            (Answer::Open(Doubt::Unsettled(why)), _) => Err(why),
        }
    }

    /// Without asking the search.
    pub fn is_proved_empty(&self) -> bool {
        self.emptiness.get().is_some_and(Answer::is_proved)
    }

    pub(super) fn is_in_doubt(&self) -> bool {
        matches!(self.emptiness.get(), Some(Answer::Open(Doubt::Unsettled(_))))
    }

    /// A point that was found in this region, or in one around it.
    pub fn known_point(&self) -> Option<&Sample> {
        match (self.emptiness.get(), &self.inherited) {
            (Some(Answer::Open(Doubt::Point(point))), _) | (_, Some(Doubt::Point(point))) => Some(point),
            _ => None,
        }
    }

    /// Takes over what is known of a region around this one, with the same points or more.
    pub(super) fn inherit_from(&mut self, outer: &Region) {
        match (outer.emptiness.get(), &outer.inherited) {
            (Some(Answer::Proved(_)), _) => self.emptiness = Answer::proved(self.empty()).into(),
            (None, older) | (Some(Answer::Open(Doubt::Unsettled(_))), older @ Some(Doubt::Unsettled(_))) => {
                self.inherited.clone_from(older);
            }
            (Some(Answer::Open(own)), _) => self.inherited = Some(own.clone()),
        }
    }
}
