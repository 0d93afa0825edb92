//! The entry of each check in the report. It passes if the kernel has its theorems and there is no objection.

use super::objection::{Cause, Objection, Objections, Obstacle, Subject};
use crate::explain::{Check, CheckName, Note, Status, reason};
use crate::kernel::Lemma;
use crate::kernel::theorems::{Goal, Theorems};
use crate::read::certificate::{Certificate, Meaning};
use crate::read::syntax::Source;
use crate::read::syntax::tree::{Bellman, Dp};
use crate::stop::Stop;
use crate::text::one_line;

#[derive(Clone, Copy)]
pub struct Entries<'a> {
    pub certificate: &'a Certificate,
    pub source: &'a Source,
    pub interrupted: &'a dyn Fn() -> Option<Stop>,
}

pub fn rests_on(open: CheckName) -> String {
    format!("it rests on `{}`, which is undecided", open.as_str())
}

impl Entries<'_> {
    /// `grounds` is what kept checks from being run, if anything did.
    pub fn all(&self, theorems: &Theorems, mut objections: Objections, grounds: Option<Obstacle>) -> Vec<Check> {
        let (certificate, mut checks) = (self.certificate, Vec::new());
        let has_program = certificate.rho.is_some();
        let due = [
            (CheckName::Model, Goal::Model, true),
            (CheckName::Defined, Goal::Defined, true),
            (CheckName::Domain, Goal::Domain, has_program),
            (CheckName::Bound, Goal::Bound, has_program),
            (CheckName::Attained, Goal::Attained, has_program && certificate.bellman == Bellman::Equation),
        ];
        for (name, goal, _) in due.into_iter().filter(|(.., is_due)| *is_due) {
            let check = self.entry(name, objections.all.remove(&Subject::Check(name)), theorems.check(goal), grounds);
            let missing = if name == CheckName::Bound { objections.missing.clone() } else { Vec::new() };
            checks.push(Check { missing, ..check });
        }
        // A lower bound of `dp posterior` rests on `attained`.
        let unattained = checks.last().filter(|it| it.name == CheckName::Attained && it.status != Status::Pass);
        let unattained = unattained.map(|it| Obstacle { name: it.name, has_failed: it.status == Status::Fail });
        let for_claims = grounds.or(unattained.filter(|_| certificate.shape.dp == Dp::Posterior));
        for (number, claim) in certificate.claims.iter().enumerate() {
            let obstacle = grounds.filter(|obstacle| claim.rests_on(obstacle.name.is_of_program()));
            let check = match (objections.all.remove(&Subject::Claim(number)), obstacle) {
                (None, Some(_)) => left(CheckName::Claim, obstacle),
                (objection, _) => self.entry(CheckName::Claim, objection, theorems.claim(number), for_claims),
            };
            let statement = Some(one_line(self.source.text(claim.span)));
            checks.push(Check { label: claim.label.clone(), statement, ..check });
        }
        checks
    }

    fn entry(&self, name: CheckName, objection: Option<Objection>, theorem: Lemma, grounds: Option<Obstacle>) -> Check {
        match objection {
            Some(Objection { mut check, cause }) => {
                if let Some(open) = (cause == Cause::Time).then(self.interrupted).flatten().map(reason) {
                    (check.note.message, check.note.help) =
                        (format!("{}: {}", check.note.message, open.message), open.help);
                }
                Check { name, ..check }
            }
            None if theorem.is_proved() => Check::new(name, Status::Pass, Note::plain(self.proved(name))),
            None => left(name, grounds),
        }
    }

    fn proved(&self, name: CheckName) -> &'static str {
        let certificate = self.certificate;
        let has_root =
            || certificate.definitions.iter().any(|definition| matches!(definition.meaning, Meaning::Root { .. }));
        match name {
            CheckName::Model if has_root() => {
                "each root exists and is unique, and every row of probabilities is a distribution"
            }
            CheckName::Model if !certificate.assumptions.is_empty() => {
                "the assumptions can be met, and every row of probabilities is a distribution"
            }
            CheckName::Model => "every row of probabilities is >= 0 and sums to exactly 1",
            CheckName::Defined if certificate.rho.is_none() => "every expression is defined",
            CheckName::Defined => "every expression is defined, and h is bounded",
            CheckName::Domain => "the domain is not empty, and no action leaves it",
            CheckName::Bound => "rho + h - reward - h(next) >= 0 at every state and action",
            CheckName::Attained if certificate.has_policy() => "the policy's action makes it 0 at every state",
            CheckName::Attained => "some action makes it 0 at every state",
            CheckName::Claim => "proved",
        }
    }
}

/// A check that was left unrun because of another.
fn left(name: CheckName, obstacle: Option<Obstacle>) -> Check {
    let (status, message) = match obstacle {
        Some(Obstacle { name, has_failed: true }) => (Status::Skipped, format!("`{}` failed", name.as_str())),
        Some(Obstacle { name, has_failed: false }) => (Status::Undecided, rests_on(name)),
        None => (Status::Undecided, "no rule has proved it for every value of the parameters".into()),
    };
    Check::new(name, status, Note::plain(message))
}
