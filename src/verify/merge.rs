//! What two cases of the parameters say together.

use super::{Check, Consequences, Findings, Quantity, Status};

impl Check {
    /// Keeps the graver result, and of two alike the earlier.
    pub(super) fn absorb(&mut self, mut other: Check) {
        let gravity = |check: &Check| {
            [Status::Pass, Status::Skipped, Status::Undecided, Status::Fail]
                .iter()
                .position(|status| *status == check.status)
        };
        let mut missing = std::mem::take(&mut self.missing);
        other.missing.retain(|condition| !missing.contains(condition));
        missing.append(&mut other.missing);
        if gravity(&other) > gravity(self) {
            *self = other;
        }
        self.missing = missing;
    }
}

impl Findings {
    /// A property that differs between the cases is not settled.
    pub(super) fn absorb(&mut self, other: Findings) {
        let agree = |mine: &mut Option<bool>, theirs| *mine = mine.filter(|_| *mine == theirs);
        if let Some((mine, theirs)) = self.channel.as_mut().zip(other.channel) {
            agree(&mut mine.unifilar, theirs.unifilar);
            agree(&mut mine.input_driven, theirs.input_driven);
            agree(&mut mine.connected, theirs.connected);
            agree(&mut mine.indecomposable, theirs.indecomposable);
        }
        if let Some((mine, theirs)) = self.graph.as_mut().zip(other.graph) {
            agree(&mut mine.connected, theirs.connected);
            agree(&mut mine.test_positive, theirs.test_positive);
            agree(&mut mine.jointly_indecomposable, theirs.jointly_indecomposable);
        }
        self.rho = self.rho_formula.clone().map(Quantity::Formula).or(self.rho.take());
        self.roots.iter_mut().for_each(|root| root.value = None);
        self.source.iter_mut().for_each(|source| source.bound = None);
        self.checks.iter_mut().zip(other.checks).for_each(|(mine, theirs)| mine.absorb(theirs));
        self.consequences = self.consequences.take().zip(other.consequences).map(|(mine, theirs)| {
            let bounded = mine.bounded.and_then(|mut names| {
                let others = theirs.bounded?;
                names.retain(|name| others.contains(name));
                Ok(names)
            });
            Consequences { bounded, ..mine }
        });
    }
}
